"""Tune the contest's rivals and baselines, and write the values that `campaign contest` reads.

    .venv/bin/python scripts/tune_rivals.py [NAME ...]

docs/explanation/contest.md describes the search. Without names, all are tuned.
"""

import functools
import itertools
import json
import sys
from statistics import fmean
from typing import Any

from peco_bridge.campaigns.entrants import BASELINES, RIVALS, TUNED_FILE, TUNING_SEEDS
from peco_bridge.peers.simulate import simulate
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.service.local import local_service

Values = dict[str, Any]
Stage = dict[str, list[Any]]  # parameters of which every combination is tried

NETWORKS_BY_ROUND = {95: (2, 4, 8), 50: (1, 2, 4)}  # Lifetime_50 costs more, and varies less
KEPT_A_ROUND = 1 / 3
SUBREGIONS = ["2x2", "3x2", "4x2", "3x3", "4x3", "4x4", "6x3", "8x4"]
HORIZONS = [2, 3]
HORIZON_GAIN = 1.03  # a longer horizon takes several times as long to solve, so it must earn that


def stages(name: str, level_pct: int) -> list[Stage]:
    """Only the ratio of alpha to beta matters, so beta keeps its default."""
    if name in PROTOCOLS and PROTOCOLS[name].program:
        return [{f"params.{own}": list(values) for own, values in PROTOCOLS[name].tuning.items()}]
    high = level_pct == 95
    alphas = [0.05, 0.2, 0.4, 0.6, 1, 2, 5] if high else [0.005, 0.02, 0.05, 0.1, 0.2, 0.6]
    chances = [97, 99, 99.5, 99.8, 99.9, 99.97, 99.99] if high else [60, 70, 80, 85, 90, 95, 98]
    shares = [60, 70, 75, 80, 85, 90, 95, 100] if high else [10, 20, 30, 40, 50, 60, 70]
    searches: dict[str, list[Stage]] = {
        "peco": [
            {"alpha": alphas, "arc_border": ["field", "subregion", "none"]},
            {"subregions": SUBREGIONS[1:], "weighting": ["interval", "set"]},
            {"horizon": HORIZONS},
        ],
        "dilco": [{"primary_points": [5, 13], "subregions": SUBREGIONS}, {"horizon": HORIZONS}],
        "gaf": [{"gaf_cell_factor": [0.6, 0.7, 0.8, 0.9, 1.1, 1.13, 1.25, 1.4, 1.58]}],
        "desk": [{"desk_window_s": [1, 3, 10, 30], "desk_reading": ["short-delay", "long-delay"]}],
        "random": [{"target_coverage_pct": chances}, {"subregions": ["4x2", "6x3", "8x4"]}],
        "greedy": [
            {"target_coverage_pct": shares},
            {"subregions": SUBREGIONS},
            {"target_coverage_pct": shares},
        ],
    }
    return searches[name]


class Trial:
    """One protocol's lifetimes at one coverage, each simulated once."""

    def __init__(self, name: str, level_pct: int, endpoint: str) -> None:
        protocol = BASELINES.get(name, name)
        self.rounds = NETWORKS_BY_ROUND[level_pct]
        self._fixed = {"protocol": protocol, "sink": "centre", "stop_below_pct": level_pct}
        self._lifetime = functools.cache(
            lambda s: simulate(deploy(s), "mock", endpoint=endpoint).lifetime(level_pct)
        )

    def mean_lifetime(self, values: Values, networks: int) -> float:
        seeds = TUNING_SEEDS[:networks]
        scenarios = (make_scenario(self._fixed | values | {"seed": seed}) for seed in seeds)
        return fmean(self._lifetime(deploy(scenario).scenario) for scenario in scenarios)

    def improved(self, holder: Values, stage: Stage) -> Values:
        """Successive halving. The best so far is in every round, and wins a tie."""
        combinations = itertools.product(*stage.values())
        field = [holder | dict(zip(stage, values, strict=True)) for values in combinations]
        for networks in self.rounds:
            score = functools.partial(self.mean_lifetime, networks=networks)
            ranked = sorted([holder, *(v for v in field if v != holder)], key=score, reverse=True)
            for values in ranked:
                print(f"  {networks} networks: {score(values):6.1f}  {values}", file=sys.stderr)
            field = ranked[: max(2, round(KEPT_A_ROUND * len(ranked)))]
            if "horizon" in stage:
                field = [v for v in field if score(v) >= HORIZON_GAIN * score(holder)]
        return field[0] if field else holder


def main(names: list[str]) -> None:
    with local_service(1, list(BASELINES.values())) as endpoint:
        for name, level_pct in itertools.product(names, (95, 50)):
            trial, best = Trial(name, level_pct, endpoint), {}
            for stage in stages(name, level_pct):
                best = trial.improved(best, stage)
            before, after = (trial.mean_lifetime(v, trial.rounds[-1]) for v in ({}, best))
            print(f"{name} at {level_pct} %: {before:.1f} to {after:.1f} with {best}", flush=True)
            tuned = json.loads(TUNED_FILE.read_text())
            tuned.setdefault(name, {})[str(level_pct)] = best
            TUNED_FILE.write_text(json.dumps(tuned, indent=2, sort_keys=True) + "\n")


if __name__ == "__main__":
    main(sys.argv[1:] or [*RIVALS, *BASELINES])
