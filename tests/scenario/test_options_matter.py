"""The table against behaviour: each parameter changes the result, or is named in a warning."""

import json
import re
import warnings
from itertools import permutations
from pathlib import Path

import pytest

import peco_bridge
from peco_bridge import InputError
from peco_bridge.peers.mock.simulation import run_mock
from peco_bridge.peers.simulate import choose_peer, prepare
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.scenario.commands import PLACE
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.scenario.parameters import PARAMETERS
from support.in_process import Direct

BASE = {"nodes": 24, "field_m": "20x7", "periods": 2, "min_energy_j": 100, "max_energy_j": 140}
ZONE = {"x_min": 0, "y_min": 0, "x_max": 20, "y_max": 7, "alpha": 40, "beta": 0}
SCATTERED = [(k * 7.3 % 20, k * 2.9 % 7) for k in range(24)]
LINKED = list(permutations(range(19), 2))  # the other nodes are cut off
FILES = {
    "nodes.csv": "x,y\n" + "".join(f"{x:.1f},{y:.1f}\n" for x, y in SCATTERED),
    "charged.csv": "x,y,energy\n" + "".join(
        f"{x:.1f},{y:.1f},{105 + 70 * x % 35:.0f}\n" for x, y in SCATTERED),
    "points.csv": "x,y\n2,2\n9,5\n18,1\n",
    "links.csv": "from,to,delivery\n"
    + "".join(f"{a},{b},{0.9 if (a + b) % 3 else 0.6}\n" for a, b in LINKED),
    "plan.csv": "id,1,2\n0,1,1\n1,1,0\n2,0,1\n",
    "other-plan.csv": "id,1\n3,1\n4,1\n",
}  # fmt: skip
# A parameter that is not here takes the last of its choices, or half of its default.
# fmt: off
OTHER = {
    "seed": 1, "field_m": "18x7", "subregions": "1x1", "sensing_range_m": 4, "sensing_spread_m": 1,
    "radio_range_m": 3, "periods": 1, "level": 2, "stop_below_pct": 100, "alpha": 40, "beta": 0.001,
    "zones": [ZONE], "primary_points": 5, "horizon": 2, "target_coverage_pct": 5, "nodes": 20,
    "expect_failures": 0.1, "solve_limit_s": 0, "battery_j": 200, "min_energy_j": 50,
    "max_energy_j": 200, "threshold_j": 110, "sleep_mw": 5, "max_computation_s": 0.01,
    "sink": "0,0", "failure_rate": 0.3, "failures": [{"node": "1", "period": 1}], "down_periods": 1,
    "grid_step_m": 1.7, "projection": "EPSG:32632", "columns": "id=1", "deadline_s": 400,
    "outline": "reach", "max_blind": 0, "start": "2027-01-01T00:00Z", "shifts": "shifts.csv",
    "add": 2, "new": 5, "recharge": 1, "lifetime": 9, "sites": "points.csv", "spacing_m": 2,
    "protocol": "gaf", "is_program": True, "params": {"stretch": 2}, "deployment": "nodes.csv",
    "targets": "points.csv", "links": "links.csv", "plan": "other-plan.csv", "voltage_v": 3,
    "channel": "csma", "loss": 0.4, "shadowing_db": 4,
}
# fmt: on
# These act only where something else holds, which the values here bring about.
WHERE_IT_ACTS = {
    "deadline_s": {"failures": [{"node": str(k), "period": 1, "when": 1e-4} for k in range(16)]},
    "outline": {"nodes": 3},
    "grid_step_m": {"nodes": 3},
    "stop_below_pct": {"nodes": 3},
    "primary_points": {"nodes": 40},
    "coop_reach": {"subregions": "4x1"},
    # Three nodes hold 5 % and miss 95 %, so the lifetime changes whatever the protocol does.
    "target_coverage_pct": {"nodes": 3, "seed": 2},
    "level": {"target_coverage_pct": 40},
    "readings": {"sink": "0,0"},
    "connectivity": {"radio_range_m": 1.5, "target_coverage_pct": 5},
}
IN_A_PLAN = {
    "outline": {"nodes": 3, "target_coverage_pct": 40},
    "level": {"target_coverage_pct": 40},
    "expect_failures": {"target_coverage_pct": 80},
    "max_blind": {"target_coverage_pct": 60},
    "start": {"shifts": "shifts.csv", "start": "2026-01-01T00:00Z"},
    "shifts": {"start": "2026-01-01T00:00Z"},
    "loss": {"channel": "csma"},
    "radio_energy": {"channel": "csma"},
    "shadowing_db": {"channel": "inet", "links": None},
}
# With these, a parameter that was ignored acts, or one that acted is ignored.
FURTHER_SETTINGS = [
    {"deployment": "nodes.csv", "nodes": 200},
    {"deployment": "charged.csv", "nodes": 200},
    {"battery_j": 120},
    {"sink": "node:1"},
    {"sink": "node:1", "links": "links.csv", "target_coverage_pct": 60},
    {"targets": "points.csv"},
]


