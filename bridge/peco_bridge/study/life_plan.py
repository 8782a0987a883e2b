"""The plan for a scenario: its batteries as shifts, its field as targets, and its files."""

import bisect
import csv
import io
import json
import math
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.errors import InputError
from peco_bridge.files import write_atomically
from peco_bridge.planning.bounds import counting_bound
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.network import covers_of, grid_points, links_of
from peco_bridge.planning.task import Plan, Stop, Task, targets_needed
from peco_bridge.scenario.advice import advise
from peco_bridge.scenario.deployment import Deployment, deploy
from peco_bridge.scenario.loading import as_json
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.solver.program import Status

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WORTH_A_SECOND_PASS = 1.01  # times as many shifts


@dataclass(frozen=True)
class LifePlan:
    """The ids of each period's active nodes, and a number of periods that no plan passes."""

    periods: list[list[str]]
    bound: int
    status: Status
    stopped: Stop | None
    deployment: Deployment
    targets: Floats | None  # None stands for the field's grid

    def __repr__(self) -> str:
        return f"LifePlan(lifetime={self.lifetime}, bound={self.bound}, status={self.status!r})"

    @property
    def lifetime(self) -> int:
        return len(self.periods)

    def table(self) -> Flags:
        """Nodes × periods: True where a node is active."""
        row_of = {node: row for row, node in enumerate(self.deployment.ids)}
        table = np.zeros((len(row_of), self.lifetime), bool)
        for period, active in enumerate(self.periods):
            table[[row_of[node] for node in active], period] = True
        return table

    def to_json(self) -> str:
        d = self.deployment
        columns = zip(d.ids, d.positions.tolist(), d.ranges_m, d.energy_j, strict=True)
        nodes = [
            {"id": node, "x": x, "y": y, "range_m": range_m, "initial_energy_j": energy_j}
            for node, (x, y), range_m, energy_j in columns
        ]
        head = {"lifetime": self.lifetime, "bound": self.bound, "status": self.status}
        setting = {"stopped": self.stopped, "sink": d.sink, "scenario": as_json(d.scenario)}
        return json.dumps(head | setting | {"periods": self.periods, "nodes": nodes})

    def save(self, path: str | PathLike[str]) -> None:
        """Write a CSV with a row for each node: its id, and 1 or 0 for each period."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["id", *range(1, self.lifetime + 1)])
        for node, row in zip(self.deployment.ids, self.table(), strict=True):
            writer.writerow([node, *row.astype(int).tolist()])
        write_atomically(Path(path), text.getvalue())

    def plot(self) -> "Figure":
        """A map of the first period, beside the table of nodes × periods."""
        from peco_bridge.study.life_plan_figure import draw_plan

        return draw_plan(self.deployment, self.targets, self.table(), self.bound)


def plan_life(
    scenario: Scenario, targets_file: Path | None, effort: float, clock: Clock
) -> LifePlan:
    """Raises InputError if not even one period can hold."""
    d = deploy(scenario)
    s = d.scenario
    # The planner reads the options that its protocol does.
    advise([(replace(scenario, protocol="peco-plan"), d)], proportions=targets_file is None)
    if s.sleep_mw >= s.active_mw:
        raise InputError("a plan needs sleep_mw to be less than active_mw")
    targets = d.points_in(targets_file) if targets_file else None
    points = grid_points(d.field, d.grid_step_m) if targets is None else targets
    hopeful = Task(
        covers_of(d.positions, d.ranges_m, points),
        affordable_shifts(s, d.energy_j, 0),
        targets_needed(s.target_coverage_pct, len(points)),
        s.level,
        None if d.sink is None else links_of(d.positions, d.sink, d.radio_range_m),
        s.expect_failures,
    )
    plan = _longest_with_sleep_paid(d, hopeful, effort, clock)
    if not plan.periods:
        raise InputError(
            _why_not_once(d, hopeful, plan, "the field" if targets is None else "the targets")
        )
    periods = [[d.ids[sensor] for sensor in active] for active in plan.periods]
    return LifePlan(periods, plan.bound, plan.status, plan.stopped, d, targets)


def affordable_shifts(s: Scenario, energy_j: Floats, periods: int) -> Ints:
    """The shifts that each node can serve, wherever they fall among so many periods.

    It must start its last shift with the threshold, and with enough to finish, after paying for
    the others and sleeping in between. With `periods` 0, it never sleeps before its last shift.
    """
    active_j, sleep_j = (mw * s.period_s / 1000 for mw in (s.active_mw, s.sleep_mw))
    spare_j = energy_j - max(s.threshold_j, active_j) + 1e-9
    unslept = np.floor(spare_j / active_j) + 1
    slept = np.floor((spare_j - (periods - 1) * sleep_j) / (active_j - sleep_j)) + 1
    shifts = np.minimum(unslept, slept) if periods else unslept
    whole: Ints = np.clip(shifts, 0, limits.PERIODS + 1).astype(np.int64)
    return whole


def _longest_with_sleep_paid(d: Deployment, hopeful: Task, effort: float, clock: Clock) -> Plan:
    """Sleep costs more in a longer life, so shifts are counted for a horizon, which caps it."""
    from peco_bridge.planning.planner import solve  # Numba is slow to load, so bad input goes first

    def task_for(horizon: int) -> Task:
        return replace(hopeful, shifts=affordable_shifts(d.scenario, d.energy_j, horizon))

    def plan_for(horizon: int, start: list[list[int]]) -> Plan:
        return solve(
            task_for(horizon),
            clock,
            seed=d.scenario.seed,
            effort=effort,
            start=start,
            most_periods=horizon,
            most_shifts=hopeful.shifts,
        )

    horizons = range(1, min(counting_bound(hopeful), d.scenario.periods or limits.PERIODS) + 1)
    horizon = max(
        1, bisect.bisect_left(horizons, True, key=lambda h: counting_bound(task_for(h)) < h)
    )
    plan = plan_for(horizon, [])
    gain = task_for(plan.lifetime + 1).shifts.sum() / max(task_for(horizon).shifts.sum(), 1)
    if gain < _WORTH_A_SECOND_PASS or plan.status == "optimal" or plan.stopped:
        return plan
    second = plan_for(min(math.floor(plan.lifetime * gain) + 1, horizon), plan.periods)
    periods = max(plan.periods, second.periods, key=len)
    return replace(second, periods=periods, bound=min(plan.bound, second.bound))


def _why_not_once(d: Deployment, task: Task, plan: Plan, what: str) -> str:
    s = d.scenario
    if not task.shifts.any():
        return "no node has the energy for one period"
    if not task.usable.any():
        return f"no node with energy for a period is within {d.radio_range_m:g} m of the sink"

    def rounded_down(pct: float) -> str:
        return f"{math.floor(100 * pct + 1e-9) / 100:g} %"

    cause = f"the target of {s.target_coverage_pct:g} % cannot be reached even once: all nodes"
    if d.sink is not None:
        cause += " that are joined to the sink"
    covered_pct = 100 * task.covered_by(task.usable) / task.targets
    cause += f" together cover {rounded_down(covered_pct)} of {what}"
    if s.level > 1:
        cause += f" at level {s.level}"
    if s.expect_failures > 0:
        cause += f", and {rounded_down(plan.reachable_pct)} with the slack for failures"
    return f"{cause}; lower --target-coverage"
