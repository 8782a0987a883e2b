import csv
import itertools
import json
import os
import shutil
import signal
from contextlib import ExitStack, closing

import pytest

import peco_bridge
from peco_bridge.campaigns.executors import Job, run_on_dask
from peco_bridge.campaigns.sweep import read_sweep
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from support import DATA, ROOT, TABLE_1, faulty
from support.command_here import cli_here, json_here
from support.commands import (
    Family,
    assert_refused,
    cli,
    eventually,
    execute,
    started,
    succeeded,
)

SWEEP = """
peer = "mock"
networks = 6
[scenario]
deployment = "nodes.csv"
[sweep]
protocol = ["peco", "gaf", "spacing:schedule"]
"alpha,beta" = [[0.6, 0.4], [0.9, 0.1]]
"""


def write_sweep(folder, text=SWEEP):
    shutil.copy(TABLE_1, folder / "nodes.csv")
    (folder / "plan.toml").write_text(text)
    return folder / "plan.toml"


def tables(folder):
    return [(folder / name).read_text() for name in ("runs.csv", "periods.csv")]


def records(folder):
    return sorted(folder.glob("runs/*.json"))


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    succeeded(cli("campaign", write_sweep(folder), "--out", folder / "out", "--jobs=2"))
    return folder / "out"


def test_the_papers_sweep_is_500_runs_and_a_flag_narrows_it():
    runs = read_sweep("paper", {}, None, None).runs.values()
    assert len({(s.protocol, s.nodes, s.seed) for s in runs}) == 4 * 5 * 25
    assert {s.nodes for s in read_sweep("paper", {"nodes": "200"}, 2, None).runs.values()} == {200}


def test_the_tables_say_what_the_records_say(unbroken):
    runs, periods = (list(csv.DictReader(text.splitlines())) for text in tables(unbroken))
    loaded = peco_bridge.load(unbroken)
    assert len(runs) == 36
    assert len(periods) == sum(len(record.periods) for record in loaded)
    for row, record in zip(runs, loaded, strict=True):
        assert (row["protocol"], float(row["beta"])) == (
            record.scenario.protocol,
            record.scenario.beta,
        )
        assert int(row["lifetime_50"]) == record.lifetime(50)


@pytest.mark.slow
def test_killed_halfway_and_resumed_it_gives_the_same_tables(unbroken, tmp_path):
    family, out = Family(), tmp_path / "my results"
    command = ["campaign", write_sweep(tmp_path), "--out", out]
    with started(["peco-bridge", *command, "--jobs=1"], family.env) as process:
        eventually(lambda: len(records(out)) >= 5)
        process.kill()
        eventually(lambda: not family.members(), 15)
    kept = {path: path.stat().st_mtime_ns for path in records(out)}
    assert json_here(*command, "--jobs=1")["ran"] == 36 - len(kept) > 0
    assert tables(out) == tables(unbroken)
    assert kept == {path: path.stat().st_mtime_ns for path in kept}


def test_shards_together_give_the_same_tables(unbroken, tmp_path):
    command = ["campaign", write_sweep(tmp_path), "--out", tmp_path / "out", "--jobs=1"]
    assert [json_here(*command, f"--shard={i}/3")["ran"] for i in (3, 1, 2)] == [12, 12, 12]
    assert tables(tmp_path / "out") == tables(unbroken)


def test_the_slurm_example_runs_its_shard(tmp_path):
    env = {"SLURM_CPUS_PER_TASK": "1", "SLURM_ARRAY_TASK_ID": "2", "SLURM_ARRAY_TASK_COUNT": "10"}
    succeeded(
        execute(
            [
                ROOT / "examples/slurm_array.sh",
                tmp_path,
                "--networks=1",
                "--periods=1",
                "--peer=mock",
            ],
            env,
        )
    )
    assert len(records(tmp_path)) == 2


@pytest.mark.parametrize(
    ("ids", "shards"),
    [
        ([3, 7], ["1/2", "2/2"]),
        ([5], ["1/1"]),
        (range(10), [f"{i}/10" for i in range(1, 11)]),
        (range(0, 21, 5), [f"{i}/5" for i in range(1, 6)]),
        ([1, 2, 7], ["1/3", "1/1", "3/3"]),
        ([3, 7, 8], ["1/1"] * 3),
    ],
)
def test_any_slurm_array_covers_the_whole_campaign(tmp_path, ids, shards):
    (tmp_path / "peco-bridge").write_text('#!/bin/bash\necho "${@: -1}"')
    (tmp_path / "peco-bridge").chmod(0o755)

    def shard_of(task):
        values = {"ID": task, "MIN": min(ids), "MAX": max(ids), "COUNT": len(ids)}
        env = {f"SLURM_ARRAY_TASK_{name}": str(value) for name, value in values.items()}
        env["PATH"] = f"{tmp_path}:{os.environ['PATH']}"
        return succeeded(execute([ROOT / "examples/slurm_array.sh", "out"], env)).strip()

    assert list(map(shard_of, ids)) == shards


def test_dask_is_given_only_a_window_of_the_runs():
    distributed = pytest.importorskip("distributed")
    deployment = deploy(make_scenario({"protocol": "gaf", "nodes": 2, "periods": 1}))
    jobs = (Job(str(k), deployment, "mock") for k in range(5000))
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as c,
        closing(run_on_dask(jobs, c.scheduler_address)) as results,
    ):
        finished = dict(itertools.islice(results, 50))
    assert [len(record.periods) for record in finished.values()] == [1] * 50
    assert len(list(jobs)) > 4900


