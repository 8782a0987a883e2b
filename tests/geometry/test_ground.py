"""Another ground stands in for the rectangle, with no change to those who cover it."""

from dataclasses import replace

import numpy as np
import pytest

from peco_bridge.geometry.shaped import Targets
from peco_bridge.planning.clock import Clock
from peco_bridge.records.bound import lifetime_bounds
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.scenario.planning import plan_deployment
from peco_bridge.schedulers.coop import peco_coop
from peco_bridge.schedulers.problem import Cooperation
from support.plan_checker import grid, within

NETWORK = deploy(make_scenario({"nodes": 24, "field": "24x12", "target_coverage": 90}))
WEST = grid((0, 0, 6, 12), 0.5)


def covered_pct(active):
    return 100 * within(WEST, NETWORK.positions, NETWORK.ranges_m)[:, active].any(axis=1).mean()


def test_the_metric_the_bound_and_the_planner_take_a_list_of_points():
    d, ground = NETWORK, Targets(WEST)
    for active in ([0], [1, 2, 3], list(range(9))):
        found = ground.coverage_pct(d.positions[active], d.ranges_m[active])
        assert found == pytest.approx(covered_pct(active))
    plan = plan_deployment(d, ground, 0.05, Clock())
    assert min(map(covered_pct, plan.periods)) >= 90
    bound = lifetime_bounds(d, ground)[90]
    assert plan.lifetime <= plan.bound <= bound
    far = Targets(WEST + 100)
    assert lifetime_bounds(d, far)[90] == 0


@pytest.mark.parametrize("slot_s", [0, 1], ids=["by GLPK", "by the search"])
def test_peco_coop_covers_the_ground_of_its_problem(slot_s):
    heard = Cooperation(np.zeros((0, 2)), np.zeros(0), np.zeros(0), NETWORK.field, time_s=slot_s)
    whole = replace(NETWORK.as_one_subregion(), cooperation=heard)
    active = peco_coop(replace(whole, shaped_ground=Targets(WEST))).active
    assert covered_pct(active) >= 90
    assert (
        NETWORK.positions[active, 0].max()
        < 6 + 5
        < NETWORK.positions[peco_coop(whole).active, 0].max()
    )
