import csv
import json
import math
import re
import resource
import sys
from pathlib import Path

import click
import pytest

import peco_bridge
from peco_bridge.cli.main import commands
from support import DATA, TABLE_1, faulty
from support.command_here import cli_here, json_here
from support.commands import assert_refused, cli, cli_json, execute, succeeded

SMALL = ["run", "--nodes=20", "--periods=2", "--peer=mock"]


@pytest.fixture
def small(endpoint):
    """On the shared service, as starting one takes longer than the run."""
    return [*SMALL, f"--endpoint={endpoint}"]


def test_intervals_gives_the_papers_table():
    with (DATA / "table1-intervals.csv").open() as file:
        table = list(csv.DictReader(file))
    found = json_here("intervals", TABLE_1, "--node=0")
    assert len(found) == len(table) == 18
    for interval, row, following in zip(found, table, table[1:] + table[:1], strict=True):
        assert interval["start"] == pytest.approx(float(row["start"]), abs=1e-4)
        assert interval["end"] == pytest.approx(float(following["start"]), abs=1e-4)
        assert interval["sensors"] == row["sensors"].split()


def test_a_whole_perimeter_runs_from_0_to_two_pi(nodes_file):
    found = json_here("intervals", nodes_file([(20, 10)]), "--node=0", "--field=50x25")
    assert found == [{"start": 0, "end": math.tau, "sensors": ["0"]}]


def test_schedule_agrees_with_the_api_and_exports(tmp_path):
    flags = ["--field=50x25", "--level=2", "--alpha=1", "--export-lp", tmp_path / "p.lp"]
    rows = [line.split(",")[1:] for line in TABLE_1.read_text().split()[1:]]
    expected = peco_bridge.schedule(rows, level=2, alpha=1)
    assert json_here("schedule", TABLE_1, *flags) == {
        "active": list(map(str, expected.active)),
        "objective": expected.objective,
        "status": "optimal",
    }
    assert "Generals" in (tmp_path / "p.lp").read_text()


def test_schedule_does_not_depend_on_the_order_of_the_rows_even_for_twins(tmp_path):
    rows = ["a,20,10", "b,20,10", "c,40,10", "d,40,10"]
    found = []
    for order in (rows, rows[::-1]):
        (tmp_path / "twins.csv").write_text("\n".join(order))
        found.append(set(json_here("schedule", tmp_path / "twins.csv", "--field=50x25")["active"]))
    assert found == [{"a", "c"}] * 2


def test_a_scheduler_in_the_working_folder_is_found():
    record = cli_json(
        *SMALL, "--protocol=spacing:schedule", cwd=TABLE_1.parent, env={"PYTHONPATH": ""}
    )
    assert record["periods"][0]["active"]


def test_run_prints_the_contracts_json_and_saves_the_same(small, peer, tmp_path):
    out = tmp_path / "a folder" / "with spaces"
    record = cli_json(
        *small, f"--peer={peer}", "--seed=4", "--out", out, env={"TMPDIR": str(tmp_path)}
    )
    assert (record["format"], record["protocol"], record["peer"], record["seed"]) == (
        1,
        "peco",
        peer,
        4,
    )
    assert record["package_version"] == peco_bridge.__version__
    assert list(record["lifetime"]) == ["95", "90", "85", "80", "50"]
    assert {"id", "x", "y", "initial_energy_j", "residual_energy_j"} <= record["nodes"][0].keys()
    assert {"period", "coverage_pct", "active_pct", "alive", "active"} <= record["periods"][
        0
    ].keys()
    assert json.loads((out / "run.json").read_text()) == record
    assert_refused(cli_here(*SMALL, "--out", out), "already holds a run")


def test_paths_with_spaces_work_for_deployments_and_scratch_files(peer, tmp_path):
    folder = tmp_path / "my files"
    folder.mkdir()
    (folder / "the nodes.csv").write_text(TABLE_1.read_text())
    arguments = [*SMALL, f"--peer={peer}", "--deployment", folder / "the nodes.csv"]
    assert len(cli_json(*arguments, env={"TMPDIR": str(folder)})["nodes"]) == 10


def test_the_table_names_its_peer_and_progress_goes_to_stderr(small):
    done = cli_here(*small)
    assert "peer mock" in succeeded(done)
    assert "period 1:" in done.stderr


