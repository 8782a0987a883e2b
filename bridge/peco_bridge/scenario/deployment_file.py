"""Read node positions from a table, as people and spreadsheets really save one."""

import csv
import itertools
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
_SUMMARY_WORDS = ("total", "totals", "grand total", "sum", "mean", "average")
_TITLE_LINES = 200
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
        for index, line in enumerate(lines):
            if len(line) > _LINE_LENGTH:
                raise _LineError(index, f"it is longer than {_LINE_LENGTH:,} characters")
        layout = _find_layout(lines)
        return _table(_rows(lines, layout), layout)
    except _LineError as error:
        raise InputError(f"{path}, {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.strip().replace("\t", " ") if delimiter == " " else line
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.replace("−", "-")) is not None


def _find_layout(lines: list[str]) -> _Layout:
    top = lines[:_TITLE_LINES]
    layout = _find_header(top) or _find_first_node(top)
    if layout is None:
        raise InputError("found no nodes; it needs a header naming x and y, or rows of id, x, y")
    return layout


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS)


def _find_header(lines: list[str]) -> _Layout | None:
    """Of the lines that name x and y, the last before the numbers. A title may name them too."""
    header: _Layout | _LineError | None = None
    for index, line in enumerate(lines):
        comment = _is_comment(line)
        if header and not comment and any(_count_numbers(line, d) >= 2 for d in _DELIMITERS):
            break
        try:
            found = _as_header(line.lstrip("#%/ ") if comment else line, index)
        except InputError as error:
            header = header if comment else _LineError(index, str(error))
            continue
        header = (header or found) if comment else (found or header)
    if isinstance(header, _LineError):
        raise header
    for index, line in enumerate(lines[: header.first_row - 1] if header else []):
        if header and not _is_comment(line) and _count_numbers(line, header.delimiter) >= 2:
            if _is_comment(lines[header.first_row - 1]):
                return None
            raise _LineError(
                index, f"this looks like a node, above the header in line {header.first_row}"
            )
    return header


def _count_numbers(line: str, delimiter: str) -> int:
    return sum(map(_is_number, _cells(line, delimiter)))


def _as_header(line: str, index: int) -> _Layout | None:
    for delimiter in _DELIMITERS:
        cells = _trimmed(_cells(line, delimiter))
        cells = _joined_units(cells) if delimiter == " " else cells
        if columns := name_columns(cells):
            return _Layout(delimiter, columns, len(cells), index + 1)
    return None


def _joined_units(cells: list[str]) -> list[str]:
    """In a header split at spaces, "x (m)" is one name."""
    joined: list[str] = []
    for cell in cells:
        if joined and cell.startswith(("(", "[")):
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined


def _find_first_node(lines: list[str]) -> _Layout | None:
    """Without a header. A title is skipped, but not a line that is shaped like the nodes."""
    content = [(index, line) for index, line in enumerate(lines) if not _is_comment(line)]
    for (index, line), delimiter in itertools.product(content, _DELIMITERS):
        cells = _trimmed(_cells(line, delimiter))
        if len(cells) < 2 or not all(map(_is_number, cells[1 if len(cells) > 2 else 0 :])):
            continue
        for above, other in content[: content.index((index, line))]:
            width = len(_trimmed(_cells(other, delimiter)))
            if width == len(cells) or (
                width > 1 and delimiter != " " and _count_numbers(other, delimiter)
            ):
                raise _LineError(above, "this is neither a header that names x and y, nor a node")
        try:
            return _Layout(delimiter, positional_columns(len(cells)), len(cells), index)
        except InputError as error:
            raise _LineError(index, str(error)) from None
    return None


def _rows(lines: list[str], layout: _Layout) -> dict[int, list[str]]:
    rows: dict[int, list[str]] = {}
    x_index = layout.columns["x"].index
    for index in range(layout.first_row, len(lines)):
        cells = _cells(lines[index], layout.delimiter)
        width = len(_trimmed(cells))
        if _is_comment(lines[index]):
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
        if name.lower().rstrip(":") in _SUMMARY_WORDS:
            raise _LineError(index, f"{name!r} looks like a summary, not a node; delete the line")
        if first_seen.setdefault(name, index) != index:
            raise _LineError(index, f"the id {name!r} is repeated from line {first_seen[name] + 1}")
    return tuple(first_seen)
