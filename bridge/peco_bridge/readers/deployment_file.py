"""Read nodes or targets, in metres, from any format that docs/reference/deployments.md lists."""

import hashlib
from dataclasses import replace
from pathlib import Path

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.files import decoded, read_bytes
from peco_bridge.readers import foreign, markup
from peco_bridge.readers.columns import DEGREES, MAH, PER_CENT
from peco_bridge.readers.coordinates import Coordinates, in_new_plane, in_plane
from peco_bridge.readers.faults import CONVERT, PlaceError, naming, warn_about
from peco_bridge.readers.gis import geojson, kml, packed, wkt
from peco_bridge.readers.json_files import search as json_nodes
from peco_bridge.readers.json_files import text as json_text
from peco_bridge.readers.plane import Plane
from peco_bridge.readers.simulators import cooja, ns, omnetpp_ini, tsplib
from peco_bridge.readers.tables import text as table
from peco_bridge.readers.tables import workbook
from peco_bridge.readers.tables.batteries import in_joules
from peco_bridge.readers.tables.chosen import PLACES_ONLY, Chosen, chosen_by
from peco_bridge.readers.tables.nodes import NodeTable

__all__ = ["NodeTable", "digest_of", "read_node_table", "read_targets"]

# A format is known by its content, whatever the file is called. These have no columns to name.
_TEXT_READERS = (
    (tsplib.recognises, tsplib.read),
    (ns.recognises_script, ns.read_script),
    (ns.recognises_trace, ns.read_trace),
)
_XML_READERS = {"simconf": cooja.read_simulation, "anim": ns.read_animation}


def read_node_table(
    path: Path,
    projection: str | None = None,
    *,
    battery_j: float | None = None,
    voltage_v: float | None = None,
    columns: str | None = None,
) -> NodeTable:
    """Raises InputError, with the file, place and cause, for anything wrong or ambiguous.

    Latitudes and longitudes are projected, by default into a plane around the nodes. `battery_j`
    is a full battery, and `columns` is the text of --columns.
    """
    nodes = _read(path, chosen_by(columns))
    with naming(path):
        if nodes.energy_j is not None:
            energy_j = in_joules(nodes.energy_j, nodes.energy_unit, nodes.ids, battery_j, voltage_v)
            nodes = replace(nodes, energy_j=energy_j)
        placed = in_new_plane(Coordinates(nodes.positions, nodes.unit, nodes.plane), projection)
    return _announced(nodes, placed, path)


def read_targets(path: Path, plane: Plane) -> NodeTable:
    """The points in a file, in the nodes' `plane`. Energies and ranges are not read."""
    points = replace(_read(path, PLACES_ONLY), energy_j=None, ranges_m=None)
    with naming(path):
        placed = in_plane(Coordinates(points.positions, points.unit, points.plane), plane)
    return _announced(points, placed, path)


def digest_of(path: Path, columns: str | None = None) -> str:
    """It changes when the nodes or shapes do, by which a campaign knows its files.

    A workbook's digest covers the columns that are read, so it follows `columns` if that is given.
    """
    data = read_bytes(path)
    if workbook.recognises(data):  # its bytes change each time it is saved
        try:
            return _digest_of_nodes(_read(path, chosen_by(columns)))
        except InputError:
            with naming(path):
                return _sha256(ascii(workbook.visible_sheets(data)))
    with naming(path):
        if layers := packed.layers_in(data, path):
            return packed.digest_of(layers)
    text = decoded(data, path)
    if omnetpp_ini.recognises(text, path):  # it may include others
        return _digest_of_nodes(_read(path, Chosen()))
    return _sha256(text)


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _digest_of_nodes(nodes: NodeTable) -> str:
    arrays = (nodes.positions, nodes.energy_j, nodes.ranges_m)
    content = (nodes.ids, [None if array is None else array.tolist() for array in arrays])
    unit = nodes.energy_unit if nodes.energy_unit in (PER_CENT, MAH) else ""
    return _sha256(ascii(content) + unit)


def _announced(nodes: NodeTable, placed: Coordinates, path: Path) -> NodeTable:
    nodes = replace(nodes, positions=placed.points, unit=placed.unit, plane=placed.plane)
    projection = placed.plane.system if placed.unit == DEGREES else None
    nodes = replace(nodes, projection=projection).noting(*placed.notes)
    warn_about(path, nodes.notes)
    return nodes


def _read(path: Path, chosen: Chosen) -> NodeTable:
    data = read_bytes(path)
    with naming(path):
        if workbook.recognises(data):
            return workbook.read(data, chosen)
        if layers := packed.layers_in(data, path):
            return packed.read(layers, wants_polygons=False).nodes(chosen)
        foreign.refuse_binary(data, path)
    text = decoded(data, path).rstrip("\x1a")
    del data
    with naming(path):
        limits.require_at_most(text.count("\n"), limits.FILE_LINES, "lines")
        return _from_text(text, path, chosen)


def _from_text(text: str, path: Path, chosen: Chosen) -> NodeTable:
    if markup.recognises(text):
        return _from_markup(text, chosen)
    if json_text.recognises(text):
        document = json_text.parsed(text)
        if geojson.recognises(document):
            return geojson.read(document).nodes(chosen, seeks_id=False)
        return json_nodes.read(document, chosen)
    if wkt.recognises(text):
        return wkt.read(text).nodes(chosen)
    for recognises, read in _TEXT_READERS:
        if recognises(text):
            return _without_columns(read(text), chosen)
    if not chosen.has_places and cooja.recognises_positions(text):
        return _without_columns(cooja.read_positions(text), chosen)
    if omnetpp_ini.recognises(text, path):
        return _without_columns(omnetpp_ini.read(text, path, chosen.has_flag), chosen)
    try:
        return table.read(text, chosen)
    except (PlaceError, InputError):
        foreign.refuse_by_name(path)
        raise


def _from_markup(text: str, chosen: Chosen) -> NodeTable:
    kind = markup.tag_of(root := markup.parsed(text))
    if kind == "kml":
        return kml.read(root).nodes(chosen)
    if kind in _XML_READERS:
        return _without_columns(_XML_READERS[kind](root), chosen)
    if kind == "gpx":
        raise InputError("GPX is not read; convert it: ogr2ogr nodes.geojson FILE waypoints")
    cause = f"XML of the kind <{kind[:40]}> is not read, only KML, Cooja's and NetAnim's"
    raise InputError(f"{cause}; {CONVERT}")


def _without_columns(nodes: NodeTable, chosen: Chosen) -> NodeTable:
    if chosen.has_flag and chosen.keys:
        raise InputError("this format has no columns, so leave --columns out")
    return nodes
