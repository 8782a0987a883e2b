"""DESK (Vu et al.): nodes wake in order of merit, and release those that no one needs any more.

docs/explanation/model.md gives the rules. protocols/Desk.cc is the same for OMNeT++.
"""

import heapq
import math
from collections import deque

import numpy as np

from peco_bridge.arrays import Flags
from peco_bridge.geometry import bitsets
from peco_bridge.geometry.field import TOLERANCE_M
from peco_bridge.geometry.perimeter import coverage_intervals
from peco_bridge.parameters.scheduling import DESK_DELAY_SHARES
from peco_bridge.peers.mock.network import NEVER, Network, State, nano, roles
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.streams import Concern, Stream

_ACTIVATE, _ASK_TO_SLEEP, _GO_SLEEP = range(3)


class Desk:
    def __init__(self, network: Network) -> None:
        self._network, deployment = network, network.deployment
        self._stream = Stream(network.scenario.seed, Concern.DESK_DELAY)
        # The order in which the model's clock starts the nodes, and so in which they draw.
        subregion = deployment.subregions.cell_of(deployment.positions)
        self._start_order = subregion.argsort(kind="stable")
        self._in_range = network.links.neighbour_lists()
        self._arcs = [_arcs_on(k, near, deployment) for k, near in enumerate(self._in_range)]

    def run_period(self, period: int, alive: Flags) -> None:
        network, scenario = self._network, self._network.scenario
        nodes = self._start_order[alive[self._start_order]]
        delay_share = DESK_DELAY_SHARES[scenario.desk_reading]
        delay_s = np.zeros(len(alive))
        delay_s[nodes] = self._stream.draw(len(nodes)) * (delay_share * scenario.desk_window_s)
        negotiation = _Negotiation(network, self._in_range, self._arcs, alive, delay_s.tolist())
        network.pay_for_bits(nodes, (network.links.degrees(alive)[nodes] + 1) * scenario.info_bits)
        negotiation.run()
        messages = np.array(negotiation.messages)[nodes]
        network.pay_for_bits(nodes, messages * scenario.active_sleep_bits)
        # Active nodes listen to the end, since they still release their neighbours.
        slept_ns = np.array(negotiation.slept_ns)[nodes]
        end_ns = nano(scenario.desk_window_s * (1 + delay_share))
        network.enter(nodes, roles(slept_ns == NEVER), np.minimum(slept_ns, end_ns))


def _arcs_on(node: int, in_range: list[int], deployment: Deployment) -> dict[int, int]:
    """For each neighbour whose disc meets the node's: the node's intervals it covers, as bits."""
    near = np.array([node, *in_range])
    positions, ranges_m = deployment.positions[near], deployment.ranges_m[near]
    meets = np.hypot(*(positions - positions[0]).T) < ranges_m + ranges_m[0] - TOLERANCE_M
    intervals = coverage_intervals(positions, ranges_m, deployment.field, np.array([0]))
    covered = bitsets.pack(bitsets.unpack(intervals.sensors, len(near)).T)
    return {
        int(near[k]): int.from_bytes(covered[k].tobytes(), "little")
        for k in np.flatnonzero(meets)[1:]
    }


class _Negotiation:
    """One period's timers and messages. Messages take no time, and arrive in the order sent."""

    def __init__(
        self,
        network: Network,
        in_range: list[list[int]],
        arcs: list[dict[int, int]],
        alive: Flags,
        delay_s: list[float],
    ) -> None:
        living = alive.tolist()
        self._network = network
        self._in_range, self._arcs, self._delay_s = in_range, arcs, delay_s
        active_period_j = np.maximum(network.energy.active_period_j, 1e-9)
        self._lifetime = np.maximum(network.residual_nj / 1e9 / active_period_j, 1).tolist()
        self._needs = [{k: arc for k, arc in near.items() if living[k]} for near in arcs]
        self._needed_by = [set(needs) for needs in self._needs]
        self._uncovered = [-1] * len(arcs)
        self._heard_active = [False] * len(arcs)
        self._undecided = living
        self._deaf_from_ns: list[int] = np.where(alive, network.fails_at_ns, 0).tolist()
        self._queue: deque[tuple[int, int, list[int]]] = deque()
        self._now_ns = 0
        self.messages = [0] * len(arcs)
        self.slept_ns = [NEVER] * len(arcs)

    def run(self) -> None:
        for node in np.flatnonzero(self._network.state == State.OFF).tolist():
            self._deaf_from_ns[node] = 0
        # A wait only ever grows, so a timer is renewed when it comes up rather than at each change.
        timers = [(self._wait_ns(k), k) for k, waits in enumerate(self._undecided) if waits]
        heapq.heapify(timers)
        while timers:
            self._now_ns, node = heapq.heappop(timers)
            if not self._undecided[node] or self._deaf_from_ns[node] <= self._now_ns:
                continue
            if (due_ns := self._wait_ns(node)) > self._now_ns:
                heapq.heappush(timers, (due_ns, node))
                continue
            self._undecided[node] = False
            self._queue.append((_ACTIVATE, node, self._in_range[node]))
            self._release_neighbours(node)
            while self._queue:
                self._deliver(*self._queue.popleft())

    def _wait_ns(self, node: int) -> int:
        merit = max(len(self._needed_by[node]), 1) * self._lifetime[node]
        window_s = self._network.scenario.desk_window_s
        return nano(window_s / math.sqrt(math.sqrt(merit)) + self._delay_s[node])

    def _deliver(self, kind: int, sender: int, receivers: list[int]) -> None:
        self.messages[sender] += len(receivers) if kind == _ASK_TO_SLEEP else 1
        for node in receivers:
            if self._deaf_from_ns[node] <= self._now_ns:
                continue
            self.messages[node] += 1
            if self.slept_ns[node] != NEVER or sender not in self._arcs[node]:
                continue
            if kind != _ASK_TO_SLEEP:
                self._needs[node].pop(sender, None)
            if kind == _ACTIVATE:
                self._heard_active[node] = True
                self._uncovered[node] &= ~self._arcs[node][sender]
                self._release_neighbours(node)
            else:
                self._needed_by[node].discard(sender)
            if self._undecided[node] and self._heard_active[node] and not self._needed_by[node]:
                self._undecided[node] = False
                self.slept_ns[node] = self._now_ns
                self._deaf_from_ns[node] = self._now_ns + 1
                self._queue.append((_GO_SLEEP, node, self._in_range[node]))

    def _release_neighbours(self, node: int) -> None:
        needs, uncovered = self._needs[node], self._uncovered[node]
        if released := [k for k, arc in needs.items() if not arc & uncovered]:
            for neighbour in released:
                del needs[neighbour]
            self._queue.append((_ASK_TO_SLEEP, node, released))
