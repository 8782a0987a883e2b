"""Recognise the columns of a deployment file by their names and units."""

import re
from dataclasses import dataclass

from peco_bridge.errors import InputError

_PLACE = "(location|loc|position|pos|coordinate|coord)?"
_THING = "(node|mote|sensor|device)"
_NAMES = {
    "x": re.compile(f"{_THING}?{_PLACE}x{_PLACE}|easting"),
    "y": re.compile(f"{_THING}?{_PLACE}y{_PLACE}|northing"),
    "energy": re.compile("(initial|residual)?(energy|battery)"),
    "range": re.compile("(sensing|sensor)?(range|radius)|rs"),
}
# The first of these that a column matches is the id.
_ID_NAMES = [
    re.compile(f"{_THING}?(id|identifier)"),
    re.compile(f"{_THING}(name|number|no)?"),
    re.compile("name|label|mac|macaddress|address|uid|eui64"),
    re.compile("index|number|no|nr"),
]
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "feet": 0.3048}
_METRES |= dict.fromkeys(["metre", "metres", "meter", "meters"], 1.0)
_JOULES = {"j": 1.0, "joule": 1.0, "joules": 1.0, "mj": 0.001, "kj": 1000.0, "wh": 3600.0}


@dataclass(frozen=True)
class Column:
    index: int
    scale: float = 1.0  # to metres or joules


def name_columns(header: list[str]) -> dict[str, Column] | None:
    """Where id, x, y, energy and range are, or None if these cells are no header."""
    words = [re.findall(r"[^\W_]+|%", cell.lower()) for cell in header]
    found = {
        name: [(i, unit) for i, w in enumerate(words) if (unit := _unit(pattern, w)) is not None]
        for name, pattern in _NAMES.items()
    }
    if not (found["x"] and found["y"]):
        if {"lat", "latitude"} & {"".join(w) for w in words}:
            raise InputError("latitude and longitude are not supported; give x and y in metres")
        return None
    columns = {
        name: _column(name, candidates, header) for name, candidates in found.items() if candidates
    }
    for pattern in _ID_NAMES:
        ids = [(i, "") for i, w in enumerate(words) if pattern.fullmatch("".join(w))]
        if ids:
            return columns | {"id": _column("id", ids, header)}
    if all(column.index > 0 for column in columns.values()) and words[0] not in ([], ["z"]):
        raise InputError(f"is the column {header[0]!r} the id? Name the id column 'id'")
    return columns


def positional_columns(width: int) -> dict[str, Column]:
    """The columns of a file without a header."""
    if width > 3:
        cause = f"{width} values, and no header above that names x and y"
        raise InputError(f"{cause}; add one, such as id,x,y,energy,range")
    return {name: Column(i) for i, name in enumerate(["id", "x", "y"][-width:])}


def _unit(pattern: re.Pattern[str], words: list[str]) -> str | None:
    """The word after a column's name ("" if there is none), or None for another name."""
    if pattern.fullmatch("".join(words)):
        return ""
    name = words[:-2] if words[-2:-1] == ["in"] else words[:-1]
    return words[-1] if pattern.fullmatch("".join(name)) else None


def _column(name: str, candidates: list[tuple[int, str]], header: list[str]) -> Column:
    units = {"": 1.0} | (_JOULES if name == "energy" else _METRES)
    known = [(index, unit) for index, unit in candidates if unit in units]
    if not known:
        index, unit = candidates[0]
        accepted = "J, mJ, kJ or Wh" if name == "energy" else "m, cm, mm, km or ft"
        raise InputError(
            f"the column {header[index]!r} is in {unit!r}; {name} must be in {accepted}"
        )
    if len(known) > 1:
        first, second = (header[index] for index, _ in known[:2])
        raise InputError(f"both {first!r} and {second!r} could be the {name} column")
    index, unit = known[0]
    return Column(index, units[unit])
