"""An outline: polygons with holes, in metres. Shapely is loaded only for a site that has one."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry.field import SAME_SIDE_M, Rectangle

Polygons = Sequence[Sequence[Any]]  # each is its outer ring and then its holes; a ring is closed

_ROWS_AT_ONCE = 256  # of a grid, whose coordinates would not fit the memory whole
_INSIDE_RIM = 0.999  # so that a rim on the edge of the reach lies just outside, and is not cut up
_COARSE_VERTICES = 1000
_MARGIN_M = 0.05
_FINEST_SHARE = 1e-6  # of the diagonal: where simplifying starts


class Outline:
    """A point on the edge is inside."""

    def __init__(self, polygons: Polygons) -> None:
        self.polygons = [[np.asarray(ring, float) for ring in rings] for rings in polygons]

    @classmethod
    def of_shape(cls, shape: Any) -> "Outline":
        """From a Shapely geometry, of which only the polygons count."""
        import shapely

        parts = [p for p in shapely.get_parts(shape) if p.geom_type == "Polygon" and p.area > 0]
        return cls([list(map(shapely.get_coordinates, shapely.get_rings(p))) for p in parts])

    @classmethod
    def of_reach(cls, positions: Floats, ranges_m: Floats, field: Rectangle) -> "Outline":
        """The part of a field that lies within some disc."""
        import shapely

        discs = shapely.buffer(shapely.points(positions), ranges_m * _INSIDE_RIM)
        return cls.of_shape(shapely.union_all(discs) & shapely.box(*field.corners))

    def __reduce__(self) -> tuple[Any, ...]:
        return Outline, (self.polygons,)  # a copy of `shape` would no longer be prepared

    @cached_property
    def shape(self) -> Any:
        import shapely

        shape = shapely.MultiPolygon([(outer, holes) for outer, *holes in self.polygons])
        shapely.prepare(shape)
        return shape

    @property
    def rings(self) -> list[Floats]:
        return [ring for rings in self.polygons for ring in rings]

    @property
    def box(self) -> Rectangle:
        return Rectangle(*self.shape.bounds)

    def fills(self, field: Rectangle) -> bool:
        return bool(field.area - self.shape.area <= SAME_SIDE_M * (field.width + field.height))

    def contains(self, points: Floats) -> Flags:
        import shapely

        inside: Flags = shapely.dwithin(self.shape, shapely.points(points), SAME_SIDE_M)
        return inside

    def contains_well(self, points: Floats) -> Flags:
        """Without the edge, so that a place stays inside when it is written in degrees."""
        import shapely

        margin_m = min(_MARGIN_M, self.shape.area / self.shape.length / 10)
        inside: Flags = shapely.contains_xy(self.shape, *points.T)
        edge = self.shape.boundary
        shapely.prepare(edge)
        inside[inside] = ~shapely.dwithin(edge, shapely.points(points[inside]), margin_m)
        return inside

    def as_lists(self) -> list[list[list[tuple[float, float]]]]:
        return [[[(x, y) for x, y in ring.tolist()] for ring in rings] for rings in self.polygons]

    def distances_m(self, points: Floats) -> Floats:
        """To a coarse copy of the outline, and 0 inside it."""
        import shapely

        coarse = self.simplified(_COARSE_VERTICES).shape
        distances_m: Floats = shapely.distance(coarse, shapely.points(points))
        return distances_m

    def on_grid(self, xs: Floats, ys: Floats, step_m: float) -> Flags:
        """Rows × columns: which points of a grid are inside."""
        import shapely

        blocks = np.split(ys[:, None], range(_ROWS_AT_ONCE, len(ys), _ROWS_AT_ONCE))
        inside: Flags = np.vstack([shapely.intersects_xy(self.shape, xs, y) for y in blocks])
        # That test is exact, so it misses the points that rounding has moved off the edge.
        along = shapely.get_coordinates(shapely.segmentize(self.shape.boundary, step_m / 2))
        nearest = np.rint((along - (xs[0], ys[0])) / step_m).clip(0, (len(xs) - 1, len(ys) - 1))
        column, row = np.unique(nearest.astype(np.int64), axis=0).T
        inside[row, column] = self.contains(np.column_stack([xs[column], ys[row]]))
        return inside

    def simplified(self, most_vertices: int) -> "Outline":
        """The closest outline with so few vertices. Parts and holes that are too small go."""
        found, box = self, self.box
        tolerance_m = _FINEST_SHARE * (box.width + box.height)
        while sum(map(len, found.rings)) > most_vertices:
            found = Outline.of_shape(found.shape.simplify(tolerance_m, preserve_topology=False))
            tolerance_m *= 2
        return found

    def crossings(self, centres: Floats, ranges_m: Floats) -> tuple[Ints, Floats]:
        """Wherever a circle crosses the edge: which circle, and at what angle from east."""
        starts, ends = self._edges
        reach_m = ranges_m[:, None]
        low, high = (centres - reach_m).min(axis=0), (centres + reach_m).max(axis=0)
        near = ((np.maximum(starts, ends) >= low) & (np.minimum(starts, ends) <= high)).all(axis=1)
        offset, along = starts[near] - centres[:, None], ends[near] - starts[near]
        # The point at a share t of an edge is on the circle where a·t² + 2b·t + c = 0.
        a, b = (along * along).sum(axis=1), (offset * along).sum(axis=2)
        discriminant = b * b - a * ((offset * offset).sum(axis=2) - reach_m**2)
        circle, edge = (discriminant > 0).nonzero()
        root = np.sqrt(discriminant[circle, edge])
        shares = (np.array([-root, root]) - b[circle, edge]) / a[edge]
        side, pair = ((shares >= -1e-12) & (shares <= 1 + 1e-12)).nonzero()
        circle, edge = circle[pair], edge[pair]
        dx, dy = (offset[circle, edge] + shares[side, pair, None] * along[edge]).T
        return circle, np.arctan2(dy, dx) % (2 * np.pi)

    @cached_property
    def _edges(self) -> tuple[Floats, Floats]:
        rings = self.rings or [np.zeros((0, 2))]
        return np.vstack([ring[:-1] for ring in rings]), np.vstack([ring[1:] for ring in rings])
