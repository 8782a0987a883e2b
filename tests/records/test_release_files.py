"""What release 0.2 wrote opens whole, and this release computes the same again."""

import json
import shutil
from dataclasses import replace

import pytest

import peco_bridge
from support import DATA
from support.commands import cli, cli_json, succeeded

STORED = DATA / "release-0.2"
CONTEST = ["campaign", "contest", "--peer=mock", "--nodes=10", "--field=12x6", "--subregions=2x1"]
CONTEST += ["--min-energy=60", "--max-energy=120"]


def test_a_run_with_a_sink(run, tmp_path):
    document = json.loads((STORED / "run.json").read_text())
    (record,) = peco_bridge.load(STORED / "run.json")
    assert json.loads(record.to_json()) == document
    assert record.periods[0].delivered
    assert replace(run(**document["scenario"]), package_version="0.2.0") == record
    succeeded(cli("report", STORED / "run.json", "--out", tmp_path))
    assert "Delivered coverage" in (tmp_path / "index.html").read_text()


@pytest.mark.filterwarnings("ignore:.*ignored by")
def test_a_plan_gives_its_nodes_and_scenario_and_these_give_the_plan(tmp_path):
    document = json.loads((STORED / "plan.json").read_text())
    assert json.loads(peco_bridge.plan(**document["scenario"], effort=0.1).to_json()) == document
    from_file = document["scenario"] | {"deployment": STORED / "plan.json"}
    peco_bridge.plan(**from_file, effort=0.1).save(tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text() == (STORED / "plan.csv").read_text()


def test_a_contest_reports_resumes_and_grows(tmp_path):
    def contents(folder):
        names = ["runs.csv", "periods.csv", *(f"plans/{p.name}" for p in folder.glob("plans/*"))]
        return {name: (folder / name).read_text() for name in names}

    out = shutil.copytree(STORED / "contest", tmp_path / "contest")
    succeeded(cli("report", out))
    assert (out / "report" / "contest.csv").read_text() == (STORED / "standings.csv").read_text()
    lost = sorted(out.glob("runs/*_sink-50_*"))
    for path in [*lost, *out.glob("plans/*"), out / "runs.csv"]:
        path.unlink()
    assert cli_json(*CONTEST, "--networks=1", "--out", out)["ran"] == len(lost) == 12
    assert contents(out) == contents(STORED / "contest")
    before = len(peco_bridge.load(out))
    assert cli_json(*CONTEST, "--networks=2", "--shard=1/20", "--out", out)["finished"] > before
    assert json.loads((out / "contest.json").read_text())["networks"] == 2
