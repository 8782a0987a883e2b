"""A table as people read it and as numbers, and its files."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from peco_bridge.files import csv_rows, writable_folder, write_atomically
from peco_bridge.records.tables import Frame, frame_of, shortened
from peco_bridge.reports.tables import latex


class Bold(str):
    """A cell that stands out."""


@dataclass(frozen=True)
class Table:
    """All of its text is plain. The first column names the row, and the rest are set right."""

    name: str  # of its files
    title: str
    note: str  # what a reader must know of it
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    data: Sequence[Mapping[str, Any]]  # the CSV's rows, by column; None and NaN are left empty

    def html(self) -> str:
        def cell(text: str) -> str:
            return f"<strong>{escape(text)}</strong>" if isinstance(text, Bold) else escape(text)

        lines = ["".join(f"<th>{escape(head)}</th>" for head in self.header)]
        lines += ["".join(f"<td>{cell(text)}</td>" for text in row) for row in self.rows]
        body = "\n".join(f"<tr>{line}</tr>" for line in lines)
        return f'<table id="{escape(self.name)}">\n{body}\n</table>'

    def tex(self) -> str:
        """A bare tabular, so that the paper decides on its float and its caption."""

        def cell(text: str) -> str:
            return (r"\textbf{%s}" if isinstance(text, Bold) else "%s") % latex.escaped(text)

        rows = [list(map(cell, row)) for row in self.rows]
        return latex.tabular(f"{self.title}. {self.note}", self.header, rows)

    def frame(self) -> Frame:
        return frame_of(self._columns())

    def save_csv(self, path: Path) -> None:
        columns = self._columns()
        with csv_rows(path) as add_row:
            add_row(columns)
            for row in zip(*columns.values(), strict=True):
                add_row(shortened(row))

    def _columns(self) -> dict[str, list[Any]]:
        def known(value: Any) -> Any:
            return None if isinstance(value, float) and math.isnan(value) else value

        names = dict.fromkeys(name for row in self.data for name in row)
        return {name: [known(row.get(name)) for row in self.data] for name in names}


def save_tables(tables: Iterable[Table], folder: Path) -> list[Path]:
    """Each as NAME.csv and NAME.tex."""
    written = []
    for table in tables:
        csv, tex = (writable_folder(folder) / f"{table.name}.{kind}" for kind in ("csv", "tex"))
        table.save_csv(csv)
        write_atomically(tex, table.tex().encode(errors="backslashreplace"))
        written += [csv, tex]
    return written
