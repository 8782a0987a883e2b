"""What each idea in peco-coop contributes: Lifetime_95 with one of them taken out.

python tests/benchmarks/coop_ablation.py [FIRST_SEED [NETWORKS]]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from peco_bridge.peers.mock.simulation import run_mock
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.schedulers.coop import Tuning, peco_coop
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.envelope import VERSION
from peco_bridge.service.handler import handle
from peco_bridge.study.summary import Estimate

VARIANTS = {
    "as shipped": ({}, {}),
    "price ignores the battery": ({"drain": 0}, {}),
    "price ignores scarcity": ({"scarcity": 0}, {}),
    "every sensor costs the same": ({"drain": 0, "scarcity": 0}, {}),
    "holes are free up to the allowance": ({"rate": 0.01, "opening_rate": 0.01}, {}),
    "no margin": ({"margin": 0}, {}),
    "no border strip": ({"border": 0}, {}),
    "one sweep": ({}, {"coop_sweeps": 1}),
    "two sweeps": ({}, {"coop_sweeps": 2}),
    "reports reach one subregion": ({}, {"coop_reach": 1}),
}


class Direct:
    """Takes a client's place, so that the scheduler can have another tuning."""

    def __init__(self, tuning):
        self.schedulers = {"peco-coop": partial(peco_coop, tuning=tuning)}

    def exchange(self, requests):
        for request in requests:
            request.version = VERSION
        frames = [handle(request.SerializeToString(), self.schedulers) for request in requests]
        return [pb.Reply.FromString(frame) for frame in frames]


class LifetimeOverError(Exception):
    pass


def lifetime(tuning, parameters, seed):
    scenario = make_scenario({"protocol": "peco-coop", "seed": seed, **parameters})

    def stop_below_target(period, alive, coverage_pct):
        if coverage_pct < scenario.target_coverage_pct:
            raise LifetimeOverError(period - 1)

    try:
        return len(run_mock(deploy(scenario), Direct(Tuning(**tuning)), stop_below_target).periods)
    except LifetimeOverError as over:
        return over.args[0]


def compare(variants, first_seed=0, networks=25):
    with ProcessPoolExecutor() as pool:
        for name, (tuning, parameters) in variants.items():
            seeds = range(first_seed, first_seed + networks)
            lifetimes = list(pool.map(partial(lifetime, tuning, parameters), seeds))
            found = Estimate.of(lifetimes)
            print(f"{name}: {found.mean:.1f} ± {found.half_width:.1f} {lifetimes}", flush=True)


if __name__ == "__main__":
    compare(VARIANTS, *map(int, sys.argv[1:]))
