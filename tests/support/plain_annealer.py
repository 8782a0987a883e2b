"""The annealer's inner loop in plain Python. Read this before planning/kernel.py.

A test holds the kernel to the same moves from the same draws.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from peco_bridge.arrays import Floats, Ints
from peco_bridge.planning.kernel import AIMED, SWAPS_IN_4
from peco_bridge.planning.task import Task


class Annealer:
    """`shifts` holds a (sensor, period) for each shift, sorted by sensor."""

    def __init__(
        self, task: Task, similar: Ints, risk: float, periods: int, shifts: list[tuple[int, int]]
    ) -> None:
        self.task, self.similar, self.risk = task, similar, risk
        self.periods, self.shifts = periods, shifts
        self._covers = task.covers.toarray()
        self._links = None if task.links is None else task.links.toarray()

    def anneal(self, draws: Iterable[Sequence[int]], temperature: float, worth: float) -> None:
        def cost(scores: Iterable[float]) -> float:
            margins = [score - self.task.needed for score in scores]
            return sum(-margin if margin < 0 else -margin * worth for margin in margins)

        for draw in draws:
            every = list(range(self.periods))
            short = [t for t in every if self.score(self.active(t)) < self.task.needed]
            if not short:
                return
            moves = self._proposal(short if draw[1] & AIMED else every, draw)
            if not moves:
                continue
            changed = [moves[0][1], self.shifts[moves[0][0]][1]]
            proposed = list(self.shifts)
            for shift, period in moves:
                proposed[shift] = (self.shifts[shift][0], period)
            old = [self.active(period) for period in changed]
            new = [{sensor for sensor, t in proposed if t == period} for period in changed]
            allowed = cost(map(self.score, old)) - temperature * math.log((draw[3] + 0.5) / 2**32)
            if cost(map(self._forecast, old, new)) <= allowed >= cost(map(self.score, new)):
                self.shifts = proposed

    def active(self, period: int) -> set[int]:
        return {sensor for sensor, t in self.shifts if t == period}

    def score(self, active: set[int]) -> float:
        """The targets covered by sensors that reach the sink, less the slack for failures."""
        joined = self._joined(active)
        covered = self._covered(joined)
        if self.task.expect_failures == 0:
            return covered
        return covered - self._slack(np.array([self._loss(k, joined) for k in joined], float))

    def _proposal(self, goals: list[int], draw: Sequence[int]) -> list[tuple[int, int]]:
        """Each shift to move and its new period; nothing if a sensor would serve twice in one."""
        shift = draw[0] * len(self.shifts) >> 32
        sensor, source = self.shifts[shift]
        goal = goals[draw[2] * len(goals) >> 32]
        if sensor in self.active(goal):
            return []
        if draw[1] % 4 < SWAPS_IN_4:
            first_rank = draw[1] * self.similar.shape[1] >> 32
            for partner in np.roll(self.similar[sensor], -first_rank).tolist():
                if partner in self.active(goal) - self.active(source):
                    return [(shift, goal), (self.shifts.index((partner, goal)), source)]
        return [(shift, goal)]

    def _forecast(self, old: set[int], new: set[int]) -> float:
        """Optimistic: all are joined to the sink, and a target without a spare is at risk."""

        def safe(active: set[int]) -> float:
            critical = np.count_nonzero(self._depth(active) == self.task.level)
            return self._covered(active) - self.risk * int(critical)

        stranded = self._covered(old) - self._covered(self._joined(old))
        return self.score(old) + stranded + safe(new) - safe(old)

    def _loss(self, sensor: int, joined: set[int]) -> float:
        """The targets that go with a sensor: its own, and those of the sensors that it relays."""
        spares = self._depth(joined)[self._covers[sensor]] - self.task.level
        own = (spares == 0).sum() + (spares == 1).sum() * self.risk / 2
        cut_off = joined - {sensor} - self._joined(joined - {sensor})
        return float(own + self._covers[sorted(cut_off)].sum())

    def _slack(self, losses: Floats) -> float:
        if not losses.any():
            return 0.0
        p, z = self.task.expect_failures, self.task.safety_z
        mean = p * losses.sum()
        variance = p * (1 - p) * (losses**2).sum()
        third_cumulant = p * (1 - p) * (1 - 2 * p) * (losses**3).sum()
        skew = third_cumulant / variance
        return float(mean + z * math.sqrt(variance) + (z**2 - 1) / 6 * skew)

    def _joined(self, active: set[int]) -> set[int]:
        if self._links is None:
            return active
        joined: set[int] = set()
        frontier = {self.task.sensors}
        while frontier:
            frontier = {k for k in active - joined if self._links[k, sorted(frontier)].any()}
            joined |= frontier
        return joined

    def _depth(self, active: set[int]) -> Ints:
        depth: Ints = self._covers[sorted(active)].sum(axis=0)
        return depth

    def _covered(self, active: set[int]) -> int:
        return int(np.count_nonzero(self._depth(active) >= self.task.level))
