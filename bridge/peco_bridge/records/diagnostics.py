"""Signs that a protocol has stopped working as it is meant to, though its run went on."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from peco_bridge.records.run import RunRecord
from peco_bridge.wording import counted

# Up to these shares are usual: in a network's last periods, and in its fullest subregions.
_UNDECIDED_SHARE, _UNFINISHED_SHARE = 0.05, 0.25
_PRIME_SHARE = 0.75  # of a lifetime. At its end, all that are left may have to stay active
_LEAST_ARRIVED_PCT, _MOST_DEPTH = 75, 9  # on a real channel; a depth is discs over a spot
_MEANINGS = {
    "undecided": "many nodes stayed active for want of a decision",
    "unproven": "many solves were not proven optimal within --solve-limit",
    "capped": "many solves took longer than a leader has for them",
    "lost": "many readings did not reach the sink; try a longer --collection-window",
    "crowded": "far more nodes were active than the ground needs, as if they could not agree",
}


def diagnose(record: RunRecord) -> dict[str, str]:
    """A sentence for each kind of trouble."""
    counters, found = Counter(record.counters), {}
    missed, in_all = counters["missed_active_sleep"], sum(p.alive for p in record.periods)
    held = record.periods[: math.ceil(_PRIME_SHARE * record.lifetime_at_target)]
    lost = sum(len(p.active) == p.alive and 10 <= p.alive <= missed for p in held)
    if missed > _UNDECIDED_SHARE * in_all or lost:
        count = f"{missed:,} times in {in_all:,} periods of a living node"
        found["undecided"] = f"{count}, which shortens the lifetime"
    solves = max(counters[name] for name in ("decisions", "unproven", "capped"))
    for name in ("unproven", "capped"):
        if counters[name] > _UNFINISHED_SHARE * solves:
            found[name] = f"{counters[name]:,} of {solves:,}"
    if record.scenario.channel != "ideal" and record.periods:
        arrived_pct, d = record.early_mean("delivery_ratio_pct"), record.deployment
        if arrived_pct is not None and arrived_pct < _LEAST_ARRIVED_PCT:
            found["lost"] = f"{arrived_pct:.0f} % arrived at first"
        first = record.periods[0].active
        depth = d.discs.depth(np.flatnonzero(np.isin(d.ids, first))).mean() / record.scenario.level
        if depth > _MOST_DEPTH and len(first) > 2 * _MOST_DEPTH and "undecided" not in found:
            found["crowded"] = f"{len(first)} of {len(d.ids)} in period 1"
    return {kind: f"{_MEANINGS[kind]}: {figures}" for kind, figures in found.items()}


def diagnostics_over(runs: Iterable[tuple[str, Mapping[str, str]]]) -> list[str]:
    """Each run is its protocol and what `diagnose` found."""
    counts = Counter((kind, protocol) for protocol, found in runs for kind in found)
    return [
        f"in {counted(count, 'run')} of {protocol}, {_MEANINGS[kind]}"
        for (kind, protocol), count in counts.items()
    ]
