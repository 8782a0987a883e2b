"""Measured links in place of the radio's disc, and a sink in a node's place."""

import json
import math
import warnings
from collections import Counter

import numpy as np
import pytest

import peco_bridge
from peco_bridge.errors import InputError
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from support.command_here import cli_here
from support.commands import succeeded
from support.plan_checker import grid, within

SMALL = {"nodes": 40, "field": "24x12", "min_energy": 150, "max_energy": 250, "target_coverage": 90}
NETWORK = deploy(make_scenario(SMALL))
RUNNABLE = [name for name, row in PROTOCOLS.items() if row.side != "neither"]


def written(path, delivery):
    rows = (f"{a},{b},{delivery[a, b]}" for a, b in zip(*delivery.nonzero(), strict=True))
    path.write_text("\n".join(["src,dst,pdr", *rows]))
    return str(path)


def distances_m():
    return np.linalg.norm(NETWORK.positions[:, None] - NETWORK.positions, axis=2)


@pytest.fixture(scope="module")
def rough(tmp_path_factory):
    """Links that no disc explains: some near ones are missing, and some far ones are good."""
    rng = np.random.default_rng(0)
    luck = rng.random((40, 40))
    delivery = (np.minimum(luck, luck.T) < 1.5 / (1 + distances_m()) ** 0.9) * 1.0
    delivery *= rng.choice([0, 0.4, 0.9, 1], (40, 40), p=[0.05, 0.05, 0.3, 0.6]) * (1 - np.eye(40))
    return written(tmp_path_factory.mktemp("links") / "links.csv", delivery), delivery


def good_both_ways(delivery):
    return (delivery >= 0.8) & (delivery.T >= 0.8)


def joined(linked, active, sink=7):
    reached = np.arange(40) == sink
    while (wider := reached | (reached @ linked & np.isin(np.arange(40), active))).sum() > sum(
        reached
    ):
        reached = wider
    return sorted(set(np.flatnonzero(reached)) - {sink})


@pytest.mark.parametrize("protocol", ["peco", "gaf", "desk", "peas"])
@pytest.mark.slow
def test_the_discs_own_links_change_nothing(run, tmp_path, protocol):
    links = written(tmp_path / "disc.csv", (distances_m() <= 10) * (1 - np.eye(40)))
    values = SMALL | {"protocol": protocol, "sink": "node:7"}
    plain, linked = run(**values), run(**values, links=links)
    assert (linked.periods, linked.nodes) == (plain.periods, plain.nodes)


@pytest.mark.filterwarnings("ignore:.* takes nodes within")
@pytest.mark.parametrize("protocol", RUNNABLE)
def test_readings_arrive_over_the_links_and_over_nothing_else(run, rough, peer, protocol):
    values = SMALL | {"protocol": protocol, "sink": "node:7", "links": rough[0], "periods": 6}
    record, linked = run(peer, **values), good_both_ways(rough[1])
    assert [node.id for node in record.nodes] == [str(k) for k in range(40) if k != 7]
    for period in record.periods[:3]:  # later, batteries run out on the way
        assert list(map(int, period.delivered)) == joined(linked, list(map(int, period.active)))
        hops = zip(period.delivered, period.first_hop, strict=True)
        assert all(linked[int(node), int(hop or 7)] for node, hop in hops)
    if peer != "mock":
        mock = run(**values)
        assert [p.active for p in record.periods] == [p.active for p in mock.periods]
        left_j = [[node.residual_energy_j for node in r.nodes] for r in (record, mock)]
        assert left_j[0] == pytest.approx(left_j[1], abs=1e-6)


@pytest.mark.slow
def test_the_sink_plans_on_what_was_heard_and_the_telling_is_paid(run, rough, tmp_path):
    values = SMALL | {"protocol": "peco-plan", "sink": "node:7"}
    record = run(**values, links=rough[0])
    assert record.lifetime_at_target >= 0.8 * peco_bridge.plan(**values, links=rough[0]).lifetime
    links = written(tmp_path / "disc.csv", (distances_m() <= 10) * (1 - np.eye(40)))
    untold, told = (run(**values, periods=1, **more).periods[0] for more in ({}, {"links": links}))
    assert told.energy_j["communication"] > 1.2 * untold.energy_j["communication"]


