"""Solve a coverage MILP, for one period or for several."""

import hashlib
import pickle
import time
from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Ints
from peco_bridge.geometry import bitsets
from peco_bridge.solver import glpk
from peco_bridge.solver.cover import CoverMilp, ReducedMilp
from peco_bridge.solver.heuristic import local_search
from peco_bridge.solver.milp import Status
from peco_bridge.solver.presolve import lower_bound, presolve
from peco_bridge.solver.screening import NEAR_TIE, screen, worth_screening

# A subregion is wide if it has so many sensors, and a row has at most this share of them. The
# presolve then rules nobody out, and GLPK alone ends on a poor schedule.
_WIDE_SENSORS, _WIDE_SHARE = 150, 0.12
_LEAST_ANNEALING_S = 3.0  # a worker must have time to compile the annealer
_COOLINGS_A_SECOND, _MOST_COOLINGS = 3.2, 64  # of the limit, of which they take over half
_LEFT_BY_SCREENING = 0.8  # of the sensors, at most
# A new leader of the same living sensors has the last one's MILP.
_SCREENED_KEPT = 32
_screened_optima: dict[bytes, Ints] = {}


class Outcome(NamedTuple):
    active: Flags
    status: Status
    bound: float  # in the paper's terms: no solution has a lower objective


def best_cover(milp: CoverMilp, time_limit_s: float) -> Outcome:
    """Which sensors are active at the optimum, or in the best solution found in time."""
    deadline = time.monotonic() + time_limit_s
    reduced = milp.reduced()
    active = np.zeros(milp.covers.shape[1], bool)
    if _is_wide(reduced) and time_limit_s >= _LEAST_ANNEALING_S:
        return _from_an_annealed_start(milp, reduced, time_limit_s)
    if worth_screening(reduced) and (only := _remembered(reduced, deadline)) is not None:
        active[only] = True
        return Outcome(active, "optimal", milp.objective(active))

    presolved = presolve(reduced, deadline)
    smaller = presolved.milp
    solution = glpk.solve(smaller.standard_form(), deadline - time.monotonic())
    if solution is not None and solution.status == "optimal":
        active[presolved.columns[solution.values > 0]] = True
        return Outcome(active, "optimal", milp.objective(active))

    starts = [presolved.known] + ([solution.values] if solution else [])
    x = min((local_search(smaller, start) for start in starts), key=smaller.value)
    active[presolved.columns[x > 0]] = True
    bound = solution.bound if solution else lower_bound(smaller)
    return Outcome(active, "feasible", max(milp.objective_of_reduced(bound), 0.0))


def _is_wide(milp: ReducedMilp) -> bool:
    return len(milp.cost) >= _WIDE_SENSORS and bool(milp.covers.mean() <= _WIDE_SHARE)


def _from_an_annealed_start(milp: CoverMilp, reduced: ReducedMilp, time_limit_s: float) -> Outcome:
    from peco_bridge.solver.wide import coolings  # this loads Numba

    deadline, found = time.monotonic() + time_limit_s, []
    for x in coolings(reduced):
        found.append(x)
        enough = min(_COOLINGS_A_SECOND * time_limit_s, _MOST_COOLINGS)
        if len(found) >= enough or time.monotonic() > deadline:
            break
    x, bound = min(found, key=reduced.value), lower_bound(reduced)
    if solution := glpk.solve(reduced.standard_form(), deadline - time.monotonic(), x):
        x, bound = min(x, solution.values, key=reduced.value), max(bound, solution.bound)
        if solution.status == "optimal":
            return Outcome(x > 0, "optimal", milp.objective(x > 0))
    return Outcome(x > 0, "feasible", max(milp.objective_of_reduced(bound), 0.0))


