"""The choice that a leader faces in its turn, and what a solver makes of it."""

from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry.ground import Ground
from peco_bridge.schedulers.coop.holes import Bands
from peco_bridge.schedulers.coop.tuning import Tuning
from peco_bridge.schedulers.problem import Cooperation, Problem


class Choice(NamedTuple):
    """Wake some living sensors, so that their prices and the cost of the hole are least."""

    problem: Problem
    heard: Cooperation
    progress: float  # from 0 in the first sweep to 1 in the last
    overlaps: Floats  # of each two sensors, dead ones too
    log_prices: Floats  # of each sensor, as the leader's report gives them
    prices: Floats  # of the living sensors, in typical sensors
    ground: Ground  # the part whose coverage the leader knows
    disc_m2: float  # the unit in which holes are measured
    bands: Bands
    tuning: Tuning

    def discs(self, own: Flags | Ints) -> tuple[Floats, Floats]:
        """The positions and ranges of some of the problem's sensors, then of those heard of."""
        positions = np.concatenate([self.problem.positions[own], self.heard.positions])
        ranges_m = np.concatenate([self.problem.ranges_m[own], self.heard.ranges_m])
        return positions, ranges_m
