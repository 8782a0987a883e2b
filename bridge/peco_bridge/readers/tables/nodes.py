"""What every reader returns, and the way to it from rows of cells."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import DEGREES, Column, Row
from peco_bridge.readers.faults import CONVERT, PlaceError
from peco_bridge.readers.plane import Plane, may_be_degrees
from peco_bridge.readers.tables import pairs
from peco_bridge.readers.tables.batteries import unit_warning
from peco_bridge.readers.tables.header import Header
from peco_bridge.readers.tables.ids import ids_of, once_each, with_own_id
from peco_bridge.readers.tables.numbers import numbers_in

_LEAST_EASTING_M = 100_000


@dataclass(frozen=True)
class NodeTable:
    """A format's reader leaves positions and energies as its file has them: in `plane.own_system`
    or degrees, and in `energy_unit`. `deployment_file` brings them to metres and joules.
    """

    ids: tuple[str, ...]
    positions: Floats
    energy_j: Floats | None
    ranges_m: Floats | None
    projection: str | None = None  # set where we projected the file's coordinates
    unit: str = ""  # of x and y as the file states it: none, DEGREES, or a length such as "cm"
    notes: tuple[str, ...] = ()  # warnings for the user
    plane: Plane = field(default_factory=Plane)
    unused_columns: tuple[str, ...] = ()
    energy_unit: str = ""  # as the file states it: none, "J", PER_CENT or MAH

    def noting(self, *notes: str) -> "NodeTable":
        return replace(self, notes=self.notes + notes)


def table_of_places(rows: Iterable[Row], unit: str = "m", more: Iterable[str] = ()) -> NodeTable:
    """For rows of id, x and y, and then a cell for each role in `more`."""
    columns = {"id": Column(0), "x": Column(1, unit=unit), "y": Column(2, unit=unit)}
    columns |= {role: Column(index) for index, role in enumerate(more, 3)}
    return table_of(list(rows), Header(columns))


def require_room(rows: int, width: int) -> None:
    limits.require_at_most(rows, limits.NODES, "nodes")
    limits.require_at_most(rows * width, limits.TABLE_CELLS, "cells")


def table_of(rows: list[Row], header: Header) -> NodeTable:
    if not rows:
        raise InputError(f"found no nodes; {CONVERT}")
    limits.require_at_most(len(rows), limits.NODES, "nodes")
    system, pair_notes = None, None
    for role in filter(header.columns.__contains__, pairs.PAIR_ROLES):
        index, width = header.columns[role].index, len(rows[0][1])
        rows, unit, system, pair_notes = pairs.split(rows, role, index, header.names, header.chosen)
        header = header.with_columns(x=Column(width, unit=unit), y=Column(width + 1, unit=unit))
    found = numbers_in(rows, header.columns)
    values = {role: numbers for role, (numbers, _) in found.items()}
    columns = {role: column for role, column in header.columns.items() if role != "energy"}
    header = replace(header, columns=columns | {role: found[role][1] for role in found})
    x, y = header.columns["x"], header.columns["y"]
    if (x.unit == DEGREES) != (y.unit == DEGREES):
        raise InputError("only one of x and y is in degrees")
    if "zone" in header.columns and values["x"].min() >= _LEAST_EASTING_M:
        _require_one_utm_zone(rows, header.columns["zone"])
    header, own_id_notes = with_own_id(rows, header)
    kept, header, repeat_notes = once_each(rows, header, values)
    values = {role: numbers[np.array(kept)] for role, numbers in values.items()}
    ids, id_notes = ids_of([rows[k] for k in kept], header)
    positions = np.column_stack([values["x"], values["y"]])
    notes = [*own_id_notes, *repeat_notes, *id_notes, *(pair_notes or ())]
    if not x.unit and not pair_notes and may_be_degrees(positions):
        notes.append(_degrees_warning(header, positions))
    if "energy" in values:
        notes += unit_warning(values["energy"], header)
    return NodeTable(
        ids,
        positions,
        values.get("energy"),
        values.get("range"),
        unit=x.unit,
        notes=tuple(notes),
        plane=Plane(own_system=system, x_unit_m=x.scale, y_unit_m=y.scale),
        unused_columns=tuple(header.names[index] for index in header.unused()),
        energy_unit=header.columns["energy"].unit if "energy" in values else "",
    )


def _degrees_warning(header: Header, positions: Floats) -> str:
    x, y = header.key("x"), header.key("y")
    orders = [{"lon": x, "lat": y}, {"lat": x, "lon": y}]
    fits = np.abs(positions).max(axis=0)[::-1] <= 90
    options = [order for order, is_possible in zip(orders, fits, strict=True) if is_possible]
    if "xy" in header.columns:
        options = [{order: header.key("xy")} for order in ("lonlat", "latlon")]
    return (
        "x and y look like degrees, but are read as metres. If they are degrees, name their "
        f"columns lat and lon in a header line{header.chosen.advice(*options)}; if they are "
        "metres, name them x_m and y_m"
    )


def _require_one_utm_zone(rows: list[Row], column: Column) -> None:
    # The letter after the number is a band of latitude, which does not change the plane.
    first, *_ = zones = [re.sub(r"\D", "", cells[column.index]) for _, cells in rows]
    for (place, _), zone in zip(rows, zones, strict=True):
        if zone != first:
            cause = f"UTM zone {zone} has another origin than zone {first}"
            raise PlaceError(place, f"{cause}; convert to one zone, or give lat and lon")
