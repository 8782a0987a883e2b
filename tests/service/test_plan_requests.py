"""A sink's request for a plan, as the service sees it."""

import math

import pytest

from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.handler import handle


def request(**changes):
    """Two twins that each cover the field, and a third that cannot reach the sink or them."""
    twins = [pb.Sensor(id=k, x=2, y=2, range=5, energy=e) for k, e in ((7, 100), (3, 55))]
    values = {
        "sensors": [*twins, pb.Sensor(id=9, x=30, y=2, range=50, energy=900)],
        "field": pb.Rectangle(x_max=4, y_max=4),
        "sink": pb.Point(x=0, y=0),
        "settings": pb.Settings(threshold_j=20),
        "radio_range": 10,
        "grid_step": 1,
        "shift_j": 10,
        "roll_call_j": 1,
    }
    return pb.Request(version=1, id=1, plan=pb.PlanRequest(**values | changes))


def answer(message):
    return pb.Reply.FromString(handle(message.SerializeToString(), {}))


def test_a_plan_uses_the_shifts_that_each_reachable_node_can_start_with_the_threshold():
    reply = answer(request(earlier=[pb.Period(active=[7, 99])]))
    # Less two roll calls, node 7 starts its 8th shift with 28 J, and node 3 its 4th with 23 J.
    assert sorted(list(period.active) for period in reply.plan.periods) == [[3]] * 4 + [[7]] * 8
    assert answer(request(earlier=[pb.Period(active=[7, 99])])) == reply


def test_a_sink_that_has_heard_nobody_gets_an_empty_plan():
    reply = answer(request(sensors=[]))
    assert reply.HasField("plan")
    assert not reply.plan.periods


@pytest.mark.parametrize(
    "changes",
    [
        {"sink": None},
        {"grid_step": 0},
        {"shift_j": math.nan},
        {"radio_range": math.inf},
        {"field": pb.Rectangle(x_max=-1)},
        {"field": pb.Rectangle(x_max=1e7, y_max=1e7)},
        {"sensors": [pb.Sensor(id=1, range=5)] * 2},
        {"sensors": [pb.Sensor(id=1, x=math.nan, range=5)]},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_an_impossible_request_gets_a_typed_error(changes):
    assert answer(request(**changes)).error.code == pb.Error.INVALID_ARGUMENT
