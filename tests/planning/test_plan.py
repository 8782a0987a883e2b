"""`plan`, the function and the command. The checker sees every plan."""

import csv
import json
import signal
import sys

import numpy as np
import pytest
from click.testing import CliRunner

import peco_bridge
from peco_bridge.cli.main import commands
from peco_bridge.records.bound import lifetime_bounds
from peco_bridge.scenario.deployment import energy_of
from peco_bridge.scenario.loading import make_scenario
from support import ROOT
from support.commands import execute, started, succeeded
from support.plan_checker import check_plan, grid, miss_rate, unpacked, within

DEPLOYMENTS = ROOT.parent / "shared" / "data" / "deployments"
SMALL = {"nodes": 60, "field": "25x15", "effort": 0.02}


def checked(**parameters):
    plan = peco_bridge.plan(**parameters)
    document, d = json.loads(plan.to_json()), plan.deployment
    check_plan(document, grid(d.field.corners, d.grid_step_m))
    return plan, document


def invoke(*arguments):
    return CliRunner().invoke(commands, ["plan", *map(str, arguments)], catch_exceptions=False)


def test_the_papers_network_comes_near_the_bound_also_on_a_finer_grid():
    plan, document = checked(seed=30, effort=0.1)
    d = plan.deployment
    any_protocol = lifetime_bounds(d, d.ground)[95]
    assert 0.9 * any_protocol <= plan.lifetime < plan.bound <= any_protocol
    positions, ranges_m, periods = unpacked(document)
    covers = within(grid(d.field.corners, 0.25), positions, ranges_m)
    assert np.mean([covers[:, active].any(axis=1).mean() for active in periods]) > 0.955


@pytest.mark.parametrize(
    ("parameters", "measured_lifetime", "measured_bound"),
    [
        ({"sensing_spread": 2, "min_energy": 20}, 42, 45),
        ({"level": 2, "target_coverage": 80}, 67, 82),
        ({"sink": "0,0", "radio_range": 10, "target_coverage": 50}, 225, 231),
        ({"sleep_power": 1}, 54, 77),
        ({"threshold": 1}, 74, 77),
        ({"min_energy": 20_000, "max_energy": 30_000, "sink": "centre"}, 3189, 3308),
    ],
    ids=str,
)
def test_plans_pass_the_checker(parameters, measured_lifetime, measured_bound):
    plan, _ = checked(**SMALL, **parameters)
    assert 0.97 * measured_lifetime <= plan.lifetime <= plan.bound <= measured_bound


@pytest.mark.skipif(not DEPLOYMENTS.is_dir(), reason="the real deployments are not here")
@pytest.mark.parametrize(
    ("name", "measured"),
    [("intel-lab.txt", 24), ("iotlab-grenoble.csv", 610), ("iotlab-strasbourg.csv", 1596)],
)
def test_real_deployments(name, measured):
    plan, _ = checked(deployment=DEPLOYMENTS / name, target_coverage=90, effort=0.01)
    assert plan.lifetime >= 0.97 * measured


@pytest.mark.parametrize(
    ("field", "wrong", "cause"),
    [
        ("target_coverage_pct", 99.9, "too little"),
        ("radio_range_m", 2, "not joined"),
        ("sleep_mw", 1, "threshold"),
    ],
)
def test_the_checker_notices(field, wrong, cause):
    _, document = checked(**SMALL, sink="centre")
    document["scenario"][field] = wrong
    with pytest.raises(AssertionError, match=cause):
        check_plan(document, grid((0, 0, 25, 15), 1))


def test_shifts_are_the_most_that_can_be_served_last():
    s = make_scenario({"sleep_power": 0.5})
    energy_j = np.linspace(0, 700, 57)
    for start_j, shifts in zip(energy_j, energy_of(s, energy_j).planned_shifts(40), strict=True):
        payable = [n for n in range(1, 41) if start_j - (40 - n) * 1.8 - (n - 1) * 34.992 >= 36]
        assert shifts == max(payable, default=0)


def test_slack_keeps_the_target_when_nodes_fail():
    network = {"nodes": 100, "field": "30x20", "sink": "centre", "periods": 20, "effort": 0.02}
    points = grid((0, 0, 30, 20), 1)
    assert miss_rate(checked(**network)[1], points, 0.02, 100) > 0.2
    assert miss_rate(checked(**network, expect_failures=0.02)[1], points, 0.02, 100) < 0.002


