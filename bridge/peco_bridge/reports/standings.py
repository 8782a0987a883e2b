"""A contest's results: what each entrant reached under each condition, over the networks."""

from collections import defaultdict
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, NamedTuple

from peco_bridge.campaigns.contest import ContestManifest
from peco_bridge.campaigns.entrants import CONDITIONS
from peco_bridge.campaigns.folder import CampaignFolder
from peco_bridge.errors import InputError
from peco_bridge.records.bound import bounds_of
from peco_bridge.records.doubts import doubts_of, doubts_over
from peco_bridge.records.run import RunRecord, read_record
from peco_bridge.reports.summary import Estimate
from peco_bridge.scenario.loading import as_json


class Score(NamedTuple):
    """One run. Its coverage is the mean during the lifetime, and with a sink what was delivered."""

    lifetime: int
    coverage_pct: float | None
    plan_share_pct: float | None
    bound_share_pct: float | None
    best_plan: int | None
    bound: int
    cut_short: bool


@dataclass(frozen=True)
class Standings:
    entrants: list[str]
    levels_pct: dict[str, int]  # of each condition that has results
    scores: dict[tuple[str, str], dict[int, Score]]  # by entrant and condition, then by seed
    settings: dict[tuple[str, str], dict[str, Any]]  # the scenario and peer of one such run
    lacking: dict[str, int]  # for each condition, the entries without a result
    unproven_runs: int
    stopped_plans: int
    doubts: list[str]

    def estimate(self, entrant: str, condition: str, metric: str = "lifetime") -> Estimate:
        scores = self.scores.get((entrant, condition), {}).values()
        found = Estimate.of(getattr(score, metric) for score in scores)
        if any(score.cut_short for score in scores):
            return replace(found, caveat="?" if metric == "coverage_pct" else "≥")
        return found

    def reference(self, condition: str, metric: str) -> Estimate:
        """The best plan or the bound, over the networks that the condition has results for."""
        by_seed = {
            seed: getattr(score, metric)
            for entrant in self.entrants
            for seed, score in self.scores.get((entrant, condition), {}).items()
        }
        return Estimate.of(by_seed.values())

    def best(self, condition: str) -> list[str]:
        """Those with the longest mean lifetime on the networks that all of them have finished."""
        scores = {e: self.scores.get((e, condition), {}) for e in self.entrants}
        seeds = set.intersection(*(set(by_seed) for by_seed in scores.values()))
        totals = {e: sum(by_seed[seed].lifetime for seed in seeds) for e, by_seed in scores.items()}
        return [entrant for entrant, total in totals.items() if total == max(totals.values()) > 0]


def read_standings(folder: CampaignFolder, manifest: ContestManifest) -> Standings:
    scores: dict[tuple[str, str], dict[int, Score]] = defaultdict(dict)
    settings, levels_pct, unproven, stopped = {}, {}, set(), set()
    lacking: dict[str, int] = defaultdict(int)
    doubts: dict[str, tuple[str, dict[str, str]]] = {}
    bounds: dict[tuple[str, int], int] = {}
    for entry in manifest.entries:
        if not (path := folder.path_of(entry.run)).exists():
            lacking[entry.condition] += 1
            continue
        record, plan = read_record(path), folder.best_plan(entry.best_plan)
        if (network := (entry.condition, entry.seed)) not in bounds:
            bounds[network] = bounds_of(record)[entry.level_pct]
        cell = entry.entrant, entry.condition
        planned = plan.lifetime if plan else None
        scores[cell][entry.seed] = _score(record, entry.level_pct, planned, bounds[network])
        if cell not in settings:
            settings[cell] = as_json(record.scenario) | {"peer": record.peer}
        levels_pct[entry.condition] = entry.level_pct
        doubts[entry.run] = (record.scenario.protocol, doubts_of(record))
        if record.counters.get("unproven"):
            unproven.add(entry.run)
        if plan and planned and plan.note:
            stopped.add(entry.best_plan)
    if not scores:
        raise InputError(f"the contest in {folder.path} has no finished runs yet")
    ordered = {name: levels_pct[name] for name in CONDITIONS if name in levels_pct} | levels_pct
    entrants = list(dict.fromkeys(entry.entrant for entry in manifest.entries))
    return Standings(
        entrants,
        ordered,
        dict(scores),
        settings,
        dict(lacking),
        len(unproven),
        len(stopped),
        doubts_over(doubts.values()),
    )


def _score(record: RunRecord, level_pct: int, best_plan: int | None, bound: int) -> Score:
    lifetime = record.lifetime(level_pct)
    coverages_pct = [period.counted_coverage_pct for period in record.periods[:lifetime]]
    return Score(
        lifetime,
        fmean(coverages_pct) if lifetime else None,
        100 * lifetime / best_plan if best_plan else None,
        100 * lifetime / bound if bound else None,
        best_plan,
        bound,
        record.is_cut_short(level_pct),
    )
