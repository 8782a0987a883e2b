"""Read the outline of a site: the union of the polygons in a file of a GIS, in metres.

Shapely is loaded only for this.
"""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.files import decoded, read_bytes
from peco_bridge.readers import markup
from peco_bridge.readers.coordinates import Coordinates, in_new_plane, in_plane
from peco_bridge.readers.faults import PlaceError, naming, warn_about
from peco_bridge.readers.gis import geojson, kml, packed, wkt
from peco_bridge.readers.gis.features import Features
from peco_bridge.readers.json_files import text as json_text
from peco_bridge.readers.plane import Plane

if TYPE_CHECKING:
    from shapely import Geometry, MultiPolygon, Polygon

_FORMATS = "an outline is read from GeoJSON, KML, KMZ, a shapefile or WKT"
_CONVERT = f"{_FORMATS}; convert it: ogr2ogr outline.geojson FILE"
_FAULT = re.compile(r"(.*)\[(\S+) (\S+?)(?: \S+)?\]")
_MOST_NESTINGS = 200_000


def read_outline(
    path: Path, plane: Plane | None, projection: str | None = None
) -> tuple["MultiPolygon", Plane]:
    """A valid shape in the nodes' `plane`. Without nodes, the plane is chosen as it is for them."""
    import shapely

    data = read_bytes(path)
    with naming(path):
        found = _features(data, path)
        if not (polygons := _checked_polygons(found)):
            hint = "; close its lines into polygons" if found.lines else ""
            raise InputError(f"found no polygon in it{hint}")
        vertices = shapely.get_coordinates(polygons)
        own = Coordinates(vertices, found.unit, Plane(own_system=found.system))
        placed = in_plane(own, plane) if plane else in_new_plane(own, projection, is_outline=True)
        # Rounding can make a ring touch itself where it only came close.
        moved = shapely.make_valid(shapely.transform(polygons, lambda _: placed.points))
        if (outline := _union_of(moved)).is_empty:
            raise InputError("its polygons have no area")
    warn_about(path, placed.notes)
    if found.lines:
        warn_about(path, [f"only its polygons are read, and {found.lines} lines are left out"])
    return outline, placed.plane


def _features(data: bytes, path: Path) -> Features:
    if layers := packed.layers_in(data, path):
        return packed.read(layers, wants_polygons=True)
    try:
        text = decoded(data, path).rstrip("\x1a")
    except InputError:
        raise InputError(f"it is not text in UTF-8 or UTF-16, and {_CONVERT}") from None
    if markup.recognises(text) and markup.tag_of(root := markup.parsed(text)) == "kml":
        return kml.read(root)
    if json_text.recognises(text) and geojson.recognises(document := json_text.parsed(text)):
        return geojson.read(document)
    if wkt.recognises(text):
        return wkt.read(text)
    if shapes := wkt.polygons_among(text):
        return wkt.read(shapes)
    raise InputError(f"found no polygon in it: {_CONVERT}")


def _checked_polygons(found: Features) -> list["Polygon"]:
    """In the file's own coordinates, so that a fault is named where the user can find it."""
    import shapely

    for place, rings in found.polygons + found.ring_sets:
        for ring in rings:
            _check_ring(place, ring)
    placed = [(place, shapely.Polygon(r[0], r[1:])) for place, r in found.polygons if r]
    for place, rings in found.ring_sets:
        placed += [(place, polygon) for polygon in _nested(place, rings)]
    return [part for place, polygon in placed for part in _valid(place, polygon)]


def _union_of(shapes: "list[Geometry] | np.ndarray") -> "MultiPolygon":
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
            point = crossing[0] if len(crossing) else rings[outer][0]
            raise PlaceError(place, f"two rings cross each other at {_at(*point)}")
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
        mended = _union_of([shapely.make_valid(polygon)])
        if mended.area > 0 and abs(mended.area - polygon.area) <= 1e-9 * mended.area:
            return list(mended.geoms)
    cause = "a ring crosses itself or another" if "intersection" in reason else ""
    cause = cause or f"the polygon is not valid ({(fault[1] if fault else reason).lower()})"
    where = f" at {_at(float(fault[2]), float(fault[3]))}" if fault else ""
    raise PlaceError(place, f"{cause}{where}; mend it there")


def _at(x: float, y: float) -> str:
    return f"({x:.10g}, {y:.10g})"
