"""What a leader pays for leaving a hole in the ground."""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.schedulers.coop.tuning import GRAIN, Tuning

_BAND_EDGES = (0.0, 0.7, 0.85, 1.0)  # as shares of the allowance
_TUNED_HOLE_SHARE = 0.05


@dataclass(frozen=True)
class Bands:
    """Each part of the hole between starts[b] and ends[b] costs rates[b] a disc.

    Areas are counted in sensing discs, so that the rates hold for any range. The rates rise, and
    the last band, which starts at the allowance, has no end.
    """

    starts: Floats
    ends: Floats
    rates: Floats

    def cost(self, hole: float) -> float:
        """The price of a hole, in typical sensors."""
        bands = zip(self.starts.tolist(), self.ends.tolist(), self.rates.tolist(), strict=True)
        return math.fsum(
            rate * (min(hole, end) - start) for start, end, rate in bands if hole > start
        )


def looseness_of(target_pct: float) -> float:
    """How many times larger the hole may be than at the target that the tuning is for."""
    return max((1 - target_pct / 100) / _TUNED_HOLE_SHARE, 0.2)


def allowance_of(
    target_pct: float, points: int, point_discs: float, is_whole: bool, tuning: Tuning
) -> float:
    """The hole in discs that a leader may leave among so many points."""
    # Other windows hold their own share, which need not add up. A larger hole has a longer edge.
    margin = 0 if is_whole else tuning.window_margin * math.sqrt(looseness_of(target_pct))
    missing_points = math.floor((1 - target_pct / 100 - margin) * points + 1e-9) + 1
    return max(missing_points * point_discs - max(point_discs, tuning.margin_discs), 0)


@functools.lru_cache(maxsize=64)
def bands_of(target_pct: float, allowance: float, progress: float, tuning: Tuning) -> Bands:
    """The bands of a sweep. `progress` runs from 0 in the first sweep to 1 in the last.

    In the first sweep most leaders have not spoken, so the size of the hole says nothing and
    the rate is flat. From sweep to sweep it steepens, until the allowance is all but a hard limit.
    """
    looseness = looseness_of(target_pct)  # the larger the hole, the more ground a sensor adds
    starts = [edge * allowance for edge in _BAND_EDGES]

    middles = [(low + high) / 2 for low, high in itertools.pairwise(_BAND_EDGES)]
    first_rate = tuning.opening_rate / looseness
    last_rates = [tuning.rate / looseness * middle**tuning.steepness for middle in middles]
    last_rates.append(tuning.excess_rate)
    rates = [first_rate ** (1 - progress) * last**progress for last in last_rates]
    in_grains = [round(rate / GRAIN) * GRAIN for rate in rates]
    return Bands(np.array(starts), np.array([*starts[1:], math.inf]), np.array(in_grains))
