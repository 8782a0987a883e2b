"""The ground: what must be covered. The metric, the bound, the planner and peco-coop all ask it.

The other shapes of ground are the subclasses in shaped.py, and none of those four knows of them.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Flags, Floats, Ints, Words
from peco_bridge.geometry.areas import cell_areas
from peco_bridge.geometry.field import SAME_SIDE_M, TOLERANCE_M, Rectangle

if TYPE_CHECKING:
    from peco_bridge.geometry.cells import Cells
    from peco_bridge.geometry.outline import Outline


class Ground:
    """A field, and the points in it: `step_m` apart from its south-west corner, edges included.

    A leader is not told the step of a whole field. It asks for areas, with the last four methods.
    """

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
        (xs, ys), reach = self.axes, range_m + TOLERANCE_M
        west, east = xs.searchsorted((x - reach, x + reach + TOLERANCE_M))
        south, north = ys.searchsorted((y - reach, y + reach + TOLERANCE_M))
        dx, dy = xs[west:east] - x, ys[south:north, None] - y
        row, column = (dx * dx + dy * dy <= reach * reach).nonzero()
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

    def part(self, window: Rectangle, core: Rectangle, rim_m: float, strip_m: float) -> "Ground":
        """What lies in a window, less a rim of it, but at least the core.

        Where the window reaches the field it loses no rim, and gains a strip beyond the field.
        """

        def beyond_core_m(to_window_m: float, to_field_m: float) -> float:
            if to_field_m - to_window_m < SAME_SIDE_M:
                return to_window_m + strip_m
            return max(to_window_m - rim_m, 0.0)

        field = self.field
        west = core.x_min - beyond_core_m(core.x_min - window.x_min, core.x_min - field.x_min)
        south = core.y_min - beyond_core_m(core.y_min - window.y_min, core.y_min - field.y_min)
        east = core.x_max + beyond_core_m(window.x_max - core.x_max, field.x_max - core.x_max)
        north = core.y_max + beyond_core_m(window.y_max - core.y_max, field.y_max - core.y_max)
        return Ground(Rectangle(west, south, east, north))

    def area_m2(self) -> float:
        return self.field.area

    def cell_areas(self, positions: Floats, ranges_m: Floats) -> tuple[Words, Floats]:
        """Each set of discs that covers some of it, and the area that they alone cover."""
        return cell_areas(positions, ranges_m, self.field)

    def cells(self, positions: Floats, ranges_m: Floats, shown: int) -> "Cells":
        """The same by a kernel, without what lies under the discs from number `shown` on."""
        from peco_bridge.geometry.cells import cut_into_cells  # this loads Numba

        west, south, east, north = map(float, self.field.corners)
        return cut_into_cells(positions, ranges_m, (west, south, east, north), shown)
