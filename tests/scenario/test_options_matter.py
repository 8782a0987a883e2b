"""The table of protocols against behaviour: an option either changes a run, or gets a warning."""

import json
import warnings
from dataclasses import replace

import pytest

import peco_bridge
from peco_bridge import InputError
from peco_bridge.peers.mock.simulation import run_mock
from peco_bridge.peers.simulate import prepare
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.records.diagnostics import diagnose
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.scenario.parameters import PARAMETERS, PLACING, PLANNING, flag_name
from support.commands import cli
from support.in_process import Direct

BASE = {"nodes": 24, "field_m": "20x7", "periods": 2, "min_energy_j": 100, "max_energy_j": 140}
ZONE = {"x_min": 0, "y_min": 0, "x_max": 20, "y_max": 7, "alpha": 40, "beta": 0}
# fmt: off
OTHER = {
    "nodes": 20, "seed": 1, "placement": "jittered-grid", "field_m": "18x7", "subregions": "1x1",
    "sensing_range_m": 4, "sensing_spread_m": 1, "radio_range_m": 3, "periods": 1, "level": 2,
    "stop_below_pct": 100, "alpha": 40, "beta": 0.001, "zones": [ZONE], "arc_border": "none",
    "weighting": "set", "primary_points": 5, "horizon": 2, "target_coverage_pct": 5,
    "expect_failures": 0.1, "coop_sweeps": 1, "coop_reach": 1, "coop_slot_s": 2,
    "gaf_cell_factor": 0.5, "desk_window_s": 3, "desk_reading": "long-delay", "solve_limit_s": 0,
    "battery_j": 200, "min_energy_j": 50, "max_energy_j": 200, "threshold_j": 110, "period_s": 1800,
    "active_mw": 5, "listening_mw": 5, "computation_mw": 5, "sleep_mw": 1, "bit_energy_mj": 1,
    "info_bits": 64, "active_sleep_bits": 8, "computation": "measured", "time_factor": 100,
    "max_computation_s": 0.01, "tries": 2, "sink": "0,0", "reading_bits": 8, "failure_rate": 0.3,
    "readings": "forwarded", "collection_window_s": 2, "failures": [{"node": "1", "period": 1}],
    "failure_time": "after", "down_periods": 1, "grid_step_m": 1.7, "projection": "EPSG:32632",
    "columns": "id=1", "start_energy": "left", "deadline_s": 400, "outline": "reach",
    "max_blind": 1, "start": "2027-01-01", "shifts": "s.csv", "add": 1, "new": 1, "recharge": 1,
    "lifetime": 1, "sites": "s.csv", "spacing_m": 1, "min_link": 0.5, "stop_at": "last-chance",
}
# fmt: on
# These act only where something else happens, which the values here bring about.
WHERE_IT_ACTS = {
    "deadline_s": {"failures": [{"node": str(k), "period": 1, "when": 1e-4} for k in range(16)]},
    "outline": {"nodes": 3},
    "grid_step_m": {"nodes": 3},
    "stop_below_pct": {"nodes": 3},
    "primary_points": {"nodes": 40},
    "coop_reach": {"subregions": "4x1"},
    "target_coverage_pct": {"nodes": 3, "seed": 2},
    "level": {"target_coverage_pct": 40},
    "readings": {"sink": "0,0"},
}
NOT_TRIED = {
    "protocol",
    "is_program",
    "params",
    "deployment",
    "targets",
    "links",
    "plan",
    "voltage_v",
    "connectivity",
}
NOT_TRIED |= {"channel", "loss", "shadowing_db", "radio_energy"}  # they need OMNeT++


def outcome(values):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        record = json.loads(run_mock(prepare(make_scenario(values)), Direct(), print).to_json())
    return record | {"scenario": None, "assumptions": None}, " ".join(
        str(w.message) for w in caught
    )


def test_every_parameter_is_tried():
    assert OTHER.keys() | NOT_TRIED == PARAMETERS.keys() >= {*PLANNING, *PLACING}


@pytest.mark.parametrize("protocol", [name for name, row in PROTOCOLS.items() if not row.program])
@pytest.mark.slow
def test_an_option_changes_the_run_or_is_said_to_be_ignored(protocol, tmp_path):
    base = BASE | {"protocol": protocol}
    if PROTOCOLS[protocol].reads("plan"):
        (tmp_path / "plan.csv").write_text("id,1,2\n0,1,1\n1,1,0\n2,0,1\n")
        base["plan"] = tmp_path / "plan.csv"
    plain, wrong = outcome(base)[0], {}
    for name, value in OTHER.items():
        setting = base | WHERE_IT_ACTS.get(name, {})
        try:
            found, warned = outcome(setting | {name: value})
        except InputError:
            continue
        has_changed = found != (plain if setting == base else outcome(setting)[0])
        option = name if name in ("zones", "failures") else f"--{flag_name(name)}"
        is_said = f"{option} " in warned.replace(",", " ") and "ignored by" in warned
        if has_changed == is_said and "but for" not in warned:
            wrong[name] = "changes the run, yet is said to be ignored" if is_said else "is silent"
    assert wrong == {}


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
def test_a_protocol_that_stops_working_is_doubted(run, values, kinds):
    assert list(diagnose(run(periods=2, **values))) == kinds


def test_one_lost_period_of_a_long_life_is_doubted(run):
    record = run(protocol="gaf", periods=25)
    everyone = replace(record.periods[0], active=[node.id for node in record.nodes])
    counters = record.counters | {"missed_active_sleep": 200}
    assert not diagnose(replace(record, counters=counters))
    assert diagnose(replace(record, counters=counters, periods=[everyone, *record.periods[1:]]))


@pytest.mark.slow
def test_the_command_the_api_and_the_report_give_the_doubt(tmp_path):
    flags = ["--peer=mock", "--nodes=30", "--periods=1", "--max-computation=0.01"]
    done = cli("run", *flags, "--json", "--out", tmp_path)
    assert "warning: many solves took longer" in done.stderr
    assert "in 1 run of peco, many solves" in cli("report", tmp_path).stderr
    with pytest.warns(UserWarning, match="many solves took longer"):
        peco_bridge.run(peer="mock", nodes=30, periods=1, max_computation=0.01)
