"""A mixed integer program as plain arrays, with no tie to any solver."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints

Status = Literal["optimal", "feasible"]


@dataclass(frozen=True)
class ProgramSize:
    rows: int = 0
    columns: int = 0
    nonzeros: int = 0


@dataclass(frozen=True)
class Milp:
    """Minimise cost · x, with 0 ≤ x ≤ upper and row_lower ≤ A x ≤ row_upper.

    A is given entry by entry, and holds each (row, column) pair at most once.
    """

    cost: Floats
    upper: Floats
    integer: Flags
    row_lower: Floats
    row_upper: Floats
    entry_row: Ints
    entry_column: Ints
    entry_value: Floats

    @property
    def size(self) -> ProgramSize:
        return ProgramSize(len(self.row_lower), len(self.cost), len(self.entry_value))

    def with_rows(self, row: Ints, column: Ints, value: Floats, row_upper: Floats) -> "Milp":
        """This MILP and some more "at most" rows, which are numbered from 0."""
        return replace(
            self,
            row_lower=np.concatenate([self.row_lower, np.full(len(row_upper), -np.inf)]),
            row_upper=np.concatenate([self.row_upper, row_upper]),
            entry_row=np.concatenate([self.entry_row, row + len(self.row_lower)]),
            entry_column=np.concatenate([self.entry_column, column]),
            entry_value=np.concatenate([self.entry_value, value]),
        )

    def repeated(self, copies: int) -> "Milp":
        """Independent copies of this MILP, each one's columns after the last one's."""
        copy = np.arange(copies)[:, None]
        return Milp(
            np.tile(self.cost, copies),
            np.tile(self.upper, copies),
            np.tile(self.integer, copies),
            np.tile(self.row_lower, copies),
            np.tile(self.row_upper, copies),
            (self.entry_row + copy * len(self.row_lower)).ravel(),
            (self.entry_column + copy * len(self.cost)).ravel(),
            np.tile(self.entry_value, copies),
        )


@dataclass(frozen=True)
class Solution:
    """The values of the integer columns. "feasible" means that the time limit was reached."""

    values: Floats
    status: Status
    bound: float = -math.inf  # no solution has a lower objective