@pytest.fixture(autouse=True)
def _among_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def other_value(name):
    about = PARAMETERS[name]
    if name in OTHER:
        return OTHER[name]
    return about.choices[-1] if about.choices else type(about.default)(about.default / 2)


def outcome(make, values):
    """The result, apart from what only repeats the parameters, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = json.loads(make(**values).to_json())
    shifts = Path("shifts.csv")
    result |= {
        "scenario": None,
        "assumptions": None,
        "shifts": shifts.exists() and shifts.read_text(),
    }
    shifts.unlink(missing_ok=True)
    return result, [str(warning.message) for warning in caught]


def names(text, name):
    return re.search(rf"(--{PARAMETERS[name].flag}|\b{name})(?![\w-])", text)


def faults(make, base, where_it_acts, parameters=PARAMETERS):
    """By parameter: that it is silently ignored, or that a warning wrongly says it is ignored."""
    plain, found = outcome(make, base)[0], {}
    for name in parameters:
        setting = base | where_it_acts.get(name, {})
        try:
            result, warned = outcome(make, setting | {name: other_value(name)})
        except InputError as error:
            if not (names(str(error), name) or "'stretch'" in str(error)):
                found[name] = f"is refused, but not by name: {error}"
            continue
        has_changed = result != (plain if setting == base else outcome(make, setting)[0])
        said = [
            text
            for text in warned
            if names(text.partition(" ignored")[0], name) and "ignored" in text
        ]
        if not (has_changed or said):
            found[name] = "is silent"
        if has_changed and said and not re.search("but for|only scored", said[0]):
            found[name] = f"changes the result, yet: {said[0]}"
    return found


def run_here(**values):
    scenario = make_scenario(values)
    choose_peer("mock", scenario)
    return run_mock(prepare(scenario), Direct(), lambda *_: None)


QUICK = ("gaf",)


@pytest.mark.parametrize(
    "protocol", [p if p in QUICK else pytest.param(p, marks=pytest.mark.slow) for p in PROTOCOLS]
)
def test_each_parameter_changes_a_run_or_is_named_in_a_warning(protocol):
    base = (
        BASE | {"protocol": protocol} | ({"plan": "plan.csv"} if protocol == "saved-plan" else {})
    )
    found_out = ("protocol", "is_program") if PROTOCOLS[protocol].program else ("protocol",)
    tried = [name for name in PARAMETERS if name not in found_out]
    assert faults(run_here, base, WHERE_IT_ACTS, tried) == {}


def test_each_parameter_changes_a_plan_or_is_named_in_a_warning():
    assert faults(quick_plan, BASE | {"periods": 0}, IN_A_PLAN) == {}


def quick_plan(**values):
    return peco_bridge.plan(effort=0.05, **values)


@pytest.mark.slow
@pytest.mark.parametrize("setting", FURTHER_SETTINGS, ids=",".join)
def test_so_it_does_in_other_plans(setting):
    tried = [name for name in PARAMETERS if name not in setting]
    assert faults(quick_plan, BASE | {"periods": 0} | setting, IN_A_PLAN, tried) == {}


def quick_placing(**values):
    return peco_bridge.place(effort=0.02, **values)


# A placing takes a second, so what `place` does not read is tried all at once. These conflict.
UNREAD = {name: other_value(name) for name in PARAMETERS if name not in PLACE.parameters}
APART = ("plan", "params", "horizon")


def test_what_place_does_not_read_changes_nothing_and_is_named_in_a_warning():
    base = BASE | {"periods": 0, "add": 1}
    unread = {name: value for name, value in UNREAD.items() if name not in APART}
    result, warned = outcome(quick_placing, base | unread | {"channel": "inet"})
    assert result == outcome(quick_placing, base)[0]
    said = " ".join(text.partition(" ignored by place")[0] for text in warned)
    assert [name for name in unread if not names(said, name)] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "question", [{"add": 1}, {"new": 8}, {"recharge": 2, "deployment": "charged.csv"}], ids=",".join
)
def test_each_other_parameter_changes_a_placing_or_is_named_in_a_warning(question):
    tried = [name for name in (*PLACE.parameters, *APART) if name not in question]
    assert faults(quick_placing, BASE | {"periods": 0} | question, IN_A_PLAN, tried) == {}
