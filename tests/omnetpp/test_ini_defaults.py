"""What an ini file gets without asking: scaled defaults, warnings, and why its run ended."""

import re

import pytest

import peco_bridge
from support.commands import succeeded


def scalar(folder, name):
    return float(re.search(rf" {name} (\S+)", next(folder.glob("results/*.sca")).read_text())[1])


@pytest.mark.parametrize("scale", [0.1, 10, 200])
def test_the_papers_network_keeps_its_figures_at_any_scale(opp_run, run, tmp_path, scale):
    sizes = {"fieldMaxX": 50, "fieldMaxY": 25, "sensingRange": 5}
    lines = [f"*.{name} = {size * scale}m" for name, size in sizes.items()]
    done = opp_run("\n".join([*lines, "*.maxPeriods = 1"]))
    assert (done.returncode, done.stderr) == (0, "")
    (scaled,), paper = peco_bridge.load(tmp_path), run(periods=1)
    assert scaled.periods[0].active == paper.periods[0].active
    assert scaled.periods[0].coverage_pct == pytest.approx(paper.periods[0].coverage_pct)


@pytest.mark.parametrize("assignment", ["gridStep = 4m", "subregionColumns = 40"])
def test_a_value_out_of_proportion_is_warned_of(opp_run, assignment):
    done = opp_run(f"*.{assignment}\n*.subregionRows = 10\n*.maxPeriods = 1\n*.numNodes = 9")
    assert f"warning: {assignment.split()[0]}" in done.stderr


def test_names_and_choices_are_taken_in_any_letter_case(opp_run, tmp_path):
    lines = '*.protocol = "DiLCO"\n*.channelType = "CSMA"\n*.numNodes = 20\n*.maxPeriods = 1'
    succeeded(opp_run(lines))
    assert scalar(tmp_path, "decisions:count") > 0
    assert scalar(tmp_path, "decisionDelay:mean") > 7  # the election takes time on that channel


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("*.minEnergy = 40J\n*.maxEnergy = 80J", 0),
        ("*.maxPeriods = 2", 1),
        ("sim-time-limit = 90min", 2),
        ("*.activePower = 0mW\n*.bitEnergy = 0mJ\n*.sleepPower = 0mW\ncpu-time-limit = 0.1s", 3),
    ],
)
def test_the_reason_for_the_end_is_recorded(opp_run, tmp_path, line, reason):
    succeeded(opp_run(f'*.protocol = "gaf"\n{line}'))
    assert scalar(tmp_path, "endReason") == reason
