"""The model as an OMNeT++ user meets it: ini files, opp_run, opp_runall and opp_scavetool."""

import csv
import re
import shutil
from pathlib import Path

import pytest

import peco_bridge
from peco_bridge.peers.omnetpp.project import INI_FILE
from support import ROOT
from support.command_here import cli_here
from support.commands import cli, execute, succeeded
from support.native import skip_unless

with (Path(__file__).parent / "fingerprints.csv").open() as table:
    FINGERPRINTS = list(csv.DictReader(table))


def test_the_model_compiles_without_a_warning(model):
    log = (model.folder / "build.log").read_text()
    assert "-Wall -Wextra" in log
    assert "warning" not in log


def test_neds_defaults_are_pythons_and_a_repetition_is_that_seed(opp_run, run, tmp_path):
    succeeded(opp_run("repeat = 4", "-r", "3"))
    (by_hand,), mock = peco_bridge.load(tmp_path), run(seed=3)
    assert by_hand.scenario == mock.scenario
    assert [p.active for p in by_hand.periods] == [p.active for p in mock.periods]
    scalars = next(tmp_path.glob("results/*.sca")).read_text()
    for x in (95, 90, 85, 80, 50):
        assert f"observer lifetime{x} {mock.lifetime(x)}\n" in scalars
    energy_j = float(re.search(r"energyPerPeriod50 (\S+)", scalars)[1])
    assert energy_j == pytest.approx(mock.energy_per_period_j(50))
    assert "ipc://" not in scalars


@pytest.mark.parametrize("row", FINGERPRINTS, ids=lambda row: row["settings"])
def test_a_seed_repeats_exactly(opp_run, row):
    lines = [f"*.{setting}" for setting in row["settings"].replace("'", '"').split()]
    lines += ["*.numNodes = 60", "*.maxPeriods = 3", f"fingerprint = {row['fingerprint']}"]
    done = opp_run("\n".join(lines))
    assert "Fingerprint successfully verified" in done.stdout, done.stdout + done.stderr


@pytest.mark.parametrize(
    "assignment",
    [
        "*.numNodes = 0",
        "*.sensingRange = -1m",
        "*.loss = 1.5",
        "*.loss = 0.1",
        "*.beta = -1",
        "*.deadline = 3000s",
        "*.minEnergy = 900J",
        '*.channelType = "wifi"',
        '*.deploymentFile = "nowhere.csv"',
        "*.failures = [{node: 900, period: 1}]",
        "*.zones = [{alpha: 1}]",
        "*.node[3].x = 51m",
        "*.sinkX = 3m",
        "*.sinkX = 300m\n*.hasSink = true",
        "*.shadowing = 4dB",
    ],
)
def test_an_impossible_parameter_stops_the_run_at_start_up_by_name(opp_run, assignment):
    done = opp_run(assignment)
    assert done.returncode != 0
    assert f"'{assignment.split()[0].rpartition('.')[2]}'" in done.stderr
    assert "during network initialization" in done.stderr


def test_a_short_radio_range_is_warned_of(opp_run):
    assert "radioRange is below" in opp_run("*.radioRange = 9m\n*.maxPeriods = 1").stderr
    assert "radioRange" not in opp_run("*.maxPeriods = 1").stderr


@pytest.mark.parametrize("config", ["Paper", "Lossy", "Failures", "Coop", "Sink"])
def test_launch_runs_each_named_config(model, tmp_path, config):
    options = [f"--result-dir={tmp_path}", "--*.maxPeriods=1", model.folder / INI_FILE]
    succeeded(
        cli_here("launch", "--", "opp_run", "-u", "Cmdenv", "-c", config, "-r", "1", *options)
    )
    assert peco_bridge.load(tmp_path)[0].periods[0].coverage_pct > 95


