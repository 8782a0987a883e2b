"""The contest: a campaign of each entrant under each condition, with the best plans beside them."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from peco_bridge import limits
from peco_bridge.campaigns.campaign import (
    PAPER_NETWORKS,
    PLANS,
    RUNS,
    Campaign,
    Manifest,
    OtherSettingsError,
)
from peco_bridge.campaigns.entrants import CONDITIONS, INET_NETWORKS, TUNING_SEEDS, entrants
from peco_bridge.errors import InputError
from peco_bridge.peers.simulate import choose_peer
from peco_bridge.scenario.loading import as_json, canonical, flattened, make_scenario
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.sources.siting import digests_of

# A plan knows no radio and no failures, so conditions that differ only in these share one.
_UNKNOWN_TO_A_PLAN = {name for own in CONDITIONS.values() for name in own.values} - {"sink"}
_UNKNOWN_TO_A_PLAN |= {"stop_below_pct", "expect_failures", "shadowing_db", "periods"}


@dataclass(frozen=True)
class Entry:
    """One entrant on one network under one condition. Entries may share their files."""

    entrant: str
    condition: str
    seed: int
    level_pct: int  # the threshold whose lifetime is measured
    run: str  # these two are keys of `Campaign.work`
    best_plan: str


@dataclass(frozen=True)
class ContestManifest(Manifest):
    FILE = "contest.json"

    parameters: dict[str, dict[str, dict[str, Any]]]  # by condition, then by entrant
    entries: list[Entry]


class Contest(Campaign):
    def ideal_peer(self, wanted: str | None) -> str:
        """The mock peer gives the same results sooner. A channel without a simulator waits."""
        return choose_peer(wanted or "mock", Scenario())

    def outgrows(self, stored: Manifest) -> bool:
        return stored != self.manifest

    def resuming(self, stored: ContestManifest) -> Self:
        """More networks may be added."""
        there, here = dict(stored.fixed), dict(self.manifest.fixed)
        if self.manifest.networks < stored.networks:
            there["networks"], here["networks"] = stored.networks, self.manifest.networks
        for name in there | here:
            if there.get(name) != here.get(name):
                old, new = (values.get(name, "not set") for values in (there, here))
                raise OtherSettingsError(f"{name} {old} there, {new} here")
        return self


def contest_of(
    overrides: Mapping[str, Any],
    networks: int | None,
    peer: str | None,
    conditions: Sequence[str] = (),
) -> Contest:
    """An override fixes its parameter throughout, but a protocol chooses the entrants."""
    given, networks = canonical(overrides), networks or PAPER_NETWORKS
    most_runs = networks * len(CONDITIONS) * len(entrants(95, 0))
    limits.require_at_most(most_runs, limits.CAMPAIGN_RUNS, "runs in a campaign")
    found = _Entries(given)
    for network, condition in _rounds(networks):
        found.add_round(network, condition)
    entries = found.entries
    if any(entry.seed in TUNING_SEEDS for entry in entries):
        warnings.warn("the rivals were tuned on some of these seeds", stacklevel=2)
    return Contest(
        ContestManifest(peer or "auto", networks, _comparable(given), found.parameters, entries),
        {name: scenario for (_, scenario), name in found.names.items()},
        [name for name in found.varied if name not in found.fixed and name != "seed"],
        [entry.run for entry in entries],
        {"entrant": [e.entrant for e in entries], "condition": [e.condition for e in entries]},
    )


class _Entries:
    """The entries so far. A round is every entrant on one network under one condition."""

    def __init__(self, given: dict[str, Any]) -> None:
        self.fixed = dict(given)
        self._protocol = self.fixed.pop("protocol", None)
        self._first_seed = make_scenario({"seed": given.get("seed", Scenario.seed)}).seed
        self.entries: list[Entry] = []
        self.names: dict[tuple[str, Scenario], str] = {}  # by folder and scenario
        self.varied: dict[str, None] = {}  # a set that keeps its order
        self.parameters: dict[str, dict[str, dict[str, Any]]] = {}

    def add_round(self, network: int, condition: str) -> None:
        level_pct, own = CONDITIONS[condition]
        seed = self._first_seed + network
        setting = own | {"stop_below_pct": level_pct} | self.fixed | {"seed": seed}
        shared = make_scenario(setting)
        unknown = {name: getattr(Scenario, name) for name in _UNKNOWN_TO_A_PLAN}
        planned = replace(shared, target_coverage_pct=level_pct, **unknown)
        plan_name = f"seed={seed}_target={level_pct}" + "_sink" * (planned.sink is not None)
        best_plan = self._once(PLANS, plan_name, planned)
        for entrant, values in self._entering(level_pct, shared.failure_rate).items():
            self.varied |= dict.fromkeys([*setting, *values])
            its_own = {name: value for name, value in values.items() if name not in self.fixed}
            self.parameters.setdefault(condition, {})[entrant] = its_own
            try:
                scenario = make_scenario(values | setting)
            except InputError as error:
                raise InputError(f"{entrant} under {condition}: {error}") from None
            if scenario.traits.plans_at_sink:  # so that it shares its run with the next condition
                scenario = replace(scenario, sink=scenario.sink or "centre")
            run = self._once(RUNS, f"seed={seed}_{condition}_{entrant.replace(':', '.')}", scenario)
            self.entries.append(Entry(entrant, condition, seed, level_pct, run, best_plan))

    def _once(self, folder: str, name: str, scenario: Scenario) -> str:
        """A scenario that comes again keeps its first name, and so is done only once."""
        return self.names.setdefault((folder, scenario), f"{folder}/{name}")

    def _entering(self, level_pct: int, failure_rate: float) -> dict[str, dict[str, Any]]:
        everyone = entrants(level_pct, failure_rate)
        if self._protocol is None:
            return everyone
        protocol = make_scenario({"protocol": self._protocol}).protocol
        named = {n: own for n, own in everyone.items() if protocol in (n, own["protocol"])}
        return named or {protocol: {"protocol": protocol, "target_coverage_pct": level_pct}}


def _rounds(networks: int) -> Iterator[tuple[int, str]]:
    """Networks are outermost, so any prefix is a fair sample. INET is slow, so it comes last."""
    for network in range(networks):
        yield from ((network, condition) for condition in CONDITIONS if condition != "inet")
    yield from ((network, "inet") for network in range(min(networks, INET_NETWORKS)))


def _comparable(fixed: dict[str, Any]) -> dict[str, Any]:
    """Each value in one spelling. A file may move, but not change."""
    scenario = make_scenario(fixed)
    settled = flattened(as_json(scenario)) | digests_of(scenario)
    return {name: settled[name] for name in fixed}
