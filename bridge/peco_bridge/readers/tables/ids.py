"""The ids of a table's nodes, and rows that are one node several times, as in a log of readings.

Different nodes may stand on one spot too, so rows are merged only where a name says that they are
the same node.
"""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.files import as_typed
from peco_bridge.readers.columns import Column, Row, is_number, value_of
from peco_bridge.readers.faults import NAME_THE_COLUMNS, PlaceError
from peco_bridge.readers.tables.chosen import NONE, key_of
from peco_bridge.readers.tables.header import Header
from peco_bridge.readers.tables.names import HEIGHT, candidates, id_rank, is_time
from peco_bridge.wording import plural

_SUMMARY_WORDS = ("total", "totals", "grand total", "sum", "mean", "average")
_MEASURE_OR_TIME = re.compile(r"[+-]?\d*[.,]\d+|\d+[-/.:]\d+[-/.:]\d+.*|\d+:\d+|\d{10,}")
_MOST_TRIED = 3
_LOG_ROWS_A_SPOT = 1.5  # from this many rows a spot, sharing is the rule and not the exception

# The rows to keep; the header, which may gain an id; and any warning.
_Kept = tuple[Sequence[int], Header, tuple[str, ...]]


def with_own_id(rows: list[Row], header: Header) -> tuple[Header, tuple[str, ...]]:
    """Takes a column such as Plot_ID or Logger for the id. Gives any warning too."""
    if "id" in header.columns or not header.seeks_id:
        return header, ()
    ranks = {k: rank for k in header.unused() if (rank := id_rank(header.names[k])) is not None}
    likely = sorted(ranks, key=ranks.__getitem__)
    needs_id = header.needs_id and header.chosen.has_flag  # targets can do without ids
    if found := [k for k in likely if _tells_apart(rows, k)] or (likely if needs_id else []):
        return header.with_columns(id=Column(found[0])), ()
    if not needs_id:
        return header, ()
    name, advice = header.names[0], header.chosen.advice
    is_measure = is_time(name) or any(_MEASURE_OR_TIME.fullmatch(cells[0]) for _, cells in rows)
    if _tells_apart(rows, 0) and not is_measure:
        note = f"the column {name!r} is read as the id"
        hint = advice({"id": NONE}, start="; if it is not, pass ")
        return header.with_columns(id=Column(0)), (note + hint,)
    options = advice({"id": key_of(0, header.names)}, {"id": NONE})
    raise InputError(f"is the column {name!r} the id? Name the id column 'id'{options}")


