"""What a sensor costs to wake: much if its battery is low, or if few could stand in for it."""

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.schedulers.coop.tuning import Tuning
from peco_bridge.schedulers.problem import Problem

_STEPS_A_UNIT = 8  # a report has 8 bits for the logarithm of a price
_WIDEST_LOG_RATIO = 10


def overlaps_of(problem: Problem) -> Floats:
    """For each two sensors: 1 on the same spot, falling to 0 where their discs part."""
    x, y = problem.positions.T
    dx, dy = x[:, None] - x, y[:, None] - y
    distance_m = np.sqrt(dx * dx + dy * dy)
    parting_m = problem.ranges_m[:, None] + problem.ranges_m
    overlaps: Floats = np.maximum(1 - distance_m / parting_m, 0)
    return overlaps


def log_prices_of(problem: Problem, overlaps: Floats, tuning: Tuning) -> Floats:
    """The logarithm of each sensor's price, exp(−drain·charge) / around^scarcity."""
    settings = problem.settings
    # Half a period's energy is added, so that a sensor with one shift left still has a charge.
    spare_j = np.maximum(problem.energy_j - settings.threshold_j, 0) + settings.active_period_j / 2
    charge = np.minimum(spare_j / max(settings.battery_j, 1e-9), 2) * problem.alive
    charge_around = np.maximum((overlaps * charge).sum(axis=1), 1e-6)
    exact = -tuning.drain * charge - tuning.scarcity * np.log(charge_around)
    rounded: Floats = np.rint(exact * _STEPS_A_UNIT) / _STEPS_A_UNIT
    return rounded


def relative_prices(own_log_prices: Floats, heard_log_prices: Floats) -> Floats:
    """Prices in typical sensors: those active elsewhere, or our own until some are heard of."""
    reference = heard_log_prices if len(heard_log_prices) else own_log_prices
    log_ratios = own_log_prices - reference.sum() / len(reference)
    prices: Floats = np.exp(
        np.minimum(np.maximum(log_ratios, -_WIDEST_LOG_RATIO), _WIDEST_LOG_RATIO)
    )
    return prices
