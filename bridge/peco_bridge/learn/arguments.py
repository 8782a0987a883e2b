"""An environment's arguments, which may come as keywords or as one dict."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from peco_bridge.errors import InputError

FileOrKeywords = str | PathLike[str] | Mapping[str, Any] | None


def keywords_of(first: FileOrKeywords, **keywords: Any) -> dict[str, Any]:
    """All by name. The first is a scenario file, or a dict of the others as RLlib passes it."""
    if not isinstance(first, Mapping):
        return keywords | {"scenario": first}
    given = {name: value for name, value in keywords.items() if not _is_default(name, value)}
    if twice := first.keys() & given.keys():
        raise InputError(f"{min(twice)} is given twice: in the dict, and as a keyword")
    return {"scenario": None, **keywords, **first, **given}


def _is_default(name: str, value: Any) -> bool:
    return value is None or (name, value) == ("peer", "auto")
