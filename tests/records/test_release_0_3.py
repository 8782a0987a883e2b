"""What release 0.3 wrote opens whole, and this release computes the same again.

That release made the files with these commands, where SITE stands for the options of that name:

    plan SITE --sink 0,0 --target-coverage 90 --max-blind 3 --effort 0.1 --out plan.json
    place SITE --add 2 --effort 0.1 --out placing.json
    run SITE --protocol ogdc --param stretch=1.1 --failure-rate 0.05 --peer mock
    campaign sweep.toml --out campaign

The two tables came from a second --out.
"""

import json
import shutil

import pytest

import peco_bridge
from support import DATA
from support.command_here import cli_here, json_here
from support.commands import succeeded
from support.plan_checker import checked_spells
from support.releases import holds_all_of
from support.sites import document_of

STORED = DATA / "release-0.3"
SITE = {"outline": "outline.wkt", "nodes": 16, "min_energy": 100, "max_energy": 200, "seed": 1}
RECORDS = ["plan.json", "placing.json", "program-run.json"]
PLACING_KEYS = ["added", "recharged", "lifetime_before", "lifetimes_after", "placement_bound"]
PLACING_KEYS += ["bound_is_loose"]

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, endpoint, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "copy"))


def stored(name, without=()):
    document = json.loads((STORED / name).read_text())
    assert document.pop("package_version") == "0.2.0"
    return {key: value for key, value in document.items() if key not in without}


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_opens_whole_and_is_drawn_without_the_file_of_its_outline(name, tmp_path):
    (tmp_path / "copy" / "outline.wkt").unlink()
    (record,) = peco_bridge.load(name)
    # `load` gives a placing's plan, for the network with its new nodes.
    assert holds_all_of(document_of(record), stored(name, without=PLACING_KEYS))
    assert peco_bridge.plot(record, "map").axes
    succeeded(cli_here("report", name, "--out", tmp_path / "report"))
    page = (tmp_path / "report" / "index.html").read_text()
    assert "The ground is the outline in outline.wkt: 162 m²" in page
    assert 'id="map"' in page


def test_a_run_keeps_the_version_that_made_it():
    (record,) = peco_bridge.load("program-run.json")
    assert (record.package_version, record.model_revision) == ("0.2.0", 3)


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "placing.json"])
def test_a_run_follows_the_plan(name, peer):
    document = stored(name.replace(".csv", ".json"))
    checked_spells(document)
    site = SITE | {"sink": "0,0", "target_coverage": 90} if name == "plan.csv" else {}
    record = peco_bridge.run(plan=name, peer=peer, **site)
    assert [period.active for period in record.periods] == [*document["periods"], []]
    assert record.lifetime_at_target == document["lifetime"]


@pytest.mark.parametrize("name", [*RECORDS, "placing.csv"])
def test_a_record_serves_as_a_deployment(name):
    record = peco_bridge.run(deployment=name, protocol="gaf", periods=1, peer="mock")
    nodes = stored(name.replace(".csv", ".json"))["nodes"]
    for ours, theirs in zip(record.nodes, nodes, strict=True):
        assert ours.id == theirs["id"]
        for key in ("x", "y", "range_m", "initial_energy_j"):
            assert getattr(ours, key) == pytest.approx(theirs[key], abs=1e-9)


def test_the_plan_comes_out_the_same(tmp_path):
    plan = peco_bridge.plan(**SITE, sink="0,0", target_coverage=90, max_blind=3, effort=0.1)
    assert holds_all_of(document_of(plan), stored("plan.json"))
    plan.save(tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text() == (STORED / "plan.csv").read_text()


def test_the_placing_comes_out_the_same(tmp_path):
    placing = peco_bridge.place(**SITE, add=2, effort=0.1)
    assert holds_all_of(document_of(placing), stored("placing.json"))
    placing.save(tmp_path / "placing.csv")
    assert (tmp_path / "placing.csv").read_text() == (STORED / "placing.csv").read_text()


def test_the_node_programs_run_comes_out_the_same_from_its_stored_scenario(run):
    document = stored("program-run.json")
    again = document_of(run(**document["scenario"]))
    assert holds_all_of(again, document)
    assert again["package_version"] == peco_bridge.__version__ != "0.2.0"


@pytest.mark.filterwarnings("ignore:.*for want of a decision")
def test_a_campaign_resumes_and_its_runs_come_out_the_same(tmp_path):
    command = ["campaign", "sweep.toml", "--jobs=1", "--out=campaign"]
    assert json_here(*command)["ran"] == 0
    paths = sorted(tmp_path.glob("copy/campaign/runs/*"))
    for path in paths:
        path.unlink()
    assert json_here(*command)["ran"] == len(paths) == 4
    for path in paths:
        assert holds_all_of(json.loads(path.read_text()), stored(f"campaign/runs/{path.name}"))
    for name in ("campaign/runs.csv", "campaign/periods.csv"):
        assert (tmp_path / "copy" / name).read_text() == (STORED / name).read_text()


def test_a_scenario_keeps_the_order_of_its_keys_which_reports_follow():
    released = list(stored("program-run.json")["scenario"])
    (record,) = peco_bridge.load("program-run.json")
    assert list(json.loads(record.to_json())["scenario"])[: len(released)] == released
