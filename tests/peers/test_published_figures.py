"""The first 14 periods of 25 networks of 200 nodes, against figures from elsewhere."""

from statistics import fmean

import pytest

from peco_bridge.records.run import ACCOUNTS
from support import ROOT
from support.command_here import json_here

DEPLOYMENTS = ROOT.parent / "shared" / "data" / "deployments"


@pytest.mark.parametrize(
    ("values", "coverage_pct", "active_pct"),
    [
        # An independent implementation; the rest are the paper's.
        ({"protocol": "peco"}, pytest.approx(95.3, abs=0.5), pytest.approx(17.3, abs=0.5)),
        ({"protocol": "dilco"}, pytest.approx(99.02, abs=0.3), pytest.approx(17.92, abs=0.75)),
        ({"protocol": "gaf"}, pytest.approx(99.91, abs=0.3), pytest.approx(34.96, abs=1.5)),
        (
            {"protocol": "desk", "desk_reading": "long-delay"},
            pytest.approx(99.99, abs=0.1),
            pytest.approx(30.36, abs=1),
        ),
    ],
    ids=["peco", "dilco", "gaf", "desk"],
)
def test_coverage_and_active_ratio(run, values, coverage_pct, active_pct):
    records = [run(**values, seed=seed, periods=14) for seed in range(25)]
    assert fmean(r.early_mean("coverage_pct") for r in records) == coverage_pct
    assert fmean(r.early_mean("active_pct") for r in records) == active_pct


@pytest.mark.skipif(not DEPLOYMENTS.is_dir(), reason="the real deployments are not distributed")
@pytest.mark.parametrize(
    ("name", "nodes", "coverage_pct", "active"),
    [
        ("intel-lab.txt", 54, 82.53, 21),
        ("iotlab-grenoble.csv", 250, 93.36, 7),
        ("iotlab-strasbourg.csv", 240, 88.75, 1),
    ],
)
def test_real_deployments(name, nodes, coverage_pct, active):
    record = json_here("run", "--deployment", DEPLOYMENTS / name, "--periods=3", "--peer=mock")
    assert len(record["nodes"]) == nodes
    for period in record["periods"]:
        assert period["coverage_pct"] == pytest.approx(coverage_pct, abs=0.01)
        assert len(period["active"]) == active
        assert tuple(period["energy_j"]) == ACCOUNTS
