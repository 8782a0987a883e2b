"""Other people's sites, which are not part of the project."""

import pytest

import peco_bridge
from support.plan_checker import checked_spells, inside
from support.sites import REAL_SITES, document_of

pytestmark = pytest.mark.skipif(not REAL_SITES.is_dir(), reason="the real sites are not here")


def test_cook_east_is_planned_from_its_two_files(tmp_path):
    plan = peco_bridge.plan(
        deployment=REAL_SITES / "cook-east-points.geojson",
        outline=REAL_SITES / "cook-east-boundary.geojson",
        sensing_range=50,
    )
    checked_spells(document_of(plan))
    assert plan.reachable_pct == 100
    assert plan.lifetime >= 0.88 * plan.bound
    plan.save(tmp_path / "plan.json")
    assert peco_bridge.run(plan=tmp_path / "plan.json", peer="mock").lifetime(95) == plan.lifetime


def test_no_node_is_generated_on_an_island_of_west_pond(run):
    record = run(
        outline=REAL_SITES / "west-pond.geojson", sensing_range=40, protocol="gaf", periods=1
    )
    (rings,) = record.site.outline
    assert len(rings) == 7
    assert inside([(node.x, node.y) for node in record.nodes], rings).all()
