"""The contest: a campaign of each entrant under each condition, with the best plans beside them."""

import re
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
from peco_bridge.campaigns.entrants import (
    BASELINES,
    CONDITIONS,
    OURS,
    SLOW_NETWORKS,
    TUNING_SEEDS,
    Condition,
    entrants,
)
from peco_bridge.errors import InputError, unknown
from peco_bridge.parameters.running import PeriodLimit
from peco_bridge.parameters.scheduling import Slack
from peco_bridge.peers.simulate import choose_peer
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.scenario.commands import PLAN
from peco_bridge.scenario.loading import as_json, canonical, flattened, make_scenario
from peco_bridge.scenario.parameters import OWN, PARAMETERS, Scenario
from peco_bridge.scenario.sources.siting import digests_of

# Conditions that differ only in these share one best plan, which is whole and keeps no slack.
_PLAIN_PLAN = {
    name: about.default
    for name, about in PARAMETERS.items()
    if name not in PLAN.parameters or about.group in (PeriodLimit, Slack)
}
_SLOW = ("inet", "links")
ON_LINKS = "on links: "  # in a manifest, before a parameter that is fixed for that condition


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
    manifest: ContestManifest

    def ideal_peer(self, wanted: str | None) -> str:
        """The mock peer gives the same results sooner. A channel without a simulator waits."""
        return choose_peer(wanted or "mock", Scenario())

    def outgrows(self, stored: Manifest) -> bool:
        return stored != self.manifest

    def resuming(self, stored: ContestManifest) -> Self:
        """More networks, conditions and users' protocols may be added. The earlier ones stay."""
        there, here = dict(stored.fixed), dict(self.manifest.fixed)
        if _is_own(there.get("protocol")):  # release 0.2 ran it alone
            there = {n: v for n, v in there.items() if n != "protocol" and not n.startswith(OWN)}
        if ON_LINKS + "links" not in there.keys() & here.keys():
            site = {n: v for n, v in (there | here).items() if n.startswith(ON_LINKS)}
            there, here = there | site, here | site
        for name in there | here:
            if there.get(name) != here.get(name):
                old, new = (values.get(name, "not set") for values in (there, here))
                raise OtherSettingsError(f"{name} {old} there, {new} here")
        ours = self.manifest
        entries = {(e.entrant, e.condition, e.seed): e for e in (*stored.entries, *ours.entries)}
        parameters = {
            condition: stored.parameters.get(condition, {}) | ours.parameters.get(condition, {})
            for condition in stored.parameters | ours.parameters
        }
        networks = max(stored.networks, ours.networks)
        manifest = ContestManifest(ours.peer, networks, here, parameters, list(entries.values()))
        return replace(self, manifest=manifest, **_rows_of(manifest.entries))


def contest_of(
    overrides: Mapping[str, Any],
    networks: int | None,
    peer: str | None,
    conditions: Sequence[str] = (),
) -> Contest:
    """An override fixes its parameter throughout, but a protocol chooses the entrants."""
    found, networks = _Entries(canonical(overrides)), networks or PAPER_NETWORKS
    for name in conditions:
        if name not in CONDITIONS:
            raise unknown("condition", name, CONDITIONS)
    if "links" in conditions and not found.site:
        raise InputError("the condition links needs --links FILE, and its --deployment")
    chosen = [c for c in CONDITIONS if c in (conditions or [c]) and (c != "links" or found.site)]
    most_runs = networks * len(chosen) * len(entrants(CONDITIONS["sink"], 0))
    limits.require_at_most(most_runs, limits.CAMPAIGN_RUNS, "runs in a campaign")
    for network, condition in _rounds(networks, chosen):
        found.add_round(network, condition)
    entries = found.entries
    if any(entry.seed in TUNING_SEEDS for entry in entries):
        warnings.warn("the rivals were tuned on some of these seeds", stacklevel=2)
    return Contest(
        ContestManifest(peer or "auto", networks, found.comparable(), found.parameters, entries),
        {name: scenario for (_, scenario), name in found.names.items()},
        [name for name in found.varied if name not in found.fixed and name != "seed"],
        **_rows_of(entries),
    )


