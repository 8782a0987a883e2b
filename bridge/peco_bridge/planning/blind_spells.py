"""A limit on blind spells. The search goes on, and each stretch over the limit costs a target."""

from dataclasses import replace

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Flags, Ints
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.order import longest_spell_of
from peco_bridge.planning.packing import state_of, table_of
from peco_bridge.planning.planner import repeats_for, table_from
from peco_bridge.planning.schedule_state import State
from peco_bridge.planning.stretches import Spells, with_excess
from peco_bridge.planning.task import Plan, Task
from peco_bridge.planning.whole import WholeSearch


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

    def _resized(self, table: Flags, periods: int, shifts: Ints) -> Flags:
        """The order matters here, and a tight limit needs shifts that are evenly spaced."""
        if len(table) == 0:
            served = np.arange(periods + 1)[:, None] * np.minimum(shifts / periods, 1)
            table = np.diff(np.floor(served + self._random.random(len(shifts))), axis=0) > 0
        last = table[-self._limit - 1 :]
        more = last[np.arange(max(periods - len(table), 0)) % len(last)]
        return super()._resized(np.vstack([table[:periods], more]), periods, shifts)

    def _all_hold(self, state: State) -> bool:
        holds = super()._all_hold(state) and not state.stranded.any()
        return holds and _is_within_limit(self._spells(state))

    def _spells(self, state: State) -> Spells:
        in_reach = np.bitwise_or.reduce(self.net.masks)
        level, every = self._task.level, slice(None)
        dark = in_reach & with_excess(state, every, every, -level)
        scratch = np.zeros(self._limit + 1, np.uint64)
        return Spells(dark, in_reach, level, self._limit, self.is_ring, scratch)


def _is_within_limit(spells: Spells) -> bool:
    dark = spells.dark
    if spells.is_ring:
        dark = dark[np.arange(len(dark) + spells.limit) % len(dark)]
    length = 1  # of the stretches for which `dark` stands, which doubles
    while length <= spells.limit and len(dark):
        step = min(length, spells.limit + 1 - length)
        dark, length = dark[step:] & dark[:-step], length + step
    return not dark.any()
