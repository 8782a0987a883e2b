"""Fill the thinnest places: choose against the planner's bound from counting."""

import bisect

import numpy as np
from scipy.spatial import KDTree

from peco_bridge import limits
from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry.discs import reach_of
from peco_bridge.placing.max_coverage import MaxCoverage
from peco_bridge.planning.network import discs_by_points
from peco_bridge.planning.task import Task
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.planning import task_with

_MOVES_A_CHOICE, _MOST_MOVES = 40_000, 3_000_000
_SHARP, _SOFT = 0.7, 1.4  # times the bound. Discs overlap, so shifts beyond it still help a plan
_BLIND_WORTH = 20  # times as much, for the shifts without which a point is blind for too long


def filled(
    coverage: MaxCoverage, chosen: list[int], more: int, span: int, effort: float
) -> list[int]:
    """Up to so many more choices, the most useful first. `span` is about the life to come."""
    choices = coverage.choices
    d, gains, is_free = choices.after(chosen), choices.gains(span), choices.free_beside(chosen)
    task = task_on_points(d, span)
    supply: Ints = np.where(task.usable, task.shifts, 0) @ task.covers
    if d.sink and not choices.is_recharge and task.covered_by(task.usable) >= task.needed:
        is_free &= _joined(choices.places, np.vstack([d.positions[task.usable], d.sink]), d)

    def greedily(is_open: Flags) -> list[int]:
        found: list[int] = []
        now = supply
        while len(found) < more and is_open.any():
            found.append(coverage.best(now, _worth(now, task, d, gains), gains, is_open))
            now = coverage.supplied(now, gains, found[-1:])
            is_open = is_open & choices.free_beside(found[-1:])
        return found

    found = greedily(is_free)
    for _ in range(2):  # the second cooling aims at the life that the first has reached
        worth = _worth(coverage.supplied(supply, gains, found), task, d, None)
        moves = effort * min(_MOVES_A_CHOICE * len(found), _MOST_MOVES)
        found = coverage.annealed(supply, worth, gains, is_free, found, moves)
    return greedily(np.isin(np.arange(len(gains)), found))


def task_on_points(d: Deployment, span: int) -> Task:
    """Its targets are in the order of the ground's points, as those of `Choices.covers` are."""
    return task_with(d, discs_by_points(d.ground, d.positions, d.ranges_m), span)


def _joined(places: Floats, nodes: Floats, d: Deployment) -> Flags:
    return np.asarray(KDTree(nodes).query(places)[0] <= reach_of(d.radio_range_m))


def _worth(supply: Ints, task: Task, d: Deployment, gains: Ints | None) -> Floats:
    """For the life that a supply allows; or with `gains`, a little more, as a choice is to come."""

    def is_impossible(periods: int) -> bool:
        return bool(np.minimum(supply // task.level, periods).sum() < task.needed * periods)

    life = bisect.bisect_left(range(1, limits.PERIODS), True, key=is_impossible)
    life += 1 if gains is None else 1 + int(gains.max()) // 8
    shifts = np.arange(int(_SOFT * life * task.level) + 2)
    rates = np.interp(shifts / (life * task.level), (_SHARP, _SOFT), (1.0, 0.0))
    if d.scenario.max_blind is not None:
        rates += _BLIND_WORTH * (shifts < life / (d.scenario.max_blind + 1))
    return np.concatenate([[0], rates.cumsum()])