def test_opp_runall_shares_one_service_and_opp_scavetool_exports(omnetpp, model, tmp_path):
    # A cache folder with a space in its name: opp_runall does not quote what it passes on.
    (tmp_path / "my cache").symlink_to(model.folder.parents[1])
    env = {"XDG_CACHE_HOME": str(tmp_path / "my cache")}
    ini = (model.folder / INI_FILE).read_text()
    (tmp_path / "omnetpp.ini").write_text(f"{ini}\n[Config Ten]\nrepeat = 10\n*.maxPeriods = 3\n")
    command = ["opp_runall", "-j2", "opp_run", "-u", "Cmdenv", "-c", "Ten"]
    succeeded(cli("launch", "--", *command, cwd=tmp_path, env=env))
    export = ["opp_scavetool", "export", "-F", "CSV-R", "-o", "all.csv"]
    succeeded(
        execute([*export, *tmp_path.glob("results/*.sca")], omnetpp.environment(), cwd=tmp_path)
    )
    with (tmp_path / "all.csv").open() as file:
        means = [
            r["value"]
            for r in csv.DictReader(file)
            if (r["type"], r["name"]) == ("scalar", "coverage:mean")
        ]
    assert len(set(means)) > 5
    assert len(means) == 10
    succeeded(cli_here("report", tmp_path / "results"))
    assert "10 runs, peer omnetpp" in (tmp_path / "results/report/index.html").read_text()


def test_results_open_whatever_the_encoding_of_the_ini_files_description(opp_run, tmp_path):
    succeeded(opp_run('description = "reseau"\n*.maxPeriods = 2'))
    (expected,) = peco_bridge.load(tmp_path)
    scalars = next(tmp_path.glob("results/*.sca"))
    assert b"reseau" in scalars.read_bytes()
    scalars.write_bytes(scalars.read_bytes().replace(b"reseau", "réseau".encode("cp1252")))
    assert peco_bridge.load(tmp_path)[0].to_json() == expected.to_json()


def test_results_cut_off_by_a_full_disk_are_refused(opp_run, tmp_path):
    succeeded(opp_run("*.maxPeriods = 5"))
    vectors = next(tmp_path.glob("results/*.vec"))
    vectors.write_text("".join(vectors.read_text().splitlines(keepends=True)[:-8]))
    with pytest.raises(peco_bridge.InputError, match="damaged"):
        peco_bridge.load(tmp_path)


def test_short_runs_are_clean_under_valgrind(opp_run):
    skip_unless(shutil.which("valgrind"), "valgrind")
    lines = """
*.protocol = ${protocol="peco", "gaf", "desk", "peco-coop", "peco-plan"}
*.hasSink = true
*.targetCoverage = 70
*.channelType = ${channel="ideal", "csma"}
*.loss = ${loss=0, 0.2 ! channel}
*.numNodes = 25
*.fieldMaxX = 20m
*.fieldMaxY = 10m
*.subregionColumns = 2
*.subregionRows = 1
*.minEnergy = 36J
*.maxEnergy = 80J
*.failureRate = 0.1
*.failures = [{node: 1, period: 1, when: 0.001}, {node: 2, period: 1, when: 3}]
*.bridge.timeout = 120s"""
    leaks = ["--leak-check=full", "--errors-for-leak-kinds=definite"]
    done = opp_run(lines, before=["valgrind", "--error-exitcode=9", "--trace-children=yes", *leaks])
    assert succeeded(done).count("Calling finish()") == 10
    assert "undisposed object" not in done.stdout


def test_the_example_model_builds_and_gets_a_schedule(omnetpp, tmp_path):
    folder = shutil.copytree(ROOT / "examples" / "own_model", tmp_path / "own")
    output = succeeded(execute(["bash", "run.sh"], omnetpp.environment(), cwd=folder))
    expected = peco_bridge.schedule([(20 + 2 * k, 10 + k % 2) for k in range(6)]).active
    assert re.findall(r"sensor (\d) stays active", output) == list(map(str, expected))
