"""Positions in an omnetpp.ini, as INET, Castalia, MiXiM and our own model set them."""

import functools
import re
from decimal import Decimal
from pathlib import Path

import numpy as np

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import DEGREES
from peco_bridge.readers.faults import CONVERT, STATIONARY, PlaceError
from peco_bridge.readers.simulators.ini_settings import Config, Setting
from peco_bridge.readers.simulators.ini_syntax import GENERAL, Entry, is_pattern, parse
from peco_bridge.readers.tables.nodes import NodeTable, table_of_places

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
_MOBILITY = (".mobility.typename", ".mobilityType", ".mobType", ".MobilityManagerName")
_FROM_DISPLAY = "initFromDisplayString"
_COUNTS = ("num", "n", "nb", "numberof")  # as in numHosts
_STANDING = re.compile(r'"([\w.]*(Stationary\w*|NoMobilityManager|BaseMobility))?"')
_OUR_LENGTHS = ("sensingRange", "radioRange", "fieldMaxX", "fieldMaxY")
_READ = {name.rpartition(".")[2] for name in (*sum(_AXES, ()), *_MOBILITY, *_OUR_LENGTHS)}
_READ |= {_FROM_DISPLAY, "network", "deployment", "range", "initialEnergy"}
_ELEMENT = re.compile(r"(.*)\[(\d{1,9})\]")


def recognises(text: str, path: Path) -> bool:
    is_all_includes = path.suffix.lower() == ".ini" and text.lstrip().startswith("include")
    return is_all_includes or _START.search(text) is not None


def read(text: str, path: Path, with_batteries: bool = True) -> NodeTable:
    ini = parse(text, path)
    notes = [f"it includes {name}, which is missing" for name in ini.missing_includes]
    bases = {base for named in ini.bases.values() for base in named}
    bases |= {GENERAL} if len(ini.sections) > 1 else set()
    read_here = {name: [e for e in all_ if _matters(e.name)] for name, all_ in ini.sections.items()}
    found: dict[str, NodeTable] = {}
    refusals = []

    @functools.cache  # most configs differ only in what is not read
    def outcome(sections: tuple[str, ...]) -> NodeTable | PlaceError | None:
        try:
            entries = [entry for section in sections for entry in read_here[section]]
            return _nodes_of(Config(entries, ini.budget), with_batteries)
        except PlaceError as error:
            return error

    for name in ini.sections:
        nodes = outcome(tuple(filter(read_here.get, ini.chain_of(name))))
        if isinstance(nodes, PlaceError):
            # A base may leave the rest of the positions to the configs that extend it.
            refusals.append(PlaceError(f"config {name}", str(nodes)))
            if name not in bases:
                raise refusals[-1] if len(ini.sections) > 1 else nodes
        elif nodes:
            found[name], first = nodes, next(iter(found), name)
            if not _agree(found[first], nodes):
                cause = f"the configs {first} and {name} place the nodes differently"
                raise InputError(f"{cause}; pass a copy of the file that holds only one of them")
    if not found:
        cause = "it sets no node's initialX, xCoor or x by a key that fits its network"
        cause += "".join(f" ({n})" for n in notes)
        raise refusals[0] if refusals else InputError(f"{cause}; {CONVERT}")
    first = next(iter(found))
    if without := [name for name in ini.sections if name not in found and name not in bases]:
        notes.append(f"the nodes are those of config {first}; {without[0]} lists none")
    return found[first].noting(*notes)


def _matters(name: str) -> bool:
    return name in _READ or (name[:1] in "nN" and name.endswith("s")) or is_pattern(name)


def _agree(a: NodeTable, b: NodeTable) -> bool:
    if a is b:
        return True
    pairs = ((a.positions, b.positions), (a.energy_j, b.energy_j), (a.ranges_m, b.ranges_m))
    return a.ids == b.ids and all(np.array_equal(np.asarray(p), np.asarray(q)) for p, q in pairs)


def _nodes_of(config: Config, with_batteries: bool) -> NodeTable | None:
    for axes in _AXES:
        config.settle_network(axes[0])
        holder = config.holder_of(axes[0])
        x, y = (Setting(config, f"{holder}.{axis}") for axis in axes)
        if named := list(dict.fromkeys([*x.nodes(), *y.nodes()])):
            config.budget.spend("nodes", len(named))
            break
    else:
        return None
    nodes, notes = _all_nodes(named, config)
    config.budget.spend("nodes", max(len(nodes) - len(named), 0))
    _require_standing(nodes, config)
    if axes[0].startswith("initial"):
        notes += _check_display_strings(nodes, holder, config)
    unit = DEGREES if axes[0] == "initialLongitude" else "m"
    units = _ANGLES if unit == DEGREES else _METRES
    values = {"x": _values(x, axes[0], nodes, units), "y": _values(y, axes[1], nodes, units)}
    if axes[0] == "x" and with_batteries:
        notes += _add_our_own(values, nodes, config)
    further = x.for_further(nodes[0]) if _count_of(_vector(nodes[0]), config) is None else None
    if further and not _QUANTITY.fullmatch(further.value):
        cause = f"{further.place} would place further nodes"
        notes.append(f"{cause}, but only the {len(nodes)} listed are read")
    kinds = list(dict.fromkeys(map(_vector, nodes)))
    is_one_vector = len(kinds) == 1 and all(map(_ELEMENT.fullmatch, nodes))
    ids = [node[len(kinds[0]) + 1 : -1] for node in nodes] if is_one_vector else nodes
    if len(kinds) > 1 and len(kinds) < len(nodes):
        notes.append(f"all of these are read as sensors: {', '.join(kinds[:9])}")
    rows = [(node, cells) for node, *cells in zip(nodes, ids, *values.values(), strict=True)]
    return table_of_places(rows, unit, list(values)[2:]).noting(*notes)


