"""The planner beside HiGHS and CP-SAT, on the same task. Each of those has 60 s.

PYTHONPATH=tests python tests/benchmarks/bench_peers.py [NODES...]

CP-SAT is left out unless `pip install ortools` has been run. The model has a variable for each
sensor in each period, for each set of like targets in each period, and for each period's use.
"""

import importlib.util
import math
import sys
import time

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from peco_bridge.planning.bounds import counting_bound
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.planner import solve
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.scenario.planning import task_of

LIMIT_S = 60
FIELDS = {30: "20x10", 100: "50x25", 200: "50x25"}


def merged(task):
    return np.unique(task.covers.toarray().T, axis=0, return_counts=True)


def by_highs(task, periods):
    """The active sensors of each period. Columns are every x, every y, and every use."""
    (covers, weights), each = merged(task), sparse.eye(periods)
    rows = sparse.bmat(
        [
            [sparse.kron(each, covers * 1.0), -sparse.eye(periods * len(covers)), None],
            [None, sparse.kron(each, weights[None]), -task.needed * each],
            [-sparse.kron(np.ones((1, periods)), sparse.eye(task.sensors)), None, None],
            [None, None, sparse.eye(periods - 1, periods) - sparse.eye(periods - 1, periods, 1)],
        ]
    )
    least = np.concatenate(
        [np.zeros(periods * (len(covers) + 1)), -task.shifts, [0] * (periods - 1)]
    )
    sizes = [periods * task.sensors, periods * len(covers), periods]
    found = milp(
        np.repeat([0, 0, -1], sizes),
        constraints=LinearConstraint(rows, least),
        integrality=np.repeat([1, 0, 1], sizes),
        bounds=Bounds(0, 1),
        options={"time_limit": LIMIT_S},
    )
    return [] if found.x is None else found.x[: sizes[0]].reshape(periods, -1) > 0.5


def by_cp_sat(task, periods):
    from ortools.sat.python import cp_model

    (covers, weights), model = merged(task), cp_model.CpModel()
    active = np.array([[model.new_bool_var("") for _ in task.shifts] for _ in range(periods)])
    used = [model.new_bool_var("") for _ in range(periods)]
    for period, row in enumerate(active):
        covered = [model.new_bool_var("") for _ in covers]
        for sensors, flag in zip(covers, covered, strict=True):
            model.add_bool_or([*row[sensors], ~flag])
        total = cp_model.LinearExpr.weighted_sum(covered, weights.tolist())
        model.add(total >= task.needed * used[period])
        model.add_implication(used[period], used[max(period - 1, 0)])
    for column, shifts in zip(active.T, task.shifts.tolist(), strict=True):
        model.add(sum(column) <= shifts)
    model.maximize(sum(used))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = LIMIT_S
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return []
    return np.vectorize(solver.boolean_value)(active)


def by_us(task, _):
    plan = solve(task, Clock(LIMIT_S))
    return [np.isin(np.arange(task.sensors), active) for active in plan.periods]


def compare(nodes):
    d = deploy(make_scenario({"nodes": nodes, "field": FIELDS.get(nodes, "50x25")}))
    task = task_of(d, d.ground)
    solvers = [by_us, by_highs]
    if importlib.util.find_spec("ortools"):
        solvers.append(by_cp_sat)
    for solver in solvers:
        started = time.perf_counter()
        table = solver(task, bound := counting_bound(task))
        taken_s = time.perf_counter() - started
        assert (np.sum(table, axis=0) <= task.shifts).all()
        held = sum(task.covered_by(active) >= task.needed for active in table)
        print(
            f"{nodes} nodes {solver.__name__}: {held} of {bound}, {math.ceil(taken_s)} s",
            flush=True,
        )


if __name__ == "__main__":
    for count in map(int, sys.argv[1:]) if sys.argv[1:] else FIELDS:
        compare(count)
