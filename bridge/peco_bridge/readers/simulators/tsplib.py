"""A TSPLIB instance with a NODE_COORD_SECTION."""

import math
import re

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import DEGREES, Row, is_number, value_of
from peco_bridge.readers.faults import CONVERT, LineError
from peco_bridge.readers.tables.nodes import NodeTable, table_of_places

_SECTION = re.compile(r"^[ \t]*(NODE_COORD|EDGE_WEIGHT|DISPLAY_DATA|TOUR)_SECTION\b", re.MULTILINE)
_ENTRY = re.compile(r"^[ \t]*([A-Z_]+)[ \t]*:[ \t]*(\S+)", re.MULTILINE)
_END = re.compile(r"EOF|[A-Z_]+_SECTION")


def recognises(text: str) -> bool:
    return _SECTION.search(text) is not None


def read(text: str) -> NodeTable:
    entries = dict(_ENTRY.findall(text))
    kind = entries.get("EDGE_WEIGHT_TYPE", "EUC_2D").upper()
    has_heights = kind.endswith("3D") or entries.get("NODE_COORD_TYPE") == "THREED_COORDS"
    rows = _coordinates(text.split("\n"), 4 if has_heights else 3)
    if entries.get("DIMENSION", str(len(rows))) != str(len(rows)):
        raise InputError(f"DIMENSION is {entries['DIMENSION']}, but {len(rows)} nodes are listed")
    if kind in ("GEO", "GEOM"):  # the latitude comes first
        degrees = _from_degrees_and_minutes if kind == "GEO" else str
        rows = [(place, [name, degrees(lon), degrees(lat)]) for place, (name, lat, lon) in rows]
        return table_of_places(rows, DEGREES)
    nodes = table_of_places(rows, unit="")
    if kind in ("EUC_2D", "EUC_3D", "CEIL_2D"):
        return nodes
    return nodes.noting(f"its distances are of the type {kind}; here they are straight, in metres")


def _coordinates(lines: list[str], width: int) -> list[Row]:
    starts = [k for k, line in enumerate(lines) if line.lstrip().startswith("NODE_COORD_SECTION")]
    if not starts:
        raise InputError(f"this TSPLIB file has no NODE_COORD_SECTION, so no positions; {CONVERT}")
    rows: list[Row] = []
    for index in range(starts[0] + 1, len(lines)):
        if not (cells := lines[index].split()):
            continue
        if _END.match(cells[0]):
            break
        if len(cells) != width or not all(map(is_number, cells)):
            raise LineError(index, f"a node's number and {width - 1} coordinates are expected")
        rows.append((f"line {index + 1}", cells[:3]))
        limits.require_at_most(len(rows), limits.NODES, "nodes")
    return rows


def _from_degrees_and_minutes(cell: str) -> str:
    """In TSPLIB's GEO, 38.24 is 38 degrees and 24 minutes."""
    fraction, degrees = math.modf(value_of(cell))
    return repr(degrees + fraction * 100 / 60)
