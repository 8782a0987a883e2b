"""What a plan must do, and the plan that answers it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Literal

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.errors import InputError
from peco_bridge.limits import require_at_most
from peco_bridge.solver.milp import Status

MOST_SENSORS = 100_000
MOST_TARGETS = 2_000_000
# For the search that holds the whole network at once, with a bit for each sensor and target.
MOST_WHOLE_SENSORS, MOST_CELLS = 10_000, 1_000_000_000
MOST_PAIRS = 30_000_000  # of a sensor and a target that it covers, or of two linked sensors
MISS_RATE = 0.001

Stop = Literal["time limit", "interrupt"]
Progress = Callable[[int, int], None]  # takes the best lifetime so far, and the bound


@dataclass(frozen=True)
class Task:
    """In each period, `needed` targets must each be covered by `level` active sensors.

    covers: sensors × targets.
    shifts: the periods that each sensor can serve.
    links: who hears whom, with the sink as the last node. Only sensors joined to it count.
    expect_failures: the probability that an active sensor fails in a period.
    miss_rate: the share of periods in which such failures may break the target.
    """

    covers: csr_array
    shifts: Ints
    needed: int
    level: int = 1
    links: csr_array | None = None
    expect_failures: float = 0.0
    miss_rate: float = MISS_RATE

    def __post_init__(self) -> None:
        if not (0 <= self.expect_failures <= 0.5 and 1e-9 <= self.miss_rate <= 0.15):
            raise InputError("expect_failures must be 0 to 0.5, and miss_rate 1e-9 to 0.15")

    @property
    def safety_z(self) -> float:
        return NormalDist().inv_cdf(1 - self.miss_rate)

    @property
    def sensors(self) -> int:
        return int(self.covers.shape[0])

    @property
    def targets(self) -> int:
        return int(self.covers.shape[1])

    @cached_property
    def hops(self) -> Floats:
        """Each sensor's distance from the sink over sensors with a shift; 0 if there is none."""
        hops = np.where(self.shifts > 0, 0.0, np.inf)
        if self.links is not None:
            nodes = np.append(np.flatnonzero(self.shifts > 0), self.sensors)
            graph = self.links[nodes][:, nodes]
            hops[nodes[:-1]] = shortest_path(graph, "D", unweighted=True, indices=len(nodes) - 1)[
                :-1
            ]
        return hops

    @property
    def usable(self) -> Flags:
        return np.isfinite(self.hops)

    @property
    def fits_whole(self) -> bool:
        return self.sensors <= MOST_WHOLE_SENSORS and self.sensors * self.targets <= MOST_CELLS

    def require_to_fit_whole(self, what: str) -> None:
        require_at_most(self.sensors, MOST_WHOLE_SENSORS, f"sensors for {what}")
        require_at_most(
            self.sensors * self.targets, MOST_CELLS, f"sensors times targets for {what}"
        )

    def covered_by(self, sensors: Flags) -> int:
        """The targets that some sensors cover, whether or not they are joined to the sink."""
        return int(np.count_nonzero(sensors.astype(np.int64) @ self.covers >= self.level))


@dataclass(frozen=True)
class Plan:
    """A schedule for a network's whole life, as `longest_plan` finds it.

    Attributes:
        periods: For each period, the indices of its active sensors.
        bound: A number of periods that no plan can pass.
        reachable_pct: The coverage with every usable sensor active, less any slack for failures,
            in per cent.
        stopped: "time limit" or "interrupt" if that ended the search early, and otherwise None.
            A plan that was stopped may not repeat.

    Examples:
        >>> plan = peco_bridge.longest_plan([[1, 1, 0], [0, 1, 1], [1, 0, 1]], shifts=2)
        >>> sorted(plan.periods), plan.bound
        ([[0, 1], [0, 2], [1, 2]], 3)
    """

    periods: list[list[int]]
    bound: int
    reachable_pct: float
    stopped: Stop | None = None

    def __repr__(self) -> str:
        return f"Plan(lifetime={self.lifetime}, bound={self.bound}, status={self.status!r})"

    @property
    def lifetime(self) -> int:
        """The number of its periods."""
        return len(self.periods)

    @property
    def status(self) -> Status:
        """It is "optimal" if the lifetime reaches the bound, and otherwise "feasible"."""
        return "optimal" if self.lifetime == self.bound else "feasible"


def targets_needed(target_coverage_pct: float, targets: int) -> int:
    if not 0 < target_coverage_pct <= 100:
        raise InputError(
            f"target_coverage must be above 0 and at most 100, not {target_coverage_pct}"
        )
    # Without the allowance, rounding would make 64.4 % of 250 targets 162 and not 161.
    return max(1, math.ceil(target_coverage_pct * targets / 100 - 1e-9))


def require_plannable(sensors: int, targets: int) -> None:
    if targets == 0:
        raise InputError("there is no target to cover")
    require_at_most(sensors, MOST_SENSORS, "sensors to plan for")
    require_at_most(targets, MOST_TARGETS, "targets or grid points to plan for")
