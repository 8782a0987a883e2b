"""Node programs on the ideal channel. protocols/Programs.cc is the same for OMNeT++.

Each round hands the service one kind of event, for one instant: the period's start, the packets
that the last round sent, or the timers that are due. Batteries are plain numbers meanwhile.
"""

import heapq
import logging
import math
import secrets

import numpy as np

from peco_bridge.arrays import Flags
from peco_bridge.geometry.discs import within
from peco_bridge.geometry.field import Partition
from peco_bridge.peers.mock.network import Network, State, nano
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.client import Client
from peco_bridge.service.hosting.setting import ned_values_of
from peco_bridge.service.wire import encode_params, encode_rectangle
from peco_bridge.service.wire_ground import encode_ground

_PIECE_BYTES = 1 << 19
_LOG = logging.getLogger("peco_bridge.programs")
_LOG_FORMAT = "period %d, %.9f s, node %d: %s"


class Programs:
    def __init__(self, network: Network, client: Client) -> None:
        self._network, self._client = network, client
        self._run = secrets.randbits(63) + 1
        self._has_started = False
        self._in_range = network.links.neighbour_lists()
        self._places = network.deployment.positions.tolist()
        self._cells: dict[tuple[int, int], list[int]] = {}
        self._addressees: dict[tuple[int, float, int, int], list[int]] = {}

    def run_period(self, period: int, alive: Flags) -> None:
        network = self._network
        radios, deadline_ns = _Radios(network, alive), nano(network.scenario.deadline_s)
        wakes_ns: dict[int, int] = {}
        queue: list[tuple[int, int]] = []  # with entries that a later action has outdated
        kind, now_ns, nodes = pb.ProgramEvents.PERIOD, 0, np.flatnonzero(alive).tolist()
        events = pb.ProgramEvents()
        while True:
            if nodes := radios.listening(nodes, now_ns):
                events.kind, events.period, events.now_ns = kind, period, now_ns
                events.nodes.extend(nodes)
                events.energies_nj.extend([radios.left_nj[node] for node in nodes])
                actions, events = self._exchange(events), pb.ProgramEvents()
                nodes = self._send_all(actions, radios, now_ns, events)
                for action in actions:
                    node = action.node
                    for line in action.lines:
                        _LOG.info(_LOG_FORMAT, period, now_ns / 1e9, node, line)
                    wakes_ns.pop(node, None)
                    if action.HasField("senses"):
                        radios.decide(node, action.senses, now_ns)
                    elif action.HasField("wake_ns") and action.wake_ns < deadline_ns:
                        wakes_ns[node] = action.wake_ns
                        heapq.heappush(queue, (action.wake_ns, node))
                kind = pb.ProgramEvents.PACKETS
            elif queue:
                kind, now_ns, events = pb.ProgramEvents.TIMERS, queue[0][0], pb.ProgramEvents()
                while queue and queue[0][0] == now_ns:
                    if wakes_ns.get(node := heapq.heappop(queue)[1]) == now_ns:
                        nodes.append(node)
                        del wakes_ns[node]
            else:
                return radios.finish(deadline_ns)

    def close(self) -> None:
        """Let the service end the process that holds the programs."""
        if self._has_started:
            self._client.exchange([pb.Request(program=pb.ProgramRequest(run=self._run, end=True))])

    def _send_all(
        self, actions: list[pb.ProgramAction], radios: "_Radios", now_ns: int, out: pb.ProgramEvents
    ) -> list[int]:
        """Pay for each packet, and enter it in the next events. Gives all who hear any."""
        hearing: set[int] = set()
        for action in actions:
            for sending in action.sendings:
                addressees = self._addressees_of(action.node, sending)
                receivers = radios.carry(action.node, addressees, len(sending.data), now_ns)
                if receivers:
                    out.deliveries.add(sender=action.node, data=sending.data, receivers=receivers)
                    hearing.update(receivers)
        return list(hearing)

    def _addressees_of(self, sender: int, sending: pb.Sending) -> list[int]:
        key = sender, sending.range, sending.columns, sending.rows
        if key not in self._addressees:
            if len(self._addressees) > 8 * len(self._places):
                self._addressees.clear()
            (x, y), places, cell = self._places[sender], self._places, self._cells_of(key[2:])
            d = self._network.deployment
            is_full_power = d.scenario.links and sending.range >= d.radio_range_m
            offsets = ((k, places[k][0] - x, places[k][1] - y) for k in self._in_range[sender])
            near = (k for k, dx, dy in offsets if is_full_power or within(dx, dy, sending.range))
            self._addressees[key] = [k for k in near if cell[k] == cell[sender]]
        if sending.HasField("to"):
            return [sending.to] if sending.to in self._addressees[key] else []
        return self._addressees[key]

    def _cells_of(self, cut: tuple[int, int]) -> list[int]:
        if cut not in self._cells:
            d = self._network.deployment
            self._cells[cut] = Partition(d.field, *cut).cell_of(d.positions).tolist()
        return self._cells[cut]

    def _exchange(self, events: pb.ProgramEvents) -> list[pb.ProgramAction]:
        is_first, self._has_started = not self._has_started, True
        if is_first:
            self._describe_run(events.start)
        data, s = events.SerializeToString(), self._network.scenario
        for at in range(0, len(data), _PIECE_BYTES):
            request = pb.Request()
            program = request.program
            program.run, program.piece = self._run, data[at : at + _PIECE_BYTES]
            program.program = s.protocol if is_first and at == 0 else ""
            program.more, program.solve_limit_s = at + _PIECE_BYTES < len(data), s.solve_limit_s
            (reply,) = self._client.exchange([request])
        return list(reply.actions.actions)

    def _describe_run(self, start: pb.ProgramStart) -> None:
        d, s = self._network.deployment, self._network.scenario
        start.seed, start.params = s.seed, encode_params(s.params)
        start.parameters.update(ned_values_of(s))
        start.field.CopyFrom(encode_rectangle(d.field))
        for (x, y), range_m, energy_j in zip(self._places, d.ranges_m, d.energy_j, strict=True):
            start.nodes.add(x=x, y=y, range=range_m, energy=energy_j)
        if d.sink:
            start.sink.x, start.sink.y = d.sink
        if d.told_ground:
            start.ground.CopyFrom(encode_ground(d.told_ground))


