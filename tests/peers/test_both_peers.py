"""What the mock peer and the OMNeT++ model must both do."""

import math

import pytest

from support.networks import ONE_CELL, SQUARE, assert_accounts_balance

BIT_J = 0.2575e-3


def leaders(record):
    return [node.id for node in record.nodes if node.energy_j["computation"] > 0]


@pytest.mark.parametrize("protocol", ["peco", "dilco", "gaf", "desk", "peco-coop"])
def test_a_whole_life_balances_and_ends_with_no_one_alive(run, peer, protocol):
    record = run(peer, protocol=protocol, nodes=30, field="25x12", min_energy=40, max_energy=200)
    assert_accounts_balance(record)
    assert record.peer == peer
    assert max(node.residual_energy_j for node in record.nodes) < 36
    assert [period.period for period in record.periods] == list(range(1, len(record.periods) + 1))
    for period in record.periods:
        discs = [(node.x, node.y) for node in record.nodes if node.id in period.active]
        grid = [(x, y) for x in range(26) for y in range(13)]
        covered = sum(any(math.dist(p, disc) <= 5 for disc in discs) for p in grid)
        assert period.coverage_pct == pytest.approx(100 * covered / len(grid))


def test_one_period_costs_what_the_model_says(run, peer, nodes_file):
    record = run(peer, deployment=nodes_file(SQUARE), periods=1, **ONE_CELL)
    assert leaders(record) == ["2"]  # equal neighbours, most energy
    wait_s = record.nodes[2].energy_j["computation"] / 26.83e-3
    for node in record.nodes:
        active = node.id in record.periods[0].active
        assert node.energy_j == pytest.approx(
            {
                "communication": (4 * 112 + 3 * 24) * BIT_J,
                "listening": 20.05e-3 * wait_s * (node.id != "2"),
                "computation": 26.83e-3 * wait_s * (node.id == "2"),
                "active": 9.72e-3 * (3600 - wait_s) * active,
                "sleep": 0.02e-3 * (3600 - wait_s) * (not active),
            }
        )


def test_neighbours_of_any_subregion_come_before_energy_and_the_index_last(run, peer, nodes_file):
    path = nodes_file([(1, 1, 700), (9, 1, 500), (9, 2, 500), (18, 1, 600)])
    assert leaders(run(peer, deployment=path, field="25x6", periods=1)) == ["2", "3"]


def test_a_subregion_in_two_pieces_has_two_leaders(run, peer, nodes_file):
    record = run(peer, deployment=nodes_file([(0, 0), (12, 6)]), periods=1, **ONE_CELL)
    assert leaders(record) == ["0", "1"]
    assert record.counters["leader_conflicts"] == 1
    assert not record.periods[0].living_connected


@pytest.mark.parametrize(
    ("connectivity", "lifetime"), [("ignore", 2), ("living", 0), ("active", 0)]
)
def test_disconnection_can_end_the_lifetime(run, peer, nodes_file, connectivity, lifetime):
    path = nodes_file([(1, 3), (11.5, 3)])
    record = run(peer, deployment=path, periods=2, connectivity=connectivity, **ONE_CELL)
    assert record.lifetime(50) == lifetime


def test_reuse_compares_the_members_and_not_their_count(run, peer, nodes_file):
    path = nodes_file([*SQUARE[:3], (9, 5, 5000)])
    failures = [{"node": 0, "period": 1, "down_periods": 2}, {"node": 1, "period": 3}]
    record = run(peer, deployment=path, periods=4, failures=failures, **ONE_CELL)
    assert [period.alive for period in record.periods] == [3, 3, 3, 3]
    assert (record.counters["decisions"], record.counters["reused"]) == (2, 2)
    assert [period.energy_j["computation"] > 0 for period in record.periods] == [1, 0, 1, 0]


def test_a_failure_after_the_decision_costs_coverage_for_that_period_only(run, peer):
    unharmed = run(peer, periods=3)
    victims = unharmed.periods[1].active[::6]
    after, before = (
        run(peer, periods=3, failures=[{"node": v, "period": 2, "when": when} for v in victims])
        for when in ("after", "before")
    )
    assert after.periods[1].active == [k for k in unharmed.periods[1].active if k not in victims]
    assert after.periods[1].coverage_pct < before.periods[1].coverage_pct - 2
    assert after.periods[2].coverage_pct == before.periods[2].coverage_pct
    assert_accounts_balance(after)


