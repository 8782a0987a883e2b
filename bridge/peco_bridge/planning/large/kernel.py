"""The inner loop of the block search. It raises the covered targets, summed over all periods.

That sum has no part that ties distant sensors together, so blocks that share no target can be
worked on at once. A period that lags behind the others weighs more, which keeps them level.

A step weighs all periods at once, and takes the best after adding Gumbel's noise. That is the
heat-bath rule, which does for a choice among many what Metropolis's does for one move.
"""

from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints, Words
from peco_bridge.compiled import entry_kernel, inlined_kernel, kernel
from peco_bridge.geometry.words import ZERO, add_to_counts, count_bits

NOISE_SIZE = 1 << 14
_TRADES = 4  # for each move of a sensor's own: a trade changes less, and is quicker to weigh
_MOST_PULL = 0.5  # on a weight of 1, so that a new and empty period does not draw every shift
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)  # Knuth's


class Discs(NamedTuple):
    """Who covers what, with 64 targets to a word. It never changes."""

    first: Ints  # sensor k has the places from first[k] up to first[k + 1]
    words: Ints  # for each place, in rising order within a sensor
    masks: Words
    similar: Ints  # sensor × rank: those that it may trade with, filled up with itself


class Shifts(NamedTuple):
    """Who is active when. `_toggle` keeps the last four in step."""

    first: Ints  # sensor k serves in periods[first[k] : first[k + 1]]
    periods: Ints
    active: Flags  # sensor × period
    depth: Words  # word × period × digit: each target's active sensors, with a word for each digit
    dark: Words  # word × period: the targets with no active sensor
    single: Words  # and those with one


class Weights(NamedTuple):
    """What a change of coverage is worth. `_worth` has the formula."""

    lags: Floats  # for each period: the targets by which it was behind at the start
    pull: float  # the weight that a period gains for each of them
    gains: Ints  # the targets that each period has gained since
    is_levelling: bool  # then no other block is at work, and the gains make up for the lags
    temperature: float
    noise: Floats  # Gumbel's, of which each step takes a stretch from a random place on
    changes: Ints  # room for a step to work in


@entry_kernel
def fill(discs: Discs, shifts: Shifts, covered: Ints) -> None:
    """Enter the shifts, where nobody is active yet."""
    for sensor in range(len(shifts.active)):
        for shift in range(shifts.first[sensor], shifts.first[sensor + 1]):
            covered[shifts.periods[shift]] += _toggle(discs, shifts, sensor, shifts.periods[shift])


@entry_kernel
def anneal(
    discs: Discs, shifts: Shifts, weights: Weights, blocks: Ints, times: int, seed: np.uint64
) -> None:
    """Each row of `blocks` lists sensors, and ends in -1 if it is short."""
    for block in range(len(blocks)):
        state = seed ^ (np.uint64(blocks[block, 0]) * _INCREMENT)
        for visit in range(times * blocks.shape[1]):
            sensor = blocks[block, visit % blocks.shape[1]]
            for step in range(_TRADES + 1 if sensor >= 0 else 0):
                state = state * _MULTIPLIER + _INCREMENT
                at = int(np.int64(state >> np.uint64(40))) & NOISE_SIZE - 1
                rank = np.int64(state >> np.uint64(54)) * discs.similar.shape[1] >> 10
                other, ours, theirs, goal = discs.similar[sensor, rank], -1, -1, -1
                if step == 0:
                    ours, goal = _best_move(discs, shifts, weights, sensor, at)
                else:  # two similar sensors exchange a shift each
                    value = 0.0
                    for giver, taker in ((sensor, other), (other, sensor)):
                        ours = theirs
                        theirs, more = _best_to_hand(discs, shifts, weights, giver, taker, at)
                        value += more
                    goal = shifts.periods[theirs] if value > 0 else -1
                if goal >= 0:
                    _shift(
                        discs,
                        shifts,
                        weights.gains,
                        (sensor, ours, goal),
                        (other, theirs, shifts.periods[ours]),
                    )


@entry_kernel
def release(discs: Discs, shifts: Shifts, order: Ints, surplus: Ints) -> None:
    """Of each sensor in turn, drop the shifts that their periods can spare."""
    for sensor in order:
        for shift in range(shifts.first[sensor], shifts.first[sensor + 1]):
            period = shifts.periods[shift]
            if _loss(discs, shifts, sensor, period) <= surplus[period]:
                surplus[period] += _toggle(discs, shifts, sensor, period)


