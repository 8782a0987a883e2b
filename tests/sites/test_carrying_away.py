"""A plan's files, and runs that follow them."""

import csv
import json
import warnings
from datetime import datetime, timedelta

import pytest

import peco_bridge
from peco_bridge import InputError
from support import DATA
from support.command_here import cli_here
from support.commands import succeeded
from support.plan_checker import checked_spells
from support.sites import ORCHARD, document_of

SITE = ORCHARD / "site.toml"


@pytest.fixture(scope="module")
def plan():
    return peco_bridge.plan(SITE, effort=0.02, period_length="4d")


def saved(plan, path):
    plan.save(path)
    return path


def rows_in(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_the_record_opens_whole_without_its_files(plan, tmp_path):
    (again,) = peco_bridge.load(saved(plan, tmp_path / "plan.json"))
    assert again.to_json() == plan.to_json()
    checked_spells(document_of(again))
    assert peco_bridge.plot(again).get_suptitle().startswith("The plan keeps 95 % of the outline")


def test_a_plan_of_release_0_2_opens_and_can_be_followed():
    path = DATA / "release-0.2" / "plan.json"
    (plan,) = peco_bridge.load(path)
    assert plan.periods == json.loads(path.read_text())["periods"]
    checked_spells(document_of(plan))
    record = peco_bridge.run(plan=path, peer="mock")
    assert [p.active for p in record.periods[:3]] == plan.periods[:3]
    assert record.field_bounds_m == plan.deployment.field.corners


def test_shifts_that_touch_are_one_row(plan, tmp_path):
    plan.save_shifts(tmp_path / "shifts.csv", "2027-03-01T06:00+01:00")
    start, length = datetime.fromisoformat("2027-03-01T06:00+01:00"), timedelta(days=4)
    periods, ends = [[] for _ in plan.periods], set()
    for row in rows_in(tmp_path / "shifts.csv"):
        first, end = ((datetime.fromisoformat(row[k]) - start) // length for k in ("start", "end"))
        assert row["start"].endswith("T06:00:00+01:00")
        assert (row["id"], first) not in ends
        ends.add((row["id"], end))
        for period in periods[first:end]:
            period.append(row["id"])
    assert periods == plan.periods


def test_a_start_needs_to_be_a_time_and_is_utc_without_a_zone(plan, tmp_path):
    with pytest.warns(UserWarning, match="taken as UTC"):
        plan.save_shifts(tmp_path / "shifts.csv", "2027-03-01")
    assert rows_in(tmp_path / "shifts.csv")[0]["start"].endswith("+00:00")
    for values, words in (({}, "need a --start"), ({"start": "1/3/2027"}, "ISO 8601")):
        with pytest.raises(InputError, match=words):
            peco_bridge.plan(shifts=tmp_path / "new.csv", **values)
    assert not (tmp_path / "new.csv").exists()


def test_the_layer_is_in_the_sites_own_coordinates(plan, tmp_path):
    features = json.loads(saved(plan, tmp_path / "plan.geojson").read_text())["features"]
    for feature, row in zip(features, rows_in(ORCHARD / "sensors.csv"), strict=True):
        assert feature["geometry"]["coordinates"] == [float(row["lon"]), float(row["lat"])]
        assert feature["properties"]["shifts"] == sum(
            row["id"] in active for active in plan.periods
        )


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_a_run_that_follows_the_plan_has_its_lifetime(plan, peer, tmp_path, kind):
    path = saved(plan, tmp_path / f"plan.{kind}")
    site = {"scenario": SITE, "period_length": "4d"} if kind == "csv" else {}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        record = peco_bridge.run(plan=path, peer=peer, **site)
    assert [period.active for period in record.periods] == [*plan.periods, []]
    assert record.lifetime_at_target == record.periods_held == plan.lifetime
    assert record.longest_blind_periods == plan.longest_blind_periods


def test_a_plan_is_followed_on_a_real_channel_with_failures(plan, channel, tmp_path):
    path, lost = saved(plan, tmp_path / "plan.json"), plan.periods[1][:4]
    failures = [{"node": node, "period": 2} for node in lost]
    record = peco_bridge.run(
        plan=path, channel=channel, sink="centre", failures=failures, periods=3
    )
    assert record.periods[1].active == plan.periods[1][4:]
    assert record.lifetime_at_target == 1


def test_the_first_period_of_an_edited_plan_that_misses_is_named(plan, tmp_path):
    rows = list(csv.reader(saved(plan, tmp_path / "plan.csv").read_text().splitlines()))
    for row in rows[1:40]:
        row[5] = ""
    (tmp_path / "plan.csv").write_text("\r\n".join(map(";".join, rows)), "utf-8-sig")
    flags = ["--scenario", SITE, "--period-length=4d", "--peer=mock"]
    text = succeeded(cli_here("run", "--plan", tmp_path / "plan.csv", *flags))
    assert "for 4 periods (16 days). Period 5 is the first that misses" in text
    assert f"and {plan.lifetime - 5} later ones hold" in text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,1\n0,1\nghost,0\n", "1 ids that no node has"),
        ('{"periods": [["0", "ghost"]]}', "'ghost'"),
        ("id,1,3\n0,1,1\n", "without a gap"),
        ("id,1\n0,1\n0,0\n", "line 3 repeats"),
        ("id,1\n0,2\n", "neither 1 nor 0"),
        ("id,1\n0,1,1\n", "more cells"),
        ('{"periods": []}', "no period"),
        ('{"periods": [', "damaged"),
        ("", "not a plan"),
    ],
)
def test_a_bad_plan_is_refused(tmp_path, text, words):
    (tmp_path / "plan").write_text(text)
    with pytest.raises(InputError, match=words):
        peco_bridge.run(plan=tmp_path / "plan", peer="mock")


def test_an_id_like_a_formula_stays_text_and_comes_back(tmp_path):
    (tmp_path / "n.csv").write_text("id,x,y\n=1+1,0,0\n@b,2,2\n")
    plan = peco_bridge.plan(
        deployment=tmp_path / "n.csv", start="2027-01-01T00:00Z", shifts=tmp_path / "s.csv"
    )
    for path in (saved(plan, tmp_path / "p.csv"), tmp_path / "s.csv"):
        assert {row["id"] for row in rows_in(path)} == {"'=1+1", "'@b"}
    record = peco_bridge.run(deployment=tmp_path / "n.csv", plan=tmp_path / "p.csv", peer="mock")
    assert [period.active for period in record.periods] == plan.periods


@pytest.mark.filterwarnings("ignore:--sensing-range is ignored")
def test_planning_again_starts_from_the_energy_that_was_left(plan, tmp_path):
    lost = [{"node": "C3", "period": 2}]
    record = peco_bridge.run(
        plan=saved(plan, tmp_path / "plan.json"), periods=8, failures=lost, peer="mock"
    )
    values = {"deployment": saved(record, tmp_path / "run.json"), "period_length": "4d"}
    rest = peco_bridge.plan(SITE, start_energy="left", effort=0.02, **values)
    left_j = [node.residual_energy_j * (node.id != "C3") for node in record.nodes]
    assert rest.deployment.energy_j.tolist() == left_j
    assert (rest.deployment.ground.points == plan.deployment.ground.points).all()
    assert plan.lifetime - 11 <= rest.lifetime <= plan.bound - 7
    with pytest.raises(InputError, match="needs a run record"):
        peco_bridge.plan(SITE, start_energy="left")
