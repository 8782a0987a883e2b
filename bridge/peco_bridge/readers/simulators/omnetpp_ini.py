"""Positions in an omnetpp.ini, as INET, Castalia, MiXiM and our own model set them."""

import re
from decimal import Decimal
from pathlib import Path

import numpy as np

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import DEGREES, Column
from peco_bridge.readers.faults import CONVERT, STATIONARY, PlaceError
from peco_bridge.readers.nodes import NodeTable, table_of
from peco_bridge.readers.simulators.ini_settings import Setting
from peco_bridge.readers.simulators.ini_syntax import GENERAL, Entry, parse
from peco_bridge.readers.tables.header import Header

_START = re.compile(
    r"^[ \t]*(\[(General\]|Config )|network[ \t]*=[ \t]*\w+\.\w"
    r"|[^\s=#]+\.(initialX|initialLongitude|xCoor|x)[ \t]*=)",
    re.MULTILINE,
)
_AXES = (
    ("initialX", "initialY"),
    ("xCoor", "yCoor"),
    ("initialLongitude", "initialLatitude"),
    ("x", "y"),
)
_METRES = {"": "1", "m": "1", "km": "1000", "cm": "0.01", "mm": "0.001", "um": "1e-6"}
_METRES |= {"in": "0.0254", "ft": "0.3048", "yd": "0.9144", "mi": "1609.344"}
_JOULES = {"": "1", "J": "1", "mJ": "0.001", "kJ": "1000", "Wh": "3600"}
_ANGLES = {"": "1", "deg": "1"}
_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*([a-zA-Z]*)", re.ASCII)
_MOBILITY = ("typename", "mobilityType", "mobType", "MobilityManagerName")
_STANDING = re.compile(r'"([\w.]*(Stationary\w*|NoMobilityManager|BaseMobility))?"')
_OUR_LENGTHS = ("sensingRange", "radioRange", "fieldMaxX", "fieldMaxY")
_ELEMENT = re.compile(r"(.*)\[(\d{1,9})\]")


def recognises(text: str, path: Path) -> bool:
    is_all_includes = path.suffix.lower() == ".ini" and text.lstrip().startswith("include")
    return is_all_includes or _START.search(text) is not None


def read(text: str, path: Path, with_batteries: bool = True) -> NodeTable:
    ini = parse(text, path)
    notes = [f"it includes {name}, which is missing" for name in ini.missing_includes]
    bases = {base for name in ini.sections for base in ini.bases_of(name)}
    bases |= {GENERAL} if len(ini.sections) > 1 else set()
    found: dict[str, NodeTable] = {}
    refusals = []
    for name in ini.sections:
        try:
            if nodes := _nodes_of(ini.entries_of(name), with_batteries):
                found[name] = nodes
        except PlaceError as error:
            # A base may leave the rest of the positions to the configs that extend it.
            refusals.append(PlaceError(f"config {name}", str(error)))
            if name not in bases:
                raise (refusals[-1] if len(ini.sections) > 1 else error) from None
    if not found:
        cause = "it sets no node's initialX, xCoor or x" + "".join(f" ({n})" for n in notes)
        raise refusals[0] if refusals else InputError(f"{cause}; {CONVERT}")
    first, *others = found
    for other in others:
        if not _agree(found[first], found[other]):
            cause = f"the configs {first} and {other} place the nodes differently"
            raise InputError(f"{cause}; pass a copy of the file that holds only one of them")
    if without := [name for name in ini.sections if name not in found and name not in bases]:
        notes.append(f"the nodes are those of config {first}; {without[0]} lists none")
    return found[first].noting(*notes)


def _agree(a: NodeTable, b: NodeTable) -> bool:
    pairs = ((a.positions, b.positions), (a.energy_j, b.energy_j), (a.ranges_m, b.ranges_m))
    return a.ids == b.ids and all(np.array_equal(np.asarray(p), np.asarray(q)) for p, q in pairs)


def _nodes_of(entries: list[Entry], with_batteries: bool) -> NodeTable | None:
    for axes in _AXES:
        x, y = (Setting(entries, axis) for axis in axes)
        if named := [*x.nodes(), *y.nodes()]:
            break
    else:
        return None
    nodes, notes = _all_nodes(named, entries)
    _require_standing(nodes, entries)
    unit = DEGREES if axes[0] == "initialLongitude" else "m"
    units = _ANGLES if unit == DEGREES else _METRES
    values = {"x": _values(x, axes[0], nodes, units), "y": _values(y, axes[1], nodes, units)}
    if axes[0] == "x" and with_batteries:
        notes += _add_our_own(values, nodes, entries)
    notes += [
        f"{entry.place} would place further nodes, but only the {len(nodes)} listed are read"
        for entry in x.wildcard_entries()[:1]
        if not _QUANTITY.fullmatch(entry.value) and _count_of(_vector(nodes[0]), entries) is None
    ]
    kinds = list(dict.fromkeys(map(_vector, nodes)))
    is_one_vector = len(kinds) == 1 and all(map(_ELEMENT.fullmatch, nodes))
    ids = [node[len(kinds[0]) + 1 : -1] for node in nodes] if is_one_vector else nodes
    if len(kinds) > 1 and len(kinds) < len(nodes):
        notes.append(f"all of these are read as sensors: {', '.join(kinds[:9])}")
    columns = {name: Column(k + 1) for k, name in enumerate(values)}
    columns |= {"id": Column(0), "x": Column(1, unit=unit), "y": Column(2, unit=unit)}
    rows = [(node, cells) for node, *cells in zip(nodes, ids, *values.values(), strict=True)]
    return table_of(rows, Header(columns)).noting(*notes)


