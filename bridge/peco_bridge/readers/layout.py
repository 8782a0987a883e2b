"""Find where a deployment file's table starts, and how its lines split into cells."""

import csv
import itertools
import re
from dataclasses import dataclass

from peco_bridge.errors import InputError
from peco_bridge.readers.columns import NAME_THE_COLUMNS, Column, name_columns, positional_columns

DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_COMMENT_MARKS = ("#", "//", "%")
TITLE_LINES = 200


@dataclass(frozen=True)
class Layout:
    delimiter: str
    columns: dict[str, Column]
    width: int
    first_row: int  # an index into the file's lines
    has_header: bool = True


class PlaceError(Exception):
    """A fault at some place in a file. Whoever knows the file's name adds it."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(f"{place}: {cause}")


class LineError(PlaceError):
    def __init__(self, index: int, cause: str) -> None:
        super().__init__(f"line {index + 1}", cause)


def cells_of(line: str, delimiter: str) -> list[str]:
    line = line.strip().replace("\t", " ") if delimiter == " " else line
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.replace("−", "-")) is not None


def find_layout(lines: list[str]) -> Layout:
    top = lines[:TITLE_LINES]
    layout = _find_header(top) or _find_first_node(top)
    if layout is None:
        raise InputError(
            "found no nodes; save them as CSV with a header that names x and y, or lat and lon"
        )
    return layout


def names_columns(lines: list[str]) -> bool:
    """Whether there is a header for positions, even a faulty one."""
    try:
        return _find_header(lines[:TITLE_LINES]) is not None
    except LineError:
        return True


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS)


def _find_header(lines: list[str]) -> Layout | None:
    """Of the lines that name x and y, the last before the numbers. A title may name them too."""
    header: Layout | LineError | None = None
    for index, line in enumerate(lines):
        comment = is_comment(line)
        if header and not comment and any(_count_numbers(line, d) >= 2 for d in DELIMITERS):
            break
        try:
            found = _as_header(line.lstrip("#%/ ") if comment else line, index)
        except InputError as error:
            header = header if comment else LineError(index, str(error))
            continue
        header = (header or found) if comment else (found or header)
    if isinstance(header, LineError):
        raise header
    if header is None:
        return None
    for index, line in enumerate(lines[: header.first_row - 1]):
        if not is_comment(line) and _count_numbers(line, header.delimiter) >= 2:
            if is_comment(lines[header.first_row - 1]):
                return None  # a remark among the nodes of a file without a header
            raise LineError(
                index, f"this looks like a node, above the header in line {header.first_row}"
            )
    return header


def _count_numbers(line: str, delimiter: str) -> int:
    return sum(map(is_number, cells_of(line, delimiter)))


def _as_header(line: str, index: int) -> Layout | None:
    for delimiter in DELIMITERS:
        cells = trimmed(cells_of(line, delimiter))
        cells = _joined_units(cells) if delimiter == " " else cells
        if columns := name_columns(cells):
            return Layout(delimiter, columns, len(cells), index + 1)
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


def _find_first_node(lines: list[str]) -> Layout | None:
    """Without a header. A title is skipped, but not a line that is shaped like the nodes."""
    content = [(index, line) for index, line in enumerate(lines) if not is_comment(line)]
    for (index, line), delimiter in itertools.product(content, DELIMITERS):
        cells = trimmed(cells_of(line, delimiter))
        if len(cells) < 2 or not all(map(is_number, cells[1 if len(cells) > 2 else 0 :])):
            continue
        for above, other in content[: content.index((index, line))]:
            width = len(trimmed(cells_of(other, delimiter)))
            if width == len(cells) or (
                width > 1 and delimiter != " " and _count_numbers(other, delimiter)
            ):
                cause = "this is neither a header that names x and y, nor a node"
                raise LineError(above, f"{cause}. {NAME_THE_COLUMNS}")
        try:
            return Layout(delimiter, positional_columns(len(cells)), len(cells), index, False)
        except InputError as error:
            raise LineError(index, str(error)) from None
    return None
