"""From places and ranges to a task's matrices: who covers what, and who hears whom."""

import math

import numpy as np
from scipy.sparse import csr_array

from peco_bridge.arrays import Floats, Ints
from peco_bridge.geometry.field import TOLERANCE_M
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.shaped import Targets
from peco_bridge.limits import require_at_most
from peco_bridge.planning.task import MOST_PAIRS, require_plannable


def covers_of(positions: Floats, ranges_m: Floats, ground: Ground) -> csr_array:
    """Sensors × targets. The targets are the ground's points, in an order of their own."""
    require_plannable(len(positions), ground.count)
    return _within(
        ground, _in_blocks(ground.points), positions, ranges_m, "a sensor and its target"
    )


def discs_by_points(ground: Ground, centres: Floats, ranges_m: Floats) -> csr_array:
    """The same for any discs, with the points in the ground's own order."""
    return _within(ground, np.arange(ground.count), centres, ranges_m, "a place and its target")


def links_of(positions: Floats, sink: tuple[float, float], radio_range_m: float) -> csr_array:
    """Who hears whom, with the sink last. Each node hears itself."""
    nodes = np.vstack([positions.reshape(-1, 2), sink])
    ranges_m = np.full(len(nodes), radio_range_m)
    return _within(Targets(nodes), np.arange(len(nodes)), nodes, ranges_m, "nodes in radio range")


def links_from(pairs: Ints, sensors: int) -> csr_array:
    """The same from pairs that hear each other."""
    each = np.arange(sensors + 1)
    ends = np.concatenate([pairs, pairs[:, ::-1], np.column_stack([each, each])]).astype(np.int32)
    return csr_array((np.ones(len(ends), bool), tuple(ends.T)), shape=(len(each), len(each)))


def _within(ground: Ground, column: Ints, centres: Floats, ranges_m: Floats, of: str) -> csr_array:
    """Discs × points, where `column` says in which column each point stands."""
    rows, starts = [np.zeros(0, np.int32)], [0]
    for points in ground.within_each(centres, ranges_m):
        rows.append(np.sort(column[points]).astype(np.int32))
        starts.append(starts[-1] + len(rows[-1]))
        require_at_most(starts[-1], MOST_PAIRS, f"pairs of {of} to plan for")
    entries = (np.ones(starts[-1], bool), np.concatenate(rows), np.array(starts, np.int32))
    return csr_array(entries, shape=(len(centres), len(column)))


def _in_blocks(points: Floats) -> Ints:
    """Each point's rank in strips, where a word's 64 lie together and a disc touches few words."""
    width_m, height_m = np.ptp(points, axis=0)
    strip_m = max(math.sqrt(64 * width_m * height_m / len(points)), TOLERANCE_M)
    strip = (points[:, 1] - points[:, 1].min()) // strip_m
    return np.lexsort((points[:, 0], strip)).argsort()
