"""The planner's functions for notebooks and scripts."""

import math
import operator
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, issparse

from peco_bridge import defaults, limits
from peco_bridge.api.keywords import PlanKeywords
from peco_bridge.api.progress import notebook_line, of_a_search
from peco_bridge.api.signatures import with_keywords
from peco_bridge.arrays import Ints
from peco_bridge.errors import InputError
from peco_bridge.files import writable_folder, write_atomically
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.task import (
    MOST_PAIRS,
    Plan,
    Progress,
    Task,
    require_plannable,
    targets_needed,
)
from peco_bridge.records.plan import PlanRecord
from peco_bridge.records.plan_files import start_of, write_layer, write_shifts, write_table
from peco_bridge.records.tables import Frame, frame_of, node_columns
from peco_bridge.reports.notebook import plan_html
from peco_bridge.scenario.advice import advise
from peco_bridge.scenario.assumptions import read_and_assumed
from peco_bridge.scenario.commands import PLAN, Command
from peco_bridge.scenario.deployment import Deployment, deploy
from peco_bridge.scenario.loading import scenario_from
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.planning import plan_deployment
from peco_bridge.scenario.proportions import require_grid_within_limit

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class LifePlan(PlanRecord):
    """Who is active in each period of a network's whole life, as `plan` and `load` give it.

    Attributes:
        periods: The ids of each period's active nodes.
        bound: A number of periods that no plan passes.
        status: "optimal" if the plan meets the bound, and otherwise "feasible".
        stopped: "time limit" or "interrupt" if that ended the search, and otherwise None.
        deployment: The nodes: their `ids`, `positions` and `ranges_m` in metres, and `energy_j`.
        assumptions: Sentences on what was read from files, and what was assumed.

    Examples:
        >>> plan = peco_bridge.plan(nodes=30, field="15x10", periods=5)
        >>> plan.lifetime, plan.table().shape
        (5, (30, 5))
        >>> plan.save("plan.csv")
    """

    def _repr_html_(self) -> str:
        return plan_html(self, self._facts())

    def _facts(self) -> dict[str, str]:
        """Further rows for a notebook to show."""
        return {}

    def _columns(self) -> dict[str, list[Any]]:
        """Further columns, with a value for each node."""
        return {}

    def node_table(self) -> Frame:
        """A row for each node, with its id and the periods in which it is active, from 1."""
        return frame_of(node_columns(self.deployment, self.periods) | self._columns())

    def period_table(self) -> Frame:
        """A row for each period, with its coverage at the level and the active nodes' ids."""
        discs, level = self.deployment.discs, self.scenario.level
        numbers, ids = list(range(1, self.lifetime + 1)), list(map(list, self.periods))
        coverages_pct = [discs.coverage_pct(active, level) for active in self.sensors]
        return frame_of({"period": numbers, "coverage_pct": coverages_pct, "active": ids})

    @property
    def marked(self) -> list[str]:
        """The ids that its maps point out."""
        return []

    def plot(self) -> "Figure":
        """Maps of the first period, the share of time covered, and the blind spells."""
        from peco_bridge.reports.map_figure import draw_map

        return draw_map(self, self.marked)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan to a file.

        Args:
            path: Its ending chooses the record (.json), a GIS layer (.geojson) or a map (.html).
                Any other gives a table in CSV.
        """
        path = Path(path)
        kind = path.suffix.lower()
        if kind == ".json":
            write_atomically(path, self.to_json() + "\n")
        elif kind == ".geojson":
            write_layer(self, path, self._columns())
        elif kind == ".html":
            from peco_bridge.reports.map_page import write_plan_page

            write_plan_page(self, path, self.marked)
        else:
            self._save_table(path)

    def save_shifts(self, path: str | PathLike[str], start: str | datetime | None = None) -> None:
        """Write a row of id, start and end for each stretch in which a node is active.

        Args:
            path: The CSV file.
            start: When the first period begins, in ISO 8601. By default the scenario's `start`.
        """
        text = start.isoformat() if isinstance(start, datetime) else start or self.scenario.start
        writable_folder(Path(path).parent)
        write_shifts(self, start_of(text), Path(path))

    def _save_table(self, path: Path) -> None:
        write_table(self, path)


Found = TypeVar("Found", bound=LifePlan)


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
    """Find a long list of periods for any matrix of who covers what.

    GLPK runs in this process, so do not call this from several threads.

    Args:
        covers: Targets × sensors, True where a sensor covers a target. It may be a sparse matrix.
        shifts: The periods that each sensor can serve; one whole number, or one for each sensor.
        target_coverage: The share of the targets that each period must cover, in per cent.
        level: How many active sensors a target needs to count as covered.
        seed: Fixes the search's random draws.
        effort: The search's length. Its time is about proportional.
        time_limit: The seconds after which it stops with its best plan.

    Returns:
        The longest plan found. If not even one period can hold, it is empty, and a warning gives
            the coverage that can be reached.

    Examples:
        >>> covers = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]  # any two of three sensors cover all
        >>> plan = peco_bridge.longest_plan(covers, shifts=2)
        >>> plan.lifetime, plan.status
        (3, 'optimal')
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

    with notebook_line() as show:
        result = solve(task, Clock(time_limit, of_a_search(show)), seed=seed, effort=effort)
    if not result.periods:
        warnings.warn(
            f"the target of {target_coverage:g} % cannot be reached even once: all sensors "
            f"together cover {math.floor(100 * result.reachable_pct) / 100:g} % at level {level}",
            stacklevel=2,
        )
    return result


