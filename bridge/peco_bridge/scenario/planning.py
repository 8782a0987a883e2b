"""The plan for a deployment: its batteries as shifts, and its ground as targets."""

import bisect
import math
from dataclasses import replace

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats, Ints
from peco_bridge.errors import InputError
from peco_bridge.geometry.ground import Ground, Targets
from peco_bridge.planning.bounds import counting_bound
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.network import covers_of, links_of
from peco_bridge.planning.task import Plan, Task, targets_needed
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.parameters import Scenario

_WORTH_A_SECOND_PASS = 1.01  # times as many shifts


def plan_deployment(d: Deployment, ground: Ground, effort: float, clock: Clock) -> Plan:
    """Raises InputError if not even one period can hold."""
    s = d.scenario
    if s.sleep_mw >= s.active_mw:
        raise InputError("a plan needs sleep_mw to be less than active_mw")
    hopeful = Task(
        covers_of(d.positions, d.ranges_m, ground),
        affordable_shifts(s, d.energy_j, 0),
        targets_needed(s.target_coverage_pct, ground.count),
        s.level,
        None if d.sink is None else links_of(d.positions, d.sink, d.radio_range_m),
        s.expect_failures,
    )
    plan = _longest_with_sleep_paid(d, hopeful, effort, clock)
    if not plan.periods:
        what = "the targets" if isinstance(ground, Targets) else "the field"
        raise InputError(_why_not_once(d, hopeful, plan, what))
    return plan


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
    """Sleep costs more in a longer life, so shifts are counted for a span of periods, its cap."""
    from peco_bridge.planning.planner import solve  # Numba is slow to load, so bad input goes first

    def task_for(span: int) -> Task:
        return replace(hopeful, shifts=affordable_shifts(d.scenario, d.energy_j, span))

    def plan_for(span: int, start: list[list[int]]) -> Plan:
        return solve(
            task_for(span),
            clock,
            seed=d.scenario.seed,
            effort=effort,
            start=start,
            most_periods=span,
            most_shifts=hopeful.shifts,
        )

    spans = range(1, min(counting_bound(hopeful), d.scenario.periods or limits.PERIODS) + 1)
    span = max(1, bisect.bisect_left(spans, True, key=lambda h: counting_bound(task_for(h)) < h))
    plan = plan_for(span, [])
    gain = task_for(plan.lifetime + 1).shifts.sum() / max(task_for(span).shifts.sum(), 1)
    if gain < _WORTH_A_SECOND_PASS or plan.status == "optimal" or plan.stopped:
        return plan
    second = plan_for(min(math.floor(plan.lifetime * gain) + 1, span), plan.periods)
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
