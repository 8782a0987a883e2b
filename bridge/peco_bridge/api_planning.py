"""The planner's functions for notebooks and scripts."""

import math
import operator
import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, issparse

from peco_bridge import limits
from peco_bridge.arrays import Ints
from peco_bridge.errors import InputError
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.task import (
    MOST_PAIRS,
    Plan,
    Progress,
    Task,
    require_plannable,
    targets_needed,
)

if TYPE_CHECKING:
    from peco_bridge.study.life_plan import LifePlan


def longest_plan(
    covers: ArrayLike,
    shifts: ArrayLike,
    *,
    target_coverage: float = 100,
    level: int = 1,
    seed: int = 0,
    effort: float = 1.0,
    time_limit: float = math.inf,
) -> Plan:
    """The longest list of periods found. Do not call it from several threads.

    covers: targets × sensors, True where a sensor covers a target. It may be a sparse matrix.
    shifts: the periods that each sensor can serve; one whole number, or one for each sensor.
    target_coverage, level: in each period, this % of the targets is covered `level` times.
    effort, time_limit: the search's length, and the seconds after which it stops.

    If not even one period can hold, the plan is empty, and a warning gives the reachable coverage.
    """
    matrix = _sensors_by_targets(covers)
    task = Task(
        matrix,
        _shifts(shifts, matrix.shape[0]),
        targets_needed(target_coverage, matrix.shape[1]),
        _whole("level", level, 1, limits.LEVEL),
    )
    seed = _whole("seed", seed, 0, limits.SEED)
    from peco_bridge.planning.planner import solve

    result = solve(task, Clock(time_limit), seed=seed, effort=effort)
    if not result.periods:
        warnings.warn(
            f"the target of {target_coverage:g} % cannot be reached even once: all sensors "
            f"together cover {math.floor(100 * result.reachable_pct) / 100:g} % at level {level}",
            stacklevel=2,
        )
    return result


def plan(
    scenario: str | PathLike[str] | None = None,
    *,
    targets: str | PathLike[str] | None = None,
    effort: float = 1.0,
    time_limit: float = 600.0,
    progress: Progress | None = None,
    **parameters: Any,
) -> "LifePlan":
    """What the command `plan` does. `parameters` are as for `run`, and override the file.

    Ctrl-C, or `time_limit` seconds, ends the search with its best plan; `.stopped` then says so.
    progress: called often, with the best lifetime so far and the bound.
    """
    from peco_bridge.scenario.loading import scenario_from
    from peco_bridge.study.life_plan import plan_life

    clock = Clock(time_limit, progress)
    settled = scenario_from(Path(scenario) if scenario else None, parameters)
    with clock.stopping_on_ctrl_c():
        return plan_life(settled, Path(targets) if targets else None, effort, clock)


def _sensors_by_targets(covers: Any) -> csr_array:
    try:
        given: Any = covers if issparse(covers) else np.asarray(covers)
    except ValueError:
        raise InputError("covers must be a matrix, but its rows differ in length") from None
    if given.ndim != 2:
        raise InputError(
            f"covers must be a matrix of targets × sensors, not of shape {given.shape}"
        )
    require_plannable(given.shape[1], given.shape[0])
    values = given if isinstance(given, np.ndarray) else given.tocsr().data
    if values.dtype != bool and not ((values == 0) | (values == 1)).all():
        raise InputError("covers must hold only True and False, or 1 and 0")
    pairs = int(np.count_nonzero(values))
    limits.require_at_most(pairs, MOST_PAIRS, "pairs of a sensor and its target to plan for")
    matrix: csr_array = csr_array(given.T != 0)
    return matrix


def _shifts(shifts: ArrayLike, sensors: int) -> Ints:
    try:
        counts = np.asarray(shifts, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"shifts must be numbers: {error}") from None
    if counts.shape not in ((), (sensors,)):
        raise InputError(
            f"shifts has {counts.size} values for {sensors} sensors; covers is targets × sensors"
        )
    if not (np.isfinite(counts) & (counts >= 0) & (counts == counts.round())).all():
        raise InputError("shifts must be whole numbers, and not negative")
    return np.full(sensors, np.minimum(counts, limits.PERIODS + 1)).astype(np.int64)


def _whole(name: str, value: Any, least: int, most: int) -> int:
    if not (isinstance(value, int | np.integer) and least <= value <= most):
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return operator.index(value)
