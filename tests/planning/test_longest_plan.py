"""`longest_plan` and the planner under it, against the checker, brute force and HiGHS."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import coo_array

import peco_bridge
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.shaped import Targets
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.network import covers_of, links_of
from peco_bridge.planning.planner import solve
from peco_bridge.planning.task import Task, targets_needed
from support import ROOT
from support.plan_checker import brute_force, check_matrix_plan, grid, holds, joined, within

INSTANCES = ROOT.parent / "shared" / "data" / "target-coverage"
TRIANGLE = np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]], bool)


def test_the_checker_refuses_wrong_plans():
    for periods, cause in [([[0]], "too little"), ([[0, 1]] * 2, "more than"), ([[0, 0]], "twice")]:
        with pytest.raises(AssertionError, match=cause):
            check_matrix_plan(TRIANGLE, [1, 1, 1], periods)


@pytest.mark.filterwarnings("ignore:the target of")
def test_small_cases_equal_brute_force_and_are_proven():
    lives = []
    for seed in range(80):
        rng = np.random.default_rng(seed)
        covers = rng.random((rng.integers(2, 12), rng.integers(3, 9))) < rng.uniform(0.3, 0.8)
        shifts = rng.integers(0, 5, covers.shape[1])
        pct, level = rng.choice([100, 100, 80, 50]), rng.choice([1, 1, 2, 3])
        plan = peco_bridge.longest_plan(covers, shifts, target_coverage=pct, level=level)
        check_matrix_plan(covers, shifts, plan.periods, pct, level)
        lives.append(brute_force(shifts, lambda chosen: holds(covers, chosen, pct, level)))  # noqa: B023
        assert (len(plan.periods), plan.bound, plan.status) == (lives[-1], lives[-1], "optimal"), (
            seed
        )
    assert max(lives) > 10


def test_small_cases_with_a_sink_equal_brute_force():
    shortened = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        positions, points = rng.uniform(0, 10, (2, 8, 2))
        covers, shifts = within(points, positions, 5), rng.integers(0, 4, 8)

        def is_allowed(chosen, covers=covers, positions=positions):
            return holds(covers, chosen, 75) and joined(positions, chosen, (2, 2), 5) == set(chosen)

        reach = covers_of(positions, np.full(8, 5.0), Targets(points))
        plan = solve(Task(reach, shifts, 6, links=links_of(positions, (2, 2), 5)), Clock())
        check_matrix_plan(covers, shifts, plan.periods, 75)
        assert all(map(is_allowed, plan.periods))
        assert plan.lifetime == plan.bound == brute_force(shifts, is_allowed), seed
        shortened += plan.lifetime < brute_force(shifts, lambda chosen: holds(covers, chosen, 75))  # noqa: B023
    assert shortened > 10


def test_a_plan_under_the_bound_is_not_called_optimal():
    # A period needs one of four sets, any two of which share a sensor. Half a period of each
    # makes 2 periods, but only 1 can be had whole.
    sets = np.array(
        [[1, 0, 1, 0, 1, 0], [1, 0, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1], [0, 1, 0, 1, 1, 0]]
    )
    covers = np.array([c for c in itertools.product((0, 1), repeat=6) if (sets @ c).all()], bool)
    plan = peco_bridge.longest_plan(covers, 1)
    assert brute_force([1] * 6, lambda chosen: holds(covers, chosen, 100)) == 1
    assert (plan.lifetime, plan.bound, plan.status) == (1, 2, "feasible")


def test_a_long_life_meets_the_linear_program_over_all_sets():
    rng = np.random.default_rng(3)
    covers = rng.permuted(np.tile(np.arange(11) < 6, (40, 1)), axis=1)
    shifts = rng.integers(500, 1500, 11)
    sets = np.array([c for c in itertools.product((0, 1), repeat=11) if (covers @ c).all()])
    optimum = math.floor(-linprog(-np.ones(len(sets)), sets.T, shifts).fun + 1e-6)
    assert optimum < (covers @ shifts).min()  # counting alone could not prove it
    plan = peco_bridge.longest_plan(coo_array(covers), shifts)
    check_matrix_plan(covers, shifts, plan.periods)
    assert plan.lifetime == plan.bound == optimum


@pytest.mark.skipif(not INSTANCES.is_dir(), reason="the course's instances are not here")
@pytest.mark.parametrize(("name", "lifetime"), [("fichier-exemple", 8), ("moyen_test_2", 104)])
def test_published_instances(name, lifetime):
    lines = [
        list(map(int, line.split()))
        for line in (INSTANCES / f"{name}.txt").read_text().splitlines()
    ]
    (sensors,), (targets,), shifts, *reach = lines
    covers = np.array([[t + 1 in reach[k] for k in range(sensors)] for t in range(targets)])
    plan = peco_bridge.longest_plan(covers, shifts)
    check_matrix_plan(covers, shifts, plan.periods)
    assert (plan.lifetime, plan.status) == (lifetime, "optimal")


def test_an_unreachable_target_gives_an_empty_plan_and_the_reachable_coverage():
    with pytest.warns(UserWarning, match="cover 66.66 %"):
        plan = peco_bridge.longest_plan(TRIANGLE, [4, 0, 0])
    assert (plan.periods, plan.bound, plan.status) == ([], 0, "optimal")


@pytest.mark.parametrize(
    ("covers", "shifts", "options", "cause"),
    [
        (TRIANGLE, [1, 1], {}, "2 values for 3 sensors"),
        (TRIANGLE, [1, 1.5, 1], {}, "whole numbers"),
        (TRIANGLE, -1, {}, "not negative"),
        (TRIANGLE * 2, 1, {}, "only True and False"),
        ([["a"]], 1, {}, "only True and False"),
        ([[1], [1, 0]], 1, {}, "differ in length"),
        ([1, 0], 1, {}, "targets × sensors"),
        (np.zeros((0, 3)), 1, {}, "no target"),
        (np.ones((1, 100_001)), 1, {}, "the limit is 100,000"),
        (TRIANGLE, 10**6, {}, "over 100,000 periods"),
        (TRIANGLE, 1, {"target_coverage": math.nan}, "target_coverage"),
        (TRIANGLE, 1, {"level": 0}, "level"),
        (TRIANGLE, 1, {"effort": 0}, "effort"),
        (TRIANGLE, 1, {"time_limit": -1}, "time limit"),
    ],
)
def test_bad_input(covers, shifts, options, cause):
    with pytest.raises(peco_bridge.InputError, match=cause):
        peco_bridge.longest_plan(covers, shifts, **options)


def test_the_planner_covers_the_grid_that_a_run_measures():
    field = Rectangle(-3.2, 7.1, 9.0, 15.5)
    points = grid(field.corners, 0.7)
    centres = np.vstack([points[[0, 100]], [(1.234, 9.87)]])
    covers = covers_of(centres, np.full(3, 3.5), Ground(field, 0.7)).toarray().T
    assert sorted(covers.tolist()) == sorted(within(points, centres, 3.5).tolist())


def test_a_replan_keeps_most_of_the_lifetime_and_leaves_out_lost_sensors():
    positions = np.random.default_rng(0).uniform(0, 20, (80, 2))
    points, shifts = grid((0, 0, 20, 20), 1), np.full(80, 10)
    covers = covers_of(positions, np.full(80, 5.0), Ground(Rectangle(0, 0, 20, 20), 1))
    needs = (targets_needed(95, len(points)), 1, links_of(positions, (10, 10), 10))
    first = solve(Task(covers, shifts, *needs), Clock(), effort=0.1, prove=False)
    shifts[[3, 40]] = 0
    again = solve(
        Task(covers, shifts, *needs), Clock(), effort=0.01, start=first.periods, prove=False
    )
    check_matrix_plan(within(points, positions, 5), shifts, again.periods, 95)
    assert again.lifetime >= 0.96 * first.lifetime
