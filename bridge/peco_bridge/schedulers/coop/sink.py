"""Which sensors a leader may take as delivering their readings without a further hop."""

import itertools
import math

import numpy as np

from peco_bridge.arrays import Flags, Floats
from peco_bridge.geometry.discs import reach_of, within
from peco_bridge.geometry.field import SAME_SIDE_M, TOLERANCE_M, Rectangle
from peco_bridge.schedulers.problem import Problem


def in_sight(problem: Problem, window: Rectangle) -> bool:
    """Whether the window holds the sink, or the point of the field that is nearest to it."""
    return problem.sink is None or not any(_sides_facing_sink(problem, window))


def at_sink(problem: Problem, window: Rectangle, positions: Floats) -> Flags:
    """Those within radio range of the sink, and the ways out of a window that does not hold it.

    A way out is a sensor within a hop of a side that faces the sink, and nearer to the sink than
    all of this subregion. Its own leader joins it to a nearer one in turn, so no chain is a loop.
    """
    assert problem.sink is not None
    assert problem.radio_range_m is not None
    (sink_x, sink_y), hop_m = problem.sink, problem.radio_range_m
    x, y = positions.T
    dx, dy = x - sink_x, y - sink_y
    delivering: Flags = within(dx, dy, hop_m)
    if in_sight(problem, window):
        return delivering

    own = problem.subregion
    own_dx = max(own.x_min - sink_x, 0, sink_x - own.x_max)
    own_dy = max(own.y_min - sink_y, 0, sink_y - own.y_max)
    nearer = np.sqrt(dx**2 + dy**2) < math.sqrt(own_dx**2 + own_dy**2) - TOLERANCE_M
    to_sides_m = (x - window.x_min, y - window.y_min, window.x_max - x, window.y_max - y)
    for to_side_m in itertools.compress(to_sides_m, _sides_facing_sink(problem, window)):
        delivering |= nearer & (to_side_m <= reach_of(hop_m))
    return delivering


def _sides_facing_sink(problem: Problem, window: Rectangle) -> tuple[bool, bool, bool, bool]:
    """West, south, east and north: whether both the sink and more of the field lie beyond."""
    assert problem.sink is not None
    (x, y), field = problem.sink, problem.field
    return (
        max(x, field.x_min) < window.x_min - SAME_SIDE_M,
        max(y, field.y_min) < window.y_min - SAME_SIDE_M,
        min(x, field.x_max) > window.x_max + SAME_SIDE_M,
        min(y, field.y_max) > window.y_max + SAME_SIDE_M,
    )
