"""Campaigns of earlier releases, whose runs this one would compute differently."""

import shutil
from dataclasses import replace

import pytest

import peco_bridge
from peco_bridge.campaigns.running import run_campaign
from peco_bridge.campaigns.sweep import read_sweep
from peco_bridge.records.changes import CHANGES, changes_since
from peco_bridge.records.run import MODEL_REVISION
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from support import DATA

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # of these tiny networks


@pytest.fixture
def resume(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA / "format-1" / "changed", tmp_path / "copy"))

    def start(name):
        sweep = read_sweep(f"{name}.toml", {}, None, None)
        return run_campaign(sweep, tmp_path / "copy" / name, 1, (1, 1), None, lambda *_: None)

    return start


@pytest.mark.parametrize(
    ("name", "cause"),
    [("scale", "now scale"), ("misread", "was misread"), ("coop", "peco-coop has changed")],
)
def test_resuming_is_refused_before_a_run_is_added_and_the_runs_still_load(resume, name, cause):
    before = [record.to_json() for record in peco_bridge.load(name)]
    with pytest.raises(peco_bridge.InputError, match=f"1 of the finished runs .*{cause}"):
        resume(name)
    assert [record.to_json() for record in peco_bridge.load(name)] == before


def test_with_those_runs_moved_away_the_rest_are_kept(resume, tmp_path):
    next(tmp_path.glob("copy/scale/runs/*=50_*")).unlink()
    assert resume("scale").ran == 3
    assert [run.model_revision for run in peco_bridge.load("scale")] == [0, *[MODEL_REVISION] * 3]
    assert resume("scale").ran == 0


def test_a_change_applies_only_to_runs_from_before_it():
    (released,) = peco_bridge.load(DATA / "format-1" / "run.json")
    run = replace(released, scenario=replace(released.scenario, channel="csma", deployment=None))
    now = deploy(run.scenario)
    assert changes_since(run, now) == ["the csma channel has changed"]
    assert changes_since(replace(run, model_revision=MODEL_REVISION), now) == []
    assert "upgrade" in changes_since(replace(run, model_revision=MODEL_REVISION + 1), now)[0]
    assert max(change.revision for change in CHANGES) == MODEL_REVISION


@pytest.mark.parametrize(
    ("values", "has_changed"),
    [
        ({}, True),
        ({"protocol": "dilco"}, True),
        ({"nodes": 150, "solve_limit": 3}, True),
        ({"nodes": 400, "subregions": "2x1"}, True),
        ({"nodes": 149}, False),
        ({"subregions": "2x1"}, False),
        ({"field": "15x15"}, False),  # dense, and only a disc and a half wide
        ({"solve_limit": 2}, False),
        ({"protocol": "gaf"}, False),
    ],
    ids=str,
)
def test_wide_subregions_changed_between_releases_0_2_and_0_3(values, has_changed):
    now = deploy(make_scenario({"subregions": "1x1"} | values))
    (of_0_2,) = peco_bridge.load(DATA / "release-0.2" / "run.json")
    (of_0_3,) = peco_bridge.load(DATA / "release-0.3" / "program-run.json")
    expected = ["a wide subregion now starts from an annealed schedule"] if has_changed else []
    assert changes_since(replace(of_0_2, scenario=now.scenario), now) == expected
    assert changes_since(replace(of_0_3, scenario=now.scenario), now) == []
