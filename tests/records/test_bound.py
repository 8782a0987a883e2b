import math

import numpy as np
import pytest
from scipy.optimize import linprog

from peco_bridge.records.bound import lifetime_bounds, most_active_periods
from peco_bridge.reports.summary import summarise
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from support.command_here import json_here


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_is_the_linear_programs_optimum_rounded_down(seed):
    d = deploy(make_scenario({"nodes": 25, "field": "20x10", "seed": seed, "sensing_spread": 1}))
    grid = np.array([(x, y) for x in range(21) for y in range(11)])
    covers = d.ranges_m >= np.hypot(*(grid[:, None] - d.positions).T).T
    points, nodes = covers.shape
    limits = [(0, most) for most in most_active_periods(d)]
    for x, bound in lifetime_bounds(d).items():
        rows = np.block(  # the columns are y, z and T
            [
                [-1.0 * covers, np.eye(points), np.zeros((points, 1))],
                [np.zeros((points, nodes)), np.eye(points), -np.ones((points, 1))],
                [np.zeros(nodes), -np.ones(points), math.ceil(x * points / 100)],
            ]
        )
        cost = [0] * (nodes + points) + [-1]
        found = linprog(cost, rows, np.zeros(len(rows)), bounds=limits + [(0, None)] * (points + 1))
        assert bound == math.floor(-found.fun + 1e-7)


def test_one_node_over_a_small_field_meets_the_bound(run, nodes_file):
    path = nodes_file([(1, 1, 600)])
    assert json_here("bound", "--deployment", path, "--field=2x2")["bound"]["95"] == 17
    assert run(deployment=path, field="2x2", protocol="gaf").lifetime(95) == 17


@pytest.mark.parametrize(
    "values",
    [
        *({"protocol": name} for name in ("peco", "dilco", "gaf", "desk", "peco-coop")),
        {"protocol": "peco-coop", "failure_rate": 0.2, "down_periods": 1},
        {"horizon": 4},
        {"listening_power": 0, "computation_power": 0, "time_factor": 1e6},
    ],
    ids=str,
)
def test_no_node_serves_longer_and_no_run_lasts_longer_than_is_proven(run, values):
    record = run(nodes=30, field="20x10", min_energy=36, max_energy=300, **values)
    served = [sum(node.id in period.active for period in record.periods) for node in record.nodes]
    assert (served <= most_active_periods(record.deployment)).all()
    assert all(summarise(record).metrics[f"share_{x}"] <= 100 for x in (95, 90, 85, 80, 50))
