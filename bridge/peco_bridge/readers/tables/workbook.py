"""An Excel workbook (.xlsx). Its sheet of nodes is read as a table in text is."""

import csv
import io
import re
from xml.parsers.expat import ExpatError

from peco_bridge.errors import InputError
from peco_bridge.readers import archive
from peco_bridge.readers.faults import CONVERT, PlaceError, refusing
from peco_bridge.readers.tables import text as table
from peco_bridge.readers.tables import xlsx
from peco_bridge.readers.tables.chosen import Chosen
from peco_bridge.readers.tables.layout import TITLE_LINES, names_columns
from peco_bridge.readers.tables.nodes import NodeTable

_MOST_SEARCHED = 50  # sheets, unless one is called "nodes"
_DAMAGE = (ExpatError, LookupError, ValueError, OverflowError, RuntimeError)


def recognises(data: bytes) -> bool:
    return archive.recognises(data) and b"xl/workbook.xml" in data


def read(data: bytes, chosen: Chosen) -> NodeTable:
    sheets = visible_sheets(data)
    named = [
        name
        for k, (name, text) in enumerate(sheets.items())
        if (k < _MOST_SEARCHED or name.lower() == "nodes")
        and names_columns(text.split("\n", TITLE_LINES)[:TITLE_LINES], chosen)
    ]
    candidates = (named + list(sheets)[_MOST_SEARCHED:]) if named else list(sheets)
    taken = [name for name in candidates if name.lower() == "nodes"][:1] or candidates
    if not taken:
        raise InputError("found no nodes: every visible sheet is empty")
    if len(taken) > 1:
        sheet_names = ", ".join(map(repr, taken[:9]))
        raise InputError(f"the nodes could be in any of the sheets {sheet_names}; name one 'nodes'")
    others = [name for name in candidates if name not in taken]
    notes = [f"the sheet {taken[0]!r} is read, and not {name!r}" for name in others[:1]]
    try:
        return table.read(sheets[taken[0]], chosen).noting(*notes)
    except (PlaceError, InputError) as error:
        cause = re.sub(r"\bline(?= \d)", "row", str(error))
        raise InputError(f"sheet {taken[0]!r}, {cause}") from None


def visible_sheets(data: bytes) -> dict[str, str]:
    """Each sheet that holds anything, as text with a line for each row and tabs between cells."""
    with refusing(f"the workbook is damaged ({{!r:.100}}); {CONVERT}", *_DAMAGE):
        sheets = xlsx.visible_sheets(archive.Archive(data, "workbook"))
        return {name: _as_text(rows) for name, rows in sheets if any(rows)}


def _as_text(rows: list[xlsx.Cells]) -> str:
    margin = min(next(k for k, cell in enumerate(row) if cell) for row in rows if row)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows(row[margin:] for row in rows)
    return text.getvalue()
