"""Nodes in JSON: a server's or testbed's list, places by their ids, or what pandas saves."""

import functools
import itertools
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import is_number
from peco_bridge.readers.faults import CONVERT, STATIONARY, PlaceError
from peco_bridge.readers.json_files.text import as_cell
from peco_bridge.readers.tables.chosen import Chosen
from peco_bridge.readers.tables.header import Header, header_of, positional_header
from peco_bridge.readers.tables.nodes import NodeTable, require_room, table_of

_SAMPLES = 100  # the items of a list by which it is known to hold nodes
_MOST_KEYS_TRIED = 50_000
_MOST_KEYS = 256
_POSITION_KEYS = ("pos", "position", "location", "loc", "coordinates", "coords", "xy")
_DEEPEST_IN_A_NODE = 6

_Path = tuple[str, ...]


class _SeveralListsError(InputError):
    pass


def read(document: Any, chosen: Chosen) -> NodeTable:
    # Positions at the top of an object go before any that lie deep in another.
    search, nodes = _Search(chosen, is_deep=False), None
    with suppress(_SeveralListsError):  # each may be one node; if not, this is raised again
        nodes = search.nodes_in(document, 0)
    if nodes is None:
        nodes = (search := _Search(chosen, is_deep=True)).nodes_in(document, 0)
    if nodes is None:
        if search.first_keys and chosen.lacking(search.first_keys):
            raise chosen.not_among(search.first_keys)
        keys = f" (its keys: {', '.join(search.first_keys[:12])})" if search.first_keys else ""
        cause = f"found no list of nodes with x and y, or lat and lon{keys}"
        raise InputError(f"{cause}; {CONVERT}{chosen.advice({'x': 'KEY', 'y': 'KEY'})}")
    limits.require_at_most(len(nodes), limits.NODES, "nodes")
    if all(isinstance(node, list) for node in nodes):
        table = _from_arrays(nodes, chosen)
    else:
        table = _from_objects(nodes, search)
    if isinstance(document, dict) and {"nodes", "targets"} <= document.keys():
        return table.noting("the places under 'nodes' are read, and not those under 'targets'")
    return table


class _Search:
    def __init__(self, chosen: Chosen, is_deep: bool) -> None:
        self.chosen, self.is_deep = chosen, is_deep
        self.first_keys: list[str] = []
        self._keys_tried, self._deepest = 0, 6 if is_deep else 3

    def cells(self, node: dict[str, Any]) -> dict[str, str]:
        return _flat_throughout(node, self.chosen) if self.is_deep else _flat(node)

    def header(self, cells: dict[str, str]) -> Header | None:
        sample = list(cells.values()) if self.is_deep else None
        header = header_of(list(cells), self.chosen, keyed=True, sample=sample)
        seeks_id = self.is_deep and not self.chosen.skips("id")
        return replace(header, seeks_id=True) if header and seeks_id else header

    def nodes_in(self, document: Any, depth: int) -> list[Any] | None:
        if not isinstance(document, list | dict) or not document or depth > self._deepest:
            return None
        self._try(1)
        if isinstance(document, list):
            return document if any(map(self._is_node, document[:_SAMPLES])) else None
        names, rows = document.get("columns"), document.get("data")
        if isinstance(names, list) and isinstance(rows, list):
            return _from_split_frame(names, rows)
        if isinstance(names := document.get("fields"), list) and isinstance(rows, list):
            return _from_split_frame(names, rows) or self.nodes_in(rows, depth + 1)
        if isinstance(document.get("nodes"), list | dict):
            return self.nodes_in(document["nodes"], depth + 1)
        limits.require_at_most(len(document), limits.NODES, "keys in one object")
        parts = {key: part for key, part in document.items() if key not in ("edges", "links")}
        if len(parts) <= _MOST_KEYS and (columns := self._from_columns(parts)):
            return columns
        if self.is_deep and len(parts) == 1:  # a wrapper would pass for one node, by what it holds
            return self._below(parts, depth) or self._by_their_keys(parts)
        return self._by_their_keys(parts) or self._below(parts, depth)

    def _by_their_keys(self, parts: dict[str, Any]) -> list[Any] | None:
        with suppress(InputError):  # settings such as x_min are no faulty positions
            if parts and all(map(self._is_node, itertools.islice(parts.values(), _SAMPLES))):
                return [
                    {"key": key} | (node if isinstance(node, dict) else {"pos": node})
                    for key, node in parts.items()
                ]
        return None

    def _below(self, parts: dict[str, Any], depth: int) -> list[Any] | None:
        found = {key: n for key, part in parts.items() if (n := self.nodes_in(part, depth + 1))}
        if len(found) > 1:
            cause = f"the nodes could be under any of {list(found)[:5]}"
            raise _SeveralListsError(f"{cause}; name one 'nodes'")
        return next(iter(found.values()), None)

    def _try(self, keys: int) -> None:
        self._keys_tried += keys
        if self._keys_tried > _MOST_KEYS_TRIED:
            raise PlaceError("its first parts", f"found no list of nodes among them; {CONVERT}")

    def _is_node(self, value: Any) -> bool:
        if isinstance(value, list):
            self._try(1)
            return len(value) >= 2 and all(isinstance(part, str) for part in value[:_MOST_KEYS])
        if not isinstance(value, dict):
            return False
        self._try(len(value) + 1)
        self._try(len(cells := self.cells(value)))
        self.first_keys = self.first_keys or list(cells)
        return not self.chosen.lacking(list(cells)) and self.header(cells) is not None

    def _from_columns(self, document: dict[str, Any]) -> list[Any] | None:
        """{"x": [1, 2], "y": [3, 4]}, or with each column as a mapping from the rows' names."""
        self._try(len(document))
        names = [name for name, values in document.items() if isinstance(values, list | dict)]
        if not header_of(names, self.chosen, keyed=True):
            return None
        require_room(max(len(document[name]) for name in names), len(names))
        columns = {name: document[name] for name in names}
        columns = {n: dict(enumerate(c)) if isinstance(c, list) else c for n, c in columns.items()}
        keys = dict.fromkeys(key for values in columns.values() for key in values)
        require_room(len(keys), len(names))
        return [{"key": str(k)} | {name: c.get(k) for name, c in columns.items()} for k in keys]


