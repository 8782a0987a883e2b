"""Run a scheduler so that its answer is checked, and does not depend on the sensors' order."""

import operator
from dataclasses import replace

import numpy as np

from peco_bridge.errors import PecoError
from peco_bridge.schedulers.own_parameters import checked_params
from peco_bridge.schedulers.problem import Problem, Schedule, Scheduler


def decide(scheduler: Scheduler, problem: Problem) -> Schedule:
    problem.validate()
    x, y = problem.positions.T
    order = np.lexsort((~problem.alive, -problem.energy_j, problem.ranges_m, y, x))
    ordered = problem.reordered(order)
    params = checked_params(scheduler, problem.params, "the scheduler") if problem.params else {}
    schedule = scheduler(ordered, **params)
    if not isinstance(schedule, Schedule):
        raise PecoError(f"the scheduler returned a {type(schedule).__name__}, not a Schedule")
    horizon = problem.settings.horizon
    if len(schedule.later) not in (0, horizon - 1):
        periods = len(schedule.later) + 1
        raise PecoError(f"the scheduler scheduled {periods} periods, and the horizon is {horizon}")

    living = ordered.alive.nonzero()[0]
    original = dict(zip(living.tolist(), order[living].tolist(), strict=True))

    def restored(active: list[int]) -> list[int]:
        try:
            return sorted({original[operator.index(k)] for k in active})
        except (KeyError, TypeError) as error:
            cause = f"not the index of a living sensor ({error})"
            raise PecoError(f"the scheduler woke something that is {cause}") from None

    later = [restored(active) for active in schedule.later]
    prices = schedule.log_prices
    prices = [prices[k] for k in order.argsort().tolist()] if prices else []
    return replace(schedule, active=restored(schedule.active), later=later, log_prices=prices)
