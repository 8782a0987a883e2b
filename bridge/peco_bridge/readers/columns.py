"""A column of a table of nodes, and the units that it may be in."""

import re
from dataclasses import dataclass, replace

from peco_bridge.errors import InputError

Row = tuple[str, list[str]]  # where a node stands in its file, as in "line 3", and its cells

DEGREES = "degrees"
PER_CENT = "%"
MAH = "mAh"

# Each word for a unit, with its size in the unit that follows it.
_LENGTHS = {u: (size, u) for u, size in {"cm": 0.01, "mm": 0.001, "km": 1000.0}.items()}
_LENGTHS |= {word: (0.3048, word) for word in ("ft", "feet")}
_LENGTHS |= dict.fromkeys(["m", "metre", "metres", "meter", "meters", "utm"], (1.0, "m"))
_ANGLES = dict.fromkeys(["°", "deg", "degree", "degrees", "dd"], (1.0, DEGREES))
_ENERGIES = dict.fromkeys(["j", "joule", "joules"], (1.0, "J"))
_ENERGIES |= {"mj": (0.001, "J"), "kj": (1000.0, "J")}
_ENERGIES |= {"mwh": (3.6, "J"), "wh": (3600.0, "J"), "kwh": (3.6e6, "J")}
_ENERGIES |= {"mah": (1.0, MAH), "ah": (1000.0, MAH)}
_ENERGIES |= dict.fromkeys(["%", "pct", "perc", "percent", "percentage"], (1.0, PER_CENT))
UNITS = {"x": _LENGTHS | _ANGLES, "y": _LENGTHS | _ANGLES, "range": _LENGTHS, "energy": _ENERGIES}
NO_VALUE = ("", "-", "na", "n/a", "#n/a", "nan", "null", "none")
VOLTS = ("v", "mv", "volt", "volts", "voltage")

_NUMBER = re.compile(r"[+−-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+−-]?[0-9]+)?")
_UNIT_AND_SIDE = re.compile(r"(?:decimal)?(°|deg|degrees?)(?:n|e|north|east)?")


@dataclass(frozen=True)
class Column:
    index: int
    scale: float = 1.0  # to metres, joules, per cent or mAh
    unit: str = ""  # none where the file states none; else a length, DEGREES, "J", PER_CENT or MAH
    is_guess: bool = False  # no header says that this is the id, or that it is in per cent

    def in_unit(self, role: str, word: str) -> "Column":
        """The column of x, y, energy or range, now known to be in this unit."""
        if unit_word(word) not in UNITS[role]:
            raise InputError(f"{role} must be in {accepted_units(role)}, not {word!r}")
        scale, unit = UNITS[role][unit_word(word)]
        if self.unit and (self.scale, self.unit) != (scale, unit):
            raise InputError(f"{role} is in {word!r} here, but its heading gives another unit")
        return replace(self, scale=scale, unit=unit)


def accepted_units(role: str) -> str:
    return "J, mJ, kJ, Wh, mAh, Ah or %" if role == "energy" else "m, cm, mm, km or ft"


def unit_word(text: str) -> str:
    """A unit as UNITS spells it: "[cm]" is cm, and "degrees_north" is degrees."""
    word = re.sub(r"[\s_()\[\]]", "", text.lower())
    return angle[1] if (angle := _UNIT_AND_SIDE.fullmatch(word)) else word


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def value_of(cell: str) -> float:
    return float(cell.replace("−", "-").replace(",", "."))


def signed(degrees: str, side: str) -> str:
    return f"-{degrees}" if side in ("S", "W") else degrees


def number_and_unit(cell: str) -> tuple[str, str]:
    """The number that a cell starts with, and whatever follows it."""
    found = _NUMBER.match(cell)
    return (found[0], cell[found.end() :].strip()) if found else (cell, "")


def is_coordinate(cell: str) -> bool:
    number, unit = number_and_unit(cell)
    return is_number(number) and (not unit or unit_word(unit) in UNITS["x"])
