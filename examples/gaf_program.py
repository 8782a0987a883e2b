"""GAF as a node program: in each small cell, the node with most energy stays awake.

PYTHONPATH=examples peco-bridge run --protocol gaf_program:Gaf
"""

import math

import peco_bridge

# The built-in GAF's INFO has 112 bits, so this one is padded to cost the same.
INFO = peco_bridge.Fields(energy_nj=64, padding=48)


class Gaf(peco_bridge.NodeProgram):
    cell_factor = 1.0  # a parameter of its own: --param cell_factor=1.25

    def on_period(self, period: int) -> None:
        field, exchange_s = self.scenario.field, self.scenario.exchange_s
        side_m = self.cell_factor * self.scenario.radio_range_m / math.sqrt(5)
        columns, rows = (max(1, math.ceil(m / side_m)) for m in (field.width, field.height))
        energy_nj = round(self.energy_j * 1e9)
        self.rank, self.is_outranked = (energy_nj, self.id), False
        info = INFO.pack(energy_nj=energy_nj, padding=0)
        self.broadcast(info, cells=(columns, rows), spread_s=0.9 * exchange_s)
        self.set_timer(exchange_s, "decide")

    def on_packet(self, sender: int, data: bytes) -> None:
        self.is_outranked |= (INFO.unpack(data).energy_nj, sender) > self.rank

    def on_timer(self, name: str) -> None:
        if self.is_outranked:
            self.sleep()
        else:
            self.sense()