def test_a_seed_repeats():
    first, again = (peco_bridge.plan(**SMALL, seed=4, sink="centre") for _ in range(2))
    assert first.to_json() == again.to_json()


def test_the_time_limit_leaves_a_plan():
    plan, _ = checked(effort=1000, time_limit=0, sink="centre")
    assert plan.stopped == "time limit"


def test_targets_csv_and_picture(tmp_path):
    nodes, targets, out = (
        tmp_path / "nodes.csv",
        tmp_path / "targets.csv",
        tmp_path / "new/plan.csv",
    )
    nodes.write_text('id,x,y,energy\n"a,1",0,0,110\nb,6,0,75\nc,12,0,40\nfar,40,9,700\n')
    targets.write_text("id,x,y\np,3,0\nq,9,0\n")
    flags = ["--deployment", nodes, "--targets", targets]
    document = json.loads(invoke(*flags, "--out", out, "--json").stdout)
    check_plan(document, [(3, 0), (9, 0)])
    assert sorted(document["periods"]) == [["a,1", "c"], ["b"], ["b"]]
    assert document["status"] == "optimal"
    header, *rows = csv.reader(out.read_text().splitlines())
    assert header == ["id", "1", "2", "3"]
    assert [[r[0] for r in rows if r[t] == "1"] for t in (1, 2, 3)] == document["periods"]
    assert out.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    assert "optimal: it meets the bound" in invoke(*flags).stdout
    with pytest.raises(peco_bridge.InputError, match="is an input"):
        invoke(*flags, "--out", nodes)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--nodes=20"], r"95 % cannot be reached even once: all nodes together cover \d+\.\d+ %"),
        (["--sink=200,200"], "no node with energy for a period is within 10 m of the sink"),
        (["--threshold=800"], "no node has the energy"),
        (["--nodes=100", "--expect-failures=0.3"], "with the slack for failures"),
        (["--nodes=100001"], "too many sensors"),
        (["--grid-step=0.02"], "too many targets or grid points"),
        (["--min-energy=1e7", "--max-energy=1e7"], "over 100,000 periods"),
        (["--sleep-power=10"], "less than active_mw"),
        (["--out=plan.txt"], "ends in .csv"),
        (["--plot=plan.gif"], "must end in"),
    ],
)
def test_refusals(flags, cause):
    with pytest.raises(peco_bridge.InputError, match=cause):
        invoke(*flags)


def test_ctrl_c_gives_the_best_plan_so_far():
    with started(["peco-bridge", "plan", "--effort=1000", "--json"]) as process:
        assert process.stderr.readline().startswith("planning:")
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    assert process.returncode == 0, errors
    document = json.loads(output)
    check_plan(document, grid((0, 0, 50, 25), 1))
    assert document["stopped"] == "interrupt"


@pytest.mark.parametrize("has_cache", [True, False])
def test_compiling_where_the_package_takes_no_files(tmp_path, has_cache):
    # A file in the way of __pycache__ stops root too, which permissions would not.
    (tmp_path / "__pycache__").touch()
    source = "from peco_bridge.compiled import entry_kernel\n@entry_kernel\n"
    source += "def twice(x): return 2 * x\nprint(twice(4))"
    (tmp_path / "loop.py").write_text(source)
    home = tmp_path / ("home" if has_cache else "__pycache__")
    env = {"HOME": str(home), "XDG_CACHE_HOME": str(home / "cache"), "NUMBA_CACHE_DIR": ""}
    assert succeeded(execute([sys.executable, tmp_path / "loop.py"], env)) == "8\n"
    assert bool(list(tmp_path.rglob("*.nbc"))) == has_cache


def test_a_run_does_not_load_numba():
    code = (
        "import sys, peco_bridge, peco_bridge.cli.main, peco_bridge.service.handler\n"
        "peco_bridge.run(nodes=20, periods=1, peer='mock')\n"
        "print('numba' in sys.modules)"
    )
    assert succeeded(execute([sys.executable, "-c", code])) == "False\n"
