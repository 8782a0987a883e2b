"""Shrink a reduced MILP before GLPK sees it, without losing its optimum.

For any multipliers 0 ≤ u ≤ penalty, let r = cost − coversᵀ·u. No solution is worth less than
L = level·Σu + Σ min(r, 0), and none with sensor k active is worth less than L + max(r_k, 0). A
sensor for which that exceeds a known solution sleeps in every optimum, so its column goes, and
the rows that only it told apart merge. Poor multipliers cost speed, never correctness.

At first all sensors share one set of multipliers. If much is left, each is probed with a set of
its own, fitted to the MILP in which it is active.
"""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry import bitsets
from peco_bridge.solver.cover import ReducedMilp
from peco_bridge.solver.heuristic import local_search

_SMALL_ENOUGH = 13  # sensors; at or below this, GLPK is quicker than the presolve
# Entries. With fewer GLPK is quicker, and with more the probes outgrow time and memory.
_WORTH_PROBING = range(3_000, 15_000_000)
_PROBING_STEPS = 25
_LARGE = 250_000  # entries
_STEP_BALANCE = 1.5
_BOUNDING_STEPS, _BOUNDING_ENTRIES = 2000, 200_000_000  # at most; a fraction of a second


@dataclass(frozen=True)
class Presolved:
    """A MILP with the original's optimum, the sensor behind each column, and a solution."""

    milp: ReducedMilp
    columns: Ints
    known: Floats


def presolve(
    milp: ReducedMilp, deadline: float, within: float = 1e-9, known: Floats | None = None
) -> Presolved:
    """Every solution that is `within` this share of the optimum is kept."""
    sensors = len(milp.cost)
    state = Presolved(milp, np.arange(sensors), np.zeros(sensors) if known is None else known)
    if sensors <= _SMALL_ENOUGH:
        return state
    state = with_solution_near(state, state.known)
    x, u = np.full(sensors, 2.5 * milp.level / sensors), 0.4 * milp.penalty
    x, u = improve_multipliers(milp, x, u, 2 * sensors, deadline)
    bounds = bounds_if_active(milp, u)
    state, kept, place = without_ruled_out(with_solution_near(state, x), bounds, within)
    if _finished(state, deadline) or state.milp.covers.size not in _WORTH_PROBING:
        return state
    return _probed(state, x[kept], bitsets.totals(place, u), deadline, within)


def _probed(state: Presolved, x: Floats, u: Floats, deadline: float, within: float) -> Presolved:
    """Row k of x and u belongs to the probe in which sensor k is held active."""
    x, u = np.maximum(x, np.eye(len(x))), u * (state.milp.level > state.milp.covers.T)
    while True:
        x, u = improve_multipliers(state.milp, x, u, _PROBING_STEPS, deadline)
        bounds = bounds_if_active(state.milp, u).diagonal()
        state = with_solution_near(state, x[bounds.argmin()])
        state, kept, place = without_ruled_out(state, bounds, within)
        if kept.all() or _finished(state, deadline):
            return state
        x, u = x[np.ix_(kept, kept)], np.array([bitsets.totals(place, own) for own in u[kept]])


def _finished(state: Presolved, deadline: float) -> bool:
    return len(state.columns) <= _SMALL_ENOUGH or time.monotonic() > deadline


def improve_multipliers(
    milp: ReducedMilp, x: Floats, u: Floats, steps: int, deadline: float
) -> tuple[Floats, Floats]:
    """Primal-dual steps on the linear relaxation (Chambolle and Pock, diagonal step sizes)."""
    # A matrix beyond the processor's cache is read twice as quickly in single precision.
    kind: type[np.floating[Any]] = np.float32 if milp.covers.size > _LARGE else np.float64
    arrays = (milp.covers, milp.cost, milp.penalty, x, u)
    covers, cost, penalty, primal, dual = (array.astype(kind, copy=False) for array in arrays)
    floor = np.eye(len(x), dtype=kind) if x.ndim == 2 else 0
    dual_step = _STEP_BALANCE * penalty / np.maximum(covers.sum(axis=1), 1)
    primal_step = 1 / (_STEP_BALANCE * np.maximum(penalty @ covers, 1))
    for _ in range(steps):
        moved = np.minimum(np.maximum(primal - primal_step * (cost - dual @ covers), floor), 1)
        shortfall = milp.level - (2 * moved - primal) @ covers.T
        primal, dual = moved, np.minimum(np.maximum(dual + dual_step * shortfall, 0), penalty)
        if time.monotonic() > deadline:
            break
    return primal.astype(float), np.minimum(dual.astype(float), milp.penalty)


def lower_bound(milp: ReducedMilp) -> float:
    """L from a fixed number of steps: a bound where GLPK has not even solved the relaxation."""
    from scipy.sparse import csr_array

    covers, cost = csr_array(milp.covers), milp.cost
    by_sensor = covers.T.tocsr()
    # No multiplier needs more than a sensor costs, and the steps are scaled by this limit.
    most = np.minimum(milp.penalty, cost.max(initial=0) / 8)
    dual_step = _STEP_BALANCE * most / np.maximum(np.diff(covers.indptr), 1)
    primal_step = 1 / (_STEP_BALANCE * np.maximum(by_sensor @ most, 1))
    x, u, bound = np.zeros(len(cost)), np.zeros(len(most)), 0.0
    for _ in range(min(_BOUNDING_STEPS, _BOUNDING_ENTRIES // max(covers.nnz, 1))):
        reduced_cost = cost - by_sensor @ u
        bound = max(bound, float(milp.level * u.sum() + np.minimum(reduced_cost, 0).sum()))
        before, x = x, (x - primal_step * reduced_cost).clip(0, 1)
        u = (u + dual_step * (milp.level - covers @ (2 * x - before))).clip(0, milp.penalty)
    return bound


def bounds_if_active(milp: ReducedMilp, u: Floats) -> Floats:
    """L + max(r_k, 0) for each sensor k, from one set of multipliers or from each row of them."""
    reduced_cost = milp.cost - u @ milp.covers
    bound = milp.level * u.sum(axis=-1) + np.minimum(reduced_cost, 0).sum(axis=-1)
    bounds: Floats = bound[..., None] + np.maximum(reduced_cost, 0)
    return bounds


def with_solution_near(state: Presolved, x: Floats) -> Presolved:
    found = local_search(state.milp, (x > 0.4).astype(float))
    return replace(state, known=min(state.known, found, key=state.milp.value))


def without_ruled_out(
    state: Presolved, bounds: Floats, within: float
) -> tuple[Presolved, Flags, Ints]:
    """The smaller MILP, which of the sensors it keeps, and where each row has gone."""
    milp = state.milp
    kept = bounds <= milp.value(state.known) * (1 + within) + 1e-6
    kept[bounds.argmin()] = True  # GLPK needs a sensor, even if all sleep at the optimum
    sets, place = bitsets.distinct(bitsets.pack(milp.covers[:, kept] > 0))
    covers = bitsets.unpack(sets, int(kept.sum())).astype(float)
    penalty = bitsets.totals(place, milp.penalty)
    smaller = ReducedMilp(covers, milp.cost[kept], penalty, milp.level)
    return Presolved(smaller, state.columns[kept], state.known[kept]), kept, place
