"""True areas: how much of a rectangle each set of discs, and no other, covers."""

import numpy as np

from peco_bridge.arrays import Floats, Words
from peco_bridge.geometry import bitsets
from peco_bridge.geometry.field import TOLERANCE_M, Rectangle
from peco_bridge.geometry.perimeter import coverage_intervals


def cell_areas(positions: Floats, ranges_m: Floats, area: Rectangle) -> tuple[Words, Floats]:
    """The sets of discs that occur in a rectangle, the empty one too, and each one's area in m².

    By Green's theorem a cell's area is the integral of x dy around it. With x measured from the
    west side, only the coverage intervals and the east side contribute. An interval bounds two
    cells: the one inside its owner's disc, and with the opposite sign the one outside.
    """
    east_sets, east_m2 = _east_side(positions, ranges_m, area)
    if len(positions) == 0:
        return east_sets, east_m2
    distance = np.hypot(*(positions[:, None] - positions).T)
    twins = distance + np.abs(ranges_m[:, None] - ranges_m) <= TOLERANCE_M
    firsts = np.flatnonzero(twins.argmax(axis=1) == np.arange(len(positions)))
    arcs = coverage_intervals(positions, ranges_m, area, firsts)

    radius, start, end = ranges_m[arcs.owner], arcs.start_rad, arcs.end_rad
    arc_m2 = (positions[arcs.owner, 0] - area.x_min) * radius * (np.sin(end) - np.sin(start))
    arc_m2 += radius**2 * ((end - start) / 2 + (np.sin(2 * end) - np.sin(2 * start)) / 4)
    outside = arcs.sensors & ~bitsets.pack(twins)[arcs.owner]
    sets, place = bitsets.distinct(np.vstack([arcs.sensors, outside, east_sets]))
    return sets, np.maximum(bitsets.totals(place, np.concatenate([arc_m2, -arc_m2, east_m2])), 0)


def _east_side(positions: Floats, ranges_m: Floats, area: Rectangle) -> tuple[Words, Floats]:
    x, y = positions.T
    gap = np.abs(area.x_max - x)
    half_chord = np.sqrt(np.where(gap < ranges_m - TOLERANCE_M, ranges_m**2 - gap**2, 0))
    cuts = np.concatenate([y - half_chord, y + half_chord, [area.y_min, area.y_max]])
    cuts = np.unique(cuts.clip(area.y_min, area.y_max))
    middles = (cuts[1:] + cuts[:-1]) / 2
    return bitsets.pack(np.abs(middles[:, None] - y) < half_chord), area.width * np.diff(cuts)
