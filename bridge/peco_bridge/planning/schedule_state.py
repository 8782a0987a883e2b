"""The arrays that the annealer works on, and the one step that changes who is active.

A set of targets or nodes is a row of 64-bit words, so one instruction handles 64 of them: member k
is bit k % 64 of word k // 64. The node after the last sensor is the sink. It covers nothing and is
always active, so it also stands for "nobody".
"""

from typing import Any, NamedTuple

import numpy as np

from peco_bridge.arrays import Floats, Ints, Words
from peco_bridge.compiled import inlined_kernel
from peco_bridge.geometry.words import ONE, WORD_BITS, ZERO, add_to_counts, count_bits

_WORD_SHIFT = 6
# The marks of a target: one sensor below the level, exactly at it, and one above it.
SHORT, CRITICAL, BACKED = MARKS = range(3)


class Network(NamedTuple):
    """A task, packed. It never changes."""

    masks: Words  # node × word: the targets that it covers
    first_word: Ints  # node k's mask is not 0 in words[first_word[k] : first_word[k + 1]]
    words: Ints
    sizes: Ints  # for each node, how many targets it covers
    similar: Ints  # sensor × rank: those that it may swap with, the most similar first
    links: Words  # node × word: the nodes that it hears; unused without a sink
    has_sink: bool
    needed: int  # the score at which a period holds
    failure: float  # the probability that an active sensor fails
    safety_z: float  # the standard normal quantile of the share of periods that must hold
    risk: float  # the share of the active sensors that fails in a bad period


class State(NamedTuple):
    """Who is active when: a plan in the making, whose periods need not hold yet.

    `toggle` keeps `active`, `excess`, `marks` and `covered` in step, and `scoring.rescore` brings
    `stranded` and `score` up to date. Between two moves, all agree with the list of shifts.
    """

    first_shift: Ints  # sensor k has the shifts from first_shift[k] up to first_shift[k + 1]
    shift_sensor: Ints  # for each shift, whose it is
    shift_period: Ints  # and when, or -1 once it is released. No sensor serves twice in a period
    active: Words  # period × word: the active nodes
    excess: Words  # period × word × digit: each target's active sensors less the level
    marks: Words  # period × word × mark: the targets whose excess is -1, 0 and 1
    covered: Ints  # for each period, the targets whose excess is not negative
    stranded: Ints  # how many of those need a sensor that is cut off from the sink
    score: Floats  # covered, less stranded and the slack for failures
    short: Ints  # scratch for the sorted list of the periods that do not hold
    walk: Ints  # row × node: scratch for the walk from the sink, by `cut_vertices.explore`
    losses: Floats  # row × node: scratch for scoring.py


@inlined_kernel
def is_active(active: Words, period: int, node: int) -> Any:
    return (active[period, node >> _WORD_SHIFT] >> np.uint64(node & WORD_BITS - 1)) & ONE != ZERO


@inlined_kernel
def toggle(net: Network, state: State, period: int, sensor: int) -> None:
    """Wake a sensor that sleeps in a period, or the reverse: add 1 to its targets, or take 1."""
    was_active = is_active(state.active, period, sensor)
    state.active[period, sensor >> _WORD_SHIFT] ^= ONE << np.uint64(sensor & WORD_BITS - 1)
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        excess, marks = state.excess[period, word], state.marks[period, word]
        was_negative = excess[-1]
        marks[SHORT], marks[CRITICAL], marks[BACKED] = add_to_counts(
            excess, net.masks[sensor, word], was_active
        )
        state.covered[period] += count_bits(was_negative) - count_bits(excess[-1])