def test_a_plugin_is_found_by_entry_point_and_its_prints_stay_off_stdout(small, peer, tmp_path):
    info = tmp_path / "mine-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[peco_bridge.schedulers]\nmine = {faulty.NAME}\n")
    env = {"PYTHONPATH": f"{tmp_path}:{DATA.parent}", "FAULTS": str(tmp_path)}
    mine = cli_json(*SMALL, f"--peer={peer}", "--protocol=mine", env=env)
    built_in = json_here(*small, f"--peer={peer}")
    assert mine["periods"] == built_in["periods"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "--deployment=nowhere.csv"], "nowhere.csv: No such file"),
        (["run", "--scenario=nowhere.toml"], "nowhere.toml: No such file"),
        (["run", "--alpha=nan"], "alpha: should be a number"),
        (["run", "--subregions=4x0"], "subregions, item 2"),
        (["run", "--nodes=many"], "nodes"),
        (["run", "--sensing-range=-5"], "sensing_range"),
        (["run", "--protocol=dsk"], "did you mean 'desk'"),
        (["run", "--field=50"], "two numbers"),
        (["run", "--field=0x25"], "above 0"),
        (["run", "--protocol=gaf", "--nodes=20000", "--field=5x5"], "pairs of nodes"),
        (["run", "--peer=ns3"], "--peer"),
        (["run", "--nods=3"], "--nodes"),
        (["run", "--timeout=nan"], "--timeout"),
        (["run", "--peer=mock", "--channel=csma"], "ideal channel only"),
        (["run", "--loss=0.1"], "--channel csma"),
        (["run", "--nodes=999999999"], "200000"),
        (["run", "--grid-step=0.001"], "grid points"),
        (["run", "--nodes=600", "--subregions=1x1"], "use more --subregions"),
        (["run", "--peer=mock", "--endpoint=nonsense"], "nonsense"),
        (["run", "--out=/proc"], "cannot write in /proc"),
        (["run", f"--out={TABLE_1}"], "not a folder"),
        (["intervals", TABLE_1, "--node=77"], "no node with the id '77'"),
        (["intervals", TABLE_1, "--node=0", "--plot=p.doc"], ".png"),
        (["schedule", TABLE_1, "--protocol=gaf"], "no leader"),
        (["schedule", TABLE_1, "--export-lp=/proc/p.lp"], "cannot write"),
        (["schedule", DATA], "Is a directory"),
        (["campaign", "paper", "--out=x", "--shard=0/2"], "--shard"),
    ],
    ids=str,
)
def test_bad_input_gets_one_line_and_status_2(arguments, cause, tmp_path):
    assert_refused(cli_here(*arguments, cwd=tmp_path), cause)


def test_so_it_does_from_the_commands_that_own_their_process():
    assert_refused(cli("serve", "--scheduler=no:where"), "cannot load the scheduler")
    assert_refused(cli("launch", "--", "no-such-program"), "cannot run no-such-program")


def test_a_short_radio_range_is_warned_of(small):
    assert "warning: the radio range is below" in cli_here(*small, "--radio-range=9").stderr


def test_when_the_disk_is_full_the_result_is_still_printed_and_no_torn_file_is_left(
    small, tmp_path
):
    def small_files_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    env = {"PYTHONDONTWRITEBYTECODE": "1"}
    done = cli(*small, "--json", "--out", tmp_path, preexec_fn=small_files_only, env=env)
    assert done.returncode == 1
    assert f"cannot write {tmp_path}/run.json" in done.stderr
    assert len(json.loads(done.stdout)["periods"]) == 2
    assert list(tmp_path.iterdir()) == []


def test_a_full_stdout_is_named(small):
    with Path("/dev/full").open("w") as full:
        done = cli(*small, "--json", stdout=full)
    assert done.returncode != 0
    assert "No space left" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("words", [["--help"], ["run", "--help-all"]], ids=" ".join)
def test_help_imports_nothing_heavy(words):
    done = execute([sys.executable, "-X", "importtime", "-m", "peco_bridge", *words])
    assert "Simulate one network's life" in succeeded(done)
    assert not re.findall(r"\b(?:numpy|zmq|pydantic|rich|swiglpk|scipy|pandas)\b", done.stderr)


@pytest.mark.parametrize("name", commands.commands)
def test_every_option_says_its_default(name):
    context = click.Context(commands.commands[name])
    for option in commands.commands[name].params:
        if isinstance(option, click.Option) and not (option.is_flag or option.required):
            text = option.help if option.hidden else option.get_help_record(context)[1]
            assert "default" in text, option.name


def test_intervals_still_takes_the_flags_of_schedule_and_says_that_it_ignores_them():
    done = cli("intervals", TABLE_1, "--node", "0", "--alpha", "2")
    assert "Start (rad)" in succeeded(done)
    assert "--alpha is ignored by intervals" in done.stderr


def test_the_summary_names_the_field_and_says_what_limits_the_result(run, capsys):
    from peco_bridge.cli.display import print_summary

    print_summary(run(periods=1, subregions="2x1", solve_limit=0, max_computation=0.5))
    summary = capsys.readouterr().out
    assert "Field 50 x 25 m, 2 x 1 subregions of 25 x 25 m, grid step 1 m" in summary
    assert "2 of 2 solves were not proven optimal" in summary
    assert "2 of 2 solves would take a mote longer than the cap of 0.5 s" in summary
    assert "cut short" in summary


def test_flags_take_any_letter_case_and_an_ignored_one_is_warned_of():
    done = cli_here(*SMALL, "--protocol=GAF", "--peer=Mock", "--channel=IDEAL", "--alpha=1")
    assert "\ngaf: 20 nodes" in succeeded(done)
    assert "warning: --alpha is ignored by gaf" in done.stderr
