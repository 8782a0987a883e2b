"""Whole runs on the mock peer, beside the first release.

PYTHONPATH=tests python tests/benchmarks/bench_release.py [--dense FILE] [CASE...]

FILE is a dense deployment, such as IoT-LAB Grenoble's. Without it, 250 nodes are generated in a
field of that one's size. The release is taken from git's history, into a scratch folder.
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

from support import RELEASE, ROOT


def cases(dense):
    one_subregion = ["--subregions=1x1", "--periods=1"]
    return {
        "default": [],
        "coop": ["--protocol=peco-coop"],
        "peco-dense": dense,
        "coop-dense": ["--protocol=peco-coop", "--periods=2", *dense],
        "peco-1x1": one_subregion,
        "dilco-1x1": ["--protocol=dilco", *one_subregion],
    }


def children_cpu_s():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(source, options):
    """Wall time, CPU time and the record."""
    command = [sys.executable, "-m", "peco_bridge", "run", "--peer=mock", "--json", *options]
    environment = os.environ | {"PYTHONPATH": str(source / "bridge")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    started, cpu_before_s = time.perf_counter(), children_cpu_s()
    done = subprocess.run(command, env=environment, capture_output=True, check=True, timeout=3600)
    return time.perf_counter() - started, children_cpu_s() - cpu_before_s, json.loads(done.stdout)


def described(wall_s, cpu_s, record):
    counters = record["counters"]
    text = f"{wall_s:.1f} s ({cpu_s:.1f} s of CPU), Lifetime_95 {record['lifetime']['95']}, "
    text += f"{counters['unproven']} of {counters['decisions']} solves stopped by the clock"
    text += f", {len(record['periods'][0]['active'])} active at first"
    gap = record.get("largest_gap")
    return text + f", {counters['capped']} capped" + (f", gap {gap:.0%}" if gap else "")


def compare(name, options, release):
    then, now = run(release, options), run(ROOT, options)
    active = [[period["active"] for period in record["periods"]] for *_, record in (then, now)]
    same = "the same schedules" if active[0] == active[1] else "other schedules"
    print(f"{name}: {then[0] / now[0]:.1f}× as fast, {then[1] / now[1]:.1f}× by CPU time, {same}")
    print(f"  release: {described(*then)}\n  now:     {described(*now)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--dense")
    parser.add_argument("names", nargs="*")
    given = parser.parse_args()
    dense = [f"--deployment={given.dense}"] if given.dense else ["--nodes=250", "--field=15x15"]
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", RELEASE, "bridge"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
        for source in (Path(scratch), ROOT):  # bytecode and kernels are compiled once
            run(source, ["--protocol=peco-coop", "--nodes=20", "--periods=1"])
        for name in given.names or cases(dense):
            compare(name, cases(dense)[name], Path(scratch))
