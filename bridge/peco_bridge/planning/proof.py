"""A tighter bound, and good sets for a plan, by column generation.

Let a plan use each set for any real number of periods: that is a linear program with a column for
each set and a row for each sensor. Its duals give each shift a price. If no set costs less than z,
no plan is longer than (the price of all shifts) / z. This holds for any prices, so the bound is
sound however early the work ends. Sets that cost less than 1 improve the program, and are added.
"""

import contextlib
import math
from collections.abc import Callable

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.errors import PecoError
from peco_bridge.planning import pricing
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.task import Task
from peco_bridge.solver import glpk
from peco_bridge.solver.program import IntegerProgram

MOST_SENSORS = 300
MOST_CELLS = 50_000  # sensors × targets, where targets with the same sensors count once
_MOST_TARGETS = 100_000
_ROUNDING = 1e-6  # allowed for GLPK's arithmetic, always in favour of a higher bound
# Work is counted in steps of about a microsecond, so that it ends alike on every machine.
_WORK = 6e6
_MOST_BRANCHES = 400
_STARTS, _TRIES, _DROPS = 12, 40, 3


def is_provable(task: Task) -> bool:
    if task.sensors > MOST_SENSORS or task.targets > _MOST_TARGETS:
        return False
    return task.sensors * len(pricing.incidence_of(task).weights) <= MOST_CELLS


class Proof:
    """`run` lowers `bound` and adds to `sets`. `holds` tells which rows of a table are sets."""

    def __init__(
        self, task: Task, sets: Flags, bound: int, holds: Callable[[Flags], Flags]
    ) -> None:
        self.bound = bound
        self.sets = np.unique(sets, axis=0)
        self._task, self._holds = task, holds
        self._problem = pricing.incidence_of(task)
        self._work = 0.0

    def run(self, seed: int, effort: float, clock: Clock, report: Callable[[], None]) -> None:
        random = np.random.Generator(np.random.PCG64(seed))
        covering = pricing.covering_program(self._problem)
        with (
            contextlib.suppress(PecoError),  # if GLPK stalls, the bound so far still stands
            glpk.relaxation(_packing_program(self.sets, self._task.shifts)) as master,
            glpk.relaxation(covering) as cheapest,
        ):

            def may_go_on() -> bool:
                report()
                self._work += 100 + self._task.sensors
                pivots = master.pivots * (10 + int(np.count_nonzero(self.sets)) / 500)
                pivots += cheapest.pivots * (10 + covering.size.nonzeros / 200)
                return self._work + pivots < _WORK * effort and not clock.must_stop()

            while may_go_on():
                lifetime = -master.minimum(dual=False)
                if lifetime + _ROUNDING >= self.bound:
                    return
                prices = np.maximum(-master.duals(), 0)
                in_use = self.sets[master.values(len(self.sets)) > 0]
                found = self._search_near(in_use, prices, random)
                if len(found) == 0:
                    found = self._search_all(cheapest, prices, may_go_on)
                if len(found) == 0:
                    return
                for chosen in found:
                    master.add_column(-1, np.flatnonzero(chosen))
                self.sets = np.vstack([self.sets, found])

    def _search_near(self, in_use: Flags, prices: Floats, random: np.random.Generator) -> Flags:
        """Improving sets by local search, which tries harder before it gives up."""
        for tries in (_TRIES, 8 * _TRIES, 64 * _TRIES):
            found = []
            for start in in_use[random.integers(len(in_use), size=_STARTS)]:
                # Many prices are 0; a little noise makes the search prefer few and varied sensors.
                noisy = prices + random.uniform(1e-7, 2e-7, len(prices))
                drops = random.integers(1 << 30, size=(tries, _DROPS))
                found.append(pricing.cheaper_set(self._problem, noisy, start, drops))
            self._work += _STARTS * (100 + tries * len(self._problem.sensors) / 500)
            sets: Flags = np.unique(found, axis=0)
            sets = sets[sets @ prices < 1 - 10 * _ROUNDING]
            if len(sets) and (holds := self._holds(sets)).any():
                return sets[holds]
            if tries > len(self._problem.sensors):
                break  # so small a problem is quicker to search whole
        return in_use[:0]

    def _search_all(
        self, cheapest: glpk.Relaxation, prices: Floats, may_go_on: Callable[[], bool]
    ) -> Flags:
        """One improving set or none, and the bound that these prices prove."""
        worth = float(prices @ self._task.shifts) * (1 + _ROUNDING)
        # Bounds are whole numbers, so a least price a little under 1 proves as much as 1 does.
        enough = min(worth / (math.floor(worth) + 1) * (1 + _ROUNDING), 1 - _ROUNDING / 2)

        def holds(chosen: Flags) -> bool:
            self._work += 200
            return bool(self._holds(chosen[None])[0])

        usable = self._task.usable
        least, chosen = pricing.least_price(cheapest, prices, usable, enough, holds, may_go_on)
        if least > _ROUNDING:
            self.bound = min(self.bound, math.floor(worth / least))
        return self.sets[:0] if chosen is None else chosen[None]


def best_mix(sets: Flags, shifts: Ints, goal: int, clock: Clock) -> Ints:
    """How many periods to give each set, for a life of up to `goal`.

    It rounds the linear program's answer down, and then tries a short depth-first search.
    """
    best = np.zeros(len(sets), np.int64)
    branches = [(np.zeros(len(sets)), np.full(len(sets), np.inf))]
    with contextlib.suppress(PecoError), glpk.relaxation(_packing_program(sets, shifts)) as program:
        for branch in range(_MOST_BRANCHES):
            if not branches or best.sum() >= goal or (branch and clock.must_stop()):
                break
            lower, upper = branches.pop()
            program.set_bounds(lower, upper)
            if -program.minimum(dual=branch > 0) + _ROUNDING < best.sum() + 1:
                continue
            mix = program.values(len(sets))
            whole = np.floor(mix + _ROUNDING).astype(np.int64)
            if whole.sum() > best.sum() and (whole @ sets <= shifts).all():
                best = whole
            nearest = int(np.argmax(mix - whole))
            raised, capped = np.maximum(lower, whole - 1), upper.copy()
            raised[nearest], capped[nearest] = whole[nearest] + 1, whole[nearest]
            branches += [(lower, capped), (raised, upper)]
    within_goal: Ints = np.diff(np.minimum(best.cumsum(), goal), prepend=0)
    return within_goal


def _packing_program(sets: Flags, shifts: Ints) -> IntegerProgram:
    column, row = sets.nonzero()
    count = len(sets)
    variables = (np.full(count, -1.0), np.full(count, np.inf), np.zeros(count, bool))
    rows = (np.full(len(shifts), -np.inf), shifts.astype(float))
    return IntegerProgram(*variables, *rows, row, column, np.ones(len(row)))