def test_when_the_leader_dies_computing_its_members_stay_active(run, peer, nodes_file):
    failures = [{"node": 2, "period": 1, "when": 0.01}]
    record = run(peer, deployment=nodes_file(SQUARE), periods=2, failures=failures, **ONE_CELL)
    assert record.periods[0].active == ["0", "1", "3"]
    assert record.periods[0].energy_j["listening"] == pytest.approx(3 * 360 * 20.05e-3)
    assert (record.counters["leader_deaths"], record.counters["missed_active_sleep"]) == (1, 3)
    assert len(record.periods[1].active) < 3


def test_a_run_waits_for_nodes_that_come_back(run, peer, nodes_file):
    failures = [{"node": 0, "period": 2, "down_periods": 2}]
    record = run(peer, deployment=nodes_file([(6, 3, 100)]), failures=failures, **ONE_CELL)
    assert [period.alive for period in record.periods] == [1, 0, 0, 1]


def test_a_solve_at_its_limit_is_counted(run, peer):
    record = run(peer, nodes=60, periods=1, solve_limit=0)
    assert record.counters["unproven"] == record.counters["decisions"] > 0
    assert record.periods[0].coverage_pct > 73


def test_measured_computation_time_differs_from_run_to_run_and_may_be_capped(run, peer):
    first, second = (run(peer, nodes=40, periods=1, computation="measured") for _ in range(2))
    assert first.periods[0].energy_j["computation"] != second.periods[0].energy_j["computation"]
    capped = run(peer, nodes=40, periods=1, max_computation=0.01)
    assert capped.counters["capped"] == capped.counters["decisions"]


def test_a_horizon_pays_for_presensing_once(run, peer):
    record = run(peer, nodes=80, horizon=3, periods=7)
    talking = [period.period for period in record.periods if period.energy_j["communication"]]
    assert talking == [1, 4, 7]
    assert record.periods[1].active == record.periods[0].active


@pytest.mark.parametrize("dear", [{"bit_energy": 30}, {"time_factor": 1e6, "listening_power": 80}])
def test_a_plan_sets_aside_what_presensing_will_cost(run, peer, dear):
    # Each battery holds three periods, but not after pre-sensing, which here takes over 20 J.
    crowd = {"nodes": 8, "field": "8x8", "min_energy": 110, "max_energy": 115}
    record = run(peer, **crowd, **dear, horizon=3, periods=3)
    assert all(period.active for period in record.periods)


@pytest.mark.parametrize(("factor", "columns", "rows"), [(1, 12, 6), (1.58, 8, 4), (0.5, 23, 12)])
def test_gaf_keeps_the_richest_node_of_each_cell(run, peer, factor, columns, rows):
    record = run(peer, protocol="gaf", periods=1, gaf_cell_factor=factor)
    by_energy = sorted(record.nodes, key=lambda node: node.initial_energy_j)
    richest = {(node.x // (50 / columns), node.y // (25 / rows)): node.id for node in by_energy}
    assert set(record.periods[0].active) == set(richest.values())


def test_desk_loses_no_coverage_and_keeps_someone_awake_in_a_tiny_field(run, peer):
    desk = run(peer, protocol="desk", periods=1).periods[0]
    # Cells of under half a metre keep nearly every node awake.
    awake = run("mock", protocol="gaf", gaf_cell_factor=0.1, periods=1).periods[0]
    assert desk.coverage_pct == awake.coverage_pct > 99.5
    assert 20 < desk.active_pct < 30
    assert len(run(peer, protocol="desk", periods=1, nodes=9, field="2x2").periods[0].active) == 1


@pytest.mark.parametrize("target", [95, 70])
def test_coop_holds_its_target_closely(run, peer, target):
    record = run(peer, protocol="peco-coop", periods=4, target_coverage=target)
    assert all(target <= period.coverage_pct < target + 5 for period in record.periods)


def test_a_run_can_stop_once_its_coverage_has_fallen(run, peer):
    values = {"protocol": "gaf", "min_energy": 60, "max_energy": 250}
    whole, stopped = run(peer, **values), run(peer, **values, stop_below=90)
    assert stopped.periods == whole.periods[: whole.lifetime(90) + 1]
    assert stopped.ended_by == "coverage"
    assert (stopped.is_cut_short(90), stopped.is_cut_short(50)) == (False, True)
