"""Leaders on a real channel, where hundreds of nodes are in range of each other."""

import pytest


@pytest.mark.parametrize(
    ("nodes", "field"), [(220, "14x14"), pytest.param(330, "16x16", marks=pytest.mark.slow)]
)
def test_members_get_their_active_sleep_in_a_dense_network(run, model, nodes, field):
    record = run("omnetpp", protocol="dilco", channel="csma", nodes=nodes, field=field, periods=1)
    assert record.counters["missed_active_sleep"] <= 3
    assert record.periods[0].active_pct < 6
