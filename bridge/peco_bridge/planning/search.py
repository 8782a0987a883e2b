"""What the planner asks of a search for a long plan. `planner.search_for` chooses between two.

                          `WholeSearch`              `large.BlockSearch`
size                      if `Task.fits_whole`       any
a level above 1           yes                        no
slack for failures        yes                        no
relays to a sink          yes                        it hands over to `WholeSearch`
a limit on blind spells   in blind_spells.py         no
cores                     one                        all
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.task import Task

Report = Callable[[int], None]  # takes the best lifetime so far


class Search(ABC):
    """It serves one task. A table has a row for each period, and a flag for each active sensor."""

    def __init__(self, task: Task, seed: int, clock: Clock) -> None:
        self._task, self._seed, self._clock = task, seed, clock
        self._random = np.random.Generator(np.random.PCG64(seed))

    @staticmethod
    @abstractmethod
    def can_plan(task: Task) -> bool:
        """Whether it can take the task, and meet all that the task asks."""

    @abstractmethod
    def scores(self, table: Flags) -> Floats:
        """The targets that each period delivers, less its slack. It holds from `Task.needed` on."""

    @abstractmethod
    def longest(
        self, shifts: Ints, start: Flags, bound: int, effort: float, report: Report
    ) -> Flags:
        """The longest table found whose periods all hold, with at most `bound` of them.

        shifts: what each sensor may serve, in place of the task's own.
        start: a table to begin from. It may be empty, and its periods need not hold.
        """

    @abstractmethod
    def pruned(self, table: Flags) -> Flags:
        """The same periods without the sensors that they can spare."""


def with_shifts(table: Flags, shifts: Ints, uniform: Floats) -> Flags:
    """Each sensor keeps its periods as far as it has shifts, and the rest fall at random."""
    served = np.empty(table.shape, bool)
    preferred = (uniform - table).argsort(axis=0, kind="stable")
    np.put_along_axis(served, preferred, np.arange(len(table))[:, None] < shifts, axis=0)
    return served
