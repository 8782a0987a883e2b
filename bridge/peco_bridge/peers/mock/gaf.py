"""GAF (Xu, Heidemann and Estrin): in each small cell, the node with most energy stays awake."""

import math

import numpy as np

from peco_bridge.arrays import Flags
from peco_bridge.geometry.field import Partition
from peco_bridge.peers.mock.leaders import elect_leaders
from peco_bridge.peers.mock.network import Network, roles


class Gaf:
    def __init__(self, network: Network) -> None:
        deployment = network.deployment
        side_m = network.scenario.gaf_cell_factor * deployment.radio_range_m / math.sqrt(5)
        cells = Partition.with_side_at_most(deployment.field, side_m)
        self._network = network
        self._cell = cells.cell_of(deployment.positions)

    def run_period(self, period: int, alive: Flags) -> None:
        network = self._network
        nodes = np.flatnonzero(alive)
        if len(nodes) == 0:
            return
        _, cell, sizes = np.unique(self._cell[nodes], return_inverse=True, return_counts=True)
        richest = elect_leaders(cell, nodes, np.zeros_like(nodes), network.residual_nj[nodes])
        network.pay_for_bits(nodes, sizes[cell] * network.scenario.info_bits)
        network.enter(nodes, roles(richest[cell] == nodes), 0)
