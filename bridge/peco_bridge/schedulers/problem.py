"""What a scheduler is given, and what it returns."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, get_args

import numpy as np

from peco_bridge import defaults, limits
from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.errors import InputError, unknown
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.ground import Ground
from peco_bridge.solver.milp import ProgramSize, Status


@dataclass(frozen=True)
class Zone:
    """A part of the field with its own weights. Where zones overlap, the last one holds."""

    area: Rectangle
    alpha: float
    beta: float


@dataclass(frozen=True)
class Settings:
    """The scenario's parameters that bear on a decision. docs/reference/parameters.md has each."""

    level: int = defaults.LEVEL
    alpha: float = defaults.ALPHA
    beta: float = defaults.BETA
    zones: tuple[Zone, ...] = ()
    arc_border: defaults.ArcBorder = defaults.ARC_BORDER
    weighting: defaults.Weighting = defaults.WEIGHTING
    primary_points: int = defaults.PRIMARY_POINTS
    target_coverage_pct: float = defaults.TARGET_COVERAGE_PCT
    horizon: int = 1
    threshold_j: float = 0.0
    active_period_j: float = 0.0
    sleep_period_j: float = 0.0
    member_j: float = 0.0
    solve_w: float = 0.0
    longest_solve_j: float = 0.0
    battery_j: float = defaults.BATTERY_J
    solve_limit_s: float = defaults.SOLVE_LIMIT_S
    expect_failures: float = 0.0

    def __post_init__(self) -> None:
        _require_whole("level", self.level, limits.LEVEL)
        _require_whole("horizon", self.horizon, limits.HORIZON)
        limits.require_at_most(len(self.zones), limits.ZONES, "zones")
        weighted: tuple[Settings | Zone, ...] = (self, *self.zones)
        for weights in weighted:
            _require_within("alpha", weights.alpha, 0, limits.WEIGHT)
            _require_within("beta", weights.beta, 0, limits.WEIGHT)
        for zone in self.zones:
            _require_rectangle("a zone", zone.area)
        if self.arc_border not in get_args(defaults.ArcBorder):
            raise unknown("arc border", self.arc_border, get_args(defaults.ArcBorder))
        if self.weighting not in get_args(defaults.Weighting):
            raise unknown("weighting", self.weighting, get_args(defaults.Weighting))
        if self.primary_points not in (5, 13):
            raise InputError(f"primary_points must be 5 or 13, not {self.primary_points}")
        _require_within("target_coverage_pct", self.target_coverage_pct, 0, 100)
        _require_within("expect_failures", self.expect_failures, 0, 0.5)
        for name in ("threshold_j", "active_period_j", "sleep_period_j", "battery_j"):
            _require_within(name, getattr(self, name), 0, limits.ENERGY_J)
        for name in ("member_j", "solve_w", "longest_solve_j"):  # products of several parameters
            _require_within(name, getattr(self, name), 0, limits.ENERGY_J**3)
        _require_within("solve_limit_s", self.solve_limit_s, 0, limits.SOLVE_TIME_S)


@dataclass(frozen=True)
class Cooperation:
    """What other leaders' reports have told this one: the sensors active elsewhere."""

    positions: Floats
    ranges_m: Floats
    log_prices: Floats
    window: Rectangle
    """The subregions whose reports can reach this leader, its own included."""
    sweep: int = 0
    sweeps: int = 1
    time_s: float = 0.0
    """The leader's slot, in seconds of modelled solve time. 0 if it is unlimited."""
    failure_rate: float | None = None
    """As the leaders have estimated it. None leaves `Settings.expect_failures` as it is."""


