"""Ground that is not a whole field: the grid within an outline, or a list of targets."""

import math
from functools import cached_property

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry.discs import reach_of
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.outline import Outline
from peco_bridge.geometry.patch import Patch


class _Points(Ground):
    """Each point stands for `point_m2` of ground."""

    point_m2: float

    def _patch(self, area: Rectangle) -> Patch:
        reach_m = math.hypot(area.width, area.height) / 2 + 1
        near = self.points[self.points_within(*area.centre, reach_m)]
        return Patch.of(near[area.contains(near)], self.point_m2)

    def point(self, index: int) -> Floats:
        return np.array(self.points[index])


class Outlined(_Points):
    """The field's grid, less the points outside an outline."""

    def __init__(self, grid: Ground, outline: Outline, inside: Flags | None = None) -> None:
        """`inside` is for each of the grid's points. By default the outline decides."""
        super().__init__(grid.field, grid.step_m)
        self.grid, self.outline, self._inside = grid, outline, inside
        self.point_m2 = grid.step_m**2

    @property
    def inside(self) -> Flags:
        if self._inside is None:
            assert self.outline is not None
            xs, ys = self.axes
            self._inside = self.outline.on_grid(xs, ys, self.step_m).ravel()
        return self._inside

    @cached_property
    def count(self) -> int:
        return int(np.count_nonzero(self.inside))

    @cached_property
    def points(self) -> Floats:
        xs, ys = self.axes
        row, column = np.divmod(np.flatnonzero(self.inside), len(xs))
        return np.column_stack([xs[column], ys[row]])

    def points_within(self, x: float, y: float, range_m: float) -> Ints:
        on_grid = super().points_within(x, y, range_m)
        return self._ranks[on_grid[self.inside[on_grid]]].astype(np.int64)

    @cached_property
    def _ranks(self) -> np.ndarray[tuple[int, ...], np.dtype[np.int32]]:
        return np.array(self.inside.cumsum(dtype=np.int32) - 1, np.int32)


class Targets(_Points):
    """A list of points, in place of those of the ground beneath them."""

    def __init__(self, points: Floats, beneath: Ground | None = None) -> None:
        from scipy.spatial import KDTree

        self.beneath = beneath or Ground(Rectangle.around(points), 1.0)
        super().__init__(self.beneath.field, self.beneath.step_m)
        self.outline, self._points, self._tree = self.beneath.outline, points, KDTree(points)
        self.point_m2 = max(self.field.area / len(points), self.step_m**2)

    @cached_property
    def count(self) -> int:
        return len(self._points)

    @cached_property
    def points(self) -> Floats:
        return self._points

    def points_within(self, x: float, y: float, range_m: float) -> Ints:
        return np.array(self._tree.query_ball_point((x, y), reach_of(range_m)), np.int64)
