"""An Excel workbook (.xlsx). Its sheet of nodes is read as a table in text is."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.faults import CONVERT, PlaceError
from peco_bridge.readers.nodes import NodeTable
from peco_bridge.readers.tables import text as table
from peco_bridge.readers.tables.chosen import Chosen
from peco_bridge.readers.tables.layout import names_columns


def recognises(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def read(data: bytes, columns: Chosen) -> NodeTable:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's, about styles and charts that it drops
            sheets = visible_sheets(data)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"the workbook is damaged ({error!r}); {CONVERT}") from None
    named = [name for name, text in sheets.items() if names_columns(text.split("\n"), columns)]
    candidates = named or list(sheets)
    chosen = [name for name in candidates if name.lower() == "nodes"] or candidates
    if not chosen:
        raise InputError("found no nodes: every visible sheet is empty")
    if len(chosen) > 1:
        sheet_names = ", ".join(map(repr, chosen))
        raise InputError(f"the nodes could be in any of the sheets {sheet_names}; name one 'nodes'")
    others = [name for name in candidates if name not in chosen]
    notes = [f"the sheet {chosen[0]!r} is read, and not {name!r}" for name in others[:1]]
    try:
        return table.read(sheets[chosen[0]], columns).noting(*notes)
    except (PlaceError, InputError) as error:
        cause = str(error).replace("line ", "row ")
        raise InputError(f"sheet {chosen[0]!r}, {cause}") from None


def visible_sheets(data: bytes) -> dict[str, str]:
    """Each sheet that holds anything, as text with a line for each row and tabs between cells."""
    import openpyxl

    # zipfile unpacks no more of a member than its stated size.
    unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
    if unpacked > limits.FILE_BYTES:
        limit = f"the limit of {limits.FILE_BYTES >> 20} MiB"
        raise InputError(f"the workbook unpacks to more than {limit}; {CONVERT}")
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    sheets, cells = {}, 0
    for sheet in values.worksheets:
        rows: list[list[str]] = []
        for row in _rows(sheet, formulas[sheet.title]) if sheet.sheet_state == "visible" else ():
            rows.append(row)
            cells += max(len(row), 1)
            limits.require_at_most(len(rows), limits.FILE_LINES, "rows")
            limits.require_at_most(cells, limits.TABLE_CELLS, "cells")
        if any(map(any, rows)):
            sheets[sheet.title] = _as_text(rows)
    return sheets


def _rows(values: Any, formulas: Any) -> Iterator[list[str]]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a size that would cut rows off
    for row, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        yield list(map(_text, row, written))


def _text(cell: Any, written: Any) -> str:
    if cell.value is not None:
        return " ".join(str(cell.value).split())
    # A row of formulas that no spreadsheet has computed yet must not pass for an empty one.
    is_uncomputed = written.data_type == "f" and cell.data_type == "n"
    return "a formula without a saved value" if is_uncomputed else ""


def _as_text(rows: list[list[str]]) -> str:
    margin = min(next(k for k, cell in enumerate(row) if cell) for row in rows if any(row))
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows(row[margin:] if any(row) else [] for row in rows)
    return text.getvalue()
