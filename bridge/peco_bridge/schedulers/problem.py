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
    """The parameters that bear on a leader's decision, as `Problem.settings` holds them.

    A run fills them in from its scenario. The defaults are those of a decision outside a run.

    Attributes:
        level: How many active sensors should cover each point.
        alpha: PeCO's weight of undercoverage.
        beta: PeCO's weight of overcoverage.
        zones: Parts of the field with weights of their own. Each has an `area`, an `alpha` and a
            `beta`. Where zones overlap, the last one holds.
        arc_border: Where PeCO cuts its arcs off: at the "field", at the "subregion", or "none".
        weighting: Whether PeCO weighs each "interval", or each different "set" of sensors.
        primary_points: DiLCO's primary points for each sensor, which are 5 or 13.
        target_coverage_pct: The share of the ground that should be covered, in per cent.
        horizon: The number of periods that one decision schedules.
        threshold_j: The energy, in joules, that a node needs to take part in a period.
        active_period_j: What a node spends in an active period, in joules.
        sleep_period_j: What a node spends in a period of sleep, in joules.
        member_j: What the packets of one living member cost a node in a decision, in joules.
        solve_w: What a node spends for each second of the modelled solve time, in watts.
        longest_solve_j: The most that a node spends during one solve, in joules.
        battery_j: The fullest battery that a node can start with, in joules.
        solve_limit_s: The wall-clock time that one solve may take, in seconds.
        expect_failures: The probability that an active node fails in a period.

    Raises:
        InputError: If a value is out of its range.

    Examples:
        >>> from peco_bridge.schedulers.problem import Settings
        >>> settings = Settings(level=2)
        >>> settings.level, settings.alpha, settings.beta
        (2, 0.6, 0.4)
    """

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
    """What one leader knows when it decides. A scheduler is a function from this to a `Schedule`.

    Row k of each array describes sensor k. There is a row for each sensor that the leader has ever
    heard, so dead ones are included.

    Attributes:
        positions: The x and y of each sensor, in metres, as an array with two columns.
        ranges_m: The sensing range of each sensor, in metres.
        energy_j: What is left in each sensor's battery, in joules.
        alive: Whether each sensor can be woken.
        field: The whole field, as a rectangle with `x_min`, `y_min`, `x_max` and `y_max` in metres.
        subregion: The rectangle that this leader decides for.
        settings: The parameters that bear on the decision, such as `level` and `horizon`.
        cooperation: What other leaders have reported, under peco-coop. Otherwise it is None.
        sink: The x and y, in metres, of the place that readings must reach over hops between
            active sensors. It is None without a fixed sink.
        radio_range_m: The length of the longest hop, in metres, or None if the caller gave none.
        shaped_ground: The outline or the targets, or None if the whole field must be covered.
            `ground` serves in both cases.
        given_ids: The sensors' ids, or None if the caller gave none. `ids` serves in both cases.
        period: The period's number, counted from 1. It is 0 for a decision outside a run.
        seed: The run's seed, from which `rng` follows.
        params: The scheduler's own parameters, which it also gets as keywords.
        grid_step_m: The distance, in metres, between the points at which coverage is scored, or
            None if the caller gave none.

    Examples:
        Under this scheduler, each leader wakes only its sensor with the most energy.

        >>> import peco_bridge
        >>> def richest(problem):
        ...     energy_j = problem.energy_j * problem.alive
        ...     return peco_bridge.Schedule([int(energy_j.argmax())])
        >>> record = peco_bridge.run(
        ...     protocol=richest, peer="mock", nodes=6, field="8x6", subregions="1x1", periods=2
        ... )
        >>> [len(period.active) for period in record.periods]
        [1, 1]
    """

    positions: Floats
    ranges_m: Floats
    energy_j: Floats
    alive: Flags
    field: Rectangle
    subregion: Rectangle
    settings: Settings
    cooperation: Cooperation | None = None
    sink: tuple[float, float] | None = None
    radio_range_m: float | None = None
    shaped_ground: Ground | None = None
    given_ids: Ints | None = None
    period: int = 0
    seed: int = 0
    params: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    grid_step_m: float | None = None

    @property
    def ids(self) -> Ints:
        """Each sensor's place in the deployment, counted from 0."""
        return np.arange(len(self.alive)) if self.given_ids is None else self.given_ids

    @cached_property
    def rng(self) -> np.random.Generator:
        """A random generator that follows from the seed, the period and the team."""
        team = self.ids[self.alive].min(initial=2**32 - 1)
        return np.random.default_rng([self.seed, self.period, int(team)])

    @property
    def ground(self) -> Ground:
        """What must be covered. Its `points` are an array of x and y, in metres.

        They are the targets, or a grid over the outline or the field. If `grid_step_m` is None, the
        field's grid has a step of a fifth of the longest sensing range.
        """
        if self.shaped_ground:
            return self.shaped_ground
        step_m = self.grid_step_m or self.ranges_m.max(initial=limits.SHORTEST_RANGE_M) / 5
        return _grid(self.field, float(step_m))

    def validate(self) -> None:
        """Check that a scheduler can take this problem. Those that a run hands over have passed.

        Raises:
            InputError: If a value is not finite or out of its range, or the sensors are too many.
        """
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
        """Make the same problem with its sensors in another order. Each keeps its id.

        Args:
            order: For each row of the new problem, the index of its row in this one.

        Returns:
            The new problem.
        """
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
    """A leader's decision. A scheduler must set `active`, and may leave all else as it is.

    Sensors are named by their index in the `Problem`, or in the positions given to `schedule`.

    Attributes:
        active: The living sensors to wake.
        objective: The value that the scheduler minimised.
        status: "optimal" if the schedule is proven to be the best, and otherwise "feasible".
        later: The active sensors of each later period of the horizon. If it is empty, `active`
            holds throughout.
        size: The `rows`, `columns` and `nonzeros` of the integer program that was solved, from
            which the leader's computation time is modelled.
        reusable: Whether the leader may repeat this schedule while its living members stay the
            same.
        log_prices: Under peco-coop, the logarithm of each sensor's price, which travels with the
            leader's report.
        bound: An objective that no schedule goes below, if the status is "feasible" and one is
            known.
        modelled_time_s: The solve's time, in seconds, by the scheduler's own count of its work. If
            it is None, the time follows from `size`.
        stopped_by_slot: Whether the schedule is unproven because a cooperating leader's time slot
            ran out.

    Examples:
        >>> import peco_bridge
        >>> decision = peco_bridge.schedule([(20, 10), (22, 11), (27, 10)], alive=[1, 0, 1])
        >>> decision.active, decision.status, decision.gap
        ([0, 2], 'optimal', 0.0)
    """

    active: list[int]
    objective: float = 0.0
    status: Status = "optimal"
    later: list[list[int]] = field(default_factory=list)
    size: ProgramSize = field(default_factory=ProgramSize)
    reusable: bool = False
    log_prices: list[float] = field(default_factory=list)
    bound: float | None = None
    modelled_time_s: float | None = None
    stopped_by_slot: bool = False

    @property
    def lowest_objective(self) -> float | None:
        """An objective that no schedule goes below, or None. It is its own if it is optimal."""
        if self.status == "optimal":
            return self.objective
        return None if self.bound is None else min(self.bound, self.objective)

    @property
    def gap(self) -> float | None:
        """The most that a better schedule could save, as a share of the objective, or None."""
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
    low, high = -limits.LENGTH_M, limits.LENGTH_M
    if not (low <= area.x_min <= area.x_max <= high and low <= area.y_min <= area.y_max <= high):
        raise InputError(f"{name} is not a finite rectangle with min ≤ max: {area.corners}")
