"""Read the nodes in a file of any format that docs/deployments.md lists, in metres."""

import hashlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.files import decoded, read_bytes
from peco_bridge.readers import foreign, json_nodes, markup, table, tsplib, workbook
from peco_bridge.readers.columns import DEGREES
from peco_bridge.readers.layout import PlaceError
from peco_bridge.readers.nodes import NodeTable
from peco_bridge.readers.projection import projected, projection_around
from peco_bridge.readers.simulators import cooja, ns, omnetpp_ini

__all__ = ["NodeTable", "digest_of", "read_node_table"]

# A format is known by its content, whatever the file is called.
_TEXT_READERS = (
    (markup.recognises, markup.read),
    (json_nodes.recognises, json_nodes.read),
    (tsplib.recognises, tsplib.read),
    (ns.recognises_script, ns.read_script),
    (ns.recognises_trace, ns.read_trace),
    (cooja.recognises_positions, cooja.read_positions),
)
_LOOK_LIKE_DEGREES = (
    "x and y look like degrees, but are read as metres. If they are degrees, name their columns "
    "lat and lon in a header line; if they are metres, name them x_m and y_m"
)


def read_node_table(path: Path, projection: str | None = None) -> NodeTable:
    """Raises InputError, with the file, place and cause, for anything wrong or ambiguous.

    Latitudes and longitudes are projected, by default into a plane around the nodes.
    """
    nodes = _read(path)
    if nodes.unit == DEGREES:
        with _naming(path):
            projection = projection or projection_around(nodes.positions)
            positions = projected(nodes.positions, projection)
        nodes = replace(nodes, positions=positions, projection=projection)
    elif not nodes.unit and _look_like_degrees(nodes.positions):
        nodes = nodes.noting(_LOOK_LIKE_DEGREES)
    for note in nodes.notes:
        warnings.warn(f"{path}: {note}", stacklevel=1)
    return nodes


def digest_of(path: Path) -> str:
    """It changes when the nodes do, by which a campaign knows its deployment."""
    data = read_bytes(path)
    if not workbook.recognises(data):
        text = decoded(data, path)
        if not omnetpp_ini.recognises(text, path):
            return hashlib.sha256(text.encode()).hexdigest()  # as stored campaigns hold it
    # A workbook's bytes change each time it is saved, and an ini file may include others.
    nodes = _read(path)
    arrays = (nodes.positions, nodes.energy_j, nodes.ranges_m)
    content = (nodes.ids, [None if array is None else array.tolist() for array in arrays])
    return hashlib.sha256(ascii(content).encode()).hexdigest()


def _read(path: Path) -> NodeTable:
    data = read_bytes(path)
    with _naming(path):
        if workbook.recognises(data):
            return workbook.read(data)
        foreign.refuse_binary(data, path)
    text = decoded(data, path).rstrip("\x1a")
    with _naming(path):
        limits.require_at_most(text.count("\n"), limits.FILE_LINES, "lines")
        for recognises, read in _TEXT_READERS:
            if recognises(text):
                return read(text)
        if omnetpp_ini.recognises(text, path):
            return omnetpp_ini.read(text, path)
        try:
            return table.read(text)
        except (PlaceError, InputError):
            foreign.refuse_by_name(path)
            raise


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except PlaceError as error:
        raise InputError(f"{path}, {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _look_like_degrees(positions: Floats) -> bool:
    """Degrees lie in a patch that is small beside its distance from (0, 0), and have decimals."""
    if (np.sort(np.abs(positions).max(axis=0)) > (90, 180)).any():
        return False
    across = float(np.hypot(*np.ptp(positions, axis=0)))
    away = float(np.hypot(*positions.mean(axis=0)))
    if across < 0.5:
        return 0 < 10 * across < away
    is_precise = bool((np.abs(positions - positions.round(2)) > 1e-9).mean() > 0.5)
    is_west_or_south = bool((positions.max(axis=0) < 0).any())
    return is_precise and away > across * (1 if is_west_or_south else 4)
