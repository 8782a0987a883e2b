"""The figures of docs/how-to/placing.md. The checker sees every plan.

python tests/benchmarks/bench_place.py [--first-seed N] [add] [new] [squares]
"""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np

import peco_bridge
from peco_bridge.reports.page import estimate_text
from peco_bridge.reports.summary import Estimate
from support.plan_checker import checked_spells, grid, unpacked, within

FIELD = (0, 0, 50, 25)
# The largest side that so many unit circles are known to cover: Erich Friedman's Packing Center.
RECORD_SIDES = {5: 3.065, 7: 3.645, 9: 4.335, 12: 4.943}


def placed(**parameters):
    started = time.process_time()
    document = json.loads(peco_bridge.place(**parameters).to_json())
    cpu_s = time.process_time() - started
    checked_spells(document)
    return document, cpu_s


def life_with(nodes, places):
    rows = [(n["x"], n["y"], n["initial_energy_j"]) for n in nodes] + [(*p, 600) for p in places]
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "nodes.csv"), rows, "%.17g", ",", header="x_m,y_m,energy_j")
        return peco_bridge.plan(deployment=path, field="50x25").lifetime


def covering_most_once(count):
    """Greedily, as a tool for one-time coverage would."""
    points, chosen = grid(FIELD, 1), []
    covers = within(points, points, 5)
    for _ in range(count):
        chosen.append(covers[~covers[:, chosen].any(axis=1)].sum(axis=0).argmax())
    return points[chosen]


def add(first_seed):
    rows = []
    for seed in range(first_seed, first_seed + 10):
        document, cpu_s = placed(add=10, seed=seed)
        old, before = document["nodes"][:200], document["lifetime_before"]
        ours = [(n["x"], n["y"]) for n in document["nodes"][200:]]
        at_random = np.random.default_rng(seed).random((10, 2)) * FIELD[2:]
        others = (life_with(old, places) for places in (ours, at_random, covering_most_once(10)))
        lives = (document["placement_bound"], document["lifetime"], *others)
        rows.append([life - before for life in lives] + [cpu_s])
    names = (
        "bound",
        "place",
        "its places, planned afresh",
        "at random",
        "covering most once",
        "CPU s",
    )
    for name, column in zip(names, zip(*rows, strict=True), strict=True):
        mean = estimate_text(Estimate.of(column))
        print(f"--add 10, gain: {name} {mean}, at most {max(column):.0f}")


def new(first_seed):
    for seed in range(first_seed, first_seed + 3):
        document, cpu_s = placed(new=200, seed=seed)
        positions, ranges_m, periods = unpacked(document)
        covers = within(grid(FIELD, 0.25), positions, ranges_m)
        finer_pct = 100 * np.mean([covers[:, active].any(axis=1).mean() for active in periods])
        print(
            f"--new 200, seed {seed}: {document['lifetime']} periods, bound "
            f"{document['placement_bound']}, {finer_pct:.2f} % on a 0.25 m grid, {cpu_s:.0f} s"
        )


def squares(first_seed):
    for count, record in RECORD_SIDES.items():
        for share in (0.99, 0.98, 0.97):
            side_m = 5 * record * share
            square = {"field": (side_m, side_m), "grid_step": side_m / 100, "seed": first_seed}
            try:
                _, cpu_s = placed(new=count, target_coverage=100, periods=1, **square)
            except peco_bridge.InputError:
                continue
            print(
                f"{count} discs cover 101 x 101 points at {share:.0%} of the record, {cpu_s:.0f} s"
            )
            break


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("parts", nargs="*", default=["add", "new", "squares"])
    arguments = parser.parse_args()
    for part in arguments.parts:
        globals()[part](arguments.first_seed)