def _vector(node: str) -> str:
    element = _ELEMENT.fullmatch(node)
    return element[1] if element else node


def _all_nodes(named: list[str], config: Config) -> tuple[list[str], list[str]]:
    """Each vector in the order of its indices, and at its full size where the file states that."""
    indices: dict[str, set[int]] = {}
    for node in named:
        element = _ELEMENT.fullmatch(node)
        indices.setdefault(_vector(node), set()).update([int(element[2])] if element else [])
    is_alone = sum(map(bool, indices.values())) == 1
    nodes, notes = [], []
    for name, listed in indices.items():
        if listed and (count := _count_of(name, config, is_alone)) is not None:
            if max(listed) >= count:
                notes.append(f"{name} has {count} elements, so later positions are left out")
            nodes += [f"{name}[{index}]" for index in range(count)]
        else:
            nodes += [f"{name}[{index}]" for index in sorted(listed)] or [name]
        limits.require_at_most(len(nodes), limits.NODES, "nodes")
    if not nodes:
        raise PlaceError("the number of nodes", "it is 0")
    return nodes, notes


def _count_of(vector: str, config: Config, is_alone: bool = True) -> int | None:
    kinds = [vector.lower(), "node", "host"] if is_alone else [vector.lower()]
    entry = config.of_network(*(f"{prefix}{kind}s" for kind in kinds for prefix in _COUNTS))
    if entry is None:
        return None
    if not re.fullmatch("[0-9]{1,9}", entry.value):
        raise PlaceError(entry.place, f"the number of nodes is not fixed: {entry.value}")
    limits.require_at_most(int(entry.value), limits.NODES, "nodes")
    return int(entry.value)


def _stated(config: Config, path: str, nodes: list[str]) -> list[Entry | None]:
    """Each node's entry, where that is meant for this parameter and not for all of a module's."""
    name = path.rpartition(".")[2]
    if not any(entry.name == name for _, entry in config.entries_for(name)):
        return [None]
    return list(map(Setting(config, path).of, nodes))


def _require_standing(nodes: list[str], config: Config) -> None:
    for path in _MOBILITY:
        for entry in _stated(config, path, nodes):
            if entry and not _STANDING.fullmatch(entry.value):
                raise PlaceError(entry.place, f"{entry.value} moves or places nodes; {STATIONARY}")
    layout = config.of_network("deployment")
    if layout and layout.value not in ('""', '"custom"'):  # Castalia's, which overrules xCoor
        raise PlaceError(layout.place, f"the deployment {layout.value} places the nodes; {CONVERT}")


def _check_display_strings(nodes: list[str], holder: str, config: Config) -> list[str]:
    """INET ignores the positions in the ini file unless this switch is off. Gives any warning."""
    entries = _stated(config, f"{holder}.{_FROM_DISPLAY}", nodes)
    remedy = f"set **.{_FROM_DISPLAY} = false"
    for node, entry in zip(nodes, entries, strict=False):
        if entry and entry.value != "false":
            cause = f"INET places {node} by its display string, in the NED file"
            raise PlaceError(entry.place, f"{cause}; {remedy}, or {CONVERT}")
    # A file that names no network is part of another, which may hold the switch.
    if all(entries) or not holder or not (config.states_network or any(entries)):
        return []
    node = nodes[entries.index(None)]
    cause = f"by default, INET ignores the position that {node} has here"
    return [f"{cause}; for it to agree, {remedy}"]


def _values(setting: Setting, name: str, nodes: list[str], units: dict[str, str]) -> list[str]:
    values: list[str] = []
    last = None
    for node in nodes:
        if (entry := setting.of(node)) is None:
            raise PlaceError(node, f"it has no {name}; give one to every node")
        if entry is last:
            values.append(values[-1])
            continue
        last = entry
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


def _add_our_own(values: dict[str, list[str]], nodes: list[str], config: Config) -> list[str]:
    """Add the ranges and energies of our model's nodes. Gives warnings of what is not read."""
    for column, name, units in (("range", "range", _METRES), ("energy", "initialEnergy", _JOULES)):
        if any(_stated(config, f".{name}", nodes)):
            values[column] = _values(Setting(config, f".{name}"), name, nodes, units)
    unread = [name for name in _OUR_LENGTHS if config.of_network(name.lower())]
    return [f"only its nodes are read; give {', '.join(unread)} as flags"] if unread else []