@with_keywords
def plan(
    scenario: str | PathLike[str] | None = None,
    *,
    effort: float = 1.0,
    time_limit: float = defaults.PLAN_LIMIT_S,
    progress: Progress | None = None,
    **parameters: Unpack[PlanKeywords],
) -> LifePlan:
    """Plan a network's whole life, and prove how near the limit the plan is.

    GLPK runs in this process, so do not call this from several threads.

    Args:
        scenario: A TOML file of parameters, which the keywords override.
        effort: The search's length. Its time is about proportional.
        time_limit: The seconds after which the search ends with its best plan, as it does on
            Ctrl-C. The result's `stopped` then says so.
        progress: It is called often, with the best lifetime so far and the bound, in periods.
            Without it, a notebook shows them.
        **parameters: Any parameter, also with its unit in its name, as in `sensing_range_m`. A
            quantity may be text with another unit, such as "2400mAh". A parameter that only a run
            reads gets a warning.

    Returns:
        The longest plan found.

    Raises:
        InputError: A parameter or a file is wrong, or not even one period can reach the target.

    Examples:
        >>> plan = peco_bridge.plan(nodes=30, field="15x10", battery="100J", target_coverage=90)
        >>> 0 < plan.lifetime <= plan.bound
        True
    """
    return searched(plan_life, scenario, parameters, effort, Clock(time_limit, progress))


def searched(
    search: Callable[[Scenario, float, Clock], Found],
    file: str | PathLike[str] | None,
    parameters: Mapping[str, Any],
    effort: float,
    clock: Clock,
) -> Found:
    scenario = scenario_from(Path(file) if file else None, parameters)
    with notebook_line() as show, clock.stopping_on_ctrl_c():
        clock.progress = clock.progress or of_a_search(show)
        result = search(scenario, effort, clock)
    if scenario.shifts:
        result.save_shifts(scenario.shifts)
    return result


def plan_life(scenario: Scenario, effort: float, clock: Clock) -> LifePlan:
    d = deployed_for_planning(PLAN, scenario)
    found = plan_deployment(d, d.ground, effort, clock)
    periods = [[d.ids[sensor] for sensor in active] for active in found.periods]
    return LifePlan(
        periods, found.bound, found.status, found.stopped, d, read_and_assumed(d, False)
    )


def deployed_for_planning(command: Command, scenario: Scenario) -> Deployment:
    """Find every fault of the input before the search."""
    if scenario.start or scenario.shifts:
        scenario = replace(scenario, start=start_of(scenario.start).isoformat())
    if scenario.shifts:
        require_writable(Path(scenario.shifts), scenario.files.values())
    d = deploy(scenario, with_subregions=False)
    require_grid_within_limit(d)
    advise(command, [(scenario, d)], proportions=command is PLAN)
    return d


def require_writable(path: Path, inputs: Iterable[Path | str | None]) -> None:
    """It makes no folder yet, as the input may still be refused."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if path.resolve() in (Path(source).resolve() for source in inputs if source):
        raise InputError(f"{path} is an input of this plan; choose another name")
    writable_folder(next(folder for folder in path.absolute().parents if folder.exists()))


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
