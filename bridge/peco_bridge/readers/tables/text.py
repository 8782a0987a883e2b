"""A table in text, as people, spreadsheets, pandas and R really save one."""

import re
from collections.abc import Iterator
from dataclasses import replace

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import DEGREES, UNITS, Column, Row, is_number
from peco_bridge.readers.faults import NAME_THE_COLUMNS, LineError, at_line
from peco_bridge.readers.tables.chosen import Chosen
from peco_bridge.readers.tables.header import positional_header
from peco_bridge.readers.tables.layout import Layout, find_layout, names_columns, top_of
from peco_bridge.readers.tables.lines import (
    BREAK,
    DELIMITERS,
    cells_of,
    filled_cells,
    is_comment,
    lines_of,
)
from peco_bridge.readers.tables.nodes import NodeTable, require_room, table_of
from peco_bridge.readers.tables.pairs import is_pair

_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


def read(text: str, chosen: Chosen) -> NodeTable:
    lines = lines_of(text)
    layout, notes = _numbered_header(lines, chosen) or (find_layout(lines, chosen), ())
    delimiters = text.count(layout.delimiter.strip(" ") or "\t")
    limits.require_at_most(delimiters, limits.TABLE_CELLS, "cells")
    if layout.has_header and _has_row_names(lines, layout):
        layout = _after_row_names(layout)
    rows = _rows(lines, layout)
    notes += (*_swallowed(lines, layout), *_points_for_thousands(rows, layout))
    return table_of(rows, layout.header).noting(*notes)


def _content(lines: list[str], start: int) -> Iterator[int]:
    return (k for k in range(start, len(lines)) if lines[k].strip() and not is_comment(lines[k]))


def _numbered_header(lines: list[str], chosen: Chosen) -> tuple[Layout, tuple[str, ...]] | None:
    """The header that an array gets: 0, 1 from pandas, and V1, V2 or X1, X2 from R."""
    if names_columns(lines, chosen):
        return None
    for index in _content(top_of(lines), 0):
        splits = {d: filled_cells(lines[index], d) for d in DELIMITERS}
        for delimiter, cells in splits.items():
            has_index = cells[:1] in ([""], ["Unnamed: 0"])
            names = cells[1:] if has_index else cells
            styles, width = (("", 0), ("V", 1), ("X", 1)), len(names)
            counts = [[f"{letter}{first + k}" for k in range(width)] for letter, first in styles]
            if width >= 2 and names in counts:
                return _under_numbers(lines, index, delimiter, names, has_index, chosen)
        if any(len(cells) > 1 and all(map(is_number, cells[-2:])) for cells in splits.values()):
            break  # the nodes have begun
    return None


def _under_numbers(
    lines: list[str], index: int, delimiter: str, names: list[str], has_index: bool, chosen: Chosen
) -> tuple[Layout, tuple[str, ...]]:
    with at_line(index):
        width = len(names) + (has_index and chosen.has_places)  # positions count the index too
        layout = Layout(delimiter, positional_header(width, chosen), index + 1)
    if has_index:
        return layout if chosen.has_places else _after_row_names(layout), ()
    if names[0] != "0" or _has_row_names(lines, layout):
        return layout, ()
    # pandas writes every float with a decimal mark, which this line lacks.
    rows = (filled_cells(lines[k], delimiter) for k in _content(lines, index + 1))
    if any(cell.lstrip("+-").isdecimal() for cells in rows for cell in cells[-2:]):
        cause = "is this a node, or the column numbers that pandas writes?"
        raise LineError(index, f"{cause} {NAME_THE_COLUMNS}, above it or in its place")
    return layout, (f"line {index + 1} is read as pandas' column numbers, and not as a node",)


def _has_row_names(lines: list[str], layout: Layout) -> bool:
    """R's write.table, and a printed data frame, start each row with a name that has no heading."""
    names: list[str] = []
    for index in _content(lines, layout.first_row):
        limits.require_at_most(len(names) + 1, limits.NODES, "nodes")
        cells = filled_cells(lines[index], layout.delimiter)
        if len(cells) != layout.width + 1:
            return False
        names.append(cells[0])
    if all(lines[index].startswith('"') for index in _content(lines, layout.first_row)):
        return True
    counts = [[str(start + k) for k in range(len(names))] for start in (0, 1)]
    # Between commas, the extra value could also come from a decimal comma.
    return names in counts and len(names) > 1 and layout.delimiter != ","


def _after_row_names(layout: Layout) -> Layout:
    header = layout.header
    moved = {role: replace(c, index=c.index + 1) for role, c in header.columns.items()}
    own = {} if header.chosen.skips("id") or header.needs_id else {"id": Column(0)}
    return replace(layout, header=replace(header, columns=own | moved, names=("", *header.names)))


def _swallowed(lines: list[str], layout: Layout) -> list[str]:
    """A stray quotation mark, such as a ditto mark, can take the next node into its cell."""
    columns = layout.header.columns
    for index in range(layout.first_row, len(lines) if "x" in columns else 0):
        for line in lines[index].split(BREAK)[1:] if BREAK in lines[index] else ():
            cells = cells_of(line.replace('"', ""), layout.delimiter)
            if len(cells) == layout.width and all(is_number(cells[columns[a].index]) for a in "xy"):
                cause = "a quoted cell goes on over a line that looks like a node"
                return [f"line {index + 1}: {cause}"]
    return []


def _points_for_thousands(rows: list[Row], layout: Layout) -> list[str]:
    """Spreadsheets that separate by semicolons have decimal commas, and write 9000 as 9.000."""
    columns = layout.header.columns
    numeric = [c for role, c in columns.items() if role in UNITS and c.unit != DEGREES]
    cells = (row[c.index] for _, row in rows for c in numeric if layout.delimiter == ";")
    dotted = {cell for cell in cells if "." in cell}
    if dotted and all(map(_THOUSANDS.fullmatch, dotted)):
        return [f"the point in {min(dotted)!r} is read as decimal, and not as for thousands"]
    return []


def _rows(lines: list[str], layout: Layout) -> list[Row]:
    rows: list[Row] = []
    columns, expected = layout.header.columns, layout.width
    room = min(limits.NODES, limits.TABLE_CELLS // expected)
    x = columns["x"].index if "x" in columns else None
    for index in range(layout.first_row, len(lines)):
        if not lines[index] or not (cells := filled_cells(lines[index], layout.delimiter)):
            continue
        width = len(cells)
        if is_comment(lines[index]):
            # "#7,1.5,2" may be a node with that id, or one that was commented out.
            has_ids = "id" in columns or layout.header.needs_id
            is_node = width == expected and (
                any(map(is_pair, cells)) if x is None else is_number(cells[x])
            )
            if is_node and has_ids:
                raise LineError(index, "a comment or a node? Delete the line, or quote its id")
            continue
        if width > expected or (layout.delimiter == " " and width < expected):
            is_comma = layout.delimiter == ","
            hint = "; with decimal commas, separate by semicolons" if is_comma else ""
            raise LineError(index, f"{width} values where {expected} are expected{hint}")
        rows.append((f"line {index + 1}", cells + [""] * (expected - width)))
        if len(rows) > room:
            require_room(len(rows), expected)
    if not rows:
        raise InputError("found no nodes below the header")
    return rows
