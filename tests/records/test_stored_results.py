"""What the first release's model wrote under ordinary ini settings. None of this needs OMNeT++."""

import csv
import json
import os
import re
import shutil
from dataclasses import replace

import pytest

import peco_bridge
from peco_bridge.records.tables import write_tables
from peco_bridge.reports.report import write_report
from peco_bridge.reports.summary import estimate, paired_difference, summarise
from support import DATA
from support.command_here import cli_here
from support.commands import succeeded

RESULTS = DATA / "format-1" / "omnetpp"  # each folder is a config of its omnetpp.ini


def load(name):
    return peco_bridge.load(RESULTS / name)


def essence(record):
    return record.scenario, [(p.active, round(p.coverage_pct, 9)) for p in record.periods]


@pytest.fixture(scope="module")
def whole():
    return load("Whole")[0]


@pytest.fixture(scope="module")
def stopped():
    return load("TimeLimit")[0]


def test_a_run_stopped_within_a_period_is_not_a_dead_network(whole, stopped, tmp_path):
    assert (whole.ended_by, stopped.ended_by) == ("death", "other")
    assert stopped.periods == whole.periods[:2]
    assert stopped.lifetime(50) == 2 < whole.lifetime(50)
    assert stopped.is_cut_short(50)
    assert not whole.is_cut_short(50)
    stopped.save(tmp_path / "run.json")
    assert json.loads(stopped.to_json())["lifetime_cut_short"]["50"]
    assert peco_bridge.load(tmp_path) == [stopped]


def test_nodes_that_failed_with_energy_left_do_not_make_a_run_cut_short():
    (run,) = load("Failures")
    assert any(node.residual_energy_j > run.scenario.threshold_j for node in run.nodes)
    assert run.ended_by == "death"


def test_a_run_stopped_while_all_nodes_are_down_is_cut_short():
    (run,) = load("AllDown")
    assert max(node.last_alive_period for node in run.nodes) <= len(run.periods)
    assert run.stopped


def test_a_recorded_reason_is_kept(tmp_path):
    shutil.copytree(RESULTS / "TimeLimit", tmp_path, dirs_exist_ok=True)
    sca = next(tmp_path.glob("*.sca"))
    text = sca.read_text()
    reasons = ["death", "periods", "sim-time-limit", "wall-clock-limit", "signal", "other"]
    for number, reason in enumerate(reasons):
        sca.write_text(f"{text}scalar PecoNetwork.observer endReason {number}\n")
        assert peco_bridge.load(sca)[0].ended_by == reason


@pytest.mark.filterwarnings("ignore:subregions of")
@pytest.mark.parametrize("name", ["Appended", "Sqlite"])
def test_several_runs_in_one_file_are_read_apart(name, run):
    records = load(name)
    assert [record.scenario.seed for record in records] == [0, 1]
    for record in records:
        assert essence(record) == essence(run(**vars(record.scenario)))


def test_other_file_names_and_columns_are_read(whole):
    assert essence(load("Renamed")[0]) == essence(whole)


def test_a_parameter_keeps_its_digits_in_any_unit():
    (run,) = load("Units")
    assert run.field_bounds_m == (690000.25, 5334000.5, 690008.25, 5334004.5)
    assert (run.scenario.period_s, run.scenario.threshold_j) == (1800, 12.3456789)


@pytest.mark.parametrize(
    ("name", "setting"),
    [
        ("WarmUp", "warmup-period = 2h"),
        ("NoVectors", "**.vector-recording = false"),
        ("NoScalars", "**.scalar-recording = false"),
        ("NoParameters", "**.param-recording = false"),
        ("NoAlpha", "*.alpha.param-recording = false"),
        ("NoStatistics", "**.statistic-recording = false"),
        ("Modes", "**.coverage.result-recording-modes = -vector"),
        ("Intervals", "**.coverage:vector.vector-recording-intervals = 3600.."),
        ("OneVectorFile", "output-vector-file = "),
    ],
)
def test_a_setting_that_left_results_out_is_named(name, setting):
    with pytest.raises(peco_bridge.InputError, match=re.escape(setting)) as refusal:
        load(name)
    assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        ("config num-rngs 16", "config warmup-period 10s", "warmup-period = 10s"),
        ("config num-rngs 16", "config output-vector-precision 3", "are rounded"),
        ("Y 5334", "Y 0m+5334", "six digits"),
    ],
)
def test_a_setting_that_spoils_part_of_a_readable_run_is_warned_of(tmp_path, old, new, doubt):
    sca = next(shutil.copytree(RESULTS / "Units", tmp_path / "copy").glob("*.sca"))
    sca.write_text(sca.read_text().replace(old, new))
    with pytest.warns(UserWarning, match=doubt):
        peco_bridge.load(sca)


