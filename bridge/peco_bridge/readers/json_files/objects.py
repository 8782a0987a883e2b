"""A node's JSON object as a row of cells, each under a name."""

import functools
from collections import Counter
from collections.abc import Iterator
from typing import Any

from peco_bridge import limits
from peco_bridge.readers.json_files.text import as_cell
from peco_bridge.readers.tables.chosen import Chosen

MOST_KEYS = 256
_POSITION_KEYS = ("pos", "position", "location", "loc", "coordinates", "coords", "xy")
_DEEPEST = 6

_Path = tuple[str, ...]


def flat(node: dict[str, Any]) -> dict[str, str]:
    """Its plain values, with those of a position directly inside it."""
    limits.require_at_most(len(node), MOST_KEYS, "keys in a node")
    values: dict[str, Any] = {}
    for key, value in node.items():
        if isinstance(value, dict) and key.lower() in _POSITION_KEYS:
            limits.require_at_most(len(value), MOST_KEYS, "keys in a node")
            values = value | values
        elif isinstance(value, list) and key.lower() in _POSITION_KEYS and len(value) in (2, 3):
            values = {"x": value[0], "y": value[1]} | values
        else:
            values[key] = value
    if "initial_energy_j" in values:  # a run record, whose network starts afresh
        values.pop("residual_energy_j", None)
    return {key: as_cell(v) for key, v in values.items() if not isinstance(v, list | dict)}


def flat_throughout(node: dict[str, Any], chosen: Chosen) -> dict[str, str]:
    """The values at any depth, each under its own key.

    One whose key is used twice, or that the user chose so, has its path: locations.user.latitude.
    """
    cells = {}
    for path, cell in _leaves(node, ()):
        cells[path] = cell
        limits.require_at_most(len(cells), MOST_KEYS, "keys in a node")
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
            yield from _leaves(value, (*path, key)) if len(path) < _DEEPEST else ()
        elif _is_pair(value):
            yield (*path, key), f"{value[0]}, {value[1]}"
        elif not isinstance(value, list):
            yield (*path, key), as_cell(value)


def _is_pair(value: Any) -> bool:
    is_short_list = isinstance(value, list) and len(value) in (2, 3)
    return is_short_list and all(isinstance(part, str) for part in value)