@inlined_kernel
def _worth(weights: Weights, period: int, change: int, at: int) -> float:
    """Of a change in a period's covered targets, give or take noise."""
    if weights.is_levelling:  # the fall in half the square of the shortfall
        short = weights.lags[period] - weights.gains[period]
        more = weights.pull * (max(short, 0.0) ** 2 - max(short - change, 0.0) ** 2) / 2
    else:
        more = change * min(max(weights.pull * weights.lags[period], -_MOST_PULL), _MOST_PULL)
    return float(change + more + weights.temperature * weights.noise[at + period])


@inlined_kernel
def _best_move(
    discs: Discs, shifts: Shifts, weights: Weights, sensor: int, at: int
) -> tuple[int, int]:
    """The sensor's least useful shift, and the period that needs it more, or -1."""
    changes = weights.changes
    for period in range(len(changes)):
        changes[period] = 0
    for place in range(discs.first[sensor], discs.first[sensor + 1]):
        word, mask = discs.words[place], discs.masks[place]
        for period in range(len(changes)):
            changes[period] += count_bits(mask & shifts.dark[word, period])
    goal, gain, source, loss = -1, -np.inf, -1, -np.inf
    for period in range(len(changes)):
        worth = _worth(weights, period, changes[period], at)
        if worth > gain and not shifts.active[sensor, period]:
            goal, gain = period, worth
    for shift in range(shifts.first[sensor], shifts.first[sensor + 1]):
        period = shifts.periods[shift]
        worth = _worth(weights, period, -_loss(discs, shifts, sensor, period), at)
        if worth > loss:
            source, loss = shift, worth
    return source, goal if gain + loss > 0 else -1


@inlined_kernel
def _best_to_hand(
    discs: Discs, shifts: Shifts, weights: Weights, giver: int, taker: int, at: int
) -> tuple[int, float]:
    """The shift that is best handed over, and what that is worth."""
    changes = weights.changes
    start, count = shifts.first[giver], shifts.first[giver + 1] - shifts.first[giver]
    for k in range(count):
        changes[k] = 0
    a, b = discs.first[giver], discs.first[taker]
    a_end, b_end = discs.first[giver + 1], discs.first[taker + 1]
    while a < a_end or b < b_end:  # both lists of words, merged
        has_a = a < a_end and (b == b_end or discs.words[a] <= discs.words[b])
        has_b = b < b_end and (a == a_end or discs.words[b] <= discs.words[a])
        word = discs.words[a if has_a else b]
        given, taken = discs.masks[a] if has_a else ZERO, discs.masks[b] if has_b else ZERO
        for k in range(count):
            period = shifts.periods[start + k]
            changes[k] += count_bits(taken & shifts.dark[word, period])
            changes[k] -= count_bits(given & ~taken & shifts.single[word, period])
        a, b = a + has_a, b + has_b
    best, most = -1, -np.inf
    for k in range(count):
        period = shifts.periods[start + k]
        value = _worth(weights, period, changes[k], at)
        if value > most and not shifts.active[taker, period]:
            best, most = start + k, value
    return best, most


@inlined_kernel
def _loss(discs: Discs, shifts: Shifts, sensor: int, period: int) -> int:
    """The targets that an active sensor alone covers."""
    loss = 0
    for place in range(discs.first[sensor], discs.first[sensor + 1]):
        loss += count_bits(discs.masks[place] & shifts.single[discs.words[place], period])
    return loss


@kernel
def _shift(discs: Discs, shifts: Shifts, gains: Ints, *moves: tuple[int, int, int]) -> None:
    """Each move is a sensor, its shift or -1, and the period that this goes to."""
    for sensor, shift, goal in moves:
        for period in (shifts.periods[shift], goal):
            if shift >= 0:
                gains[period] += _toggle(discs, shifts, sensor, period)
                shifts.periods[shift] = goal


@inlined_kernel
def _toggle(discs: Discs, shifts: Shifts, sensor: int, period: int) -> int:
    """Wake a sensor or put it to sleep. Gives the change in the targets that are covered."""
    was_active, change = shifts.active[sensor, period], 0
    shifts.active[sensor, period] = not was_active
    for place in range(discs.first[sensor], discs.first[sensor + 1]):
        word = discs.words[place]
        _, dark, single = add_to_counts(shifts.depth[word, period], discs.masks[place], was_active)
        change += count_bits(shifts.dark[word, period]) - count_bits(dark)
        shifts.dark[word, period], shifts.single[word, period] = dark, single
    return change
