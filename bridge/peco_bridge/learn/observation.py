"""What an agent sees and does: a table with a row for each node, and a bit for each row.

A row follows from one leader's `Problem` alone, so a plug-in scheduler can build the same table.
"""

import math
from enum import IntEnum
from typing import Any

import numpy as np
from gymnasium.spaces import Box, Space
from numpy.typing import NDArray

from peco_bridge.arrays import Flags, Ints
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import Rectangle
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.schedulers.problem import Problem

Table = NDArray[np.float32]

_OVERFLOW_CHANCE = 1e-9  # that a generated network has a subregion with more nodes than slots


class Column(IntEnum):
    """The columns of an observation, which has a row for each node.

    Lengths are in units of the field's longer side, and places are measured from its south-west
    corner.

    Attributes:
        ALIVE: 1 if the leader heard the node in this period. Only such nodes can be woken.
        KNOWN: 1 if the leader has ever heard the node. Otherwise the whole row is 0.
        X: The node's x.
        Y: The node's y.
        RANGE: The node's sensing range.
        ENERGY: The node's energy, as a share of the fullest battery that a node can start with.
        WEST: The x of the western border of the node's subregion.
        SOUTH: The y of its southern border.
        EAST: The x of its eastern border.
        NORTH: The y of its northern border.
        TO_SINK: The node's distance from the sink, or 0 without a sink.

    Examples:
        >>> from peco_bridge.learn import Column, PecoCoverageEnv
        >>> with PecoCoverageEnv(peer="mock", nodes=200, field="50x25", sensing_range=5) as env:
        ...     table, info = env.reset(seed=3)
        >>> print(table[:, Column.RANGE].max())
        0.1
    """

    ALIVE = 0
    KNOWN = 1
    X = 2
    Y = 3
    RANGE = 4
    ENERGY = 5
    WEST = 6
    SOUTH = 7
    EAST = 8
    NORTH = 9
    TO_SINK = 10


def rows_of(problem: Problem) -> Table:
    """A row for each sensor of the problem, in its order."""
    field, unit_m = problem.field, _unit_m(problem.field)
    origin = np.array([field.x_min, field.y_min])
    rows = np.zeros((len(problem.alive), len(Column)), np.float32)
    rows[:, Column.ALIVE] = problem.alive
    rows[:, Column.KNOWN] = 1
    rows[:, Column.X : Column.Y + 1] = (problem.positions - origin) / unit_m
    rows[:, Column.RANGE] = problem.ranges_m / unit_m
    # A packet may round a full battery up.
    rows[:, Column.ENERGY] = np.minimum(problem.energy_j / (problem.settings.battery_j or 1), 1)
    corners = np.reshape(problem.subregion.corners, (2, 2))
    rows[:, Column.WEST : Column.NORTH + 1] = ((corners - origin) / unit_m).ravel()
    if problem.sink:
        rows[:, Column.TO_SINK] = np.hypot(*(problem.positions - problem.sink).T) / unit_m
    return rows


def west_to_east(rows: Table) -> Ints:
    """The order of a subregion's rows. It depends only on what they hold, and not on any id."""
    columns = (-rows[:, Column.ENERGY], rows[:, Column.RANGE], rows[:, Column.Y], rows[:, Column.X])
    return np.lexsort(columns)


def table_space(deployment: Deployment, rows: int) -> Space[Table]:
    """It holds the tables of every seed."""
    field = deployment.field
    # A file's nodes, and a sink, may lie outside the field.
    places = [*deployment.positions, field.corners[:2], field.corners[2:]]
    around = Rectangle.around(np.array([*places, deployment.sink or field.centre]))
    longest_m = max(math.hypot(around.width, around.height), _longest_range_m(deployment))
    bound = math.ceil(1.25 * longest_m / _unit_m(field))  # with room for what packets round
    low, high = np.zeros(len(Column), np.float32), np.ones(len(Column), np.float32)
    high[[Column.X, Column.Y, Column.RANGE, Column.TO_SINK]] = bound
    low[[Column.X, Column.Y]] = -bound
    return Box(np.tile(low, (rows, 1)), np.tile(high, (rows, 1)))


def enough_slots(deployment: Deployment) -> int:
    """Rows for the fullest subregion of a file's network, or of all but freak generated ones."""
    subregions = deployment.subregions
    if deployment.scenario.deployment:
        return int(np.bincount(subregions.cell_of(deployment.positions)).max())
    from scipy.special import bdtrc  # the binomial distribution's tail

    nodes, cells = len(deployment.ids), subregions.columns * subregions.rows
    overflow_chance = cells * bdtrc(np.arange(1, nodes + 1), nodes, 1 / cells)
    return 1 + int(np.argmax(overflow_chance < _OVERFLOW_CHANCE))


def checked_action(action: Any, rows: int, whose: str = "the action") -> Flags:
    wanted = f"{whose} must have a 0 or 1 for each of the observation's {rows} rows"
    try:
        values = np.asarray(action)
    except ValueError:
        raise InputError(f"{wanted}, and not be a ragged list") from None
    if values.shape != (rows,):
        raise InputError(f"{wanted}: shape ({rows},), not {values.shape}")
    awake: Flags = values == 1
    if (wrong := ~awake & (values != 0)).any():
        raise InputError(f"{wanted}, not {values[wrong].tolist()[0]!r}")
    return awake


def checked_count(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < 1:
        raise InputError(f"{name} must be a whole number from 1, not {value!r}")
    return int(value)


def _unit_m(field: Rectangle) -> float:
    return max(field.width, field.height) or 1.0


def _longest_range_m(deployment: Deployment) -> float:
    if deployment.has_own_ranges:
        return float(deployment.ranges_m.max())
    return deployment.scenario.sensing_range_m + deployment.scenario.sensing_spread_m
