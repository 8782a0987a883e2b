"""One leader's turn: price the sensors, price the hole, and find the cheapest choice."""

import math

import numpy as np

from peco_bridge.geometry.patch import Patch
from peco_bridge.schedulers.coop.choice import Choice
from peco_bridge.schedulers.coop.holes import allowance_of, bands_of
from peco_bridge.schedulers.coop.milp import solve_with_glpk
from peco_bridge.schedulers.coop.prices import log_prices_of, overlaps_of, relative_prices
from peco_bridge.schedulers.coop.true_areas import Areas, areas_and_allowance
from peco_bridge.schedulers.coop.tuning import Tuning
from peco_bridge.schedulers.problem import Cooperation, Problem, Schedule

_TUNED = Tuning()


def peco_coop(problem: Problem, tuning: Tuning = _TUNED) -> Schedule:
    if not problem.alive.any():
        return Schedule([])
    heard = problem.cooperation or _nothing_heard(problem)
    overlaps = overlaps_of(problem)
    log_prices = log_prices_of(problem, overlaps, tuning)
    prices = relative_prices(log_prices[problem.alive], heard.log_prices)

    range_m = float(problem.ranges_m.sum()) / len(problem.ranges_m)
    disc_m2 = math.pi * range_m**2
    progress = heard.sweep / (heard.sweeps - 1) if heard.sweeps > 1 else 1.0
    target_pct = problem.settings.target_coverage_pct
    ground: Patch | Areas
    if _suits_glpk(problem, heard) and not (problem.grid_step_m or problem.shaped_ground):
        ground, allowance = areas_and_allowance(problem, heard.window, range_m)
    else:
        # Sensors that the leader cannot hear of reach a range into its window.
        ground = problem.ground.part(heard.window, problem.subregion, range_m)
        points, point_discs = len(ground.xs), ground.point_m2 / disc_m2
        is_whole = points == problem.ground.count
        allowance = allowance_of(target_pct, points, point_discs, is_whole, tuning)
    bands = bands_of(target_pct, allowance, progress, tuning)

    choice = Choice(
        problem, heard, progress, overlaps, log_prices, prices, ground, disc_m2, bands, tuning
    )
    if _suits_glpk(problem, heard):
        return solve_with_glpk(choice)
    from peco_bridge.schedulers.coop.slot import solve_in_slot  # this loads Numba

    return solve_in_slot(choice)


def _suits_glpk(problem: Problem, heard: Cooperation) -> bool:
    """GLPK proves larger MILPs than our search, but it cannot count its work against a slot.

    Nor can a linear program hold the slack for failures, or the hops to a sink.
    """
    may_fail = problem.settings.expect_failures or heard.failure_rate
    return heard.time_s == 0 and problem.sink is None and not may_fail


def _nothing_heard(problem: Problem) -> Cooperation:
    return Cooperation(np.zeros((0, 2)), np.zeros(0), np.zeros(0), window=problem.subregion)
