"""The plan for a deployment: its batteries as shifts, and its ground as targets."""

import bisect
import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from peco_bridge import limits
from peco_bridge.arrays import Flags
from peco_bridge.errors import InputError
from peco_bridge.geometry.ground import Ground
from peco_bridge.planning.bounds import counting_bound
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.network import covers_of, links_from, links_of
from peco_bridge.planning.task import Plan, Task, targets_needed
from peco_bridge.scenario.deployment import Deployment

_NAMES_SHOWN = 10
_WORTH_A_SECOND_PASS = 1.01  # times as many shifts


def plan_deployment(d: Deployment, ground: Ground, effort: float, clock: Clock) -> Plan:
    """Raises InputError if not even one period can hold."""
    optimistic = task_of(d, ground)
    plan = best_plan(d, optimistic, effort, clock, [])
    if not plan.periods:
        raise InputError(why_not_once(d, optimistic, plan, ground))
    return plan


def best_plan(
    d: Deployment,
    optimistic: Task,
    effort: float,
    clock: Clock,
    start: list[list[int]],
    prove: bool = True,
) -> Plan:
    """It may have no period. `start` is an earlier plan to begin from."""
    from peco_bridge.planning.order import with_short_blind_spells  # this loads Numba

    s, plan = d.scenario, _longest_with_sleep_paid(d, optimistic, effort, clock, start, prove)
    plan = replace(
        plan, periods=with_short_blind_spells(optimistic, plan.periods, clock, s.seed, effort)
    )
    if s.max_blind is None or not plan.periods:
        return plan
    from peco_bridge.planning.blind_spells import with_blind_limit

    task = replace(optimistic, shifts=d.energy.planned_shifts(plan.lifetime))
    return with_blind_limit(task, optimistic.shifts, plan, s.max_blind, clock, s.seed, effort)


def task_of(d: Deployment, ground: Ground) -> Task:
    """Its shifts are those of a life too short for sleep to cost anything."""
    if d.scenario.sleep_mw >= d.scenario.active_mw:
        raise InputError("a plan needs sleep_mw to be less than active_mw")
    return task_with(d, covers_of(d.positions, d.ranges_m, ground), 0)


def task_with(d: Deployment, covers: csr_array, span: int) -> Task:
    """For a matrix of its nodes × targets, and a life of about `span` periods."""
    s, links = d.scenario, None
    if d.measured is not None and d.sink is not None:
        links = links_from(d.measured.both_ways(s.min_link), len(d.ids))
    elif d.sink is not None:
        links = links_of(d.positions, d.sink, d.radio_range_m)
    needed = targets_needed(s.target_coverage_pct, covers.shape[1])
    return Task(covers, d.energy.planned_shifts(span), needed, s.level, links, s.expect_failures)


def _longest_with_sleep_paid(
    d: Deployment,
    optimistic: Task,
    effort: float,
    clock: Clock,
    start: list[list[int]],
    prove: bool,
) -> Plan:
    """Sleep costs more in a longer life, so shifts are counted for a span of periods, its cap."""
    from peco_bridge.planning.planner import solve  # Numba is slow to load, so bad input goes first

    def task_for(span: int) -> Task:
        return replace(optimistic, shifts=d.energy.planned_shifts(span))

    def plan_for(span: int, start: list[list[int]]) -> Plan:
        return solve(
            task_for(span),
            clock,
            seed=d.scenario.seed,
            effort=effort,
            start=start,
            prove=prove,
            most_periods=span,
            most_shifts=optimistic.shifts,
        )

    spans = range(1, min(counting_bound(optimistic), d.scenario.periods or limits.PERIODS) + 1)
    span = max(1, bisect.bisect_left(spans, True, key=lambda h: counting_bound(task_for(h)) < h))
    plan = plan_for(span, start)
    gain = task_for(plan.lifetime + 1).shifts.sum() / max(task_for(span).shifts.sum(), 1)
    if gain < _WORTH_A_SECOND_PASS or plan.status == "optimal" or plan.stopped:
        return plan
    second = plan_for(min(math.floor(plan.lifetime * gain) + 1, span), plan.periods)
    periods = max(plan.periods, second.periods, key=len)
    return replace(second, periods=periods, bound=min(plan.bound, second.bound))


def why_not_once(d: Deployment, task: Task, plan: Plan, ground: Ground) -> str:
    s = d.scenario
    if not task.shifts.any():
        needed_j = d.energy.last_shift_j[d.energy_j.argmax()]
        return (
            f"no node has the energy for one period: that takes {needed_j:.6g} J, and the fullest "
            f"has {d.energy_j.max():.6g} J; check --battery, --active-power and --period-length"
        )
    if not task.usable.any():
        near = "linked to" if s.links else f"within {d.radio_range_m:g} m of"
        return f"no node with energy for a period is {near} the sink"

    if s.max_blind == 0 and plan.reachable_pct >= s.target_coverage_pct:
        return (
            "with --max-blind 0 every point in some node's range must be covered, but some are "
            "reached only by nodes without the energy, or without a way to the sink"
        )

    def rounded_down(pct: float) -> str:
        return f"{math.floor(100 * pct + 1e-9) / 100:g} %"

    cause = f"the target of {s.target_coverage_pct:g} % cannot be reached even once: all nodes"
    if d.sink is not None:
        cause += " that are joined to the sink"
    covered_pct = 100 * task.covered_by(task.usable) / task.targets
    cause += f" together cover {rounded_down(covered_pct)} of {d.site.ground_name}"
    if s.level > 1:
        cause += f" at level {s.level}"
    if s.expect_failures > 0:
        cause += f", and {rounded_down(plan.reachable_pct)} with the slack for failures"
    return f"{cause}. {out_of_reach(d, ground, task.usable)}"


def out_of_reach(d: Deployment, ground: Ground, usable: Flags) -> str:
    """Where the ground is that some nodes do not reach, and which flags would help."""
    from scipy.spatial import KDTree

    s, site = d.scenario, d.site
    missed = np.flatnonzero(~ground.covered_by(d.positions[usable], d.ranges_m[usable]))
    distances_m = np.ravel(KDTree(d.positions[usable]).query(ground.points, [s.level])[0])
    where = ""
    if len(missed) and site.targets:
        names = ", ".join(repr(site.targets[k][0]) for k in missed[:_NAMES_SHOWN])
        more = f" and {len(missed) - _NAMES_SHOWN} more" if len(missed) > _NAMES_SHOWN else ""
        where = f"None reaches {names}{more}. "
    elif len(missed) and np.isfinite(distances_m).all():
        worst = missed[distances_m[missed].argmax()]
        place = site.place_text(ground.points[worst])
        where = f"The ground at {place} is farthest out, at {distances_m[worst]:.3g} m. "
    remedies = ["lower --target-coverage"]
    if len(missed) and not site.targets:
        if s.deployment and not site.outline:
            remedies += ["give the site's --outline FILE"]
        remedies += ["cover only what is in range with --outline reach"]
    enough_m = np.sort(distances_m)[targets_needed(s.target_coverage_pct, ground.count) - 1]
    if d.ranges_m.max() < enough_m < np.inf and not d.has_own_ranges:
        remedies += [
            f"check --sensing-range, which would have to be {math.ceil(10 * enough_m) / 10:g} m"
        ]
    if d.sink is not None and not usable.all():
        remedies += ["lower --min-link" if s.links else "raise --radio-range"]
    return f"{where}You can {', '.join(remedies)}, or add nodes with `peco-bridge place`"
