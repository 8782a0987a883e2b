"""Where a worker's time goes, from the request's frame to the reply's."""

import time
from collections import Counter

import swiglpk

from peco_bridge.schedulers import peco
from peco_bridge.schedulers.coop import slot, turn
from peco_bridge.service import handler
from peco_bridge.service.envelope import VERSION
from peco_bridge.service.wire import encode_problem
from peco_bridge.solver import glpk, optimise
from subregions import random_subregion
from support.in_process import Direct, run_in_process

SUBREGIONS = 16
STAGES = {
    "wire": [(handler, "decode_problem"), (handler, "encode_schedule")],
    "intervals and merging": [(peco, "merged_milp")],
    "presolve": [(optimise, "presolve"), (optimise, "screen")],
    "loading GLPK": [(glpk, "solve")],
    "GLPK": [(swiglpk, "glp_simplex"), (swiglpk, "glp_intopt")],
    "other": [(handler, "handle")],
}


COOP_STAGES = {
    "cells and search": [(slot, "search")],
    "prices and the scheduler's rest": [(turn, "peco_coop")],
}


def instrument(spent_s, stages):
    """Have each stage add its own time, without that of the stages it calls."""

    def timed(stage, function):
        def call(*arguments):
            before_s, started = spent_s.total(), time.process_time()
            result = function(*arguments)
            spent_s[stage] += time.process_time() - started - (spent_s.total() - before_s)
            return result

        return call

    for stage, places in stages.items():
        for module, name in places:
            setattr(module, name, timed(stage, getattr(module, name)))


def one_pass(sensors, spent_s):
    spent_s.clear()
    for seed in range(SUBREGIONS):
        request = encode_problem("peco", range(sensors), random_subregion(sensors, seed))
        request.version = VERSION
        handler.handle(request.SerializeToString(), {"peco": peco.peco})
    return spent_s.copy()


def coop_pass(frames, spent_s):
    spent_s.clear()
    for frame in frames:
        handler.handle(frame, {"peco-coop": turn.peco_coop})
    return spent_s.copy()


if __name__ == "__main__":
    spent_s = Counter()
    instrument(spent_s, STAGES | COOP_STAGES)
    for sensors in (1, 12, 19, 50, 150):
        best = min((one_pass(sensors, spent_s) for _ in range(5)), key=Counter.total)
        shares = ", ".join(f"{stage} {best[stage] / best.total():.0%}" for stage in STAGES)
        print(f"{sensors} sensors: {best.total() / SUBREGIONS * 1e3:.2f} ms; {shares}", flush=True)
    client = Direct()
    run_in_process({"protocol": "peco-coop", "periods": 10}, client)
    best = min((coop_pass(client.frames, spent_s) for _ in range(5)), key=Counter.total)
    shares = ", ".join(f"{stage} {best[stage] / best.total():.0%}" for stage in best)
    print(f"a peco-coop turn: {best.total() / len(client.frames) * 1e3:.2f} ms; {shares}")
