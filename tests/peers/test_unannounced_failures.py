"""Our protocols estimate the failure rate from their packets, and keep slack for it."""

import pytest

from peco_bridge.service import peco_pb2 as pb
from support.in_process import Direct, run_in_process

SMALL = {"nodes": 80, "field": "25x15", "sink": "centre", "max_energy": 500, "min_energy": 400}
FAILING = {"failure_rate": 0.04, "failure_time": "after", "down_periods": 5}
OURS = pytest.mark.parametrize("protocol", ["peco-coop", "peco-plan"])


def run_with_estimates(**values):
    client = Direct()
    record = run_in_process(SMALL | values, client)
    requests = map(pb.Request.FromString, client.frames)
    return record, [r.plan.failure_rate or r.decide.cooperation.failure_rate for r in requests]


@OURS
def test_told_nothing_they_find_the_rate_and_hold_most_periods(protocol):
    record, rates = run_with_estimates(protocol=protocol, periods=40, **FAILING)
    assert rates[0] == 0
    assert rates[-1] == pytest.approx(
        record.counters["failures"] / sum(p.alive for p in record.periods), rel=0.15
    )
    assert record.periods_held >= 34


@OURS
def test_batteries_that_run_out_are_no_failures(protocol):
    record, rates = run_with_estimates(protocol=protocol, min_energy=40, max_energy=200)
    assert record.periods[record.lifetime_at_target - 1].alive < 70
    assert set(rates) == {0}


@OURS
def test_a_guess_fades_where_nothing_fails(protocol):
    _, rates = run_with_estimates(protocol=protocol, periods=12, expect_failures=0.05)
    assert rates[0] == pytest.approx(0.05, abs=1e-3)
    assert 0 < rates[-1] < 0.02


@OURS
def test_both_peers_estimate_alike(model, run, protocol):
    values = SMALL | FAILING | {"protocol": protocol, "periods": 10}
    mock, omnetpp = (
        [p.active for p in run(peer, **values).periods] for peer in ("mock", "omnetpp")
    )
    assert mock == omnetpp
