"""Limits on a plan's lifetime that follow from counting shifts."""

import bisect

import numpy as np
from scipy.sparse import csr_array

from peco_bridge import limits
from peco_bridge.arrays import Ints
from peco_bridge.planning.task import Task


def counting_bound(task: Task) -> int:
    """No plan is longer. The answer is at most one more than the limit on periods.

    In T periods a sensor serves at most min(T, its shifts). A target is covered in c periods only
    if its sensors, each counted at most c times, supply level × c shifts. The targets' largest c
    must add up to needed × T.
    """
    shifts = np.where(task.usable, task.shifts, 0)
    longest = min(limits.PERIODS + 1, _relay_bound(task))
    by_target = task.covers.T.tocsr()
    supply = by_target @ shifts
    if task.level > 1:
        supply = _periods_at_level(task, by_target, shifts, supply)
    sizes = np.diff(task.covers.indptr)
    # A period takes at least as many sensors as the largest ones would need without overlap.
    largest_first = np.sort(sizes[task.usable])[::-1].cumsum()
    fewest = max(task.level, int(largest_first.searchsorted(task.level * task.needed)) + 1)

    def is_impossible(periods: int) -> bool:
        served = np.minimum(shifts, periods)
        return bool(
            np.minimum(supply, periods).sum() < task.needed * periods
            or served.sum() < fewest * periods
        )

    return bisect.bisect_left(range(1, longest + 1), True, key=is_impossible)


def _periods_at_level(task: Task, by_target: csr_array, shifts: Ints, supply: Ints) -> Ints:
    """Each target's largest c, by bisection on all targets at once."""
    target = np.repeat(np.arange(task.targets), np.diff(by_target.indptr))
    low, high = np.zeros(task.targets, np.int64), supply // task.level
    while (low < high).any():
        middle = (low + high + 1) // 2
        served = np.minimum(shifts[by_target.indices], middle[target])
        enough = np.bincount(target, served, task.targets) >= task.level * middle
        low, high = np.where(enough, middle, low), np.where(enough, high, middle - 1)
    return low


def _relay_bound(task: Task) -> int:
    """If the sensors under h hops from the sink cover too little, each period needs one at h."""
    bound = int(task.shifts.sum())
    if task.links is not None:
        for hops in range(1, int(task.hops[task.usable].max(initial=0)) + 1):
            if task.covered_by(task.hops < hops) >= task.needed:
                break
            bound = min(bound, int(task.shifts[task.hops == hops].sum()))
    return bound
