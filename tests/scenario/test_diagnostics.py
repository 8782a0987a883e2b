"""Signs that a protocol has stopped working, and who tells of them."""

from dataclasses import replace

import pytest

import peco_bridge
from peco_bridge.records.diagnostics import diagnose
from support.commands import cli


@pytest.mark.parametrize(
    ("values", "kinds"),
    [
        ({}, []),
        ({"solve_limit": 0, "subregions": "2x1"}, ["unproven"]),
        ({"max_computation": 0.01}, ["capped"]),
        ({"protocol": "peco-coop", "coop_slot": 0.01}, ["capped"]),
        ({"protocol": "peco-plan", "radio_range": 2.2, "sink": "25,12"}, ["undecided"]),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_a_protocol_that_stops_working_is_diagnosed(run, values, kinds):
    assert list(diagnose(run(periods=2, **values))) == kinds


def test_one_lost_period_of_a_long_life_is_diagnosed(run):
    record = run(protocol="gaf", periods=25)
    everyone = replace(record.periods[0], active=[node.id for node in record.nodes])
    counters = record.counters | {"missed_active_sleep": 200}
    assert not diagnose(replace(record, counters=counters))
    assert diagnose(replace(record, counters=counters, periods=[everyone, *record.periods[1:]]))


@pytest.mark.slow
def test_the_command_the_api_and_the_report_give_the_diagnostic(tmp_path):
    flags = ["--peer=mock", "--nodes=30", "--periods=1", "--max-computation=0.01"]
    done = cli("run", *flags, "--json", "--out", tmp_path)
    assert "warning: many solves took longer" in done.stderr
    assert "in 1 run of peco, many solves" in cli("report", tmp_path).stderr
    with pytest.warns(UserWarning, match="many solves took longer"):
        peco_bridge.run(peer="mock", nodes=30, periods=1, max_computation=0.01)