@pytest.mark.slow
def test_dask_gives_the_same_tables_without_a_shared_disk(unbroken, tmp_path):
    pytest.importorskip("distributed")
    write_sweep(tmp_path)
    elsewhere = tmp_path / "elsewhere"  # where the relative paths below lead nowhere
    elsewhere.mkdir()
    quiet = {"cwd": elsewhere, "stdout": None, "stderr": None}
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    local += [f"--scheduler-file={tmp_path}/dask.json"]
    with ExitStack() as stack:
        stack.enter_context(started(["dask", "scheduler", "--port=0", *local], **quiet))
        for _ in range(2):
            stack.enter_context(
                started(["dask", "worker", "--nthreads=1", "--no-nanny", *local], **quiet)
            )
        eventually(
            lambda: (tmp_path / "dask.json").exists() and (tmp_path / "dask.json").read_text()
        )
        address = json.loads((tmp_path / "dask.json").read_text())["address"]
        succeeded(cli_here("campaign", "plan.toml", "--out=out", f"--dask={address}", cwd=tmp_path))
    assert tables(tmp_path / "out") == tables(unbroken)


def test_other_settings_are_not_mixed_in(unbroken, tmp_path):
    out = shutil.copytree(unbroken, tmp_path / "out")
    command = ["campaign", write_sweep(tmp_path), "--out", out]
    assert json_here(*command)["ran"] == 0
    assert_refused(cli_here(*command, "--threshold=30"), "threshold_j 36.0 there, 30.0 here")
    assert_refused(cli_here(*command, "--networks=7"), "36 runs there, 42 here")
    shutil.copy(records(out)[0], records(out)[1])
    assert_refused(cli_here(*command), records(out)[1].name, "other settings")
    (tmp_path / "nodes.csv").write_text("x,y\n1,1\n")
    assert_refused(cli_here(*command), "the deployment file differs")
    (out / "campaign.json").unlink()
    assert_refused(cli_here(*command), "holds other results")


def test_a_format_1_campaign_resumes_and_loads(tmp_path):
    out = shutil.copytree(DATA / "format-1" / "campaign", tmp_path / "out")
    assert json_here("campaign", DATA / "format-1" / "plan.toml", "--out", out)["ran"] == 0
    assert len(peco_bridge.load(out)) == 2


def test_a_failed_run_is_reported_and_the_rest_go_on(tmp_path):
    sweep = write_sweep(tmp_path, "networks = 2\n[sweep]\nalpha = [13, 0.6]")
    options = [f"--protocol={faulty.NAME}", "--peer=mock", "--nodes=9", "--out", tmp_path / "out"]
    done = cli_here(
        "campaign", sweep, *options, "--jobs=1", "--json", env={"FAULTS": str(tmp_path)}
    )
    assert done.returncode == 1
    assert "2 runs failed" in done.stderr
    assert "ZeroDivisionError" in json.loads(done.stdout)["failed"]["0001-alpha=13_seed=0"]
    assert len(tables(tmp_path / "out")[0].splitlines()) == 3


@pytest.mark.slow
def test_a_killed_runner_costs_its_own_run_only(tmp_path):
    family = Family()
    (tmp_path / "dawdle").touch()
    command = [
        "peco-bridge",
        "campaign",
        "paper",
        f"--protocol={faulty.NAME}",
        "--nodes=9",
        "--json",
    ]
    command += ["--networks=3", "--jobs=1", "--peer=mock", "--out", tmp_path / "out"]
    with started(command, family.env | {"FAULTS": str(tmp_path)}) as process:
        eventually((tmp_path / "did-dawdle").exists)
        os.kill(family.members("spawn_main")[0], signal.SIGKILL)
        outcome = json.loads(process.communicate(timeout=120)[0])
    assert (outcome["finished"], list(outcome["failed"].values())) == (
        2,
        ["its process was killed"],
    )


def test_a_plugin_runs_in_a_campaign_under_either_peer(peer, tmp_path):
    options = ["--protocol=spacing:schedule", "--nodes=200", "--networks=1", "--periods=2"]
    assert (
        json_here("campaign", "paper", *options, "--peer", peer, "--out", tmp_path)["peer"] == peer
    )
    assert peco_bridge.load(tmp_path)[0].periods[1].coverage_pct > 93


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[swep]", "did you mean 'sweep'"),
        ("[sweep]\nnodes = 5", "should be a list"),
        ("[sweep]\nnodes = [5, 5]", "twice"),
        ("[sweep]\nnodes = [5, -1]", "nodes"),
        ('[sweep]\n"alpha,beta" = [[1]]', "list of 2"),
        ("[scenario]\nnodes = 5\n[sweep]\nnodes = [6]", "given twice"),
        ("networks = 0", "networks"),
        ("networks = 9999999", "too many runs"),
        ('peer = "ns3"', "unknown peer"),
    ],
)
def test_a_wrong_sweep_is_refused_before_anything_is_written(tmp_path, text, cause):
    assert_refused(
        cli_here("campaign", write_sweep(tmp_path, text), "--out", tmp_path / "out"), cause
    )
    assert not (tmp_path / "out").exists()
