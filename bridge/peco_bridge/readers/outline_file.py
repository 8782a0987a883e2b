"""Read the outline of a site: the union of the polygons in a file of a GIS, in metres."""

from pathlib import Path
from typing import TYPE_CHECKING

from peco_bridge.errors import InputError
from peco_bridge.files import decoded, read_bytes
from peco_bridge.readers import markup
from peco_bridge.readers.coordinates import Coordinates, in_new_plane, in_plane
from peco_bridge.readers.faults import naming, warn_about
from peco_bridge.readers.gis import geojson, kml, packed, wkt
from peco_bridge.readers.gis.features import Features
from peco_bridge.readers.gis.polygons import checked_polygons, union_of
from peco_bridge.readers.json_files import text as json_text
from peco_bridge.readers.plane import Plane

if TYPE_CHECKING:
    from shapely import MultiPolygon

_FORMATS = "an outline is read from GeoJSON, KML, KMZ, a shapefile or WKT"
_CONVERT = f"{_FORMATS}; convert it: ogr2ogr outline.geojson FILE"


def read_outline(
    path: Path, plane: Plane | None, projection: str | None = None
) -> tuple["MultiPolygon", Plane]:
    """A valid shape in the nodes' `plane`. Without nodes, the plane is chosen as it is for them."""
    import shapely

    data = read_bytes(path)
    with naming(path):
        found = _features(data, path)
        if not (polygons := checked_polygons(found)):
            hint = "; close its lines into polygons" if found.lines else ""
            raise InputError(f"found no polygon in it{hint}")
        vertices = shapely.get_coordinates(polygons)
        own = Coordinates(vertices, found.unit, Plane(own_system=found.system))
        placed = in_plane(own, plane) if plane else in_new_plane(own, projection, is_outline=True)
        # Rounding can make a ring touch itself where it only came close.
        moved = shapely.make_valid(shapely.transform(polygons, lambda _: placed.points))
        if (outline := union_of(moved)).is_empty:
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
