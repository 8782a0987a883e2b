"""Scaled defaults, warnings, and names in any letter case."""

import warnings

import pytest

import peco_bridge
from peco_bridge import InputError
from peco_bridge.peers.simulate import choose_peer, prepare, prepare_all
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.scenario.parameters import PARAMETERS
from peco_bridge.schedulers import registry

ZONE = {"x_min": 0, "y_min": 0, "x_max": 9, "y_max": 9, "alpha": 3, "beta": 4}


def warned(action):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action()
    return [str(warning.message) for warning in caught]


def warnings_of(**values):
    return warned(lambda: prepare(make_scenario(values)))


@pytest.mark.parametrize("factor", [0.1, 10, 200])
def test_the_papers_network_gives_its_ratios_at_any_scale(run, peer, factor):
    paper = run(periods=3)
    scaled = run(peer, periods=3, field=(50 * factor, 25 * factor), sensing_range=5 * factor)
    assert scaled.scenario.subregions == (4, 4)
    for ratio in ("coverage_pct", "active_pct"):
        assert scaled.early_mean(ratio) == pytest.approx(paper.early_mean(ratio), abs=0.01)


@pytest.mark.parametrize(
    ("values", "subregions", "step_m"),
    [
        ({"sensing_range": 2.5}, (4, 4), 1),
        ({"sensing_range": 10}, (4, 4), 1),
        ({"sensing_range": 2}, (10, 10), 0.4),
        ({"sensing_range": 12.5}, (2, 2), 2.5),
        ({"sensing_range": 12.5, "grid_step": 1, "subregions": "4x4"}, (4, 4), 1),
    ],
)
def test_only_defaults_outside_the_band_are_scaled(values, subregions, step_m):
    resolved = prepare(make_scenario(values)).scenario
    assert (resolved.subregions, resolved.grid_step_m) == (subregions, step_m)


@pytest.mark.filterwarnings("ignore:.*cannot cover")
def test_a_files_ranges_scale_by_their_median(nodes_file):
    path = nodes_file([(0, 0, 600, 1), (500, 250, 600, 50), (9, 9, 600, 60)])
    resolved = prepare(make_scenario({"deployment": path})).scenario
    assert (resolved.subregions, resolved.grid_step_m) == ((4, 4), 10)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"grid_step": 5}, "too coarse"),
        ({"grid_step": 0.02}, "needlessly fine"),
        ({"field": "6x1"}, "only 14 points"),
        ({"subregions": "40x40"}, "use fewer --subregions"),
        ({"radio_range": 1}, "check --radio-range"),
        ({"radio_range": 100, "protocol": "gaf"}, "check --radio-range"),
        ({"field": "500x250"}, "cannot cover 50 % of the 500 x 250 m field"),
        ({"sensing_range": 60, "grid_step": 1}, "any one node covers the whole"),
        ({"zones": [ZONE | {"x_min": 60, "x_max": 70}]}, "zone 1 lies outside"),
        ({"protocol": "gaf", "alpha": 1, "beta": 1}, "--alpha and --beta are ignored by gaf"),
        ({"protocol": "peco-coop", "zones": [ZONE]}, "zones are ignored by peco-coop"),
        ({"protocol": "desk", "subregions": "2x2"}, "--subregions is ignored by desk"),
        ({"protocol": "a:b", "alpha": 1, "coop_reach": 1}, "--coop-reach is ignored by a:b"),
        ({"expect_failures": 0.1}, "--expect-failures is ignored by peco"),
        ({"voltage": 3, "battery": "900J"}, "--voltage is ignored by a run with no quantity in mA"),
        ({"tries": 5}, "--tries is ignored by the ideal channel"),
        ({"down_periods": 5}, "without --failure-rate"),
        ({"projection": "EPSG:32632"}, "--projection is ignored"),
    ],
    ids=str,
)
def test_what_makes_no_sense_or_no_difference_gets_one_warning(values, words):
    (message,) = warnings_of(**values)
    assert words in message


def test_a_voltage_that_turns_a_charge_into_joules_gets_no_warning():
    assert warnings_of(voltage=3, battery="60mAh") == []
    assert warnings_of(voltage=3, sleep_power="9uA") == []


