"""The mock peer gives the runs that were recorded from opp_run, so no OMNeT++ is needed."""

import pytest

from peco_bridge.protocols import PROTOCOLS
from support.recorded_runs import CASES, recorded, simulated
from support.shared_service import starting_few_processes
from support.sites import assert_same_run

pytestmark = pytest.mark.filterwarnings("ignore:gaf takes nodes within")  # of the measured links


@pytest.fixture(autouse=True)
def _on_the_shared_service():
    with starting_few_processes():
        yield


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_the_mock_peer_gives_the_recorded_run(protocol):
    real = recorded(protocol)
    assert real.peer == "omnetpp"
    assert_same_run(simulated(protocol, "mock"), real)


@pytest.mark.parametrize("protocol", CASES)
def test_the_model_still_gives_the_recorded_run(protocol, model):
    """If the model was changed on purpose, support/recorded_runs.py says how to record anew."""
    assert_same_run(simulated(protocol, "omnetpp"), recorded(protocol))


@pytest.mark.parametrize("change", [{"info_bits": 113}, {"sleep_power": 0.0201}], ids=str)
def test_one_more_bit_in_a_packet_or_half_a_per_cent_of_the_sleep_power_would_show(change):
    with pytest.raises(AssertionError):
        assert_same_run(simulated("peco", "mock", **change), recorded("peco"))
