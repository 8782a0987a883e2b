import time
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint
from scipy.optimize import milp as highs
from scipy.sparse import coo_matrix

from peco_bridge.schedulers.peco import merged_milp, printed_milp
from peco_bridge.solver import glpk, optimise
from peco_bridge.solver.optimise import best_cover, best_covers
from peco_bridge.solver.presolve import presolve
from peco_bridge.solver.screening import screen, worth_screening
from support.problems import random_problem


def small_milp():
    return merged_milp(random_problem(0, 4)).reduced().standard_form()


@pytest.mark.parametrize(
    "damage",
    [
        lambda p: {"row_lower": p.row_lower[:0]},
        lambda p: {"cost": p.cost[:0]},
        lambda p: {"entry_row": p.entry_row * 0},
        lambda p: {"entry_column": p.entry_column + 1000},
        lambda p: {"entry_value": p.entry_value[1:]},
        lambda p: {"cost": p.cost * np.nan},
    ],
)
def test_what_would_abort_glpk_is_refused_before_it(damage):
    milp = small_milp()
    with pytest.raises(ValueError, match="MILP"):
        glpk.solve(replace(milp, **damage(milp)), 10)


@pytest.mark.parametrize("seed", range(8))
def test_the_printed_milp_has_the_reduced_ones_optimum(seed):
    problem = random_problem(seed, 10, dead=0.2, level=1 + seed % 3)
    printed, merged = printed_milp(problem), merged_milp(problem)
    solution = glpk.solve(printed.as_printed(), 60)
    optimum = merged.objective(best_cover(merged, 60)[0])
    assert printed.as_printed().cost @ solution.values == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(12))
def test_the_presolve_keeps_the_optimum_that_highs_finds_without_it(seed):
    weights = {"alpha": [0.6, 3, 0.2][seed % 3], "level": 1 + seed // 4}
    milp = merged_milp(random_problem(seed, 24, dead=0.1, spread=seed % 2, **weights))
    targets, sensors = milp.covers.shape
    rows = coo_matrix(np.hstack([milp.covers, np.eye(targets)]))
    found = highs(
        np.concatenate([milp.beta @ milp.covers, milp.alpha + milp.beta]),
        constraints=LinearConstraint(rows, lb=milp.level),
        integrality=np.arange(sensors + targets) < sensors,
        bounds=Bounds(0, [1] * sensors + [np.inf] * targets),
        options={"mip_rel_gap": 0},
    )
    active, status, _ = best_cover(milp, 60)
    assert status == "optimal"
    assert milp.objective(active) == pytest.approx(milp.objective(found.x[:sensors] > 0.5))


@pytest.mark.parametrize("seed", range(24))
def test_probing_keeps_the_optimum_that_glpk_finds_without_it(seed):
    weights = {"alpha": [0.6, 3, 0.2, 0][seed % 4], "level": 1 + seed % 3}
    milp = merged_milp(random_problem(seed, 38, spread=seed // 12, **weights)).reduced()
    optimum = milp.value(glpk.solve(milp.standard_form(), 60).values)
    presolved = presolve(milp, time.monotonic() + 60)
    found = np.zeros(38)
    found[presolved.columns] = glpk.solve(presolved.milp.standard_form(), 60).values
    assert milp.value(found) == optimum


def test_the_presolve_leaves_few_sensors_of_a_dense_subregion():
    milps = [merged_milp(random_problem(seed, 80)).reduced() for seed in range(9)]
    assert max(len(presolve(p, time.monotonic() + 60).columns) for p in milps) < 20


def test_when_glpk_runs_out_of_time_the_presolves_solution_is_kept(monkeypatch):
    monkeypatch.setattr(glpk, "solve", lambda milp, time_limit_s: None)
    for seed in range(16, 24):
        milp = merged_milp(random_problem(seed, 50))
        presolved = presolve(milp.reduced(), time.monotonic() + 60)
        active, status, _ = best_cover(milp, 60)
        assert status == "feasible"
        assert milp.reduced().value(1.0 * active) <= presolved.milp.value(presolved.known)


def test_without_time_the_schedule_is_good_but_not_proven():
    milp = merged_milp(random_problem(3, 30))
    (hurried, status, _), (best, _, _) = best_cover(milp, 0), best_cover(milp, 60)
    assert status == "feasible"
    assert milp.objective(best) <= milp.objective(hurried) < 1.05 * milp.objective(best)


@pytest.mark.parametrize(
    "seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (0, 2, 3, 4, 5))]
)
def test_screening_changes_no_schedule_even_among_twins(seed, monkeypatch):
    problem = random_problem(seed, 90, spread=seed // 4, level=1 + seed % 3 // 2)
    if seed % 2:  # every optimum ties with several others
        problem.positions[70:], problem.ranges_m[70:] = (
            problem.positions[:20],
            problem.ranges_m[:20],
        )
    milp = merged_milp(problem)
    assert worth_screening(milp.reduced())
    screened = best_cover(milp, 60)
    kept = screen(milp.reduced(), time.monotonic() + 60).columns
    monkeypatch.setattr(optimise, "worth_screening", lambda milp: False)
    unscreened = best_cover(milp, 60)
    assert screened.active.tolist() == unscreened.active.tolist()
    assert set(np.flatnonzero(unscreened.active)) < set(kept) < set(range(90))


@pytest.mark.parametrize("periods", [1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_an_unproven_solve_has_a_bound_just_below_the_optimum(seed, periods):
    milp = merged_milp(random_problem(seed, 20, alpha=[0.6, 30][seed % 2]))
    budgets = np.full(20, periods)
    hurried, best = (best_covers(milp, periods, budgets, limit_s) for limit_s in (0, 60))
    optimum = sum(map(milp.objective, best.active))
    assert (hurried.status, best.status) == ("feasible", "optimal")
    assert 0.8 * optimum < hurried.bound <= optimum + 1e-6


def test_a_value_of_the_reduced_milp_converts_to_the_papers_objective():
    milp = merged_milp(random_problem(0, 12, alpha=7, beta=0.3, level=2))
    active = np.arange(12) % 3 == 0
    value = milp.reduced().value(1.0 * active)
    assert milp.objective_of_reduced(value) == pytest.approx(milp.objective(active))


def test_a_dense_milp_is_screened_once_and_another_weight_is_another_milp(monkeypatch):
    milp = merged_milp(random_problem(7, 90))
    monkeypatch.setattr(optimise, "_screened_optima", {})
    monkeypatch.setattr(optimise, "screen", screened := mock.Mock(wraps=screen))
    first, again = (best_cover(milp, 60).active.tolist() for _ in range(2))
    assert (again, screened.call_count) == (first, 1)
    assert best_cover(replace(milp, alpha=4 * milp.alpha), 60).active.sum() > sum(first)
