"""GeoJSON points: longitude and latitude, unless a "crs" member names another system."""

from dataclasses import replace
from typing import Any

import numpy as np

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import DEGREES, Column, other_columns
from peco_bridge.readers.layout import PlaceError
from peco_bridge.readers.nodes import NodeTable, Row, table_of
from peco_bridge.readers.projection import in_degrees

_KINDS = ("FeatureCollection", "Feature", "GeometryCollection", "MultiPoint", "Point")
_OTHER_SHAPES = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")
_MOST_PROPERTIES = 256


def recognises(document: Any) -> bool:
    first = document[0] if isinstance(document, list) and document else document
    return isinstance(first, dict) and (
        first.get("type") in _KINDS or (first is document and {"type", "coordinates"} <= set(first))
    )


def as_cell(value: Any) -> str:
    return "" if value is None else str(value).strip()


def read(document: Any) -> NodeTable:
    try:
        points, others = _points(document)
        system = _system(document)
    except (AttributeError, KeyError, TypeError, IndexError, RecursionError) as error:
        raise InputError(f"it is not valid GeoJSON ({error!r})") from None
    if not points:
        raise InputError("found no Point in it; turn its shapes into points, in QGIS for example")
    nodes = _table(points)
    if others:
        nodes = nodes.noting(f"only its points are read, and {others} other shapes are left out")
    if system:
        degrees = in_degrees(nodes.positions, system)
        return nodes if degrees is None else replace(nodes, positions=degrees, unit=DEGREES)
    if (np.abs(nodes.positions) > (360, 90)).any():
        raise InputError(
            "these are not longitudes and latitudes, in that order, as GeoJSON requires. Name "
            'their system: "crs": {"type": "name", "properties": {"name": "EPSG:32632"}}, or '
            "save them as CSV with the columns id,x,y in metres"
        )
    return replace(nodes, unit=DEGREES)


def _system(document: Any) -> str | None:
    crs = document.get("crs") if isinstance(document, dict) else None
    if crs is None or isinstance(crs, str):
        return crs
    properties = crs["properties"]
    return f"EPSG:{properties['code']}" if "code" in properties else str(properties["name"])


def _points(document: Any) -> tuple[list[tuple[Row, dict[str, Any]]], int]:
    """Each point's place in the file, x and y, and properties; and the count of other shapes."""
    features = document if isinstance(document, list) else document.get("features", [document])
    points, others = [], 0
    for index, feature in enumerate(features):
        place = f"feature {index + 1}"
        geometry = feature["geometry"] if feature["type"] == "Feature" else feature
        if geometry is None:
            raise PlaceError(place, "it has no position; give it one, or delete it")
        properties = dict(feature.get("properties") or {})
        if "id" in feature and not any(key.lower() == "id" for key in properties):
            properties["id"] = feature["id"]
        for shape in geometry.get("geometries", [geometry]):
            if shape["type"] in _OTHER_SHAPES:
                others += 1
                continue
            if shape["type"] not in ("Point", "MultiPoint"):
                raise PlaceError(place, f"{shape['type']!r} is not a type that GeoJSON has here")
            pairs = [shape["coordinates"]] if shape["type"] == "Point" else shape["coordinates"]
            for pair in pairs:
                if not isinstance(pair, list) or len(pair) < 2:
                    raise PlaceError(place, "a point needs two coordinates")
                points.append(((place, [as_cell(pair[0]), as_cell(pair[1])]), properties))
    return points, others


def _table(points: list[tuple[Row, dict[str, Any]]]) -> NodeTable:
    limits.require_at_most(len(points), limits.NODES, "nodes")
    keys = list(dict.fromkeys(key for _, properties in points for key in properties))
    limits.require_at_most(len(keys), _MOST_PROPERTIES, "different properties")
    rows = [(place, xy + [as_cell(p.get(key)) for key in keys]) for (place, xy), p in points]
    columns = other_columns(["", "", *keys], keyed=True)
    # A GIS often leaves names empty or repeated, and the points of one feature share theirs.
    if "id" in columns:
        names = {cells[columns["id"].index] for _, cells in rows} - {""}
        if len(names) < len(rows):
            del columns["id"]
    return table_of(rows, columns | {"x": Column(0, unit="m"), "y": Column(1, unit="m")})
