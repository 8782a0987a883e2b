"""How far each protocol leads the best rival in a contest, plainly and at equal coverage."""

from typing import NamedTuple

import numpy as np

from peco_bridge.campaigns.entrants import BASELINES, RIVALS
from peco_bridge.reports.standings import Standings


class Lead(NamedTuple):
    """Ratios of means. Each side has its best setting for each figure. None is unknown."""

    condition: str
    protocol: str
    rival: str  # the entrant with the longest lifetime
    rival_coverage_pct: float
    lifetime: float | None
    at_equal_coverage: float | None
    periods_held: float | None


def leads_of(standings: Standings) -> list[Lead]:
    rivals, found = [*RIVALS, *BASELINES], []

    def ratio(protocol: str, condition: str, metric: str) -> float | None:
        best = (standings.best_of(side, condition, metric) for side in ([protocol], rivals))
        ours, theirs = (standings.estimate(entrant, condition, metric) for entrant in best)
        return ours.mean / theirs.mean if ours.count and theirs.mean > 0 else None

    for condition in standings.levels_pct:
        if (rival := standings.best_of(rivals, condition)) is None:
            continue
        coverage_pct = standings.estimate(rival, condition, "coverage_pct").mean
        lifetime = standings.estimate(rival, condition).mean
        for protocol in standings.protocols:
            if protocol not in rivals and (curve := standings.curve(protocol, condition)):
                equal = _lifetime_at(curve, coverage_pct)
                ratios = (
                    ratio(protocol, condition, "lifetime"),
                    None if equal is None else equal / lifetime,
                    ratio(protocol, condition, "periods_held"),
                )
                found.append(Lead(condition, protocol, rival, coverage_pct, *ratios))
    return found


def _lifetime_at(curve: list[tuple[float, float]], coverage_pct: float) -> float | None:
    """Between two settings. If all of them cover more, that of the one which covers least."""
    coverages_pct, lifetimes = zip(*curve, strict=True)
    if not coverage_pct <= coverages_pct[-1]:
        return None
    return float(np.interp(coverage_pct, coverages_pct, lifetimes))
