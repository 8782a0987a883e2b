"""Packets go to the sink hop by hop. protocols/Collector.cc is the same for OMNeT++.

On the ideal channel the beacons and packets of a gathering all fall on its first instant, in a
fixed order. That order decides whose packets are lost when a battery runs out.
"""

from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Flags
from peco_bridge.peers.mock.network import Network, nano

_BEACON_BITS = 24
_MOST_TOLD = 64  # of the neighbours that a node has heard, so that its status fits a frame
_SCATTER = 2654435761  # Knuth's multiplicative hash


@dataclass(frozen=True)
class Arrival:
    hops: int
    first_hop: int  # a node's index, or the number of nodes for the sink


class Collector:
    def __init__(self, network: Network) -> None:
        deployment = network.deployment
        self._network = network
        self._sink = len(deployment.ids)
        self._in_range = network.links.neighbour_lists()
        self._in_range.append(deployment.beside_sink().tolist())
        self.id_bits = self._sink.bit_length()
        self.readings_arrived = 0  # in the last window
        self.heard: dict[int, list[int]] = {}  # what each node told in the last gathering, if asked
        self._have_told: set[int] = set()

    def collect_readings(self, period: int, active: Flags) -> dict[int, Arrival]:
        """The collection window, which opens in the middle of the period."""
        network, scenario = self._network, self._network.scenario
        bits = scenario.reading_bits + 2 * self.id_bits  # with a label and a count
        arrivals = self.gather(period, active, bits, merging=scenario.readings == "merged")
        start_ns, length_ns = nano(scenario.period_s / 2), nano(scenario.collection_window_s)
        network.listen_while_sensing(np.flatnonzero(active), start_ns, length_ns)
        self.readings_arrived = len(arrivals)
        return arrivals

    def joined_to_sink(self, present: Flags) -> Flags:
        """Whom a packet reaches that the sink floods over the present nodes."""
        pieces = self._network.links.pieces(present)
        entries = [node for node in self._in_range[self._sink] if present[node]]
        return np.isin(pieces, pieces[entries])

    def gather(
        self, period: int, present: Flags, bits: int, merging: bool, with_heard: bool = False
    ) -> dict[int, Arrival]:
        """Each present node sends one packet. Gives those whose packets arrive, in order.

        `with_heard` adds to a node's first such packet the neighbours whose beacons it heard.
        """
        nodes = np.flatnonzero(present)
        before_nj = self._network.residual_nj[nodes]
        batteries = _Batteries(dict(zip(nodes.tolist(), before_nj.tolist(), strict=True)))
        hops, nearer, heard = self._flood_beacon(batteries)

        packet_nj = dict.fromkeys(nearer, self._network.cost_of_bits_nj(bits))
        if with_heard:
            self.heard = {k: self._told(k, heard[k]) for k in heard.keys() - self._have_told}
            self._have_told.update(heard)
            for node, others in self.heard.items():
                list_bits = self.id_bits * (len(others) + 1)
                packet_nj[node] = self._network.cost_of_bits_nj(bits + list_bits)
        held = {node: [node] for node in nearer}
        held[self._sink] = []
        next_hop = {}
        for node in sorted(nearer, key=lambda node: -hops[node]):
            if not batteries.works(node):
                continue
            choices = sorted(nearer[node])
            next_hop[node] = relay = choices[(node + period) % len(choices)]
            cost_nj = packet_nj[node] if merging else sum(packet_nj[k] for k in held[node])
            batteries.pay(node, cost_nj)
            batteries.pay(relay, cost_nj)
            held[relay] += held.pop(node)
        after_nj = np.array(list(batteries.left_nj.values()), np.int64)
        self._network.pay_for_packets(nodes, before_nj - after_nj)
        return {node: Arrival(hops[node], next_hop[node]) for node in sorted(held[self._sink])}

    def _told(self, node: int, heard: list[int]) -> list[int]:
        """Of too many, the sink and a scattered few, chosen so that both ends mostly agree."""
        ranked = sorted(heard, key=lambda k: (k != self._sink, (node + k) * _SCATTER % 2**32))
        return sorted(ranked[:_MOST_TOLD])

    def _flood_beacon(
        self, batteries: "_Batteries"
    ) -> tuple[dict[int, int], dict[int, list[int]], dict[int, list[int]]]:
        """Each reached node's hops to the sink, its nearer neighbours, and all that it heard."""
        beacon_nj = self._network.cost_of_bits_nj(_BEACON_BITS)
        hops = {self._sink: 0}
        nearer: dict[int, list[int]] = {}
        heard: dict[int, list[int]] = {}
        senders = [self._sink]
        for sender in senders:  # the list grows as the flood spreads
            if sender != self._sink and not batteries.works(sender):
                continue
            batteries.pay(sender, beacon_nj)
            for node in filter(batteries.works, self._in_range[sender]):
                batteries.pay(node, beacon_nj)
                if node not in hops:
                    hops[node], nearer[node], heard[node] = hops[sender] + 1, [], []
                    senders.append(node)
                heard[node].append(sender)
                if hops[sender] < hops[node]:
                    nearer[node].append(sender)
        return hops, nearer, heard


@dataclass
class _Batteries:
    """The present nodes' energy as plain numbers, which are quicker to change one at a time."""

    left_nj: dict[int, int]

    def works(self, node: int) -> bool:
        return self.left_nj.get(node, 0) > 0

    def pay(self, node: int, cost_nj: int) -> None:
        if node in self.left_nj:  # the sink has no battery
            self.left_nj[node] = max(self.left_nj[node] - cost_nj, 0)
