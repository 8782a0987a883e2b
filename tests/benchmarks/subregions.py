"""The random subregions that the solver benchmarks share."""

import numpy as np

from peco_bridge.geometry.field import Partition, Rectangle
from peco_bridge.schedulers.problem import Problem, Settings

FIELD = Rectangle(0, 0, 50, 25)


def random_subregion(sensors, seed):
    """Seeds 0 to 15 visit each of the paper's 16 subregions once."""
    area = Partition(FIELD, 4, 4).block(seed % 16)
    rng = np.random.default_rng([sensors, seed])
    positions = rng.uniform(area.corners[:2], area.corners[2:], (sensors, 2))
    ones = np.ones(sensors)
    return Problem(positions, 5 * ones, 600 * ones, ones > 0, FIELD, area, Settings())
