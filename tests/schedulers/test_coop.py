import functools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peco_bridge.geometry.cells import cut_into_cells
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.patch import Patch
from peco_bridge.schedulers.coop import Tuning, peco_coop
from peco_bridge.schedulers.decide import decide
from peco_bridge.schedulers.problem import Cooperation, Problem, Settings
from support import reference
from support.in_process import lifetime_of, problems_of, run_in_process
from support.plan_checker import grid, within
from support.problems import CORNER, random_problem

SLOT_S = 5 / 2944.2


def with_slot(problem, time_s):
    nobody = Cooperation(np.zeros((0, 2)), np.zeros(0), np.zeros(0), problem.subregion)
    return replace(problem, cooperation=replace(problem.cooperation or nobody, time_s=time_s))


def alone_in_the_corner(seed, count=8, **settings):
    return replace(
        random_problem(seed, count, spread=seed % 2, **settings), field=CORNER, grid_step_m=0.25
    )


def covered_share(problem, active):
    """On the problem's own grid and no finer one, since those are the points that it plans for."""
    covers = within(grid(CORNER.corners, 0.25), problem.positions, problem.ranges_m)
    return covers[:, list(active)].any(axis=1).mean()


@pytest.mark.parametrize("time_s", [0, 1], ids=["glpk", "search"])
@pytest.mark.parametrize("seed", range(3))
def test_with_a_hard_allowance_coop_finds_the_cheapest_set_that_holds_the_target(seed, time_s):
    problem = with_slot(alone_in_the_corner(seed, target_coverage_pct=90), time_s)
    hard = Tuning(drain=2, rate=1e-9, excess_rate=1e5, margin_discs=0)
    schedule = peco_coop(problem, hard)
    prices = np.exp(schedule.log_prices)
    enough = [s for s in reference.subsets(range(8)) if covered_share(problem, s) >= 0.9]
    assert prices[schedule.active].sum() == pytest.approx(
        min(prices[list(s)].sum() for s in enough)
    )


def test_coop_wakes_no_one_where_a_neighbour_covers_the_ground():
    problem = alone_in_the_corner(0)
    giant = Cooperation(np.array([[14.0, 3]]), np.array([20.0]), np.array([-8.0]), CORNER)
    assert decide(peco_coop, problem).active
    assert decide(peco_coop, replace(problem, cooperation=giant)).active == []


