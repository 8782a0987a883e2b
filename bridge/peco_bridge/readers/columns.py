"""Recognise the columns of a deployment file by their names and units."""

import functools
import re
from dataclasses import dataclass

from peco_bridge.errors import InputError

DEGREES = "degrees"
NAME_THE_COLUMNS = "Name the columns in a header line, such as id,x,y or x,y,z or x,y,range"

_PLACE = "(location|loc|position|pos|coordinate|coord|coor)?"
_THING = "(node|mote|sensor|device)"
_GLOBE = f"{_THING}?(gps|geo|decimal)?{_PLACE}"
_DATUM = "(wgs84)?(decimal)?"
# The first of these pairs that a header has gives the positions.
_AXES = [
    (f"{_THING}?{_PLACE}x{_PLACE}|easting", f"{_THING}?{_PLACE}y{_PLACE}|northing", False),
    ("(utm)?(x|e|east|easting)(utm)?", "(utm)?(y|n|north|northing)(utm)?", False),
    (f"{_GLOBE}(lon|long|lng|longitude){_DATUM}", f"{_GLOBE}(lat|latitude){_DATUM}", True),
]
_NAMES = {
    "energy": "(initial|residual)?(energy|battery)",
    "range": "(sensing|sensor)?(range|radius)|rs",
}
# The first of these that a column matches is the id.
_ID_NAMES = [
    f"{_THING}?(id|identifier)",
    f"{_THING}(name|number|no)?",
    *["name", "label", "mac|macaddress", "address", "uid", "eui64"],
    "index|number|no|nr",
]
_KEYED_ID_NAMES = [_ID_NAMES[0], "networkaddress", *_ID_NAMES[1:], "key"]
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "feet": 0.3048}
_METRES |= dict.fromkeys(["metre", "metres", "meter", "meters", "utm"], 1.0)
_JOULES = {"j": 1.0, "joule": 1.0, "joules": 1.0, "mj": 0.001, "kj": 1000.0, "wh": 3600.0}
_DEGREE_WORDS = ("deg", "degree", "degrees", "dd")
_NO_IDS = [[], ["z"], ["unnamed", "0"], ["zone"], ["utm", "zone"]]

_Candidates = list[tuple[int, str]]  # the columns of some name, each with the word after it


@dataclass(frozen=True)
class Column:
    index: int
    scale: float = 1.0  # to metres or joules
    unit: str = ""  # as the file states it: not at all, "m", another unit, or DEGREES
    is_guess: bool = False  # no header says that this is the id


def name_columns(header: list[str], keyed: bool = False) -> dict[str, Column] | None:
    """Where id, x, y, energy and range are, or None if these cells are no header.

    `keyed` is for the keys of an object, whose order says nothing.
    """
    columns = _axes(header)
    if columns is None:
        return None
    columns |= other_columns(header, keyed)
    first_is_unknown = all(column.index > 0 for column in columns.values())
    if "id" not in columns and first_is_unknown and not keyed and _words(header[0]) not in _NO_IDS:
        raise InputError(f"is the column {header[0]!r} the id? Name the id column 'id'")
    for index, unit in _candidates("(utm)?zone(number)?", header):
        if not unit and re.search("utm|east", " ".join(header).lower()):
            columns["zone"] = Column(index)
    return columns


def other_columns(header: list[str], keyed: bool) -> dict[str, Column]:
    """Where id, energy and range are."""
    found = {name: _candidates(pattern, header) for name, pattern in _NAMES.items()}
    columns = {name: _column(name, places, header) for name, places in found.items() if places}
    for pattern in _KEYED_ID_NAMES if keyed else _ID_NAMES:
        if ids := [(index, "") for index, unit in _candidates(pattern, header) if not unit]:
            return columns | {"id": _column("id", ids, header)}
    return columns


def positional_columns(width: int) -> dict[str, Column]:
    """The columns of a file without a header."""
    if width > 3:
        cause = f"{width} values, and no header above that names x and y"
        raise InputError(f"{cause}; add one, such as id,x,y,energy,range")
    names = ["id", "x", "y"][-width:]
    return {name: Column(index, is_guess=name == "id") for index, name in enumerate(names)}


def _axes(header: list[str]) -> dict[str, Column] | None:
    for x_pattern, y_pattern, on_globe in _AXES:
        xs, ys = _candidates(x_pattern, header), _candidates(y_pattern, header)
        if xs and ys:
            x, y = _column("x", xs, header, on_globe), _column("y", ys, header, on_globe)
            if (x.unit == DEGREES) != (y.unit == DEGREES):
                raise InputError("only one of x and y is in degrees")
            return {"x": x, "y": y}
    if any(not unit for _, unit in _candidates(_AXES[-1][1], header)):
        raise InputError("there is a latitude, but no column named lon or longitude")
    return None


@functools.lru_cache(maxsize=1024)
def _words(cell: str) -> list[str]:
    return re.findall(r"[^\W_]+|%", cell.lower())


def _candidates(pattern: str, header: list[str]) -> _Candidates:
    units = (_unit(pattern, cell) for cell in header)
    return [(index, unit) for index, unit in enumerate(units) if unit is not None]


@functools.lru_cache(maxsize=4096)
def _unit(pattern: str, cell: str) -> str | None:
    """The word after a column's name ("" if there is none), or None for another name."""
    words = _words(cell)
    if re.fullmatch(pattern, "".join(words)):
        return ""
    name = words[:-2] if words[-2:-1] == ["in"] else words[:-1]
    return words[-1] if re.fullmatch(pattern, "".join(name)) else None


def _column(name: str, found: _Candidates, header: list[str], on_globe: bool = False) -> Column:
    degrees = dict.fromkeys(_DEGREE_WORDS, 1.0)
    if on_globe:
        units, accepted = degrees | {"e" if name == "x" else "n": 1.0}, "degrees east or north"
    elif name == "energy":
        units, accepted = _JOULES, "J, mJ, kJ or Wh"
    else:
        units, accepted = _METRES, "m, cm, mm, km or ft"
    known = [(index, unit) for index, unit in found if not unit or unit in units]
    if name in ("x", "y"):
        known = known or [(index, unit) for index, unit in found if unit in degrees]
    if not known:
        index, unit = found[0]
        raise InputError(
            f"the column {header[index]!r} is in {unit!r}; {name} must be in {accepted}"
        )
    if len(known) > 1:
        first, second = (header[index] for index, _ in known[:2])
        raise InputError(f"both {first!r} and {second!r} could be the {name} column")
    index, unit = known[0]
    if on_globe or unit in degrees:
        return Column(index, unit=DEGREES)
    scale = units.get(unit, 1.0)
    return Column(index, scale, "m" if unit and scale == 1 else unit)
