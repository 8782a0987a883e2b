import math
from dataclasses import replace

import numpy as np
import pytest

from peco_bridge import InputError, PecoError, Schedule
from peco_bridge.geometry.field import Rectangle
from peco_bridge.schedulers import registry
from peco_bridge.schedulers.coop import Tuning, peco_coop
from peco_bridge.schedulers.decide import decide
from peco_bridge.schedulers.dilco import dilco
from peco_bridge.schedulers.problem import Cooperation
from support import reference
from support.problems import CORNER, living, random_problem


@pytest.mark.parametrize("seed", range(20))
def test_dilco_equals_brute_force(seed):
    count, h = (13, 5)[seed % 2], math.sqrt(2) / 2
    problem = random_problem(seed, 8, dead=0.2, spread=seed % 3, primary_points=count)
    offsets = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)]
    offsets += [(a, b) for a in (h, 0, -h) for b in (h, 0, -h) if a or b]
    discs = list(zip(problem.positions.tolist(), problem.ranges_m, strict=True))
    points = [(x + r * a, y + r * b) for (x, y), r in discs for a, b in offsets[:count]]
    points = [(x, y) for x, y in points if 0 <= x <= 12.5 and 0 <= y <= 6.25]
    covering = [[k for k, (c, r) in enumerate(discs) if math.dist(p, c) < r + 1e-7] for p in points]
    targets = [(sensors, len(points) ** 2, 1) for sensors in covering]
    assert decide(dilco, problem).objective == reference.optimum(targets, 1, living(problem))


def alone_in_the_corner(seed, **settings):
    return replace(random_problem(seed, 8, spread=seed % 2, **settings), field=CORNER)


def covered_share(problem, active):
    x, y = np.meshgrid(np.arange(0.02, 12.5, 0.04), np.arange(0.025, 6.25, 0.05))
    covered = np.zeros(x.shape, bool)
    for k in active:
        covered |= (
            np.hypot(x - problem.positions[k, 0], y - problem.positions[k, 1])
            <= problem.ranges_m[k]
        )
    return covered.mean()


@pytest.mark.parametrize("seed", range(6))
def test_with_a_hard_allowance_coop_finds_the_cheapest_set_that_holds_the_target(seed):
    problem = alone_in_the_corner(seed, target_coverage_pct=90)
    hard = Tuning(drain=2, rate=1e-9, excess_rate=1e5, margin=0, border=0)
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


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ([0], "not a Schedule"),
        (Schedule([99]), "living sensor"),
        (Schedule([-1]), "living sensor"),
        (Schedule([0.5]), "living sensor"),
        (Schedule([0], later=[[0]]), "planned 2 periods"),
    ],
)
def test_a_plugins_wrong_answer_is_named(answer, cause):
    with pytest.raises(PecoError, match=cause):
        decide(lambda problem: answer, random_problem(0, 3))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("pecco", "did you mean 'peco'"),
        ("no_such_module:f", "PYTHONPATH"),
        ("math:nothing", "no attribute"),
        ("math:pi", "not a function"),
    ],
)
def test_a_scheduler_that_cannot_be_loaded_is_named(name, cause):
    with pytest.raises(InputError, match=cause):
        registry.load(name)
