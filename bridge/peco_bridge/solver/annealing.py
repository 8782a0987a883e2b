"""A good solution of a subregion that is many discs wide, where GLPK would take hours for one.

A move wakes a sensor, puts one to sleep, or swaps two that share a row. What each would cost is
kept up to date, so that only the few moves which are taken go through the rows.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.compiled import entry_kernel, inlined_kernel
from peco_bridge.solver.cover import ReducedProgram
from peco_bridge.solver.heuristic import local_search

# Work is counted in moves, so that the same program gives the same solution on every machine.
_STAGES, _MOVES = 32, 150_000  # the temperatures of a cooling, and the most moves at each
_ROWS_A_STAGE = 100_000  # that the moves which are taken may go through
_HOT, _COLD = 0.15, 0.025  # as shares of what a typical sensor costs
# DiLCO's penalties would bar every way between two good solutions, so no row costs more than this.
_MOST_PENALTY = 0.6
_PARTNERS = 24  # the most similar sensors, with which one may be swapped


class _State(NamedTuple):
    first_row: Ints  # sensor k covers rows[first_row[k] : first_row[k + 1]]
    rows: Ints
    first_sensor: Ints  # and the same the other way round
    sensors: Ints
    partners: Ints  # sensor × rank
    cost: Floats
    penalty: Floats
    level: int

    on: Flags
    depth: Ints  # for each row, its active sensors
    short: Floats  # for each sensor, the penalty of its rows that are below the level
    # [j, k], for an active j: the penalty of the rows of both that are exactly at the level.
    tight: Floats
    best: Flags
    values: Floats  # of `on` and of `best`, less that of no sensor at all


def coolings(program: ReducedProgram) -> Iterator[Floats]:
    """The best solution of each cooling, without end."""
    covers, count, typical = program.covers, len(program.cost), float(np.median(program.cost))
    penalty = np.minimum(program.penalty, math.floor(_MOST_PENALTY * typical * 2**20) / 2**20)
    (sensor, rows), (row, sensors) = covers.T.nonzero(), covers.nonzero()
    common = covers.T @ covers
    share = common / np.maximum(common.diagonal()[:, None] + common.diagonal() - common, 1)
    state = _State(
        sensor.searchsorted(np.arange(count + 1)),
        np.ascontiguousarray(rows),
        row.searchsorted(np.arange(len(covers) + 1)),
        np.ascontiguousarray(sensors),
        np.ascontiguousarray(np.argsort(-share, axis=1, kind="stable")[:, :_PARTNERS]),
        program.cost,
        penalty,
        int(program.level),
        on=np.zeros(count, bool),
        depth=np.zeros(len(covers), np.int64),
        short=penalty @ covers,
        tight=np.zeros((count, count)),
        best=np.zeros(count, bool),
        values=np.zeros(2),
    )
    random, most_taken = np.random.PCG64(0), 1 + _ROWS_A_STAGE * count // len(rows)
    while True:
        state.values[1] = np.inf
        for temperature in typical * np.geomspace(_HOT, _COLD, _STAGES).round(9):
            _anneal(state, temperature, most_taken, random.random_raw(_MOVES).view(np.uint16))
        yield local_search(program, state.best.astype(float))


@entry_kernel
def _anneal(
    state: _State,
    temperature: float,
    most_taken: int,
    draws: np.ndarray[tuple[int], np.dtype[np.uint16]],
) -> None:
    """Each move takes four draws. A sensor is its own first partner, which stands for no swap."""
    on, count, taken = state.on, len(state.on), 0
    for move in range(0, len(draws), 4):
        j = np.int64(draws[move]) * count >> 16
        k = state.partners[j, np.int64(draws[move + 1]) * state.partners.shape[1] >> 16]
        if j != k and on[j] == on[k]:
            continue
        j, k = (k, j) if on[k] else (j, k)  # j goes to sleep, if it is on; k wakes, if it is off
        rise = on[j] * (state.short[j] + state.tight[j, j] - state.cost[j])
        rise += (not on[k]) * (state.cost[k] - state.short[k] - on[j] * state.tight[j, k])
        if rise > 12 * temperature or rise > -temperature * math.log(
            (draws[move + 2] + 0.5) / 65536
        ):
            continue
        for turn in range(1 + (j != k)):
            _flip(state, int(k if turn else j))
        state.values[0] += rise
        taken += 1
        if state.values[0] < state.values[1]:
            state.values[1] = state.values[0]
            for sensor in range(count):
                state.best[sensor] = on[sensor]
        if taken == most_taken:
            break


@inlined_kernel
def _flip(state: _State, k: int) -> None:
    step = -1 if state.on[k] else 1
    for place in range(state.first_row[k], state.first_row[k + 1]):
        row = state.rows[place]
        fewer = min(state.depth[row], state.depth[row] + step)  # its active sensors but k
        state.depth[row] += step
        if not state.level - 1 <= fewer <= state.level:
            continue
        # With k, the row comes up to the level, or goes beyond it.
        is_met, change = fewer < state.level, step * state.penalty[row]
        start, end = state.first_sensor[row], state.first_sensor[row + 1]
        for entry in range(start, end):
            j = state.sensors[entry]
            state.short[j] -= change * is_met
            if is_met if j == k else state.on[j]:
                for other in range(start, end):
                    state.tight[j, state.sensors[other]] += change if is_met else -change
    state.on[k] = step > 0
