"""The search for a long plan: fix a lifetime, spend every shift, and anneal the shortfall away."""

from dataclasses import replace

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.planning import kernel
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.packing import network_of, state_of, table_of
from peco_bridge.planning.schedule_state import State
from peco_bridge.planning.search import Report, Search, with_shifts
from peco_bridge.planning.stretches import Spells
from peco_bridge.planning.task import Task
from peco_bridge.solver.annealing import temperature_at

# Work is counted in moves, so that a seed gives the same plan on every machine. The values were
# tuned on the paper's networks. Another value gives other plans, and none makes a plan wrong.
_MOVES_A_SHIFT = 6000  # at an effort of 1, which takes a few seconds at 200 nodes
_ROUGH_MOVES_A_SHIFT = 60  # for a first plan, which a stop has to wait for
_MOVES_A_REBUILD = 5  # for each shift: the work of setting up a state
_MOVES_A_SCORING = 4  # a move that is scored in full toggles four sensors
_FEWEST_SHIFTS = 200  # a tiny task gets the moves of this many
_MOST_SHIFTS_A_SENSOR = 30  # and a long one no more than these
_MANY_SHIFTS, _SLOWING = 4000, 0.25  # past these a move waits for memory: fewer, by this power
# A cooling has 256 temperatures, if each then outweighs a call and takes only milliseconds.
_BATCHES, _FEWEST_MOVES, _MOST_MOVES = 256, 1 << 10, 1 << 14
# Temperatures in targets: a move that loses one is taken once in 150 at first, and at last never.
_HOT, _COLD = 0.2, 0.04
_TARGETS_A_DISC = 100  # where a sensor covers more, so does a move, and the temperatures rise
_SURPLUS_WORTH, _FADING = 0.25, 0.25  # it fades over this last share, as only shortfalls matter
# A plan grows by a 50th at first. The stride doubles, up to an 8th, after a success that took under
# a 40th of the moves, and halves after over a 12th. One of several periods is given up after a 6th.
_FIRST_STRIDE, _LONGEST_STRIDE, _QUICK, _SLOW, _GIVE_UP = 50, 8, 40, 12, 6
# A rough plan is tried an 8th below the bound, and then lower by as much again, doubling. From an
# earlier plan, which nearly holds, it begins with a 32nd.
_ROUGH_STRIDE, _REPAIR_STRIDE = 8, 32