@pytest.mark.parametrize(("energy_j", "expected"), [([600, 300], [0]), ([300, 600], [1])])
def test_coop_spares_the_emptier_of_two_equal_sensors(energy_j, expected):
    small = Rectangle(0, 0, 4, 4)
    problem = replace(random_problem(0, 2), field=small, subregion=small)
    problem = replace(problem, positions=np.full((2, 2), 2.0), energy_j=np.array(energy_j, float))
    assert decide(peco_coop, problem).active == expected


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.filterwarnings("ignore:overflow")  # the hash, which is not compiled here
def test_the_cells_are_those_of_each_point_by_itself(seed):
    rng, count = np.random.default_rng(seed), [14, 64, 70][seed % 3]
    positions, ranges_m = rng.uniform(-3, 14, (count, 2)), rng.uniform(1, 7, count)
    if seed % 2:  # twins, tangents, and rims through the points
        positions, ranges_m = 2 * (positions / 2).round(), 2 * np.ceil(ranges_m / 4)
    shown, area = [count, 9][seed // 2 % 2], Rectangle(0.0, 0.0, 12.0, 6.0)
    points = rng.uniform(0, 6, (50, 2)) if seed % 5 == 0 else grid(area.corners, 0.5)
    covers = within(points, positions, ranges_m)
    plain = Counter(frozenset(np.flatnonzero(row)) for row in covers if not row[shown:].any())
    cells = cut_into_cells(Patch.of(points, 1), positions, ranges_m, shown)
    discs = map(frozenset, np.split(cells.discs, cells.first[1:-1]))
    assert dict(zip(discs, cells.area_m2, strict=False)) == plain


@pytest.mark.parametrize("parameters", [{}, {"target_coverage": 60, "sensing_spread": 2}])
def test_the_search_proves_the_optimum_that_glpk_finds(parameters):
    for problem in problems_of(protocol="peco-coop", seed=1000, periods=1, **parameters):
        searched, solved = (decide(peco_coop, with_slot(problem, time_s)) for time_s in (1, 0))
        assert searched.status == solved.status == "optimal"
        assert searched.objective == pytest.approx(solved.objective, abs=1e-4)


def test_a_leader_out_of_time_uses_what_it_had_and_is_not_late():
    problem = alone_in_the_corner(2, count=24)
    best = decide(peco_coop, with_slot(problem, 1))
    assert (best.status, best.gap, best.stopped_by_slot) == ("optimal", 0, False)
    for share in (0.01, 0.5):
        time_s = share * min(best.modelled_time_s, SLOT_S)
        hurried = decide(peco_coop, with_slot(problem, time_s))
        assert (hurried.status, hurried.stopped_by_slot) == ("feasible", True)
        assert hurried.active
        assert hurried.modelled_time_s <= time_s
        assert hurried == decide(peco_coop, with_slot(problem, time_s))
    assert decide(peco_coop, with_slot(problem, 1e-6)).active != best.active


def test_an_unfinished_search_has_a_bound_below_the_optimum():
    problems = problems_of(protocol="peco-coop", seed=1000, periods=1, expect_failures=0.02)
    pairs = [[decide(peco_coop, with_slot(p, time_s)) for time_s in (SLOT_S, 1)] for p in problems]
    unfinished = [(a, b) for a, b in pairs if a.stopped_by_slot and a.bound is not None]
    assert unfinished
    assert all(a.bound <= b.objective <= a.objective for a, b in unfinished)


def test_a_dense_subregion_is_decided_within_the_slot():
    problem = with_slot(alone_in_the_corner(0, count=200), SLOT_S)
    schedule = decide(peco_coop, problem)
    assert schedule.modelled_time_s <= SLOT_S
    assert len(schedule.active) <= 4
    assert covered_share(problem, schedule.active) >= 0.95


@pytest.mark.slow
def test_coop_outlives_dilco_by_far():
    """Lifetime_95 at 200 nodes. Over 5 networks the ratio is 1.9."""
    coop, dilco = (
        sum(lifetime_of({"protocol": protocol, "seed": seed}) for seed in (0, 1))
        for protocol in ("peco-coop", "dilco")
    )
    assert coop >= 1.8 * dilco


# The grid with a step of 4 m has only 91 points, so each one adds 1.1 %, and 97.8 % is reached.
@pytest.mark.parametrize(
    ("range_m", "steps", "most_pct"), [(3, 2, 97.5), (3, 20, 97.5), (8, 2, 98), (8, 20, 97.5)]
)
def test_coop_holds_its_target_on_the_grid_that_is_scored(range_m, steps, most_pct):
    values = {"sensing_range": range_m, "grid_step": range_m / steps, "periods": 3}
    record = run_in_process({"protocol": "peco-coop", "seed": 1000, **values})
    assert all(95 <= period.coverage_pct < most_pct for period in record.periods)


def delivering(positions, working, sink, radio_range_m=10):
    """For each row of `working`, the sensors that are joined to the sink."""
    linked = np.linalg.norm(positions[:, None] - positions, axis=2) <= radio_range_m
    joined = working & (np.linalg.norm(positions - sink, axis=1) <= radio_range_m)
    while (wider := working & (joined @ linked)).sum() > joined.sum():
        joined = wider
    return joined


def active_positions(**parameters):
    record = run_in_process({"protocol": "peco-coop", "seed": 1000, **parameters})
    places = {node.id: (node.x, node.y) for node in record.nodes}
    return [np.array([places[k] for k in period.active]) for period in record.periods]


def coverage_pct(positions, sensing, width_m=50, height_m=25):
    grid = np.array([(x, y) for x in range(width_m + 1) for y in range(height_m + 1)])
    covers = np.linalg.norm(positions[:, None] - grid, axis=2) <= 5
    return 100 * (sensing.astype(np.float32) @ covers > 0).mean(axis=-1)


@functools.cache
def share_of_misses(target_pct, failure_rate, expected):
    """In how many periods failures would take the delivered coverage below the target."""
    settings = {"target_coverage": target_pct, "expect_failures": expected, "sink": "centre"}
    # Only the first period has the slack for `expected`. No node fails in this run, so the leaders
    # then lower their estimate of the rate, as they should.
    (positions,) = active_positions(periods=1, **settings)
    working = np.random.default_rng(0).random((8000, len(positions))) >= failure_rate
    return np.mean(coverage_pct(positions, delivering(positions, working, (25, 12.5))) < target_pct)


# At 95 % the slack aims at a risk of 0.01 (`Tuning.risk`), so no lower limit is promised there. It
# is an estimate, which misses 1.25 % of the periods if one node in ten fails. At 50 % it aims at
# 0.001.
@pytest.mark.parametrize(
    ("target_pct", "rate", "most_misses"),
    [(95, 0.005, 0.01), (95, 0.02, 0.01), (95, 0.1, 0.015), (50, 0.02, 0.002)],
)
def test_the_slack_holds_the_target_against_expected_failures(target_pct, rate, most_misses):
    assert share_of_misses(target_pct, rate, expected=rate) < most_misses
    assert share_of_misses(target_pct, rate, expected=0) > 0.08


# In the long field no leader sees all the ground, so each holds the target in its own window, with
# a margin. Together they reach 55.7 %.
@pytest.mark.parametrize(
    ("field_m", "sink", "most_pct"),
    [((50, 25), (25, 12.5), 55), ((50, 25), (50, 25), 55), ((125, 25), (125, 10), 56)],
)
def test_at_a_low_target_every_active_sensor_is_joined_to_the_sink(field_m, sink, most_pct):
    network = {"field": field_m, "nodes": 4 * field_m[0], "sink": sink}
    for positions in active_positions(periods=2, target_coverage=50, **network):
        everyone = np.ones(len(positions), bool)
        assert delivering(positions, everyone, sink).all()
        assert 50 <= coverage_pct(positions, everyone, *field_m) < most_pct


def test_a_sensor_that_covers_nothing_new_is_woken_to_relay():
    field, own = Rectangle(0, 0, 40, 4), Rectangle(10, 0, 30, 4)
    heard = Cooperation(np.array([[2.0, 2], [26, 2]]), np.full(2, 20.0), np.full(2, -8.0), field)
    positions = np.array([[11.0, 2], [14, 2], [19, 2]])
    sensors = (positions, np.ones(3), np.full(3, 600.0), np.ones(3, bool))
    problem = Problem(*sensors, field, own, Settings(), heard)
    assert decide(peco_coop, problem).active == []
    assert decide(peco_coop, replace(problem, sink=(0, 2), radio_range_m=10)).active == [0, 2]


lengths = st.one_of(st.integers(0, 20), st.floats(0, 20), st.sampled_from([1e-3, 1e8 - 1, 1e-300]))


@given(
    st.lists(st.tuples(lengths, lengths, lengths), min_size=1, max_size=8),
    st.tuples(lengths, lengths),
    st.none() | st.tuples(lengths, lengths),
    st.floats(0, 0.5),
    st.floats(0, 100),
    st.floats(1e-9, SLOT_S),
    st.integers(0, 2),
)
def test_extreme_values_never_upset_the_search(discs, sides_m, sink, p, target_pct, time_s, sweep):
    table, field = np.array(discs, float) + np.array([0, 0, 1e-3]), Rectangle(0, 0, *sides_m)
    own, others = table[::2], table[1::2]
    prices = np.zeros(len(others))
    heard = Cooperation(others[:, :2], others[:, 2], prices, field, sweep, 3, time_s)
    sensors = (own[:, :2], own[:, 2], np.full(len(own), 600.0), np.ones(len(own), bool))
    settings = Settings(expect_failures=p, target_coverage_pct=target_pct)
    schedule = decide(peco_coop, Problem(*sensors, field, field, settings, heard, sink, 10))
    assert math.isfinite(schedule.objective)
    assert schedule.modelled_time_s <= time_s
