"""The coverage MILP that PeCO and DiLCO share, as printed in the paper and reduced.

    minimise   Σ (α·M + β·V)        over the targets (intervals, or primary points)
    such that  c + M ≥ l,  c − V ≤ l,  where c = Σ a·X counts a target's active sensors.

At an optimum the overcoverage is V = c − l + M. A target then costs β·(c − l) + (α + β)·M under
the single row c + M ≥ l, the undercoverage M may be continuous, and targets with the same sensors
merge by adding their weights.
"""

import math
from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Flags, Floats, Words
from peco_bridge.geometry import bitsets
from peco_bridge.solver.milp import Milp, ProgramSize


@dataclass(frozen=True)
class CoverMilp:
    """Targets, each with the sensors that cover it and the weights of its two deviations."""

    covers: Flags  # targets × sensors: the paper's a
    alpha: Floats
    beta: Floats
    level: int

    @classmethod
    def merged(
        cls, sets: Words, alive: Flags, alpha: Floats, beta: Floats, level: int
    ) -> "CoverMilp":
        """One column for each living sensor, and one target for each different set of them."""
        living, place = bitsets.distinct(sets & bitsets.pack(alive[None, :]))
        covers = bitsets.unpack(living, len(alive))[:, alive]
        return cls(covers, bitsets.totals(place, alpha), bitsets.totals(place, beta), level)

    @property
    def reduced_size(self) -> ProgramSize:
        targets, sensors = self.covers.shape
        return ProgramSize(targets, sensors + targets, int(np.count_nonzero(self.covers)) + targets)

    @property
    def _exponent(self) -> int:
        return math.frexp((self.alpha + self.beta).max(initial=0))[1]

    def objective(self, active: Flags) -> float:
        """The paper's objective for a choice of active sensors."""
        excess = self.covers[:, active].sum(axis=1) - self.level
        undercoverage, overcoverage = np.maximum(-excess, 0), np.maximum(excess, 0)
        return float((self.alpha * undercoverage + self.beta * overcoverage).sum())

    def objective_of_reduced(self, value: float) -> float:
        """The paper's objective for a value of the reduced form."""
        return math.ldexp(value, self._exponent - 16) - self.level * float(self.beta.sum())

    def as_printed(self) -> Milp:
        """The paper's MILP. Its columns are every X, then every M, then every V."""
        targets, sensors = self.covers.shape
        row, column = self.covers.nonzero()
        each = np.arange(targets)
        level, unbounded = np.full(targets, float(self.level)), np.full(targets, np.inf)
        return Milp(
            cost=np.concatenate([np.zeros(sensors), self.alpha, self.beta]),
            upper=np.concatenate([np.ones(sensors), unbounded, unbounded]),
            integer=np.ones(sensors + 2 * targets, bool),
            row_lower=np.concatenate([level, -unbounded]),
            row_upper=np.concatenate([unbounded, level]),
            entry_row=np.concatenate([row, row + targets, each, each + targets]),
            entry_column=np.concatenate([column, column, each + sensors, each + sensors + targets]),
            entry_value=np.concatenate([np.ones(2 * len(row) + targets), -np.ones(targets)]),
        )

    def reduced(self) -> "ReducedMilp":
        """The reduced form, up to a constant and a positive factor.

        The weights are scaled and put on a binary grid of 36 bits. Their sums are then exact in
        any order, so ties between optima fall the same way on every processor and BLAS.
        """
        exponent = self._exponent
        alpha, beta = (np.ldexp(w, 36 - exponent).round() / 2**20 for w in (self.alpha, self.beta))
        covers = self.covers.astype(float)
        return ReducedMilp(covers, beta @ covers, alpha + beta, self.level)


@dataclass(frozen=True)
class ReducedMilp:
    """Minimise cost · X + penalty · M, such that covers · X + M ≥ level."""

    covers: Floats
    cost: Floats
    penalty: Floats
    level: int

    def value(self, x: Floats) -> float:
        return float(self.cost @ x + self.penalty @ np.maximum(self.level - self.covers @ x, 0))

    def standard_form(self) -> Milp:
        """Its columns are every X, then every M."""
        targets, sensors = self.covers.shape
        row, column = self.covers.nonzero()
        each = np.arange(targets)
        level = np.full(targets, float(self.level))
        return Milp(
            cost=np.concatenate([self.cost, self.penalty]),
            upper=np.concatenate([np.ones(sensors), level]),
            integer=np.arange(sensors + targets) < sensors,
            row_lower=level,
            row_upper=np.full(targets, np.inf),
            entry_row=np.concatenate([row, each]),
            entry_column=np.concatenate([column, each + sensors]),
            entry_value=np.ones(len(row) + targets),
        )
