"""The numbers in a table's cells: their decimal marks, their units and their bounds."""

import re
from collections.abc import Iterator

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import (
    DEGREES,
    NO_VALUE,
    PER_CENT,
    UNITS,
    VOLTS,
    Column,
    Row,
    is_number,
    number_and_unit,
    signed,
    unit_word,
    value_of,
)
from peco_bridge.readers.faults import PlaceError

_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_SIDES = {"x": re.compile(r"([0-9.,]+)[ °]*([EW])"), "y": re.compile(r"([0-9.,]+)[ °]*([NS])")}
_BOUNDS = {
    "x": (-limits.LENGTH_M, limits.LENGTH_M),
    "y": (-limits.LENGTH_M, limits.LENGTH_M),
    "longitude": (-180, 360),
    "latitude": (-90, 90),
    "energy": (0, limits.ENERGY_J),
    "a charge in per cent": (0, 100),
    "range": (limits.SHORTEST_RANGE_M, limits.LENGTH_M),
}


def numbers_in(rows: list[Row], columns: dict[str, Column]) -> dict[str, tuple[Floats, Column]]:
    """The values of x, y, energy and range, each with its column, whose unit the cells may give.

    An energy that is missing is NaN.
    """
    found = {}
    for role in filter(columns.__contains__, ("x", "y", "energy", "range")):
        cells = [row[columns[role].index] for _, row in rows]
        if role == "energy":
            cells = ["" if cell.lower() in NO_VALUE else cell for cell in cells]
            if any(cells) and all(number_and_unit(c)[1].lower() in VOLTS for c in cells if c):
                continue
        found[role] = _without_units(role, cells, columns[role], rows)
    _check_decimal_marks(rows, list(found.values()))
    return {role: (_values(role, *found[role], rows), found[role][1]) for role in found}


def _name(role: str, column: Column) -> str:
    if column.unit == DEGREES:
        return "longitude" if role == "x" else "latitude"
    return "a charge in per cent" if column.unit == PER_CENT else role


def _without_units(
    role: str, cells: list[str], column: Column, rows: list[Row]
) -> tuple[list[str], Column]:
    """Cells such as "97 %" and "48.1° N" as bare numbers. Any other text is refused."""
    if all(map(is_number, cells)):
        return cells, column
    numbers, stated, first_unit = [], column, None
    for (place, _), cell in zip(rows, cells, strict=True):
        number, unit = number_and_unit(cell)
        if role in _SIDES and column.unit == DEGREES and (side := _SIDES[role].fullmatch(cell)):
            number, unit = signed(side[1], side[2]), ""
        numbers.append(number)
        if not cell and role == "energy":
            continue
        is_known = not unit or unit == first_unit or unit_word(unit) in UNITS[role]
        if not (is_number(number) and is_known):
            hint = "; use decimal degrees" if column.unit == DEGREES else ""
            cause = f"{cell!r}, not a number{hint}" if cell else "missing"
            raise PlaceError(place, f"{_name(role, column)} is {cause}")
        if unit == first_unit:
            continue
        try:
            own = column.in_unit(role, unit) if unit else column
        except InputError as error:
            raise PlaceError(place, str(error)) from None
        if first_unit is not None and own != stated:
            raise PlaceError(place, f"{role} is {cell!r}; give the whole column in one unit")
        stated, first_unit = own, unit
    return numbers, stated


def _check_decimal_marks(rows: list[Row], found: list[tuple[list[str], Column]]) -> None:
    def commas() -> Iterator[tuple[int, str, Column]]:
        for cells, column in found:
            yield from ((k, cell, column) for k, cell in enumerate(cells) if "," in cell)

    if first := min(commas(), key=lambda comma: comma[0], default=None):
        place, cell = rows[first[0]][0], first[1]
        if any("." in other for cells, _ in found for other in cells):
            raise PlaceError(place, f"{cell!r} has a comma, but other numbers have a decimal point")
        if all(_COULD_BE_THOUSANDS.fullmatch(c) and col.unit != DEGREES for _, c, col in commas()):
            cause = f"is the comma in {cell!r} decimal, or for thousands?"
            raise PlaceError(place, f"{cause} Use a point")


def _values(role: str, cells: list[str], column: Column, rows: list[Row]) -> Floats:
    values = np.array([value_of(cell) * column.scale if cell else np.nan for cell in cells])
    low, high = _BOUNDS[name := _name(role, column)]
    for k in np.flatnonzero((values < low) | (values > high))[:1]:
        raise PlaceError(rows[k][0], f"{name} must be between {low:g} and {high:g}, not {cells[k]}")
    return values
