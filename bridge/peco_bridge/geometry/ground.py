"""The ground: what must be covered. The metric, the bound, the planner and peco-coop all ask it.

The other shapes of ground are the subclasses in shaped.py, and none of those four knows of them.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry.discs import reach_of, within
from peco_bridge.geometry.field import SAME_SIDE_M, TOLERANCE_M, Rectangle
from peco_bridge.geometry.patch import Patch

if TYPE_CHECKING:
    from peco_bridge.geometry.outline import Outline

_PARTS_KEPT = 4096  # each leader asks for the same part in every turn
_MOST_PATCH_SIDE = 512  # in points. Of a finer grid a leader takes every second point, or fewer


class Ground:
    """A field, and the points in it: `step_m` apart from its south-west corner, edges included."""

    outline: "Outline | None" = None

    def __init__(self, field: Rectangle, step_m: float = math.nan) -> None:
        self.field, self.step_m = field, step_m

    @cached_property
    def count(self) -> int:
        """The number of points, found without the memory for them."""
        return math.prod(self._shape)

    @cached_property
    def points(self) -> Floats:
        return np.stack(np.meshgrid(*self.axes), axis=-1).reshape(-1, 2)

    def point(self, index: int) -> Floats:
        """A row of `points`, without the memory for them all."""
        xs, ys = self.axes
        return np.array([xs[index % len(xs)], ys[index // len(xs)]])

    def points_within(self, x: float, y: float, range_m: float) -> Ints:
        """The rows of `points` that lie in a closed disc."""
        (xs, ys), reach = self.axes, reach_of(range_m)
        west, east = xs.searchsorted((x - reach, x + reach + TOLERANCE_M))
        south, north = ys.searchsorted((y - reach, y + reach + TOLERANCE_M))
        dx, dy = xs[west:east] - x, ys[south:north, None] - y
        row, column = within(dx, dy, range_m).nonzero()
        points: Ints = (row + south) * len(xs) + (column + west)
        return points

    def within_each(self, positions: Floats, ranges_m: Floats) -> Iterator[Ints]:
        for (x, y), range_m in zip(positions.tolist(), ranges_m.tolist(), strict=True):
            yield self.points_within(x, y, range_m)

    def covered_by(self, positions: Floats, ranges_m: Floats) -> Flags:
        covered = np.zeros(self.count, bool)
        for points in self.within_each(positions, ranges_m):
            covered[points] = True
        return covered

    def coverage_pct(self, positions: Floats, ranges_m: Floats) -> float:
        """The coverage ratio: the share of the points that lie within some disc."""
        return 100.0 * int(np.count_nonzero(self.covered_by(positions, ranges_m))) / self.count

    @cached_property
    def _shape(self) -> list[int]:
        sides_m = (self.field.width, self.field.height)
        return [math.floor(side_m / self.step_m + TOLERANCE_M) + 1 for side_m in sides_m]

    @cached_property
    def axes(self) -> list[Floats]:
        limits.require_at_most(math.prod(self._shape), limits.GRID_POINTS, "coverage grid points")
        starts = (self.field.x_min, self.field.y_min)
        return [at + self.step_m * np.arange(n) for at, n in zip(starts, self._shape, strict=True)]

    def part(self, window: Rectangle, core: Rectangle, rim_m: float) -> Patch:
        """What lies in a window, less a rim of it, but at least the core.

        Where the window reaches the field's edge it loses no rim.
        """
        if len(self._parts) > _PARTS_KEPT:
            self._parts.clear()
        if (key := (window, core, rim_m)) not in self._parts:
            area = without_rim(window, core, rim_m, self.field, SAME_SIDE_M)
            if area not in self._parts:  # windows that hold the whole field share their patch
                self._parts[area] = self._patch(area)
            self._parts[key] = self._parts[area]
        return self._parts[key]

    @cached_property
    def _parts(self) -> dict[object, Patch]:
        return {}

    def _patch(self, area: Rectangle) -> Patch:
        spans = []
        for start, low, high, count in zip(
            self.field.corners, area.corners, area.corners[2:], self._shape, strict=False
        ):
            first = max(math.ceil((low - start) / self.step_m - TOLERANCE_M), 0)
            end = min(math.floor((high - start) / self.step_m + TOLERANCE_M) + 1, count)
            stride = max(math.ceil((end - first) / _MOST_PATCH_SIDE), 1)
            spans.append((start + self.step_m * np.arange(first, end, stride), stride))
        (xs, across), (ys, up) = spans
        points = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
        return Patch.of(points, across * up * self.step_m**2)


def without_rim(
    window: Rectangle, core: Rectangle, rim_m: float, field: Rectangle, strip_m: float
) -> Rectangle:
    """Where the window reaches the field's edge, it gains a strip instead."""

    def side(outwards: int, of_window: float, of_core: float, of_field: float) -> float:
        if outwards * (of_field - of_window) < SAME_SIDE_M:
            return of_field + outwards * strip_m
        return of_core + outwards * max(outwards * (of_window - of_core) - rim_m, 0.0)

    return Rectangle(*map(side, (-1, -1, 1, 1), window.corners, core.corners, field.corners))
