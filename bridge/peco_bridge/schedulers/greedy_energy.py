"""A plug-in example and baseline: wake the richest sensors until the subregion's target is covered.

peco-bridge run --protocol peco_bridge.schedulers.greedy_energy:schedule
"""

import numpy as np

from peco_bridge.schedulers.problem import Problem, Schedule

_POINTS_A_SIDE = 24


def schedule(problem: Problem) -> Schedule:
    """Wake sensors in the order of their energy, until the subregion is covered well enough.

    A sensor is passed over if it would cover no point that still needs one.

    Args:
        problem: What the leader knows. Its settings give the coverage level and the target.

    Returns:
        A schedule with the sensors to wake.

    Examples:
        >>> import peco_bridge
        >>> greedy = "peco_bridge.schedulers.greedy_energy:schedule"
        >>> twins = [(3, 3), (3, 3)]
        >>> peco_bridge.schedule(twins, energy=[400, 600], field=(6, 6), protocol=greedy).active
        [1]
    """
    area, settings = problem.subregion, problem.settings
    steps = (np.arange(_POINTS_A_SIDE) + 0.5) / _POINTS_A_SIDE
    axes = (area.x_min + steps * area.width, area.y_min + steps * area.height)
    xs, ys = map(np.ravel, np.meshgrid(*axes))
    if problem.shaped_ground:
        patch = problem.shaped_ground.part(area, area, 0)
        xs, ys = patch.xs, patch.ys
    lacking = np.full(xs.shape, settings.level)  # how many more sensors each point needs
    active: list[int] = []
    for k in np.argsort(-problem.energy_j, kind="stable").tolist():
        if not lacking.any() or 100 * np.mean(lacking == 0) >= settings.target_coverage_pct:
            break
        x, y = problem.positions[k]
        helped = (lacking > 0) & (np.hypot(xs - x, ys - y) <= problem.ranges_m[k])
        if problem.alive[k] and helped.any():
            active.append(k)
            lacking -= helped
    return Schedule(active)
