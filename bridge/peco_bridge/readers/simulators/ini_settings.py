"""Which value an omnetpp.ini config gives to a node, without the NED files that name its parts."""

import re
from collections.abc import Iterable

from peco_bridge import limits
from peco_bridge.readers.simulators.ini_syntax import Entry, is_pattern, matches

_DOT = re.compile(r"\.(?![^\[{]*[\]}])")  # not those in [0..3] or {0..3}
_INDEX_RANGE = re.compile(r"([\w.\[\]]+)\[(\d{1,9})\.\.(\d{1,9})\]")
_MOST_MATCHES = 20_000_000


class Setting:
    """The entries for one parameter of the nodes, under any of its names."""

    def __init__(self, entries: Iterable[Entry], *names: str) -> None:
        self._plain: dict[str, tuple[int, Entry]] = {}
        self._patterns: list[tuple[int, str, Entry]] = []
        self._matches = 0
        for order, entry in enumerate(entries):
            last = entry.key.rpartition(".")[2]
            if not any(_is_named(last, name) for name in names):
                continue
            if last == "typename" and not entry.key.lower().endswith("mobility.typename"):
                continue
            node = _node_pattern(entry.key)
            if is_pattern(node):
                self._patterns.append((order, node, entry))
            else:
                self._plain.setdefault(node, (order, entry))

    def nodes(self) -> list[str]:
        """Those that are named one by one, or by a closed range of indices."""
        nodes = list(self._plain)
        for _, pattern, _ in self._patterns:
            if found := _INDEX_RANGE.fullmatch(pattern):
                indices = range(int(found[2]), int(found[3]) + 1)
                limits.require_at_most(len(nodes) + len(indices), limits.NODES, "nodes")
                nodes += [f"{found[1]}[{index}]" for index in indices]
        return nodes

    def wildcard_entries(self) -> list[Entry]:
        return [entry for _, _, entry in self._patterns]

    def of(self, node: str) -> Entry | None:
        """The first entry that matches, as in OMNeT++."""
        own = self._plain.get(node)
        self._matches += len(self._patterns)
        limits.require_at_most(self._matches, _MOST_MATCHES, "pairs of a wildcard and a node")
        for order, pattern, entry in self._patterns:
            if own and own[0] < order:
                break
            deep = entry.key.startswith("**") and "." in node
            if matches(pattern, node) or (deep and matches(f"**.{pattern}", node)):
                return entry
        return own[1] if own else None


def _is_named(last: str, name: str) -> bool:
    return last == name or (bool(last.strip("*")) and is_pattern(last) and matches(last, name))


def _node_pattern(key: str) -> str:
    """The part of a key between the network's name and the node's mobility module."""
    first, *parts = _DOT.split(key)[:-1] or ["**"]
    if "[" in first or (first.startswith("**") and first.strip("*")):
        parts.insert(0, first.lstrip("*"))
    if "mobility" in parts:  # it may have modules of its own
        del parts[parts.index("mobility") :]
    while parts and re.fullmatch(r"\**(mobility\w*)?\**", parts[-1], re.IGNORECASE):
        parts.pop()
    while parts and parts[0] == "**":
        parts.pop(0)
    return ".".join(parts) or "**"
