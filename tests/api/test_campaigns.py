"""Campaigns from Python."""

import csv
import sys

import pytest

import peco_bridge
from peco_bridge.api.code_digest import code_digest
from support.commands import execute, succeeded

CELL = """
import numpy as np, peco_bridge
WEIGHTS, KINDS = np.array([1, 2]), {"a", "b", "c"}
def count():
    return int(WEIGHTS[0])
def first(problem):
    return peco_bridge.Schedule([0] if problem.alive[0] and count() and KINDS else [])
class Mine(peco_bridge.NodeProgram):
    reach = 0.8
    def on_period(self, period):
        super().on_period(period)
        self.wait(count())
    @staticmethod
    def wait(seconds):
        return seconds * 3
"""
CALL = """
sweep = {"protocol": (first, "gaf"), "nodes": np.arange(4, 6)}
fixed = {"peer": "mock", "periods": 2, "field": "8x6", "subregions": (1, 1)}
study = peco_bridge.campaign(sweep, networks=1, out="out", jobs=1, **fixed)
"""


def defined(source):
    names = {"__name__": "__main__"}
    exec(source, names)
    return names


def test_a_script_needs_no_guard_and_changed_code_is_not_resumed(tmp_path, monkeypatch):
    (tmp_path / "script.py").write_text(f"{CELL}{CALL}print(study)")
    printed = succeeded(execute([sys.executable, "script.py"], cwd=tmp_path))
    assert printed == "CampaignResults(folder='out', total=4, finished=4, ran=4)\n"

    monkeypatch.chdir(tmp_path)
    study = defined(CELL + CALL)["study"]
    assert (study.ran, peco_bridge.load(study)[0].periods[0].active) == (0, ["0"])
    table, rows = study.run_table(), list(csv.DictReader((tmp_path / "out/runs.csv").open()))
    assert list(table) == list(rows[0])
    assert list(table["nodes"]) == [int(row["nodes"]) for row in rows] == [4, 5, 4, 5]
    with pytest.raises(peco_bridge.InputError, match="__main__:first, whose code or data has"):
        defined(CELL.replace("Schedule([0]", "Schedule([1]") + CALL)


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("def count", "\n# a comment\nunused = 1\ndef count", True),
        ("reach = 0.8", "reach = 0.9", False),
        ("seconds * 3", "seconds * 4", False),
        ("seconds * 3", "seconds + 3", False),
        ("WEIGHTS[0]", "WEIGHTS[1]", False),
        ("[1, 2]", "[1, 3]", False),
    ],
)
def test_the_digest_follows_what_the_code_does(old, new, is_same):
    before, after = (defined(source)["Mine"] for source in (CELL, CELL.replace(old, new)))
    assert (code_digest(before) == code_digest(after)) == is_same


@pytest.mark.parametrize(
    ("source", "more", "cause"),
    [
        ({"nodes": 5}, {}, "should be a list"),
        ({"nodes": [5]}, {"nodes": 6}, "nodes is given twice"),
        ({"nods": [5]}, {}, "did you mean 'nodes'"),
        ({"protocol": [lambda problem: 1, lambda problem: 2]}, {}, "two protocols are called"),
        (["gaf"], {}, "a name, a file or a dict"),
        ("paper", {"jobs": 0}, "jobs should be a whole number"),
        ("paper", {"networks": 0}, "networks should be a whole number"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(source, more, cause, tmp_path):
    with pytest.raises(peco_bridge.InputError, match=cause):
        peco_bridge.campaign(source, out=tmp_path / "out", **more)
    assert not (tmp_path / "out").exists()
