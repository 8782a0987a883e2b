"""The figures on sites in docs/explanation/planner.md. The checker sees every plan.

python tests/benchmarks/bench_site.py [NODES OUTLINE]    # Cook East's two files, if you have them
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import peco_bridge
from support.plan_checker import checked_spells


def spells():
    rows = []
    for seed in range(25):
        plan = peco_bridge.plan(seed=seed)
        rows.append((plan.lifetime, *checked_spells(json.loads(plan.to_json()))))
    print(
        "25 networks: lifetime {:.2f}, longest spell {:.2f}, least {:.2f}".format(*np.mean(rows, 0))
    )
    for limit in (3, 1):
        plans = [peco_bridge.plan(seed=seed, max_blind=limit) for seed in range(3)]
        assert all(checked_spells(json.loads(plan.to_json()))[0] <= limit for plan in plans)
        print(f"--max-blind {limit}: {[(plan.lifetime, plan.bound) for plan in plans]}")


def command(*flags):
    """With the page, which is the largest output."""
    with tempfile.TemporaryDirectory() as folder:
        started, record = time.perf_counter(), Path(folder, "plan.json")
        outs = [f"--out={record}", f"--out={folder}/plan.html"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen(["peco-bridge", "plan", *flags, *outs], **quiet)
        usage = os.wait4(process.pid, 0)[2]
        taken_s, document = time.perf_counter() - started, json.loads(record.read_text())
    print(
        f"{flags[-2:]}: {document['lifetime']} of {document['bound']} periods, spells "
        f"{checked_spells(document)}, {taken_s:.1f} s, {usage.ru_maxrss / 1024:.0f} MiB"
    )


def large_site():
    """A disc of 10,000 square metres."""
    angles = np.linspace(0, 2 * np.pi, 500, endpoint=False)
    ring = [f"{60 + 56.5 * np.cos(a)} {60 + 56.5 * np.sin(a)}" for a in [*angles, 0]]
    with tempfile.TemporaryDirectory() as folder:
        (outline := Path(folder, "site.wkt")).write_text(f"POLYGON (({', '.join(ring)}))")
        command(f"--outline={outline}", "--nodes=1000", "--seed=0")


if __name__ == "__main__":
    if sys.argv[1:]:
        for seed in range(5):
            files = (f"--deployment={sys.argv[1]}", f"--outline={sys.argv[2]}")
            command(*files, "--sensing-range=50", f"--seed={seed}")
    else:
        spells()
        large_site()