@pytest.mark.parametrize(
    ("column", "cells", "values", "ignored"),
    [
        ("energy", "600", {"battery": 900}, ["--battery"]),
        ("energy", "600", {"battery": 900, "threshold": "5%"}, []),
        ("energy", "", {"battery": 900}, []),
        ("battery (%)", "60", {"battery": 900}, []),
        ("battery (%)", "60", {"battery": 900, "voltage": 3}, ["--voltage"]),
        ("battery (mAh)", "60", {"voltage": 3}, []),
    ],
)
def test_a_battery_and_a_voltage_are_named_where_a_file_needs_neither(
    tmp_path, column, cells, values, ignored
):
    (path := tmp_path / "nodes.csv").write_text(f"x_m,y_m,{column}\n0,0,50\n10,10,{cells}\n")
    found = warnings_of(deployment=path, **values)
    assert [text.split()[0] for text in found if "ignored" in text] == ignored


def test_options_that_a_file_overrules_are_named(nodes_file):
    path = nodes_file([(0, 0, 600, 9), (10, 10, 650, 9)])
    energy, ranges = warnings_of(deployment=path, sensing_range=7, max_energy=900)
    assert ranges.startswith("--sensing-range is ignored")
    assert energy.startswith("--max-energy is ignored")


@pytest.mark.parametrize("protocol", ["peco", "dilco", "gaf", "desk", "peco-coop"])
def test_defaults_and_a_records_scenario_get_no_warning(protocol):
    given = make_scenario({"protocol": protocol})
    assert warned(lambda: prepare(prepare(given).scenario)) == []


CHANGES = {
    "alpha": 9,
    "beta": 9,
    "zones": [ZONE],
    "arc_border": "none",
    "weighting": "set",
    "primary_points": 5,
    "target_coverage": 60,
    "expect_failures": 0.3,
    "coop_sweeps": 1,
    "coop_reach": 1,
    "coop_slot": 1,
    "desk_window": 2,
    "desk_reading": "long-delay",
    "gaf_cell_factor": 1.5,
    "subregions": "1x2",
    "solve_limit": 0,
    "computation": "measured",
    "time_factor": 9,
    "computation_power": 99,
    "tries": 1,
    "max_computation": 0.001,
    "active_sleep_bits": 99,
    "listening_power": 99,
}


@pytest.mark.filterwarnings("ignore:.*ignored by")
@pytest.mark.parametrize("protocol", ["peco", "dilco", "gaf", "desk", "peco-coop"])
def test_what_is_called_ignored_really_changes_nothing(run, protocol):
    base = {"protocol": protocol, "nodes": 30, "field": "25x12", "periods": 2}
    ignored = {
        name: value for name, value in CHANGES.items() if warnings_of(**base, **{name: value})
    }
    assert len(ignored) > 5
    if protocol == "desk":
        del ignored["subregions"]  # its warning names the exception
    assert run(**base, **ignored).periods == run(**base).periods


def test_a_campaign_says_each_thing_once():
    runs = [
        make_scenario({"protocol": protocol, "alpha": alpha, "seed": seed, "grid_step": 5})
        for protocol in ("peco", "gaf", "desk")
        for alpha in (1, 2)
        for seed in (0, 1)
    ]
    coarse, alpha = warned(lambda: prepare_all(runs))
    assert ("too coarse" in coarse, alpha) == (True, "--alpha is ignored by gaf and desk")


def test_one_decision_warns_too():
    outside, alpha = warned(
        lambda: peco_bridge.schedule([(1, 1), (90, 9)], protocol="DiLCO", alpha=1)
    )
    assert "1 of 2 sensors lie outside the 50 x 25 m field" in outside
    assert "alpha is ignored" in alpha


def test_every_choice_is_taken_in_any_letter_case():
    for name, about in PARAMETERS.items():
        for choice in about.choices:
            values = {"channel": "csma", name: str(choice).upper()}
            assert getattr(make_scenario(values), name) == choice
    failure = {"node": 1, "period": 1, "when": "After"}
    scenario = make_scenario({"Protocol": "PeCO-Coop", "failures": [failure]})
    assert (scenario.protocol, scenario.failures[0].when) == ("peco-coop", "after")
    assert choose_peer("Mock", scenario) == "mock"


def test_a_plugins_exact_name_wins_and_a_function_keeps_its_case(monkeypatch):
    monkeypatch.setattr(registry, "installed", lambda: {"PECO": "a:b", "MyOwn": "a:c"})
    names = ["PECO", "myown", "Own:Plan"]
    try:
        found = [make_scenario({"protocol": name}).protocol for name in names]
    finally:
        registry.spelled.cache_clear()
    assert found == ["PECO", "MyOwn", "Own:Plan"]
    with pytest.raises(InputError, match="cannot load"):
        registry.load("math:SQRT")
