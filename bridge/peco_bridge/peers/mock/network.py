"""The nodes' states and batteries.

Time is in whole nanoseconds from the period's start, and energy in whole nanojoules. The OMNeT++
model rounds in the same places, so ties in an election fall the same way in both peers.
"""

import math
from collections import Counter
from enum import IntEnum

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.records.run import ACCOUNTS
from peco_bridge.scenario.deployment import Deployment

NEVER = np.iinfo(np.int64).max


class State(IntEnum):
    """The paper's five states, numbered as their energy accounts are, and a node that is out."""

    COMMUNICATION = 0
    LISTENING = 1
    COMPUTATION = 2
    ACTIVE = 3
    SLEEP = 4
    OFF = 5


_OFF = int(State.OFF)  # NumPy takes microseconds to convert an enum
_MOST_NJ = 4e18  # fits 64 bits


def nano(value: float) -> int:
    return math.floor(value * 1e9 + 0.5)


class Network:
    def __init__(self, deployment: Deployment) -> None:
        scenario, energy = deployment.scenario, deployment.energy
        count = len(deployment.ids)
        self.deployment = deployment
        self.scenario, self.energy = scenario, energy
        self.links = deployment.links()
        self.everyone = np.arange(count)
        self.counters: Counter[str] = Counter()
        self.largest_gap: float | None = None  # of the unproven solves
        self.period = 0
        self.leaders: list[int] = []  # those elected in this period
        self.residual_nj = np.floor(energy.battery_j * 1e9 + 0.5).astype(np.int64)
        self.spent_nj = np.zeros((count, len(ACCOUNTS)), np.int64)
        self.state = np.full(count, State.OFF, np.int64)
        self.fails_at_ns = np.full(count, NEVER)
        self.last_alive_period = np.zeros(count, np.int64)
        self._since_ns = np.zeros(count, np.int64)
        # Between packets, a node in the COMMUNICATION state listens.
        drawn_mw = (energy.listening_mw, energy.computation_mw, energy.active_mw, energy.sleep_mw)
        self._power_mw = np.array([drawn_mw[0], *drawn_mw, np.zeros(count)])  # by state and node
        self._bit_nj = scenario.bit_energy_mj * 1e6
        self._account = np.array([1, 1, 2, 3, 4, 4])

    def above_threshold(self) -> Flags:
        return self.residual_nj >= nano(self.energy.threshold_j)

    def start_period(self, period: int, alive: Flags) -> None:
        self._since_ns[:] = 0
        self.period, self.leaders = period, []
        self.last_alive_period[alive] = period
        self.state = np.where(alive, State.COMMUNICATION, State.OFF)

    def advance(self, nodes: Ints, time_ns: int | Ints) -> Flags:
        """Let nodes draw their state's power until a time. Tells which are still working then."""
        fails_at_ns = self.fails_at_ns[nodes]
        until_ns = np.minimum(time_ns, fails_at_ns)
        state = self.state[nodes]
        lasted_ns = np.maximum(until_ns - self._since_ns[nodes], 0)
        self._since_ns[nodes] = until_ns
        self._spend(nodes, self._account[state], self._power_mw[state, nodes] * lasted_ns / 1000)
        self.state[nodes[fails_at_ns <= time_ns]] = _OFF
        working: Flags = self.state[nodes] != _OFF
        return working

    def enter(self, nodes: Ints, state: State | Ints, time_ns: int | Ints) -> None:
        self.state[nodes] = np.where(self.advance(nodes, time_ns), state, _OFF)

    def enter_one(self, node: int, state: int, time_ns: int) -> bool:
        """`enter` without arrays, which is ten times as quick. Tells whether the node works."""
        fails_at_ns, before = self.fails_at_ns.item(node), self.state.item(node)
        until_ns = min(time_ns, fails_at_ns)
        lasted_ns = max(until_ns - self._since_ns.item(node), 0)
        wanted_nj = min(self._power_mw.item(before, node) * lasted_ns / 1000, _MOST_NJ)
        residual_nj = self.residual_nj.item(node)
        paid_nj = min(math.floor(wanted_nj + 0.5), residual_nj)
        self._since_ns[node], self.residual_nj[node] = until_ns, residual_nj - paid_nj
        self.spent_nj[node, self._account.item(before)] += paid_nj
        works: bool = before != _OFF and paid_nj < residual_nj and time_ns < fails_at_ns
        self.state[node] = int(state) if works else _OFF
        return works

    def take_over(self, state: Ints, since_ns: Ints, listened_nj: Ints, packets_nj: Ints) -> None:
        """From a protocol that has kept every node's accounts itself, up to some time."""
        self.state, self._since_ns = state, since_ns
        self.spent_nj[:, State.LISTENING] += listened_nj
        self.spent_nj[:, State.COMMUNICATION] += packets_nj
        self.residual_nj -= listened_nj + packets_nj

    def pay_for_bits(self, nodes: Ints, bits: int | Ints) -> None:
        """The cost of sending, and equally of receiving."""
        self._spend(nodes, State.COMMUNICATION, np.asarray(bits, float) * self._bit_nj)

    def cost_of_bits_nj(self, bits: int) -> int:
        return math.floor(bits * self._bit_nj + 0.5)

    def pay_for_packets(self, nodes: Ints, cost_nj: Ints) -> None:
        self._spend(nodes, State.COMMUNICATION, cost_nj.astype(float))

    def listen_while_sensing(self, nodes: Ints, start_ns: int, length_ns: int) -> None:
        """Active nodes hold their radios on, until they fail or their batteries run out."""
        listening_mw = self.energy.listening_mw[nodes]
        both_mw = np.maximum(listening_mw + self.energy.active_mw[nodes], 1e-12)
        lasts_ns = np.minimum(self.fails_at_ns[nodes] - start_ns, length_ns).astype(float)
        lasts_ns = np.minimum(lasts_ns, self.residual_nj[nodes] * 1000.0 / both_mw)
        self._spend(nodes, State.LISTENING, listening_mw * lasts_ns / 1000)
        self.advance(nodes, start_ns + length_ns)

    def _spend(self, nodes: Ints, account: int | Ints, wanted_nj: float | Floats) -> None:
        rounded = np.floor(np.minimum(wanted_nj, _MOST_NJ) + 0.5).astype(np.int64)
        paid_nj = np.minimum(rounded, self.residual_nj[nodes])
        self.spent_nj[nodes, account] += paid_nj
        self.residual_nj[nodes] -= paid_nj
        self.state[nodes[self.residual_nj[nodes] == 0]] = _OFF


def roles(active: Flags) -> Ints:
    return np.where(active, State.ACTIVE, State.SLEEP)
