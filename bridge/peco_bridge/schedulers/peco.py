"""PeCO: cover the perimeters of a subregion's sensors, neither too little nor too much.

Idrees, Deschinkel, Salomon and Couturier, "Perimeter-based Coverage Optimization to Improve
Lifetime in Wireless Sensor Networks".
"""

from pathlib import Path

import numpy as np

from peco_bridge.arrays import Floats, Words
from peco_bridge.errors import InputError
from peco_bridge.geometry import bitsets
from peco_bridge.geometry.perimeter import coverage_intervals, within_outline
from peco_bridge.schedulers.covering import schedule_cover
from peco_bridge.schedulers.problem import Problem, Schedule
from peco_bridge.solver import glpk
from peco_bridge.solver.cover import CoverMilp


def peco(problem: Problem) -> Schedule:
    return schedule_cover(problem, merged_milp(problem))


def merged_milp(problem: Problem) -> CoverMilp:
    """The MILP with one target for each different set of living sensors."""
    sets, alpha, beta = _weighted_intervals(problem)
    return CoverMilp.merged(sets, problem.alive, alpha, beta, problem.settings.level)


def printed_milp(problem: Problem) -> CoverMilp:
    """The MILP as the paper states it, with one target for each interval."""
    sets, alpha, beta = _weighted_intervals(problem)
    covers = bitsets.unpack(sets, len(problem.alive))[:, problem.alive]
    return CoverMilp(covers, alpha, beta, problem.settings.level)


def export_milp(problem: Problem, path: Path) -> None:
    """Save the printed MILP. Xk is sensor k; Mi and Vi belong to the i-th interval."""
    problem.validate()
    milp = printed_milp(problem)
    count = len(milp.alpha)
    if count == 0:
        raise InputError("there is no program to export: no interval lies inside the field")
    names = [f"X{k}" for k in problem.alive.nonzero()[0]]
    names += [f"{letter}{i}" for letter in "MV" for i in range(count)]
    glpk.write_lp(milp.as_printed(), names, path)


def _weighted_intervals(problem: Problem) -> tuple[Words, Floats, Floats]:
    """Dead sensors keep their perimeters, and still cut those of the others."""
    settings = problem.settings
    borders = {"field": problem.field, "subregion": problem.subregion, "none": None}
    intervals = coverage_intervals(
        problem.positions, problem.ranges_m, borders[settings.arc_border]
    )
    if problem.ground.outline and settings.arc_border != "none":
        intervals = within_outline(
            intervals, problem.positions, problem.ranges_m, problem.ground.outline
        )
    alpha = np.full(len(intervals), float(settings.alpha))
    beta = np.full(len(intervals), float(settings.beta))
    if settings.zones:
        midpoints = intervals.midpoints(problem.positions, problem.ranges_m)
        for zone in settings.zones:
            inside = zone.area.contains(midpoints)
            alpha[inside], beta[inside] = zone.alpha, zone.beta
    if settings.weighting == "set":
        _, place = bitsets.distinct(intervals.sensors & bitsets.pack(problem.alive[None, :]))
        sharing = np.bincount(place)[place]
        alpha, beta = alpha / sharing, beta / sharing
    return intervals.sensors, alpha, beta
