"""A command's last line names another, which runs as it is printed."""

import os
import shlex
import shutil

import pytest

from support import TABLE_1
from support.command_here import cli_here
from support.commands import execute, succeeded

SITE = ["--nodes", "12", "--field", "8x6", "--battery", "150J"]


def follow(folder, words, steps):
    """Each command in turn, with the one that the last suggests."""
    chain = [["peco-bridge", *words]]
    for _ in range(steps):
        done = cli_here(*chain[-1][1:], cwd=folder)
        assert "Next" not in succeeded(done)
        last_line = done.stderr.splitlines()[-1]
        assert last_line.startswith("Next, ")
        chain.append(shlex.split(last_line.partition(": ")[2]))
    return [" ".join(command[:2]).removeprefix("peco-bridge ") for command in chain], chain[-1]


def test_from_a_run_to_its_report(tmp_path):
    names, last = follow(tmp_path, ["run", *SITE, "--protocol=gaf", "--peer=mock"], 2)
    assert (names, last[2]) == (["run", "run", "report"], "results/run")
    assert '"protocol": "gaf"' in (tmp_path / "results/run/run.json").read_text()


def test_from_a_bound_to_a_plan_and_its_trial(tmp_path):
    names, last = follow(tmp_path, ["bound", *SITE], 3)
    assert names == ["bound", "plan", "plan", "run"]
    assert "12 nodes" in succeeded(cli_here(*last[1:], "--peer=mock", cwd=tmp_path))
    names, last = follow(tmp_path, ["report", "plan.json"], 2)
    assert (names[1], last[1]) == ("report", "report/index.html")
    assert (tmp_path / "report/tables/results.tex").exists()


def test_a_name_with_spaces_is_quoted(tmp_path):
    shutil.copy(TABLE_1, tmp_path / "Ann's nodes.csv")
    names, last = follow(tmp_path, ["schedule", "Ann's nodes.csv", "--level=2"], 2)
    assert names == ["schedule", "intervals", "schedule"]
    assert last[2:] == ["Ann's nodes.csv", "--level", "2"]


def test_off_the_path_it_is_named_as_it_was_started():
    program = shutil.which("peco-bridge")
    done = execute([program, "bound", *SITE], {"PATH": os.defpath})
    assert shlex.split(done.stderr.splitlines()[-1].partition(": ")[2]) == [program, "plan", *SITE]


@pytest.mark.parametrize(
    "words", [["bound", *SITE], ["schedule", TABLE_1]], ids=["bound", "schedule"]
)
def test_json_comes_without_advice(words):
    done = cli_here(*words, "--json")
    assert (done.returncode, done.stderr) == (0, "")
