"""Kernels that count the stretches of periods in which a target is dark for longer than a limit."""

from typing import Any, NamedTuple

import numpy as np

from peco_bridge.arrays import Words
from peco_bridge.compiled import inlined_kernel, kernel
from peco_bridge.geometry.words import ZERO, count_bits
from peco_bridge.planning.schedule_state import Network, State


class Spells(NamedTuple):
    dark: Words  # period × word: the targets in some sensor's range that no active one covers
    in_reach: Words
    level: int
    limit: int
    is_ring: bool  # the table will be repeated, so its first period follows its last
    scratch: Words


@inlined_kernel
def long_stretches(
    dark: Words,
    period: int,
    word: int,
    targets: np.uint64,
    limit: int,
    is_ring: bool,
    scratch: Words,
) -> int:
    """How many stretches through a period are too long, if these targets of a word are dark in it.

    dark: period × word. is_ring: the first period follows the last. room: for `limit` + 1 words.
    """
    periods, before, found = len(dark), 0, 0
    scratch[0] = targets
    while before < limit and scratch[before] != ZERO and (is_ring or before < period):
        scratch[before + 1] = scratch[before] & dark[(period - before - 1) % periods, word]
        before += 1
    after = 0
    while targets != ZERO and after <= limit:
        if limit - after <= before:
            found += count_bits(targets & scratch[limit - after])
        after += 1
        goes_on = is_ring or period + after < periods
        targets = targets & dark[(period + after) % periods, word] if goes_on else ZERO
    return found


@inlined_kernel
def ended(net: Network, spells: Spells, sensor: int, period: int) -> int:
    """The stretches that a sensor would end by waking."""
    dark, _, _, limit, is_ring, scratch = spells
    found = 0
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        lit = net.masks[sensor, word] & dark[period, word]
        found += long_stretches(dark, period, word, lit, limit, is_ring, scratch)
    return found


@kernel
def begun(net: Network, state: State, spells: Spells, sensor: int, other: int, period: int) -> int:
    """The stretches that would begin if a sensor slept, and another woke in its place."""
    dark, _, level, limit, is_ring, scratch = spells
    found = 0
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        own = net.masks[sensor, word] & ~net.masks[other, word]
        alone = own & with_excess(state, period, word, 1 - level)
        found += long_stretches(dark, period, word, alone, limit, is_ring, scratch)
    return found


@kernel
def darken(net: Network, state: State, spells: Spells, sensor: int, period: int) -> None:
    """Bring `dark` up to date for a sensor's targets."""
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        uncovered = with_excess(state, period, word, -spells.level)
        spells.dark[period, word] = uncovered & spells.in_reach[word]


@inlined_kernel
def with_excess(state: State, period: int | slice, word: int | slice, excess: int) -> Any:
    """The targets that have this excess. Only plain Python may pass slices."""
    found: Any = ~ZERO
    for digit in range(state.excess.shape[2]):
        found &= state.excess[period, word, digit] ^ (ZERO if excess >> digit & 1 else ~ZERO)
    return found
