"""A table in text, as people, spreadsheets, pandas and R really save one."""

from dataclasses import replace

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import NAME_THE_COLUMNS, Column, positional_columns
from peco_bridge.readers.layout import (
    DELIMITERS,
    TITLE_LINES,
    Layout,
    LineError,
    cells_of,
    find_layout,
    is_comment,
    is_number,
    names_columns,
    trimmed,
)
from peco_bridge.readers.nodes import NodeTable, Row, table_of

_LINE_LENGTH = 10_000


def read(text: str) -> NodeTable:
    lines = text.replace("\xa0", " ").split("\n")
    for index, line in enumerate(lines):
        if len(line) > _LINE_LENGTH:
            raise LineError(index, f"it is longer than {_LINE_LENGTH:,} characters")
    layout, notes = _numbered_header(lines) or (find_layout(lines), ())
    if layout.has_header and _has_row_names(lines, layout):
        layout = _after_row_names(layout)
    return table_of(_rows(lines, layout), layout.columns).noting(*notes)


def _content(lines: list[str], start: int) -> list[int]:
    return [k for k in range(start, len(lines)) if lines[k].strip() and not is_comment(lines[k])]


def _numbered_header(lines: list[str]) -> tuple[Layout, tuple[str, ...]] | None:
    """The header that an array gets: 0, 1 from pandas, and V1, V2 or X1, X2 from R."""
    if names_columns(lines):
        return None
    for index in _content(lines[:TITLE_LINES], 0):
        splits = {d: trimmed(cells_of(lines[index], d)) for d in DELIMITERS}
        for delimiter, cells in splits.items():
            has_index = cells[:1] in ([""], ["Unnamed: 0"])
            names = cells[has_index:]
            styles = (("", 0), ("V", 1), ("X", 1))
            counts = [
                [f"{letter}{first + k}" for k in range(len(names))] for letter, first in styles
            ]
            if len(names) >= 2 and names in counts:
                return _under_numbers(lines, index, delimiter, names, has_index)
        if any(len(cells) > 1 and all(map(is_number, cells[-2:])) for cells in splits.values()):
            break  # the nodes have begun
    return None


def _under_numbers(
    lines: list[str], index: int, delimiter: str, names: list[str], has_index: bool
) -> tuple[Layout, tuple[str, ...]]:
    try:
        layout = Layout(delimiter, positional_columns(len(names)), len(names), index + 1)
    except InputError as error:
        raise LineError(index, str(error)) from None
    if has_index:
        return _after_row_names(layout), ()
    if names[0] != "0" or _has_row_names(lines, layout):
        return layout, ()
    # pandas writes every float with a decimal mark, which this line lacks.
    rows = (trimmed(cells_of(lines[k], delimiter)) for k in _content(lines, index + 1))
    if any(cell.lstrip("+-").isdecimal() for cells in rows for cell in cells[-2:]):
        cause = "is this a node, or the column numbers that pandas writes?"
        raise LineError(index, f"{cause} {NAME_THE_COLUMNS}, above it or in its place")
    return layout, (f"line {index + 1} is read as pandas' column numbers, and not as a node",)


def _has_row_names(lines: list[str], layout: Layout) -> bool:
    """R's write.table, and a printed data frame, start each row with a name that has no heading."""
    names = []
    rows = _content(lines, layout.first_row)
    for index in rows:
        cells = trimmed(cells_of(lines[index], layout.delimiter))
        if len(cells) != layout.width + 1:
            return False
        names.append(cells[0])
    if all(lines[index].startswith('"') for index in rows):
        return True
    counts = [[str(start + k) for k in range(len(rows))] for start in (0, 1)]
    # Between commas, the extra value could also come from a decimal comma.
    return names in counts and len(rows) > 1 and layout.delimiter != ","


def _after_row_names(layout: Layout) -> Layout:
    moved = {name: replace(c, index=c.index + 1) for name, c in layout.columns.items()}
    return replace(layout, columns={"id": Column(0)} | moved, width=layout.width + 1)


def _rows(lines: list[str], layout: Layout) -> list[Row]:
    rows: list[Row] = []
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
        rows.append((f"line {index + 1}", cells + [""] * (layout.width - len(cells))))
        limits.require_at_most(len(rows), limits.NODES, "nodes")
    if not rows:
        raise InputError("found no nodes below the header")
    return rows
