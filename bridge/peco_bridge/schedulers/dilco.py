"""DiLCO: cover the primary points of a subregion's sensors.

Its MILP, minimise Σ (Θ + |P|²·U) such that Σ α·X − Θ + U = 1, is the coverage MILP with the
weight |P|² on undercoverage and 1 on overcoverage.
"""

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.geometry import bitsets
from peco_bridge.geometry.discs import within
from peco_bridge.schedulers.covering import schedule_cover
from peco_bridge.schedulers.problem import Problem, Schedule
from peco_bridge.solver.cover import CoverMilp

_H = np.sqrt(2) / 2
_OFFSETS = np.array(
    [
        *[(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)],
        *[(_H, _H), (_H, -_H), (-_H, _H), (-_H, -_H)],
        *[(_H, 0), (-_H, 0), (0, _H), (0, -_H)],
    ]
)


def dilco(problem: Problem) -> Schedule:
    points = primary_points(problem)
    offsets = points[:, None, :] - problem.positions
    # A point lies exactly on its own sensor's rim, and rounding grows with the coordinates.
    rounding_m = 1e-15 * np.abs(points).max(initial=0)
    covers = within(offsets[..., 0], offsets[..., 1], problem.ranges_m + rounding_m)
    ones = np.ones(len(points))
    milp = CoverMilp.merged(
        bitsets.pack(covers), problem.alive, ones * len(points) ** 2, ones, problem.settings.level
    )
    return schedule_cover(problem, milp)


def primary_points(problem: Problem) -> Floats:
    """The points of all known sensors, dead ones too, that lie in the subregion and the outline."""
    offsets = _OFFSETS[: problem.settings.primary_points] * problem.ranges_m[:, None, None]
    points: Floats = (problem.positions[:, None, :] + offsets).reshape(-1, 2)
    points = points[problem.subregion.contains(points)]
    return points[outline.contains(points)] if (outline := problem.ground.outline) else points