@dataclass(frozen=True)
class Problem:
    """What one leader knows. Row k of each array describes sensor k; dead ones are included."""

    positions: Floats
    ranges_m: Floats
    energy_j: Floats
    alive: Flags
    field: Rectangle
    subregion: Rectangle
    settings: Settings
    cooperation: Cooperation | None = None
    sink: tuple[float, float] | None = None
    """Where readings must arrive, over hops between active sensors. None without a fixed sink."""
    radio_range_m: float | None = None
    """The length of the longest hop. None where the caller did not say."""
    shaped_ground: Ground | None = None
    """The outline or the targets. None where the whole field must be covered."""
    given_ids: Ints | None = None
    period: int = 0
    """From 1; or 0 for a decision outside a run."""
    seed: int = 0
    params: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """The scheduler's own parameters, which it gets as keywords."""
    grid_step_m: float | None = None
    """Of the points on which the field is scored. None where the caller did not say."""

    @property
    def ids(self) -> Ints:
        """Each sensor's place in the deployment."""
        return np.arange(len(self.alive)) if self.given_ids is None else self.given_ids

    @cached_property
    def rng(self) -> np.random.Generator:
        """It follows from the seed, the period and the team, so a run repeats."""
        team = self.ids[self.alive].min(initial=2**32 - 1)
        return np.random.default_rng([self.seed, self.period, int(team)])

    @property
    def ground(self) -> Ground:
        """What must be covered, as far as a leader is told. An untold grid is taken as Rs/5."""
        if self.shaped_ground:
            return self.shaped_ground
        step_m = self.grid_step_m or self.ranges_m.max(initial=limits.SHORTEST_RANGE_M) / 5
        return _grid(self.field, float(step_m))

    def validate(self) -> None:
        """Raise InputError, naming the cause, unless a scheduler can take this problem."""
        _require_rectangle("the field", self.field)
        _require_rectangle("the subregion", self.subregion)
        _require_sensors(self)
        _require_all("energy", self.energy_j, 0, limits.ENERGY_J)
        for coordinate in self.sink or ():
            _require_within("the sink's position", coordinate, -limits.LENGTH_M, limits.LENGTH_M)
        if self.sink or self.radio_range_m is not None:
            range_m = self.radio_range_m or 0
            _require_within("the radio range", range_m, limits.SHORTEST_RANGE_M, limits.LENGTH_M)
        if self.grid_step_m is not None:
            _require_within("the grid step", self.grid_step_m, 1e-4, limits.LENGTH_M)
        if self.cooperation:
            _require_within("the failure rate", self.cooperation.failure_rate or 0, 0, 0.5)
            _require_all("log price", self.cooperation.log_prices, -1000, 1000)
            _require_sensors(self.cooperation)
            _require_rectangle("the window", self.cooperation.window)
            _require_within("the sweep", self.cooperation.sweep, 0, self.cooperation.sweeps - 1)
            _require_within("the slot's time_s", self.cooperation.time_s, 0, math.inf)

    def reordered(self, order: Ints) -> "Problem":
        return replace(
            self,
            positions=self.positions[order],
            ranges_m=self.ranges_m[order],
            energy_j=self.energy_j[order],
            alive=self.alive[order],
            given_ids=self.ids[order],
        )


@dataclass(frozen=True)
class Schedule:
    """A decision. Sensors are named by their index in the problem."""

    active: list[int]
    objective: float = 0.0
    status: Status = "optimal"
    later: list[list[int]] = field(default_factory=list)
    """The active sensors of the horizon's later periods. If empty, `active` holds throughout."""
    size: ProgramSize = field(default_factory=ProgramSize)
    """The size of the program solved, from which the leader's computation time is modelled."""
    reusable: bool = False
    """Whether the same leader may repeat this schedule while its living members stay the same."""
    log_prices: list[float] = field(default_factory=list)
    """For cooperating leaders: each sensor's price, which travels with the leader's report."""
    bound: float | None = None
    """Where the status is "feasible": an objective that no schedule goes below, if one is known."""
    modelled_time_s: float | None = None
    """The solve's time by the scheduler's own count of work. If None, it follows from `size`."""
    stopped_by_slot: bool = False
    """Whether it is not proven because `Cooperation.time_s` was spent."""

    @property
    def lowest_objective(self) -> float | None:
        """The bound, which for a proven schedule is its own objective."""
        if self.status == "optimal":
            return self.objective
        return None if self.bound is None else min(self.bound, self.objective)

    @property
    def gap(self) -> float | None:
        """The share of the objective that a better schedule could save at most."""
        if self.lowest_objective is None:
            return None
        return (self.objective - self.lowest_objective) / (abs(self.objective) or 1.0)


Scheduler = Callable[[Problem], Schedule]

_grid = lru_cache(maxsize=4)(Ground)  # so that its parts are found only once


def _require_within(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{name} must be between {low:g} and {high:g}, not {value}")


def _require_whole(name: str, value: int, high: int) -> None:
    _require_within(name, value, 1, high)
    if value != int(value):
        raise InputError(f"{name} must be a whole number, not {value}")


def _require_sensors(sensors: Problem | Cooperation) -> None:
    count = len(sensors.positions)
    limits.require_at_most(count, limits.SENSORS_A_REQUEST, "sensors in one decision")
    _require_all("position", sensors.positions, -limits.LENGTH_M, limits.LENGTH_M)
    _require_all("sensing range", sensors.ranges_m, limits.SHORTEST_RANGE_M, limits.LENGTH_M)


def _require_all(name: str, values: Floats, low: float, high: float) -> None:
    for value in values.ravel().tolist():  # quicker than NumPy's min and max for so few
        if not low <= value <= high:
            _require_within(f"a sensor's {name}", value, low, high)


def _require_rectangle(name: str, area: Rectangle) -> None:
    bound = limits.LENGTH_M
    if not (
        -bound <= area.x_min <= area.x_max <= bound and -bound <= area.y_min <= area.y_max <= bound
    ):
        raise InputError(f"{name} is not a finite rectangle with min ≤ max: {area.corners}")
