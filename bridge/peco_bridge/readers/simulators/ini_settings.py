"""Which value an omnetpp.ini config gives to a node, without the NED files that name its parts.

As in OMNeT++, a key must match a parameter's whole path, such as Yard.host[0].mobility.initialX,
and the first that does so wins.
"""

import functools
import heapq
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from peco_bridge import limits
from peco_bridge.readers.faults import PlaceError
from peco_bridge.readers.simulators.ini_syntax import Budget, Entry, is_pattern, matches

_INDEX_RANGE = re.compile(r"([\w.\[\]]+)\[(\d{1,9})\.\.(\d{1,9})\]")
# The network, a node, and from the node's mobility module or a wildcard for it to the parameter.
_KEY = re.compile(
    r"(?P<start>[^.\[]*\.(?:\*\*\.)*|\*\*)(?P<node>.+?)"
    r"(?P<end>(?:\.mobility\.[^=]+?|\*\*|(?:\.\**(?i:mobility\w*)?\**)*)\.[^.]*)"
)
_TELLS_INDICES = re.compile(r"[\d?{]|\.\.")
_ANY_NODE = "\0"
_ANY_NETWORK = "\1"

Ranked = tuple[int, Entry]  # an entry after its place in the order


class Config:
    """The entries of one config, in the order in which the first match wins."""

    def __init__(self, entries: Sequence[Entry], budget: Budget) -> None:
        budget.spend("entries", len(entries))
        self.budget = budget
        self._by_name: dict[str, list[Ranked]] = {}
        for order, entry in enumerate(entries):
            self._by_name.setdefault(entry.name, []).append((order, entry))
        self._wild_names = list(filter(is_pattern, self._by_name))
        self._by_lower_name = {name.lower(): name for name in self._by_name}
        stated = next((e for _, e in self._by_name.get("network", []) if e.key == "network"), None)
        if stated and "${" in stated.value:
            raise PlaceError(stated.place, f"the network is not fixed: {stated.value}")
        self.states_network = stated is not None
        self.network = stated.value.strip('"').rpartition(".")[2] if stated else _ANY_NETWORK

    def entries_for(self, name: str) -> list[Ranked]:
        """Those whose key could end in this parameter, each with its rank."""
        self.budget.spend("matches", len(self._wild_names))
        wild = [w for w in self._wild_names if "**" in w or matches(w, name)]
        return [entry for n in (name, *wild) for entry in self._by_name.get(n, [])]

    def settle_network(self, name: str) -> None:
        """A file that is included by others may not say which network is run, but its keys may."""
        firsts = {entry.key.partition(".")[0]: entry for _, entry in self._by_name.get(name, [])}
        named = [first for first in firsts if re.fullmatch(r"\w+", first)]
        if named and not self.states_network:
            if len(named) > 1:
                cause = f"there are positions for the networks {named[0]} and {named[1]}"
                raise PlaceError(firsts[named[1]].place, f"{cause}; add a line network = NAME")
            self.network = named[0]

    def holder_of(self, name: str) -> str:
        """The path from a node to the module that has this parameter, such as ".mobility"."""
        parts = (_KEY.fullmatch(entry.key) for _, entry in self._by_name.get(name, [])[:1000])
        ends = (p["end"].rpartition(".")[0] for p in parts if p and self._fits(p["start"]))
        holders = Counter(end for end in ends if not is_pattern(end))
        if ".mobility" in holders and name.startswith("initial"):
            return ".mobility"
        return holders.most_common(1)[0][0] if holders else ".mobility"

    def of_network(self, *names: str) -> Entry | None:
        """The entry for one of the network's own parameters, whose names are in lower case."""
        for name in filter(None, map(self._by_lower_name.get, names)):
            for _, entry in self._by_name[name]:
                self.budget.spend("matches", 1)
                if matches(entry.key, f"{self.network}.{name}"):
                    return entry
        return None

    def _fits(self, start: str) -> bool:
        return matches(start + _ANY_NODE, f"{self.network}.{_ANY_NODE}")


