"""Read node positions from a table, as people and spreadsheets really save one."""

import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.files import read_text
from peco_bridge.scenario.columns import Column, name_columns, positional_columns

_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_COMMENT_MARKS = ("#", "//", "%")
_TITLE_LINES = 200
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


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    columns: dict[str, Column]
    width: int
    first_row: int  # an index into the file's lines


class _LineError(Exception):
    def __init__(self, index: int, cause: str) -> None:
        super().__init__(f"line {index + 1}: {cause}")


def read_node_table(path: Path) -> NodeTable:
    """Raises InputError, with the file, line and cause, for anything wrong or ambiguous."""
    text = read_text(path).rstrip("\x1a")
    try:
        limits.require_at_most(text.count("\n"), limits.FILE_LINES, "lines")
        lines = text.replace("\xa0", " ").split("\n")
        layout = _find_layout(lines)
        return _table(_rows(lines, layout), layout)
    except _LineError as error:
        raise InputError(f"{path}, {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _cells(lines: list[str], index: int, delimiter: str) -> list[str]:
    line = lines[index].strip().replace("\t", " ") if delimiter == " " else lines[index]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise _LineError(index, str(error)) from None
    return [cell.strip() for cell in cells]


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.replace("−", "-")) is not None


def _find_layout(lines: list[str]) -> _Layout:
    """The header is the last line that names x and y before the first line of numbers."""
    header: _Layout | _LineError | None = None
    unread: int | None = None
    for index, line in enumerate(lines[:_TITLE_LINES]):
        bare = [line.lstrip("#%/ ")]
        splits = {d: _trimmed(_cells(lines, index, d)) for d in _DELIMITERS}
        comment = line.lstrip().startswith(_COMMENT_MARKS)
        if header is not None and not comment and _starts_data(splits):
            break
        for delimiter in _DELIMITERS:
            cells = _cells(bare, 0, delimiter) if comment else splits[delimiter]
            if delimiter == " ":
                cells = _joined_units(cells)
            try:
                columns = name_columns(cells)
            except InputError as error:
                header = header if comment else _LineError(index, str(error))
                break
            if columns and not (comment and isinstance(header, _Layout)):
                header = _Layout(delimiter, columns, len(_trimmed(cells)), index + 1)
                break
        else:
            if header is None and not comment:
                layout = _headerless(splits, index, unread)
                if layout:
                    return layout
                if any(
                    len(c) > 1 and any(map(_is_number, c)) for d, c in splits.items() if d != " "
                ):
                    unread = index
    if isinstance(header, _LineError):
        raise header
    if header is None:
        raise InputError(
            "found no nodes; it needs a header that names x and y, or rows of id, x, y"
        )
    return header


def _starts_data(splits: dict[str, list[str]]) -> bool:
    return any(sum(map(_is_number, cells)) >= 2 for cells in splits.values())


def _joined_units(cells: list[str]) -> list[str]:
    """In a header split at spaces, "x (m)" is one name."""
    joined: list[str] = []
    for cell in cells:
        if joined and cell.startswith(("(", "[")):
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined


def _headerless(splits: dict[str, list[str]], index: int, unread: int | None) -> _Layout | None:
    fitting = {d: c for d, c in splits.items() if len(c) >= 2 and all(map(_is_number, c[1:]))}
    for delimiter, cells in fitting.items():
        if len(cells) == 2 and not _is_number(cells[0]):
            continue
        if unread is not None:
            raise _LineError(unread, "this is neither a header that names x and y, nor a node")
        try:
            return _Layout(delimiter, positional_columns(len(cells)), len(cells), index)
        except InputError as error:
            raise _LineError(index, str(error)) from None
    return None


def _rows(lines: list[str], layout: _Layout) -> dict[int, list[str]]:
    rows: dict[int, list[str]] = {}
    x_index = layout.columns["x"].index
    for index in range(layout.first_row, len(lines)):
        cells = _cells(lines, index, layout.delimiter)
        width = len(_trimmed(cells))
        if lines[index].lstrip().startswith(_COMMENT_MARKS):
            # "#7,1.5,2" may be a node with that id, or one that was commented out.
            if width == layout.width and _is_number(cells[x_index]) and "id" in layout.columns:
                raise _LineError(index, "a comment or a node? Delete the line, or quote its id")
            continue
        if width == 0:
            continue
        if width > layout.width or (layout.delimiter == " " and width < layout.width):
            hint = "; with decimal commas, separate by semicolons" * (layout.delimiter == ",")
            raise _LineError(index, f"{width} values where {layout.width} are expected{hint}")
        rows[index] = cells + [""] * (layout.width - len(cells))
        limits.require_at_most(len(rows), limits.NODES, "nodes")
    if not rows:
        raise InputError("found no nodes below the header")
    return rows


def _table(rows: dict[int, list[str]], layout: _Layout) -> NodeTable:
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
    numbers = [(index, cell) for index, cell in cells if _is_number(cell)]
    commas = [(index, cell) for index, cell in numbers if "," in cell]
    if not commas:
        return
    index, cell = commas[0]
    if any("." in other for _, other in numbers):
        raise _LineError(index, f"{cell!r} has a comma, but other numbers have a decimal point")
    if all(_COULD_BE_THOUSANDS.fullmatch(other) for _, other in commas):
        raise _LineError(index, f"is the comma in {cell!r} decimal, or for thousands? Use a point")


def _number(name: str, column: Column, index: int, cells: list[str]) -> float:
    cell = cells[column.index]
    if not _is_number(cell):
        raise _LineError(index, f"{name} is {f'{cell!r}, not a number' if cell else 'missing'}")
    value = float(cell.replace("−", "-").replace(",", ".")) * column.scale
    low, high = _BOUNDS[name]
    if not (math.isfinite(value) and low <= value <= high):
        raise _LineError(index, f"{name} must be between {low:g} and {high:g}, not {cell}")
    return value


def _ids(rows: dict[int, list[str]], layout: _Layout) -> tuple[str, ...]:
    if "id" not in layout.columns:
        return tuple(map(str, range(len(rows))))
    first_seen: dict[str, int] = {}
    for index, cells in rows.items():
        name = cells[layout.columns["id"].index]
        if not name:
            raise _LineError(index, "the id is missing")
        if first_seen.setdefault(name, index) != index:
            raise _LineError(index, f"the id {name!r} is repeated from line {first_seen[name] + 1}")
    return tuple(first_seen)
