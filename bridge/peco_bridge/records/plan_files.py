"""A plan to carry away: a table, dated shifts, and a layer for a GIS."""

import json
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from peco_bridge.arrays import Flags
from peco_bridge.errors import InputError
from peco_bridge.files import csv_rows, write_atomically
from peco_bridge.records.plan import PlanRecord
from peco_bridge.scenario.deployment import Deployment

_WGS_84 = "EPSG:4326"


def write_table(plan: PlanRecord, path: Path) -> None:
    """A row for each node: its id, and 1 or 0 for each period."""
    with csv_rows(path) as add_row:
        add_row(["id", *range(1, plan.lifetime + 1)])
        for node, row in zip(plan.deployment.ids, plan.table(), strict=True):
            add_row([node, *row.astype(int).tolist()])


def start_of(text: str | None) -> datetime:
    if text is None:
        raise InputError("dated shifts need a --start, as in 2027-03-01T06:00+01:00")
    try:
        start = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise InputError(
            f"start: should be a time in ISO 8601, as in 2027-03-01T06:00+01:00, not {text!r}"
        ) from None
    if start.tzinfo is None:
        warnings.warn(f"the start {text} names no time zone, so it is taken as UTC", stacklevel=1)
    return start.replace(tzinfo=start.tzinfo or UTC)


def write_shifts(plan: PlanRecord, start: datetime, path: Path) -> None:
    """A row for each stretch in which a node is active. Times keep the start's offset from UTC."""

    def after(periods: int) -> str:
        try:
            return (start + timedelta(seconds=periods * plan.scenario.period_s)).isoformat()
        except OverflowError:
            raise InputError("the plan would end after the year 9999") from None

    with csv_rows(path) as add_row:
        add_row(["id", "start", "end"])
        for node, row in zip(plan.deployment.ids, plan.table(), strict=True):
            for first, end in _stretches(row):
                add_row([node, after(first), after(end)])


def write_layer(plan: PlanRecord, path: Path, more: dict[str, list[Any]]) -> None:
    """A point for each node, in the site's own coordinates. `more` are further properties."""
    d, plane = plan.deployment, plan.deployment.site.plane
    places, features = _own_places(d), []
    for k, row in enumerate(plan.table()):
        spans = (f"{a + 1}-{b}" if b > a + 1 else str(b) for a, b in _stretches(row))
        properties = {
            "id": d.ids[k],
            "range_m": d.ranges_m[k],
            "initial_energy_j": d.energy_j[k],
            "shifts": int(row.sum()),
            "active_periods": " ".join(spans),
            **{name: column[k] for name, column in more.items()},
        }
        point = {"type": "Point", "coordinates": places[k]}
        features.append({"type": "Feature", "geometry": point, "properties": properties})
    layer: dict[str, Any] = {"type": "FeatureCollection"}
    if plane.own_system is None:
        layer["crs"] = None
        cause = "the site has no coordinate system"
        warnings.warn(f"{path} holds plain x and y, and not degrees: {cause}", stacklevel=2)
    elif plane.own_system != _WGS_84:
        layer["crs"] = {"type": "name", "properties": {"name": plane.own_system}}
    write_atomically(path, json.dumps(layer | {"features": features}) + "\n")


def deployment_columns(d: Deployment) -> tuple[list[str], list[list[float]]]:
    """Names and values for a table of the nodes' places, which reads back as the same site."""
    plane, places = d.site.plane, _own_places(d)
    if d.site.is_in_degrees and plane.own_system == _WGS_84:
        return ["lon", "lat"], places
    if plane.system is None:
        units = {1.0: "m", 0.01: "cm", 0.001: "mm", 1000.0: "km", 0.3048: "ft"}
        if plane.x_unit_m in units and plane.y_unit_m in units:
            return [f"x_{units[plane.x_unit_m]}", f"y_{units[plane.y_unit_m]}"], places
        return ["x_m", "y_m"], d.positions.tolist()
    # A table cannot name its system, so the degrees say where the site is.
    degrees = replace(plane, own_system=_WGS_84).in_own_coordinates(d.positions).round(10)
    return ["lon", "lat", "own_first", "own_second"], np.hstack([degrees, places]).tolist()


def _own_places(d: Deployment) -> list[list[float]]:
    """The nodes in the site's own coordinates, without the rounding of the way there and back."""
    plane = d.site.plane
    digits = 10 if d.site.is_in_degrees else 5 if plane.system != plane.own_system else 12
    places: list[list[float]] = plane.in_own_coordinates(d.positions).round(digits).tolist()
    return places


def _stretches(is_active: Flags) -> Iterator[tuple[int, int]]:
    """Each begins with a period, counted from 0, and ends before another."""
    changes = np.flatnonzero(np.diff(is_active, prepend=False, append=False)).tolist()
    return zip(changes[::2], changes[1::2], strict=True)
