"""Each entrant against its baseline, network by network."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from peco_bridge.reports.comparing.design import Group
from peco_bridge.reports.comparing.paired import holm, paired_p
from peco_bridge.reports.summary import Estimate, differences_of, paired_difference

_ALL_PAIRS_UP_TO = 5  # entrants; with more, each is compared with the first


@dataclass(frozen=True)
class Difference:
    """An entrant minus its baseline. Where runs were cut short there is no test."""

    group: Group
    entrant: str
    baseline: str
    metric: str
    estimate: Estimate
    p: float | None
    corrected_p: float | None


def tested(
    groups: Sequence[Group], baseline: str | None, metrics: Sequence[str]
) -> list[Difference]:
    """Pair by pair, and within a pair metric by metric. All are corrected for as one family."""
    cases, p_values = [], []
    for group in groups:
        for (base, entrant), metric in itertools.product(_pairs(group, baseline), metrics):
            sides = (group.entrants[entrant], group.entrants[base], metric, group.nodes)
            estimate = paired_difference(*sides)
            cases.append((group, entrant, base, metric, estimate))
            p_values.append(None if estimate.caveat else paired_p(differences_of(*sides)))
    return [
        Difference(*case, p, corrected_p)
        for case, p, corrected_p in zip(cases, p_values, holm(p_values), strict=True)
    ]


def _pairs(group: Group, baseline: str | None) -> Iterator[tuple[str, str]]:
    """The baseline comes first. The two share a network at least."""
    seeds = {name: {run.seed for run in runs} for name, runs in group.entrants.items()}
    if baseline is None and len(seeds) <= _ALL_PAIRS_UP_TO:
        pairs = list(itertools.combinations(seeds, 2))
    else:
        base = baseline or next(iter(seeds))
        pairs = [(base, name) for name in seeds if name != base and base in seeds]
    return (pair for pair in pairs if seeds[pair[0]] & seeds[pair[1]])
