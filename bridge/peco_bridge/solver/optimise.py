"""Solve a coverage program, for one period or for several."""

import time

import numpy as np

from peco_bridge.arrays import Flags, Ints
from peco_bridge.solver import glpk
from peco_bridge.solver.cover import CoverProgram, ReducedProgram
from peco_bridge.solver.heuristic import local_search
from peco_bridge.solver.presolve import presolve
from peco_bridge.solver.program import Status


def best_cover(program: CoverProgram, time_limit_s: float) -> tuple[Flags, Status]:
    """Which sensors are active at the optimum, or in the best solution found in time."""
    deadline = time.monotonic() + time_limit_s
    presolved = presolve(program.reduced(), deadline)
    smaller = presolved.program
    solution = glpk.solve(smaller.as_integer_program(), deadline - time.monotonic())
    status: Status
    if solution is not None and solution.status == "optimal":
        x, status = solution.values, solution.status
    else:
        starts = [presolved.known] + ([solution.values] if solution else [])
        x, status = min((local_search(smaller, s) for s in starts), key=smaller.value), "feasible"
    active = np.zeros(program.covers.shape[1], bool)
    active[presolved.columns[x > 0]] = True
    return active, status


def best_plan(
    program: CoverProgram, periods: int, budgets: Ints, time_limit_s: float
) -> tuple[Flags, Status]:
    """The active sensors of several periods (periods × sensors), minimising the summed objective.

    Sensor k is active in at most budgets[k] of the periods. A budget of 0 marks a sensor that is
    alive now but may not be later: it can serve in the first period alone.
    """
    deadline = time.monotonic() + time_limit_s
    active, status = best_cover(program, time_limit_s)
    if periods == 1 or (budgets[active] >= periods).all():
        return np.tile(active, (periods, 1)), status

    reduced = program.reduced()
    one = reduced.as_integer_program()
    sensors = len(budgets)
    x_columns = np.arange(periods)[:, None] * len(one.cost) + np.arange(sensors)
    many = one.repeated(periods).with_rows(
        np.tile(np.arange(sensors), periods),
        x_columns.ravel(),
        np.ones(x_columns.size),
        np.maximum(budgets, 1).astype(float),
    )
    many.upper[x_columns[1:, budgets == 0]] = 0
    solution = glpk.solve(many, deadline - time.monotonic())
    plans = [] if solution is None else [solution.values.reshape(periods, sensors) > 0]
    if solution is not None and solution.status == "optimal":
        return plans[0], "optimal"
    plans.append(_greedy_plan(reduced, periods, budgets))
    return min(plans, key=lambda plan: sum(map(program.objective, plan))), "feasible"


def _greedy_plan(program: ReducedProgram, periods: int, budgets: Ints) -> Flags:
    plan = np.zeros((periods, len(budgets)), bool)
    prohibitive = program.level * program.penalty.sum() + 1
    for period in range(periods):
        spent = (plan.sum(axis=0) >= budgets) & (period > 0)
        cost = program.cost + prohibitive * spent
        priced = ReducedProgram(program.covers, cost, program.penalty, program.level)
        plan[period] = local_search(priced, np.zeros(len(budgets))) > 0
    return plan
