"""GAF (Xu, Heidemann and Estrin): in each small cell, the node with most energy stays awake."""

import math

import numpy as np

from peco_bridge.arrays import Flags
from peco_bridge.geometry.field import Partition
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
        nodes, (a, b) = np.flatnonzero(alive), network.links.among(alive, self._cell)
        is_outranked = np.zeros_like(alive)  # by more energy, or else by the larger index
        is_outranked[np.where(network.residual_nj[a] <= network.residual_nj[b], a, b)] = True
        heard = np.bincount(np.concatenate([a, b]), minlength=len(alive))
        network.pay_for_bits(nodes, (heard[nodes] + 1) * network.scenario.info_bits)
        network.enter(nodes, roles(~is_outranked[nodes]), 0)
