"""A tighter bound, and good sets for a plan, by column generation.

Let a plan use each set for any real number of periods: that is a linear program with a column for
each set and a row for each sensor. Its duals give each shift a price. If no set costs less than z,
no plan is longer than (the price of all shifts) / z. This holds for any prices, so the bound is
sound however early the work ends. Sets that cost less than 1 improve it, and are added.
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
from peco_bridge.solver.milp import Milp

# Beyond these sizes the work below is spent before it lowers the bound.
_MOST_SENSORS = 300
_MOST_CELLS = 50_000  # sensors × targets, where targets with the same sensors count once
_MOST_TARGETS = 100_000  # before they are merged, which takes a dense matrix
_ROUNDING = 1e-6  # allowed for GLPK's arithmetic, always in favour of a higher bound
_IMPROVING = 1 - 10 * _ROUNDING  # a set that costs more might be a column already
# Work is counted in steps of about a microsecond, so that it ends alike on every machine.
_WORK = 6e6  # at an effort of 1
_CALL_STEPS, _CHECK_STEPS, _PIVOT_STEPS = 100, 200, 10  # Python's overhead; a check; GLPK's least
_ENTRIES_A_STEP = 500  # that a pivot of the master LP, or a try of the search, goes through
_PRICING_ENTRIES_A_STEP = 200  # the same for a pivot of the LP for the cheapest set
# The local search starts from a dozen sets in use, and each try drops three sensors and refills.
# It tries eight times as long, twice, before the much dearer branch and bound takes over.
_STARTS, _DROPS, _TRIES = 12, 3, (40, 320, 2560)
_NOISE = 1e-7  # many prices are 0; a little more makes the search prefer few and varied sensors
_MOST_BRANCHES = 400  # in `best_mix`, after which the annealer is the better way on


def is_provable(task: Task) -> bool:
    if task.sensors > _MOST_SENSORS or task.targets > _MOST_TARGETS:
        return False
    return task.sensors * len(pricing.incidence_of(task).weights) <= _MOST_CELLS


class Proof:
    """`run` lowers `bound`, and adds to `sets`: a row for each set, with a flag for each sensor.

    `holds` tells which rows of such a table would hold for a period.
    """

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
        covering = pricing.covering_milp(self._problem)
        nonzeros = covering.size.nonzeros
        with (
            contextlib.suppress(PecoError),  # if GLPK stalls, the bound so far still stands
            glpk.relaxation(_packing_milp(self.sets, self._task.shifts)) as master,
            glpk.relaxation(covering) as cheapest,
        ):

            def may_go_on() -> bool:
                report()
                self._work += _CALL_STEPS + self._task.sensors
                entries = int(np.count_nonzero(self.sets))
                steps = master.pivots * (_PIVOT_STEPS + entries / _ENTRIES_A_STEP)
                steps += cheapest.pivots * (_PIVOT_STEPS + nonzeros / _PRICING_ENTRIES_A_STEP)
                return self._work + steps < _WORK * effort and not clock.must_stop()

            while may_go_on() and -master.minimum(dual=False) + _ROUNDING < self.bound:
                prices = np.maximum(-master.duals(), 0)  # of one shift of each sensor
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
        entries = len(self._problem.sensors)
        for tries in _TRIES:
            found = []
            for start in in_use[random.integers(len(in_use), size=_STARTS)]:
                noisy = prices + random.uniform(_NOISE, 2 * _NOISE, len(prices))
                drops = random.integers(1 << 30, size=(tries, _DROPS))  # each picks a member
                found.append(pricing.cheaper_set(self._problem, noisy, start, drops))
            self._work += _STARTS * (_CALL_STEPS + tries * entries / _ENTRIES_A_STEP)
            sets: Flags = np.unique(found, axis=0)
            sets = sets[sets @ prices < _IMPROVING]
            if len(sets) and (holds := self._holds(sets)).any():
                return sets[holds]
            if tries > entries:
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
            self._work += _CHECK_STEPS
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
    branches = [(np.zeros(len(sets)), np.full(len(sets), np.inf))]  # each set's least and most
    with contextlib.suppress(PecoError), glpk.relaxation(_packing_milp(sets, shifts)) as master:
        for branch in range(_MOST_BRANCHES):
            if not branches or best.sum() >= goal or (branch and clock.must_stop()):
                break
            lower, upper = branches.pop()
            master.set_bounds(lower, upper)
            if -master.minimum(dual=branch > 0) + _ROUNDING < best.sum() + 1:
                continue
            mix = master.values(len(sets))
            whole = np.floor(mix + _ROUNDING).astype(np.int64)
            if whole.sum() > best.sum() and (whole @ sets <= shifts).all():
                best = whole
            nearest = int(np.argmax(mix - whole))
            raised, capped = np.maximum(lower, whole - 1), upper.copy()
            raised[nearest], capped[nearest] = whole[nearest] + 1, whole[nearest]
            branches += [(lower, capped), (raised, upper)]
    within_goal: Ints = np.diff(np.minimum(best.cumsum(), goal), prepend=0)
    return within_goal


def _packing_milp(sets: Flags, shifts: Ints) -> Milp:
    """Most periods in all, with a column for each set and a row for each sensor's shifts."""
    column, row = sets.nonzero()
    count = len(sets)
    variables = (np.full(count, -1.0), np.full(count, np.inf), np.zeros(count, bool))
    rows = (np.full(len(shifts), -np.inf), shifts.astype(float))
    return Milp(*variables, *rows, row, column, np.ones(len(row)))
