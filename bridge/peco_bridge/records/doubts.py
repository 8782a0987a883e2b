"""Signs that a protocol has stopped working as it is meant to, though its run went on."""

from collections import Counter
from collections.abc import Iterable, Mapping

from peco_bridge.records.run import RunRecord

# Up to these shares are usual: in a network's last periods, and in its fullest subregions.
_UNDECIDED_SHARE, _UNFINISHED_SHARE = 0.05, 0.25
_MEANINGS = {
    "undecided": "many nodes stayed active for want of a decision",
    "unproven": "many solves were not proven optimal within --solve-limit",
    "capped": "many solves took longer than a leader has for them",
}


def doubts_of(record: RunRecord) -> dict[str, str]:
    """A sentence for each kind of doubt."""
    counters, found = Counter(record.counters), {}
    missed, in_all = counters["missed_active_sleep"], sum(p.alive for p in record.periods)
    held = record.periods[: record.lifetime_at_target]
    lost = sum(len(p.active) == p.alive and 10 <= p.alive <= missed for p in held)
    if missed > _UNDECIDED_SHARE * in_all or lost:
        count = f"{missed:,} times in {in_all:,} periods of a living node"
        found["undecided"] = f"{count}, which shortens the lifetime"
    solves = max(counters[name] for name in ("decisions", "unproven", "capped"))
    for name in ("unproven", "capped"):
        if counters[name] > _UNFINISHED_SHARE * solves:
            found[name] = f"{counters[name]:,} of {solves:,}"
    return {kind: f"{_MEANINGS[kind]}: {figures}" for kind, figures in found.items()}


def doubts_over(runs: Iterable[tuple[str, Mapping[str, str]]]) -> list[str]:
    """Each run is its protocol and its doubts."""
    counts = Counter((kind, protocol) for protocol, doubts in runs for kind in doubts)
    return [
        f"in {count} run{'s' * (count > 1)} of {protocol}, {_MEANINGS[kind]}"
        for (kind, protocol), count in counts.items()
    ]
