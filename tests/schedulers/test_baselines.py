"""The contest's two plain plug-ins."""

import math

import numpy as np
import pytest

from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.schedulers import greedy_energy, random_duty


def problem(**values):
    return deploy(make_scenario(values)).as_one_subregion()


def test_random_duty_wakes_the_share_that_its_target_needs_and_repeats():
    problems = [problem(seed=seed, target_coverage=90) for seed in range(40)]
    woken = [random_duty.schedule(p).active for p in problems]
    assert np.mean([len(w) for w in woken]) == pytest.approx(math.log(10) * 50 / math.pi, rel=0.07)
    assert woken[0] == random_duty.schedule(problems[0]).active != woken[1]


@pytest.mark.parametrize("target_pct", [50, 95])
def test_greedy_takes_the_richest_first_and_stops_at_its_target(target_pct):
    given = problem(target_coverage=target_pct)
    active = greedy_energy.schedule(given).active
    assert active[0] == given.energy_j.argmax()
    assert (np.diff(given.energy_j[active]) < 0).all()
    points = np.random.default_rng(0).random((20_000, 1, 2)) * (50, 25)
    covered = (np.linalg.norm(points - given.positions[active], axis=2) <= 5).any(axis=1)
    assert target_pct - 2 < 100 * covered.mean() < target_pct + 7  # the last disc covers 6.3 %
