"""Readings reach the sink over the real channels."""

import pytest

from support.networks import CHAIN, EVERYONE_AWAKE, assert_accounts_balance


@pytest.fixture
def chain(run, nodes_file, channel):
    def start(rows=CHAIN, **values):
        fixed = {"deployment": nodes_file(rows), "sink": "0,1", "periods": 1, **EVERYONE_AWAKE}
        return run("omnetpp", channel=channel, **fixed | values)

    return start


@pytest.mark.parametrize("readings", ["merged", "forwarded"])
def test_three_hops_deliver_within_the_window_and_a_far_node_is_cut_off(chain, readings):
    (period,) = chain(readings=readings).periods
    assert (period.delivered, period.first_hop) == (["0", "1", "2"], [None, "0", "1"])
    assert period.mean_hops == 2
    assert 2 < period.mean_delay_s < 5


def test_retries_bring_what_a_single_attempt_would_lose(chain):
    # One attempt at each of the three hops would bring a third of the farthest readings.
    record = chain(loss=0.3, periods=12)
    assert sum("2" in period.delivered for period in record.periods) >= 11
    assert record.counters["drops_loss"] > 0
    assert_accounts_balance(record)


def test_retries_are_bounded_when_the_only_relay_dies_in_the_window(chain):
    unharmed, record = chain(), chain(failures=[{"node": 1, "period": 1, "when": 1801.5}])
    assert (record.periods[0].active, record.periods[0].delivered) == (["0", "1", "2", "3"], ["0"])
    extra = record.counters["retransmissions"] - unharmed.counters["retransmissions"]
    assert extra == 4 * 3 - 1


@pytest.mark.parametrize("dying", [1, 4])
def test_another_relay_takes_over_from_one_that_dies_in_the_window(chain, dying):
    failures = [{"node": dying, "period": 1, "when": 1801.5}]
    rows = [(8, 1), (16, 0), (24, 1), (38, 1), (16, 4.9)]
    (period,) = chain(rows, field="42x5", failures=failures).periods
    assert set(period.delivered) == {"0", "2", "1", "4"} - {str(dying)}


def test_nearly_all_of_dilcos_readings_arrive_at_ten_percent_loss(run, model):
    record = run("omnetpp", protocol="dilco", channel="csma", loss=0.1, sink="0,0", periods=4)
    assert record.early_mean("delivery_ratio_pct") >= 98


def test_peco_plan_holds_its_target_under_loss(run, channel):
    small = {"nodes": 50, "field": "25x12", "periods": 6, "loss": 0.1}
    record = run("omnetpp", protocol="peco-plan", channel=channel, **small)
    assert record.lifetime(95) == 6
    # Measured: 18.7 % on both channels. Which periods of the plan come first decides most of this,
    # for without any loss the first six already have 17.7 %.
    assert record.early_mean("active_pct") < 19
    assert_accounts_balance(record)


@pytest.mark.parametrize(
    ("nodes", "field", "battery", "target", "periods"),
    [(600, "87x43", 100, 30, 3), pytest.param(900, "110x55", 150, 50, 4, marks=pytest.mark.slow)],
)
def test_peco_plan_hears_and_orders_hundreds_of_nodes_at_one_roll_call(
    run, model, nodes, field, battery, target, periods
):
    crowd = {"nodes": nodes, "field": field, "min_energy": battery, "max_energy": battery}
    values = {"protocol": "peco-plan", "channel": "csma", "loss": 0.2, "target_coverage": target}
    record = run("omnetpp", periods=periods, **values, **crowd)
    assert (record.counters["decisions"], record.counters["missed_active_sleep"]) == (1, 0)
    assert record.lifetime(target) == periods
    assert record.early_mean("active_pct") < 6
    # Most of this is the roll call, which is cheap only while statuses share frames.
    assert record.periods[0].energy_j["communication"] / nodes < 3.5
    assert_accounts_balance(record)


def test_peco_plans_orders_reach_the_ends_of_a_corridor(run, model):
    corridor = {"nodes": 200, "field": "300x8", "min_energy": 150, "max_energy": 150}
    values = {"protocol": "peco-plan", "channel": "csma", "loss": 0.1, "target_coverage": 30}
    record = run("omnetpp", periods=3, **values, **corridor)
    assert (record.counters["missed_active_sleep"], record.lifetime(30)) == (0, 3)
