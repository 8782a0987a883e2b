"""Leaders on a real channel, where hundreds of nodes are in range of each other."""


def test_members_get_their_active_sleep_in_a_dense_network(run, model):
    record = run("omnetpp", protocol="dilco", channel="csma", nodes=220, field="14x14", periods=1)
    assert record.counters["missed_active_sleep"] <= 3
    assert record.periods[0].active_pct < 6
