"""A contest's results: what each entrant reached under each condition, over the networks."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, NamedTuple

from peco_bridge.campaigns.contest import ContestManifest
from peco_bridge.campaigns.entrants import CONDITIONS, protocol_of
from peco_bridge.campaigns.folder import CampaignFolder
from peco_bridge.errors import InputError
from peco_bridge.records.bound import lifetime_bounds
from peco_bridge.records.diagnostics import diagnose, diagnostics_over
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
    periods_held: int | None  # None if the run was stopped at its first miss
    longest_blind_periods: int
    lifetime_99: int


@dataclass(frozen=True)
class Standings:
    entrants: list[str]
    levels_pct: dict[str, int]  # of each condition that has results
    scores: dict[tuple[str, str], dict[int, Score]]  # by entrant and condition, then by seed
    settings: dict[tuple[str, str], dict[str, Any]]  # the scenario and peer of one such run
    lacking: dict[str, int]  # for each condition, the entries without a result
    unproven_runs: int
    stopped_plans: int
    diagnostics: list[str]

    def scores_of(self, entrant: str | None, condition: str) -> dict[int, Score]:
        return self.scores.get((entrant, condition), {}) if entrant else {}

    def estimate(self, entrant: str | None, condition: str, metric: str = "lifetime") -> Estimate:
        scores = self.scores_of(entrant, condition).values()
        mark = "?" if metric == "coverage_pct" else "≥"
        caveat = mark if any(score.cut_short for score in scores) else ""
        return Estimate.of((getattr(score, metric) for score in scores), caveat)

    def reference(self, condition: str, metric: str) -> Estimate:
        """The best plan or the bound, over the networks that the condition has results for."""
        by_seed = {
            seed: getattr(score, metric)
            for entrant in self.entrants
            for seed, score in self.scores_of(entrant, condition).items()
        }
        return Estimate.of(by_seed.values())

    def best(self, condition: str) -> list[str]:
        """Those with the longest mean lifetime on the networks that all of them have finished."""
        totals = self._totals(self.entrants, condition, "lifetime")
        return [entrant for entrant, total in totals.items() if total == max(totals.values()) > 0]

    @property
    def protocols(self) -> list[str]:
        return list(dict.fromkeys(map(protocol_of, self.entrants)))

    def settings_of(self, protocol: str) -> list[str]:
        return [entrant for entrant in self.entrants if protocol_of(entrant) == protocol]

    def best_of(self, protocols: list[str], condition: str, metric: str = "lifetime") -> str | None:
        """The entrant, among all settings of some protocols, with the most of a figure."""
        entrants = [entrant for entrant in self.entrants if protocol_of(entrant) in protocols]
        totals = self._totals(entrants, condition, metric)
        return max(totals, key=totals.__getitem__, default=None)

    def curve(self, protocol: str, condition: str) -> list[tuple[float, float]]:
        """The mean coverage and lifetime of each of its settings, by rising coverage."""
        means = (
            [self.estimate(entrant, condition, metric) for metric in ("coverage_pct", "lifetime")]
            for entrant in self.settings_of(protocol)
        )
        return sorted((x.mean, y.mean) for x, y in means if x.count)

    def _totals(self, entrants: list[str], condition: str, metric: str) -> dict[str, float]:
        scores = {e: self.scores[e, condition] for e in entrants if (e, condition) in self.scores}
        seeds = set.intersection(*map(set, scores.values())) if scores else set()
        return {
            entrant: sum(getattr(by_seed[seed], metric) or 0 for seed in seeds)
            for entrant, by_seed in scores.items()
        }


def read_standings(folder: CampaignFolder, manifest: ContestManifest) -> Standings:
    scores: dict[tuple[str, str], dict[int, Score]] = defaultdict(dict)
    settings, levels_pct, unproven, stopped = {}, {}, set(), set()
    lacking: Counter[str] = Counter()
    diagnostics: dict[str, tuple[str, dict[str, str]]] = {}
    bounds: dict[tuple[str, int], int] = {}
    for entry in manifest.entries:
        if not (path := folder.path_of(entry.run)).exists():
            lacking[entry.condition] += 1
            continue
        record, plan = read_record(path), folder.best_plan(entry.best_plan)
        if (network := (entry.condition, entry.seed)) not in bounds:
            bounds[network] = lifetime_bounds(record.deployment)[entry.level_pct]
        cell = entry.entrant, entry.condition
        planned = plan.lifetime if plan else None
        scores[cell][entry.seed] = _score(record, entry.level_pct, planned, bounds[network])
        if cell not in settings:
            settings[cell] = as_json(record.scenario) | {"peer": record.peer}
        levels_pct[entry.condition] = entry.level_pct
        diagnostics[entry.run] = (record.scenario.protocol, diagnose(record))
        if record.counters.get("unproven"):
            unproven.add(entry.run)
        if plan and planned and plan.note:
            stopped.add(entry.best_plan)
    if not scores:
        raise InputError(f"the contest in {folder.path} has no finished runs yet")
    ordered = {name: levels_pct[name] for name in CONDITIONS if name in levels_pct} | levels_pct
    entrants = list(dict.fromkeys(entry.entrant for entry in manifest.entries))
    notes = diagnostics_over(diagnostics.values())
    return Standings(
        entrants, ordered, dict(scores), settings, lacking, len(unproven), len(stopped), notes
    )


def _score(record: RunRecord, level_pct: int, best_plan: int | None, bound: int) -> Score:
    lifetime = record.lifetime(level_pct)
    coverages_pct = [period.counted_coverage_pct for period in record.periods[:lifetime]]
    s = record.scenario
    judged = replace(record, scenario=replace(s, target_coverage_pct=level_pct, level=1))
    may_hold_again = record.ended_by == "coverage" and s.stop_at == "first-miss"
    return Score(
        lifetime,
        fmean(coverages_pct) if lifetime else None,
        100 * lifetime / best_plan if best_plan else None,
        100 * lifetime / bound if bound else None,
        best_plan,
        bound,
        record.is_cut_short(level_pct),
        None if may_hold_again else judged.periods_held,
        judged.longest_blind_periods,
        record.lifetime(99),
    )
