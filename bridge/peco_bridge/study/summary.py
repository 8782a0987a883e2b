"""Reduce runs to what figures and tables need, and compare them with confidence intervals."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import stdtrit

from peco_bridge.geometry.field import Rectangle
from peco_bridge.scenario.loading import as_json
from peco_bridge.scenario.parameters import flag_name
from peco_bridge.scenario.record import THRESHOLDS_PCT, RunRecord
from peco_bridge.study.bound import lifetime_bounds

PAPER_NODES = 200
_PROTOCOLS = {"peco": "PeCO", "dilco": "DiLCO", "gaf": "GAF", "desk": "DESK"}


@dataclass(frozen=True)
class Summary:
    settings: dict[str, Any]  # the scenario and the peer
    coverage_pct: list[float]
    active_pct: list[float]
    stopped: bool  # by --periods, so nothing is known about later periods
    metrics: dict[str, float | None]

    @property
    def nodes(self) -> int:
        return int(self.settings["nodes"])

    @property
    def seed(self) -> int:
        return int(self.settings["seed"])


@dataclass(frozen=True)
class Estimate:
    """A mean, and half the width of its 95 % confidence interval by Student's t."""

    mean: float
    half_width: float  # NaN for a single value
    count: int

    @classmethod
    def of(cls, values: Iterable[float | None]) -> "Estimate":
        known = np.array([value for value in values if value is not None], float)
        count = len(known)
        if count < 2:
            return cls(float(known[0]) if count else math.nan, math.nan, count)
        spread = float(stdtrit(count - 1, 0.975)) * known.std(ddof=1) / math.sqrt(count)
        return cls(float(known.mean()), float(spread), count)


def summarise(record: RunRecord) -> Summary:
    table = np.array([(n.x, n.y, n.range_m, n.initial_energy_j) for n in record.nodes])
    field = Rectangle(*record.field_bounds_m)
    bounds = lifetime_bounds(record.scenario, field, table[:, :2], table[:, 2], table[:, 3])
    metrics = {
        "coverage": record.early_mean("coverage_pct"),
        "active": record.early_mean("active_pct"),
    }
    for x in THRESHOLDS_PCT:
        metrics[f"lifetime_{x}"] = record.lifetime(x)
        metrics[f"energy_{x}"] = record.energy_per_period_j(x)
        metrics[f"bound_{x}"] = bounds[x]
        metrics[f"share_{x}"] = 100 * record.lifetime(x) / bounds[x] if bounds[x] else None
    return Summary(
        as_json(record.scenario) | {"peer": record.peer},
        [period.coverage_pct for period in record.periods],
        [period.active_pct for period in record.periods],
        len(record.periods) == record.scenario.periods > 0,
        metrics,
    )


def labels(runs: Sequence[Summary]) -> list[str]:
    """Each run's series: its protocol, and each setting that varies, but for size and seed."""
    first = runs[0].settings
    varied = [
        name
        for name in first
        if name not in ("protocol", "nodes", "seed")
        and any(run.settings[name] != first[name] for run in runs)
    ]

    def label(settings: dict[str, Any]) -> str:
        protocol = _PROTOCOLS.get(settings["protocol"], settings["protocol"])
        return ", ".join([protocol, *(_setting(name, settings[name]) for name in varied)])

    return [label(run.settings) for run in runs]


def by_series(runs: Sequence[Summary]) -> dict[str, list[Summary]]:
    series: dict[str, list[Summary]] = defaultdict(list)
    for label, run in zip(labels(runs), runs, strict=True):
        series[label].append(run)
    return dict(series)


def sizes(runs: Iterable[Summary]) -> list[int]:
    return sorted({run.nodes for run in runs})


def main_size(runs: Iterable[Summary]) -> int:
    """The size for figures that show only one: the nearest to the paper's."""
    return min(sizes(runs), key=lambda nodes: abs(nodes - PAPER_NODES))


def estimate(runs: Iterable[Summary], metric: str, nodes: int) -> Estimate:
    return Estimate.of(run.metrics[metric] for run in runs if run.nodes == nodes)


def paired_difference(a: list[Summary], b: list[Summary], metric: str, nodes: int) -> Estimate:
    """a minus b, network by network, over the seeds that both have."""
    ours, theirs = (
        {r.seed: r.metrics[metric] for r in runs if r.nodes == nodes} for runs in (a, b)
    )
    pairs = [(ours[seed], theirs[seed]) for seed in ours if seed in theirs]
    return Estimate.of(x - y for x, y in pairs if x is not None and y is not None)


def _setting(name: str, value: Any) -> str:
    if name == "deployment" and value:
        return "/".join(Path(value).parts[-2:])
    if name in ("field_m", "subregions"):
        value = "x".join(f"{part:g}" for part in value)
    shown = f"{value:g}" if isinstance(value, float) else value
    return f"{name if name == 'peer' else flag_name(name)} {shown}"
