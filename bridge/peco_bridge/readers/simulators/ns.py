"""ns-2's scenario scripts, which ns-3 reads too, and ns-3's mobility traces and NetAnim files."""

import re
from xml.etree.ElementTree import Element

from peco_bridge import limits
from peco_bridge.readers.columns import Row, is_number
from peco_bridge.readers.faults import CONVERT, STATIONARY, LineError, PlaceError
from peco_bridge.readers.tables.nodes import NodeTable, table_of_places

_NODE = r"\$(\w{1,64}(?:\([^)\n]{0,64}\))?)"
_SET = re.compile(_NODE + r'[ \t]+set[ \t]+([XY])_[ \t]+([^;"}\n]*)')
_SETDEST = re.compile(_NODE + r'[ \t]+setdest[ \t]+([^;"}\n]*)')
_TIMED = re.compile(r"\$\w+[ \t]+at[ \t]")
_TRACED = re.compile(r"now=\S+ node=(\d+) pos=([^:\s]+):([^:\s]+):\S+ vel=([^:\s]+):([^:\s]+):")


def recognises_script(text: str) -> bool:
    return _SET.search(text) is not None


def read_script(text: str) -> NodeTable:
    lines = [line.partition("#")[0] for line in text.split("\n")]
    nodes: dict[str, dict[str, str]] = {}
    places: dict[str, str] = {}
    for index, line in enumerate(lines):
        for node, axis, value in _SET.findall(line):
            if "$" in node or not is_number(value := value.strip()):
                raise LineError(index, f"this position is computed by the script; {CONVERT}")
            places.setdefault(node, f"line {index + 1}")
            limits.require_at_most(len(places), limits.NODES, "nodes")
            if not _same(nodes.setdefault(node, {}).setdefault(axis, value), value):
                verb = "moves" if _TIMED.search(line) else "is placed a second time"
                raise LineError(index, f"${node} {verb}; {STATIONARY}")
    for index, line in enumerate(lines):
        for node, arguments in _SETDEST.findall(line):
            x, y, speed = [*arguments.split(), "", "", ""][:3]
            start = nodes.get(node, {})
            stays = _same(x, start.get("X", "")) and _same(y, start.get("Y", ""))
            if not (stays or _same(speed, "0")):
                raise LineError(index, f"${node} moves; {STATIONARY}")
    indices = [node.partition("(")[2].removesuffix(")") for node in nodes]
    names = indices if all(indices) and len(set(indices)) == len(nodes) else list(nodes)
    return table_of_places(
        (places[node], [name, axes.get("X", ""), axes.get("Y", "")])
        for name, (node, axes) in zip(names, nodes.items(), strict=True)
    )


def recognises_trace(text: str) -> bool:
    return _TRACED.match(text.lstrip()) is not None


def read_trace(text: str) -> NodeTable:
    """What MobilityHelper::EnableAscii writes."""
    rows: dict[str, Row] = {}
    for index, line in enumerate(text.split("\n")):
        if match := _TRACED.match(line.strip()):
            name, x, y, *velocity = match.groups()
            _, first = rows.setdefault(name, (f"line {index + 1}", [name, x, y]))
            limits.require_at_most(len(rows), limits.NODES, "nodes")
            if first != [name, x, y] or not all(_same(part, "0") for part in velocity):
                raise LineError(index, f"node {name} moves; {STATIONARY}")
        elif line.strip():
            raise LineError(index, "this is not a line of an ns-3 mobility trace")
    return table_of_places(rows.values())


def read_animation(root: Element) -> NodeTable:
    """What AnimationInterface writes for NetAnim."""
    places = {n.get("id", ""): [n.get("locX", ""), n.get("locY", "")] for n in root.iter("node")}
    limits.require_at_most(len(places), limits.NODES, "nodes")
    for update in root.iterfind("nu[@p='p']"):
        name, now = update.get("id", ""), [update.get("x", ""), update.get("y", "")]
        if not all(map(_same, places.get(name, ["", ""]), now)):
            raise PlaceError(f"node {name}", f"it moves; {STATIONARY}")
    return table_of_places((f"node {name}", [name, *xy]) for name, xy in places.items())


def _same(first: str, second: str) -> bool:
    try:
        return float(first) == float(second)
    except ValueError:
        return False
