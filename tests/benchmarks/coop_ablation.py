"""What each idea in peco-coop contributes: Lifetime_95 with one of them taken out.

PYTHONPATH=tests python tests/benchmarks/coop_ablation.py [FIRST_SEED [NETWORKS]]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from peco_bridge.reports.summary import Estimate
from peco_bridge.schedulers.coop import Tuning, peco_coop
from support.in_process import lifetime_of

VARIANTS = {
    "as shipped": ({}, {}),
    "price ignores the battery": ({"drain": 0}, {}),
    "price ignores scarcity": ({"scarcity": 0}, {}),
    "every sensor costs the same": ({"drain": 0, "scarcity": 0}, {}),
    "holes are free up to the allowance": ({"rate": 0.01, "opening_rate": 0.01}, {}),
    "no margin": ({"margin_discs": 0}, {}),
    "one sweep": ({}, {"coop_sweeps": 1}),
    "two sweeps": ({}, {"coop_sweeps": 2}),
    "reports reach one subregion": ({}, {"coop_reach": 1}),
}


def lifetime(tuning, parameters, seed):
    schedulers = {"peco-coop": partial(peco_coop, tuning=Tuning(**tuning))}
    return lifetime_of({"protocol": "peco-coop", "seed": seed, **parameters}, schedulers)


def compare(variants, first_seed=0, networks=25):
    with ProcessPoolExecutor() as pool:
        for name, (tuning, parameters) in variants.items():
            seeds = range(first_seed, first_seed + networks)
            lifetimes = list(pool.map(partial(lifetime, tuning, parameters), seeds))
            found = Estimate.of(lifetimes)
            print(f"{name}: {found.mean:.1f} ± {found.half_width:.1f} {lifetimes}", flush=True)


if __name__ == "__main__":
    compare(VARIANTS, *map(int, sys.argv[1:]))
