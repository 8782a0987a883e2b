"""The search for a long plan: fix a lifetime, spend every shift, and anneal the shortfall away."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.planning import kernel
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.kernel import Rota
from peco_bridge.planning.packing import network_of, rota_of, table_of
from peco_bridge.planning.task import Task

_MOVES_A_SHIFT = 6000  # at an effort of 1
_ROUGH_MOVES_A_SHIFT = 60
_MOVES_A_REBUILD = 5  # for each shift: the work of setting up a rota
_FEWEST_SHIFTS = 200  # a tiny task gets the moves of this many
_MOST_SHIFTS_A_SENSOR = 30  # and a long one no more than these
_MANY_SHIFTS = 4000  # past these, a move waits longer for memory, so the moves grow more slowly
_FEWEST_MOVES, _MOST_MOVES = 1 << 10, 1 << 14  # in one call of the kernel
_HOT, _COLD = 0.2, 0.04  # in targets; more where a sensor covers over a hundred
_SURPLUS_WORTH = 0.25


class Search:
    """Tables of periods × sensors for one task, with whatever shifts each call gives."""

    def __init__(self, task: Task, seed: int, clock: Clock) -> None:
        self._task, self._seed, self._clock = task, seed, clock
        self._net = network_of(task)
        self._random = np.random.Generator(np.random.PCG64(seed))
        self._heat = max(1.0, float(self._net.sizes.mean()) / 100)

    def scores(self, table: Flags) -> Floats:
        """The targets that each period delivers, less its slack for failures."""
        return rota_of(self._task, self._net, table).score

    def longest(
        self, shifts: Ints, start: Flags, bound: int, effort: float, report: Callable[[int], None]
    ) -> Flags:
        """The longest table found, of at most `bound` periods, beginning from `start`."""
        if self._task.links is not None and self._task.expect_failures == 0 and len(start) == 0:
            # Links are slow to check, and sets that cover nearly everything mostly have them.
            unlinked = Search(replace(self._task, links=None), self._seed, self._clock)
            start = unlinked.longest(shifts, start, bound, effort, lambda _: report(0))
            if len(start) == 0 or self.scores(start).min() >= self._task.needed:
                return self.lean(start)
        size = max(
            float(np.minimum(shifts, min(bound, _MOST_SHIFTS_A_SENSOR)).sum()), _FEWEST_SHIFTS
        )
        size *= min(1, _MANY_SHIFTS / size) ** 0.25
        best = self._rough(shifts, start, bound, _ROUGH_MOVES_A_SHIFT * size)
        moves, spent, step = _MOVES_A_SHIFT * effort * size, 0.0, 1 + len(best) // 50
        # One slow cooling. Whenever all periods hold, the plan is kept and made a little longer.
        while 0 < len(best) < bound and spent < moves and not self._clock.must_stop():
            rota = self._rota(best, min(bound, len(best) + step), shifts)
            spent += _MOVES_A_REBUILD * size
            began = spent
            patience = moves if step == 1 else min(moves, spent + moves / 6)
            while spent < patience and not self._all_hold(rota) and not self._clock.must_stop():
                spent += self._anneal(rota, moves, spent / moves)
                report(len(best))
            best = max(self._holding(rota), best, key=len)
            if spent - began < moves / 40:
                step = min(2 * step, 1 + len(best) // 8)
            elif spent - began > moves / 12:
                step = max(1, step // 2)
        return self.lean(best)

    def _rough(self, shifts: Ints, start: Flags, bound: int, moves: float) -> Flags:
        """A first plan, from quick coolings at shorter and shorter lifetimes."""
        best, table = start[:0], start
        periods = min(len(start), bound) or bound - bound // 8
        step = max(1, periods // (32 if len(start) else 8))
        # Even a search that is stopped at once owes a plan.
        while periods > len(best) and not (len(best) and self._clock.must_stop()):
            rota, spent = self._rota(table, periods, shifts), 0.0
            while spent < moves and not self._all_hold(rota):
                spent += self._anneal(rota, moves, spent / moves)
            table, best = table_of(rota), max(self._holding(rota), best, key=len)
            periods, step = max(periods - step, periods // 2), 2 * step
        return best

    def _anneal(self, rota: Rota, moves: float, done: float) -> float:
        """One batch of a cooling of so many moves, of which a share is done. Returns its work."""
        if len(rota.shift_sensor) == 0:
            return moves
        batch = int(np.clip(moves / 256, _FEWEST_MOVES, _MOST_MOVES))
        draws = self._random.bit_generator.random_raw(2 * batch).view(np.uint32).reshape(-1, 4)
        temperature = self._heat * _HOT * (_COLD / _HOT) ** done
        worth = _SURPLUS_WORTH * min(1.0, 4 * (1 - done))  # in the end only shortfalls count
        scored = kernel.anneal(self._net, rota, draws, temperature, worth)
        return batch + scored * self._scoring_moves(rota)

    def _all_hold(self, rota: Rota) -> bool:
        return bool(rota.score.min() >= self._task.needed)

    def _holding(self, rota: Rota) -> Flags:
        return table_of(rota)[rota.score >= self._task.needed]

    def _rota(self, table: Flags, periods: int, shifts: Ints) -> Rota:
        return rota_of(self._task, self._net, self._resized(table, periods, shifts))

    def _scoring_moves(self, rota: Rota) -> float:
        """How many plain moves take as long as scoring one in full."""
        walks = self._net.has_sink + (self._net.failure > 0) / 2
        return 4 + walks * len(rota.shift_sensor) / len(rota.score) / 2

    def _resized(self, table: Flags, periods: int, shifts: Ints) -> Flags:
        """A table with so many periods, in which each sensor serves all that it can."""
        if len(table) > periods:
            best_first = np.argsort(-self.scores(table), kind="stable")
            table = table[np.sort(best_first[:periods])]
        elif len(table):
            table = np.vstack(
                [table, table[self._random.integers(len(table), size=periods - len(table))]]
            )
        else:
            table = np.zeros((periods, len(shifts)), bool)
        # A sensor keeps its shifts as far as it can afford them, and the rest fall at random.
        preference = self._random.random(table.shape) - table
        ranks: Ints = preference.argsort(axis=0).argsort(axis=0)
        return ranks < shifts

    def lean(self, table: Flags) -> Flags:
        """The same periods without the sensors that they can spare."""
        while True:
            rota = rota_of(self._task, self._net, table)
            kernel.release(self._net, rota, self._random.permutation(len(rota.shift_sensor)))
            table = table_of(rota)
            # A relay is free to go only once those behind it have gone.
            if self._task.links is None or (rota.shift_period >= 0).all():
                return table
