"""Both coordinates in one cell, as they are copied from a map or saved by a GIS."""

import re
from collections.abc import Sequence

import numpy as np

from peco_bridge.readers.columns import DEGREES, Column, Row, signed, value_of
from peco_bridge.readers.faults import PlaceError
from peco_bridge.readers.plane import look_like_degrees, may_be_degrees
from peco_bridge.readers.tables.chosen import PAIRS, Chosen, key_of
from peco_bridge.readers.tables.names import words_of

UNORDERED = "pair"  # the role of such a column, where nothing says which coordinate is first
PAIR_ROLES = (*PAIRS, UNORDERED)

_NUMBER = r"[+−-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_POINT = re.compile(
    rf"(?:SRID=(\d{{1,6}});\s*)?POINT\s*Z?M?\s*\(\s*({_NUMBER})\s+({_NUMBER})(?:\s+{_NUMBER}){{0,2}}\s*\)",
    re.IGNORECASE,
)
_PAIR = re.compile(
    rf"[(\[]?\s*({_NUMBER})°?(?:\s*([NS]))?(?:\s*[,;/]\s*|\s+)({_NUMBER})°?(?:\s*([EW]))?\s*[)\]]?"
)
_FROM_A_MAP = re.compile(r"\.\d{4}.*\.\d{4}")
_ORDERS = {
    "latlon": "lat(itude)?(lon|lng)",
    "lonlat": "(lon|long|lng|longitude)lat",
    "xy": "xy",
    UNORDERED: "coord|position|location|^(pos|loc|gps|place)$|geo|point|wkt",
}


def is_pair(cell: str) -> bool:
    return len(cell) < 200 and bool(_POINT.fullmatch(cell) or _PAIR.fullmatch(cell))


def pair_column(names: Sequence[str], sample: Sequence[str]) -> dict[str, Column] | None:
    """The one column whose name and `sample` cell say that it holds positions."""
    found = []
    for index, (name, cell) in enumerate(zip(names, sample, strict=False)):
        if is_pair(cell) and not is_pair(name):
            letters = "".join(words_of(name))
            roles = [role for role, pattern in _ORDERS.items() if re.search(pattern, letters)]
            if len(names) == 1 and not _FROM_A_MAP.search(cell):
                roles = []  # a title such as "Positions", above two columns without names
            if roles or _POINT.fullmatch(cell) or (len(names) > 1 and cell.count(".") == 2):
                found.append({(roles or [UNORDERED])[0]: Column(index)})
    return found[0] if len(found) == 1 else None


def split(
    rows: list[Row], role: str, index: int, names: Sequence[str], chosen: Chosen
) -> tuple[list[Row], str, str | None, tuple[str, ...]]:
    """The rows with x and y added at their end; their unit; their system; and any warning."""
    parts = [_parts(place, cells[index]) for place, cells in rows]
    kind = parts[0][0]
    for (place, cells), (other, _, _) in zip(rows, parts, strict=True):
        if other != kind:
            raise PlaceError(place, f"{cells[index]!r} is not written as the first position is")
    system = kind if kind.startswith("EPSG") else None
    notes: tuple[str, ...] = ()
    if system or kind == "latlon":
        role = "xy" if system else kind
    elif role == UNORDERED or (kind == "point" and not chosen.has_places):
        values = np.array([[value_of(first), value_of(second)] for _, first, second in parts])
        is_lon_first = kind == "point" or np.abs(values[:, 0]).max() > 90
        is_on_globe = role in ("latlon", "lonlat") or look_like_degrees(values)
        is_on_globe |= len(names) > 1 and may_be_degrees(values)
        role = ("lonlat" if is_lon_first else "latlon") if is_on_globe else "xy"
        order = {"latlon": "latitude, longitude", "lonlat": "longitude, latitude"}
        key = key_of(index, names)
        others = ({other: key} for other in PAIRS if other != role)
        note = f"the column {key!r} is read as {order.get(role, 'x, y in metres')}, in that order"
        notes = (f"{note}. If that is wrong, split it in two{chosen.advice(*others)}",)
    step = -1 if role == "latlon" else 1
    xys = (part[1:][::step] for part in parts)
    rows = [(place, [*cells, *xy]) for (place, cells), xy in zip(rows, xys, strict=True)]
    is_stated = chosen.has_places or system
    return rows, DEGREES if role != "xy" else "m" if is_stated else "", system, notes


def _parts(place: str, cell: str) -> tuple[str, str, str]:
    """How the position is written, and its two numbers."""
    if not is_pair(cell):
        cause = f"{cell!r} is not two coordinates" if cell else "it has no position"
        raise PlaceError(place, cause)
    if point := _POINT.fullmatch(cell):
        return f"EPSG:{point[1]}" if point[1] else "point", point[2], point[3]
    first, north, second, east = _PAIR.findall(cell)[0]
    if bool(north) != bool(east):
        raise PlaceError(place, f"{cell!r} gives the side of only one coordinate")
    return "latlon" if north else "", signed(first, north), signed(second, east)
