import json
import math
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from peco_bridge.schedulers.registry import BUILT_IN
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.handler import handle
from support import DATA
from support.problems import request

VALID = request().SerializeToString()


def answer(frame):
    reply = pb.Reply.FromString(handle(frame, BUILT_IN))
    assert reply.version == 1
    return reply


def code_of(reply):
    return pb.Error.Code.Name(reply.error.code)


@pytest.mark.parametrize("frame", [b"", b"\xff\xff\xff", VALID[:-3], b"\x08\x01\x10\x05"])
def test_an_unreadable_frame_gets_an_error(frame):
    assert code_of(answer(frame)) == "MALFORMED"


@pytest.mark.parametrize(
    ("change", "code", "word"),
    [
        (lambda r: setattr(r, "version", 2), "UNSUPPORTED_VERSION", "version 2"),
        (lambda r: setattr(r.decide, "scheduler", "x"), "UNKNOWN_SCHEDULER", "peco, dilco"),
        (lambda r: setattr(r.decide.sensors[2], "x", math.nan), "INVALID_ARGUMENT", "position"),
        (lambda r: setattr(r.decide.sensors[2], "y", math.inf), "INVALID_ARGUMENT", "position"),
        (lambda r: setattr(r.decide.sensors[2], "range", 0), "INVALID_ARGUMENT", "range"),
        (lambda r: setattr(r.decide.sensors[2], "energy", -1), "INVALID_ARGUMENT", "energy"),
        (lambda r: setattr(r.decide.sensors[2], "id", 5), "INVALID_ARGUMENT", "id 5 is repeated"),
        (lambda r: setattr(r.decide.settings, "beta", -1), "INVALID_ARGUMENT", "beta"),
        (lambda r: setattr(r.decide.settings, "level", 0), "INVALID_ARGUMENT", "level"),
        (lambda r: setattr(r.decide.field, "x_max", math.nan), "INVALID_ARGUMENT", "field"),
        (lambda r: r.decide.ClearField("field"), "INVALID_ARGUMENT", "no field"),
        (lambda r: r.decide.settings.zones.add(alpha=-2), "INVALID_ARGUMENT", "alpha"),
        (
            lambda r: r.decide.sensors.extend([pb.Sensor()] * 505),
            "INVALID_ARGUMENT",
            "limit is 512",
        ),
    ],
)
def test_a_bad_request_gets_a_typed_error_with_its_id(change, code, word):
    message = request(seed=6)
    change(message)
    reply = answer(message.SerializeToString())
    assert (reply.id, code_of(reply)) == (7, code)
    assert word in reply.error.message


def test_no_name_on_the_wire_causes_an_import():
    assert code_of(answer(request(scheduler="this:s").SerializeToString())) == "UNKNOWN_SCHEDULER"
    assert "this" not in sys.modules


@pytest.mark.parametrize("scheduler", BUILT_IN)
def test_a_request_without_sensors_gets_an_empty_schedule(scheduler):
    reply = answer(request(count=0, scheduler=scheduler).SerializeToString())
    assert reply.HasField("schedule")
    assert not reply.schedule.states


def test_recorded_version_1_frames_still_get_their_answers():
    exchanges = json.loads((DATA / "format-1" / "frames.json").read_text())
    assert len(exchanges) == 6
    for exchange in exchanges:
        now = answer(bytes.fromhex(exchange["request"]))
        then = pb.Reply.FromString(bytes.fromhex(exchange["reply"]))
        assert (now.id, now.WhichOneof("body")) == (then.id, then.WhichOneof("body"))
        assert (now.error.code, now.schedule.states) == (then.error.code, then.schedule.states)
        assert now.schedule.objective == pytest.approx(then.schedule.objective)


def assert_no_crash(reply):
    assert reply.WhichOneof("body")
    assert code_of(reply) != "SCHEDULER_FAILED", reply.error.message
    assert math.isfinite(reply.schedule.objective)


@settings(max_examples=400)
@given(st.integers(0, len(VALID)), st.integers(0, 8), st.binary(max_size=8))
def test_a_damaged_frame_always_gets_a_reply(place, removed, inserted):
    assert_no_crash(answer(VALID[:place] + inserted + VALID[place + removed :]))


lengths = st.one_of(st.integers(0, 20), st.floats(0, 20), st.sampled_from([1e-3, 1e8, 1e-300]))
weights = st.one_of(st.floats(0, 1e6), st.floats())
sensors = st.fixed_dictionaries(
    {"x": lengths, "y": lengths, "range": lengths.map(lambda r: r + 1e-3), "energy": lengths}
    | {"alive": st.booleans()}
)
extreme_settings = st.fixed_dictionaries(
    {},
    optional={"alpha": weights, "beta": weights, "level": st.integers(1, 4)}
    | {"horizon": st.integers(1, 3), "target_coverage_pct": st.floats(0, 100)}
    | dict.fromkeys(["threshold_j", "active_period_j", "battery_j"], lengths),
)


@settings(max_examples=500)
@given(
    st.sampled_from(list(BUILT_IN)),
    st.lists(sensors, max_size=5),
    lengths,
    lengths,
    extreme_settings,
)
def test_extreme_values_never_crash_a_scheduler(scheduler, rows, width, height, values):
    decide = pb.DecideRequest(
        scheduler=scheduler,
        sensors=[pb.Sensor(id=k, **row) for k, row in enumerate(rows)],
        field=pb.Rectangle(x_max=width, y_max=height),
        settings=pb.Settings(**values),
    )
    assert_no_crash(answer(pb.Request(version=1, id=1, decide=decide).SerializeToString()))
