"""A node's battery and powers, and the shifts that they allow. A shift is one period of sensing."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats, Ints

Power = TypeVar("Power", float, Floats)

_ROUNDING_J = 1e-9  # the peers count in whole nanojoules
_CC2420_LEAST_MW = 57.42


def joules(power_mw: Power, time_s: float) -> Power:
    return power_mw * time_s / 1000


def shifts_paid_by(spare_j: Floats, shift_j: float | Floats, most: int) -> Ints:
    """`spare_j` is what a node has beyond its need at the start of its last shift.

    That pays for the shifts before the last, and a node with less than none serves no shift.
    """
    shifts = np.floor(spare_j / np.maximum(shift_j, 1e-12)) + 1
    whole: Ints = np.clip(shifts, 0, most).astype(np.int64)
    return whole


@dataclass(frozen=True)
class NodeEnergy:
    """What the planner, the bounds and the mock peer ask. Each array has a value for each node."""

    battery_j: Floats
    active_mw: Floats
    listening_mw: Floats
    computation_mw: Floats
    sleep_mw: Floats
    threshold_j: float
    period_s: float

    @property
    def active_period_j(self) -> Floats:
        return joules(self.active_mw, self.period_s)

    @property
    def sleep_period_j(self) -> Floats:
        return joules(self.sleep_mw, self.period_s)

    @property
    def last_shift_j(self) -> Floats:
        """What a planned shift must start with: the threshold, and enough to finish."""
        return np.maximum(self.threshold_j, self.active_period_j)

    def planned_shifts(self, periods: int = 0) -> Ints:
        """The shifts that each node can serve, wherever they fall among so many periods.

        It pays for sleep between them. With `periods` 0, it never sleeps before its last shift.
        """
        active_j, sleep_j, most = self.active_period_j, self.sleep_period_j, limits.PERIODS + 1
        spare_j = self.battery_j - self.last_shift_j + _ROUNDING_J
        shifts = shifts_paid_by(spare_j, active_j, most)
        if periods == 0:
            return shifts
        slept = shifts_paid_by(spare_j - (periods - 1) * sleep_j, active_j - sleep_j, most)
        return np.minimum(shifts, slept)

    def most_shifts(self, deadline_s: float, sensing_until_s: float | None) -> Ints:
        """No protocol gets more from a node, which may save until the deadline of each period.

        Where nodes fail, a shift that counts may end as early in its period as `sensing_until_s`.
        """
        powers_mw = (self.active_mw, self.computation_mw, self.listening_mw)
        awake_mw = np.minimum(np.min(powers_mw, axis=0), _CC2420_LEAST_MW)
        shift_j = joules(self.active_mw, (sensing_until_s or self.period_s) - deadline_s)
        spare_j = self.battery_j - self.threshold_j
        if sensing_until_s is None:
            # A peco-coop shift ends early in the next period, so its tail may be unpaid at the
            # check. A node that fails is spared that tail each time.
            tail_j = joules(awake_mw, deadline_s)
            shift_j, spare_j = shift_j + tail_j, spare_j + tail_j
        shifts = shifts_paid_by(spare_j + 1e-6 * shift_j, shift_j, limits.PERIODS)
        return np.where(self.battery_j >= self.threshold_j - _ROUNDING_J, shifts, 0)

    def most_periods(self) -> float:
        """Whoever serves in the last period has at least slept through all the others."""
        spare_j = np.maximum(self.battery_j - self.threshold_j, 0)
        slept = (spare_j / np.maximum(self.sleep_period_j, 1e-12)).max()
        return float(min(slept + 1, limits.PERIODS))