def _vector(node: str) -> str:
    element = _ELEMENT.fullmatch(node)
    return element[1] if element else node


def _all_nodes(named: list[str], entries: list[Entry]) -> tuple[list[str], list[str]]:
    """Each vector in the order of its indices, and at its full size where the file states that."""
    indices: dict[str, set[int]] = {}
    for node in named:
        element = _ELEMENT.fullmatch(node)
        indices.setdefault(_vector(node), set()).update([int(element[2])] if element else [])
    is_alone = sum(map(bool, indices.values())) == 1
    nodes, notes = [], []
    for name, listed in indices.items():
        if listed and (count := _count_of(name, entries, is_alone)) is not None:
            if max(listed) >= count:
                notes.append(f"{name} has {count} elements, so later positions are left out")
            nodes += [f"{name}[{index}]" for index in range(count)]
        else:
            nodes += [f"{name}[{index}]" for index in sorted(listed)] or [name]
        limits.require_at_most(len(nodes), limits.NODES, "nodes")
    if not nodes:
        raise PlaceError("the number of nodes", "it is 0")
    return nodes, notes


def _count_of(vector: str, entries: list[Entry], is_alone: bool = True) -> int | None:
    kinds = [vector, "node", "host"] if is_alone else [vector]
    for kind in map(str.lower, kinds):
        names = [f"{prefix}{kind}s" for prefix in ("num", "n", "nb", "numberof")]
        for entry in entries:
            if entry.key.count(".") == 1 and entry.key.partition(".")[2].lower() in names:
                if not re.fullmatch("[0-9]{1,9}", entry.value):
                    raise PlaceError(
                        entry.place, f"the number of nodes is not fixed: {entry.value}"
                    )
                limits.require_at_most(int(entry.value), limits.NODES, "nodes")
                return int(entry.value)
    return None


def _require_standing(nodes: list[str], entries: list[Entry]) -> None:
    mobility = Setting(entries, *_MOBILITY)
    for entry in map(mobility.of, nodes):
        if entry and not _STANDING.fullmatch(entry.value):
            raise PlaceError(entry.place, f"{entry.value} moves or places nodes; {STATIONARY}")
    layout = Setting(entries, "deployment").of("the network")
    if layout and layout.value not in ('""', '"custom"'):  # Castalia's, which overrules xCoor
        raise PlaceError(layout.place, f"the deployment {layout.value} places the nodes; {CONVERT}")


def _values(setting: Setting, name: str, nodes: list[str], units: dict[str, str]) -> list[str]:
    values = []
    for node in nodes:
        if (entry := setting.of(node)) is None:
            raise PlaceError(node, f"it has no {name}; give one to every node")
        quantity = _QUANTITY.fullmatch(entry.value)
        is_random = quantity and name in "xy" and "mobility" in entry.key and entry.value == "-1"
        if not quantity or is_random:  # -1 is how MiXiM asks for a random place
            cause = f"the {name} of {node} is random or computed: {entry.value}"
            raise PlaceError(entry.place, f"{cause}. Write the numbers out, or {CONVERT}")
        if quantity[2] not in units:
            raise PlaceError(entry.place, f"{name} must be in {', '.join(filter(None, units))}")
        # In decimal, so that 1450cm is exactly the float that 14.5 is.
        values.append(str(Decimal(quantity[1]) * Decimal(units[quantity[2]])))
    return values


def _add_our_own(values: dict[str, list[str]], nodes: list[str], entries: list[Entry]) -> list[str]:
    """Add the ranges and energies of our model's nodes. Gives warnings of what is not read."""
    for column, name, units in (("range", "range", _METRES), ("energy", "initialEnergy", _JOULES)):
        setting = Setting(entries, name)
        if any(map(setting.of, nodes)):
            values[column] = _values(setting, name, nodes, units)
    unread = [name for name in _OUR_LENGTHS if Setting(entries, name).of("the network")]
    return [f"only its nodes are read; give {', '.join(unread)} as flags"] if unread else []