class _Entries:
    """The entries so far. A round is every entrant on one network under one condition."""

    def __init__(self, given: dict[str, Any]) -> None:
        # With --links, what says where those links are holds under that condition alone.
        of_site = {n: v for n, v in given.items() if n in PARAMETERS and PARAMETERS[n].is_site}
        self.site = of_site if given.get("links") else {}
        self.fixed = {name: value for name, value in given.items() if name not in self.site}
        protocol = self.fixed.pop("protocol", None)
        self._protocol = protocol and make_scenario({"protocol": protocol}).protocol
        own = [name for name in self.fixed if name.startswith(OWN) and self._protocol]
        self._params = {name: self.fixed.pop(name) for name in own}
        self._first_seed = make_scenario({"seed": given.get("seed", Scenario.seed)}).seed
        self.entries: list[Entry] = []
        self.names: dict[tuple[str, Scenario], str] = {}  # by folder and scenario
        self.varied: dict[str, None] = {}  # a set that keeps its order
        self.parameters: dict[str, dict[str, dict[str, Any]]] = {}

    def comparable(self) -> dict[str, Any]:
        """What a folder must have in common with it."""
        is_alone = self._protocol and not _is_own(self._protocol)
        alone = {"protocol": self._protocol, **self._params} if is_alone else {}
        site = {ON_LINKS + name: value for name, value in _comparable(self.site).items()}
        return _comparable(self.fixed | alone) | site

    def add_round(self, network: int, name: str) -> None:
        condition, seed = CONDITIONS[name], self._first_seed + network
        level_pct, is_on_links = condition.level_pct, name == "links"
        # Once the nodes that are left cannot hold the level, no figure can change.
        stopping = {"stop_below_pct": level_pct, "stop_at": "last-chance"}
        setting = condition.values | stopping | self.fixed | {"seed": seed}
        setting |= self.site if is_on_links else {}
        shared = make_scenario(setting)
        planned = replace(shared, target_coverage_pct=level_pct, **_PLAIN_PLAN)
        suffix = ("_sink" if planned.sink else "") + ("_links" if is_on_links else "")
        best_plan = self._once(PLANS, f"seed={seed}_target={level_pct}{suffix}", planned)
        for entrant, values in self._entering(condition, shared.failure_rate).items():
            self.varied |= dict.fromkeys([*setting, *values])
            its_own = {name: value for name, value in values.items() if name not in self.fixed}
            self.parameters.setdefault(name, {})[entrant] = its_own
            try:
                scenario = make_scenario(values | setting)
            except InputError as error:
                raise InputError(f"{entrant} under {name}: {error}") from None
            if scenario.traits.plans_at_sink:  # so that it shares its run with the next condition
                scenario = replace(scenario, sink=scenario.sink or "centre")
            run = self._run_of(scenario, entrant, name)
            self.entries.append(Entry(entrant, name, seed, level_pct, run, best_plan))

    def _run_of(self, scenario: Scenario, entrant: str, condition: str) -> str:
        """A run that two conditions share has the first one's name, whichever are chosen."""
        if condition == "sink" and scenario.traits.plans_at_sink:
            condition = "ideal"
        if condition == "unannounced" and entrant not in OURS:
            condition = "failures"
        name = re.sub(r"[^\w@=.,+-]", ".", f"seed={scenario.seed}_{condition}_{entrant}")
        return self._once(RUNS, name, scenario)

    def _once(self, folder: str, name: str, scenario: Scenario) -> str:
        """A scenario that comes again keeps its first name, and so is done only once."""
        return self.names.setdefault((folder, scenario), f"{folder}/{name}")

    def _entering(self, condition: Condition, failure_rate: float) -> dict[str, dict[str, Any]]:
        everyone, protocol = entrants(condition, failure_rate), self._protocol
        if protocol is None:
            return everyone
        values = {"protocol": protocol, "target_coverage_pct": condition.level_pct, **self._params}
        if _is_own(protocol):
            label = ",".join(f"{n.removeprefix(OWN)}={v}" for n, v in sorted(self._params.items()))
            return everyone | {f"{protocol}@{label}" if label else protocol: values}
        named = {n: own for n, own in everyone.items() if protocol in (n, own["protocol"])}
        return {name: own | self._params for name, own in named.items()} or {protocol: values}


def _is_own(protocol: str | None) -> bool:
    return protocol not in (None, *PROTOCOLS, *BASELINES, *BASELINES.values())


def _rows_of(entries: list[Entry]) -> dict[str, Any]:
    labels = {"entrant": [e.entrant for e in entries], "condition": [e.condition for e in entries]}
    return {"rows": [entry.run for entry in entries], "labels": labels}


def _rounds(networks: int, conditions: list[str]) -> Iterator[tuple[int, str]]:
    """Networks are outermost, so any prefix is a fair sample. The slow conditions come last."""
    for network in range(networks):
        yield from ((network, condition) for condition in conditions if condition not in _SLOW)
    for network in range(min(networks, SLOW_NETWORKS)):
        yield from ((network, condition) for condition in conditions if condition in _SLOW)


def _comparable(fixed: dict[str, Any]) -> dict[str, Any]:
    """Each value in one spelling. A file may move, but not change."""
    scenario = make_scenario(fixed)
    settled = flattened(as_json(scenario)) | digests_of(scenario)
    return {name: settled[name] for name in fixed}
