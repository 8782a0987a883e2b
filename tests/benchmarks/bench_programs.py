"""The figures of docs/reference/programs.md. `pip install wsnsimpy` adds that peer."""

import importlib.util
import math
import os
import sys
import time
from statistics import fmean

import peco_bridge
from peco_bridge.peers.omnetpp.installation import find_omnetpp
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from support import ROOT
from support.in_process import run_in_process

EXAMPLE = "gaf_program:Gaf"
PERIODS = 60
INFO = peco_bridge.Fields(energy_nj=64, cell=48)


class PlainGaf(peco_bridge.NodeProgram):
    """As wsnsimpy must do it: every neighbour hears the INFO, and looks at its cell."""

    def on_period(self, period):
        self.cell = cell_of(*self.position)
        self.rank, self.is_outranked = (round(self.energy_j * 1e9), self.id), False
        self.broadcast(INFO.pack(energy_nj=self.rank[0], cell=self.cell))
        self.set_timer(0)

    def on_packet(self, sender, data):
        energy_nj, cell = INFO.unpack(data)
        self.is_outranked |= cell == self.cell and (energy_nj, sender) > self.rank

    def on_timer(self, name):
        self.sleep() if self.is_outranked else self.sense()


def cell_of(x, y):
    return math.floor(x / 50 * 12) + 12 * math.floor(y / 25 * 6)


def in_wsnsimpy(periods):
    from wsnsimpy import wsnsimpy

    d = deploy(make_scenario({}))

    class Gaf(wsnsimpy.Node):
        tx_range = d.radio_range_m

        def run(self):
            self.cell, self.energy_j = cell_of(*self.pos), d.energy_j[self.id].item()
            while True:
                self.rank, self.is_outranked = (self.energy_j, self.id), False
                self.send(wsnsimpy.BROADCAST_ADDR, self.cell, self.energy_j)
                yield self.timeout(1)
                self.energy_j -= 0.072 if self.is_outranked else 34.992
                yield self.timeout(3599)

        def on_receive(self, sender, cell, energy_j):
            self.energy_j -= 112 * 0.2575e-3
            self.is_outranked |= cell == self.cell and (energy_j, sender) > self.rank

    simulator = wsnsimpy.Simulator(until=3600 * periods, timescale=0)
    for place in d.positions.tolist():
        simulator.add_node(Gaf, place)
    simulator.run()


def seconds(action, *arguments, **keywords):
    """The best of three, by the clock."""
    times = []
    for _ in range(3):
        started = time.perf_counter()
        action(*arguments, **keywords)
        times.append(time.perf_counter() - started)
    return min(times)


def counts():
    square = {"field": "50x50", "sensing_range": 10, "periods": 1}
    for name in ("ccp", "tian", "peas", "ogdc"):
        runs = [
            [run_in_process(square | {"protocol": name, "nodes": n, "seed": s}) for s in range(8)]
            for n in (100, 300, 900)
        ]
        print(name, [fmean(len(run.periods[0].active) for run in some) for some in runs])


def main():
    counts()
    if find_omnetpp():
        built_in, example = (
            seconds(peco_bridge.run, protocol=name, channel="csma") for name in ("gaf", EXAMPLE)
        )
        print(f"A life on csma: GAF {built_in:.1f} s, the example {example:.1f} s")
        small, large = (
            seconds(peco_bridge.run, protocol=EXAMPLE, channel="csma", periods=10, **size)
            for size in ({}, {"nodes": 2000, "field": "158x79"})
        )
        print(f"10 periods on csma: 200 nodes {small:.1f} s, 2,000 nodes {large:.1f} s")
    for label, protocol in (("the example", EXAMPLE), ("heard by all", PlainGaf)):
        plenty = {"min_energy": 5000, "max_energy": 7000, "periods": PERIODS}
        mock_s = seconds(peco_bridge.run, protocol=protocol, peer="mock", **plenty)
        print(f"{PERIODS} periods in the mock peer, {label}: {mock_s:.1f} s")
    if importlib.util.find_spec("wsnsimpy"):
        print(f"{PERIODS} periods in wsnsimpy: {seconds(in_wsnsimpy, PERIODS):.1f} s")


if __name__ == "__main__":
    os.environ["PYTHONPATH"] = os.pathsep.join(
        [str(ROOT / "examples"), os.environ.get("PYTHONPATH", "")]
    )
    sys.path.append(str(ROOT / "examples"))
    main()
