"""The cheapest set that holds for one period, when each sensor has a price."""

import heapq
import math
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.planning.cheap_sets import Incidence, Trial, cheapen
from peco_bridge.planning.task import Task
from peco_bridge.solver import glpk
from peco_bridge.solver.milp import Milp

_INTEGRAL = 1e-6
_FREE = -1


def incidence_of(task: Task) -> Incidence:
    """The usable sensors' targets, merged. Those that cannot be covered are left out."""
    by_target = (task.covers.toarray() & task.usable[:, None]).T
    by_target = by_target[by_target.sum(axis=1) >= task.level]
    distinct, weights = np.unique(np.packbits(by_target, axis=1), axis=0, return_counts=True)
    merged = csr_array(np.unpackbits(distinct, axis=1, count=task.sensors))
    by_sensor = merged.T.tocsr()
    arrays = (by_sensor.indptr, by_sensor.indices, merged.indptr, merged.indices, weights)
    first_target, targets, first_sensor, sensors, weights = (a.astype(np.int64) for a in arrays)
    return Incidence(first_target, targets, first_sensor, sensors, weights, task.needed, task.level)


def cheaper_set(problem: Incidence, prices: Floats, start: Flags, drops: Ints) -> Flags:
    """A covering set near `start`, by local search. It may not be joined to the sink."""
    chosen = start.copy()
    trial = Trial(np.zeros_like(start), np.zeros_like(problem.weights), np.zeros_like(prices))
    cheapen(problem, trial, prices, np.argsort(-prices, kind="stable"), chosen, drops)
    return chosen


def covering_milp(problem: Incidence) -> Milp:
    """Σ x ≥ level · y for each target, and Σ weight · y ≥ needed. The sensors' x come first."""
    sensors, targets = len(problem.first_target) - 1, len(problem.weights)
    target = np.arange(targets)
    row = np.repeat(target, np.diff(problem.first_sensor))
    column, value = problem.sensors, np.ones(len(row))
    columns, row_lower = sensors, np.full(targets, float(problem.level))
    if problem.needed < problem.weights.sum():  # otherwise every y is 1
        row = np.concatenate([row, target, np.full(targets, targets)])
        column = np.concatenate([column, sensors + target, sensors + target])
        value = np.concatenate([value, np.full(targets, -problem.level), problem.weights])
        columns, row_lower = sensors + targets, np.append(np.zeros(targets), problem.needed)
    variables = (np.zeros(columns), np.ones(columns), np.zeros(columns, bool))
    return Milp(*variables, row_lower, np.full(len(row_lower), np.inf), row, column, value)


def least_price(
    relaxation: glpk.Relaxation,
    prices: Floats,
    usable: Flags,
    enough: float,
    holds: Callable[[Flags], bool],
    may_go_on: Callable[[], bool],
) -> tuple[float, Flags | None]:
    """A price that no set undercuts, and a set cheaper than `enough` if one was met.

    This is branch and bound, cheapest branch first. GLPK's own can be stopped only by the clock,
    and knows nothing of the sink.
    """
    relaxation.set_costs(prices)
    branches = [(0.0, 0, np.where(usable, _FREE, 0).astype(np.int8))]
    made = 0
    while branches and may_go_on():
        floor, _, fixed = heapq.heappop(branches)
        relaxation.set_bounds((fixed == 1).astype(float), (fixed != 0).astype(float))
        price = relaxation.minimum(dual=True)
        if price >= enough:
            continue
        values = relaxation.values(len(prices))
        fractionality = np.minimum(values, 1 - values)
        if fractionality.max() > _INTEGRAL:
            sensor = int(np.argmax(fractionality * (prices + _INTEGRAL)))
        elif holds(values > 0.5):
            return floor, values > 0.5
        elif (fixed == _FREE).any():  # the MILP overlooks links, failures and part-met levels
            sensor = int(np.argmax((fixed == _FREE) * (prices + 1)))
        else:
            continue
        for value in (0, 1):
            branch = fixed.copy()
            branch[sensor] = value
            made += 1
            heapq.heappush(branches, (price, -made, branch))
    return min(enough, branches[0][0] if branches else math.inf), None
