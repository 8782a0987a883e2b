import itertools
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import peco_bridge
from peco_bridge.geometry.field import Rectangle
from peco_bridge.schedulers.decide import decide
from peco_bridge.schedulers.peco import export_milp, merged_milp, peco
from peco_bridge.schedulers.problem import Zone
from support import reference
from support.commands import execute, succeeded
from support.native import skip_unless
from support.problems import CORNER, living, random_problem

weights = st.sampled_from([0, 0.1, 0.4, 0.6, 1, 7.5])
problems = st.builds(
    random_problem,
    seed=st.integers(0, 10**6),
    count=st.integers(1, 9),
    dead=st.sampled_from([0, 0.3]),
    spread=st.sampled_from([0, 3]),
    level=st.integers(1, 3),
    alpha=weights,
    beta=weights,
    zones=st.sampled_from([(), (Zone(Rectangle(2, 2, 9, 8), 5, 0.1),)]),
)


@settings(max_examples=200)
@given(problems)
def test_the_objective_equals_brute_forces(problem):
    targets, level = reference.peco_targets(problem), problem.settings.level
    schedule = decide(peco, problem)
    assert schedule.status == "optimal"
    assert set(schedule.active) <= set(living(problem))
    assert schedule.objective == pytest.approx(reference.optimum(targets, level, living(problem)))
    assert schedule.objective == pytest.approx(reference.objective(targets, level, schedule.active))


@settings(max_examples=40)
@given(problem=problems)
def test_glpsol_finds_the_same_optimum_in_the_exported_file(problem, tmp_path_factory):
    skip_unless(shutil.which("glpsol"), "glpsol")
    folder = tmp_path_factory.mktemp("lp")
    export_milp(problem, folder / "peco.lp")
    succeeded(execute(["glpsol", "--lp", folder / "peco.lp", "-o", folder / "out.txt"]))
    found = re.search(
        r"INTEGER OPTIMAL\s+Objective:\s+\w+ = (\S+)", (folder / "out.txt").read_text()
    )
    assert float(found[1]) == pytest.approx(decide(peco, problem).objective, abs=1e-6)


@pytest.mark.parametrize("count", [6, 12, 25])
def test_the_order_of_the_sensors_does_not_matter_even_among_tied_optima(count):
    problem = random_problem(count, count, dead=0.2, alpha=1, beta=0)
    expected = decide(peco, problem).active
    for seed in range(5):
        order = np.random.default_rng(seed).permutation(count)
        assert sorted(order[decide(peco, problem.reordered(order)).active]) == expected


def test_with_nothing_to_cover_the_richest_living_sensors_stay_active():
    schedule = peco_bridge.schedule(
        [(0, 0), (1, 1), (2, 0), (1, 2)],
        field=(2, 2),
        energy=[100, 400, 300, 200],
        alive=[True, False, True, True],
        level=2,
    )
    assert (schedule.active, schedule.objective) == ([2, 3], 0)


def test_a_dead_sensor_keeps_its_perimeter():
    assert peco_bridge.schedule([(20, 10), (40, 10)], alive=[True, False]).objective == 0.6


def test_the_readings_change_which_intervals_count():
    def weight(**reading):
        return merged_milp(random_problem(1, 10, **reading)).alpha

    totals = [weight(arc_border=border).sum() for border in ("subregion", "field", "none")]
    assert totals[0] < totals[1] < totals[2]
    assert weight(weighting="set") == pytest.approx(0.6)
    assert weight().max() > 1


@pytest.mark.parametrize("seed", range(25))
def test_a_plan_of_several_periods_equals_brute_forces(seed):
    horizon = 2 + seed % 2
    energies = {"threshold_j": 36, "active_period_j": 35, "sleep_period_j": 0.1}
    problem = random_problem(seed, 5, dead=0.15, spread=seed % 3, horizon=horizon, **energies)
    budgets = np.random.default_rng(seed).integers(0, 3, 5)
    problem = replace(problem, energy_j=np.array([36.5, 50, 90])[budgets])
    targets = reference.peco_targets(problem)
    choices = [(s, reference.objective(targets, 1, s)) for s in reference.subsets(living(problem))]

    def allowed(schedule):
        served = [sum(k in active for active in schedule) for k in range(5)]
        return all(served[k] <= (budgets[k] or k in schedule[0]) for k in range(5))

    schedules = itertools.product(choices, repeat=horizon)
    best = min(
        sum(c for _, c in schedule) for schedule in schedules if allowed([s for s, _ in schedule])
    )
    schedule = decide(peco, problem)
    assert allowed([schedule.active, *schedule.later])
    assert schedule.objective == pytest.approx(best)

    hurried = decide(peco, replace(problem, settings=replace(problem.settings, solve_limit_s=0)))
    assert allowed([hurried.active, *hurried.later])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"positions": [(1, float("nan"))]}, "position"),
        ({"positions": [1, 2, 3]}, "pairs"),
        ({"sensing_range": -1}, "sensing range"),
        ({"level": 0}, "level"),
        ({"level": 1.5}, "whole"),
        ({"beta": -1}, "beta"),
        ({"alive": [True]}, "1 values for 2 sensors"),
        ({"alive": [0, 2]}, "not a list of indices"),
        ({"field": (CORNER.width, -1)}, "field"),
    ],
)
def test_the_api_refuses_bad_input_by_name(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        peco_bridge.schedule(**{"positions": [(1, 1), (2, 2)]} | arguments)
