"""Shrink a reduced program before GLPK sees it, without losing its optimum.

For any multipliers 0 ≤ u ≤ penalty, let r = cost − coversᵀ·u. No solution is worth less than
L = level·Σu + Σ min(r, 0), and none with sensor k active is worth less than L + max(r_k, 0). A
sensor for which that exceeds a known solution sleeps in every optimum, so its column goes, and
the rows that only it told apart merge. Poor multipliers cost speed, never correctness.
"""

import time
from typing import Any

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry import bitsets
from peco_bridge.solver.cover import ReducedProgram

_SMALL_ENOUGH = 13  # sensors; at or below this, GLPK is quicker than the presolve
_ROUNDS = 4
_LARGE = 250_000  # entries
_STEP_BALANCE = 1.5


def local_search(program: ReducedProgram, start: Floats) -> Floats:
    """A solution that no waking, sleeping or swap of one sensor improves."""
    covers, cost, penalty, level = program.covers, program.cost, program.penalty, program.level
    x = start.copy()
    while True:
        count = covers @ x
        waking = cost - (penalty * (count < level)) @ covers
        sleeping = (penalty * (count <= level)) @ covers - cost
        flips = np.where(x > 0, sleeping, waking)
        best = int(flips.argmin())
        if flips[best] < 0:
            x[best] = 1 - x[best]
            continue
        on = x.nonzero()[0]
        swaps = flips[on, None] + waking - (penalty * (count == level) * covers[:, on].T) @ covers
        swaps[:, on] = 0
        if swaps.min(initial=0) >= 0:
            return x
        leaving, joining = divmod(int(swaps.argmin()), len(x))
        x[on[leaving]], x[joining] = 0, 1


def presolve(program: ReducedProgram, deadline: float) -> tuple[ReducedProgram, Ints]:
    """A smaller program with the same optimum, and the sensor behind each of its columns."""
    columns = np.arange(len(program.cost))
    if len(columns) <= _SMALL_ENOUGH:
        return program, columns
    known = program.value(local_search(program, np.zeros(len(columns))))
    x = np.full(len(columns), 2.5 * program.level / len(columns))
    u = 0.4 * program.penalty
    for _ in range(_ROUNDS):
        x, u = _improve_multipliers(program, x, u, deadline)
        known = min(known, program.value(local_search(program, (x > 0.4).astype(float))))
        reduced_cost = program.cost - u @ program.covers
        bound = program.level * u.sum() + np.minimum(reduced_cost, 0).sum()
        possible = bound + np.maximum(reduced_cost, 0) <= known * (1 + 1e-9) + 1e-6
        if not possible.any():
            break
        program, place = _restricted(program, possible)
        columns, x, u = columns[possible], x[possible], bitsets.totals(place, u)
        if len(columns) <= _SMALL_ENOUGH or time.monotonic() > deadline:
            break
    return program, columns


def _improve_multipliers(
    program: ReducedProgram, x: Floats, u: Floats, deadline: float
) -> tuple[Floats, Floats]:
    """Primal-dual steps on the linear relaxation (Chambolle and Pock, diagonal step sizes)."""
    # A matrix beyond the processor's cache is read twice as quickly in single precision.
    kind: type[np.floating[Any]] = np.float32 if program.covers.size > _LARGE else np.float64
    arrays = (program.covers, program.cost, program.penalty, x, u)
    covers, cost, penalty, primal, dual = (array.astype(kind, copy=False) for array in arrays)
    dual_step = _STEP_BALANCE * penalty / np.maximum(covers.sum(axis=1), 1)
    primal_step = 1 / (_STEP_BALANCE * np.maximum(penalty @ covers, 1))
    for _ in range(2 * len(x)):
        moved = np.minimum(np.maximum(primal - primal_step * (cost - dual @ covers), 0), 1)
        shortfall = program.level - covers @ (2 * moved - primal)
        primal, dual = moved, np.minimum(np.maximum(dual + dual_step * shortfall, 0), penalty)
        if time.monotonic() > deadline:
            break
    return primal.astype(float), np.minimum(dual.astype(float), program.penalty)


def _restricted(program: ReducedProgram, kept: Flags) -> tuple[ReducedProgram, Ints]:
    sets, place = bitsets.distinct(bitsets.pack(program.covers[:, kept] > 0))
    covers = bitsets.unpack(sets, int(kept.sum())).astype(float)
    penalty = bitsets.totals(place, program.penalty)
    return ReducedProgram(covers, program.cost[kept], penalty, program.level), place
