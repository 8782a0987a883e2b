"""A quick, compiled search for a covering set of low price. It proves nothing."""

from typing import NamedTuple

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.compiled import entry_kernel, inlined_kernel


class Incidence(NamedTuple):
    """Who covers what, both ways round. Targets with the same sensors are one, with a weight."""

    first_target: Ints  # where each sensor's part of `targets` starts
    targets: Ints
    first_sensor: Ints  # where each target's part of `sensors` starts
    sensors: Ints
    weights: Ints
    needed: int
    level: int


class Trial(NamedTuple):
    """The set that is being changed. It starts empty."""

    chosen: Flags
    depth: Ints  # the chosen sensors over each target
    gains: Floats


@inlined_kernel
def _flip(problem: Incidence, trial: Trial, sensor: int) -> int:
    """Take a sensor in or out, and return the change in the weight covered."""
    change = 0
    sign = -1 if trial.chosen[sensor] else 1
    trial.chosen[sensor] = sign > 0
    for place in range(problem.first_target[sensor], problem.first_target[sensor + 1]):
        target = problem.targets[place]
        change -= problem.weights[target] * (trial.depth[target] >= problem.level)
        trial.depth[target] += sign
        change += problem.weights[target] * (trial.depth[target] >= problem.level)
    return change


@inlined_kernel
def _best_value(problem: Incidence, trial: Trial, prices: Floats, lack: int, barred: int) -> int:
    """The sensor that covers most of what is lacking for its price, or -1."""
    for sensor in range(len(prices)):
        trial.gains[sensor] = 0
    for target in range(len(trial.depth)):
        if trial.depth[target] < problem.level:
            for place in range(problem.first_sensor[target], problem.first_sensor[target + 1]):
                trial.gains[problem.sensors[place]] += problem.weights[target]
    best, best_value = -1, 0.0
    for sensor in range(len(prices)):
        gain = trial.gains[sensor] if trial.gains[sensor] < lack else lack
        if not trial.chosen[sensor] and sensor != barred and gain / prices[sensor] > best_value:
            best, best_value = sensor, gain / prices[sensor]
    return best


@entry_kernel
def cheapen(
    problem: Incidence, trial: Trial, prices: Floats, dearest_first: Ints, best: Flags, drops: Ints
) -> None:
    """Make the covering set `best` cheaper. Prices must be above 0.

    Each row of `drops` is one try: drop so many random members, refill greedily, shed what is
    spare, and keep the result if it costs no more.
    """
    covered, best_price, members = 0, 1e300, 1
    for attempt in range(len(drops)):
        members = 0
        for sensor in range(len(prices)):
            members += best[sensor]
            if trial.chosen[sensor] != best[sensor]:
                covered += _flip(problem, trial, sensor)
        dropped = -1
        for draw in range(drops.shape[1] if attempt else 0):
            rank = drops[attempt, draw] % members
            for sensor in range(len(prices)):
                rank -= best[sensor]
                if rank < 0:
                    if trial.chosen[sensor]:
                        covered += _flip(problem, trial, sensor)
                        dropped = sensor
                    break
        while covered < problem.needed:
            bought = _best_value(problem, trial, prices, problem.needed - covered, dropped)
            if bought < 0:
                break
            covered += _flip(problem, trial, bought)
        if covered < problem.needed:
            continue
        price = 0.0
        for sensor in dearest_first:
            if trial.chosen[sensor]:
                covered += _flip(problem, trial, sensor)
                if covered < problem.needed:
                    covered += _flip(problem, trial, sensor)
                    price += prices[sensor]
        if price <= best_price:
            best_price = price
            for sensor in range(len(prices)):
                best[sensor] = trial.chosen[sensor]
