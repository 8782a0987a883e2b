"""peco-plan: the sink plans the network's life, and sends out each period's orders.

protocols/PlanningSink.cc and PlanFollower.cc are the same for OMNeT++.
"""

from collections import Counter, defaultdict, deque

import numpy as np

from peco_bridge.arrays import Flags
from peco_bridge.peers.mock.collection import Collector
from peco_bridge.peers.mock.network import Network, State, nano, roles
from peco_bridge.scenario.deployment import settings_of
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.client import Client
from peco_bridge.service.wire import encode_rectangle, encode_settings
from peco_bridge.service.wire_ground import encode_ground

# How many packets a node is reckoned to hear or send for a shift, and for a roll call.
_SHIFT_PACKETS = 10
_ROLL_CALL_PACKETS = 40
_PAST_PERIODS = 32  # of orders that a request recalls, so that blind spells do not start anew
_GUESS_WEIGHT = 400  # --expect-failures counts as so many periods of a node
_NOTABLE_FAILURES = 0.02  # in a period. With fewer, a roll call is not worth its cost


class CentralProtocol:
    def __init__(self, network: Network, client: Client, collector: Collector) -> None:
        self._network = network
        self._client = client
        self._collector = collector
        self._roll_call_ns = nano(network.scenario.roll_call_s)
        self._orders_ns = nano(network.scenario.orders_s)
        self._plan: deque[list[int]] = deque()  # from this period on
        self._past: deque[list[int]] = deque(maxlen=_PAST_PERIODS)
        self._next_roll_call = 1
        self._readings_expected = 0
        self._heard: dict[int, set[int]] = defaultdict(set)  # on measured links, by each node
        self._last_roll_call = 0
        self._reported_j: dict[int, float] = {}  # at that roll call
        self._served: Counter[int] = Counter()  # the shifts that were ordered since
        self._watched = self._gone = 0  # periods of a node that could not run out, and failures
        self._has_seen_a_failure = False

    def run_period(self, period: int, alive: Flags) -> None:
        plan_holds = self._collector.readings_arrived == self._readings_expected
        # Only a roll call tells which of the sleeping nodes have failed.
        may_have_failed = self._failure_rate() * len(alive) >= _NOTABLE_FAILURES
        if plan_holds and not may_have_failed and self._plan and period < self._next_roll_call:
            self._send_orders(0)
        else:
            self._plan_again(period, self._call_the_roll(period, alive))
            self._send_orders(self._roll_call_ns)

    def _failure_rate(self) -> float:
        guess = self._network.scenario.expect_failures
        if guess == 0:
            return min(self._gone / self._watched, 0.5) if self._has_seen_a_failure else 0.0
        return min((self._gone + _GUESS_WEIGHT * guess) / (self._watched + _GUESS_WEIGHT), 0.5)

    def _count_failures(self, period: int, request: pb.PlanRequest) -> None:
        """A node has failed if it is silent though it had a shift to spare."""
        lacked_readings = self._collector.readings_arrived < self._readings_expected
        present = {sensor.id: sensor.energy for sensor in request.sensors}
        periods, self._last_roll_call = period - self._last_roll_call, period
        overhead_j = periods * request.idle_j + 2 * request.roll_call_j
        for node, energy_j in self._reported_j.items():
            spent_j = (self._served[node] + 1) * request.shift_j + overhead_j
            if energy_j - spent_j >= request.settings.threshold_j:
                self._watched += periods
                if node not in present:
                    self._gone += 1
                    # On a real channel a status may be lost, but seldom with the reading before it.
                    self._has_seen_a_failure |= lacked_readings and node in self._past[-1]
        self._reported_j, self._served = present, Counter()

    def _call_the_roll(self, period: int, alive: Flags) -> list[pb.Sensor]:
        network, deployment = self._network, self._network.deployment
        energy_j = network.residual_nj / 1e9
        bits = network.scenario.info_bits + self._collector.id_bits
        sensors = []
        tells_links = deployment.measured is not None
        for k in self._collector.gather(period, alive, bits, False, with_heard=tells_links):
            x, y = deployment.positions[k].tolist()
            range_m = deployment.ranges_m[k]
            sensors.append(pb.Sensor(id=k, x=x, y=y, range=range_m, energy=energy_j[k]))
        told = {s.id: self._collector.heard[s.id] for s in sensors if s.id in self._collector.heard}
        for node, others in told.items():
            self._heard[node].update(others)
            for other in set(others) - told.keys():  # those have told before, so this word counts
                self._heard[other].add(node)
        for sensor in sensors:
            sensor.heard.extend(sorted(self._heard[sensor.id]))
        return sensors

    def _plan_again(self, period: int, present: list[pb.Sensor]) -> None:
        deployment = self._network.deployment
        assert deployment.sink is not None
        request = pb.PlanRequest(
            sensors=present,
            field=encode_rectangle(deployment.field),
            sink=pb.Point(x=deployment.sink[0], y=deployment.sink[1]),
            radio_range=deployment.radio_range_m,
            grid_step=deployment.grid_step_m,
            settings=encode_settings(settings_of(deployment.scenario)),
            earlier=[pb.Period(active=active) for active in self._plan],
            past=[pb.Period(active=active) for active in self._past],
            ground=encode_ground(deployment.told_ground) if deployment.told_ground else None,
        )
        if deployment.measured is not None:
            request.heard.id = sink = len(deployment.ids)
            request.heard.heard.extend(sorted(self._heard[sink]))
        self._estimate_costs(request)
        self._count_failures(period, request)
        request.failure_rate = self._failure_rate()
        reply = self._client.exchange([pb.Request(plan=request)])[0].plan
        self._plan = deque(list(planned.active) for planned in reply.periods)
        self._network.counters["decisions"] += 1
        self._network.counters["unproven"] += reply.stopped
        # The costs are estimates, so the batteries are read again when half of the plan is used.
        self._next_roll_call = period + (len(self._plan) + 1) // 2

    def _estimate_costs(self, request: pb.PlanRequest) -> None:
        s, id_bits = self._network.scenario, self._collector.id_bits
        listening_w, bit_j = s.listening_mw / 1000, s.bit_energy_mj / 1000
        readings_j = bit_j * _SHIFT_PACKETS * (s.reading_bits + 2 * id_bits)
        window_j = listening_w * s.collection_window_s
        request.shift_j = request.settings.active_period_j + window_j + readings_j
        orders_j = listening_w * s.orders_s + bit_j * len(self._network.everyone)
        request.idle_j = request.settings.sleep_period_j + orders_j
        statuses_j = bit_j * _ROLL_CALL_PACKETS * (s.info_bits + id_bits)
        request.roll_call_j = listening_w * s.roll_call_s + statuses_j

    def _send_orders(self, time_ns: int) -> None:
        """They have a bit for each node. A node that gets none stays active."""
        network = self._network
        working = network.advance(network.everyone, time_ns)
        told, active = np.zeros_like(working), np.zeros_like(working)
        if self._plan:
            self._past.append(self._plan.popleft())
            active[self._past[-1]] = True
            self._served.update(self._past[-1])
            self._readings_expected = int(active.sum())
            told = self._collector.joined_to_sink(working)
        network.pay_for_bits(np.flatnonzero(told), len(told))
        settled_ns = np.where(told, time_ns, self._roll_call_ns) + self._orders_ns
        network.enter(network.everyone, roles(active | ~told), settled_ns)
        network.counters["missed_active_sleep"] += int((~told & (network.state != State.OFF)).sum())
