"""Problems and schedules to and from their protobuf messages."""

import functools
import itertools
import json
import operator
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import Rectangle
from peco_bridge.schedulers.problem import Cooperation, Problem, Schedule, Settings, Zone
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.wire_ground import decode_ground, encode_ground
from peco_bridge.solver.timing import modelled_solve_time_s

_PLAIN_SETTINGS = [f.name for f in fields(Settings) if f.name != "zones"]
_SENSOR_COLUMNS = operator.attrgetter("id", "x", "y", "range", "energy", "alive", "log_price")


def encode_problem(scheduler: str, ids: Sequence[int], problem: Problem) -> pb.Request:
    """Without its `cooperation`, which a leader writes into the message anew for each turn."""
    request = pb.Request()
    decide = request.decide
    decide.scheduler = scheduler
    columns = (problem.positions, problem.ranges_m, problem.energy_j, problem.alive)
    rows = zip(ids, *(column.tolist() for column in columns), strict=True)
    for k, (x, y), range_m, energy_j, alive in rows:
        decide.sensors.add(id=k, x=x, y=y, range=range_m, energy=energy_j, alive=alive)
    decide.field.CopyFrom(encode_rectangle(problem.field))
    decide.subregion.CopyFrom(encode_rectangle(problem.subregion))
    decide.settings.CopyFrom(encode_settings(problem.settings))
    decide.radio_range = problem.radio_range_m or 0
    decide.grid_step = problem.grid_step_m or 0
    decide.seed, decide.period = problem.seed, problem.period
    decide.params = encode_params(problem.params)
    if problem.shaped_ground:
        decide.ground.CopyFrom(encode_ground(problem.shaped_ground))
    if problem.sink:
        decide.sink.x, decide.sink.y = problem.sink
    return request


def decode_problem(decide: pb.DecideRequest) -> tuple[list[int], Problem]:
    """The sensors' ids in rising order, and the problem with its sensors in that order."""
    ids, table = decode_sensors(decide.sensors)
    if not decide.HasField("field"):
        raise InputError("the request has no field")
    field = decode_rectangle(decide.field)
    subregion = decode_rectangle(decide.subregion) if decide.HasField("subregion") else field
    settings = decode_settings(decide.settings)
    cooperation = None
    if decide.HasField("cooperation"):
        heard = decide.cooperation
        _, others = decode_sensors(heard.others)
        window = decode_rectangle(heard.window)
        rate = heard.failure_rate if heard.HasField("failure_rate") else None
        turn = (heard.sweep, heard.sweeps, heard.time_s, rate)
        cooperation = Cooperation(others[:, :2], others[:, 2], others[:, 5], window, *turn)
    sensors = (table[:, :2], table[:, 2], table[:, 3], table[:, 4] > 0)
    sink = (decide.sink.x, decide.sink.y) if decide.HasField("sink") else None
    radio_range_m = decide.radio_range or None
    ground = decode_ground(decide.ground, field) if decide.HasField("ground") else None
    surroundings = (cooperation, sink, radio_range_m, ground)
    turn_of = (np.array(ids, np.int64), decide.period, decide.seed, decode_params(decide.params))
    step_m = decide.grid_step or None
    return ids, Problem(*sensors, field, subregion, settings, *surroundings, *turn_of, step_m)


def encode_params(params: Mapping[str, Any] | None) -> str:
    return json.dumps(params) if params else ""


def decode_params(text: str) -> dict[str, Any]:
    try:
        params = json.loads(text) if text else {}
    except (ValueError, RecursionError):
        params = None
    if not isinstance(params, dict) or any(
        isinstance(v, list | dict | None) for v in params.values()
    ):
        raise InputError("params must be a JSON object of numbers, truth values and texts")
    return params


def encode_schedule(
    ids: Sequence[int], schedule: Schedule, horizon: int, solve_time_s: float
) -> pb.Schedule:
    periods = [0] * len(ids)
    later = schedule.later or [schedule.active] * (horizon - 1)
    for period, active in enumerate([schedule.active, *later]):
        for index in active:
            periods[index] |= 1 << period
    modelled_s = schedule.modelled_time_s
    if modelled_s is None:
        modelled_s = modelled_solve_time_s(schedule.size)
    message = pb.Schedule(
        objective=schedule.objective,
        proven_optimal=schedule.status == "optimal",
        size=pb.ProgramSize(**vars(schedule.size)),
        solve_time=solve_time_s,
        modelled_solve_time=modelled_s,
        reusable=schedule.reusable,
        stopped_by_slot=schedule.stopped_by_slot,
        bound=schedule.lowest_objective,
        gap=schedule.gap,
    )
    prices = schedule.log_prices or [0.0] * len(ids)
    for k, active_periods, price in zip(ids, periods, prices, strict=True):
        message.states.add(id=k, active_periods=active_periods, log_price=price)
    return message


def decode_sensors(
    sensors: Sequence[pb.Sensor], most: int = limits.SENSORS_A_REQUEST
) -> tuple[list[int], Floats]:
    """Ids in rising order, and columns x, y, range, energy, alive and log price."""
    limits.require_at_most(len(sensors), most, "sensors in one decision")
    rows = sorted(map(_SENSOR_COLUMNS, sensors))
    ids = [row[0] for row in rows]
    if len(set(ids)) < len(ids):
        raise InputError(f"the sensor id {max(ids, key=ids.count)} is repeated")
    return ids, np.fromiter(itertools.chain.from_iterable(rows), float).reshape(-1, 7)[:, 1:]


def encode_rectangle(area: Rectangle) -> pb.Rectangle:
    return pb.Rectangle(**vars(area))


def decode_rectangle(area: pb.Rectangle) -> Rectangle:
    return Rectangle(area.x_min, area.y_min, area.x_max, area.y_max)


def decode_settings(message: pb.Settings) -> Settings:
    limits.require_at_most(len(message.zones), limits.ZONES, "zones")
    return _decode_settings(message.SerializeToString())


# A simulation sends the same settings with every request, so both directions keep the last few.
@functools.lru_cache(maxsize=16)
def encode_settings(settings: Settings) -> pb.Settings:
    zones = [
        pb.Zone(area=encode_rectangle(z.area), alpha=z.alpha, beta=z.beta) for z in settings.zones
    ]
    return pb.Settings(zones=zones, **{name: getattr(settings, name) for name in _PLAIN_SETTINGS})


@functools.lru_cache(maxsize=16)
def _decode_settings(serialised: bytes) -> Settings:
    message = pb.Settings.FromString(serialised)
    given = {field.name: value for field, value in message.ListFields() if field.name != "zones"}
    zones = tuple(Zone(decode_rectangle(z.area), z.alpha, z.beta) for z in message.zones)
    return Settings(zones=zones, **given)
