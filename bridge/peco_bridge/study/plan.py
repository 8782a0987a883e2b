"""A campaign's plan: which scenarios it runs, and what each run is called."""

import itertools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peco_bridge import limits
from peco_bridge.errors import InputError, unknown
from peco_bridge.scenario.loading import anchored, canonical, make_scenario, read_toml
from peco_bridge.scenario.parameters import Scenario

PAPER_NETWORKS = 25
_PAPER = {
    "sweep": {"protocol": ["peco", "dilco", "gaf", "desk"], "nodes": [100, 150, 200, 250, 300]}
}
_KEYS = ("peer", "networks", "scenario", "sweep")

Axis = list[dict[str, Any]]  # the values that one or several parameters take together


@dataclass(frozen=True)
class Plan:
    peer: str | None
    networks: int
    fixed: dict[str, Any]
    axes: list[Axis]

    @property
    def swept(self) -> list[str]:
        return [name for axis in self.axes for name in axis[0]]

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
            name = f"{len(runs) + 1:04d}-{'_'.join([*words, f'seed={seed}'])[:150]}"
            runs[name] = make_scenario(values | {"seed": seed})
        if len(set(runs.values())) < len(runs):
            raise InputError("the campaign would run a scenario twice; remove the repeated value")
        return runs


def read_plan(
    source: str, overrides: Mapping[str, Any], networks: int | None, peer: str | None
) -> Plan:
    """The plan called "paper", or a file's. An override fixes a parameter that the plan sweeps."""
    path = Path(source)
    document: dict[str, Any] = _PAPER if source == "paper" else read_toml(path)
    try:
        for key in document:
            if key not in _KEYS:
                raise unknown("key", key, _KEYS)
        tables = [document.get(name, {}) for name in ("scenario", "sweep")]
        if not all(isinstance(table, dict) for table in tables):
            raise InputError("scenario and sweep should be tables, under [scenario] and [sweep]")
        fixed = anchored(canonical(tables[0]), path.parent)
        axes = [_axis(names, values, path.parent) for names, values in tables[1].items()]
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
    return Plan(peer or document.get("peer"), count, fixed | dict(overrides), remaining)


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
