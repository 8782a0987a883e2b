"""The features in a file that is not text: a shapefile, or a zip archive with one or with KML."""

import hashlib
from pathlib import Path

from peco_bridge.errors import InputError
from peco_bridge.files import decoded
from peco_bridge.readers import archive, markup
from peco_bridge.readers.gis import kml, shapefiles
from peco_bridge.readers.gis.features import Features
from peco_bridge.readers.gis.shapefiles import Parts

_DBF_DATE_END = 4  # a .dbf file starts with its version, and the day on which it was saved


def layers_in(data: bytes, path: Path) -> dict[str, Parts]:
    """The files of each layer, by its name; none for a file of another kind."""
    if shapefiles.recognises(data):
        return {path.name: shapefiles.parts_beside(path, data)}
    if not archive.recognises(data):
        return {}
    packed = archive.Archive(data)
    if layers := {name: shapefiles.parts_in(packed, name) for name in packed.ending(".shp")}:
        return layers
    names = packed.ending(".kml")
    return {name: {".kml": packed.read(name)} for name in names}


def read(layers: dict[str, Parts], wants_polygons: bool) -> Features:
    """Of several shapefiles, the one with polygons is an outline, and the other holds nodes."""
    suitable = [
        name
        for name, parts in layers.items()
        if ".kml" in parts or shapefiles.holds_polygons(parts) == wants_polygons
    ]
    name, *others = suitable or layers
    if others and suitable:
        raise InputError(f"it holds both {name} and {others[0]}; unpack it, and pass one of them")
    if ".kml" in layers[name]:
        return kml.read(markup.parsed(decoded(layers[name][".kml"], Path(name))))
    return shapefiles.read(layers[name])


def digest_of(layers: dict[str, Parts]) -> str:
    """The same for a layer, whatever it is called and whenever it was saved or zipped."""
    digests = [
        suffix + hashlib.sha256(data[_DBF_DATE_END:] if suffix == ".dbf" else data).hexdigest()
        for parts in layers.values()
        for suffix, data in parts.items()
    ]
    return hashlib.sha256("".join(sorted(digests)).encode()).hexdigest()