class _Radios:
    """The nodes that have no role yet. Each pays for listening when the model's battery would."""

    def __init__(self, network: Network, alive: Flags) -> None:
        self._network, self._listening_mw = network, network.energy.listening_mw.tolist()
        self.left_nj: list[int] = network.residual_nj.tolist()
        self._fails_at_ns: list[int] = network.fails_at_ns.tolist()
        self._is_on: list[bool] = alive.tolist()
        self._since_ns, self._listened_nj = [0] * len(alive), [0] * len(alive)
        self._roles = [int(State.OFF)] * len(alive)

    def listening(self, nodes: list[int], now_ns: int) -> list[int]:
        """Those of some nodes that still work."""
        for node in self._on_until(nodes, now_ns):
            self._is_on[node] = self.left_nj[node] > 0
        return [node for node in nodes if self._is_on[node]]

    def carry(self, sender: int, addressees: list[int], size: int, now_ns: int) -> list[int]:
        """A battery that a packet empties lasts to the end of the round."""
        cost_nj, left_nj = self._network.cost_of_bits_nj(8 * max(size, 1)), self.left_nj
        receivers = self._on_until(addressees, now_ns)
        for node in (sender, *receivers):
            left_nj[node] = left_nj[node] - cost_nj if left_nj[node] > cost_nj else 0
        return receivers

    def decide(self, node: int, senses: bool, now_ns: int) -> None:
        if self.listening([node], now_ns):
            self._is_on[node], self._roles[node] = False, State.ACTIVE if senses else State.SLEEP

    def finish(self, deadline_ns: int) -> None:
        network = self._network
        for node in self.listening(network.everyone.tolist(), deadline_ns):
            self.decide(node, True, deadline_ns)
            network.counters["missed_active_sleep"] += 1
        listened_nj = np.array(self._listened_nj)
        packets_nj = network.residual_nj - np.array(self.left_nj) - listened_nj
        network.take_over(np.array(self._roles), np.array(self._since_ns), listened_nj, packets_nj)

    def _on_until(self, nodes: list[int], now_ns: int) -> list[int]:
        is_on, since_ns = self._is_on, self._since_ns
        for node in nodes:
            if is_on[node] and since_ns[node] < now_ns:
                until_ns = min(now_ns, self._fails_at_ns[node])
                drawn_nj = self._listening_mw[node] * (until_ns - since_ns[node]) / 1000
                paid_nj = min(math.floor(drawn_nj + 0.5), self.left_nj[node])
                self.left_nj[node] -= paid_nj
                self._listened_nj[node] += paid_nj
                since_ns[node] = until_ns
                is_on[node] = self.left_nj[node] > 0 and now_ns < self._fails_at_ns[node]
        return [node for node in nodes if is_on[node]]
