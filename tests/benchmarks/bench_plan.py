"""The figures of docs/explanation/planner.md. The checker sees every plan.

    python tests/benchmarks/bench_plan.py [--seeds N] [--deployments FILE…] [PART…]

The parts are sizes, sink, failures, matrices and scaling. Run it with tests/ on the PYTHONPATH.
"""

import argparse
import itertools
import json
import os
import subprocess
import tempfile
import time

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

import peco_bridge
from peco_bridge.records.bound import lifetime_bounds
from peco_bridge.reports.page import estimate_text
from peco_bridge.reports.summary import Estimate
from support.plan_checker import check_matrix_plan, check_plan, grid, miss_rate, unpacked, within


def planned(**parameters):
    """The checked JSON, the deployment and the CPU seconds."""
    started = time.process_time()
    plan = peco_bridge.plan(**parameters)
    cpu_s = time.process_time() - started
    document, d = json.loads(plan.to_json()), plan.deployment
    check_plan(document, grid(d.field.corners, d.grid_step_m))
    return document, d, cpu_s


def mean_coverage_pct(document, field, step_m):
    positions, ranges_m, periods = unpacked(document)
    covers = np.asfortranarray(within(grid(field.corners, step_m), positions, ranges_m))
    return 100 * np.mean([covers[:, active].any(axis=1).mean() for active in periods])


def row(seeds, pct=95, **parameters):
    rows = []
    for seed in range(seeds):
        document, d, cpu_s = planned(seed=seed, target_coverage=pct, **parameters)
        bound = lifetime_bounds(d, d.ground)[pct]
        finer = mean_coverage_pct(document, d.field, 0.25) - mean_coverage_pct(document, d.field, 1)
        lifetime = document["lifetime"]
        rows.append((lifetime, document["bound"], bound, 100 * lifetime / bound, finer, cpu_s))
    mean, least, most = (f(rows, axis=0) for f in (np.mean, np.min, np.max))
    life, own, bound, share = (estimate_text(Estimate.of(r[k] for r in rows)) for k in range(4))
    print(
        f"{parameters}, {pct} %, {seeds} seeds: lifetime {life}, own bound {own}, "
        f"`bound` {bound}, share {share} % (least {least[3]:.1f}), "
        f"optimal {sum(r[0] == r[1] for r in rows)}, on 0.25 m {mean[4]:+.2f} points "
        f"(least {least[4]:+.2f}), {mean[5]:.1f} s (most {most[5]:.1f})",
        flush=True,
    )


def sizes(seeds):
    for nodes in (200, 100, 150, 250, 300):
        row(seeds, nodes=nodes)


def sink(seeds):
    for pct in (95, 50):
        row(seeds, pct, sink="centre")


def failures(seeds):
    for pct, failure in ((95, 0.005), (95, 0.02), (95, 0.05), (50, 0.02)):
        rows = []
        for seed in range(seeds):
            options = {"target_coverage": pct, "expect_failures": failure, "sink": "centre"}
            document, d, cpu_s = planned(seed=seed, **options)
            missed = miss_rate(document, grid(d.field.corners, 1), failure, 200, seed)
            active = np.mean(list(map(len, document["periods"])))
            rows.append((document["lifetime"], active, 100 * missed, cpu_s))
        figures = "lifetime {:.1f}, active {:.1f}, {:.3f} % of periods miss, {:.1f} s"
        print(f"{pct} %, P = {failure}, {seeds} seeds:", figures.format(*np.mean(rows, axis=0)))


def matrices(_):
    """100 sensors and 200 targets, with a life of some thousand periods."""
    rng = np.random.default_rng(0)
    discs = within(rng.random((200, 2)), rng.random((100, 2)), 0.3)
    cases = {"discs": (discs, 100, 500), "discs, 90 %": (discs, 90, 170)}
    for share, shifts in ((0.1, 900), (0.2, 330), (0.3, 220)):
        cases[f"random, {share:.0%} full"] = (rng.random((200, 100)) < share, 100, shifts)
    for name, (covers, pct, mean_shifts) in cases.items():
        shifts = rng.integers(mean_shifts // 2, 3 * mean_shifts // 2, 100)
        started = time.process_time()
        plan = peco_bridge.longest_plan(covers, shifts, target_coverage=pct)
        print(f"{name}: {plan}, {time.process_time() - started:.1f} s", flush=True)
        check_matrix_plan(covers, shifts, plan.periods, pct)


def scaling(_):
    """The whole command, at the same density."""
    sizes = ((5000, (250, 125)), (50_000, (790, 395)))
    for more, (nodes, field) in itertools.product(([], ["--sink=centre"]), sizes):
        flags = [f"--nodes={nodes}", "--field={}x{}".format(*field), "--json", *more]
        started = time.perf_counter()
        with tempfile.TemporaryFile() as output:
            pipes = {"stdout": output, "stderr": subprocess.DEVNULL}
            with subprocess.Popen(["peco-bridge", "plan", *flags], **pipes) as process:
                usage = os.wait4(process.pid, 0)[2]
            taken_s = time.perf_counter() - started
            output.seek(0)
            document = json.load(output)
        print(
            f"{nodes} nodes {more}: {document['lifetime']} of {document['bound']}, {taken_s:.0f} s "
            f"({usage.ru_utime + usage.ru_stime:.1f} s of CPU), {usage.ru_maxrss / 1024:.0f} MiB",
            flush=True,
        )
        check_large_plan(document, field)


def check_large_plan(document, field):
    """Every tenth period by a k-d tree, and every battery. The checker's matrix would not fit."""
    positions, ranges_m, periods = unpacked(document)
    points = grid((0, 0, *field), 1)
    for active in periods[::10]:
        places = np.array(positions)[active]
        if document["sink"]:
            tree = KDTree(np.vstack([places, document["sink"]]))
            pairs = tree.query_pairs(2 * ranges_m[0] + 1e-9, output_type="ndarray")
            graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(tree.n, tree.n))
            pieces = connected_components(graph, directed=False)[1]
            places = places[pieces[:-1] == pieces[-1]]
        assert np.mean(KDTree(places).query(points)[0] <= ranges_m[0] + 1e-9) >= 0.95
    shifts = np.bincount(np.concatenate(periods), minlength=len(positions))
    energy_j = np.array([node["initial_energy_j"] for node in document["nodes"]])
    before_last_j = (shifts - 1) * 34.992 + (len(periods) - shifts) * 0.072
    assert (energy_j - before_last_j >= 36 - 1e-6).all()


if __name__ == "__main__":
    parts = {part.__name__: part for part in (scaling, sizes, sink, failures, matrices)}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--seeds", type=int, default=25)
    parser.add_argument("--deployments", nargs="*", default=[], help="planned at 90 %%")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        if name != "scaling":  # it goes first, as a child's peak memory starts at its parent's
            peco_bridge.longest_plan(~np.eye(3, dtype=bool), 3)  # load the compiled code
        parts[name](arguments.seeds)
    for path in arguments.deployments:
        document, d, cpu_s = planned(deployment=path, target_coverage=90)
        print(f"{path}: {document['lifetime']} of {document['bound']}, {cpu_s:.1f} s")
