"""A few nodes on a line, with scripted packets."""

import re
from pathlib import Path

import pytest

import peco_bridge
from support.commands import succeeded
from support.native import linked_to_model

TALKER = Path(__file__).parent / "talker"
# Among three nodes an id has 2 bits. The header is scope 4, transmitter, route 2, audience 1.
HEADER_BITS = 9
INFO_BITS = 4 + 112
AIRTIME_NS = (HEADER_BITS + INFO_BITS + 120) * 4000
BIT_J = 0.2575e-3


@pytest.fixture(scope="module")
def talker(omnetpp, model, tmp_path_factory):
    return linked_to_model(TALKER / "Talker.cc", tmp_path_factory.mktemp("talker"), omnetpp, model)


@pytest.fixture
def line(opp_run, talker, tmp_path):
    """Gives (receiver, origin, transmitter, time in ns) of each delivery, and the run's record."""

    def start(xs, send_at, *more):
        lines = [*more, f"*.numNodes = {len(xs)}", '*.channelType = "csma"', "*.maxPeriods = 1"]
        lines += ["*.subregionColumns = 2", "*.subregionRows = 1", "*.fieldMaxY = 0m"]
        lines += ['**.protocolType = "Talker"', "**.minBackoffExponent = 0", "*.node[*].y = 0m"]
        lines += [f"*.node[{k}].x = {x}m" for k, x in enumerate(xs)]
        lines += [f"*.node[{k}].protocol.sendAt = {time}" for k, time in send_at.items()]
        output = succeeded(opp_run("\n".join(lines), "-l", talker, "-n", TALKER))
        start.output = output
        heard = [row.split()[1:] for row in output.splitlines() if row.startswith("heard ")]
        return [tuple(map(int, row)) for row in heard], peco_bridge.load(tmp_path)[0]

    return start


def test_a_frame_takes_assessment_turnaround_airtime_and_propagation(line):
    heard, _ = line([0, 9, 10.5], {0: "0s"})
    assert heard == [(1, 0, 0, 128_000 + 192_000 + AIRTIME_NS + 30)]


def test_hidden_terminals_collide_at_the_node_between_them(line):
    heard, record = line([0, 9, 18], {0: "0s", 2: "500us"})
    assert heard == []
    assert record.counters["drops_collision"] == 2


def test_a_node_that_hears_the_other_backs_off_and_both_arrive(line, tmp_path):
    heard, record = line([0, 4, 8], {0: "0s", 2: "500us"}, "**.maxBackoffs = 20")
    (first, second) = [(origin, time) for node, origin, _, time in heard if node == 1]
    assert (first[0], second[0]) == (0, 2)
    assert second[1] > first[1] + AIRTIME_NS
    assert record.counters["drops_collision"] == 0
    assert "backoffs:count 0\n" not in next(tmp_path.glob("results/*.sca")).read_text()


def test_a_frame_is_given_up_when_the_backoffs_run_out(line):
    heard, record = line([0, 8], {0: "0s", 1: "500us"}, "**.maxBackoffs = 0")
    assert [row[:2] for row in heard] == [(1, 0)]
    assert record.counters["drops_channel_busy"] == 1


def test_radios_that_send_at_once_do_not_hear_each_other(line):
    heard, record = line([0, 8], {0: "0s", 1: "0s"})
    assert (heard, record.counters["drops_half_duplex"]) == ([], 2)


def test_a_sleeping_radio_is_deaf_and_pays_nothing(line):
    heard, record = line([0, 8], {0: "1ms"}, "*.node[1].protocol.asleep = true")
    assert (heard, record.counters["drops_asleep"]) == ([], 1)
    assert record.nodes[1].energy_j["communication"] == 0


def test_a_lost_frame_is_counted(line):
    heard, record = line([0, 8], {0: "0s"}, "*.loss = 1")
    assert (heard, record.counters["drops_loss"]) == ([], 1)


def test_two_hops_deliver_once_and_stop_at_the_subregions_border(line):
    heard, record = line([10, 17, 17.1, 24, 26], {0: "0s"}, "**.relayed = true")
    assert sorted(row[0] for row in heard) == [1, 2, 3]
    assert heard[-1][:2] == (3, 0)
    assert heard[-1][2] in (1, 2)
    # The outsider reads only headers: scope 4, two ids of 3, route 2, sequence 1, audience 1.
    headers = record.nodes[4].energy_j["communication"] / (14 * BIT_J)
    assert headers in (pytest.approx(2), pytest.approx(3))


@pytest.mark.parametrize(("info_bits", "x_bits", "energy_bits"), [(64, 15, 24), (112, 27, 40)])
def test_a_receiver_learns_values_only_as_finely_as_the_frame_counts_them(
    line, info_bits, x_bits, energy_bits
):
    settings = [f"*.infoLength = {info_bits}b", "**.initialEnergy = 700J", "**.asksPosition = true"]
    line([1.2345678, 8], {0: "0s"}, *settings)
    for name, sent, top, bits in [
        ("x", 1.2345678, 50, x_bits),
        ("info", 123.456789012, 700, energy_bits),
    ]:
        step = top / (2**bits - 1)
        heard = int(re.search(rf"^{name} (\d+)", line.output, re.MULTILINE)[1]) / 1e9
        assert heard == pytest.approx(round(sent / step) * step, abs=1e-9)


def test_an_info_that_is_set_too_short_for_its_fields_is_paid_in_full(line):
    _, record = line([0, 8], {0: "0s"}, "*.infoLength = 8b")
    assert record.nodes[1].energy_j["communication"] == pytest.approx((HEADER_BITS + 68) * BIT_J)


def test_a_longer_header_can_still_be_set(line):
    _, record = line([0, 8], {0: "0s"}, "**.addressLength = 32b")
    assert record.nodes[1].energy_j["communication"] == pytest.approx((32 + INFO_BITS) * BIT_J)


def test_a_users_own_packet_and_scope_are_relayed_at_their_stated_length(line):
    own = ["**.sendsNote = true", "**.scopeColumns = 3", "**.relayed = true"]
    heard, record = line([0, 8, 16, 17], {0: "0s"}, *own)
    assert [row[:3] for row in heard] == [(1, 0, 0), (2, 0, 1)]
    assert line.output.count("note 42") == 2
    assert record.nodes[0].energy_j["communication"] > 54 * BIT_J


def test_a_position_that_no_frame_has_carried_cannot_be_read(line):
    with pytest.raises(AssertionError, match="no frame carries that node's position"):
        line([0, 8], {0: "0s"}, "**.sendsNote = true", "**.asksPosition = true")


def test_energy_by_the_bit_and_by_the_radios_state(line):
    per_bit = line([0, 8], {0: "0s"})[1].nodes
    assert [node.energy_j["communication"] for node in per_bit] == pytest.approx(
        [(HEADER_BITS + INFO_BITS) * BIT_J] * 2
    )
    sender, receiver = line([0, 8], {0: "0s"}, '*.radioEnergy = "cc2420"')[1].nodes
    airtime_s = AIRTIME_NS / 1e9
    assert sender.energy_j["communication"] == pytest.approx(57.42e-3 * airtime_s, abs=2e-9)
    assert receiver.energy_j["communication"] == pytest.approx(62e-3 * airtime_s, abs=2e-9)
    assert receiver.energy_j["listening"] == pytest.approx(62e-3 * (1 - airtime_s))
