import math

import pytest

from peco_bridge import InputError, PecoError, Schedule
from peco_bridge.schedulers import registry
from peco_bridge.schedulers.decide import decide
from peco_bridge.schedulers.dilco import dilco
from support import reference
from support.problems import living, random_problem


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


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ([0], "not a Schedule"),
        (Schedule([99]), "living sensor"),
        (Schedule([-1]), "living sensor"),
        (Schedule([0.5]), "living sensor"),
        (Schedule([0], later=[[0]]), "scheduled 2 periods"),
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
