"""Read a JSON file that some release stored: its format number first, and then every field."""

import functools
import json
from pathlib import Path
from typing import Any, TypeVar

import pydantic

from peco_bridge.errors import InputError
from peco_bridge.version import __version__

T = TypeVar("T")

FORMAT = 1

_adapter: Any = functools.cache(pydantic.TypeAdapter)


def read_stored(path: Path, kind: type[T], what: str, **if_absent: Any) -> T:
    """`kind` is a dataclass, and `what` its name in a message."""
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged, or not {what}: {error}") from None
    if not isinstance(document, dict) or "format" not in (document := if_absent | document):
        raise InputError(f"{path} is not {what}: it has no format number")
    if document["format"] != FORMAT:
        raise InputError(
            f"{path} has format {document['format']!r}, and peco-bridge {__version__} reads "
            f"format {FORMAT}; upgrade peco-bridge"
        )
    try:
        stored: T = _adapter(kind).validate_python(document)
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{path} is damaged at {place}: {first['msg']}") from None
    return stored
