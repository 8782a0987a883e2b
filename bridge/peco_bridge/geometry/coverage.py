"""The coverage ratio: the share of a regular grid that lies within some sensing disc."""

import math

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats, Ints
from peco_bridge.geometry.field import TOLERANCE_M, Rectangle


class CoverageGrid:
    """Points `step_m` apart from the field's south-west corner on, edges included."""

    def __init__(self, field: Rectangle, step_m: float) -> None:
        counts = [
            math.floor(side / step_m + TOLERANCE_M) + 1 for side in (field.width, field.height)
        ]
        limits.require_at_most(math.prod(counts), limits.GRID_POINTS, "coverage grid points")
        self._xs = field.x_min + step_m * np.arange(counts[0])
        self._ys = field.y_min + step_m * np.arange(counts[1])

    def __len__(self) -> int:
        return len(self._xs) * len(self._ys)

    def coverage_pct(self, positions: Floats, ranges_m: Floats) -> float:
        covered = np.zeros(len(self), bool)
        for (x, y), range_m in zip(positions.tolist(), ranges_m.tolist(), strict=True):
            covered[self.points_within(x, y, range_m)] = True
        return 100.0 * int(np.count_nonzero(covered)) / len(self)

    def points_within(self, x: float, y: float, range_m: float) -> Ints:
        """The numbers of the points in a closed disc."""
        reach = range_m + TOLERANCE_M
        west, east = self._xs.searchsorted((x - reach, x + reach + TOLERANCE_M))
        south, north = self._ys.searchsorted((y - reach, y + reach + TOLERANCE_M))
        dx, dy = self._xs[west:east] - x, self._ys[south:north, None] - y
        row, column = (dx * dx + dy * dy <= reach * reach).nonzero()
        points: Ints = (row + south) * len(self._xs) + (column + west)
        return points
