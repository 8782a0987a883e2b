"""Cooja: a simulation (.csc), or the positions.dat of its Mobility plugin."""

import re
from xml.etree.ElementTree import Element

from peco_bridge import limits
from peco_bridge.readers.columns import Row, is_number
from peco_bridge.readers.faults import STATIONARY, LineError, PlaceError
from peco_bridge.readers.tables.lines import is_comment
from peco_bridge.readers.tables.nodes import NodeTable, table_of_places


def read_simulation(root: Element) -> NodeTable:
    # Plugins list <mote> elements too, as bare numbers.
    motes = [mote for part in root.findall("simulation") for mote in part.iter("mote")]
    limits.require_at_most(len(motes), limits.NODES, "nodes")
    rows: list[Row] = []
    for index, mote in enumerate(motes):
        parts = {p.tag: p for config in mote.findall("interface_config")[::-1] for p in config}
        texts = {tag: part.text or "" for tag, part in parts.items()}
        if (position := parts.get("pos")) is not None:
            x, y = position.get("x", ""), position.get("y", "")
        else:
            x, y = texts.get("x", ""), texts.get("y", "")
        name = texts.get("id", str(index))
        rows.append((f"mote {index + 1}", [name.strip(), x.strip(), y.strip()]))
    for plugin in root.iter("plugin"):
        if (plugin.text or "").strip().endswith("Mobility"):
            cause = "it overrules these places; pass its positions file"
            raise PlaceError("the Mobility plugin", cause)
    return table_of_places(rows)


def recognises_positions(text: str) -> bool:
    """Rows of node, time, x, y, in which every node starts at the time 0."""
    starts_s: dict[str, float] = {}
    last_cells = set()
    for line in filter(str.strip, text.split("\n")):
        if is_comment(line):
            words = set(re.findall("[a-z]+", line.lower()))
            if {"x", "y"} <= words and not words & {"t", "time"}:
                return False  # it names other columns
            continue
        cells = line.split()
        if len(cells) != 4 or not cells[0].isdecimal() or not all(map(is_number, cells)):
            return False
        if "," in line or "−" in line:
            return False
        starts_s.setdefault(cells[0], float(cells[1]))
        last_cells.add(cells[3])
        limits.require_at_most(len(starts_s), limits.NODES, "nodes")
    could_be_heights = len(last_cells) == 1 and len(starts_s) > 1
    return set(starts_s.values()) == {0} and not could_be_heights


def read_positions(text: str) -> NodeTable:
    rows: dict[str, Row] = {}
    for index, line in enumerate(text.split("\n")):
        if line.strip() and not is_comment(line):
            name, _, x, y = line.split()
            place, (_, *first) = rows.setdefault(name, (f"line {index + 1}", [name, x, y]))
            if list(map(float, first)) != [float(x), float(y)]:
                raise LineError(index, f"node {name} has moved since {place}; {STATIONARY}")
    return table_of_places(rows.values())
