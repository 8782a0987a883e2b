"""The first 14 periods of 25 networks of 200 nodes, against figures from elsewhere."""

from statistics import fmean

import pytest

from peco_bridge.scenario.record import ACCOUNTS
from support import ROOT
from support.commands import cli_json

DEPLOYMENTS = ROOT.parent / "shared" / "data" / "deployments"


@pytest.mark.parametrize(
    ("protocol", "coverage_pct", "active_pct", "active_tolerance"),
    [
        ("peco", 95.3, 17.3, 1.5),  # an independent implementation; the rest are the paper's
        ("dilco", 99.02, 17.92, 1.5),
        ("gaf", 99.91, 34.96, 2),
        ("desk", 99.99, 30.36, 5),
    ],
)
def test_coverage_and_active_ratio(run, protocol, coverage_pct, active_pct, active_tolerance):
    records = [run(protocol=protocol, seed=seed, periods=14) for seed in range(25)]
    assert fmean(r.early_mean("coverage_pct") for r in records) == pytest.approx(
        coverage_pct, abs=1.5
    )
    active = fmean(r.early_mean("active_pct") for r in records)
    assert active == pytest.approx(active_pct, abs=active_tolerance)


@pytest.mark.skipif(not DEPLOYMENTS.is_dir(), reason="the real deployments are not distributed")
@pytest.mark.parametrize(
    ("name", "nodes"),
    [("intel-lab.txt", 54), ("iotlab-grenoble.csv", 250), ("iotlab-strasbourg.csv", 240)],
)
def test_real_deployments(name, nodes):
    record = cli_json("run", "--deployment", DEPLOYMENTS / name, "--periods=3", "--peer=mock")
    assert len(record["nodes"]) == nodes
    for period in record["periods"]:
        assert period["coverage_pct"] > 80
        assert period["active_pct"] < 80
        assert tuple(period["energy_j"]) == ACCOUNTS
