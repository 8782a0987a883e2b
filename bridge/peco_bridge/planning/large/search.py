"""Fix a lifetime, cover as much as can be over all its periods, and move it to the target."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.large import kernel
from peco_bridge.planning.large.layout import discs_of, phases_of, shifts_of
from peco_bridge.planning.search import Report, Search, with_shifts
from peco_bridge.planning.task import Task
from peco_bridge.planning.whole import WholeSearch
from peco_bridge.solver.annealing import temperature_at
from peco_bridge.system import usable_cores

_FEWEST_SENSORS = 500  # with fewer, the periods differ too much for their sum to be a good guide
_MOST_DEPTH = 40  # sensors over a target. A denser network lives long, and a pass grows with that
_FEWEST_SPARE = 100  # targets that a period may miss. With fewer, each one of them matters
# Work is counted in rounds over all blocks, so a seed gives the same plan on any number of cores.
# The values were tuned at the paper's density. Others give other plans, and none makes one wrong.
_PASSES = 8  # of a block in a round, which is long enough to be worth handing to a thread
_ROUNDS, _ROUGH_ROUNDS, _SETTLING_ROUNDS = 24, 3, 2  # the first at an effort of 1
_LEVELLING_STEPS = 4  # in which the pull rises
_HOT, _WARM, _COLD, _FROZEN = 1.6, 0.5, 0.3, 0.02  # in targets
_TARGETS_A_DISC = 80  # where a sensor covers more, so does a move, and the temperatures rise
_PULL = 4  # the weight that a period would gain if it covered nothing
_FIRM_PULL = 1.0  # and what it gains for each target, once the periods are to be level
_FIRST_SHARE = 0.93  # of the bound
_POLISH = 1.025  # a full cooling gives about so many times the periods of a rough one
_BEYOND = 2  # targets that levelling aims above the need, so that the last one still pulls
_NEAR_MISS = 0.3  # in periods: a life is tried if the rule of thumb misses it by less
_MOST_TRIES = 12
_MOST_STRANDED = 0.01  # of the targets, over the periods. With more, relays have to be planned


class BlockSearch(Search):
    """It anneals blocks of sensors side by side, and then makes the periods level."""

    def __init__(self, task: Task, seed: int, clock: Clock) -> None:
        super().__init__(task, seed, clock)
        self._discs = discs_of(task)
        self._phases = phases_of(task, self._discs)
        self._scale = max(1.0, task.covers.nnz / task.sensors / _TARGETS_A_DISC)

    @staticmethod
    def can_plan(task: Task) -> bool:
        return task.level == 1 and task.expect_failures == 0 and task.covers.nnz > 0

    @staticmethod
    def is_better_for(task: Task) -> bool:
        """Whether it should take a task that `WholeSearch` can plan too."""
        is_wide = task.sensors >= _FEWEST_SENSORS and task.covers.nnz <= _MOST_DEPTH * task.targets
        return is_wide and task.covered_by(task.usable) - task.needed >= _FEWEST_SPARE

    def scores(self, table: Flags) -> Floats:
        covered: Floats = shifts_of(self._task, self._discs, table)[1] - self._stranded(table)
        return covered

    def _stranded(self, table: Flags) -> Floats:
        """For each period: the targets that only sensors without a way to the sink cover."""
        stranded, task = np.zeros(len(table)), self._task
        for period, active in enumerate(table if task.links is not None else ()):
            assert task.links is not None
            nodes = np.append(np.flatnonzero(active), task.sensors)
            pieces = connected_components(task.links[nodes][:, nodes], connection="strong")[1]
            if len(lost := nodes[pieces != pieces[-1]]):
                is_stranded = np.zeros(task.targets, bool)
                is_stranded[task.covers[lost].indices] = True
                is_stranded[task.covers[nodes[pieces == pieces[-1]][:-1]].indices] = False
                stranded[period] = np.count_nonzero(is_stranded)
        return stranded

    def longest(
        self, shifts: Ints, start: Flags, bound: int, effort: float, report: Report
    ) -> Flags:
        best = start[:0]
        with ThreadPoolExecutor(usable_cores()) as self._threads:
            for table, covered, scores in self._tries(shifts, start, bound, effort):
                if (covered - scores).mean() > _MOST_STRANDED * self._task.targets:
                    self._task.require_to_fit_whole("a plan that needs relays")
                    search = WholeSearch(self._task, self._seed, self._clock)
                    return search.longest(shifts, table, bound, effort, report)
                best = max(best, table[scores >= self._task.needed], key=len)
                report(len(best))
                if len(best) == bound or (len(best) and self._clock.must_stop()):
                    break
        return self.pruned(best) if len(best) else best

    def _tries(
        self, shifts: Ints, table: Flags, bound: int, effort: float
    ) -> Iterator[tuple[Flags, Ints, Floats]]:
        """Each is a table, with what its periods cover and deliver."""
        periods = min(len(table), bound) or math.ceil(_FIRST_SHARE * bound)
        hottest = _WARM if len(table) else _HOT
        for rounds, gain in ((_ROUGH_ROUNDS, _POLISH), (math.ceil(_ROUNDS * effort), 1)):
            table, covered, scores = self._cooled(
                self._resized(table, periods, shifts), hottest, rounds
            )
            yield table, covered, scores
            periods = min(max(math.floor(gain * self._periods_for(scores)), 1), bound)
        holds, fails = len(table) if scores.min() >= self._task.needed else 0, bound + 1
        for _ in range(_MOST_TRIES + bound.bit_length()):
            guess = math.floor(self._periods_for(scores) + _NEAR_MISS)
            if holds + 1 >= fails or guess <= holds == len(table):
                return
            if holds == 0 and fails < bound // 2:  # the mean is no guide to the worst period here
                guess = min(guess, fails // 2)
            periods = min(max(guess, holds + 1), fails - 1)
            table = self._resized(table, periods, shifts)
            table, covered, scores = self._cooled(table, _WARM, _SETTLING_ROUNDS)
            yield table, covered, scores
            holds, fails = (
                (periods, fails) if scores.min() >= self._task.needed else (holds, periods)
            )

    def _periods_for(self, scores: Floats) -> float:
        """The life whose periods would just hold on average, by a rule of thumb.

        One per cent more periods cost one per cent of the coverage while the discs lie apart, and
        near full coverage about three per cent of what is missing.
        """
        mean, targets = max(float(scores.mean()), 1), self._task.targets
        change = (mean - self._task.needed) / min(
            mean, 3 * (targets - min(mean, self._task.needed)) + 1
        )
        return len(scores) * min(max(1 + change, 0.5), 2)

    def _cooled(self, table: Flags, hottest: float, rounds: int) -> tuple[Flags, Ints, Floats]:
        """A stop goes straight to the end, where the periods are made level."""
        shifts, covered = shifts_of(self._task, self._discs, table)
        noise = self._random.gumbel(size=kernel.NOISE_SIZE + len(table)).round(6)
        stranded, pull = np.zeros(len(table)), _PULL / self._task.targets

        def anneal(parts: list[Ints], pull: float, temperature: float, is_alone: bool) -> None:
            scores, seed = covered - stranded, np.uint64(self._random.bit_generator.random_raw())
            lags = (self._task.needed + _BEYOND if is_alone else scores.mean()) - scores
            passes, scaled = _PASSES // 4 if is_alone else _PASSES, self._scale * temperature

            def gains_of(blocks: Ints) -> Ints:
                gains, scratch = np.zeros((2, len(table)), np.int64)
                weights = kernel.Weights(lags, pull, gains, is_alone, scaled, noise, scratch)
                kernel.anneal(self._discs, shifts, weights, blocks, passes, seed)
                return gains

            others = self._threads.map(gains_of, parts[1:])
            covered[:] += sum(others, gains_of(parts[0]))

        for done in range(rounds):
            temperature = temperature_at((done + 1) / rounds, hottest, _COLD)
            for blocks in self._phases if not self._clock.must_stop() else ():
                parts = np.array_split(blocks, min(usable_cores(), len(blocks)))
                anneal(parts, pull, temperature, is_alone=False)
        firm_pulls = _FIRM_PULL / self._scale * np.geomspace(0.01, 1, _LEVELLING_STEPS).round(9)
        for firm in [*firm_pulls, *firm_pulls[-1:].repeat(_LEVELLING_STEPS - 1)]:
            stranded[:] = self._stranded(shifts.active.T)
            scores = covered - stranded
            if not scores.min() < self._task.needed < scores.mean():
                break  # all hold, or they cannot
            anneal([np.vstack(self._phases)], firm, _FROZEN, is_alone=True)
        return shifts.active.T.copy(), covered, covered - self._stranded(shifts.active.T)

    def _resized(self, table: Flags, periods: int, shifts: Ints) -> Flags:
        """New periods begin empty. Only the sensors that then have too many or too few change."""
        table = np.pad(table[:periods], ((0, max(periods - len(table), 0)), (0, 0)))
        served, wanted = table.sum(axis=0), np.minimum(shifts, periods)
        changed = np.flatnonzero(served != wanted)
        uniform: Any = self._random.random((periods, len(changed)), np.float32)
        table[:, changed] = with_shifts(table[:, changed], wanted[changed], uniform)
        return table

    def pruned(self, table: Flags) -> Flags:
        """A period that would lose a relay keeps all its sensors."""
        shifts, _ = shifts_of(self._task, self._discs, table)
        surplus = self.scores(table).astype(np.int64) - self._task.needed
        kernel.release(self._discs, shifts, self._random.permutation(self._task.sensors), surplus)
        pruned = shifts.active.T.copy()
        return np.where((self.scores(pruned) >= self._task.needed)[:, None], pruned, table)
