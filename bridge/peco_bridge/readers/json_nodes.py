"""Nodes in JSON: a testbed's list, places by their ids, or what pandas and NetworkX save."""

import json
import re
from collections import Counter
from contextlib import suppress
from typing import Any

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers import geojson
from peco_bridge.readers.columns import name_columns, positional_columns
from peco_bridge.readers.layout import PlaceError
from peco_bridge.readers.nodes import CONVERT, STATIONARY, NodeTable, table_of

_START = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{]|\]\s*$))')
_POSITION_KEYS = ("pos", "position", "location", "loc", "coordinates", "coords", "xy")
_MOST_KEYS = 256


def recognises(text: str) -> bool:
    return _START.match(text) is not None


def read(text: str) -> NodeTable:
    document = _parsed(text)
    if geojson.recognises(document):
        return geojson.read(document)
    nodes = _nodes_in(document)
    if nodes is None:
        raise InputError(f"found no list of nodes with x and y, or lat and lon; {CONVERT}")
    limits.require_at_most(len(nodes), limits.NODES, "nodes")
    if all(isinstance(node, list) for node in nodes):
        table = _from_arrays(nodes)
    else:
        table = _from_objects([_flat(node, f"item {k + 1}") for k, node in enumerate(nodes)])
    if isinstance(document, dict) and {"nodes", "targets"} <= document.keys():
        return table.noting("the places under 'nodes' are read, and not those under 'targets'")
    return table


def _parsed(text: str) -> Any:
    """Numbers stay text, so that ids stay as typed. Several documents in a row make a list."""
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_without_repeats
    )
    documents, end, visible = [], 0, re.compile(r"\S")
    try:
        while start := visible.search(text, end):
            document, end = decoder.raw_decode(text, start.start())
            documents.append(document)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"it is not valid JSON: {error}") from None
    return documents[0] if len(documents) == 1 else documents


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(values := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {key!r} is repeated within one object")
    return values


def _nodes_in(document: Any, depth: int = 0) -> list[Any] | None:
    if isinstance(document, list):
        return document if any(map(_is_node, document)) else None
    if not isinstance(document, dict) or not document or depth > 3:
        return None
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return _from_split_frame(document["columns"], document["data"])
    if isinstance(document.get("nodes"), list | dict):
        return _nodes_in(document["nodes"], depth + 1)
    parts = {key: part for key, part in document.items() if key not in ("edges", "links")}
    if len(parts) <= _MOST_KEYS and (columns := _from_columns(parts)):
        return columns
    with suppress(InputError):  # settings such as x_min are no faulty positions
        if parts and all(map(_is_node, parts.values())):
            return [
                {"key": key} | (node if isinstance(node, dict) else {"pos": node})
                for key, node in parts.items()
            ]
    found = {key: nodes for key, part in parts.items() if (nodes := _nodes_in(part, depth + 1))}
    if len(found) > 1:
        raise InputError(f"the nodes could be under any of {list(found)[:5]}; name one 'nodes'")
    return next(iter(found.values()), None)


def _is_node(value: Any) -> bool:
    if isinstance(value, list):
        return len(value) >= 2 and all(isinstance(part, str) for part in value)
    return isinstance(value, dict) and bool(name_columns(list(_flat(value, "a node")), keyed=True))


def _from_split_frame(names: list[Any], rows: list[Any]) -> list[Any] | None:
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        return None
    if names == list(map(str, range(len(names)))):
        return rows
    return [dict(zip(map(str, names), row, strict=True)) for row in rows]


def _from_columns(document: dict[str, Any]) -> list[Any] | None:
    """{"x": [1, 2], "y": [3, 4]}, or with each column as a mapping from the rows' names."""
    columns = {
        name: dict(enumerate(values)) if isinstance(values, list) else values
        for name, values in document.items()
        if isinstance(values, list | dict)
    }
    if not name_columns(list(columns), keyed=True):
        return None
    keys = dict.fromkeys(key for values in columns.values() for key in values)
    limits.require_at_most(len(keys), limits.NODES, "nodes")
    return [{"key": str(k)} | {name: c.get(k) for name, c in columns.items()} for k in keys]


def _flat(node: Any, place: str) -> dict[str, str]:
    """A node's plain values, with those of a nested position among them."""
    if not isinstance(node, dict):
        raise PlaceError(place, "this is not an object, as the other nodes are")
    values: dict[str, Any] = {}
    for key, value in node.items():
        if key.lower() in _POSITION_KEYS and isinstance(value, dict):
            values = value | values
        elif key.lower() in _POSITION_KEYS and isinstance(value, list) and len(value) in (2, 3):
            values = {"x": value[0], "y": value[1]} | values
        else:
            values[key] = value
    if "initial_energy_j" in values:  # a run record, whose network starts afresh
        values.pop("residual_energy_j", None)
    return {key: geojson.as_cell(v) for key, v in values.items() if not isinstance(v, list | dict)}


def _from_arrays(nodes: list[list[Any]]) -> NodeTable:
    rows = [(f"item {k + 1}", list(map(geojson.as_cell, node))) for k, node in enumerate(nodes)]
    header = rows[0][1]
    for place, cells in rows:
        if len(cells) != len(header):
            raise PlaceError(place, f"{len(cells)} values where {len(header)} are expected")
    if columns := name_columns(header):
        return table_of(rows[1:], columns)
    return table_of(rows, positional_columns(len(header)))


def _from_objects(nodes: list[dict[str, str]]) -> NodeTable:
    keys = list(dict.fromkeys(key for node in nodes for key in node))
    limits.require_at_most(len(keys), _MOST_KEYS, "different keys in the nodes")
    if "network_address" in keys:
        _require_one_testbed(nodes)
    columns = name_columns(keys, keyed=True)
    if columns is None:
        raise InputError(f"the nodes have no x and y, or lat and lon; {CONVERT}")
    rows = [(f"item {k + 1}", [node.get(key, "") for key in keys]) for k, node in enumerate(nodes)]
    return table_of(rows, columns)


def _require_one_testbed(nodes: list[dict[str, str]]) -> None:
    """Each site of FIT IoT-LAB has an origin of its own, and some have nodes on robots."""
    if len(sites := sorted({node.get("site", "") for node in nodes})) > 1:
        raise InputError(f"it mixes the sites {sites}; list one, with iotlab-status --nodes --site")
    for index, node in enumerate(nodes):
        if node.get("mobile") in ("1", "True"):
            raise PlaceError(f"item {index + 1}", f"this node is mobile; {STATIONARY}")
