"""From rings of vertices to one valid shape. Shapely is loaded only for this."""

import re
from typing import TYPE_CHECKING

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.readers.faults import PlaceError
from peco_bridge.readers.gis.features import Features

if TYPE_CHECKING:
    from shapely import Geometry, MultiPolygon, Polygon

_FAULT = re.compile(r"(.*)\[(\S+) (\S+?)(?: \S+)?\]")
_MOST_NESTINGS = 200_000


def checked_polygons(found: Features) -> list["Polygon"]:
    """In the file's own coordinates, so that a fault is named where the user can find it."""
    import shapely

    for place, rings in found.polygons + found.ring_sets:
        for ring in rings:
            _check_ring(place, ring)
    placed = [(place, shapely.Polygon(r[0], r[1:])) for place, r in found.polygons if r]
    for place, rings in found.ring_sets:
        placed += [(place, polygon) for polygon in _nested(place, rings)]
    return [part for place, polygon in placed for part in _valid(place, polygon)]


def union_of(shapes: "list[Geometry] | np.ndarray") -> "MultiPolygon":
    import shapely

    parts = shapely.get_parts(shapely.get_parts(shapes))  # a repair may give a collection
    polygons = [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]
    if (apart := shapely.MultiPolygon(polygons)).is_valid:
        return apart
    return shapely.MultiPolygon(list(shapely.get_parts(shapely.union_all(polygons))))


def _check_ring(place: str, ring: Floats) -> None:
    if not (np.abs(ring) <= limits.LENGTH_M).all():
        raise PlaceError(place, f"a coordinate is not a number within ±{limits.LENGTH_M:g}")
    if len(ring) > 1 and (ring[0] != ring[-1]).any():
        ends = f"it starts at {_at(*ring[0])} and ends at {_at(*ring[-1])}"
        raise PlaceError(place, f"a ring is open: {ends}; repeat its first vertex at its end")
    if len(ring) < 4:
        raise PlaceError(place, "a ring needs at least three corners")


def _nested(place: str, rings: list[Floats]) -> list["Polygon"]:
    """A ring inside an odd number of others is a hole. Not every GIS winds them rightly."""
    import shapely

    whole = [shapely.MultiPolygon(_valid(place, shapely.Polygon(ring))) for ring in rings]
    around: list[list[int]] = [[] for _ in rings]
    tree, pairs = shapely.STRtree(whole), 0
    for outer, shape in enumerate(whole if len(rings) > 1 else []):
        inside = tree.query(shape, "contains").tolist()
        limits.require_at_most(pairs := pairs + len(inside), _MOST_NESTINGS, "rings inside rings")
        for other in tree.query(shape, "overlaps")[:1]:
            crossing = shapely.get_coordinates(shape.boundary & whole[other].boundary)
            raise PlaceError(
                place, f"two rings cross each other at {_at(*[*crossing, rings[outer][0]][0])}"
            )
        for inner in inside:
            if whole[inner].area < shape.area:
                around[inner].append(outer)
    holes: dict[int, list[Floats]] = {k: [] for k in range(len(rings)) if len(around[k]) % 2 == 0}
    for k in sorted(set(range(len(rings))) - holes.keys()):
        shell = max(around[k], key=lambda other: len(around[other]))
        if shell not in holes:
            raise PlaceError(place, f"its rings cross each other near {_at(*rings[k][0])}")
        holes[shell].append(rings[k])
    return [shapely.Polygon(rings[k], inner) for k, inner in holes.items()]


def _valid(place: str, polygon: "Polygon") -> list["Polygon"]:
    """A ring may touch itself, as ArcGIS allows, if that leaves its inside clear."""
    import shapely

    if polygon.is_valid:
        return [polygon]
    reason = shapely.is_valid_reason(polygon)
    fault = _FAULT.fullmatch(reason)
    if reason.startswith(("Ring Self-intersection", "Interior is disconnected")):
        mended = union_of([shapely.make_valid(polygon)])
        if mended.area > 0 and abs(mended.area - polygon.area) <= 1e-9 * mended.area:
            return list(mended.geoms)
    cause = "a ring crosses itself or another" if "intersection" in reason else ""
    cause = cause or f"the polygon is not valid ({(fault[1] if fault else reason).lower()})"
    where = f" at {_at(float(fault[2]), float(fault[3]))}" if fault else ""
    raise PlaceError(place, f"{cause}{where}; mend it there")


def _at(x: float, y: float) -> str:
    return f"({x:.10g}, {y:.10g})"