class Setting:
    """The entries for one parameter of the nodes, given by its path from a node."""

    def __init__(self, config: Config, path: str) -> None:
        self._config, self._path = config, path
        self._named: dict[str, bool] = {}  # whether a key fixes the node's depth too
        self._plain: dict[str, Ranked] = {}
        self._deep: dict[str, Ranked] = {}  # for a node of this name at any depth
        self._patterns: list[Ranked] = []
        self._around: list[Ranked] = []  # barn.** also reaches the nodes in the barn
        self._of_vector: dict[str, list[tuple[Ranked, bool]]] = {}
        for ranked in sorted(config.entries_for(path.rpartition(".")[2])):
            self._add(ranked)

    def _add(self, ranked: Ranked) -> None:
        entry = ranked[1]
        parts = _KEY.fullmatch(entry.key)
        start, node, end = parts.groups() if parts else ("", "*", "")
        if not (nodes := self._listed(node)) or start == "**":
            self._patterns.append(ranked)
        elif "*" in end:
            self._around.append(ranked)
        at_top, at_depth, reaches = _reach(self._config.network, start, end, self._path)
        is_named = at_top and _names(entry, self._path.rpartition(".")[2])
        for node in nodes:
            if is_named:
                self._named[node] = not at_depth or self._named.get(node, False)
            if at_top and reaches:
                self._plain.setdefault(node, ranked)
            if at_depth and reaches:
                self._deep.setdefault(node, ranked)

    def _listed(self, node: str) -> list[str]:
        """The node that is named, or those in a closed range of indices."""
        if found := _INDEX_RANGE.fullmatch(node):
            indices = range(int(found[2]), int(found[3]) + 1)
            if len(indices) > limits.NODES:  # it stands for all, whatever their number
                return []
            self._config.budget.spend("matches", len(indices))
            return [f"{found[1]}[{index}]" for index in indices]
        return [] if is_pattern(node) or "mobility" in node.split(".") else [node]

    def nodes(self) -> list[str]:
        """Those that a key lists. Beside barn.host[0], neither **.host[0] nor the barn is one."""
        nested = [node for node in self._named if "." in node]
        inner = {tail for node in nested for tail in _tails(node)}
        outer = {node.rpartition(".")[0] for node in nested}
        named = self._named.items()
        return [n for n, is_fixed in named if (is_fixed or n not in inner) and n not in outer]

    def for_further(self, node: str) -> Entry | None:
        """An entry with a wildcard that would place other nodes beside this one."""
        further = re.sub(r"\[\d+\]$", "[999999999]", node) if node.endswith("]") else f"{node}_"
        return self.of(further)

    def of(self, node: str) -> Entry | None:
        own = self._plain.get(node)
        for tail in _tails(node) if "." in node else ():
            if (deep := self._deep.get(tail)) and (own is None or deep < own):
                own = deep
        for ranked, is_sure in self._candidates(node):
            if own and own <= ranked:
                break
            if is_sure or self._matches(ranked[1], node):
                return ranked[1]
        return own[1] if own else None

    def _candidates(self, node: str) -> list[tuple[Ranked, bool]]:
        """A key that cannot tell indices apart is tried once for a whole vector."""
        vector = node.rpartition("[")[0] if node.endswith("]") else node + "]"
        if vector not in self._of_vector:
            found = self._of_vector[vector] = []
            for ranked in heapq.merge(self._patterns, self._around if "." in node else []):
                if _TELLS_INDICES.search(ranked[1].key):
                    self._config.budget.spend("matches", 1)
                    found.append((ranked, False))
                elif self._matches(ranked[1], node):
                    found.append((ranked, True))
                    break
        return self._of_vector[vector]

    def _matches(self, entry: Entry, node: str) -> bool:
        self._config.budget.spend("matches", 1)
        return matches(entry.key, f"{self._config.network}.{node}{self._path}")


def _names(entry: Entry, name: str) -> bool:
    """A key such as *.sink.* is no sign that the sink has a position."""
    return entry.name == name or (bool(entry.name.strip("*")) and matches(entry.name, name))


def _tails(node: str) -> Iterator[str]:
    while node := node.partition(".")[2]:
        yield node


@functools.lru_cache(maxsize=1024)
def _reach(network: str, start: str, end: str, path: str) -> tuple[bool, bool, bool]:
    """Whether a key's start fits a node at the top, and one further in, and its end the path."""
    at_top = matches(start + _ANY_NODE, f"{network}.{_ANY_NODE}")
    at_depth = matches(start + _ANY_NODE, f"{network}.{_ANY_NETWORK}.{_ANY_NODE}")
    return at_top, at_depth, matches(end, path)