def ids_of(rows: list[Row], header: Header) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The ids, and any warning about them."""
    numbers = tuple(map(str, range(len(rows))))
    if (column := header.columns.get("id")) is None:
        return numbers, ()
    notes = _check_unnamed_ids(rows, header) if column.is_guess else ()
    names = [as_typed(cells[column.index]) for _, cells in rows]
    may_drop = header.may_drop_ids and len(set(names) - {""}) < len(rows)
    first_seen: dict[str, str] = {}
    for (place, _), name in zip(rows, names, strict=True):
        if may_drop:  # the points of one feature share its name, which is no cause for a warning
            if name and first_seen.setdefault(name, place) != place:
                cause = f"{name!r} names both {first_seen[name]} and {place}"
                return numbers, (f"{cause}; every point is read as a node, and they are numbered",)
            continue
        if not name:
            raise PlaceError(place, "the id is missing")
        if name.lower().rstrip(":") in _SUMMARY_WORDS:
            raise PlaceError(place, f"{name!r} looks like a summary, not a node; delete the line")
        if name in first_seen:
            hint = header.chosen.advice({"id": NONE}, start=". If each row is a node, pass ")
            hint = f". Is this column x? {_name_them(header)}" if column.is_guess else hint
            raise PlaceError(place, f"the id {name!r} is repeated from {first_seen[name]}{hint}")
        first_seen[name] = place
    return numbers if may_drop else tuple(names), notes


def _name_them(header: Header) -> str:
    options = {"id": "1", "x": "2", "y": "3"}, {"x": "1", "y": "2"}
    return NAME_THE_COLUMNS + header.chosen.advice(*options)


def _check_unnamed_ids(rows: list[Row], header: Header) -> tuple[str, ...]:
    """Three columns without names may be id, x, y, but also x, y, z or x, y, radius."""
    firsts = _cells(rows, header.columns["id"].index)
    if not all(map(is_number, firsts)):
        return ()
    numbers = list(map(value_of, firsts))
    least = min(numbers)
    is_count = sorted(numbers) == [least + k for k in range(len(numbers))]
    is_level = len(rows) > 1 and len(set(_cells(rows, header.columns["y"].index))) == 1
    question = f"are the columns id, x, y, or x, y and a height or range? {_name_them(header)}"
    for (place, _), number in zip(rows, numbers, strict=True):
        if not number.is_integer() or number < 0 or (is_level and not is_count):
            raise PlaceError(place, question)
    has_few_gaps = numbers == sorted(numbers) and numbers[-1] - numbers[0] < 1.5 * len(numbers)
    if (is_count or has_few_gaps) and not is_level:
        return ()
    return (f"the first of three unnamed columns is read as the id; {question}",)


def once_each(rows: list[Row], header: Header, values: dict[str, Floats]) -> _Kept:
    every = range(len(rows))
    heights = [index for index, _ in candidates(HEIGHT, header.names)]
    axes = [values["x"].tolist(), values["y"].tolist(), *(_cells(rows, k) for k in heights)]
    spots = _firsts(list(zip(*axes, strict=True)))
    count, own = len(set(spots)), header.columns.get("id")
    if header.chosen.skips("id") or (own and own.is_guess):
        return every, header, ()
    if count == len(rows):
        return every, header, () if own else _drift_warning(rows, header)

    def names_spots(index: int) -> bool:
        """Its values repeat, and each stays on one spot."""
        cells = _cells(rows, index)
        stays = all(spots[first] == spots[k] for k, first in enumerate(_firsts(cells)))
        return stays and all(cells) and len(set(cells)) < len(rows)

    def varies(index: int) -> bool:
        return any(rows[first][1][index] != rows[k][1][index] for k, first in enumerate(spots))

    if own and names_spots(own.index):
        return _merged(rows, header, values)
    unused, names, advice = header.unused(), header.names, header.chosen.advice
    has_times = any(is_time(names[k]) and varies(k) for k in unused)
    others = [k for k in unused if not is_time(names[k]) and k not in heights]
    words = [k for k in others if id_rank(names[k]) is not None or _is_text(rows, k)]
    namers = [k for k in words if (has_times or id_rank(names[k]) is not None) and names_spots(k)]
    namer = max(namers, key=lambda k: len(set(_cells(rows, k))), default=None)
    later = next(k for k, first in enumerate(spots) if first != k)
    shared = f"{len(rows) - count:,} of {len(rows):,} rows repeat a spot ({rows[later][0]} repeats "
    shared += f"{rows[spots[later]][0]})"
    is_mostly_shared = len(rows) >= _LOG_ROWS_A_SPOT * count
    options = [] if namer is None else [{"id": key_of(namer, names)}]
    if own and len(set(_cells(rows, own.index))) == len(rows):
        if not has_times or not (options or is_mostly_shared):
            return every, header, ()
        hint = advice(*options, start="; if they are readings of fewer nodes, pass ")
        return every, header, (f"{shared}, but each is read as a node, as their ids differ{hint}",)
    if own and not header.may_drop_ids:
        return every, header, ()  # an id on two spots is refused with the ids
    if namer is not None and has_times:
        return _merged(rows, header.with_columns(id=Column(namer)), values)
    differ_by_name = any(map(varies, words))
    if not has_times and any(len(set(_cells(rows, k))) == len(rows) for k in words):
        return every, header, ()
    are_readings = has_times or (not differ_by_name and any(map(varies, others)))
    is_log = (options and not differ_by_name) or (is_mostly_shared and are_readings)
    if is_log and header.chosen.has_flag:  # a target may be listed twice at little harm
        cause = "are these readings of the same nodes? Keep one row a node, or give each an id"
        raise PlaceError(rows[later][0], f"{shared}; {cause}{advice(*options, {'id': NONE})}")
    note = f"{shared}, but each is read as a node; if that is right, give them ids"
    return every, header, (note,)


def _drift_warning(rows: list[Row], header: Header) -> tuple[str, ...]:
    """A logger's own receiver gives a slightly different position with each reading."""
    unused = {k: header.names[k] for k in header.unused()}
    times = [k for k, name in unused.items() if is_time(name)][:_MOST_TRIED]
    namers = [k for k, name in unused.items() if times and id_rank(name) is not None]
    for namer in namers[:_MOST_TRIED]:
        names = _cells(rows, namer)
        pairs = (set(zip(names, _cells(rows, k), strict=True)) for k in times)
        is_repeated = _LOG_ROWS_A_SPOT * len(set(names)) <= len(rows)
        if is_repeated and any(len(distinct) == len(rows) for distinct in pairs):
            cause = f"each {unused[namer]!r} has rows at several times, and each is read as a node"
            return (f"{cause}; if they are readings, keep one row a node",)
    return ()


def _merged(rows: list[Row], header: Header, values: dict[str, Floats]) -> _Kept:
    ids = _cells(rows, header.columns["id"].index)
    firsts = _firsts(ids)
    for role, column in values.items():
        differs = (column != column[firsts]) & ~(np.isnan(column) & np.isnan(column[firsts]))
        for k in np.flatnonzero(differs)[:1]:
            cause = f"the id {ids[k]!r} is repeated from {rows[firsts[k]][0]}, with another {role}"
            advice = header.chosen.advice({role: NONE})
            raise PlaceError(rows[k][0], f"{cause}; keep one row a node{advice}")
    kept = sorted(set(firsts))
    later = next(k for k, first in enumerate(firsts) if first != k)
    note = f"{len(rows):,} rows are read as {len(kept):,} {plural(len(kept), 'node')}, as ids are "
    note += f"repeated on one spot: {ids[later]!r} in {rows[firsts[later]][0]} and {rows[later][0]}"
    advice = header.chosen.advice({"id": NONE}, start=". If each row is a node, pass ")
    return kept, header, (note + advice,)


def _cells(rows: list[Row], index: int) -> list[str]:
    return [cells[index] for _, cells in rows]


def _tells_apart(rows: list[Row], index: int) -> bool:
    return len(set(_cells(rows, index)) - {""}) == len(rows)


def _is_text(rows: list[Row], index: int) -> bool:
    return not all(is_number(cells[index]) for _, cells in rows if cells[index])


def _firsts(keys: Sequence[Hashable]) -> list[int]:
    """For each row, the first that has the same key."""
    first: dict[Hashable, int] = {}
    return [first.setdefault(key, k) for k, key in enumerate(keys)]
