"""Read a plan that was saved or edited, for the nodes to follow."""

import csv
import json
from pathlib import Path
from typing import Any

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.files import as_typed, read_text
from peco_bridge.parameters.planning import Planning, Question, Siting
from peco_bridge.protocols import PARTICULAR_OPTIONS
from peco_bridge.scenario.parameters import PARAMETERS, ProtocolChoice
from peco_bridge.wording import first_few

_MARKS = {"1": True, "0": False, "": False, "true": True, "false": False, "1.0": True, "0.0": False}
_NAMES_SHOWN = 3
# What a run takes from a plan's record, which also holds its nodes and its site as they then were.
_PASSED_ON = {
    name
    for name, about in PARAMETERS.items()
    if not (about.is_recorded or name in PARTICULAR_OPTIONS)
    and about.group not in (ProtocolChoice, Planning, Question, Siting)
}


def values_of(path: Path) -> dict[str, Any]:
    """The parameters that a plan's record was made for, with itself as the deployment."""
    document = _record_in(path, read_text(path))
    stored = document.get("scenario") if document else None
    if document is None or not isinstance(stored, dict) or "nodes" not in document:
        return {}
    kept = {n: v for n, v in stored.items() if n in _PASSED_ON}
    sink = stored["sink"] if isinstance(stored.get("sink"), str) else document.get("sink")
    return kept | {"deployment": str(path), "sink": sink}


def read_plan(path: Path, ids: tuple[str, ...]) -> list[list[int]]:
    """The active nodes of each period, by their places among `ids`."""
    text = read_text(path)
    document = _record_in(path, text)
    try:
        periods, named = _from_json(document) if document else _from_csv(text)
        if not periods:
            raise InputError("it has no period")
        limits.require_at_most(len(periods), limits.PERIODS, "periods")
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
    place = {name: k for k, name in enumerate(ids)}
    if unknown := [name for name in named if name not in place]:
        shown = first_few(map(repr, unknown), _NAMES_SHOWN)
        raise InputError(
            f"{path} names {len(unknown)} ids that no node has ({shown}); give the --deployment "
            "that the plan was made for"
        )
    return [sorted({place[name] for name in active}) for active in periods]


def _record_in(path: Path, text: str) -> dict[str, Any] | None:
    if not text.lstrip().startswith("{"):
        return None
    try:
        document: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged, or not a plan: {error}") from None
    return document


def _from_json(document: dict[str, Any]) -> tuple[list[list[str]], list[str]]:
    periods = document.get("periods")
    if not isinstance(periods, list) or not all(isinstance(active, list) for active in periods):
        raise InputError('it is not a plan, whose "periods" are lists of ids')
    named = [list(map(str, active)) for active in periods]
    return named, list(dict.fromkeys(name for active in named for name in active))


def _from_csv(text: str) -> tuple[list[list[str]], list[str]]:
    """A row for each node: its id, and 1 or 0 under each period's number."""
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    table = csv.reader(text.splitlines(keepends=True), delimiter=delimiter)
    rows = [(table.line_num, [c.strip() for c in row]) for row in table if "".join(row).strip()]
    numbers = [cell for cell in rows[0][1][1:] if cell] if rows else []
    if not numbers or numbers != [str(k + 1) for k in range(len(numbers))]:
        raise InputError("it is not a plan, whose first row is id,1,2,3 and so on without a gap")
    periods: list[list[str]] = [[] for _ in numbers]
    line_of: dict[str, int] = {}
    for line, (cell, *marks) in rows[1:]:
        if line_of.setdefault(name := as_typed(cell), line) != line:
            raise InputError(f"line {line} repeats the id {name!r} from line {line_of[name]}")
        if any(marks[len(numbers) :]):
            raise InputError(f"line {line} has more cells than there are periods")
        for number, (active, mark) in enumerate(zip(periods, marks, strict=False), 1):
            if mark.lower() not in _MARKS:
                raise InputError(f"line {line}, period {number}: {mark!r} is neither 1 nor 0")
            if _MARKS[mark.lower()]:
                active.append(name)
    return periods, list(line_of)
