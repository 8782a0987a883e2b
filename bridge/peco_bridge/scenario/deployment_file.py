"""Read node positions from a table, as people and spreadsheets really save one."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.files import read_text
from peco_bridge.scenario.columns import Column
from peco_bridge.scenario.layout import (
    Layout,
    LineError,
    cells_of,
    find_layout,
    is_comment,
    is_number,
    trimmed,
)

_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_SUMMARY_WORDS = ("total", "totals", "grand total", "sum", "mean", "average")
_LINE_LENGTH = 10_000
_BOUNDS = {
    "x": (-limits.LENGTH_M, limits.LENGTH_M),
    "y": (-limits.LENGTH_M, limits.LENGTH_M),
    "energy": (0, limits.ENERGY_J),
    "range": (limits.SHORTEST_RANGE_M, limits.LENGTH_M),
}


@dataclass(frozen=True)
class NodeTable:
    ids: tuple[str, ...]
    positions: Floats
    energy_j: Floats | None
    ranges_m: Floats | None
    projection: str | None = None


def read_node_table(path: Path) -> NodeTable:
    """Raises InputError, with the file, line and cause, for anything wrong or ambiguous."""
    text = read_text(path).rstrip("\x1a")
    try:
        limits.require_at_most(text.count("\n"), limits.FILE_LINES, "lines")
        lines = text.replace("\xa0", " ").split("\n")
        for index, line in enumerate(lines):
            if len(line) > _LINE_LENGTH:
                raise LineError(index, f"it is longer than {_LINE_LENGTH:,} characters")
        layout = find_layout(lines)
        return _table(_rows(lines, layout), layout)
    except LineError as error:
        raise InputError(f"{path}, {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _rows(lines: list[str], layout: Layout) -> dict[int, list[str]]:
    rows: dict[int, list[str]] = {}
    x_index = layout.columns["x"].index
    for index in range(layout.first_row, len(lines)):
        cells = cells_of(lines[index], layout.delimiter)
        width = len(trimmed(cells))
        if is_comment(lines[index]):
            # "#7,1.5,2" may be a node with that id, or one that was commented out.
            if width == layout.width and is_number(cells[x_index]) and "id" in layout.columns:
                raise LineError(index, "a comment or a node? Delete the line, or quote its id")
            continue
        if width == 0:
            continue
        if width > layout.width or (layout.delimiter == " " and width < layout.width):
            hint = "; with decimal commas, separate by semicolons" * (layout.delimiter == ",")
            raise LineError(index, f"{width} values where {layout.width} are expected{hint}")
        rows[index] = cells + [""] * (layout.width - len(cells))
        limits.require_at_most(len(rows), limits.NODES, "nodes")
    if not rows:
        raise InputError("found no nodes below the header")
    return rows


def _table(rows: dict[int, list[str]], layout: Layout) -> NodeTable:
    numeric = {name: column for name, column in layout.columns.items() if name != "id"}
    _check_decimal_marks(
        [
            (index, cells[column.index])
            for index, cells in rows.items()
            for column in numeric.values()
        ]
    )
    values = {
        name: np.array([_number(name, column, index, cells) for index, cells in rows.items()])
        for name, column in numeric.items()
    }
    positions = np.column_stack([values["x"], values["y"]])
    return NodeTable(_ids(rows, layout), positions, values.get("energy"), values.get("range"))


def _check_decimal_marks(cells: list[tuple[int, str]]) -> None:
    numbers = [(index, cell) for index, cell in cells if is_number(cell)]
    commas = [(index, cell) for index, cell in numbers if "," in cell]
    if not commas:
        return
    index, cell = commas[0]
    if any("." in other for _, other in numbers):
        raise LineError(index, f"{cell!r} has a comma, but other numbers have a decimal point")
    if all(_COULD_BE_THOUSANDS.fullmatch(other) for _, other in commas):
        raise LineError(index, f"is the comma in {cell!r} decimal, or for thousands? Use a point")


def _number(name: str, column: Column, index: int, cells: list[str]) -> float:
    cell = cells[column.index]
    if not is_number(cell):
        raise LineError(index, f"{name} is {f'{cell!r}, not a number' if cell else 'missing'}")
    value = float(cell.replace("−", "-").replace(",", ".")) * column.scale
    low, high = _BOUNDS[name]
    if not (math.isfinite(value) and low <= value <= high):
        raise LineError(index, f"{name} must be between {low:g} and {high:g}, not {cell}")
    return value


def _ids(rows: dict[int, list[str]], layout: Layout) -> tuple[str, ...]:
    if "id" not in layout.columns:
        return tuple(map(str, range(len(rows))))
    first_seen: dict[str, int] = {}
    for index, cells in rows.items():
        name = cells[layout.columns["id"].index]
        if not name:
            raise LineError(index, "the id is missing")
        if name.lower().rstrip(":") in _SUMMARY_WORDS:
            raise LineError(index, f"{name!r} looks like a summary, not a node; delete the line")
        if first_seen.setdefault(name, index) != index:
            raise LineError(index, f"the id {name!r} is repeated from line {first_seen[name] + 1}")
    return tuple(first_seen)
