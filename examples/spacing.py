"""A scheduler of one's own: wake the richest sensors that keep their distance from each other.

PYTHONPATH=examples peco-bridge run --protocol spacing:schedule
"""

import numpy as np

from peco_bridge import Problem, Schedule


def schedule(problem: Problem) -> Schedule:
    active: list[int] = []
    for k in np.argsort(-problem.energy_j, kind="stable").tolist():
        gaps_m = np.hypot(*(problem.positions[active] - problem.positions[k]).T)
        if problem.alive[k] and (gaps_m > 1.2 * problem.ranges_m[k]).all():
            active.append(k)
    return Schedule(active, reusable=True)
