"""The choice that a leader faces in its turn, and what a solver makes of it."""

from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry.patch import Patch
from peco_bridge.schedulers.coop.holes import Bands, looseness_of
from peco_bridge.schedulers.coop.true_areas import Areas
from peco_bridge.schedulers.coop.tuning import Tuning
from peco_bridge.schedulers.problem import Cooperation, Problem

_DEPTH = 2.5  # discs over a spot, with room to spare: the leaders wake about 1.8


class Choice(NamedTuple):
    """Wake some living sensors, so that their prices and the cost of the hole are least."""

    problem: Problem
    heard: Cooperation
    progress: float  # from 0 in the first sweep to 1 in the last
    overlaps: Floats  # of each two sensors, dead ones too
    log_prices: Floats  # of each sensor, as the leader's report gives them
    prices: Floats  # of the living sensors, in typical sensors
    ground: Patch | Areas  # the part whose coverage the leader knows
    disc_m2: float  # the unit in which holes are measured
    bands: Bands
    tuning: Tuning

    @property
    def risk(self) -> float:
        """The chance in a period that failures may take more than the slack."""
        settings = self.problem.settings
        if settings.expect_failures == 0:
            return self.tuning.unannounced_risk
        # A lower target means a longer life, and so more periods in which failures could end it.
        return self.tuning.risk / max(looseness_of(settings.target_coverage_pct), 1)

    @property
    def failure_p(self) -> float:
        """What the slack is for. It is 0 where any failure at all is rarer than the risk."""
        guess, seen = self.problem.settings.expect_failures, self.heard.failure_rate
        if seen is None or isinstance(self.ground, Areas):
            return guess
        discs = self.problem.ground.count * self.ground.point_m2 / self.disc_m2
        active = _DEPTH * discs * self.problem.settings.target_coverage_pct / 100
        return seen if seen * active > self.risk else 0.0

    def discs(self, own: Flags | Ints) -> tuple[Floats, Floats]:
        """The positions and ranges of some of the problem's sensors, then of those heard of."""
        positions = np.concatenate([self.problem.positions[own], self.heard.positions])
        ranges_m = np.concatenate([self.problem.ranges_m[own], self.heard.ranges_m])
        return positions, ranges_m
