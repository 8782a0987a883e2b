"""From the integer program of a cover to a schedule: the part that PeCO and DiLCO share."""

import numpy as np

from peco_bridge.arrays import Flags, Ints
from peco_bridge.energy import shifts_paid_by
from peco_bridge.schedulers.problem import Problem, Schedule
from peco_bridge.solver.cover import CoverMilp
from peco_bridge.solver.milp import ProgramSize, Status
from peco_bridge.solver.optimise import best_covers
from peco_bridge.solver.timing import modelled_solve_time_s


def schedule_cover(problem: Problem, milp: CoverMilp) -> Schedule:
    """Solve an integer program whose columns are the problem's living sensors."""
    settings = problem.settings
    living = problem.alive.nonzero()[0]
    one = milp.reduced_size
    size = ProgramSize(*(n * settings.horizon for n in (one.rows, one.columns, one.nonzeros)))
    budgets = _period_budgets(problem, size)[living]
    status: Status = "optimal"
    bound = None
    if milp.covers.any():
        chosen, status, bound = best_covers(milp, settings.horizon, budgets, settings.solve_limit_s)
    else:
        chosen = _richest(problem, budgets)
    first, *later = (living[active].tolist() for active in chosen)
    return Schedule(
        first,
        objective=sum(map(milp.objective, chosen)),
        status=status,
        later=later,
        size=size,
        reusable=settings.horizon == 1,
        bound=bound if status == "feasible" else None,
    )


def _period_budgets(problem: Problem, size: ProgramSize) -> Ints:
    """For how many periods of the horizon each sensor can be active, whichever they are.

    A sensor must hold the threshold at the start of each period in which it serves. Set aside
    first are sleep over the horizon, and this decision's packets and solve. For those the paper
    leaves a part of the threshold, which is the least that we reckon with.
    """
    settings = problem.settings
    if settings.horizon == 1 or settings.active_period_j == 0:
        return np.full(len(problem.alive), settings.horizon)
    solve_j = min(settings.solve_w * modelled_solve_time_s(size), settings.longest_solve_j)
    packets_j = settings.member_j * int(problem.alive.sum())
    presensing_j = max(packets_j + solve_j, settings.threshold_j - settings.active_period_j)
    reserve_j = presensing_j + settings.horizon * settings.sleep_period_j
    spare_j = problem.energy_j - reserve_j - settings.threshold_j
    return shifts_paid_by(spare_j, settings.active_period_j, settings.horizon)


def _richest(problem: Problem, budgets: Ints) -> Flags:
    """With nothing to cover, the l living sensors with most energy stay active."""
    settings = problem.settings
    energy_j = problem.energy_j[problem.alive]
    chosen = np.zeros((settings.horizon, len(energy_j)), bool)
    for period in range(settings.horizon):
        served = chosen.sum(axis=0)
        order = np.argsort(served * settings.active_period_j - energy_j, kind="stable")
        able = (served < budgets) | (period == 0)
        chosen[period, order[able[order]][: int(settings.level)]] = True
    return chosen
