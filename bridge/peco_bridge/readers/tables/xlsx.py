"""The cells of an Excel workbook (ECMA-376), as text.

The XML is read as a stream, so that the time and memory follow the size of the file. openpyxl
tells which number formats are dates.
"""

import functools
import posixpath
import re
from collections.abc import Callable, Iterator
from typing import Any
from xml.parsers import expat

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers import markup
from peco_bridge.readers.archive import Archive

Cells = list[str]
_MOST_ROWS, _MOST_COLUMNS = 1 << 20, 1 << 14  # as in Excel
_MOST_SHEETS = 1000
_MOST_STYLES = 140_000  # Excel allows about 65,000 for cells, and as many with names
_NO_CELLS: Cells = []
_UNCOMPUTED = "a formula without a saved value"


def visible_sheets(archive: Archive) -> Iterator[tuple[str, list[Cells]]]:
    """Each sheet's name and rows. Empty rows are kept, so that the rows keep their numbers."""
    book = _Book(archive)
    limits.require_at_most(len(book.sheets), _MOST_SHEETS, "sheets")
    for name, part in book.sheets:
        sheet = _Sheet(book)
        book.stream(part, sheet.start, sheet.end, sheet.text)
        yield name, sheet.rows


class _Book:
    def __init__(self, archive: Archive) -> None:
        self._archive, self._elements = archive, 0
        self.cells = self.characters = 0
        links = self._attributes("xl/_rels/workbook.xml.rels", "Relationship")
        paths = {link["Id"]: posixpath.join("/xl", link["Target"]) for link in links}
        parts = {key: posixpath.normpath(path).lstrip("/") for key, path in paths.items()}
        kinds = {link["Id"]: link["Type"].rpartition("/")[2] for link in links}
        self.sheets = []
        for sheet in self._attributes("xl/workbook.xml", "sheet"):
            key = next(value for name, value in sheet.items() if name.endswith(":id"))
            if sheet.get("state", "visible") == "visible" and kinds[key] == "worksheet":
                self.sheets.append((sheet["name"], parts[key]))
        by_kind = {kind: parts[key] for key, kind in kinds.items()}
        self.formats = self._formats(by_kind["styles"]) if "styles" in by_kind else []
        strings = _Sheet(self)
        if "sharedStrings" in by_kind:
            self.stream(by_kind["sharedStrings"], strings.start, strings.end, strings.text)
        self.strings = strings.shared

    def stream(
        self, part: str, start: Callable[..., Any], end: Any = None, text: Any = None
    ) -> None:
        data = self._archive.read(part)
        xml = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        markup.require_plain(xml)
        self._elements += xml.count("<") - xml.count("</")
        limits.require_at_most(self._elements, limits.WORKBOOK_ELEMENTS, "cells and other elements")
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = text
        parser.Parse(xml, True)

    def _attributes(self, part: str, tag: str) -> list[dict[str, str]]:
        return [found for name, found in self._elements_of(part) if name == tag]

    def _elements_of(self, part: str) -> list[tuple[str, dict[str, str]]]:
        elements: list[tuple[str, dict[str, str]]] = []

        def start(name: str, attributes: dict[str, str]) -> None:
            if (name := _local(name)) in ("Relationship", "sheet", "numFmt", "cellXfs", "xf"):
                elements.append((name, attributes))
                limits.require_at_most(len(elements), _MOST_STYLES, "styles and sheets")

        self.stream(part, start)
        return elements

    def _formats(self, part: str) -> list[str]:
        """For each style of a cell: "%", "date", or "" for a plain number."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

        codes, formats = dict(BUILTIN_FORMATS), list[str]()
        for name, attributes in self._elements_of(part):
            if name == "numFmt":
                codes.setdefault(int(attributes["numFmtId"]), attributes["formatCode"][:255])
            elif name == "cellXfs":
                formats = []  # those before it are named styles, which no cell refers to
            elif name == "xf":
                code = codes.get(int(attributes.get("numFmtId", 0)), "")
                is_share = "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)
                formats.append("%" if is_share else "date" if is_date_format(code) else "")
        return formats


class _Sheet:
    """The parser's handlers for a sheet, and for the strings that all sheets share."""

    def __init__(self, book: _Book) -> None:
        self.rows: list[Cells] = []
        self.shared: list[str] = []
        self._book, self._column = book, 0
        self._cell: dict[str, str] = {}
        self._parts: list[str] = []
        self._is_text = self._is_phonetic = self._is_formula = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name = _local(name)
        if name == "c":
            self._cell, self._is_formula = attributes, False
            place = attributes.get("r")
            self._column = _column_of(place.rstrip("0123456789")) if place else self._column + 1
            if self._column > _MOST_COLUMNS:
                limits.require_at_most(self._column, _MOST_COLUMNS, "cells in a row")
        elif name == "v" or name == "t":
            self._is_text = not self._is_phonetic
        elif name == "row":
            number = int(float(attributes.get("r", 0))) or len(self.rows) + 1
            self._book.cells += max(number - len(self.rows), 0)
            limits.require_at_most(self._book.cells, limits.TABLE_CELLS, "cells")
            limits.require_at_most(number, _MOST_ROWS, "rows")
            if number <= len(self.rows):
                raise InputError("the workbook is damaged: its rows are out of order")
            self.rows += [_NO_CELLS] * (number - len(self.rows))
            self._column = 0
        elif name == "f":
            self._is_formula = True
        elif name == "rPh":  # how a Japanese name is spoken
            self._is_phonetic = True

    def text(self, text: str) -> None:
        if self._is_text:
            self._parts.append(text)

    def end(self, name: str) -> None:
        self._is_text = False
        name = _local(name)
        if name == "c":
            if (self._parts or self._is_formula) and (cell := self._value("".join(self._parts))):
                self._put(cell)
            self._parts = []
        elif name == "si":
            self.shared.append(" ".join("".join(self._parts).replace("x005F_", "").split()))
            self._parts = []
        elif name == "rPh":
            self._is_phonetic = False

    def _put(self, cell: str) -> None:
        row = self.rows[-1] = self.rows[-1] or []
        if (gap := self._column - len(row)) <= 0:
            raise InputError("the workbook is damaged: its cells are out of order")
        self._book.cells += gap
        self._book.characters += len(cell)  # one shared string may fill every cell
        if self._book.cells > limits.TABLE_CELLS or self._book.characters > limits.FILE_BYTES:
            limits.require_at_most(self._book.cells, limits.TABLE_CELLS, "cells")
            limits.require_at_most(self._book.characters, limits.FILE_BYTES, "characters")
        row += [""] * (gap - 1)
        row.append(cell)

    def _value(self, text: str) -> str:
        kind = self._cell.get("t", "n")
        if not text:  # a row of formulas that were never computed must not pass for an empty one
            return _UNCOMPUTED if kind == "n" else ""
        if kind == "s":
            return self._book.strings[int(text)]
        if kind != "n":
            return str(text != "0") if kind == "b" else " ".join(text.split())
        number = int(text) if text.lstrip("-").isdecimal() else float(text)
        style = int(self._cell.get("s") or 0)
        form = self._book.formats[style] if style < len(self._book.formats) else ""
        if form == "date":
            return _date(number)
        return f"{100 * number:.15g}%" if form else str(number)


def _date(serial: float) -> str:
    from openpyxl.utils.datetime import from_excel

    try:
        return str(from_excel(serial))
    except (OverflowError, ValueError):
        return "#VALUE!"


@functools.lru_cache(maxsize=256)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


@functools.lru_cache(maxsize=1024)
def _column_of(letters: str) -> int:
    """A is 1, and AA is 27."""
    return functools.reduce(lambda n, letter: 26 * n + ord(letter) - 64, letters[:4].upper(), 0)
