"""Reduce runs to what figures and tables need, and compare them with confidence intervals."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import stdtrit

from peco_bridge.arrays import Floats
from peco_bridge.defaults import THRESHOLDS_PCT
from peco_bridge.protocols import protocol_named
from peco_bridge.records.bound import bounds_of
from peco_bridge.records.doubts import doubts_of
from peco_bridge.records.run import ACCOUNTS, EARLY_PERIODS, RunRecord
from peco_bridge.scenario.loading import as_json, flattened
from peco_bridge.scenario.parameters import FILES, OWN, flag_name

PAPER_NODES = 200


@dataclass(frozen=True)
class Summary:
    settings: dict[str, Any]  # the scenario and the peer
    coverage_pct: list[float]
    active_pct: list[float]
    stopped: bool  # before the network died, so nothing is known about later periods
    metrics: dict[str, float | None]
    cut_short: frozenset[str] = frozenset()  # the metrics that a longer run could have changed
    ending: str = ""
    delivered_coverage_pct: list[float] | None = None  # with a sink
    energy_j: Floats | None = None  # period × account
    doubts: dict[str, str] = field(default_factory=dict)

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
    # "≥" or "≤" if runs that were cut short make the mean a limit, and "?" if they leave it open.
    caveat: str = ""

    @classmethod
    def of(cls, values: Iterable[float | None]) -> "Estimate":
        known = np.array([value for value in values if value is not None], float)
        count = len(known)
        if count < 2:
            return cls(float(known[0]) if count else math.nan, math.nan, count)
        spread = float(stdtrit(count - 1, 0.975)) * known.std(ddof=1) / math.sqrt(count)
        return cls(float(known.mean()), float(spread), count)


def summarise(record: RunRecord) -> Summary:
    bounds = bounds_of(record)
    metrics = {
        "coverage": record.early_mean("coverage_pct"),
        "active": record.early_mean("active_pct"),
        "delivered": record.early_mean("delivered_coverage_pct"),
        "arrived": record.early_mean("delivery_ratio_pct"),
    }
    cut_short = set(metrics if record.stopped and len(record.periods) < EARLY_PERIODS else ())
    metrics |= {"lifetime_target": record.lifetime_at_target, "blind": record.longest_blind_periods}
    if record.stopped and all(record.holds):
        cut_short |= {"lifetime_target", "blind"}
    for x in THRESHOLDS_PCT:
        if record.is_cut_short(x):
            cut_short |= {f"lifetime_{x}", f"energy_{x}", f"share_{x}"}
        metrics[f"lifetime_{x}"] = record.lifetime(x)
        metrics[f"energy_{x}"] = record.energy_per_period_j(x)
        metrics[f"bound_{x}"] = bounds[x]
        metrics[f"share_{x}"] = 100 * record.lifetime(x) / bounds[x] if bounds[x] else None
    return Summary(
        flattened(as_json(record.scenario)) | {"peer": record.peer},
        [period.coverage_pct for period in record.periods],
        [period.active_pct for period in record.periods],
        record.stopped,
        metrics,
        frozenset(cut_short),
        record.ending,
        [p.counted_coverage_pct for p in record.periods] if record.scenario.sink else None,
        np.array([[p.energy_j[account] for account in ACCOUNTS] for p in record.periods]),
        doubts_of(record),
    )


def labels(runs: Sequence[Summary]) -> list[str]:
    """Each run's series: its protocol, and each setting that varies, but for size and seed."""
    first = runs[0].settings
    varied = [
        name
        for name in first
        if name not in ("protocol", "is_program", "nodes", "seed")
        and not name.startswith(OWN)
        and any(run.settings[name] != first[name] for run in runs)
    ]

    if "sensing_range_m" in varied:  # these follow it by default, and then tell nothing new
        varied = [name for name in varied if not _follows_the_range(name, runs)]

    def label(settings: dict[str, Any]) -> str:
        protocol = protocol_named(settings["protocol"]).label
        same = [run.settings for run in runs if run.settings["protocol"] == settings["protocol"]]
        own = [
            n for n in settings if n.startswith(OWN) and any(s.get(n) != settings[n] for s in same)
        ]
        return ", ".join([protocol, *(setting_text(n, settings[n]) for n in (*varied, *own))])

    keys = [tuple((n, str(v)) for n, v in run.settings.items() if n != "seed") for run in runs]
    named = {key: label(run.settings) for key, run in dict(zip(keys, runs, strict=True)).items()}
    return [named[key] for key in keys]


def _follows_the_range(name: str, runs: Sequence[Summary]) -> bool:
    ranges_m = {run.settings["sensing_range_m"] for run in runs}
    pairs = {(run.settings["sensing_range_m"], str(run.settings[name])) for run in runs}
    return name in ("radio_range_m", "grid_step_m", "subregions") and len(pairs) == len(ranges_m)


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
    chosen = [run for run in runs if run.nodes == nodes]
    found = Estimate.of(run.metrics[metric] for run in chosen)
    return replace(found, caveat=_caveat(metric, chosen, []))


def paired_difference(a: list[Summary], b: list[Summary], metric: str, nodes: int) -> Estimate:
    """a minus b, network by network, over the seeds that both have."""
    ours, theirs = ({r.seed: r for r in runs if r.nodes == nodes} for runs in (a, b))
    seeds = [seed for seed in ours if seed in theirs]
    pairs = [(ours[seed].metrics[metric], theirs[seed].metrics[metric]) for seed in seeds]
    found = Estimate.of(x - y for x, y in pairs if x is not None and y is not None)
    caveat = _caveat(metric, [ours[seed] for seed in seeds], [theirs[seed] for seed in seeds])
    return replace(found, caveat=caveat)


def _caveat(metric: str, added: Iterable[Summary], subtracted: Iterable[Summary]) -> str:
    """A lifetime that was cut short can only grow. A mean over fewer periods can go either way."""
    up, down = (any(metric in run.cut_short for run in runs) for runs in (added, subtracted))
    if not (up or down):
        return ""
    if (up and down) or not metric.startswith(("lifetime", "share")):
        return "?"
    return "≥" if up else "≤"


def printable(name: str) -> str:
    """A file's name may hold bytes that are not UTF-8, which no page, figure or table can."""
    return name.encode(errors="backslashreplace").decode()


def setting_text(name: str, value: Any) -> str:
    if name in FILES and value:
        return printable("/".join(Path(value).parts[-2:]))
    if name in ("field_m", "subregions") and not isinstance(value, str):
        value = "x".join(f"{part:g}" for part in value)
    if name == "sink" and value != "centre":
        value = ",".join(f"{part:g}" for part in value) if value else "none"
    shown = f"{value:g}" if isinstance(value, float) else value
    return f"{name if name == 'peer' else flag_name(name)} {shown}"
