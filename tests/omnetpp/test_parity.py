"""One seed gives the same run under opp_run and under the mock peer."""

import pytest

from support import TABLE_1
from support.sites import assert_same_run

SLOW = pytest.mark.slow  # for whole lives on the paper's batteries
SHORT = {"min_energy": 60, "max_energy": 250}
DRAINED = {"threshold": 0.3, "min_energy": 20, "max_energy": 200}
BACK_AT_ONCE = {"failure_rate": 0.05, "failure_time": "after", "down_periods": 1}
BACK_AT_ONCE |= {"expect_failures": 0.05}
ZONE = {"x_min": 5, "y_min": 5, "x_max": 30, "y_max": 15, "alpha": 4, "beta": 0.1}


@pytest.mark.usefixtures("model")
@pytest.mark.filterwarnings("ignore:the radio range")
@pytest.mark.parametrize(
    "values",
    [
        {},
        {"protocol": "dilco", "seed": 1, **SHORT},
        {"protocol": "gaf", "seed": 2, "min_energy": 200, "max_energy": 200},
        pytest.param({"protocol": "dilco", "seed": 1}, marks=SLOW),
        pytest.param(
            {"protocol": "gaf", "seed": 2, "min_energy": 600, "max_energy": 600}, marks=SLOW
        ),
        pytest.param({"protocol": "desk", "seed": 3, "nodes": 120}, marks=SLOW),
        {"protocol": "gaf", "gaf_cell_factor": 1.4, **SHORT},
        {"protocol": "desk", "desk_reading": "long-delay", "failure_rate": 0.03, **SHORT},
        {"protocol": "desk", "seed": 3, "nodes": 120, **SHORT},
        {"protocol": "desk", "sensing_spread": 2, "failure_rate": 0.05, "down_periods": 1, **SHORT},
        {"protocol": "peco-coop", "periods": 4},
        {"protocol": "peco-coop", "nodes": 60, "coop_reach": 1, "failure_rate": 0.03, **SHORT},
        {"min_energy": 200, "max_energy": 200, "nodes": 90},
        {"level": 2, "sensing_spread": 2, "placement": "jittered-grid", "nodes": 133, **SHORT},
        {"zones": [ZONE], "arc_border": "none", "weighting": "set", "grid_step": 0.7, **SHORT},
        {"horizon": 3, "failure_rate": 0.03, "failure_time": "after", "down_periods": 2, **SHORT},
        {"radio_range": 5, "threshold": 0.3, "min_energy": 20, "max_energy": 100},
        {"deployment": str(TABLE_1), "failures": [{"node": "3", "period": 2, "when": 2000}]},
        {"protocol": "dilco", "sink": "0,0", "failure_rate": 0.03, **SHORT},
        {"sink": "centre", "readings": "forwarded", "min_energy": 200, "max_energy": 200},
        {"protocol": "gaf", "sink": "centre", "readings": "forwarded", "bit_energy": 20, **DRAINED},
        {"protocol": "peco-coop", "sink": "0,0", "target_coverage": 50, "periods": 3, "nodes": 100},
        {"protocol": "peco-coop", "nodes": 60, "periods": 4, **BACK_AT_ONCE},
        {"protocol": "peco-plan", "nodes": 50, "field": "25x12", "failure_rate": 0.02, **SHORT},
        {"protocol": "peco-plan", "nodes": 60, "field": "25x12", "periods": 4, **BACK_AT_ONCE},
    ],
    ids=str,
)
def test_same_active_sets_and_energies(run, values):
    assert_same_run(run("mock", **values), run("omnetpp", **values))
