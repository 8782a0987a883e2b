"""What release 0.2 wrote opens whole, and this release computes the same again."""

import csv
import json
import shutil

import pytest

import peco_bridge
from peco_bridge.records.changes import changes_since
from support import DATA
from support.command_here import cli_here, json_here
from support.commands import assert_refused, succeeded
from support.releases import holds_all_of

STORED = DATA / "release-0.2"
CONTEST = ["campaign", "contest", "--peer=mock", "--nodes=10", "--field=12x6", "--subregions=2x1"]
CONTEST += ["--min-energy=60", "--max-energy=120"]


def test_a_run_with_a_sink(run, tmp_path):
    document = json.loads((STORED / "run.json").read_text())
    (record,) = peco_bridge.load(STORED / "run.json")
    assert holds_all_of(json.loads(record.to_json()), document)
    assert record.periods[0].delivered
    again = run(**document["scenario"])  # peco-coop has changed since, and its network has not
    assert changes_since(record, again.deployment) == ["peco-coop has changed"]
    assert holds_all_of(json.loads(again.to_json())["scenario"], document["scenario"])
    assert again.lifetime(95) >= record.lifetime(95)
    succeeded(cli_here("report", STORED / "run.json", "--out", tmp_path))
    assert "Delivered coverage" in (tmp_path / "index.html").read_text()


@pytest.mark.filterwarnings("ignore:.*ignored by")
def test_a_plan_gives_its_nodes_and_scenario_and_these_give_the_plan(tmp_path):
    document = json.loads((STORED / "plan.json").read_text())
    from_file = document["scenario"] | {"deployment": STORED / "plan.json"}
    for values in (from_file, document["scenario"]):
        again = json.loads(peco_bridge.plan(**values, effort=0.1).to_json())
        assert sorted(again["periods"]) == sorted(document["periods"])  # in another order
    assert holds_all_of(again | {"periods": document["periods"]}, document)
    peco_bridge.load(STORED / "plan.json")[0].save(tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text() == (STORED / "plan.csv").read_text()


def test_a_contest_reports_resumes_and_grows(tmp_path):
    def rows(path):
        table = csv.DictReader(path.read_text().splitlines())
        kept = (row for row in table if row["protocol"] not in ("peco-plan", "peco-coop"))
        # A run that is done again goes on after its first miss, so only its periods are compared.
        kept = (row for row in kept if "period" in row or row["condition"] != "sink-50")
        return {
            f"{row['condition']} {row['entrant']} {row.get('period')}": row
            | {"run_cut_short": None}
            for row in kept
        }

    def contents(folder):
        plans = {path.name: path.read_text() for path in folder.glob("plans/*")}
        return plans | {name: rows(folder / name) for name in ("runs.csv", "periods.csv")}

    out = shutil.copytree(STORED / "contest", tmp_path / "contest")
    succeeded(cli_here("report", out))
    now, then = (
        list(csv.DictReader(path.read_text().splitlines()))
        for path in (out / "report" / "contest.csv", STORED / "standings.csv")
    )
    assert holds_all_of(now, then)
    assert_refused(cli_here(*CONTEST, "--networks=1", "--out", out), "peco-plan has changed")
    lost = {
        *out.glob("runs/*_sink-50_*"),
        *out.glob("runs/*peco-plan*"),
        *out.glob("runs/*peco-coop*"),
    }
    for path in [*lost, *out.glob("plans/*"), out / "runs.csv"]:
        path.unlink()
    assert json_here(*CONTEST, "--networks=1", "--out", out)["ran"] > len(lost)  # with new rivals
    assert holds_all_of(contents(out), contents(STORED / "contest"))
    before = len(peco_bridge.load(out))
    assert json_here(*CONTEST, "--networks=2", "--shard=1/20", "--out", out)["finished"] > before
    assert json.loads((out / "contest.json").read_text())["networks"] == 2
