"""Plans for sensors with places and ranges."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from peco_bridge import defaults
from peco_bridge.arrays import Floats, Ints
from peco_bridge.geometry.field import TOLERANCE_M, Rectangle
from peco_bridge.limits import require_at_most
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.planner import solve
from peco_bridge.planning.task import (
    MISS_RATE,
    MOST_PAIRS,
    Plan,
    Task,
    require_plannable,
    targets_needed,
)


def plan_network(
    positions: Floats,
    ranges_m: Floats,
    shifts: Ints,
    points: Floats,
    *,
    target_coverage_pct: float = defaults.TARGET_COVERAGE_PCT,
    level: int = defaults.LEVEL,
    sink: tuple[float, float] | None = None,
    radio_range_m: float = 0.0,
    expect_failures: float = 0.0,
    miss_rate: float = MISS_RATE,
    seed: int = 0,
    effort: float = 1.0,
    time_limit_s: float = math.inf,
    start: Sequence[Sequence[int]] = (),
    prove: bool = True,
) -> Plan:
    """The longest plan found that covers a share of `points`. It is empty if no period can.

    shifts: the periods that each sensor can serve; 0 for one that has gone.
    sink: every period's sensors are joined to it by hops of at most `radio_range_m`.
    expect_failures, miss_rate: if each active sensor fails with the first probability, a period
        misses the target with about the second.
    effort: the search's length, to which its time is about proportional.
    start: the periods of an earlier plan to begin from. They need not hold any more.
    prove: whether to tighten the bound by column generation, where the size allows.
    """
    task = Task(
        covers_of(positions, ranges_m, points),
        np.asarray(shifts, np.int64),
        targets_needed(target_coverage_pct, len(points)),
        level,
        None if sink is None else links_of(positions, sink, radio_range_m),
        expect_failures,
        miss_rate,
    )
    return solve(task, Clock(time_limit_s), seed=seed, effort=effort, start=start, prove=prove)


def grid_points(field: Rectangle, step_m: float) -> Floats:
    """The points on which `CoverageGrid` measures coverage."""
    counts = [math.floor(side / step_m + TOLERANCE_M) + 1 for side in (field.width, field.height)]
    require_plannable(1, math.prod(counts))
    xs, ys = (
        field.x_min + step_m * np.arange(counts[0]),
        field.y_min + step_m * np.arange(counts[1]),
    )
    return np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)


def covers_of(positions: Floats, ranges_m: Floats, points: Floats) -> csr_array:
    """Sensors × points, with the points in an order of its own."""
    require_plannable(len(positions), len(points))
    return _within(_in_blocks(points), positions, ranges_m, "pairs of a sensor and its target")


def links_of(positions: Floats, sink: tuple[float, float], radio_range_m: float) -> csr_array:
    """Who hears whom, with the sink last. Each node hears itself."""
    nodes = np.vstack([positions.reshape(-1, 2), sink])
    return _within(nodes, nodes, np.full(len(nodes), radio_range_m), "radio links")


def _within(points: Floats, centres: Floats, ranges_m: Floats, what: str) -> csr_array:
    tree, reach_m = KDTree(points), ranges_m + TOLERANCE_M
    counts = tree.query_ball_point(centres.reshape(-1, 2), reach_m, return_length=True)
    require_at_most(counts.sum(), MOST_PAIRS, f"{what} to plan for")
    starts = np.append(0, counts.cumsum()).astype(np.int32)
    columns = np.zeros(starts[-1], np.int32)
    for row, (centre, radius_m) in enumerate(zip(centres, reach_m, strict=True)):
        found = tree.query_ball_point(centre, radius_m, return_sorted=True)
        columns[starts[row] : starts[row + 1]] = found
    shape = (len(centres), len(points))
    return csr_array((np.ones(len(columns), bool), columns, starts), shape=shape)


def _in_blocks(points: Floats) -> Floats:
    """The points in strips, so that 64 in a row lie together and a disc touches few words."""
    width_m, height_m = np.ptp(points, axis=0)
    strip_m = max(math.sqrt(64 * width_m * height_m / len(points)), TOLERANCE_M)
    strip = (points[:, 1] - points[:, 1].min()) // strip_m
    return points[np.lexsort((points[:, 0], strip))]