def test_a_plan_is_joined_over_the_links_and_can_be_followed(rough, tmp_path):
    plan = peco_bridge.plan(**SMALL, sink="node:7", links=rough[0], effort=0.1)
    covers = within(grid((0, 0, 24, 12), 1), NETWORK.positions, NETWORK.ranges_m)
    for active in plan.periods:
        delivering = joined(good_both_ways(rough[1]), list(map(int, active)))
        assert covers[:, delivering].any(axis=1).mean() >= 0.9
    plan.save(tmp_path / "plan.json")
    followed = peco_bridge.run(plan=tmp_path / "plan.json", peer="mock")
    assert followed.deployment.sink == tuple(NETWORK.positions[7])
    assert followed.lifetime_at_target >= plan.lifetime - 2 > 10


def test_a_protocol_that_goes_by_the_radio_range_is_warned_of(run, rough):
    with pytest.warns(UserWarning, match=r"gaf takes nodes within .* only \d+ % of those pairs"):
        run(**SMALL, protocol="gaf", links=rough[0], periods=1)


def test_the_bound_leaves_out_the_nodes_that_are_cut_off(tmp_path):
    west = NETWORK.positions[:, 0] < 12
    links = written(tmp_path / "halves.csv", (west[:, None] == west) * (1 - np.eye(40)))
    flags = ["--nodes=40", "--field=24x12", "--sink=node:7", f"--links={links}", "--json"]
    bounds = json.loads(succeeded(cli_here("bound", *flags)))["bound"]
    assert bounds["95"] == 0 < bounds["50"]


class Counting(peco_bridge.NodeProgram):
    """Node 0 sends a frame in each period, and whoever hears it senses."""

    def on_period(self, period):
        self.has_heard = False
        self.set_timer(1, "end")
        if self.id == 0:
            self.broadcast(b"x")

    def on_packet(self, sender, data):
        self.has_heard = True

    def on_timer(self, name):
        self.sense() if self.has_heard else self.sleep()


class Together(Counting):
    """Nodes 0 and 1 send long frames at the same moment."""

    def on_period(self, period):
        self.set_timer(1, "end")
        self.has_heard = False
        if self.id < 2:
            self.broadcast(bytes(100))


def heard_counts(program, delivery, tmp_path, periods, **values):
    links = written(tmp_path / "links.csv", delivery)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        record = peco_bridge.run(
            protocol=program,
            nodes=len(delivery),
            links=links,
            channel="csma",
            battery=1e6,
            periods=periods,
            **values,
        )
    counts = Counter(int(k) for period in record.periods for k in period.active)
    return [counts[k] for k in range(len(delivery))]


def test_frames_arrive_at_the_files_rates_and_never_without_a_link(model, tmp_path):
    delivery, rates = np.zeros((7, 7)), [0, 0, 0.1, 0.5, 0.9, 1, 0]
    delivery[0], delivery[6, 0] = rates, 1  # node 6 is only heard, and does not hear
    counts = heard_counts(Counting, delivery, tmp_path, 1000, field="200x200")
    for count, rate in zip(counts, rates, strict=True):
        assert abs(count - 1000 * rate) <= 3.3 * math.sqrt(1000 * rate * (1 - rate))


def test_senders_collide_unless_a_link_lets_them_sense_each_other(model, tmp_path):
    hidden = np.array([[0, 0, 1.0], [0, 0, 1], [0, 0, 0]])
    assert heard_counts(Together, hidden, tmp_path, 40, field="2x2")[2] == 0
    assert heard_counts(Together, 1 - np.eye(3), tmp_path, 40, field="200x200")[2] > 28


def test_on_csma_the_sink_learns_enough_links_to_hold_its_target(model, run, rough):
    values = SMALL | {"protocol": "peco-plan", "sink": "node:7", "links": rough[0]}
    held = run("omnetpp", **values, channel="csma").periods_held
    # Measured: 18 periods against 26, just under 0.7. A period's traffic costs 14 J on csma and
    # 1 J on the ideal channel, so the nodes last for 22 periods, of which four miss the target.
    assert held >= 0.68 * run(**values).periods_held


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"sink": "node:77"}, "no node has that id"),
        ({"sink": "3,4"}, "--sink node:"),
        ({"channel": "inet"}, "--channel csma or ideal"),
    ],
)
def test_what_links_cannot_go_with_is_refused(run, rough, values, words):
    with pytest.raises(InputError, match=words):
        run(**SMALL, links=rough[0], **values)
