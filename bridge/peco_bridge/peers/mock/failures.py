"""Scripted and random node failures, and recovery."""

from collections import defaultdict

import numpy as np

from peco_bridge.arrays import Flags
from peco_bridge.parameters.running import Failure
from peco_bridge.peers.mock.network import NEVER, Network, nano
from peco_bridge.scenario.streams import Concern, Stream


class Failures:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._stream = Stream(network.scenario.seed, Concern.FAILURE)
        self._back_in_period = np.zeros(len(network.everyone), np.int64)
        self._script: dict[int, list[tuple[int, Failure]]] = defaultdict(list)
        for failure in network.scenario.failures:
            node = network.deployment.index_of(failure.node)
            self._script[failure.period].append((node, failure))

    def start_period(self, period: int) -> Flags:
        """Fix who fails in this period, and when. Tells which nodes are alive at its start."""
        network, scenario = self._network, self._network.scenario
        able = network.above_threshold() & (self._back_in_period <= period)
        network.fails_at_ns[:] = NEVER
        failing = [(node, f.when, f.down_periods) for node, f in self._script.get(period, [])]
        if scenario.failure_rate > 0:
            drawn = np.flatnonzero(self._stream.draw(len(able)) < scenario.failure_rate).tolist()
            failing += [(node, scenario.failure_time, scenario.down_periods) for node in drawn]
        named_s = {"before": 0.0, "after": (scenario.deadline_s + scenario.period_s / 2) / 2}
        for node, when, down_periods in failing:
            if able[node] and network.fails_at_ns[node] == NEVER:
                network.fails_at_ns[node] = nano(named_s[when] if isinstance(when, str) else when)
                self._back_in_period[node] = period + down_periods if down_periods else NEVER
                network.counters["failures"] += 1
        alive: Flags = able & (network.fails_at_ns > 0)
        return alive

    def anyone_returns(self) -> bool:
        return bool((self._network.above_threshold() & (self._back_in_period != NEVER)).any())
