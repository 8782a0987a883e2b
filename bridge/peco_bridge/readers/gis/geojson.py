"""GeoJSON (RFC 7946): longitude and latitude, unless a "crs" member names another system."""

from typing import Any

import numpy as np

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.coordinates import BARE_GEOJSON
from peco_bridge.readers.faults import PlaceError, refusing
from peco_bridge.readers.gis.features import Features
from peco_bridge.readers.json_files.text import as_cell

_SHAPES = ("MultiPoint", "Point", "Polygon", "MultiPolygon")
_KINDS = ("FeatureCollection", "Feature", "GeometryCollection", *_SHAPES)
_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, RecursionError)


def recognises(document: Any) -> bool:
    first = document[0] if isinstance(document, list) and document else document
    if not isinstance(first, dict):
        return False
    has_shape = {"type", "coordinates"} <= first.keys()
    if first.get("type") in ("Polygon", "MultiPolygon"):
        return has_shape
    return first.get("type") in _KINDS or (first is document and has_shape)


def read(document: Any) -> Features:
    walk = _Walk()
    with refusing("it is not valid GeoJSON ({!r:.100})", *_MALFORMED):
        for part in document if isinstance(document, list) else [document]:
            walk.feature(part, None)
    if len(walk.systems) > 1:
        raise InputError("its parts name different coordinate systems; convert them to one")
    walk.found.system = next(iter(walk.systems), None)
    walk.found.unit = "" if walk.found.system else BARE_GEOJSON
    return walk.found


class _Walk:
    """Collections may nest. A "crs" holds for all that is inside the object that has it."""

    def __init__(self) -> None:
        self.found = Features()
        self.systems: set[str | None] = set()
        self._count = 0

    def feature(self, feature: dict[str, Any], system: str | None) -> None:
        system = _system(feature) or system
        if "features" in feature:
            limits.require_at_most(len(feature["features"]), limits.NODES, "features")
            for member in feature["features"]:
                self.feature(member, system)
            return
        self._count += 1
        limits.require_at_most(self._count, limits.NODES, "features")
        place = f"feature {self._count}"
        properties = {k: as_cell(v) for k, v in dict(feature.get("properties") or {}).items()}
        if "id" in feature and not any(key.lower() == "id" for key in properties):
            properties["id"] = as_cell(feature["id"])
        shape = feature["geometry"] if feature["type"] == "Feature" else feature
        if shape is None:
            self.found.empty = self.found.empty or place
        else:
            self._shape(shape, system, place, properties)

    def _shape(self, shape: Any, system: str | None, place: str, cells: dict[str, str]) -> None:
        system, kind = _system(shape) or system, shape["type"]
        if "geometries" in shape:
            for member in shape["geometries"]:
                self._shape(member, system, place, cells)
        elif kind in ("LineString", "MultiLineString"):
            self.found.lines += 1
        elif kind in _SHAPES:
            self.systems.add(system)
            for part in shape["coordinates"] if "Multi" in kind else [shape["coordinates"]]:
                if "Polygon" in kind:
                    self._polygon(part, place)
                else:
                    xyz = part[:3] if isinstance(part, list) else []
                    self.found.add_point(place, list(map(as_cell, xyz)), cells)
        else:
            raise PlaceError(place, f"{kind!r} is not a type that GeoJSON has here")

    def _polygon(self, rings: list[Any], place: str) -> None:
        for ring in rings or [[]]:
            self.found.count_ring(len(ring))
            if not all(isinstance(vertex, list) and len(vertex) >= 2 for vertex in ring):
                raise PlaceError(place, "a polygon needs a list of rings, each a list of [x, y]")
        arrays = [np.array([(float(v[0]), float(v[1])) for v in ring]) for ring in rings]
        self.found.polygons.append((place, arrays))


def _system(member: dict[str, Any]) -> str | None:
    crs = member.get("crs")
    if crs is None or isinstance(crs, str):
        return crs
    properties = crs["properties"]
    return f"EPSG:{properties['code']}" if "code" in properties else str(properties["name"])
