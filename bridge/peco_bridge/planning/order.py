"""Put a plan's periods in an order whose longest blind spell is short. It costs no life.

A spell is too long where one target is dark in all of `limit` + 1 periods in a row. Annealing swaps
periods until no such stretch is left, and the limit is then lowered.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from peco_bridge.arrays import Flags, Ints, Words
from peco_bridge.compiled import entry_kernel, inlined_kernel
from peco_bridge.geometry import bitsets
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.stretches import long_stretches
from peco_bridge.planning.task import Task
from peco_bridge.solver.annealing import allowed_rise

_MOST_TARGETS = 8192  # of those that are dark most often. The others seldom have the longest spell
_TARGETS_AT_ONCE = 1 << 16
_TRIES = 16  # swaps, for each period of a stretch that is too long
_TEMPERATURE = 0.3  # in stretches: a swap that adds one is taken once in 28
# Work is counted in words, so that a seed gives the same order on every machine.
_WORK_A_PERIOD, _MOST_PERIODS = 400_000, 2000  # for one limit, at an effort of 1
_WORK_A_CALL = 5_000_000  # a few milliseconds


def with_short_blind_spells(
    task: Task,
    periods: list[list[int]],
    clock: Clock,
    seed: int = 0,
    effort: float = 1.0,
    past: Sequence[Sequence[int]] = (),
) -> list[list[int]]:
    """`past` are periods that have gone before, whose spells go on."""
    kinds: dict[tuple[int, ...], int] = {}
    order = np.array([kinds.setdefault(tuple(p), len(kinds)) for p in (*past, *periods)], np.int64)
    if len(periods) < 2:
        return periods
    is_dark = _darkest(task, list(kinds), np.bincount(order))
    dark_periods = np.bincount(order) @ is_dark
    # A target that is never covered has its spell in any order, and must not hide the others.
    is_covered = dark_periods < len(order)
    is_dark, dark_periods = is_dark[:, is_covered], dark_periods[is_covered]
    # c covered periods part a target's dark ones into c + 1 spells at most.
    least = int(np.ceil(dark_periods / (len(order) - dark_periods + 1)).max(initial=0))
    longest = _longest_spell(is_dark[order], len(past))
    work = int(effort * _WORK_A_PERIOD * min(len(periods), _MOST_PERIODS))
    random = np.random.Generator(np.random.PCG64(seed))
    while least < longest:
        limit = (least + longest) // 2
        dark, tried = bitsets.pack(is_dark[:, dark_periods > limit])[order], order.copy()
        for _ in range(1 + work // _WORK_A_CALL):
            fits = _anneal(dark, tried, len(past), limit, int(random.integers(2**31)))
            if fits or clock.must_stop():
                break
        if (reached := _longest_spell(is_dark[tried], len(past))) < longest:
            order, longest = tried, reached
        least = least if reached <= limit else limit + 1
    by_kind = list(kinds)
    return [list(by_kind[kind]) for kind in order[len(past) :]]


def longest_spell_of(task: Task, periods: list[list[int]]) -> int:
    in_reach = np.bincount(task.covers.indices, minlength=task.targets) > 0
    return _longest_spell(_dark_in(task, in_reach, active) for active in periods)


def _longest_spell(is_dark: Iterable[Flags], first: int = 0) -> int:
    """Each period has a flag for each target. Spells that ended before `first` do not count."""
    spell, longest = np.zeros(1, np.int32), 0
    for period, row in enumerate(is_dark):
        spell = (spell + 1) * row
        if period >= first:
            longest = max(longest, int(spell.max(initial=0)))
    return longest


def _dark_in(task: Task, in_reach: Flags, active: Sequence[int]) -> Flags:
    is_dark = in_reach.copy()
    is_dark[task.covers[list(active)].indices] = False
    return is_dark


def _darkest(task: Task, kinds: list[tuple[int, ...]], repeats: Ints) -> Flags:
    """Kinds of period × targets. Targets that are dark in the same periods count as one."""
    in_reach = np.bincount(task.covers.indices, minlength=task.targets) > 0
    packed = np.zeros((task.targets, -(-len(kinds) // 64)), np.uint64)
    for kind, active in enumerate(kinds):
        packed[_dark_in(task, in_reach, active), kind // 64] |= np.uint64(1 << kind % 64)
    packed = bitsets.distinct(packed)[0]
    blocks = np.split(packed, range(_TARGETS_AT_ONCE, len(packed), _TARGETS_AT_ONCE))
    counts = np.concatenate([bitsets.unpack(block, len(kinds)) @ repeats for block in blocks])
    return bitsets.unpack(packed[np.argsort(-counts, kind="stable")[:_MOST_TARGETS]], len(kinds)).T


@entry_kernel
def _anneal(dark: Words, order: Ints, fixed: int, limit: int, seed: int) -> bool:
    """Swap rows of `dark` and of `order` alike, but not the first few. True once all fits."""
    np.random.seed(seed)
    periods, words = dark.shape
    scratch = np.zeros(limit + 1, np.uint64)
    work, fitting, a = 0, 0, np.random.randint(fixed, periods)
    while work < _WORK_A_CALL + fitting * words * (limit + 1) and fitting < periods - fixed:
        a = a + 1 if a + 1 < periods else fixed
        fitting += 1
        for _ in range(_TRIES):
            work += words * (limit + 1)
            here = _stretches_at(dark, a, limit, scratch)
            if here == 0:
                break
            fitting, b = 0, np.random.randint(fixed, periods)
            work += 3 * words * (limit + 1)
            # A stretch through both periods is counted twice, but the swap does not change it.
            allowed = here + _stretches_at(dark, b, limit, scratch)
            allowed += int(allowed_rise(_TEMPERATURE, 1 - np.random.random()))
            _swap(dark, order, a, b)
            here = _stretches_at(dark, a, limit, scratch)
            if here + _stretches_at(dark, b, limit, scratch) > allowed:
                _swap(dark, order, a, b)
    return bool(fitting == periods - fixed)


@inlined_kernel
def _stretches_at(dark: Words, period: int, limit: int, scratch: Words) -> int:
    found = 0
    for word in range(dark.shape[1]):
        found += long_stretches(dark, period, word, dark[period, word], limit, False, scratch)
    return found


@inlined_kernel
def _swap(dark: Words, order: Ints, a: int, b: int) -> None:
    order[a], order[b] = order[b], order[a]
    for word in range(dark.shape[1]):
        dark[a, word], dark[b, word] = dark[b, word], dark[a, word]
