"""Text as lines and cells, by the quoting rules of CSV (RFC 4180)."""

import csv
import re

from peco_bridge.readers.faults import LineError

DELIMITERS = ("\t", ";", ",", "|", " ")
BREAK = "\0"  # stands for a line break inside a quoted cell; text that we read never has it

# A spreadsheet's errors, such as #N/A, start as a comment does.
_COMMENT = re.compile(r"\s*(//|%|#(?!N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!))")
_LINE_LENGTH = 10_000
_QUOTED_CELL = re.compile(r'(?<![^,;|\t \n])"[^"]*+(?:""[^"]*+)*+"(?![^,;|\t \n])')


def lines_of(text: str) -> list[str]:
    """A row that a quoted cell carries over several lines is one, with empty ones after it."""
    text = text.replace("\xa0", " ")
    lines, start = text.split("\n"), 0
    for index, line in enumerate(lines):
        end = start + len(line)
        if line.count('"') % 2 and len(line) <= _LINE_LENGTH and not is_comment(line):
            row = text[start : _end_of_row(text, start, end)]
            breaks = row.count("\n")
            lines[index : index + breaks + 1] = [row.replace("\n", BREAK), *[""] * breaks]
            end = start + len(row) - breaks  # each of the empty lines moves on by one
        if end - start > _LINE_LENGTH:
            raise LineError(index, f"it is longer than {_LINE_LENGTH:,} characters")
        start = end + 1
    return lines


def _end_of_row(text: str, start: int, end: int) -> int:
    while (quote := text.find('"', start, end)) >= 0:
        cell = _QUOTED_CELL.match(text, quote, quote + _LINE_LENGTH + 1)
        start = cell.end() if cell else quote + 1
        if start > end:
            end = found if (found := text.find("\n", start)) >= 0 else len(text)
    return end


def cells_of(line: str, delimiter: str) -> list[str]:
    line = line.strip().replace("\t", " ") if delimiter == " " else line
    if '"' not in line:
        cells = filter(None, line.split(" ")) if delimiter == " " else line.split(delimiter)
        return [cell.strip() for cell in cells]
    quoted = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.replace(BREAK, "\n").strip() for cell in quoted]


def filled_cells(line: str, delimiter: str) -> list[str]:
    """Without the empty ones at the line's end."""
    cells = cells_of(line, delimiter)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None
