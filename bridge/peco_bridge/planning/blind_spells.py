"""A limit on blind spells. The search goes on, and each stretch over the limit costs a target."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Flags, Ints, Words
from peco_bridge.compiled import entry_kernel, inlined_kernel, kernel
from peco_bridge.geometry.words import ZERO
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.kernel import ACCEPTANCE, cost_of, forecast, list_short, propose, try_move
from peco_bridge.planning.order import long_stretches, longest_spell_of
from peco_bridge.planning.packing import state_of, table_of
from peco_bridge.planning.planner import repeats_for, table_from
from peco_bridge.planning.schedule_state import Network, State, toggle
from peco_bridge.planning.scoring import rescore
from peco_bridge.planning.task import Plan, Task
from peco_bridge.planning.whole import WholeSearch


class _Spells(NamedTuple):
    dark: Words  # period × word: the targets in some sensor's range that no active one covers
    in_reach: Words
    level: int
    limit: int
    is_ring: bool  # the table will be repeated, so its first period follows its last
    scratch: Words


def with_blind_limit(
    task: Task, most_shifts: Ints, plan: Plan, limit: int, clock: Clock, seed: int, effort: float
) -> Plan:
    """The longest plan found in which no target is dark for more than `limit` periods in a row."""
    bound = min(plan.bound, blind_bound(replace(task, shifts=most_shifts), limit))
    if longest_spell_of(task, plan.periods) <= limit:
        return replace(plan, bound=bound)
    start = table_from(plan.periods, task.sensors)
    search = _BlindLimitSearch(task, seed, clock, limit)
    best = search.holding(state_of(task, search.net, start))
    goal = min(plan.lifetime, blind_bound(task, limit))
    if len(best) < goal:
        shifts = np.where(task.usable, np.minimum(task.shifts, goal), 0)
        supply = shifts @ task.covers
        repeats = repeats_for(goal, min(np.median(shifts[shifts > 0]), supply[supply > 0].min()))
        search.is_ring = repeats > 1

        def report(found: int) -> None:
            if clock.progress:
                clock.progress(max(len(best), found * repeats), bound)

        table = search.longest(shifts // repeats, start[:0], goal // repeats, effort, report)
        best = max(best, np.tile(table, (repeats, 1)), key=len)
    periods = [np.flatnonzero(active).tolist() for active in best]
    return replace(plan, periods=periods, bound=bound, stopped=clock.stopped)


def blind_bound(task: Task, limit: int) -> int:
    """A target that is covered in c periods has c + 1 spells at most."""
    supply = np.where(task.usable, task.shifts, 0) @ task.covers
    least = int(supply[np.unique(task.covers.indices)].min())
    return min(least + (least + 1) * limit, limits.PERIODS + 1)


class _BlindLimitSearch(WholeSearch):
    def __init__(self, task: Task, seed: int, clock: Clock, limit: int) -> None:
        super().__init__(task, seed, clock)
        self._limit, self.is_ring, self._tries_unlinked = limit, False, False

    def holding(self, state: State) -> Flags:
        """The longest row of periods that hold, and in which no spell is too long."""
        spells, table = self._spells(state), table_of(state)
        holds = (state.score >= self._task.needed) & (state.stranded == 0)
        if self.is_ring:
            return table if holds.all() and _is_within_limit(spells) else table[:0]
        first, best, dark_from = 0, table[:0], np.zeros(8 * spells.dark[:1].nbytes, np.int64)
        for period, dark in enumerate(spells.dark):
            dark_from[np.unpackbits(dark.view(np.uint8)) == 0] = period + 1
            if not holds[period]:
                first = period + 1
            elif period - dark_from.min() >= self._limit:
                first = max(first, period + 1 - self._limit)
            best = max(best, table[first : period + 1], key=len)
        return best

    def pruned(self, table: Flags) -> Flags:
        while len(table):
            state = state_of(self._task, self.net, table)
            shifts = self._random.permutation(len(state.shift_sensor))
            _release(self.net, state, self._spells(state), shifts)
            table = table_of(state)
            if self._task.links is None or (state.shift_period >= 0).all():
                break
        return table

    def _resized(self, table: Flags, periods: int, shifts: Ints) -> Flags:
        """The order matters here, and a tight limit needs shifts that are evenly spaced."""
        if len(table) == 0:
            served = np.arange(periods + 1)[:, None] * np.minimum(shifts / periods, 1)
            table = np.diff(np.floor(served + self._random.random(len(shifts))), axis=0) > 0
        last = table[-self._limit - 1 :]
        more = last[np.arange(max(periods - len(table), 0)) % len(last)]
        return super()._resized(np.vstack([table[:periods], more]), periods, shifts)

    def _try_moves(self, state: State, draws: Any, temperature: float, surplus_worth: float) -> int:
        return _anneal(self.net, state, self._spells(state), draws, temperature, surplus_worth)

    def _all_hold(self, state: State) -> bool:
        holds = super()._all_hold(state) and not state.stranded.any()
        return holds and _is_within_limit(self._spells(state))

    def _spells(self, state: State) -> _Spells:
        in_reach = np.bitwise_or.reduce(self.net.masks)
        dark, level = np.tile(in_reach, (len(state.score), 1)), self._task.level
        for digit in range(state.excess.shape[2]):
            dark &= state.excess[:, :, digit] ^ (ZERO if -level >> digit & 1 else ~ZERO)
        scratch = np.zeros(self._limit + 1, np.uint64)
        return _Spells(dark, in_reach, level, self._limit, self.is_ring, scratch)


def _is_within_limit(spells: _Spells) -> bool:
    dark = spells.dark
    if spells.is_ring:
        dark = dark[np.arange(len(dark) + spells.limit) % len(dark)]
    length = 1  # of the stretches for which `dark` stands, which doubles
    while length <= spells.limit and len(dark):
        step = min(length, spells.limit + 1 - length)
        dark, length = dark[step:] & dark[:-step], length + step
    return not dark.any()


@entry_kernel
def _anneal(
    net: Network,
    state: State,
    spells: _Spells,
    draws: Any,
    temperature: float,
    surplus_worth: float,
) -> int:
    """As `kernel.anneal`, but that a move may also pay by ending stretches."""
    short_periods, scored = list_short(net, state), 0
    for step in range(len(draws)):
        shift, partner, b = propose(net, state, draws[step], short_periods)
        if b < 0:
            continue
        sensor, a = state.shift_sensor[shift], state.shift_period[shift]
        allowed = cost_of(net.needed - state.score[a], net.needed - state.score[b], surplus_worth)
        allowed -= temperature * math.log((draws[step, ACCEPTANCE] + 0.5) / 2.0**32)
        allowed += _ended(net, spells, sensor, b) + _ended(net, spells, partner, a)
        least = forecast(net, state, sensor, partner, a, b, surplus_worth)
        if least > allowed:
            continue
        allowed -= _begun(net, state, spells, sensor, partner, a)
        allowed -= _begun(net, state, spells, partner, sensor, b)
        if least > allowed:
            continue
        scored += 1
        if try_move(net, state, shift, partner, b, allowed, surplus_worth):
            for node in (sensor, partner):
                for period in (a, b):
                    _darken(net, state, spells, node, period)
            short_periods = list_short(net, state)
    return scored


@entry_kernel
def _release(net: Network, state: State, spells: _Spells, shifts: Ints) -> None:
    """As `kernel.release`, but a shift also stays if it ends a spell, or joins one that does."""
    for shift in shifts:
        sensor, period = state.shift_sensor[shift], state.shift_period[shift]
        if _begun(net, state, spells, sensor, len(net.sizes) - 1, period) == 0:
            toggle(net, state, period, sensor)
            rescore(net, state, period)
            if state.score[period] >= net.needed and state.stranded[period] == 0:
                state.shift_period[shift] = -1
                _darken(net, state, spells, sensor, period)
            else:
                toggle(net, state, period, sensor)


@inlined_kernel
def _ended(net: Network, spells: _Spells, sensor: int, period: int) -> int:
    """The stretches that a sensor would end by waking."""
    dark, _, _, limit, is_ring, scratch = spells
    found = 0
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        lit = net.masks[sensor, word] & dark[period, word]
        found += long_stretches(dark, period, word, lit, limit, is_ring, scratch)
    return found


@kernel
def _begun(
    net: Network, state: State, spells: _Spells, sensor: int, other: int, period: int
) -> int:
    """The stretches that would begin if a sensor slept, and another woke in its place."""
    dark, _, level, limit, is_ring, scratch = spells
    found = 0
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        own = net.masks[sensor, word] & ~net.masks[other, word]
        alone = own & _with_excess(state, period, word, 1 - level)
        found += long_stretches(dark, period, word, alone, limit, is_ring, scratch)
    return found


@kernel
def _darken(net: Network, state: State, spells: _Spells, sensor: int, period: int) -> None:
    """Bring `dark` up to date for a sensor's targets."""
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        uncovered = _with_excess(state, period, word, -spells.level)
        spells.dark[period, word] = uncovered & spells.in_reach[word]


@inlined_kernel
def _with_excess(state: State, period: int, word: int, excess: int) -> Any:
    found = ~ZERO
    for digit in range(state.excess.shape[2]):
        found &= state.excess[period, word, digit] ^ (ZERO if excess >> digit & 1 else ~ZERO)
    return found
