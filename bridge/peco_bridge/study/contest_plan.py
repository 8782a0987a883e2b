"""The contest's plan: each entrant under each condition, and the work that this takes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from peco_bridge import limits
from peco_bridge.errors import InputError
from peco_bridge.scenario.loading import canonical, make_scenario
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.study.entrants import CONDITIONS, INET_NETWORKS, entrants
from peco_bridge.study.folder import RUNS

PLANS = "plans"


@dataclass(frozen=True)
class Entry:
    """One entrant on one network under one condition. Entries may share their files."""

    entrant: str
    condition: str
    seed: int
    level_pct: int
    run: str  # these two are paths in the folder, without ".json"
    best_plan: str


@dataclass
class Contest:
    networks: int
    fixed: dict[str, Any]
    parameters: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)
    work: dict[str, Scenario] = field(default_factory=dict)  # the runs and best plans, in order
    varied: list[str] = field(default_factory=list)

    @property
    def runs(self) -> dict[str, Scenario]:
        return {name: s for name, s in self.work.items() if name.startswith(RUNS)}


def plan_contest(overrides: Mapping[str, Any], networks: int) -> Contest:
    """An override fixes its parameter throughout, but a protocol chooses the entrants."""
    contest = Contest(networks, canonical(overrides))
    most_runs = networks * len(CONDITIONS) * len(entrants(95, 0))
    limits.require_at_most(most_runs, limits.CAMPAIGN_RUNS, "runs in a campaign")
    fixed = {name: value for name, value in contest.fixed.items() if name != "protocol"}
    first_seed = make_scenario({"seed": fixed.get("seed", Scenario.seed)}).seed
    names: dict[tuple[str, Scenario], str] = {}
    varied: dict[str, None] = {}

    def once(folder: str, name: str, scenario: Scenario) -> str:
        path = names.setdefault((folder, scenario), f"{folder}/{name}")
        contest.work[path] = scenario
        return path

    for network, condition in _rounds(networks):
        level_pct, own = CONDITIONS[condition]
        seed = first_seed + network
        setting = own | {"stop_below_pct": level_pct} | fixed | {"seed": seed}
        planned = _to_plan(make_scenario(setting), level_pct)
        plan_name = f"seed={seed}_target={level_pct}" + "_sink" * (planned.sink is not None)
        best_plan = once(PLANS, plan_name, planned)
        for entrant, values in _chosen(contest.fixed, level_pct, setting).items():
            varied |= dict.fromkeys([*setting, *values])
            its_own = {name: value for name, value in values.items() if name not in fixed}
            contest.parameters.setdefault(condition, {})[entrant] = its_own
            try:
                scenario = make_scenario(values | setting)
            except InputError as error:
                raise InputError(f"{entrant} under {condition}: {error}") from None
            if scenario.protocol == "peco-plan":
                scenario = replace(scenario, sink=scenario.sink or "centre")
            run = once(RUNS, f"seed={seed}_{condition}_{entrant.replace(':', '.')}", scenario)
            contest.entries.append(Entry(entrant, condition, seed, level_pct, run, best_plan))
    contest.varied = [name for name in varied if name not in fixed and name != "seed"]
    return contest


def _rounds(networks: int) -> Iterator[tuple[int, str]]:
    """Networks are outermost, so any prefix is a fair sample. INET is slow, so it comes last."""
    for network in range(networks):
        yield from ((network, condition) for condition in CONDITIONS if condition != "inet")
    yield from ((network, "inet") for network in range(min(networks, INET_NETWORKS)))


def _chosen(
    fixed: dict[str, Any], level_pct: int, setting: dict[str, Any]
) -> dict[str, dict[str, Any]]:
    everyone = entrants(level_pct, make_scenario(setting).failure_rate)
    if "protocol" not in fixed:
        return everyone
    protocol = make_scenario({"protocol": fixed["protocol"]}).protocol
    named = {n: values for n, values in everyone.items() if protocol in (n, values["protocol"])}
    return named or {protocol: {"protocol": protocol, "target_coverage_pct": level_pct}}


def _to_plan(scenario: Scenario, level_pct: int) -> Scenario:
    """A plan knows no radio and no failures, so conditions that differ only there share it."""
    unknown = {name for condition in CONDITIONS.values() for name in condition.values} - {"sink"}
    unknown |= {"stop_below_pct", "expect_failures", "shadowing_db", "periods"}
    plain = {name: getattr(Scenario, name) for name in unknown}
    return replace(scenario, target_coverage_pct=level_pct, **plain)
