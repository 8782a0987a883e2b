"""What the metres of a deployment are, and what its file's own coordinates were."""

from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.readers.projection import between


@dataclass(frozen=True)
class Plane:
    """`Plane()` is plain metres."""

    system: str | None = None  # of the metres: our projection, or the file's if it has true metres
    own_system: str | None = None  # of the file, such as EPSG:4326
    x_unit_m: float = 1.0  # the file's units of length, where it has no system
    y_unit_m: float = 1.0

    def in_own_coordinates(self, points_m: Floats) -> Floats:
        """Rows of x and y as the file would have them. In degrees, the longitude is first."""
        if self.system and self.own_system:
            return between(points_m, self.system, self.own_system)
        return np.asarray(points_m / np.array([self.x_unit_m, self.y_unit_m]))


def fit_the_globe(points: Floats) -> bool:
    """Whether they could be degrees, in either order."""
    return bool((np.sort(np.abs(points).max(axis=0)) <= (90, 180)).all())


def look_like_degrees(points: Floats) -> bool:
    """Degrees lie in a patch that is small beside its distance from (0, 0), and have decimals."""
    if not fit_the_globe(points):
        return False
    across, away = _across_and_away(points)
    is_precise = bool((np.abs(points - points.round(2)) > 1e-9).mean() > 0.5)
    if across < 0.5:
        return 10 * across < away and (across > 0 or is_precise)
    is_west_or_south = bool((points.max(axis=0) < 0).any())
    return is_precise and away > across * (1 if is_west_or_south else 4)


def may_be_degrees(points: Floats) -> bool:
    """Also with few decimals: as metres, the nodes would huddle far from the origin."""
    across, away = _across_and_away(points)
    if across == 0 or not fit_the_globe(points):
        return False
    if len(points) == 2:  # two whole-numbered nodes close together are usual in an experiment
        return look_like_degrees(points) or (20 * across < away and bool((points % 1).any()))
    is_crowded = across < 2 * len(points) ** 0.5
    return look_like_degrees(points) or across * (3 if is_crowded else 6) < away


def _across_and_away(points: Floats) -> tuple[float, float]:
    return float(np.hypot(*np.ptp(points, axis=0))), float(np.hypot(*points.mean(axis=0)))
