"""The columns that the user names with --columns, and advice that shows that flag filled in."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from peco_bridge.errors import InputError, unknown
from peco_bridge.readers.columns import DEGREES, UNITS, Column, unit_word

NONE = "none"
PAIRS = ("latlon", "lonlat", "xy")  # both coordinates in one cell, in this order
_PLACES = ({"x", "y"}, {"lon", "lat"}, *({pair} for pair in PAIRS))
_OTHERS = ("id", "energy", "range")
_ROLES = ("x", "y", "lon", "lat", *PAIRS, *_OTHERS)
_SYNONYMS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "battery": "energy"}
_EXAMPLE = "as in id=Plot,x=E,y=N or lat=2,lon=3,energy=batt:%"


@dataclass(frozen=True)
class Chosen:
    keys: Mapping[str, str] = field(default_factory=dict)  # such as {"energy": "batt:%"}
    has_flag: bool = True  # --columns applies to this file

    @property
    def has_places(self) -> bool:
        return any(role not in _OTHERS for role in self.keys)

    def skips(self, role: str) -> bool:
        return self.keys.get(role, "").lower() == NONE

    def places(self, names: Sequence[str]) -> dict[str, Column] | None:
        """Where x and y are, or the cell with both; None if these names lack them."""
        columns = {}
        for role in self.keys.keys() - _OTHERS:
            if (column := self._column(role, names)) is None:
                return None
            if role in ("lon", "lat"):
                role, column = "x" if role == "lon" else "y", Column(column.index, unit=DEGREES)
            columns[role] = column
        return columns

    def others(self, names: Sequence[str]) -> dict[str, Column]:
        """Where id, energy and range are, as far as they were chosen."""
        columns = {}
        for role in _OTHERS:
            if role in self.keys and not self.skips(role):
                if (column := self._column(role, names)) is None:
                    raise self.not_among(names)
                columns[role] = column
        return columns

    def lacking(self, names: Sequence[str]) -> list[str]:
        return [r for r in self.keys if not self.skips(r) and not self._column(r, names)]

    def not_among(self, names: Sequence[str]) -> InputError:
        lacking = self.lacking(names)
        asked = ",".join(f"{role}={self.keys[role]}" for role in lacking or self.keys)
        listed = ", ".join(repr(name) if name else str(k + 1) for k, name in enumerate(names[:20]))
        cause = "names no column" if lacking else "gives no coordinates"
        return InputError(f"--columns {asked} {cause}; the columns are {listed}")

    def advice(self, *options: Mapping[str, str], start: str = ", or pass ") -> str:
        """The flag as the user would type it, for each option. It keeps what was chosen."""
        flags = []
        for option in options if self.has_flag else ():
            has_places = any(role not in _OTHERS for role in option)
            kept = {r: key for r, key in self.keys.items() if r in _OTHERS or not has_places}
            text = ",".join(f"{role}={key}" for role, key in (kept | dict(option)).items())
            flags.append(f"--columns {shlex.quote(text)}")
        return start + " or ".join(flags) if flags else ""

    def _column(self, role: str, names: Sequence[str]) -> Column | None:
        if (index := _index_of(self.keys[role], names)) is not None:
            return Column(index)
        key, _, unit = self.keys[role].rpartition(":")
        if (index := _index_of(key.strip(), names)) is None:
            return None
        if role in UNITS:
            return Column(index).in_unit(role, unit)
        if role not in ("lon", "lat") or UNITS["x"].get(unit_word(unit)) != (1, DEGREES):
            raise InputError(f"--columns: {role} cannot be in {unit!r}")
        return Column(index)


PLACES_ONLY = Chosen({"energy": NONE, "range": NONE}, has_flag=False)


def chosen_by(flag: str | None) -> Chosen:
    keys: dict[str, str] = {}
    for part in filter(str.strip, (flag or "").split(",")):
        role, _, key = (text.strip() for text in part.partition("="))
        role = _SYNONYMS.get(role.lower(), role.lower())
        if not key:
            raise InputError(f"--columns: {part!r} names no column; write it {_EXAMPLE}")
        if role not in _ROLES:
            raise InputError(f"--columns: {unknown('kind of column', role, _ROLES)}")
        if role in keys:
            raise InputError(f"--columns: {role} is given twice")
        keys[role] = key
    if (places := keys.keys() - _OTHERS) and places not in _PLACES:
        raise InputError(f"--columns: give x and y, or lat and lon, or one of {', '.join(PAIRS)}")
    return Chosen(keys)


def key_of(index: int, names: Sequence[str]) -> str:
    """How --columns names a column: by its heading where that is safe, else by its position."""
    name = names[index] if index < len(names) else ""
    is_safe = name.isprintable() and "," not in name and names.count(name) == 1
    return name if name and is_safe and name.lower() != NONE else str(index + 1)


def _index_of(key: str, names: Sequence[str]) -> int | None:
    if key.isdecimal() and len(key) < 6:
        return int(key) - 1 if 0 < int(key) <= len(names) else None
    found = [k for k, name in enumerate(names) if name == key]
    found = found or [k for k, name in enumerate(names) if name.lower() == key.lower()]
    if key and len(found) > 1:
        raise InputError(f"--columns: several columns are named {key!r}; give its position")
    return found[0] if key and found else None
