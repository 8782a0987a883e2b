"""Units in a row below the names, where loggers and data portals put them."""

from dataclasses import replace

from peco_bridge.readers.columns import UNITS, VOLTS, unit_word
from peco_bridge.readers.tables.header import Header


def is_units_row(cells: list[str], header: Header) -> bool:
    words = _words(cells, header)
    has_unit = {role for role, word in words.items() if word in UNITS[role]}
    return bool(has_unit) and all(role in has_unit or role not in words for role in "xy")


def in_units_of(cells: list[str], header: Header) -> Header:
    columns = dict(header.columns)
    for role, word in _words(cells, header).items():
        if role == "energy" and word in VOLTS:
            del columns[role]
        else:
            columns[role] = columns[role].in_unit(role, word)
    return replace(header, columns=columns)


def _words(cells: list[str], header: Header) -> dict[str, str]:
    """What stands below each column of numbers, other than a dash."""
    within = {role: c.index for role, c in header.columns.items() if c.index < len(cells)}
    words = {role: unit_word(cells[k]).strip("-") for role, k in within.items() if role in UNITS}
    return {role: word for role, word in words.items() if word}