def _from_split_frame(names: list[Any], rows: list[Any]) -> list[Any] | None:
    require_room(len(rows), len(names))
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        return None
    if names == list(map(str, range(len(names)))):
        return rows or None
    return [dict(zip(map(str, names), row, strict=True)) for row in rows] or None


def _from_arrays(nodes: list[list[Any]], chosen: Chosen) -> NodeTable:
    limits.require_at_most(max(map(len, nodes)), _MOST_KEYS, "values in a node")
    rows = [(f"item {k + 1}", list(map(as_cell, node))) for k, node in enumerate(nodes)]
    names = rows[0][1]
    for place, cells in rows:
        if len(cells) != len(names) or len(cells) < 2:
            raise PlaceError(place, f"{len(cells)} values where {max(len(names), 2)} are expected")
    if not any(map(is_number, names)) and (header := header_of(names, chosen, sample=rows[-1][1])):
        return table_of(rows[1:], header)
    return table_of(rows, positional_header(len(names), chosen))


def _from_objects(objects: list[Any], search: _Search) -> NodeTable:
    nodes = []
    sample: dict[str, str] = {}
    for index, node in enumerate(objects):
        if not isinstance(node, dict):
            raise PlaceError(f"item {index + 1}", "this is not an object, as the other nodes are")
        nodes.append(cells := search.cells(node))
        sample |= {key: cells[key] for key in cells if key not in sample}
        limits.require_at_most(len(sample), _MOST_KEYS, "different keys in the nodes")
        require_room(len(objects), len(sample))
    if "network_address" in sample:
        _require_one_testbed(nodes)
    if (header := search.header(sample)) is None:
        raise InputError(f"the nodes have no x and y, or lat and lon; {CONVERT}")
    rows = ([node.get(key, "") for key in sample] for node in nodes)
    return table_of([(f"item {k + 1}", row) for k, row in enumerate(rows)], header)


def _require_one_testbed(nodes: list[dict[str, str]]) -> None:
    """Each site of FIT IoT-LAB has an origin of its own, and some have nodes on robots."""
    if len(sites := sorted({node.get("site", "") for node in nodes})) > 1:
        cause = f"it mixes the sites {sites[:9]}"
        raise InputError(f"{cause}; list one, with iotlab-status --nodes --site")
    for index, node in enumerate(nodes):
        if node.get("mobile") in ("1", "True"):
            raise PlaceError(f"item {index + 1}", f"this node is mobile; {STATIONARY}")


def _flat(node: dict[str, Any]) -> dict[str, str]:
    """Its plain values, with those of a position directly inside it."""
    limits.require_at_most(len(node), _MOST_KEYS, "keys in a node")
    values: dict[str, Any] = {}
    for key, value in node.items():
        if isinstance(value, dict) and key.lower() in _POSITION_KEYS:
            limits.require_at_most(len(value), _MOST_KEYS, "keys in a node")
            values = value | values
        elif isinstance(value, list) and key.lower() in _POSITION_KEYS and len(value) in (2, 3):
            values = {"x": value[0], "y": value[1]} | values
        else:
            values[key] = value
    if "initial_energy_j" in values:  # a run record, whose network starts afresh
        values.pop("residual_energy_j", None)
    return {key: as_cell(v) for key, v in values.items() if not isinstance(v, list | dict)}


def _flat_throughout(node: dict[str, Any], chosen: Chosen) -> dict[str, str]:
    """The values at any depth, each under its own key.

    One whose key is used twice, or that the user chose so, has its path: locations.user.latitude.
    """
    cells = {}
    for path, cell in _leaves(node, ()):
        cells[path] = cell
        limits.require_at_most(len(cells), _MOST_KEYS, "keys in a node")
    asked = tuple(key.partition(":")[0] for key in chosen.keys.values())
    return dict(zip(_names(tuple(cells), asked), cells.values(), strict=True))


@functools.lru_cache(maxsize=64)
def _names(paths: tuple[_Path, ...], asked: tuple[str, ...]) -> list[str]:
    uses = Counter(path[-1] for path in paths)
    whole = [".".join(path) for path in paths]
    return [
        name if uses[path[-1]] > 1 or name in asked else path[-1]
        for path, name in zip(paths, whole, strict=True)
    ]


def _leaves(node: dict[str, Any], path: _Path) -> Iterator[tuple[_Path, str]]:
    if node.get("type") == "Point" and _is_pair(node.get("coordinates")):  # GeoJSON, as in MongoDB
        node = dict(zip(("longitude", "latitude"), node["coordinates"], strict=False))
    for key, value in node.items():
        if "gateway" in key.lower():  # its position is not the device's
            continue
        if isinstance(value, list) and len(value) == 1 and key.lower()[:-1] in _POSITION_KEYS:
            value = value[0]
        if isinstance(value, dict):
            yield from _leaves(value, (*path, key)) if len(path) < _DEEPEST_IN_A_NODE else ()
        elif _is_pair(value):
            yield (*path, key), f"{value[0]}, {value[1]}"
        elif not isinstance(value, list):
            yield (*path, key), as_cell(value)


def _is_pair(value: Any) -> bool:
    is_short_list = isinstance(value, list) and len(value) in (2, 3)
    return is_short_list and all(isinstance(part, str) for part in value)
