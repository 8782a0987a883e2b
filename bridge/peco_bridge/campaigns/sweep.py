"""A sweep: a campaign of every combination of some parameters' values, on each network."""

import itertools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from peco_bridge import limits
from peco_bridge.campaigns.campaign import (
    PAPER_NETWORKS,
    RUNS,
    Campaign,
    Manifest,
    OtherSettingsError,
)
from peco_bridge.errors import InputError, unknown
from peco_bridge.peers.simulate import choose_peer
from peco_bridge.protocols import DESK, DILCO, GAF, PECO
from peco_bridge.scenario.loading import anchored, canonical, make_scenario, read_toml
from peco_bridge.scenario.parameters import PARAMETERS, Scenario
from peco_bridge.scenario.sources.siting import digests_of

_IN_THE_PAPER = [row.name for row in (PECO, DILCO, GAF, DESK)]
_PAPER = {"sweep": {"protocol": _IN_THE_PAPER, "nodes": [100, 150, 200, 250, 300]}}
_KEYS = ("peer", "networks", "scenario", "sweep")
_CHANNELS = ("ideal", "csma", "inet")  # each needs all that those before it need

Axis = list[dict[str, Any]]  # the values that one or several parameters take together


@dataclass(frozen=True)
class SweepManifest(Manifest):
    FILE = "campaign.json"

    axes: list[Axis]
    deployments: dict[str, str]  # the digest of each file

    def runs(self) -> dict[str, Scenario]:
        """Every combination on every seed. Seeds are outermost, so any prefix is a fair sample."""
        count = self.networks * math.prod(map(len, self.axes))
        limits.require_at_most(count, limits.CAMPAIGN_RUNS, "runs in a campaign")
        runs: dict[str, Scenario] = {}
        settings = list(itertools.product(*self.axes))
        for network, choices in itertools.product(range(self.networks), settings):
            chosen = {name: value for choice in choices for name, value in choice.items()}
            values = self.fixed | chosen
            seed = make_scenario(values).seed + network
            words = [f"{name}={_short(value)}" for name, value in chosen.items() if name != "seed"]
            name = f"{RUNS}/{len(runs) + 1:04d}-{'_'.join([*words, f'seed={seed}'])[:150]}"
            runs[name] = make_scenario(values | {"seed": seed})
        if len(set(runs.values())) < len(runs):
            raise InputError("the campaign would run a scenario twice; remove the repeated value")
        return runs


@dataclass(frozen=True)
class Sweep(Campaign):
    manifest: SweepManifest

    def ideal_peer(self, wanted: str | None) -> str:
        """One peer does it all, so it must have every channel."""
        hardest = max(self.work.values(), key=lambda scenario: _CHANNELS.index(scenario.channel))
        return choose_peer(wanted or "auto", hardest)

    def resuming(self, stored: SweepManifest) -> Self:
        """The runs keep their stored names. A file may move, but not change."""
        if stored == self.manifest:
            return self
        runs = stored.runs()
        if len(runs) != len(self.work):
            raise OtherSettingsError(f"{len(runs)} runs there, {len(self.work)} here")
        for there, here in zip(runs.values(), self.work.values(), strict=True):
            files = there.files | here.files
            for name in files:
                digest = stored.deployments.get(getattr(there, name))
                if digest != self.manifest.deployments.get(getattr(here, name)):
                    raise OtherSettingsError(f"the {name} file differs")
            for name in PARAMETERS:
                old, new = getattr(there, name), getattr(here, name)
                if name not in files and old != new:
                    raise OtherSettingsError(f"{name} {old} there, {new} here")
        work = dict(zip(runs, self.work.values(), strict=True))
        return replace(self, work=work, rows=list(work))

    def listed(self, failed: dict[str, str]) -> dict[str, str]:
        return {name.removeprefix(f"{RUNS}/"): cause for name, cause in failed.items()}


def read_sweep(
    source: str, overrides: Mapping[str, Any], networks: int | None, peer: str | None
) -> Sweep:
    """The sweep called "paper", or a file's. An override fixes a parameter, also a swept one."""
    document: dict[str, Any] = _PAPER if source == "paper" else read_toml(Path(source))
    return sweep_of(document, source, overrides, networks, peer)


def sweep_of(
    document: Mapping[str, Any],
    source: str,
    overrides: Mapping[str, Any],
    networks: int | None,
    peer: str | None,
) -> Sweep:
    """`document` is what a file would hold, and `source` that file's name."""
    folder = Path(source).parent
    try:
        for key in document:
            if key not in _KEYS:
                raise unknown("key", key, _KEYS)
        tables = [document.get(name, {}) for name in ("scenario", "sweep")]
        if not all(isinstance(table, dict) for table in tables):
            raise InputError("scenario and sweep should be tables, under [scenario] and [sweep]")
        fixed = anchored(canonical(tables[0]), folder)
        swept_own = {n: v for n, v in tables[1].items() if isinstance(v, dict)}
        lists = {n: v for n, v in tables[1].items() if n not in swept_own} | canonical(swept_own)
        axes = [_axis(names, values, folder) for names, values in lists.items()]
        swept = [name for axis in axes for name in axis[0]]
        for name in swept:
            if swept.count(name) > 1 or name in fixed:
                raise InputError(f"{name} is given twice")
        count = networks or document.get("networks", 1 if "seed" in swept else PAPER_NETWORKS)
        if type(count) is not int or count < 1:
            raise InputError(f"networks should be a whole number from 1, not {count!r}")
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    remaining = [axis for axis in (_without(overrides, axis) for axis in axes) if axis[0]]
    peer = str(peer or document.get("peer") or "auto").lower()
    manifest = SweepManifest(peer, count, fixed | dict(overrides), remaining, {})
    runs = manifest.runs()
    readers = {tuple(s.files.values()): s for s in runs.values()}.values()
    digests = {s.files[name]: digest for s in readers for name, digest in digests_of(s).items()}
    manifest = replace(manifest, deployments=dict(sorted(digests.items())))
    return Sweep(manifest, runs, [name for axis in remaining for name in axis[0]], list(runs), {})


def _axis(names: str, values: Any, folder: Path) -> Axis:
    """One name with a list of values, or "alpha,beta" with a list of pairs."""
    keys = [name.strip() for name in names.split(",")]
    if not isinstance(values, list) or not values:
        raise InputError(f"the sweep of {names} should be a list of values")
    rows = [[value] for value in values] if len(keys) == 1 else values
    if not all(isinstance(row, list) and len(row) == len(keys) for row in rows):
        raise InputError(f"each entry in the sweep of {names} should be a list of {len(keys)}")
    return [anchored(canonical(dict(zip(keys, row, strict=True))), folder) for row in rows]


def _without(overrides: Mapping[str, Any], axis: Axis) -> Axis:
    if not overrides.keys() & axis[0].keys():
        return axis
    choices = [{k: v for k, v in choice.items() if k not in overrides} for choice in axis]
    return [choice for index, choice in enumerate(choices) if choice not in choices[:index]]


def _short(value: Any) -> str:
    return re.sub(r"[^A-Za-z0-9.-]+", "-", Path(str(value)).name).strip("-")[:30]