class WholeSearch(Search):
    """It holds the whole network at once, and anneals the periods' shortfall."""

    def __init__(self, task: Task, seed: int, clock: Clock) -> None:
        super().__init__(task, seed, clock)
        self.net = network_of(task)
        self._tries_unlinked = task.links is not None and task.expect_failures == 0
        self._scale = max(1.0, float(self.net.sizes.mean()) / _TARGETS_A_DISC)

    @staticmethod
    def can_plan(task: Task) -> bool:
        return task.fits_whole

    def scores(self, table: Flags) -> Floats:
        return state_of(self._task, self.net, table).score

    def longest(
        self, shifts: Ints, start: Flags, bound: int, effort: float, report: Report
    ) -> Flags:
        if self._tries_unlinked and len(start) == 0:
            # Links are slow to check, and sets that cover nearly everything mostly have them.
            unlinked = WholeSearch(replace(self._task, links=None), self._seed, self._clock)
            start = unlinked.longest(shifts, start, bound, effort, lambda _: report(0))
            if len(start) == 0 or self.scores(start).min() >= self._task.needed:
                return self.pruned(start)
        size = float(np.minimum(shifts, min(bound, _MOST_SHIFTS_A_SENSOR)).sum())
        size = max(size, _FEWEST_SHIFTS)  # the shifts that earn moves
        size *= min(1, _MANY_SHIFTS / size) ** _SLOWING
        best = self._rough(shifts, start, bound, _ROUGH_MOVES_A_SHIFT * size)
        return self.pruned(self._lengthened(best, shifts, bound, size, effort, report))

    def _lengthened(
        self, best: Flags, shifts: Ints, bound: int, size: float, effort: float, report: Report
    ) -> Flags:
        """One slow cooling. Whenever all periods hold, the plan is kept, and grows by a stride."""
        moves, spent, stride = _MOVES_A_SHIFT * effort * size, 0.0, 1 + len(best) // _FIRST_STRIDE
        while 0 < len(best) < bound and spent < moves and not self._clock.must_stop():
            state = self._state(best, min(bound, len(best) + stride), shifts)
            began = spent = spent + _MOVES_A_REBUILD * size
            give_up_at = moves if stride == 1 else min(moves, spent + moves / _GIVE_UP)
            while spent < give_up_at and not self._all_hold(state) and not self._clock.must_stop():
                spent += self._anneal(state, moves, spent / moves)
                report(len(best))
            best = max(self.holding(state), best, key=len)
            if spent - began < moves / _QUICK:
                stride = min(2 * stride, 1 + len(best) // _LONGEST_STRIDE)
            elif spent - began > moves / _SLOW:
                stride = max(1, stride // 2)
        return best

    def _rough(self, shifts: Ints, start: Flags, bound: int, moves: float) -> Flags:
        """A first plan, from quick coolings at shorter and shorter lifetimes."""
        best, table = start[:0], start
        periods = min(len(start), bound) or bound - bound // _ROUGH_STRIDE
        stride = max(1, periods // (_REPAIR_STRIDE if len(start) else _ROUGH_STRIDE))
        # Even a search that is stopped at once owes a plan.
        while periods > len(best) and not (len(best) and self._clock.must_stop()):
            state, spent = self._state(table, periods, shifts), 0.0
            while spent < moves and not self._all_hold(state):
                spent += self._anneal(state, moves, spent / moves)
            table, best = table_of(state), max(self.holding(state), best, key=len)
            periods, stride = max(periods - stride, periods // 2), 2 * stride
        return best

    def _anneal(self, state: State, moves: float, done: float) -> float:
        """One batch of a cooling of so many moves, of which a share is done. Returns its work."""
        if len(state.shift_sensor) == 0:
            return moves
        batch = int(np.clip(moves / _BATCHES, _FEWEST_MOVES, _MOST_MOVES))
        words = self._random.bit_generator.random_raw(batch * len(kernel.DRAWS) // 2)
        draws = words.view(np.uint32).reshape(batch, -1)
        temperature = temperature_at(done, _HOT, _COLD, self._scale)
        worth = _SURPLUS_WORTH * min(1.0, (1 - done) / _FADING)
        scored = kernel.anneal(self.net, state, self._spells(state), draws, temperature, worth)
        return batch + scored * self._scoring_moves(state)

    def _spells(self, state: State) -> Spells | None:
        """What the kernel needs to keep a limit on blind spells. Here there is none."""
        return None

    def _all_hold(self, state: State) -> bool:
        return bool(state.score.min() >= self._task.needed)

    def holding(self, state: State) -> Flags:
        return table_of(state)[state.score >= self._task.needed]

    def _state(self, table: Flags, periods: int, shifts: Ints) -> State:
        return state_of(self._task, self.net, self._resized(table, periods, shifts))

    def _scoring_moves(self, state: State) -> float:
        """How many plain moves take as long as scoring one in full.

        For each active sensor, the walk from the sink adds half a move and the slack a quarter.
        """
        a_sensor = self.net.has_sink / 2 + (self.net.failure > 0) / 4
        return _MOVES_A_SCORING + a_sensor * len(state.shift_sensor) / len(state.score)

    def _resized(self, table: Flags, periods: int, shifts: Ints) -> Flags:
        """A table with so many periods, in which each sensor serves all that it can."""
        if len(table) > periods:
            best_first = np.argsort(-self.scores(table), kind="stable")
            table = table[np.sort(best_first[:periods])]
        elif len(table):
            repeated = self._random.integers(len(table), size=periods - len(table))
            table = np.vstack([table, table[repeated]])
        else:
            table = np.zeros((periods, len(shifts)), bool)
        return with_shifts(table, shifts, self._random.random(table.shape))

    def pruned(self, table: Flags) -> Flags:
        while len(table):
            state = state_of(self._task, self.net, table)
            order = self._random.permutation(len(state.shift_sensor))
            kernel.release(self.net, state, self._spells(state), order)
            table = table_of(state)
            # A relay is free to go only once those behind it have gone.
            if self._task.links is None or (state.shift_period >= 0).all():
                break
        return table
