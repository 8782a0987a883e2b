"""The search for a long plan: fix a lifetime, spend every shift, and anneal the shortfall away."""

import math
from collections.abc import Callable

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.planning import kernel
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.kernel import Rota
from peco_bridge.planning.packing import network_of, rota_of, table_of
from peco_bridge.planning.task import Task

# The moves for each shift in the last and longest cooling, at an effort of 1.
_MOVES_A_SHIFT = 10_000
_FIRST_MOVES_A_SHIFT = 60
_ROUND_GROWTH = 6
_FEWEST_SHIFTS = 200  # a tiny task gets the moves of this many
_MOST_SHIFTS_A_SENSOR = 30  # and a long one no more than these
# The temperature is steered by the share of moves that are taken uphill, which has no unit.
_HOT, _WARM, _COLD = 1e-2, 1e-3, 3e-5
_SURPLUS_WORTH = 0.6
_FEWEST_MOVES, _MOST_MOVES = 1 << 10, 1 << 15  # in one call of the kernel


class Search:
    """Tables of periods × sensors for one task, with whatever shifts each call gives."""

    def __init__(self, task: Task, seed: int, clock: Clock) -> None:
        self._task, self._clock = task, clock
        self._net = network_of(task)
        self._random = np.random.Generator(np.random.PCG64(seed))
        self._warm_temperature = max(0.15, float(self._net.sizes.mean()) / 100)

    def scores(self, table: Flags) -> Floats:
        """The targets that each period delivers, less its slack for failures."""
        return rota_of(self._task, self._net, table).score

    def longest(
        self,
        shifts: Ints,
        start: Flags,
        bound: int,
        effort: float,
        report: Callable[[int], None],
    ) -> Flags:
        """The longest table found, of at most `bound` periods, beginning from `start`."""
        best = start[:0]
        size = np.minimum(shifts, min(bound, _MOST_SHIFTS_A_SENSOR)).sum()
        table, periods = start, min(len(start), bound) or bound - bound // 5
        for index, moves_a_shift in enumerate(_rounds(effort)):
            moves = moves_a_shift * max(int(size), _FEWEST_SHIFTS)
            # One long cooling, and then short ones that feel for the lifetime which it allows.
            heat = _WARM if index == 0 and len(start) else _HOT
            too_long, step = (
                bound + 1,
                max(1, periods // (16 if heat == _HOT and index == 0 else 128)),
            )
            share = 1.0
            while len(best) < periods < too_long:
                rota = rota_of(self._task, self._net, self._resized(table, periods, shifts))
                # Even a search that is stopped at once owes a plan.
                self._cool(rota, moves * share, heat, lambda: report(len(best)), index > 0)  # noqa: B023
                table, holds = table_of(rota), rota.score >= self._task.needed
                if holds.sum() > len(best):
                    best = table[holds]
                if self._clock.must_stop() and len(best):
                    return self._lean(best)
                if holds.all():
                    periods = min(periods + step, (periods + too_long + 1) // 2)
                else:
                    too_long = periods
                    periods = max(periods - step, (len(best) + periods + 1) // 2)
                step, heat, share = 2 * step, _WARM, 1 / 2 if index == 0 else 1 / 8
            table, periods = best, min(bound, len(best) + 1 + len(best) // 100)
        return self._lean(best)

    def _cool(
        self, rota: Rota, moves: float, heat: float, report: Callable[[], None], stoppable: bool
    ) -> None:
        """Anneal until every period holds, or the moves are spent."""
        if len(rota.shift_sensor) == 0:
            return
        batch = int(np.clip(moves / 64, _FEWEST_MOVES, _MOST_MOVES))
        scoring_moves = self._scoring_moves(rota)
        temperature = self._warm_temperature * (heat / _WARM) ** 0.25
        spent = 0.0
        while spent < moves and rota.score.min() < self._task.needed:
            if stoppable and self._clock.must_stop():
                return
            done = spent / moves
            draws = self._random.bit_generator.random_raw(2 * batch).view(np.uint32).reshape(-1, 4)
            worth = _SURPLUS_WORTH * min(1, 4 * (1 - done))
            scored, uphill = kernel.anneal(self._net, rota, draws, temperature, worth)
            spent += batch + scored * scoring_moves
            wanted = heat * (_COLD / heat) ** done
            temperature *= min(max((wanted * batch + 2) / (uphill + 2), 0.5), 2) ** 0.2
            temperature = min(max(temperature, 0.02), self._task.targets)
            if wanted >= _WARM / 2 and heat == _HOT:
                self._warm_temperature = temperature
            report()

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

    def _lean(self, table: Flags) -> Flags:
        """The same periods without the sensors that they can spare."""
        while True:
            rota = rota_of(self._task, self._net, table)
            kernel.release(self._net, rota, self._random.permutation(len(rota.shift_sensor)))
            table = table_of(rota)
            # A relay is free to go only once those behind it have gone.
            if self._task.links is None or (rota.shift_period >= 0).all():
                return table


def _rounds(effort: float) -> list[float]:
    """The moves for each shift in each round, from a first rough one to the longest."""
    last = max(_MOVES_A_SHIFT * effort, _FIRST_MOVES_A_SHIFT)
    later = math.ceil(math.log(last / _FIRST_MOVES_A_SHIFT, _ROUND_GROWTH) - 0.5)
    return [_FIRST_MOVES_A_SHIFT, *(last / _ROUND_GROWTH**n for n in reversed(range(later)))]
