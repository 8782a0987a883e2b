"""Each node was given its shifts before it was deployed, so no packet is needed to decide."""

import numpy as np

from peco_bridge.arrays import Flags
from peco_bridge.peers.mock.network import Network, roles


class SavedPlan:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._periods = network.deployment.saved_plan or []

    def run_period(self, period: int, alive: Flags) -> None:
        active = np.zeros_like(alive)
        active[self._periods[period - 1] if period <= len(self._periods) else []] = True
        self._network.enter(self._network.everyone, roles(active), 0)
