"""Coverage intervals: the perimeter model of Huang and Tseng, as PeCO's paper uses it."""

from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints, Words
from peco_bridge.geometry import bitsets
from peco_bridge.geometry.field import TOLERANCE_M, Rectangle
from peco_bridge.geometry.outline import Outline

TURN = 2 * np.pi
SHORTEST_RAD = 1e-9
_SIDE_DIRECTIONS = np.array([0.0, 0.5, 1.0, 1.5]) * np.pi  # east, north, west, south


@dataclass(frozen=True)
class CoverageIntervals:
    """Arcs of perimeters, each covered all along by one set of sensors.

    They are sorted by owner, then by start. Angles run counter-clockwise from east, and the
    interval that crosses east has `end_rad` above 2π.
    """

    owner: Ints
    start_rad: Floats
    end_rad: Floats
    sensors: Words

    def __len__(self) -> int:
        return len(self.owner)

    def midpoints(self, positions: Floats, ranges_m: Floats) -> Floats:
        angle = (self.start_rad + self.end_rad) / 2
        offsets = np.column_stack([np.cos(angle), np.sin(angle)]) * ranges_m[self.owner, None]
        points: Floats = positions[self.owner] + offsets
        return points


def coverage_intervals(
    positions: Floats, ranges_m: Floats, border: Rectangle | None, owners: Ints | None = None
) -> CoverageIntervals:
    """The intervals of every sensor, or of `owners`, without those beyond `border`.

    The ends of all arcs on a perimeter are sorted by angle. Passing an end toggles one bit, so a
    running XOR gives the sensor set of every interval at once. The far side of each border line
    takes part as one more disc, whose intervals are then dropped.
    """
    count = len(positions)
    if owners is None:
        owners = np.arange(count)
    direction, half_angle, whole = _disc_arcs(positions, ranges_m, owners)
    if border is not None:
        beyond = _border_half_angles(positions[owners], ranges_m[owners], border)
        direction = np.hstack([direction, np.broadcast_to(_SIDE_DIRECTIONS, beyond.shape)])
        half_angle = np.hstack([half_angle, beyond])
        whole = np.hstack([whole, beyond >= np.pi])
    arcs = half_angle.shape[1]

    partial = (half_angle > 0) & ~whole
    left = np.where(partial, (direction - half_angle) % TURN, np.inf)
    right = np.where(partial, (direction + half_angle) % TURN, np.inf)
    points = np.hstack([left, right])
    point_counts = 2 * partial.sum(axis=1)
    order = points.argsort(axis=1)[:, : max(1, point_counts.max(initial=0))]
    rows = np.arange(len(owners))
    start = points[rows[:, None], order]

    toggles = bitsets.pack(np.eye(arcs, dtype=bool))[order % arcs]
    toggles[point_counts == 0] = 0
    at_east = bitsets.pack(whole | (left > right))
    sensors = np.bitwise_xor.accumulate(toggles, axis=1) ^ at_east[:, None, :]

    start[point_counts == 0, 0] = 0.0
    end = np.full_like(start, np.inf)
    end[:, :-1] = start[:, 1:]
    end[rows, np.maximum(point_counts - 1, 0)] = start[:, 0] + TURN

    outside = bitsets.pack((np.arange(arcs) >= count)[None, :])
    kept = (end > start + SHORTEST_RAD) & ~(sensors & outside).any(axis=2)
    words = max(1, -(-count // 64))
    return CoverageIntervals(
        owners[kept.nonzero()[0]], start[kept], end[kept], sensors[kept][:, :words]
    )


def within_outline(
    intervals: CoverageIntervals, positions: Floats, ranges_m: Floats, outline: Outline
) -> CoverageIntervals:
    """The same intervals, cut where they cross an outline, and without the pieces outside it."""
    if len(intervals) == 0:
        return intervals
    owner, angle = outline.crossings(positions, ranges_m)
    owner, angle = np.tile(owner, 2), np.concatenate([angle, angle + TURN])
    # Each perimeter gets two turns of one axis, along which intervals and cuts are then in order.
    before = (intervals.owner * 2 * TURN + intervals.start_rad).searchsorted(
        owner * 2 * TURN + angle
    )
    whole = np.maximum(before - 1, 0)
    cuts = (intervals.owner[whole] == owner) & (intervals.start_rad[whole] < angle)
    cuts &= angle < intervals.end_rad[whole]
    whole = np.concatenate([np.arange(len(intervals)), whole[cuts]])
    start = np.concatenate([intervals.start_rad, angle[cuts]])
    order = np.lexsort((start, whole))
    whole, start = whole[order], start[order]
    is_last = np.append(whole[1:] != whole[:-1], True)
    end = np.where(is_last, intervals.end_rad[whole], np.roll(start, -1))
    past_east = TURN * (start >= TURN)
    pieces = CoverageIntervals(
        intervals.owner[whole], start - past_east, end - past_east, intervals.sensors[whole]
    )
    kept = (end > start + SHORTEST_RAD) & outline.contains(pieces.midpoints(positions, ranges_m))
    order = np.lexsort((pieces.start_rad, pieces.owner))
    return CoverageIntervals(*(column[order[kept[order]]] for column in vars(pieces).values()))


def _disc_arcs(positions: Floats, ranges_m: Floats, owners: Ints) -> tuple[Floats, Floats, Flags]:
    """Direction and half angle of each disc's arc on each owner, and where it is the whole rim."""
    dx = positions[:, 0] - positions[owners, 0, None]
    dy = positions[:, 1] - positions[owners, 1, None]
    distance = np.hypot(dx, dy)
    own = ranges_m[owners, None]
    whole = distance + own <= ranges_m + TOLERANCE_M
    crossing = (distance < own + ranges_m - TOLERANCE_M) & (
        distance > np.abs(own - ranges_m) + TOLERANCE_M
    )
    # The law of cosines. With equal ranges it is the paper's α = arccos(Dist / 2Rs).
    cosine = np.divide(
        distance**2 + (own**2 - ranges_m**2),
        2 * distance * own,
        out=np.ones_like(distance),
        where=crossing,
    )
    return np.arctan2(dy, dx), np.arccos(cosine.clip(-1, 1)), whole


def _border_half_angles(positions: Floats, ranges_m: Floats, border: Rectangle) -> Floats:
    gaps = np.hstack(
        [(border.x_max, border.y_max) - positions, positions - (border.x_min, border.y_min)]
    )
    radius = ranges_m[:, None]
    half_angles: Floats = np.arccos(
        np.where(gaps < radius - TOLERANCE_M, np.maximum(gaps / radius, -1), 1)
    )
    return half_angles
