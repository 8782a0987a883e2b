"""Answer a sink's request for a plan of the rest of its network's life."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from peco_bridge import limits
from peco_bridge.arrays import Floats, Ints
from peco_bridge.energy import shifts_paid_by
from peco_bridge.errors import InputError
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.shaped import Targets
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.network import covers_of, links_from, links_of
from peco_bridge.planning.order import with_short_blind_spells
from peco_bridge.planning.planner import solve
from peco_bridge.planning.task import MISS_RATE, MOST_WHOLE_SENSORS, Task, targets_needed
from peco_bridge.schedulers.problem import Settings
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.wire import decode_rectangle, decode_sensors, decode_settings
from peco_bridge.service.wire_ground import decode_ground

_FIRST_EFFORT = 0.5
_LATER_EFFORT = 0.1
_EFFORT_EACH_PERIOD = 0.01  # a sink that expects failures asks in every period
_MISS_RATES = (MISS_RATE, 0.02, 0.15)
# Where nobody announced failures, the first miss has come with the first of them. The aim is then
# to hold as many periods as can be, and nine in ten.
_UNANNOUNCED_MISS_RATES = (0.1, 0.15)
_RARE = 0.75  # of a miss rate: if any failure at all is rarer, slack would buy nothing
_MOST_IDS = 100_000  # so that a plan fits the frame of the next request


def plan_for(request: pb.PlanRequest, hurry: bool) -> pb.Plan:
    settings = decode_settings(request.settings)
    ids, table = decode_sensors(request.sensors, MOST_WHOLE_SENSORS)
    _validate(request, table)
    if not ids:
        return pb.Plan()
    positions, ranges_m, energy_j = table[:, :2], table[:, 2], table[:, 3]
    place = {k: index for index, k in enumerate(ids)}
    earlier = [[place[k] for k in period.active if k in place] for period in request.earlier]
    past = [[place[k] for k in period.active if k in place] for period in request.past]
    ground = Ground(decode_rectangle(request.field), request.grid_step)
    if request.HasField("ground"):
        ground = decode_ground(request.ground, ground.field)
    covers = covers_of(positions, ranges_m, ground)
    disc_points = np.minimum(math.pi * (ranges_m / request.grid_step) ** 2, ground.count)
    if isinstance(ground, Targets):
        disc_points = np.maximum(np.diff(covers.indptr), 1)
    life = len(earlier) or _longest_life(request, settings, energy_j, disc_points, ground.count)
    task = Task(
        covers,
        _affordable_shifts(request, settings, energy_j, life),
        targets_needed(settings.target_coverage_pct, ground.count),
        settings.level,
        _links(request, positions, place),
    )
    rate = request.failure_rate if request.HasField("failure_rate") else settings.expect_failures
    later_effort = _EFFORT_EACH_PERIOD if rate else _LATER_EFFORT
    effort = later_effort if earlier else _FIRST_EFFORT
    clock = Clock(0 if hurry else settings.solve_limit_s)

    # Where the slack for failures cannot be had any more, less of it is better than no plan.
    miss_rates = _MISS_RATES if settings.expect_failures else _UNANNOUNCED_MISS_RATES
    failing = rate * (len(past[-1]) if past else len(ids))  # of the active nodes, in a period
    slacks = [(rate, miss_rate) for miss_rate in miss_rates if failing > _RARE * miss_rate]
    for expect_failures, miss_rate in [*slacks, (0.0, MISS_RATE)]:
        with_slack = replace(task, expect_failures=expect_failures, miss_rate=miss_rate)
        plan = solve(with_slack, clock, effort=effort, start=earlier, prove=False)
        if plan.periods:
            break
    ordered = with_short_blind_spells(task, plan.periods, clock, effort=effort, past=past)
    fitting = np.cumsum([len(active) for active in ordered]).searchsorted(_MOST_IDS) + 1
    periods = [pb.Period(active=[ids[k] for k in active]) for active in ordered[:fitting]]
    return pb.Plan(periods=periods, stopped=clock.stopped is not None)


def _links(request: pb.PlanRequest, positions: Floats, place: dict[int, int]) -> csr_array:
    if not request.HasField("heard"):
        return links_of(positions, (request.sink.x, request.sink.y), request.radio_range)
    told = {(k, node.id) for node in (*request.sensors, request.heard) for k in node.heard}
    index = place | {request.heard.id: len(place)}
    pairs = [(index[a], index[b]) for a, b in told if a < b and (b, a) in told]
    return links_from(np.array(pairs, np.int64).reshape(-1, 2), len(place))


def _affordable_shifts(
    request: pb.PlanRequest, settings: Settings, energy_j: Floats, life: int
) -> Ints:
    """A node must start its last shift with the threshold, even if that is the life's last.

    It reported its energy before it paid for this roll call, and another may come before then.
    """
    needed_j = max(settings.threshold_j, request.shift_j)
    spare_j = energy_j - needed_j - 2 * request.roll_call_j - (life - 1) * request.idle_j
    return shifts_paid_by(spare_j, request.shift_j - settings.sleep_period_j, limits.PERIODS)


def _longest_life(
    request: pb.PlanRequest, settings: Settings, energy_j: Floats, disc_points: Floats, points: int
) -> int:
    """A first guess at the plan's length, from the ground that the batteries can cover."""
    needed_points = points * settings.level * max(settings.target_coverage_pct, 1) / 100
    awake_share = min(needed_points / float(disc_points.mean()) / len(energy_j), 1)
    period_j = request.idle_j + awake_share * request.shift_j
    spare_j = max(float(energy_j.mean()) - settings.threshold_j, 0)
    # Discs overlap and reach beyond the field, so about two thirds of that can be had.
    return max(1, math.ceil(min(2 / 3 * spare_j / max(period_j, 1e-9), limits.PERIODS)))


def _validate(request: pb.PlanRequest, table: Floats) -> None:
    field = decode_rectangle(request.field)
    lengths_m = np.array([request.radio_range, request.grid_step, *table[:, 2]])
    places_m = np.array([*field.corners, request.sink.x, request.sink.y, *table[:, :2].ravel()])
    energies_j = np.array([request.shift_j, request.idle_j, request.roll_call_j, *table[:, 3]])
    rules = {
        "a field and a sink": request.HasField("field") and request.HasField("sink"),
        "a field with min ≤ max": field.width >= 0 and field.height >= 0,
        "finite positions": (np.abs(places_m) <= limits.LENGTH_M).all(),
        "ranges and a grid step above 0": (
            (lengths_m >= limits.SHORTEST_RANGE_M) & (lengths_m <= limits.LENGTH_M)
        ).all(),
        "a failure rate from 0 to 0.5": 0 <= request.failure_rate <= 0.5,
        "finite energies from 0": (np.isfinite(energies_j) & (energies_j >= 0)).all(),
    }
    for needed, holds in rules.items():
        if not holds:
            raise InputError(f"a request for a plan needs {needed}")
