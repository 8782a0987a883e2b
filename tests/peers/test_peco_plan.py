"""The sink plans, under both peers on the ideal channel."""

import pytest

from support.networks import CHAIN, assert_accounts_balance

SMALL = {"nodes": 50, "field": "25x12", "min_energy": 150, "max_energy": 300}
PLAN = {"protocol": "peco-plan", **SMALL}


def roll_calls(record):
    """A roll call keeps every node listening for 10 s more."""
    return [p.period for p in record.periods if p.energy_j["listening"] > p.alive * 10 * 20.05e-3]


def test_it_outlives_dilco_and_everyone_stays_active_after_the_plan(run, peer):
    record, dilco = run(peer, **PLAN), run(protocol="dilco", sink="centre", **SMALL)
    life = record.lifetime(95)
    assert life > 1.7 * dilco.lifetime(95) > 0
    assert all(period.delivered == period.active for period in record.periods[:life])
    assert len(record.periods[life].active) == record.periods[life].alive
    assert roll_calls(record)[:2] == [1, pytest.approx(life / 2 + 1, abs=2)]
    assert all(node.energy_j["computation"] == 0 for node in record.nodes)
    assert_accounts_balance(record)


def test_a_missing_reading_makes_the_sink_plan_without_that_node(run, peer):
    victim = run(peer, **PLAN, periods=3).periods[2].active[0]
    record = run(peer, **PLAN, periods=7, failures=[{"node": victim, "period": 3, "when": "after"}])
    assert roll_calls(record) == [1, 4, 5, 6, 7]  # from then on it looks out for more
    assert all(period.delivered_coverage_pct >= 95 for period in record.periods[3:])


def test_a_node_that_the_orders_do_not_reach_stays_active(run, peer, nodes_file):
    rows = [*CHAIN, (8, 1.5)]
    values = {"deployment": nodes_file(rows), "field": "42x2", "target_coverage": 50}
    record = run(peer, protocol="peco-plan", sink="0,1", periods=1, **values)
    assert len(record.periods[0].active) == 4
    assert "3" in set(record.periods[0].active) - set(record.periods[0].delivered)
    assert record.counters["missed_active_sleep"] == 1


def test_a_target_out_of_reach_is_warned_of(run):
    with pytest.warns(UserWarning, match=r"all nodes together cover \d+\.\d %"):
        record = run(protocol="peco-plan", nodes=30, periods=1)
    assert len(record.periods[0].active) == 30
