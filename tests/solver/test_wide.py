"""A subregion that is many discs wide starts from an annealed solution."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.schedulers.dilco import dilco
from peco_bridge.schedulers.peco import merged_milp
from peco_bridge.solver import glpk, optimise
from peco_bridge.solver.presolve import lower_bound
from peco_bridge.solver.wide import coolings


def problem_of(**values):
    return deploy(make_scenario(values)).as_one_subregion()


@pytest.mark.parametrize("level", [1, 2])
def test_annealing_finds_the_optimum_that_glpk_proves_and_the_bound_lies_below(level):
    milp = merged_milp(problem_of(nodes=30, field="25x12", level=level)).reduced()
    best = glpk.solve(milp.standard_form(), 300)
    assert best.status == "optimal"
    assert min(map(milp.value, itertools.islice(coolings(milp), 2))) == pytest.approx(best.bound)
    assert 0.8 * best.bound < lower_bound(milp) <= best.bound


def test_glpk_improves_on_a_start_and_keeps_one_that_it_cannot_beat():
    milp = merged_milp(problem_of(nodes=40, field="25x12", seed=2)).reduced()
    best = glpk.solve(milp.standard_form(), 300)
    for start in (np.zeros(40), best.values):
        found = glpk.solve(milp.standard_form(), 300, start)
        assert (found.status, found.bound) == ("optimal", pytest.approx(best.bound))


def test_a_wide_subregion_ends_near_the_best_known_schedule(monkeypatch):
    """Local search alone ends at 1,374, and the best known is 960."""
    # The clock stands still for the coolings, so that a busy machine makes as many as any other.
    monkeypatch.setattr(optimise, "time", SimpleNamespace(monotonic=lambda: 0.0))
    schedule = dilco(problem_of(solve_limit=3))
    assert schedule.bound < schedule.objective <= 960
