"""Bring a file's coordinates into a plane: a new one around them, or that of the nodes."""

from dataclasses import dataclass, replace

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.readers import projection as proj
from peco_bridge.readers.columns import DEGREES
from peco_bridge.readers.plane import Plane, look_like_degrees

# The units of GeoJSON and WKT that name no system. People save metres in both, and degrees too.
BARE_GEOJSON = "bare GeoJSON"
BARE_WKT = "bare WKT"

_NOT_DEGREES = "these are not longitudes and latitudes, in that order"
_WIDEST_SITE_DEG = 2.0  # about 200 km
_NAME_THE_SYSTEM = {
    BARE_GEOJSON: '"crs": {"type": "name", "properties": {"name": "EPSG:32632"}}',
    BARE_WKT: "SRID=32632; before the shape, or SRID=4326; for degrees",
}


@dataclass(frozen=True)
class Coordinates:
    points: Floats
    unit: str  # none, a length, DEGREES, BARE_GEOJSON or BARE_WKT
    plane: Plane  # as yet only its own_system, if the file names one, and its units
    notes: tuple[str, ...] = ()

    def read_as(self, unit: str, *notes: str) -> "Coordinates":
        return replace(self, unit=unit, notes=self.notes + notes)


def in_new_plane(own: Coordinates, projection: str | None, is_outline: bool = False) -> Coordinates:
    """In metres. Their unit is DEGREES where they were projected."""
    own = _settled(own, Plane() if is_outline and not projection else None)
    system = own.plane.own_system
    if not system and own.unit != DEGREES:
        return own
    degrees = proj.in_degrees(own.points, system) if system else own.points
    name = proj.short_name(system) if system else proj.WGS_84
    if system and proj.has_true_metres(system, degrees):
        return replace(own, unit="m", plane=Plane(name, name))
    projection = projection or proj.projection_around(degrees)
    points = proj.projected(degrees, projection)
    return replace(own, points=points, unit=DEGREES, plane=Plane(projection, name))


def in_plane(own: Coordinates, plane: Plane) -> Coordinates:
    """In the metres of the nodes."""
    is_bare = own.unit in _NAME_THE_SYSTEM
    own = _settled(own, plane)
    system = own.plane.own_system
    if not system and own.unit != DEGREES:
        if plane.system != plane.own_system and not own.unit:
            raise InputError(
                "the nodes are in degrees, so name the columns lat and lon; or x_m and y_m, for "
                "the metres of a run record"
            )
        if (plane.x_unit_m, plane.y_unit_m) != (1, 1) and (is_bare or not own.unit):
            own = own.read_as("m", "it is read as metres, though the nodes' file has another unit")
        return replace(own, plane=plane)
    degrees = proj.in_degrees(own.points, system) if system else own.points
    name = proj.short_name(system) if system else proj.WGS_84
    if plane.system:
        points = own.points if name == plane.system else proj.in_metres(degrees, plane.system)
        return replace(own, points=points, plane=plane)
    if system and proj.has_true_metres(system, degrees):
        note = f"the nodes name no system, so their metres are taken to be in this file's, {name}"
        return replace(own.read_as("m", note[:200]), plane=plane)
    stated = "degrees" if name == proj.WGS_84 else name[:80]
    raise InputError(
        f"it is in {stated}, but the nodes are in metres with no system; give both files in "
        "latitude and longitude, or both in the same metres"
    )


def _settled(own: Coordinates, plane: Plane | None) -> Coordinates:
    """Decides between degrees and metres, where the file does not say."""
    fits = bool((np.abs(own.points) <= (360, 90)).all())
    if own.unit == DEGREES and not fits:
        raise InputError(_NOT_DEGREES)
    if own.unit not in _NAME_THE_SYSTEM:
        return own
    is_degrees = fits and look_like_degrees(own.points)
    name_it = f"Name their system: {_NAME_THE_SYSTEM[own.unit]}"
    if plane is not None and plane.system is None:
        is_narrow = 0 < np.ptp(own.points, axis=0).max() < _WIDEST_SITE_DEG
        if own.unit == BARE_GEOJSON and not (is_degrees or (fits and is_narrow)):
            cause = "it names no system, and its numbers are no site in degrees"
            return own.read_as("m", f"{cause}, so they are read as metres")
    if own.unit == BARE_GEOJSON and fits:
        return own.read_as(DEGREES)
    if is_degrees:
        return own.read_as(DEGREES, f"its numbers are read as longitude, latitude. {name_it}")
    if own.unit == BARE_WKT and not (plane and plane.system):
        return own.read_as("m")
    if plane and plane.system and plane.system == plane.own_system:
        return own.read_as("m", f"it names no system, so it is read in the nodes', {plane.system}")
    remedy = f"{name_it}, or save points as CSV with the columns id,x,y in metres"
    raise InputError(f"{_NOT_DEGREES}. {remedy}")
