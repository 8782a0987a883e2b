"""A plug-in example and baseline: each living sensor wakes by the toss of a coin.

peco-bridge run --protocol peco_bridge.schedulers.random_duty:schedule --target-coverage 99.5
"""

import zlib

import numpy as np

from peco_bridge.schedulers.problem import Problem, Schedule


def schedule(problem: Problem) -> Schedule:
    """Wake each living sensor at random, with the chance that should reach the target coverage.

    Discs that are strewn at random, d deep on average, cover 1 − exp(−d) of a plane. The chance is
    the one at which that equals the target.

    Args:
        problem: What the leader knows. Its settings give the target.

    Returns:
        A schedule with the sensors to wake.

    Examples:
        >>> import peco_bridge
        >>> random = "peco_bridge.schedulers.random_duty:schedule"
        >>> lattice = [(x, y) for x in range(1, 50, 2) for y in range(1, 25, 2)]
        >>> len(lattice), len(peco_bridge.schedule(lattice, protocol=random).active)
        (300, 53)
    """
    # The service keeps no state. The batteries differ with the network's seed and in each period,
    # so they seed the coins.
    coins = np.random.default_rng(zlib.crc32(problem.energy_j.astype("<f8").tobytes()))
    woken = coins.random(len(problem.alive)) < duty_cycle(problem)
    return Schedule(np.flatnonzero(woken & problem.alive).tolist())


def duty_cycle(problem: Problem) -> float:
    """Discs strewn at random, d deep on average, cover 1 − exp(−d) of a plane: solve for d."""
    uncovered = 1 - problem.settings.target_coverage_pct / 100
    discs_m2 = np.pi * np.square(problem.ranges_m[problem.alive]).sum()
    if uncovered == 0 or discs_m2 == 0:
        return 1.0
    return min(1.0, float(-np.log(uncovered) * problem.subregion.area / discs_m2))
