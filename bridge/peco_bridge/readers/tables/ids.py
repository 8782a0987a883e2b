"""The ids of a table's nodes."""

import re

from peco_bridge.errors import InputError
from peco_bridge.files import as_typed
from peco_bridge.readers.columns import Column, Row, is_number, value_of
from peco_bridge.readers.faults import NAME_THE_COLUMNS, PlaceError
from peco_bridge.readers.tables.chosen import NONE, key_of
from peco_bridge.readers.tables.header import Header
from peco_bridge.readers.tables.names import id_rank, is_time

_SUMMARY_WORDS = ("total", "totals", "grand total", "sum", "mean", "average")
_MEASURE_OR_TIME = re.compile(r"[+-]?\d*[.,]\d+|\d+[-/.:]\d+[-/.:]\d+.*|\d+:\d+|\d{10,}")


def with_own_id(rows: list[Row], header: Header) -> tuple[Header, tuple[str, ...]]:
    """Takes a column such as Plot_ID or Logger for the id. Gives any warning too."""
    if "id" in header.columns or not header.seeks_id:
        return header, ()

    def tells_apart(index: int) -> bool:
        return len({cells[index] for _, cells in rows} - {""}) == len(rows)

    ranks = {k: rank for k in header.unused() if (rank := id_rank(header.names[k])) is not None}
    likely = sorted(ranks, key=ranks.__getitem__)
    needs_id = header.needs_id and header.chosen.has_flag  # targets can do without ids
    if found := list(filter(tells_apart, likely)) or (likely if needs_id else []):
        return header.with_columns(id=Column(found[0])), ()
    if not needs_id:
        return header, ()
    name, advice = header.names[0], header.chosen.advice
    is_measure = is_time(name) or any(_MEASURE_OR_TIME.fullmatch(cells[0]) for _, cells in rows)
    if tells_apart(0) and not is_measure:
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
    firsts = [cells[header.columns["id"].index] for _, cells in rows]
    if not all(map(is_number, firsts)):
        return ()
    numbers = list(map(value_of, firsts))
    least = min(numbers)
    is_count = sorted(numbers) == [least + k for k in range(len(numbers))]
    is_level = len(rows) > 1 and len({cells[header.columns["y"].index] for _, cells in rows}) == 1
    question = f"are the columns id, x, y, or x, y and a height or range? {_name_them(header)}"
    for (place, _), number in zip(rows, numbers, strict=True):
        if not number.is_integer() or number < 0 or (is_level and not is_count):
            raise PlaceError(place, question)
    has_few_gaps = numbers == sorted(numbers) and numbers[-1] - numbers[0] < 1.5 * len(numbers)
    if (is_count or has_few_gaps) and not is_level:
        return ()
    return (f"the first of three unnamed columns is read as the id; {question}",)