def _remembered(milp: ReducedMilp, deadline: float) -> Ints | None:
    if time.monotonic() >= deadline:
        return None  # a solve with no time gives the same, whatever was solved before
    parts = (bitsets.pack(milp.covers > 0), milp.cost, milp.penalty, milp.level)
    key = hashlib.sha256(pickle.dumps(parts)).digest()
    if key not in _screened_optima and (only := _only_optimum(milp, deadline)) is not None:
        if len(_screened_optima) == _SCREENED_KEPT:
            del _screened_optima[next(iter(_screened_optima))]
        _screened_optima[key] = only
    return _screened_optima.get(key)


def _only_optimum(milp: ReducedMilp, deadline: float) -> Ints | None:
    """The active sensors of a dense subregion's optimum, if screening shows that it has just one.

    Which of several optima GLPK finds depends on the columns that it is given. Ties are therefore
    left to the full presolve, so that screening changes no schedule.
    """
    screened = screen(milp, deadline)
    if len(screened.columns) > _LEFT_BY_SCREENING * len(milp.cost):
        return None  # it has not helped
    presolved = presolve(screened.milp, deadline, NEAR_TIE, screened.known)
    smaller = presolved.milp
    smaller_milp = smaller.standard_form()
    best = glpk.solve(smaller_milp, deadline - time.monotonic())
    if best is None or best.status != "optimal":
        return None
    # This row forbids the optimum, and no other choice of sensors.
    x, columns = best.values, np.arange(len(best.values))
    others = smaller_milp.with_rows(
        np.zeros_like(columns), columns, np.where(x > 0, 1.0, -1.0), np.array([x.sum() - 1])
    )
    second = glpk.solve(others, deadline - time.monotonic())
    if second is None or second.bound <= smaller.value(x) * (1 + NEAR_TIE) + NEAR_TIE:
        return None
    return screened.columns[presolved.columns[x > 0]]


def best_covers(milp: CoverMilp, periods: int, budgets: Ints, time_limit_s: float) -> Outcome:
    """The active sensors of several periods (periods × sensors), minimising the summed objective.

    Sensor k is active in at most budgets[k] of the periods. A budget of 0 marks a sensor that is
    alive now but may not be later: it can serve in the first period alone.
    """
    deadline = time.monotonic() + time_limit_s
    active, status, bound = best_cover(milp, time_limit_s)
    if periods == 1 or (budgets[active] >= periods).all():
        return Outcome(np.tile(active, (periods, 1)), status, periods * bound)

    reduced = milp.reduced()
    one = reduced.standard_form()
    sensors = len(budgets)
    x_columns = np.arange(periods)[:, None] * len(one.cost) + np.arange(sensors)
    many = one.repeated(periods).with_rows(
        np.tile(np.arange(sensors), periods),
        x_columns.ravel(),
        np.ones(x_columns.size),
        np.maximum(budgets, 1).astype(float),
    )
    many.upper[x_columns[1:, budgets == 0]] = 0
    solution = glpk.solve(many, deadline - time.monotonic())
    found = [] if solution is None else [solution.values.reshape(periods, sensors) > 0]
    if solution is not None and solution.status == "optimal":
        return Outcome(found[0], "optimal", sum(map(milp.objective, found[0])))
    found.append(_greedy_covers(reduced, periods, budgets))
    best = min(found, key=lambda chosen: sum(map(milp.objective, chosen)))
    if solution is not None:
        bound = max(bound, milp.objective_of_reduced(solution.bound / periods))
    return Outcome(best, "feasible", periods * bound)


def _greedy_covers(milp: ReducedMilp, periods: int, budgets: Ints) -> Flags:
    chosen = np.zeros((periods, len(budgets)), bool)
    prohibitive = milp.level * milp.penalty.sum() + 1
    for period in range(periods):
        spent = (chosen.sum(axis=0) >= budgets) & (period > 0)
        cost = milp.cost + prohibitive * spent
        priced = ReducedMilp(milp.covers, cost, milp.penalty, milp.level)
        chosen[period] = local_search(priced, np.zeros(len(budgets))) > 0
    return chosen
