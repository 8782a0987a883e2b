"""JSON text as Python values, within limits that bound the memory."""

import json
import re
from collections import Counter
from typing import Any

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.readers.faults import refusing

_START = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{]|\]\s*$))')
_VISIBLE = re.compile(r"\S")


def recognises(text: str) -> bool:
    return _START.match(text) is not None


def parsed(text: str) -> Any:
    """Numbers stay text, so that ids stay as typed. Several documents in a row make a list."""
    containers = text.count("[") + text.count("{")
    limits.require_at_most(containers, limits.JSON_CONTAINERS, "lists and objects")
    limits.require_at_most(text.count(","), limits.JSON_VALUES, "values")
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_without_repeats
    )
    documents: list[Any] = []
    end = 0
    with refusing("it is not valid JSON: {}", json.JSONDecodeError, RecursionError):
        while start := _VISIBLE.search(text, end):
            document, end = decoder.raw_decode(text, start.start())
            documents.append(document)
            limits.require_at_most(len(documents), limits.NODES, "documents in a row")
    return documents[0] if len(documents) == 1 else documents


def as_cell(value: Any) -> str:
    return "" if value is None or isinstance(value, list | dict) else str(value).strip()


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(values := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {key!r} is repeated within one object")
    return values
