"""A task in, a plan out: the search, the proof, and lives too long to anneal whole."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Flags, Ints
from peco_bridge.errors import InputError
from peco_bridge.planning.bounds import counting_bound
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.large.search import BlockSearch
from peco_bridge.planning.proof import Proof, best_mix, is_provable
from peco_bridge.planning.search import Search
from peco_bridge.planning.task import Plan, Task
from peco_bridge.planning.whole import WholeSearch

MOST_EFFORT = 1000.0
_ANNEALED_PERIODS = 400  # a longer life repeats a shorter plan
_FEWEST_SHIFTS = 12  # that a typical sensor keeps in the shorter plan
_MOST_TABLE_BYTES = 2_000_000_000
_BEFORE_A_PROOF = 30  # a search so many times shorter gives the proof its first sets
_LAST_PERIODS = 100  # of the linear program's plan, which the annealer may rearrange


def solve(
    task: Task,
    clock: Clock,
    *,
    seed: int = 0,
    effort: float = 1.0,
    start: Sequence[Sequence[int]] = (),
    prove: bool = True,
    most_periods: int = limits.PERIODS,
    most_shifts: Ints | None = None,
) -> Plan:
    """The longest plan found, up to `most_periods`.

    effort: the search's length, to which its time is about proportional.
    start: the periods of an earlier plan to begin from. They need not hold any more.
    prove: whether to tighten the bound by column generation, where the size allows.
    most_shifts: what the bound must allow each sensor, where the task's shifts are cautious.
    """
    if not 0 < effort <= MOST_EFFORT:
        raise InputError(f"effort must be above 0 and at most {MOST_EFFORT:g}, not {effort}")
    optimistic = task if most_shifts is None else replace(task, shifts=most_shifts)
    planner = _Planner(task, clock, seed, counting_bound(optimistic), most_periods)
    reachable = max(0.0, float(planner.search.scores(task.usable[None])[0]))
    # With all active, a weak link to the sink may ask for more slack than a smaller set needs.
    may_be_links = task.expect_failures > 0 and task.links is not None
    if reachable >= task.needed or (may_be_links and _holds_unlinked(task, clock)):
        begun = table_from(start, task.sensors)
        if prove and is_provable(optimistic):
            planner.complete([], begun, effort / _BEFORE_A_PROOF)
            planner.prove(optimistic, seed, effort)
        else:
            planner.complete([], begun, effort)
    periods = [np.flatnonzero(active).tolist() for active in planner.best]
    return Plan(periods, planner.bound, 100 * reachable / task.targets, clock.stopped)


def search_for(task: Task) -> type[Search]:
    """If neither can plan the task, `WholeSearch` refuses it by naming the limit."""
    is_wanted = not WholeSearch.can_plan(task) or BlockSearch.is_better_for(task)
    return BlockSearch if is_wanted and BlockSearch.can_plan(task) else WholeSearch


class _Planner:
    """The best plan and the lowest bound so far. A period is a flag for each sensor."""

    def __init__(self, task: Task, clock: Clock, seed: int, bound: int, most_periods: int) -> None:
        if bound > limits.PERIODS:
            raise InputError(f"the network may last over {limits.PERIODS:,} periods, the limit")
        self._task, self._clock = task, clock
        self._shifts = np.where(task.usable, np.minimum(task.shifts, bound), 0)
        self._most_periods = min(most_periods, counting_bound(task))
        self.best: list[Flags] = []
        self.bound = bound
        self.search = search_for(task)(task, seed, clock)

    @property
    def _goal(self) -> int:
        return min(self.bound, self._most_periods)

    def complete(self, fixed: list[Flags], start: Flags, effort: float) -> None:
        """Add to some periods with the shifts that they leave, and keep the plan if it is best."""
        periods, repeats = list(fixed), limits.PERIODS
        while repeats > 1 and not (self._clock.must_stop() and (self.best or periods)):
            shifts = self._shifts - sum(periods, np.zeros_like(self._shifts))
            rest = replace(self._task, shifts=shifts)
            bound = min(counting_bound(rest), self._goal - len(periods))
            if bound <= 0:
                break
            repeats = max(min(repeats_for(bound, np.median(shifts[shifts > 0])), repeats // 2), 1)
            self._require_room(bound // repeats)

            def report(found: int, done: int = len(periods), repeats: int = repeats) -> None:
                self._report(done + found * repeats)

            table = self.search.longest(
                shifts // repeats, start[::repeats], bound // repeats, effort, report
            )
            periods += list(table) * repeats
            start = start[:0]
        if len(periods) > len(self.best):
            self.best = periods

    def prove(self, optimistic: Task, seed: int, effort: float) -> None:
        """Lower the bound, and then search again from the linear program's plan."""
        if len(self.best) in (0, self.bound) or self._clock.must_stop():
            return
        sets, needed = np.array(self.best), optimistic.needed
        proof = Proof(optimistic, sets, self.bound, lambda t: self.search.scores(t) >= needed)

        def report() -> None:
            self.bound = proof.bound
            self._report(0)

        proof.run(seed, effort, self._clock, report)
        report()
        if len(self.best) >= self._goal:
            return
        sets = self.search.pruned(proof.sets)
        whole = best_mix(sets, self._shifts, self._goal, self._clock)
        rounded = list(np.repeat(sets, whole, axis=0))
        self.best = max(self.best, rounded, key=len)
        if len(self.best) >= self._goal:
            return
        if self._goal <= _ANNEALED_PERIODS:
            self.complete([], np.array(self.best), effort)
        else:
            kept = (whole * (1 - _LAST_PERIODS / self._goal)).astype(np.int64)
            fixed = list(np.repeat(sets, kept, axis=0))
            self.complete(fixed, np.repeat(sets, whole - kept, axis=0), effort)

    def _report(self, lifetime: int) -> None:
        if self._clock.progress:
            self._clock.progress(max(lifetime, len(self.best)), self.bound)

    def _require_room(self, periods: int) -> None:
        table_bytes = periods * (25 * self._task.sensors + 2 * self._task.targets)
        limits.require_at_most(table_bytes, _MOST_TABLE_BYTES, "bytes for the planner's tables")


def repeats_for(periods: int, typical_shifts: float) -> int:
    """How often a shorter plan is repeated, to make one of so many periods."""
    most = int(typical_shifts) // _FEWEST_SHIFTS
    return max(min(math.ceil(periods / _ANNEALED_PERIODS), most), 1)


def _holds_unlinked(task: Task, clock: Clock) -> bool:
    search = WholeSearch(replace(task, links=None), 0, clock)
    return bool(search.scores(task.usable[None])[0] >= task.needed)


def table_from(periods: Sequence[Sequence[int]], sensors: int) -> Flags:
    table = np.zeros((len(periods), sensors), bool)
    for row, active in zip(table, periods, strict=True):
        if not all(0 <= sensor < sensors for sensor in active):
            raise InputError(f"the earlier plan names a sensor that is not among the {sensors}")
        row[list(active)] = True
    return table
