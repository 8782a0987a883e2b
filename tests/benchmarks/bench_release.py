"""Whole commands beside an earlier release, which is taken from git's history.

PYTHONPATH=tests python tests/benchmarks/bench_release.py [--release 0.2] [--dense FILE]
    [--seeds N] [CASE...]

The release is the latest by default. FILE is a dense deployment, such as IoT-LAB Grenoble's.
Without it, 250 nodes are generated in a field of that one's size.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from support import ROOT
from support.releases import LATEST, RELEASES, unpack

RUN = ["run", "--peer=mock"]
COOP = [*RUN, "--protocol=peco-coop"]
WIDE = [*RUN, "--subregions=1x1", "--periods=1", "--solve-limit=5"]
LARGE_PLAN = ["plan", "--nodes=2000", "--field=158x79"]


def cases(dense):
    """Each has its command. Those that begin with "first" find nothing compiled."""
    return {
        "default": RUN,
        "plan": LARGE_PLAN,
        "coop": COOP,
        "peco-wide": WIDE,
        "dilco-wide": [*WIDE, "--protocol=dilco"],
        "peco-dense": [*RUN, *dense],
        "first-plan": ["plan", "--effort=0.01"],
        "first-coop": [*COOP, "--periods=1"],
    }


def children_cpu_s():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(source, arguments, **variables):
    """Wall time, CPU time and the record."""
    command = [sys.executable, "-m", "peco_bridge", *arguments, "--json"]
    environment = os.environ | {"PYTHONPATH": str(source / "bridge"), **variables}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    started, cpu_before_s = time.perf_counter(), children_cpu_s()
    done = subprocess.run(command, env=environment, capture_output=True, check=True, timeout=3600)
    return time.perf_counter() - started, children_cpu_s() - cpu_before_s, json.loads(done.stdout)


def described(wall_s, cpu_s, record):
    text = f"{wall_s:.1f} s ({cpu_s:.1f} s of CPU), "
    if "counters" not in record:
        return text + f"{record['lifetime']} periods of at most {record['bound']}"
    counters, gap = record["counters"], record.get("largest_gap")
    text += f"Lifetime_95 {record['lifetime']['95']}, {counters['decisions']} solves"
    return text + (f", gap {gap:.0%}" if gap else "")


def compare(name, arguments, release, scratch):
    results = []
    for source in (release, ROOT):
        is_first = name.startswith("first")
        cache = {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch)} if is_first else {}
        results.append(run(source, arguments, **cache))
    (then, now), is_run = results, "counters" in results[0][2]
    active = [[p["active"] if is_run else p for p in r["periods"]] for *_, r in results]
    same = "the same schedules" if active[0] == active[1] else "other schedules"
    print(f"{name}: {then[0] / now[0]:.1f}× as fast, {then[1] / now[1]:.1f}× by CPU time, {same}")
    print(f"  release: {described(*then)}\n  now:     {described(*now)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--release", choices=RELEASES, default=LATEST)
    parser.add_argument("--dense")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("names", nargs="*")
    given = parser.parse_args()
    dense = [f"--deployment={given.dense}"] if given.dense else ["--nodes=250", "--field=15x15"]
    with tempfile.TemporaryDirectory() as scratch:
        release = unpack(given.release, Path(scratch))
        for name in given.names or cases(dense):
            arguments = cases(dense)[name]
            short = "--effort=0.01" if arguments[0] == "plan" else "--periods=1"
            if not name.startswith("first"):
                for source in (release, ROOT):
                    run(source, [*arguments, short])  # bytecode and kernels are compiled once
            for seed in range(given.seeds):
                compare(name, [*arguments, f"--seed={seed}"], release, scratch)
