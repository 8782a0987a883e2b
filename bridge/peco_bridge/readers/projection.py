"""From longitude and latitude on WGS 84 to metres in a plane. pyproj is loaded only for this."""

import functools
import math
import warnings
from typing import TYPE_CHECKING

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import Rectangle

if TYPE_CHECKING:
    from pyproj import CRS

WGS_84 = "EPSG:4326"
_MOST_DISTORTION = 0.002  # a UTM zone stays within half of this
_FARTHEST_SINK_M = 100_000


def projection_around(degrees: Floats) -> str:
    """An equidistant plane centred on the nodes, with its origin at their south-west corner."""
    longitude, latitude = np.radians(degrees.T)
    # The mean direction, unlike the mean longitude, also holds across the date line.
    mean_longitude = math.atan2(np.sin(longitude).mean(), np.cos(longitude).mean())
    centred = (
        f"+proj=aeqd +lat_0={math.degrees(latitude.mean()):.6f} "
        f"+lon_0={math.degrees(mean_longitude):.6f} +datum=WGS84 +units=m"
    )
    x_0, y_0 = np.ceil(-1000 * _converted(degrees, WGS_84, centred).min(axis=0)) / 1000 + 0.0
    return f"{centred} +x_0={x_0:.3f} +y_0={y_0:.3f}"


def projected(degrees: Floats, projection: str) -> Floats:
    """`in_metres`, with a check that the projection suits these places."""
    if not _is_in_metres(_crs(projection)):
        raise InputError(f"the projection {projection!r} does not give metres in a plane")
    positions = in_metres(degrees, projection)
    if (distortion := _distortion(degrees, projection)) > _MOST_DISTORTION:
        message = f"the projection {projection!r} changes distances between these nodes"
        warnings.warn(f"{message} by up to {100 * distortion:.1f} %", stacklevel=2)
    return positions


def in_metres(degrees: Floats, projection: str) -> Floats:
    """Rounded to micrometres, so that PROJ's last digits decide no tie."""
    positions = _converted(degrees, WGS_84, projection).round(6)
    if not (np.abs(positions) <= limits.LENGTH_M).all():
        raise InputError(f"the projection {projection!r} does not reach these places")
    return positions


def in_degrees(coordinates: Floats, system: str) -> Floats:
    """A named system's points as longitude and latitude."""
    degrees = _converted(coordinates, system, WGS_84)
    if not (np.abs(degrees) <= (360, 90)).all():
        raise InputError(f"the coordinates do not lie within {short_name(system)[:80]}")
    return degrees


def has_true_metres(system: str, degrees: Floats) -> bool:
    """Whether the system's own coordinates can serve as metres at these places."""
    return _is_in_metres(_crs(system)) and _distortion(degrees, system) <= _MOST_DISTORTION


def between(points: Floats, source: str, target: str) -> Floats:
    """By way of WGS 84, as the nodes came, so that a change of datum is undone as it was done."""
    if source == target:
        return points.copy()
    return _converted(_converted(points, source, WGS_84), WGS_84, target)


@functools.lru_cache(maxsize=16)
def short_name(system: str) -> str:
    """The system's code, such as EPSG:32632, where it has one."""
    code = ":".join(_crs(system).to_authority(min_confidence=90) or [system])
    return WGS_84 if code == "OGC:CRS84" else code


def projected_sink(
    sink: tuple[float, float], projection: str, field: Rectangle
) -> tuple[float, float]:
    """Longitude and latitude in that order, unless only the other order is near the field."""
    places = _converted(np.array([sink, sink[::-1]]), WGS_84, projection).round(6)
    distances_m = np.hypot(*(places - field.centre).T)
    diagonal_m = math.hypot(field.width, field.height)
    for reach_m in (diagonal_m, diagonal_m + _FARTHEST_SINK_M):
        for x, y in places[distances_m <= reach_m].tolist():
            return x, y
    raise InputError(
        f"sink: {sink[0]:g},{sink[1]:g} is far from the nodes. The deployment is in degrees, so "
        "give the sink as LONGITUDE,LATITUDE, or as centre"
    )


def _crs(name: str) -> "CRS":
    import pyproj

    try:
        return pyproj.CRS.from_user_input(name)
    except pyproj.exceptions.CRSError:
        cause = "give an EPSG code, as in EPSG:32632, or a PROJ string"
        raise InputError(f"unknown coordinate system {name[:80]!r}; {cause}") from None


def _is_in_metres(crs: "CRS") -> bool:
    return crs.is_projected and all(axis.unit_conversion_factor == 1 for axis in crs.axis_info)


def _converted(points: Floats, source: str, target: str) -> Floats:
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(_crs(source), _crs(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"there is no conversion from {source[:80]} to {target[:80]}") from None
    return np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))


def _distortion(degrees: Floats, projection: str) -> float:
    """The most by which a short distance near an outermost node is changed, as a share of it."""
    import pyproj

    outermost = degrees[[*degrees.argmin(axis=0), *degrees.argmax(axis=0)]]
    starts, azimuths = outermost.repeat(4, axis=0), np.tile([0.0, 45.0, 90.0, 135.0], 4)
    step_m = 100.0
    steps_m = np.full(len(starts), step_m)
    ends = pyproj.Geod(ellps="WGS84").fwd(starts[:, 0], starts[:, 1], azimuths, steps_m)[:2]
    places = _converted(np.vstack([starts, np.column_stack(ends)]), WGS_84, projection)
    lengths_m = np.hypot(*(places[: len(starts)] - places[len(starts) :]).T)
    return float(np.abs(lengths_m / step_m - 1).max())
