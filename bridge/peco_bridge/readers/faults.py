"""Errors and warnings that name the place in a file, and remedies that several readers offer."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from peco_bridge.errors import InputError

CONVERT = "save the nodes as CSV with the columns id,x,y in metres, or id,lat,lon"
STATIONARY = "peco-bridge simulates nodes that stand still, so keep one position for each"
NAME_THE_COLUMNS = "Name the columns in a header line, such as id,x,y or x,y,z or x,y,range"


class PlaceError(Exception):
    """A fault at some place in a file. Whoever knows the file's name adds it."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(f"{place}: {cause}")


class LineError(PlaceError):
    def __init__(self, index: int, cause: str) -> None:
        super().__init__(f"line {index + 1}", cause)


@contextmanager
def refusing(message: str, *errors: type[Exception]) -> Iterator[None]:
    """Makes bad input of a parser's errors. The error fills the braces in `message`."""
    try:
        yield
    except (InputError, PlaceError):
        raise
    except errors as error:
        raise InputError(message.format(error)) from None


@contextmanager
def at_line(index: int) -> Iterator[None]:
    """Puts the line's number before any fault."""
    try:
        yield
    except InputError as error:
        raise LineError(index, str(error)) from None


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the file's name before any fault."""
    try:
        yield
    except PlaceError as error:
        raise InputError(f"{path}, {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def warn_about(path: Path, notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(f"{path}: {note}", stacklevel=2)
