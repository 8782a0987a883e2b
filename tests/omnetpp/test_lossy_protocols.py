import pytest

from support.faulty import NOBODY
from support.networks import ONE_CELL, SQUARE, assert_accounts_balance

pytestmark = pytest.mark.usefixtures("model")


def test_without_loss_csma_reaches_the_ideal_channels_schedule(run):
    ideal, csma = (run("omnetpp", nodes=100, periods=2, channel=c) for c in ("ideal", "csma"))
    assert [p.active for p in csma.periods] == [p.active for p in ideal.periods]


def test_a_member_cut_off_from_its_activesleep_stays_active(run, nodes_file):
    # The leader, node 1, reaches node 3 only through node 2, which fails while it computes.
    path = nodes_file([(0, 3, 600), (1, 3, 700), (8, 3, 600), (12, 3, 600), (0, 4, 600)])
    values = {"deployment": path, "periods": 1, "channel": "csma", "radio_range": 7, **ONE_CELL}
    values |= {"sensing_range": 3.5, "time_factor": 1e5, "protocol": NOBODY}
    assert run("omnetpp", **values).periods[0].active == []
    record = run("omnetpp", **values, failures=[{"node": 2, "period": 1, "when": 8}])
    assert record.periods[0].active == ["3"]
    assert record.counters["missed_active_sleep"] == 1
    assert record.nodes[3].energy_j["listening"] == pytest.approx(360 * 20.05e-3)


def test_lost_activesleeps_leave_nodes_active_and_retries_mend_most(run):
    once, thrice = (
        run("omnetpp", periods=1, channel="csma", loss=0.3, protocol=NOBODY, tries=n)
        for n in (1, 3)
    )
    for record in (once, thrice):
        assert len(record.periods[0].active) == record.counters["missed_active_sleep"]
    assert once.counters["missed_active_sleep"] > 3 * thrice.counters["missed_active_sleep"]
    assert once.counters["retransmissions"] < thrice.counters["retransmissions"]


def test_when_the_leader_dies_computing_its_members_stay_active(run, nodes_file):
    failures = [{"node": 2, "period": 1, "when": 7.1}]  # the first election takes 7 s
    values = {"deployment": nodes_file(SQUARE), "periods": 2, "channel": "csma", **ONE_CELL}
    record = run("omnetpp", **values, failures=failures)
    assert record.periods[0].active == ["0", "1", "3"]
    assert (record.counters["leader_deaths"], record.counters["missed_active_sleep"]) == (1, 3)
    assert len(record.periods[1].active) < 3


def test_nodes_that_hear_nothing_all_lead_and_that_is_counted(run, nodes_file):
    values = {"deployment": nodes_file(SQUARE), "periods": 1, "channel": "csma", **ONE_CELL}
    record = run("omnetpp", **values, loss=1)
    assert (record.counters["decisions"], record.counters["leader_conflicts"]) == (4, 1)


def test_ten_percent_loss_costs_little_coverage_and_wakes_few_more(run):
    ideal = run("omnetpp", periods=14)
    lossy = run("omnetpp", periods=14, channel="csma", loss=0.1)
    assert lossy.early_mean("coverage_pct") > ideal.early_mean("coverage_pct") - 0.5
    assert lossy.early_mean("active_pct") < ideal.early_mean("active_pct") + 1


@pytest.mark.parametrize("radio_energy", ["per-bit", "cc2420"])
@pytest.mark.parametrize(
    ("protocol", "least_coverage_pct", "most_active_pct"),
    [("peco", 89, 23), ("gaf", 99, 48), ("desk", 99, 48), ("peco-coop", 94, 33)],
)
def test_every_protocol_balances_its_accounts_under_loss_and_failures(
    run, protocol, radio_energy, least_coverage_pct, most_active_pct
):
    values = {"nodes": 40, "field": "25x12", "min_energy": 40, "max_energy": 160, "loss": 0.2}
    values |= {"failure_rate": 0.05, "failure_time": "after", "down_periods": 1}
    record = run("omnetpp", protocol=protocol, channel="csma", radio_energy=radio_energy, **values)
    assert_accounts_balance(record)
    assert record.periods[0].coverage_pct > least_coverage_pct
    assert record.periods[0].active_pct < most_active_pct


@pytest.mark.parametrize(
    ("values", "coverage_cost", "more_active"),
    [
        ({"protocol": "peco-coop"}, 0.5, 1),
        ({"protocol": "gaf"}, 0.1, 1),
        ({"protocol": "gaf", "gaf_cell_factor": 1.58}, 0.1, 1),
        ({"protocol": "desk"}, 0.1, 2),
        ({"protocol": "desk", "desk_reading": "long-delay"}, 0.1, 6),
    ],
    ids=str,
)
def test_under_loss_a_protocol_stays_near_its_ideal_run(run, values, coverage_cost, more_active):
    values = values | {"nodes": 50, "field": "25x12", "periods": 3}
    ideal, lossy = run("mock", **values), run("omnetpp", **values, channel="csma", loss=0.1)
    assert lossy.early_mean("coverage_pct") > ideal.early_mean("coverage_pct") - coverage_cost
    assert lossy.early_mean("active_pct") < ideal.early_mean("active_pct") + more_active
