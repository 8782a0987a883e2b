"""Reduce runs to what figures and tables need, and compare them with confidence intervals."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import stdtrit

from peco_bridge.arrays import Floats
from peco_bridge.defaults import THRESHOLDS_PCT
from peco_bridge.records.bound import lifetime_bounds
from peco_bridge.records.diagnostics import diagnose
from peco_bridge.records.run import ACCOUNTS, EARLY_PERIODS, RunRecord
from peco_bridge.reports.answers import protocol_label
from peco_bridge.scenario.loading import as_json, flattened
from peco_bridge.scenario.parameters import FILES, OWN, PARAMETERS, flag_name

PAPER_NODES = 200
AT_TARGET = "lifetime_target"  # the metric of the headline
_FROM_RANGE = {name for name, about in PARAMETERS.items() if about.follows_sensing_range}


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
    diagnostics: dict[str, str] = field(default_factory=dict)

    @property
    def protocol(self) -> str:
        return str(self.settings["protocol"])

    @property
    def nodes(self) -> int:
        return int(self.settings["nodes"])

    @property
    def seed(self) -> int:
        return int(self.settings["seed"])

    def label(self, names: Iterable[str]) -> str:
        """Those of these settings that it has, in words."""
        return ", ".join(
            protocol_label(self.protocol) if n == "protocol" else setting_text(n, self.settings[n])
            for n in names
            if n in self.settings
        )


@dataclass(frozen=True)
class Estimate:
    """A mean, and half the width of its 95 % confidence interval by Student's t."""

    mean: float
    half_width: float  # NaN for a single value
    count: int
    # "≥" or "≤" if runs that were cut short make the mean a limit, and "?" if they leave it open.
    caveat: str = ""

    @classmethod
    def of(cls, values: Iterable[float | None], caveat: str = "") -> "Estimate":
        known = np.array([value for value in values if value is not None], float)
        count = len(known)
        if count < 2:
            return cls(float(known[0]) if count else math.nan, math.nan, count, caveat)
        spread = float(stdtrit(count - 1, 0.975)) * known.std(ddof=1) / math.sqrt(count)
        return cls(float(known.mean()), float(spread), count, caveat)


def summarise(record: RunRecord) -> Summary:
    bounds = lifetime_bounds(record.deployment)
    metrics = {
        "coverage": record.early_mean("coverage_pct"),
        "active": record.early_mean("active_pct"),
        "delivered": record.early_mean("delivered_coverage_pct"),
        "arrived": record.early_mean("delivery_ratio_pct"),
    }
    cut_short = set(metrics if record.stopped and len(record.periods) < EARLY_PERIODS else ())
    metrics |= {AT_TARGET: record.lifetime_at_target, "blind": record.longest_blind_periods}
    if record.stopped and all(record.holds):
        cut_short |= {AT_TARGET, "blind"}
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
        diagnose(record),
    )


def varied(runs: Sequence[Summary]) -> list[str]:
    """The settings that differ, but for a summary's properties. A protocol's own come last."""
    first = runs[0].settings
    names = [
        name
        for name in first
        if not isinstance(getattr(Summary, name, None), property)
        and name != "is_program"  # it only follows the protocol
        and not name.startswith(OWN)
        and any(run.settings[name] != first[name] for run in runs)
    ]
    if "sensing_range_m" in names:  # these follow it by default, and then tell nothing new
        names = [n for n in names if not (n in _FROM_RANGE and follows(n, "sensing_range_m", runs))]
    own = defaultdict(set)
    for s in (run.settings for run in runs):
        for name in (name for name in s if name.startswith(OWN)):
            own[s["protocol"], name].add(s[name])
    return [*names, *dict.fromkeys(name for (_, name), values in own.items() if len(values) > 1)]


def follows(name: str, leader: str, runs: Sequence[Summary]) -> bool:
    """Whether a setting has one value for each value of another."""
    pairs = {(str(run.settings.get(leader)), str(run.settings.get(name))) for run in runs}
    return len(pairs) == len(dict(pairs))


def by_series(runs: Sequence[Summary], without: Collection[str] = ()) -> dict[str, list[Summary]]:
    """A series' label is its protocol, and each varied setting that is not in `without`."""
    names = ["protocol", *(name for name in varied(runs) if name not in without)]
    series: dict[str, list[Summary]] = defaultdict(list)
    for run in runs:
        series[run.label(names)].append(run)
    return dict(series)


def target_text(runs: Iterable[Summary]) -> str:
    """The coverage that the headline's lifetime is counted at."""
    (pct, level), *others = {(r.settings["target_coverage_pct"], r.settings["level"]) for r in runs}
    coverage = f"{pct:g} % coverage, level {level}" if level > 1 else f"{pct:g} % coverage"
    return "the target" if others else coverage


def sizes(runs: Iterable[Summary]) -> list[int]:
    return sorted({run.nodes for run in runs})


def main_size(runs: Iterable[Summary]) -> int:
    """The size for figures that show only one: the nearest to the paper's."""
    return min(sizes(runs), key=lambda nodes: abs(nodes - PAPER_NODES))


def estimate(runs: Iterable[Summary], metric: str, nodes: int) -> Estimate:
    chosen = [run for run in runs if run.nodes == nodes]
    return Estimate.of((run.metrics[metric] for run in chosen), _caveat(metric, chosen, []))


def paired_difference(a: list[Summary], b: list[Summary], metric: str, nodes: int) -> Estimate:
    pairs = _same_networks(a, b, nodes)
    caveat = _caveat(metric, (ours for ours, _ in pairs), (theirs for _, theirs in pairs))
    return Estimate.of(differences_of(a, b, metric, nodes), caveat)


def differences_of(a: list[Summary], b: list[Summary], metric: str, nodes: int) -> list[float]:
    """a minus b, network by network, over the seeds that both have."""
    values = ((x.metrics[metric], y.metrics[metric]) for x, y in _same_networks(a, b, nodes))
    return [x - y for x, y in values if x is not None and y is not None]


def _same_networks(a: list[Summary], b: list[Summary], nodes: int) -> list[tuple[Summary, Summary]]:
    ours, theirs = ({r.seed: r for r in runs if r.nodes == nodes} for runs in (a, b))
    return [(ours[seed], theirs[seed]) for seed in ours if seed in theirs]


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
    text = value_text(name, value)
    return text if name in FILES and value else f"{setting_name(name)} {text}"


def setting_name(name: str) -> str:
    return name if name == "peer" else flag_name(name)


def value_text(name: str, value: Any) -> str:
    if value is None:
        return "none"
    if name in FILES:
        return printable("/".join(Path(value).parts[-2:]))
    if name in PARAMETERS and PARAMETERS[name].has_flag and isinstance(value, list | tuple):
        return ("x" if PARAMETERS[name].is_pair else ",").join(f"{part:.10g}" for part in value)
    return f"{value:.10g}" if isinstance(value, float) else str(value)
