"""Hold the modelled solve times against this machine's clock, and fit their constants anew.

PYTHONPATH=tests python tests/benchmarks/calibrate.py [check] [glpk] [slot]

Times are CPU times, and the least of three tries, so that other work disturbs them little.
"""

import sys
import time
from functools import partial
from unittest import mock

import numpy as np
from scipy.optimize import nnls

from peco_bridge.schedulers.coop import slot
from peco_bridge.schedulers.decide import decide
from peco_bridge.schedulers.peco import merged_milp
from peco_bridge.schedulers.registry import BUILT_IN
from peco_bridge.solver import glpk
from peco_bridge.solver.timing import modelled_solve_time_s
from subregions import random_subregion
from support.in_process import problems_of

SIZES = (100, 200, 300)
COOP_CASES = [
    *({"nodes": nodes} for nodes in SIZES),
    {"nodes": 200, "sink": "centre", "expect_failures": 0.02},
    {"nodes": 200, "subregions": (1, 2), "field_m": (15, 15)},
]


def cpu_times_s(calls):
    """Each pass makes all the calls, so that none finds the caches warm from its own last try."""
    times_s = np.zeros((3, len(calls)))
    for attempt, k in np.ndindex(times_s.shape):
        started = time.process_time()
        calls[k]()
        times_s[attempt, k] = time.process_time() - started
    return times_s.min(axis=0)


def decisions(protocol, **parameters):
    periods = 1 if protocol == "peco-coop" else 3
    return [
        partial(decide, BUILT_IN[protocol], problem)
        for seed in (1000, 1001, 1002)
        for problem in problems_of(protocol=protocol, seed=seed, periods=periods, **parameters)
    ]


def modelled_s(schedule):
    return schedule.modelled_time_s or modelled_solve_time_s(schedule.size)


def fit(terms, measured_s):
    """The constants with the least relative error."""
    return nnls(np.array(terms) / np.array(measured_s)[:, None], np.ones(len(measured_s)))[0]


def check():
    """A whole decision, as `--computation measured` would time it."""
    cases = [(name, {"nodes": nodes}) for name in ("peco", "dilco") for nodes in SIZES]
    for protocol, parameters in cases + [("peco-coop", case) for case in COOP_CASES]:
        calls = decisions(protocol, **parameters)
        measured = cpu_times_s(calls)
        modelled = np.array([modelled_s(call()) for call in calls])
        low, high = np.percentile(measured / modelled, [10, 90])
        print(
            f"{protocol} {parameters}: clock {measured.mean() * 1e3:.2f} ms, modelled "
            f"{modelled.mean() * 1e3:.2f} ms, ratio {measured.mean() / modelled.mean():.2f} "
            f"(80 % of the solves: {low:.2f} to {high:.2f})",
            flush=True,
        )


def fit_glpk():
    """The constants of solver/timing.py: GLPK on PeCO's reduced program, without the presolve."""
    terms, measured = [], []
    for sensors in (3, 6, 9, 12, 15, 19, 25, 30, 40, 50):
        milps = [merged_milp(random_subregion(sensors, seed)) for seed in range(32)]
        sizes = [milp.reduced_size for milp in milps]
        terms.append(np.mean([(1, s.nonzeros, s.nonzeros * s.rows) for s in sizes], axis=0))
        calls = [partial(glpk.solve, p.reduced().standard_form(), 600) for p in milps]
        measured.append(cpu_times_s(calls).mean())
        modelled = np.mean([modelled_solve_time_s(size) for size in sizes])
        print(f"{sensors} sensors: {measured[-1] * 1e3:.2f} ms, modelled {modelled * 1e3:.2f} ms")
    print("best fit: base {:.2g}, nonzero {:.2g}, row·nonzero {:.2g}".format(*fit(terms, measured)))


def fit_slot():
    """The constants of schedulers/coop/slot.py."""
    calls = [call for case in COOP_CASES for call in decisions("peco-coop", **case)]
    terms = []
    for call in calls:
        with mock.patch.object(slot, "work_s", wraps=slot.work_s) as work_s:
            call()
        terms.append((1, *work_s.call_args.args))
    constants = fit(terms, cpu_times_s(calls))
    print("best fit: base {:.2g}, pair {:.2g}, step {:.2g}".format(*constants))


if __name__ == "__main__":
    parts = {"check": check, "glpk": fit_glpk, "slot": fit_slot}
    for name in sys.argv[1:] or parts:
        parts[name]()
