"""A quicker presolve for a dense subregion, whose MILP has thousands of rows.

Rows that some of the sensors cannot tell apart are replaced by their mean, weighted by penalty.
Undercoverage is convex, so no solution is worth more in this coarse MILP than in the true one.
The presolve's bounds on the coarse MILP therefore hold for the true one, at a tenth of the work.
"""

import time

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.geometry import bitsets
from peco_bridge.solver.cover import ReducedMilp
from peco_bridge.solver.presolve import (
    Presolved,
    bounds_if_active,
    improve_multipliers,
    with_solution_near,
    without_ruled_out,
)

NEAR_TIE = 1e-6  # values closer than this share may tie within GLPK's tolerances
_LEAST_ENTRIES = 200_000
_LEAST_ROWS_A_SENSOR = 20
_TELLING_SENSORS = 24  # those whose discs cut the coarse rows
_SHARED_STEPS, _PROBING_STEPS = 50, 40
_STARTS, _POLISHED = 24, 3


def worth_screening(milp: ReducedMilp) -> bool:
    rows, sensors = map(int, milp.covers.shape)
    return rows * sensors > _LEAST_ENTRIES and rows > _LEAST_ROWS_A_SENSOR * sensors


def screen(milp: ReducedMilp, deadline: float) -> Presolved:
    """Drop sensors that sleep in every optimum, for as long as that is quick and fruitful."""
    sensors = len(milp.cost)
    state = Presolved(milp, np.arange(sensors), np.zeros(sensors))
    while worth_screening(state.milp) and time.monotonic() < deadline:
        coarse = _coarsened(state.milp)
        sensors = len(coarse.cost)
        x, u = np.full(sensors, 2.5 * coarse.level / sensors), 0.4 * coarse.penalty
        x, u = improve_multipliers(coarse, x, u, _SHARED_STEPS, deadline)
        x, u = np.maximum(x, np.eye(sensors)), u * (coarse.level > coarse.covers.T)
        x, u = improve_multipliers(coarse, x, u, _PROBING_STEPS, deadline)
        bounds = bounds_if_active(coarse, u).diagonal()
        state = with_solution_near(state, x[bounds.argmin()])
        state, kept, _ = without_ruled_out(_with_greedy_solutions(state, bounds), bounds, NEAR_TIE)
        if kept.mean() > 0.9:
            break
    return state


def _with_greedy_solutions(state: Presolved, bounds: Floats) -> Presolved:
    """Start from each promising sensor. A solution 3 % off leaves twice the sensors in doubt."""
    milp = state.milp
    covers, penalty = milp.covers.astype(np.float32), milp.penalty.astype(np.float32)
    x = np.eye(len(bounds), dtype=np.float32)[bounds.argsort(kind="stable")[:_STARTS]]
    while True:
        lacking = milp.level - x @ covers.T
        savings = ((penalty * (lacking > 0)) @ covers - milp.cost) * (1 - x)
        if savings.max() <= 0:
            break
        x[np.arange(len(x)), savings.argmax(axis=1)] += savings.max(axis=1) > 0
    values = x @ milp.cost + np.maximum(lacking, 0) @ penalty
    _, distinct = np.unique(values, return_index=True)
    for start in distinct[:_POLISHED]:
        state = with_solution_near(state, x[start])
    return state


def _coarsened(milp: ReducedMilp) -> ReducedMilp:
    telling = np.linspace(0, len(milp.cost) - 1, _TELLING_SENSORS).astype(int)
    _, place = bitsets.distinct(bitsets.pack(milp.covers[:, telling] > 0))
    penalty = bitsets.totals(place, milp.penalty)
    order = place.argsort(kind="stable")
    groups = np.split(order, np.bincount(place).cumsum()[:-1])
    weighted: Floats = np.array([milp.penalty[rows] @ milp.covers[rows] for rows in groups])
    covers = weighted / np.where(penalty > 0, penalty, 1)[:, None]
    return ReducedMilp(covers, milp.cost, penalty, milp.level)
