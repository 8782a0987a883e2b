"""A good solution of a subregion that is many discs wide, where GLPK would take hours for one.

A move wakes a sensor, puts one to sleep, or swaps two that share rows. Rows of one penalty are
packed 64 to a word, so a move is weighed by counting the bits of a few words.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from peco_bridge.arrays import Flags, Floats, Ints, Words
from peco_bridge.compiled import entry_kernel, inlined_kernel
from peco_bridge.geometry import bitsets
from peco_bridge.geometry.words import ZERO, add_to_counts, count_bits, new_counts
from peco_bridge.solver.annealing import allowed_rise, pick, temperature_at, uniform_of
from peco_bridge.solver.cover import ReducedMilp
from peco_bridge.solver.heuristic import local_search
from peco_bridge.solver.similarity import filled_with_others, similar_sensors

# Work is counted in moves, so that the same MILP gives the same solution on every machine.
_STAGES, _MOVES = 32, 12_500  # the temperatures of a cooling, and the moves at each
_HOT, _COLD = 0.09, 0.04  # as shares of what a typical sensor costs
# DiLCO's penalties would bar every way between two good solutions, so no row costs more than this.
# The ways are steeper all the same, so the temperatures are then higher.
_MOST_PENALTY, _HOTTER = 0.6, 1.5
_PARTNERS = 16  # the most similar sensors, with which one may be swapped
_WAKING = 0.1  # the share of the moves that wake a sensor
_DRAW_BITS = 16
_SHORT, _NO_SPARE = range(2)  # the marks of a row: below the level, and not above it


class _Packed(NamedTuple):
    """The MILP. The sensor after the last is nobody: it costs nothing and covers nothing."""

    masks: Words  # sensor × word: the rows that it covers
    first: Ints  # sensor k's mask is not 0 in words[first[k] : first[k + 1]]
    words: Any  # unsigned, so that an index needs no check for wrapping
    penalty: Floats  # of each row of a word
    cost: Floats
    partners: Ints  # sensor × rank. The first is nobody


class _State(NamedTuple):
    on: Flags
    excess: Words  # word × digit: each row's active sensors less the level
    marks: Words  # mark × word
    best: Flags
    values: Floats  # of `on` and of `best`, less that of no sensor at all


def coolings(milp: ReducedMilp) -> Iterator[Floats]:
    """The best solution of each cooling, without end."""
    count, typical = len(milp.cost), float(np.median(milp.cost))
    random = np.random.Generator(np.random.PCG64(0))
    packed = _packed(milp, _MOST_PENALTY * typical, random.permutation(count))
    words, deepest = len(packed.penalty), int(milp.covers.sum(axis=1).max())
    counter = (new_counts((words,), deepest, int(milp.level)), np.full((2, words), ~ZERO))
    state = _State(np.zeros(count + 1, bool), *counter, np.zeros(count + 1, bool), np.zeros(2))
    scale = typical * (_HOTTER if packed.penalty.max() < milp.penalty.max() else 1)
    temperatures = temperature_at(np.linspace(0, 1, _STAGES), _HOT, _COLD).round(9)
    while True:
        state.values[1] = np.inf
        for temperature in scale * temperatures:
            draws = random.bit_generator.random_raw(_MOVES).view(np.uint16).reshape(-1, 4)
            _anneal(packed, state, np.zeros(count + 1, np.int64), temperature, draws)
        yield local_search(milp, state.best[:count].astype(float))


def _packed(milp: ReducedMilp, most_penalty: float, shuffled: Ints) -> _Packed:
    covers, count = milp.covers, len(milp.cost)
    penalty = np.minimum(milp.penalty, math.floor(most_penalty * 2**20) / 2**20)
    # Sorted by their sensors, which are in no order, the rows of a word lie close together.
    order = np.lexsort((*bitsets.pack(covers[:, shuffled] > 0).T, penalty))
    penalties, starts = np.unique(penalty[order], return_index=True)
    groups = [bitsets.pack(covers[rows].T > 0) for rows in np.split(order, starts[1:])]
    masks = np.pad(np.hstack(groups), ((0, 1), (0, 0)))
    sensor, words = masks.nonzero()
    every = np.ones(count, bool)
    similar = similar_sensors(csr_array(covers.T), every, min(_PARTNERS, count) - 1, math.inf)
    partners = np.insert(filled_with_others(similar, every), 0, count, axis=1)
    return _Packed(
        np.ascontiguousarray(masks),
        sensor.searchsorted(np.arange(count + 2)),
        words.astype(np.uint32),
        penalties.repeat([group.shape[1] for group in groups]),
        np.append(milp.cost, 0),
        partners,
    )


@entry_kernel
def _anneal(p: _Packed, state: _State, active: Ints, temperature: float, draws: Any) -> None:
    """Each row of draws is a move: j goes to sleep, and k wakes. `active` is scratch for a list."""
    nobody, awake = len(state.on) - 1, 0
    for sensor in range(nobody):
        active[awake] = sensor
        awake += state.on[sensor]
    for move in range(len(draws)):
        place, j, k = awake, nobody, pick(draws[move, 0], _DRAW_BITS, nobody)
        if awake > 0 and draws[move, 1] > _WAKING * 2**_DRAW_BITS:
            place = pick(draws[move, 0], _DRAW_BITS, awake)
            j = active[place]
            k = p.partners[j, pick(draws[move, 2], _DRAW_BITS, p.partners.shape[1])]
        if state.on[k]:
            continue
        rise = p.cost[k] - p.cost[j] - _penalty(p, state.marks, _SHORT, k, j)
        rise += _penalty(p, state.marks, _NO_SPARE, j, k)
        if rise > allowed_rise(temperature, uniform_of(draws[move, 3], _DRAW_BITS)):
            continue
        _count(p, state, j, True)
        _count(p, state, k, False)
        state.on[j], state.on[k] = False, k != nobody
        awake += (j == nobody) - (k == nobody)
        active[place] = active[awake] if k == nobody else k
        state.values[0] += rise
        if state.values[0] < state.values[1]:
            state.values[1] = state.values[0]
            for sensor in range(nobody):
                state.best[sensor] = state.on[sensor]


@inlined_kernel
def _penalty(p: _Packed, marks: Words, mark: int, sensor: int, other: int) -> float:
    """Of the rows with a mark that a sensor covers, and the other does not."""
    total = 0.0
    for word in p.words[p.first[sensor] : p.first[sensor + 1]]:
        rows = p.masks[sensor, word] & ~p.masks[other, word] & marks[mark, word]
        total += p.penalty[word] * count_bits(rows)
    return total


@inlined_kernel
def _count(p: _Packed, state: _State, sensor: int, takes_away: bool) -> None:
    for word in p.words[p.first[sensor] : p.first[sensor + 1]]:
        _, at_level, _ = add_to_counts(state.excess[word], p.masks[sensor, word], takes_away)
        state.marks[_SHORT, word] = short = state.excess[word, -1]
        state.marks[_NO_SPARE, word] = short | at_level
