"""Reading and writing files, with errors that name the file and the cause."""

import codecs
import json
import os
import re
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from peco_bridge import limits
from peco_bridge.errors import InputError, PecoError
from peco_bridge.system import native

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# A spreadsheet computes such text, unless it is a negative number. Text that looks guarded already
# is guarded again, so that taking one apostrophe away always gives what was typed.
_FORMULA = re.compile(r"(?!-[0-9]+\.?[0-9]*([eE][+-]?[0-9]+)?\Z)'*[=+\-@\t\r]")
# Some spreadsheets split at semicolons and tabs, and our own reader skips comments.
_NEEDS_QUOTES = re.compile(r'[,;"\t\n\r]|^(#|%|//)')


def read_text(path: Path) -> str:
    """A small file that a person saved, in UTF-8, UTF-16 or Windows-1252, with "\\n" line ends."""
    return decoded(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe or a device
            too_large = size > limits.FILE_BYTES
            data = b"" if too_large else file.read(-1 if size else limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if too_large or len(data) > limits.FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    return data


def decoded(data: bytes, path: Path) -> str:
    for encoding in _encodings_of(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if encoding == "cp1252":  # other code pages look the same, and would garble names
                warnings.warn(f"{path} is not UTF-8, so it is read as Windows-1252", stacklevel=2)
            return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")
    raise InputError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8 text")


def _encodings_of(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return (encoding,)
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4:  # UTF-16 without a mark: every other byte is zero
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "cp1252")


def write_atomically(path: Path, content: str | bytes) -> None:
    with replacing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write to. Afterwards `path` is whole, or as it was before."""
    # The name is cut, as a whole path may have only 260 characters on Windows.
    partial = path.with_name(f".{path.name[:24]}.{uuid.uuid4().hex[:12]}.partial")
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise PecoError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if partial.exists():
            partial.unlink()


@contextmanager
def csv_rows(path: Path) -> Iterator[Callable[[Iterable[object]], None]]:
    """Gives `add_row(cells)`. Text stays text in a spreadsheet, and floats read back exactly."""
    with replacing(path) as file:

        def add_row(cells: Iterable[object]) -> None:
            line = ",".join(map(_csv_cell, cells)) + "\n"
            file.write(line.encode(errors="backslashreplace"))  # a path need not be UTF-8

        yield add_row


def as_typed(cell: str) -> str:
    """A cell without the apostrophe by which `csv_rows` keeps it from being computed."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell, 1) else cell


def _csv_cell(value: object) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None:
        return ""
    if isinstance(value, int | float):
        return str(int(value) if isinstance(value, bool) else value)
    text = json.dumps(value) if isinstance(value, list) else str(value)
    if _FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def text_if_any(path: Path) -> str:
    """Another tool's file, whatever its encoding. It is empty if it cannot be read."""
    try:
        return path.read_text("utf-8", errors="replace")
    except OSError:
        return ""


def last_lines(path: Path, count: int = 15) -> str:
    return "\n".join(f"  {line}" for line in text_if_any(path).splitlines()[-count:])


def writable_folder(folder: Path, mode: int = 0o777) -> Path:
    """Make a folder, and show that it takes files before any work is done for it."""
    try:
        folder.mkdir(mode, parents=True, exist_ok=True)
        native.temporary_file(folder).close()
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write in {folder}: {cause}") from None
    return folder
