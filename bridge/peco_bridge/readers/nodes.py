"""What every reader returns, and the checks on ids and numbers that they share."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import DEGREES, NAME_THE_COLUMNS, Column
from peco_bridge.readers.layout import PlaceError, is_number

Row = tuple[str, list[str]]  # where a node stands in its file, as in "line 3", and its cells

CONVERT = "save the nodes as CSV with the columns id,x,y in metres, or id,lat,lon"
STATIONARY = "peco-bridge simulates nodes that stand still, so keep one position for each"

_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_SUMMARY_WORDS = ("total", "totals", "grand total", "sum", "mean", "average")
_LEAST_EASTING_M = 100_000
_BOUNDS = {
    "x": (-limits.LENGTH_M, limits.LENGTH_M),
    "y": (-limits.LENGTH_M, limits.LENGTH_M),
    "longitude": (-180, 360),
    "latitude": (-90, 90),
    "energy": (0, limits.ENERGY_J),
    "range": (limits.SHORTEST_RANGE_M, limits.LENGTH_M),
}


@dataclass(frozen=True)
class NodeTable:
    ids: tuple[str, ...]
    positions: Floats  # in metres; a reader may give longitude and latitude, to be projected
    energy_j: Floats | None
    ranges_m: Floats | None
    projection: str | None = None
    unit: str = ""  # of x and y as the file states it: none, DEGREES, or a length such as "cm"
    notes: tuple[str, ...] = ()  # warnings for the user

    def noting(self, *notes: str) -> "NodeTable":
        return replace(self, notes=self.notes + notes)


def table_of_places(rows: Iterable[Row], unit: str = "m") -> NodeTable:
    """For rows of id, x and y."""
    columns = {"id": Column(0), "x": Column(1, unit=unit), "y": Column(2, unit=unit)}
    return table_of(list(rows), columns)


def table_of(rows: list[Row], columns: dict[str, Column]) -> NodeTable:
    if not rows:
        raise InputError(f"found no nodes; {CONVERT}")
    limits.require_at_most(len(rows), limits.NODES, "nodes")
    numeric = {name: column for name, column in columns.items() if name in _BOUNDS}
    _check_decimal_marks(rows, list(numeric.values()))
    values = {
        name: np.array([_number(name, column, row) for row in rows])
        for name, column in numeric.items()
    }
    if "zone" in columns and values["x"].min() >= _LEAST_EASTING_M:
        _require_one_utm_zone(rows, columns["zone"])
    ids, notes = _ids(rows, columns)
    positions = np.column_stack([values["x"], values["y"]])
    energy_j, ranges_m = values.get("energy"), values.get("range")
    return NodeTable(ids, positions, energy_j, ranges_m, unit=columns["x"].unit, notes=notes)


def _value(cell: str) -> float:
    return float(cell.replace("−", "-").replace(",", "."))


def _check_decimal_marks(rows: list[Row], columns: list[Column]) -> None:
    cells = ((place, row[column.index], column) for place, row in rows for column in columns)
    numbers = [(place, cell, column) for place, cell, column in cells if is_number(cell)]
    commas = [(place, cell, column) for place, cell, column in numbers if "," in cell]
    if not commas:
        return
    place, cell, _ = commas[0]
    if any("." in other for _, other, _ in numbers):
        raise PlaceError(place, f"{cell!r} has a comma, but other numbers have a decimal point")
    if all(_COULD_BE_THOUSANDS.fullmatch(c) and column.unit != DEGREES for _, c, column in commas):
        raise PlaceError(place, f"is the comma in {cell!r} decimal, or for thousands? Use a point")


def _number(name: str, column: Column, row: Row) -> float:
    place, cell = row[0], row[1][column.index]
    hint = ""
    if column.unit == DEGREES:
        name, hint = "longitude" if name == "x" else "latitude", "; use decimal degrees"
    if not is_number(cell):
        raise PlaceError(
            place, f"{name} is {f'{cell!r}, not a number{hint}' if cell else 'missing'}"
        )
    value = _value(cell) * column.scale
    low, high = _BOUNDS[name]
    if not (math.isfinite(value) and low <= value <= high):
        raise PlaceError(place, f"{name} must be between {low:g} and {high:g}, not {cell}")
    return value


def _require_one_utm_zone(rows: list[Row], column: Column) -> None:
    # The letter after the number is a band of latitude, which does not change the plane.
    first, *_ = zones = [re.sub(r"\D", "", cells[column.index]) for _, cells in rows]
    for (place, _), zone in zip(rows, zones, strict=True):
        if zone != first:
            cause = f"UTM zone {zone} has another origin than zone {first}"
            raise PlaceError(place, f"{cause}; convert to one zone, or give lat and lon")


def _ids(rows: list[Row], columns: dict[str, Column]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The ids, and any warning about them."""
    if "id" not in columns:
        return tuple(map(str, range(len(rows)))), ()
    notes = _check_unnamed_ids(rows, columns) if columns["id"].is_guess else ()
    first_seen: dict[str, str] = {}
    for place, cells in rows:
        name = cells[columns["id"].index]
        if not name:
            raise PlaceError(place, "the id is missing")
        if name.lower().rstrip(":") in _SUMMARY_WORDS:
            raise PlaceError(place, f"{name!r} looks like a summary, not a node; delete the line")
        if name in first_seen:
            hint = f". Is this column x? {NAME_THE_COLUMNS}" * columns["id"].is_guess
            raise PlaceError(place, f"the id {name!r} is repeated from {first_seen[name]}{hint}")
        first_seen[name] = place
    return tuple(first_seen), notes


def _check_unnamed_ids(rows: list[Row], columns: dict[str, Column]) -> tuple[str, ...]:
    """Three columns without names may be id, x, y, but also x, y, z or x, y, radius."""
    firsts = [cells[columns["id"].index] for _, cells in rows]
    if not all(map(is_number, firsts)):
        return ()
    numbers = list(map(_value, firsts))
    is_count = sorted(numbers) == [min(numbers) + k for k in range(len(numbers))]
    is_level = len(rows) > 1 and len({cells[columns["y"].index] for _, cells in rows}) == 1
    doubt = f"are the columns id, x, y, or x, y and a height or range? {NAME_THE_COLUMNS}"
    for (place, _), number in zip(rows, numbers, strict=True):
        if not number.is_integer() or number < 0 or (is_level and not is_count):
            raise PlaceError(place, doubt)
    has_few_gaps = numbers == sorted(numbers) and numbers[-1] - numbers[0] < 1.5 * len(numbers)
    if (is_count or has_few_gaps) and not is_level:
        return ()
    return (f"the first of three unnamed columns is read as the id; {doubt}",)