def test_another_runs_vectors_are_not_taken(tmp_path):
    shutil.copy(next(RESULTS.glob("TimeLimit/*.sca")), tmp_path / "a.sca")
    shutil.copy(next(RESULTS.glob("Whole/*.vec")), tmp_path / "a.vec")
    with pytest.raises(peco_bridge.InputError, match=r"no \.vec file of the same run"):
        peco_bridge.load(tmp_path)


def test_a_run_appended_again_replaces_its_first_try(whole, tmp_path):
    text = next(RESULTS.glob("Whole/*.sca")).read_text()
    (tmp_path / "a.sca").write_text(text.replace("\nrun ", "\nrun earlier-") + text)
    shutil.copy(next(RESULTS.glob("Whole/*.vec")), tmp_path)
    with pytest.warns(UserWarning, match="earlier-.* is left out"):
        assert peco_bridge.load(tmp_path) == [whole]


def test_the_tables_say_what_was_cut_short(whole, stopped, tmp_path):
    write_tables(tmp_path, [("a", whole), ("b", stopped)], [])
    runs, periods = (
        list(csv.DictReader((tmp_path / name).read_text().splitlines()))
        for name in ("runs.csv", "periods.csv")
    )
    marks = [(row["ended_by"], row["lifetime_50_cut_short"]) for row in runs]
    assert marks == [("death", "0"), ("other", "1")]
    assert {(row["run"], row["run_cut_short"]) for row in periods} == {("a", "0"), ("b", "1")}


def test_means_and_differences_say_which_way_they_may_be_wrong(whole, stopped):
    full, cut, nodes = [summarise(whole)], [summarise(stopped)], len(whole.nodes)
    metrics = ("lifetime_50", "share_50", "energy_50", "coverage", "bound_50")
    assert [estimate(full + cut, m, nodes).caveat for m in metrics] == ["≥", "≥", "?", "?", ""]
    pairs = [(full, full), (cut, full), (full, cut), (cut, cut)]
    caveats = [paired_difference(a, b, "lifetime_50", nodes).caveat for a, b in pairs]
    assert caveats == ["", "≥", "≤", "?"]


@pytest.mark.parametrize("name", ["coverage", "active", "energy", "lifetime", "thresholds"])
def test_each_figure_says_so(whole, stopped, name):
    assert "cut short" in peco_bridge.plot(stopped, name).get_supxlabel()
    assert not peco_bridge.plot(whole, name).get_supxlabel()


@pytest.mark.parametrize("name", ["coverage", "active"])
def test_percentages_stay_within_0_and_100(name):
    (axes,) = peco_bridge.plot(load("Appended"), name).axes
    band = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == axes.get_ylim() == (0, 100)


def test_the_page_marks_them(stopped, tmp_path):
    other = replace(stopped, scenario=replace(stopped.scenario, protocol="gaf"))
    for name, record in (("a", stopped), ("b", other)):
        (tmp_path / name).mkdir()
        record.save(tmp_path / name / "run.json")
    with pytest.warns(UserWarning, match="cut short: 2 of 2 runs"):
        page = write_report(tmp_path, tmp_path / "report")[0].read_text()
    assert "<td>≥ 2.0</td>" in page
    assert "<td>cut short</td>" in page


@pytest.mark.slow
def test_a_folders_name_need_not_be_utf_8(tmp_path):
    folder = tmp_path / os.fsdecode(b"r\xe9seau")
    folder.mkdir()
    for name in ("a", "b"):
        (folder / f"{name}.csv").write_text("id,x,y\na,1,1\nb,9,7\n")
    plan = 'networks = 1\n[scenario]\nprotocol = "gaf"\n[sweep]\ndeployment = ["a.csv", "b.csv"]'
    (folder / "plan.toml").write_text(plan)
    succeeded(
        cli_here("campaign", folder / "plan.toml", "--peer=mock", "--jobs=1", "--out", folder)
    )
    succeeded(cli_here("report", folder))
    assert "seau/a.csv" in (folder / "report" / "index.html").read_text()
