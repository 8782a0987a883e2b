import pytest

from peco_bridge import InputError
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.scenario.units import span_text


@pytest.mark.parametrize(
    ("given", "name", "value"),
    [
        ({"battery": "2400mAh", "voltage": 3.6}, "battery_j", 31104),
        ({"battery": "2.4 Ah", "voltage": "3600mV"}, "battery_j", 31104),
        ({"battery": "2400 MAH", "voltage": "3.6v"}, "battery_j", 31104),
        ({"battery": "8.64Wh"}, "battery_j", 31104),
        ({"battery": "1000"}, "battery_j", 1000),
        ({"threshold": "5%", "battery": "2kJ"}, "threshold_j", 100),
        ({"active_power": "12mA", "voltage": 3}, "active_mw", 36),
        ({"sleep_power": "10µA", "voltage": 3}, "sleep_mw", 0.03),
        ({"active_power": "0.1W"}, "active_mw", 100),
        ({"bit_energy": "200nJ"}, "bit_energy_mj", 0.0002),
        ({"sensing_range": "0.1km"}, "sensing_range_m", 100),
        ({"sensing_range": "10 ft"}, "sensing_range_m", 3.048),
        ({"sensing_range": "1e1"}, "sensing_range_m", 10),
        ({"field": "2x0.5km"}, "field_m", (2000, 500)),
        ({"period_length": "1d"}, "period_s", 86_400),
        ({"period_length": "7 days"}, "period_s", 604_800),
        ({"period_length": "10min"}, "deadline_s", 60),
        ({"period_length": "30min"}, "deadline_s", 360),
        ({"periods": "2d", "period_length": "5h"}, "periods", 10),
        ({"lifetime": "180d"}, "lifetime", 4320),
        ({"target_coverage": "90%"}, "target_coverage_pct", 90),
        ({"failure_rate": "2 %"}, "failure_rate", 0.02),
        ({"info_bits": "14B"}, "info_bits", 112),
    ],
    ids=str,
)
def test_a_quantity_takes_the_parameters_unit(given, name, value):
    assert getattr(make_scenario(given), name) == value


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"battery": "2400mAh"}, "--voltage 3.6"),
        ({"active_power": "12mA", "voltage": 0}, "--voltage 3.6"),
        ({"threshold": "5%"}, "--battery"),
        ({"battery": "80%"}, "not one of"),
        ({"period_length": "10m"}, "ms, s, min, h, d"),
        ({"active_power": "1MW"}, "not one of"),
        ({"sensing_range": "5s"}, "not one of mm, cm"),
        ({"period_length": "40d"}, "less than or equal"),
    ],
    ids=str,
)
def test_a_unit_that_does_not_fit_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        make_scenario(given)


def test_a_battery_is_for_every_node_that_has_none(nodes_file):
    drawn = deploy(make_scenario({}))
    given = deploy(make_scenario({"battery": "1Wh"}))
    own = deploy(
        make_scenario({"battery": "1Wh", "deployment": nodes_file([(0, 0, 50), (9, 9, 70)])})
    )
    assert (set(given.energy_j), set(own.energy_j)) == ({3600}, {50, 70})
    assert [d.site.batteries_drawn for d in (drawn, given, own)] == [True, False, False]


def test_a_span_is_also_given_in_days():
    spans = [span_text(*span) for span in ((103, 3600), (1, 86_400), (3, 3600), (0, 3600))]
    assert spans == [
        "103 periods (4.3 days)",
        "1 period (1 day)",
        "3 periods (3 hours)",
        "0 periods",
    ]
