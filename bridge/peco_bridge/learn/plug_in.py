"""A trained policy as a scheduler, for `run`, campaigns and ini files."""

from collections.abc import Callable
from typing import Any

import numpy as np

from peco_bridge.errors import InputError
from peco_bridge.learn.observation import (
    Column,
    Table,
    checked_action,
    checked_count,
    rows_of,
    west_to_east,
)
from peco_bridge.schedulers.problem import Problem, Schedule, Scheduler


def as_scheduler(policy: Callable[[Table], Any], *, slots: int | None = None) -> Scheduler:
    """Make a scheduler of a policy, so that `run`, campaigns and ini files can use it.

    The scheduler shows the policy one leader's table, and wakes the nodes whose rows it marks.

    Args:
        policy: A function from a table to a 0 or 1 for each of its rows. The table has a row for
            each node that the leader knows, from west to east, and a column for each `Column`.
        slots: If it is given, the table is padded with zeros to this many rows, as in the
            PettingZoo form.

    Returns:
        A function from a `Problem` to a `Schedule`.

    Raises:
        InputError: If the policy is not a function, or `slots` is not a whole number from 1.

    Examples:
        >>> import peco_bridge
        >>> from peco_bridge.learn import Column, as_scheduler
        >>> everyone = as_scheduler(lambda table: table[:, Column.ALIVE])
        >>> record = peco_bridge.run(protocol=everyone, peer="mock", nodes=200, periods=1)
        >>> record.periods[0].active_pct
        100.0
    """
    if not callable(policy):
        raise InputError(f"the policy must be a function of an observation, not {policy!r}")
    if slots is not None:
        checked_count("slots", slots)

    def schedule(problem: Problem) -> Schedule:
        rows = rows_of(problem)
        size = slots or len(rows)
        if len(rows) > size:
            raise InputError(f"the policy takes slots={size}, and this leader needs {len(rows)}")
        row_of_sensor = west_to_east(rows).argsort()
        table = np.zeros((size, len(Column)), np.float32)
        table[row_of_sensor] = rows
        awake = checked_action(policy(table), size, "the policy's action")
        return Schedule(np.flatnonzero(awake[row_of_sensor] & problem.alive).tolist())

    return schedule
