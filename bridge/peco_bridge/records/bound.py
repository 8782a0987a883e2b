"""An upper limit on Lifetime_x that no protocol can pass.

Suppose that coverage holds for T periods. Node k is active in at most y_k of them, so point p
is covered in at most min(T, Σ y_k) of them, summed over the nodes that reach it. Each period needs
⌈x·N⌉ of the N points, hence Σ_p min(T, Σ y_k) ≥ ⌈x·N⌉·T. This is the linear program of
docs/explanation/planner.md, solved directly: no y_k has a cost, so each stands at its limit. It is
tightened in that y_k, T and the points needed are whole numbers.
"""

import bisect
import math

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats, Ints
from peco_bridge.defaults import THRESHOLDS_PCT
from peco_bridge.geometry.ground import Ground
from peco_bridge.scenario.deployment import Deployment


def energy_that_counts(d: Deployment) -> Floats:
    """On the ideal channel, a node that measured links do not join to the sink is of no use."""
    if d.sink is None or d.measured is None or d.scenario.channel != "ideal":
        return d.energy_j
    pieces = d.links().pieces(np.ones(len(d.ids), bool))
    return np.where(np.isin(pieces, pieces[d.beside_sink()]), d.energy_j, 0.0)


def lifetime_bounds(d: Deployment, ground: Ground | None = None) -> dict[int, int]:
    """The limit in periods for each coverage threshold, by default on the deployment's ground."""
    ground = ground or d.ground
    supply, shifts = np.zeros(ground.count), most_active_periods(d)
    for points, periods in zip(ground.within_each(d.positions, d.ranges_m), shifts, strict=True):
        supply[points] += periods

    def longest(threshold_pct: int) -> int:
        needed = math.ceil(threshold_pct * ground.count / 100)

        def is_impossible(periods: int) -> bool:
            return bool(np.minimum(supply, periods).sum() < needed * periods)

        return bisect.bisect_left(range(1, limits.PERIODS + 1), True, key=is_impossible)

    return {threshold: longest(threshold) for threshold in THRESHOLDS_PCT}


def most_active_periods(d: Deployment) -> Ints:
    """y_k: a node must hold the threshold at the start of its last shift, after all the others."""
    s, sensing_until_s = d.scenario, None
    if s.failures or s.failure_rate > 0:
        is_late = any(not isinstance(f.when, str) and f.when > s.period_s / 2 for f in s.failures)
        sensing_until_s = s.period_s / 2 if is_late else s.period_s
    return d.energy.most_shifts(s.deadline_s, sensing_until_s)
