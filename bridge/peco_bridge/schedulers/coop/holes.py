"""Which ground a leader answers for, and what it pays for leaving a hole in it."""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.geometry.field import Rectangle
from peco_bridge.schedulers.coop.tuning import GRAIN, Tuning
from peco_bridge.schedulers.problem import Problem

SAME_SIDE_M = 1e-6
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


def ground_of(problem: Problem, window: Rectangle, range_m: float, tuning: Tuning) -> Rectangle:
    """The part of the window whose coverage the leader knows, and a strip outside the field."""
    field, own = problem.field, problem.subregion

    def beyond_own_m(to_window_m: float, to_field_m: float) -> float:
        """How far the ground goes on from one side of the leader's own subregion."""
        if to_field_m - to_window_m < SAME_SIDE_M:
            return to_window_m + tuning.border * range_m
        return max(to_window_m - range_m, 0.0)  # unheard sensors reach into the window's rim

    return Rectangle(
        own.x_min - beyond_own_m(own.x_min - window.x_min, own.x_min - field.x_min),
        own.y_min - beyond_own_m(own.y_min - window.y_min, own.y_min - field.y_min),
        own.x_max + beyond_own_m(window.x_max - own.x_max, field.x_max - own.x_max),
        own.y_max + beyond_own_m(window.y_max - own.y_max, field.y_max - own.y_max),
    )


def looseness_of(target_pct: float) -> float:
    """How many times larger the hole may be than at the target that the tuning is for."""
    return max((1 - target_pct / 100) / _TUNED_HOLE_SHARE, 0.2)


@functools.lru_cache(maxsize=64)
def bands_of(target_pct: float, ground_discs: float, progress: float, tuning: Tuning) -> Bands:
    """The bands of a sweep. `progress` runs from 0 in the first sweep to 1 in the last.

    In the first sweep most leaders have not spoken, so the size of the hole says nothing and
    the rate is flat. From sweep to sweep it steepens, until the allowance is all but a hard limit.
    """
    hole_share = 1 - target_pct / 100
    # The larger the hole may be, the more ground a sensor adds, and the longer the hole's edge.
    looseness = looseness_of(target_pct)
    margin_share = tuning.margin * math.sqrt(looseness)
    allowance = max(hole_share - margin_share, 0) * ground_discs
    starts = [edge * allowance for edge in _BAND_EDGES]

    middles = [(low + high) / 2 for low, high in itertools.pairwise(_BAND_EDGES)]
    first_rate = tuning.opening_rate / looseness
    last_rates = [tuning.rate / looseness * middle**tuning.steepness for middle in middles]
    last_rates.append(tuning.excess_rate)
    rates = [first_rate ** (1 - progress) * last**progress for last in last_rates]
    in_grains = [round(rate / GRAIN) * GRAIN for rate in rates]
    return Bands(np.array(starts), np.array([*starts[1:], math.inf]), np.array(in_grains))
