"""Which column of a table holds what: as the user chose, or by the names in its header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from peco_bridge.errors import InputError
from peco_bridge.readers.columns import DEGREES, PER_CENT, UNITS, VOLTS, Column, accepted_units
from peco_bridge.readers.tables import names as known
from peco_bridge.readers.tables.chosen import NONE, Chosen, key_of
from peco_bridge.readers.tables.names import Candidates, candidates, words_of
from peco_bridge.readers.tables.pairs import pair_column

_NO_IDS = [[], ["z"], ["unnamed", "0"], ["zone"], ["utm", "zone"]]
_SHARES = ("level", "soc")
_NO_QUANTITIES = (*VOLTS, "type", "model", "status", "state", "source", "ok", "low", "date", "id")


@dataclass(frozen=True)
class Header:
    columns: dict[str, Column]  # by role: id, x, y, energy, range, zone, or a pair such as latlon
    names: tuple[str, ...] = ()  # of every column; empty where it has none
    chosen: Chosen = field(default_factory=lambda: Chosen(has_flag=False))
    seeks_id: bool = False  # a column with a name of the user's own may be the id
    needs_id: bool = False  # the first column is unknown, so the rows may be no nodes
    may_drop_ids: bool = False  # a GIS often leaves names empty or repeated

    def key(self, role: str) -> str:
        return key_of(self.columns[role].index, self.names)

    def unused(self) -> list[int]:
        used = {column.index for column in self.columns.values()}
        return [index for index, name in enumerate(self.names) if name and index not in used]

    def with_columns(self, **columns: Column) -> "Header":
        return replace(self, columns=self.columns | columns)


def header_of(
    names: Sequence[str], chosen: Chosen, keyed: bool = False, sample: Sequence[str] | None = None
) -> Header | None:
    """None if these names give no positions. `keyed` is for an object, whose keys have no order.

    With a `sample` row, less usual names count too, and so does a cell with both coordinates.
    """
    places = chosen.places(names) if chosen.has_places else usual_axes(names, chosen)
    is_unusual = places is None or chosen.has_places
    if places is None and sample is not None and not chosen.has_places:
        places = _prefixed_axes(names, chosen) or pair_column(names, sample)
    if places is None:
        return None
    header = header_beside(places, names, chosen, keyed)
    if "id" in header.columns or chosen.skips("id"):
        return header
    first_is_unknown = 0 in header.unused() and words_of(names[0]) not in _NO_IDS
    needs_id = first_is_unknown and not keyed
    return replace(header, seeks_id=needs_id or is_unusual, needs_id=needs_id)


def header_beside(
    places: dict[str, Column], names: Sequence[str], chosen: Chosen, keyed: bool
) -> Header:
    """Finds id, energy and range, where the positions are known."""
    columns = places | chosen.others(names)
    if len(taken := {column.index for column in columns.values()}) < len(columns):
        raise InputError("--columns gives one column two meanings")
    for role, column in columns.items():
        if role in UNITS and not column.unit and names[column.index]:  # as in "East (km)"
            *before, last = words_of(names[column.index], True) or [""]
            columns[role] = column.in_unit(role, last) if before and last in UNITS[role] else column
    free = ["" if index in taken else name for index, name in enumerate(names)]
    id_names = known.KEYED_IDS if keyed else known.IDS
    ids = ([(k, "") for k, unit in candidates(p, free) if not unit] for p in id_names)
    found = {"energy": _batteries(free), "range": candidates(known.RANGE, free)}
    for role, among in (found | {"id": next(filter(None, ids), [])}).items():
        among = [(index, unit) for index, unit in among if unit not in _NO_QUANTITIES]
        if among and role not in chosen.keys:
            columns[role] = _column(role, among, names, chosen)
    for index, unit in candidates("(utm)?zone(number)?", free):
        if not unit and not keyed and re.search("utm|east", " ".join(names).lower()):
            columns["zone"] = Column(index)
    return Header(columns, tuple(names), chosen)


def positional_header(width: int, chosen: Chosen) -> Header:
    """For a file without a header."""
    names = [""] * width
    if chosen.has_places:
        if (places := chosen.places(names)) is None:
            raise chosen.not_among(names)
        header = header_beside(places, names, chosen, keyed=False)
        if "id" in chosen.keys or any(c.index == 0 for c in header.columns.values()):
            return header
        return header.with_columns(id=Column(0))
    if width > 3:
        cause = f"{width} values, and no header above that names x and y"
        advice = chosen.advice({"id": "1", "x": "2", "y": "3"})
        raise InputError(f"{cause}; add one, such as id,x,y,energy,range{advice}")
    if not all(map(chosen.skips, chosen.keys)):
        raise InputError("it has no header, so --columns must name x and y too, as in x=1,y=2")
    places = {"x": Column(width - 2), "y": Column(width - 1)}
    header = header_beside(places, names, chosen, keyed=False)
    has_id = width == 3 and not chosen.skips("id")
    return header.with_columns(id=Column(0, is_guess=True)) if has_id else header


def usual_axes(names: Sequence[str], chosen: Chosen) -> dict[str, Column] | None:
    for x_pattern, y_pattern in known.AXES:
        if (xs := candidates(x_pattern, names)) and (ys := candidates(y_pattern, names)):
            return _axes(xs, ys, y_pattern == known.LATITUDE, names, chosen)
    for index, unit in candidates(known.LATITUDE, names):
        if not unit:
            advice = chosen.advice({"lat": key_of(index, names), "lon": "NAME"})
            cause = "there is a latitude, but no column named lon or longitude"
            raise InputError(f"{cause}; name one so{advice}")
    return None


def _prefixed_axes(names: Sequence[str], chosen: Chosen) -> dict[str, Column] | None:
    if not (pairs := known.prefixed_axes(names)):
        return None
    on_globe = all(pair[2] for pair in pairs)  # x and y go before latitude and longitude
    pairs = [pair for pair in pairs if pair[2] == on_globe]
    xs, ys = [x for x, _, _ in pairs], [y for _, y, _ in pairs]
    return _axes(xs, ys, on_globe, names, chosen)


def _axes(
    xs: Candidates, ys: Candidates, on_globe: bool, names: Sequence[str], chosen: Chosen
) -> dict[str, Column]:
    keys = (key_of(found[0][0], names) for found in (xs, ys))
    advice = chosen.advice(dict(zip(("lon", "lat") if on_globe else "xy", keys, strict=True)))
    columns = {}
    for role, found, side in (("x", xs, "e"), ("y", ys, "n")):
        angles = [word for word, (_, unit) in UNITS[role].items() if unit == DEGREES]
        units = [*angles, side] if on_globe else [u for u in UNITS[role] if u not in angles]
        among = [(index, unit) for index, unit in found if not unit or unit in units]
        among = among or [(index, unit) for index, unit in found if unit in angles]
        accepted = "degrees east or north" if on_globe else accepted_units(role)
        index, unit = _only(role, among, found, names, accepted, advice)
        unit = "deg" if on_globe else unit
        columns[role] = Column(index).in_unit(role, unit) if unit else Column(index)
    return columns


def _batteries(names: Sequence[str]) -> Candidates:
    """Those called energy or battery; failing those, any charge whose unit is given."""
    usual = [(k, unit) for k, unit in candidates(known.ENERGY, names) if unit not in _NO_QUANTITIES]
    if any(not unit or unit in UNITS["energy"] for _, unit in usual):
        return usual
    charges = [(k, u) for k, u in candidates(known.CHARGE, names, True) if u in UNITS["energy"]]
    charges = [
        (index, unit)
        for index, unit in charges
        if words_of(names[index])[0] != "capacity" or UNITS["energy"][unit][1] != PER_CENT
    ]
    shares = [(k, unit) for k, unit in candidates("battery", names, True) if unit in _SHARES]
    return charges or shares or usual


def _column(role: str, found: Candidates, names: Sequence[str], chosen: Chosen) -> Column:
    among = [(index, unit) for index, unit in found if not unit or unit in UNITS[role]]
    if role == "energy" and not among and len(found) == 1 and found[0][1] in _SHARES:
        return Column(found[0][0], unit=PER_CENT, is_guess=True)
    in_joules = [(k, unit) for k, unit in among if not unit or UNITS[role][unit][1] == "J"]
    among = in_joules if role == "energy" and in_joules else among
    unit_hint = "" if among else f":{PER_CENT}" if role == "energy" else ":m"
    advice = chosen.advice({role: key_of((among or found)[0][0], names) + unit_hint}, {role: NONE})
    index, unit = _only(role, among, found, names, accepted_units(role), advice)
    return Column(index).in_unit(role, unit) if unit else Column(index)


def _only(
    role: str, among: Candidates, found: Candidates, names: Sequence[str], units: str, advice: str
) -> tuple[int, str]:
    """The one column `among` those `found` that is in a known unit."""
    if not among:
        index, unit = found[0]
        cause = f"the column {names[index]!r} is in {unit!r}; {role} must be in {units}"
        raise InputError(f"{cause}. Rename it{advice}")
    if len(among) > 1:
        first, second = (names[index] for index, _ in among[:2])
        cause = f"both {first!r} and {second!r} could be the {role} column"
        raise InputError(f"{cause}; rename one{advice}")
    return among[0]
