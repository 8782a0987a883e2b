"""Each entrant against its baseline, network by network, in paired tests."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from peco_bridge.reports.comparing.design import Group
from peco_bridge.reports.summary import Estimate, differences_of, paired_difference

SIGNIFICANCE = 0.05
_ROUNDING = 1e-9  # differences that agree this far, relatively or absolutely, are the same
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


def paired_p(differences: Sequence[float]) -> float | None:
    """The two-sided p of a paired t test, from each network's difference. None for fewer than 2.

    Lifetimes are whole numbers, so a few networks may all differ by the same. Then t is infinite,
    and would claim a certainty that is not there, so the sign test's p is given.
    """
    values, count = np.array(differences, float), len(differences)
    if count < 2:
        return None
    if np.allclose(values, values[0], _ROUNDING, _ROUNDING):
        return 1.0 if abs(values[0]) <= _ROUNDING else 0.5 ** (count - 1)
    t = values.mean() / values.std(ddof=1) * math.sqrt(count)
    return float(2 * stdtr(count - 1, -abs(t)))


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction. None stays None, and counts as no test."""
    ranked = sorted((p, place) for place, p in enumerate(p_values) if p is not None)
    corrected: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for rank, (p, place) in enumerate(ranked):
        corrected[place] = highest = max(highest, min(1.0, (len(ranked) - rank) * p))
    return corrected


def is_significant(p: float | None) -> bool:
    return p is not None and p < SIGNIFICANCE


def p_text(p: float | None) -> str:
    """What is significant is not rounded up to 0.050."""
    if p is None:
        return "–"
    shown = min(p, SIGNIFICANCE - 0.001) if is_significant(p) else p
    return "< 0.001" if p < 0.001 else f"{shown:.3f}"
