"""PEAS, OGDC, CCP and Tian's protocol."""

import itertools
import math
from statistics import fmean
from types import SimpleNamespace

import numpy as np
import pytest

from peco_bridge.geometry.field import Rectangle
from peco_bridge.programs.discs import Crossings
from support.in_process import run_in_process
from support.plan_checker import grid, within
from support.sites import assert_same_run

RIVALS = ["peas", "ogdc", "ccp", "tian"]
SQUARE = {"field": "50x50", "sensing_range": 10, "periods": 1}


@pytest.mark.parametrize("protocol", RIVALS)
def test_the_peers_agree(run, model, protocol):
    values = {
        "protocol": protocol,
        "nodes": 50,
        "field": "24x12",
        "min_energy": 50,
        "max_energy": 150,
    }
    values |= {"sensing_spread": 1, "failure_rate": 0.03, "sink": "centre", "periods": 4}
    assert_same_run(run("mock", **values), run("omnetpp", **values))


@pytest.mark.parametrize(
    ("protocol", "at_100", "at_300"),
    [("ccp", 20.8, 20.0), ("tian", 49, 62), ("peas", 21.3, 26.5), ("ogdc", 20, 20)],
)
@pytest.mark.slow
def test_as_many_work_as_a_calculation_without_a_radio_gives(protocol, at_100, at_300):
    for nodes, expected in ((100, at_100), (300, at_300)):
        runs = (
            run_in_process(SQUARE | {"protocol": protocol, "nodes": nodes, "seed": s})
            for s in range(3)
        )
        assert fmean(len(r.periods[0].active) for r in runs) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("protocol", ["ccp", "tian", "ogdc"])
def test_no_coverage_is_lost(protocol):
    points = grid((0, 0, 20, 12), 0.1)
    for seed, spread in itertools.product(range(12), (0, 3)):
        values = {"protocol": protocol, "nodes": 8 + 4 * seed, "field": "20x12", "periods": 1}
        record = run_in_process(values | {"seed": seed, "sensing_spread": spread})
        d = record.deployment
        covers, active = (
            within(points, d.positions, d.ranges_m),
            list(map(int, record.periods[0].active)),
        )
        assert (covers[:, active].any(axis=1) == covers.any(axis=1)).all(), (seed, spread)
    assert len(active) < 0.7 * len(d.ids)


def test_the_crossings_say_what_sampling_does():
    rng, field, verdicts = np.random.default_rng(0), Rectangle(0, 0, 9, 7), []
    points = grid(field.corners, 0.04)
    for _ in range(120):
        here, others = rng.random(2) * (9, 7), rng.random((6, 2)) * (9, 7)
        radii = rng.uniform(0.5, 5, 6)
        crossings = Crossings(
            SimpleNamespace(position=here, range_m=2, scenario=SimpleNamespace(field=field))
        )
        for place, radius in zip(others - here, radii, strict=True):
            crossings.cover((*place, radius))
        own = points[within(points, [here], 2)[:, 0]]
        verdicts.append(crossings.is_covered)
        assert (
            within(own, others, radii - 0.06 * (not crossings.is_covered)).any(axis=1).all()
            == crossings.is_covered
        )
    assert 30 < sum(verdicts) < 100


@pytest.mark.parametrize("protocol", RIVALS)
def test_it_works_under_loss(run, model, protocol):
    values = {"protocol": protocol, "nodes": 60, "field": "25x15", "periods": 1}
    ideal, lossy = run(**values), run("omnetpp", channel="csma", loss=0.1, **values)
    assert lossy.periods[0].coverage_pct > 95
    # OGDC announces a node only once, and whoever misses that turns on too. It wakes 24 nodes in
    # place of 14. The others wake at most 1.32 times as many.
    factor = 1.75 if protocol == "ogdc" else 1.6
    assert len(lossy.periods[0].active) <= math.ceil(factor * len(ideal.periods[0].active))
    assert lossy.counters["missed_active_sleep"] == 0
