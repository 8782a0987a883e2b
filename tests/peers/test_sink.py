"""Readings reach a sink, under both peers on the ideal channel."""

import csv
import json
import math

import pytest

import peco_bridge
from support.command_here import cli_here
from support.commands import assert_refused, succeeded
from support.faulty import NEAR_SINK
from support.networks import CHAIN, EVERYONE_AWAKE, assert_accounts_balance

BIT_J = 0.2575e-3
SHORT = {"nodes": 70, "min_energy": 60, "max_energy": 250}


def joined(record, active, sink):
    """A plain graph search, which shares nothing with the peers."""
    places = {node.id: (node.x, node.y) for node in record.nodes if node.id in active}
    reached, frontier = set(), [sink]
    while frontier:
        here = frontier.pop()
        for name, place in places.items():
            if name not in reached and math.dist(here, place) <= record.scenario.radio_range_m:
                reached.add(name)
                frontier.append(place)
    return reached


@pytest.mark.parametrize("protocol", ["peco", "gaf", "desk"])
def test_the_delivered_nodes_are_those_joined_to_the_sink(run, peer, protocol):
    record = run(peer, protocol=protocol, sink=(-3, 4), failure_rate=0.05, **SHORT)
    assert_accounts_balance(record)
    places = {node.id: (node.x, node.y) for node in record.nodes}
    grid = [(x, y) for x in range(51) for y in range(26)]
    for period in record.periods:
        assert set(period.delivered) == joined(record, period.active, (-3, 4))
        for node, relay in zip(period.delivered, period.first_hop, strict=True):
            assert math.dist(places[node], places.get(relay, (-3, 4))) <= 10
        covered = sum(any(math.dist(p, places[k]) <= 5 for k in period.delivered) for p in grid)
        assert period.delivered_coverage_pct == pytest.approx(100 * covered / len(grid))
    assert any(0 < len(p.delivered) < len(p.active) for p in record.periods)


@pytest.mark.parametrize(("readings", "packets"), [("merged", 2), ("forwarded", 5)])
def test_three_hops_deliver_and_are_paid_for_and_a_far_node_is_cut_off(
    run, peer, nodes_file, readings, packets
):
    values = {"deployment": nodes_file(CHAIN), "periods": 1, **EVERYONE_AWAKE}
    plain, record = run(peer, **values), run(peer, **values, sink="0,1", readings=readings)
    (period,) = record.periods
    assert (period.active, period.delivered) == (["0", "1", "2", "3"], ["0", "1", "2"])
    assert (period.first_hop, period.mean_hops) == ([None, "0", "1"], 2)
    assert period.delivery_ratio_pct == 75
    assert (plain.lifetime(80), record.lifetime(80)) == (1, 0)

    def extra_j(node, account):
        return record.nodes[node].energy_j[account] - plain.nodes[node].energy_j[account]

    # Node 0 hears two beacons and sends one. A reading has 32 bits, a label and a count.
    assert extra_j(0, "communication") == pytest.approx((3 * 24 + packets * (32 + 2 * 3)) * BIT_J)
    assert extra_j(3, "communication") == 0
    assert [extra_j(k, "listening") for k in range(4)] == pytest.approx([5 * 20.05e-3] * 4)


def test_a_relay_whose_battery_runs_out_in_the_window_loses_what_it_holds(run, peer, nodes_file):
    # Node 1 has 0.03 J left in the middle of the period: enough for the beacons alone.
    rows = [(*place, 17.555 if k == 1 else 600) for k, place in enumerate(CHAIN)]
    values = {"deployment": nodes_file(rows), "threshold": 1, "periods": 1, **EVERYONE_AWAKE}
    record = run(peer, **values, sink="0,1", reading_bits=100)
    assert (record.periods[0].active, record.periods[0].delivered) == (["0", "1", "2", "3"], ["0"])
    assert record.nodes[1].residual_energy_j == 0
    assert_accounts_balance(record)


def test_a_plug_in_is_told_the_sink_and_the_radio_range(run, peer):
    record = run(peer, protocol=NEAR_SINK, sink="10,20", periods=1)
    near = [node.id for node in record.nodes if math.dist((node.x, node.y), (10, 20)) <= 10]
    assert record.periods[0].delivered == near != []


def test_without_a_sink_a_record_has_no_word_of_delivery(run):
    assert "delivered" not in run(periods=1, nodes=9).to_json()


@pytest.mark.parametrize(
    ("sink", "words"),
    [("90,90", "no node can reach the sink"), ("1,2,3", "two numbers"), ("nan,1", "two numbers")],
)
def test_an_impossible_sink_is_refused_before_the_run(sink, words):
    assert_refused(cli_here("run", "--sink", sink), words)


def test_deliveries_reach_the_record_and_the_tables(tmp_path):
    options = ["--protocol=gaf", "--nodes=30", "--networks=1", "--periods=2", "--sink=Centre"]
    succeeded(cli_here("campaign", "paper", *options, "--peer=mock", "--out", tmp_path))
    (record,) = peco_bridge.load(tmp_path)
    first = record.periods[0]
    assert json.loads(record.to_json())["periods"][0]["delivered"] == first.delivered != []
    with (tmp_path / "periods.csv").open() as table:
        row = next(csv.DictReader(table))
    for name in ("delivered_coverage_pct", "delivery_ratio_pct", "mean_hops"):
        assert float(row[name]) == pytest.approx(getattr(first, name))
    sensed, delivered = peco_bridge.plot(record).axes[0].lines
    assert sensed.get_ydata()[0] == first.coverage_pct
    assert delivered.get_ydata()[0] == first.delivered_coverage_pct < first.coverage_pct
