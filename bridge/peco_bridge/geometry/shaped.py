"""Ground that is not a whole field: the grid within an outline, or a list of targets.

Its areas are counted in points, so a leader that asks for them plans on what is scored.
"""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints, Words
from peco_bridge.geometry import bitsets
from peco_bridge.geometry.field import TOLERANCE_M, Rectangle
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.outline import Outline

if TYPE_CHECKING:
    from peco_bridge.geometry.cells import Cells

_ARCS_A_CELL = 2  # as discs in general position have; a turn's modelled time goes by arcs
_PARTS_KEPT = 4096  # each leader asks for the same part in every turn


class _Points(Ground):
    """Each point stands for `point_m2` of ground."""

    point_m2: float

    def part(self, window: Rectangle, core: Rectangle, rim_m: float, strip_m: float) -> Ground:
        area = super().part(window, core, rim_m, strip_m).field
        if len(self._parts) > _PARTS_KEPT:
            self._parts.clear()
        if area not in self._parts:
            near = self.points[
                self.points_within(*area.centre, math.hypot(area.width, area.height) / 2 + 1)
            ]
            self._parts[area] = Targets(near[area.contains(near)], Ground(area), self.point_m2)
        return self._parts[area]

    def point(self, index: int) -> Floats:
        return np.array(self.points[index])

    def area_m2(self) -> float:
        return self.count * self.point_m2

    def cell_areas(self, positions: Floats, ranges_m: Floats) -> tuple[Words, Floats]:
        sets = bitsets.pack(np.zeros((1, len(positions)), bool)).repeat(self.count, axis=0)
        for disc, points in enumerate(self.within_each(positions, ranges_m)):
            sets[points, disc // 64] |= np.uint64(1 << disc % 64)
        distinct, place = bitsets.distinct(sets)
        return distinct, bitsets.totals(place, np.full(len(place), self.point_m2))

    def cells(self, positions: Floats, ranges_m: Floats, shown: int) -> "Cells":
        from peco_bridge.geometry.cells import Cells  # this loads Numba

        sets, area_m2 = self.cell_areas(positions, ranges_m)
        covers = bitsets.unpack(sets, len(positions))
        is_shown = ~covers[:, shown:].any(axis=1)
        cell, disc = map(np.ascontiguousarray, covers[is_shown].nonzero())
        first = cell.searchsorted(np.arange(is_shown.sum() + 1))
        return Cells(area_m2[is_shown], first, disc, _ARCS_A_CELL * len(sets))

    @cached_property
    def _parts(self) -> dict[Rectangle, Ground]:
        return {}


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

    def __init__(self, points: Floats, beneath: Ground | None = None, point_m2: float = 0) -> None:
        from scipy.spatial import KDTree

        self.beneath = beneath or Ground(Rectangle.around(points), 1.0)
        super().__init__(self.beneath.field, self.beneath.step_m)
        self.outline, self._points, self._tree = self.beneath.outline, points, KDTree(points)
        self.point_m2 = point_m2 or max(self.field.area / len(points), self.step_m**2)

    @cached_property
    def count(self) -> int:
        return len(self._points)

    @cached_property
    def points(self) -> Floats:
        return self._points

    def points_within(self, x: float, y: float, range_m: float) -> Ints:
        return np.array(self._tree.query_ball_point((x, y), range_m + TOLERANCE_M), np.int64)
