"""Rows that are one node several times, as in a log with a row for each reading.

Different nodes may stand on one spot too, so rows are merged only where a name says that they are
the same node.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.readers.columns import Column, Row, is_number
from peco_bridge.readers.faults import PlaceError
from peco_bridge.readers.tables.chosen import NONE, key_of
from peco_bridge.readers.tables.header import Header
from peco_bridge.readers.tables.names import HEIGHT, candidates, id_rank, is_time
from peco_bridge.wording import plural

_MOST_TRIED = 3
_LOG_ROWS_A_SPOT = 1.5  # from this many rows a spot, sharing is the rule and not the exception


def once_each(
    rows: list[Row], header: Header, values: dict[str, Floats]
) -> tuple[Sequence[int], Header, tuple[str, ...]]:
    """The rows to keep; the header, which may gain an id; and any warning."""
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


def _merged(
    rows: list[Row], header: Header, values: dict[str, Floats]
) -> tuple[Sequence[int], Header, tuple[str, ...]]:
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


def _is_text(rows: list[Row], index: int) -> bool:
    return not all(is_number(cells[index]) for _, cells in rows if cells[index])


def _firsts(keys: Sequence[Hashable]) -> list[int]:
    """For each row, the first that has the same key."""
    first: dict[Hashable, int] = {}
    return [first.setdefault(key, k) for k, key in enumerate(keys)]
