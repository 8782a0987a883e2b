"""Options that several commands share. The scenario's come from its table of parameters."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

import click
from click.shell_completion import CompletionItem

from peco_bridge import defaults
from peco_bridge.protocols import PARTICULAR_OPTIONS, PROTOCOLS
from peco_bridge.scenario.parameters import (
    FILE_ONLY,
    FILES,
    PARAMETERS,
    PLACING,
    PLANNING,
    Scenario,
    flag_name,
)

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)
ALL_FLAGS = [name for name in PARAMETERS if name not in (*FILE_ONLY, *PLANNING, *PLACING)]
SITE_FLAGS = [
    *["nodes", "seed", "deployment", "columns", "outline", "targets", "placement", "field_m"],
    *["sensing_range_m", "sensing_spread_m", "grid_step_m", "projection", "battery_j", "voltage_v"],
    *["start_energy", "min_energy_j", "max_energy_j", "threshold_j", "period_s", "active_mw"],
    "sleep_mw",
]
MODEL_FLAGS = [
    *["field_m", "sensing_range_m", "sensing_spread_m", "arc_border", "seed"],
    *["protocol", "level", "alpha", "beta", "weighting", "primary_points", "horizon"],
    *["target_coverage_pct", "threshold_j", "solve_limit_s"],
    *["params", "columns", "outline", "battery_j", "voltage_v"],
]
_UNIT_WORDS = {"b": "bits"}
_METAVARS = {
    "protocol": "NAME",
    "params": "NAME=VALUE",
    **dict.fromkeys([*FILES, "shifts"], "FILE"),
    "outline": "FILE|reach",
    "columns": "NAMES",
    "start": "TIME",
    "field_m": "WxH",
    "subregions": "CxR",
    "projection": "CRS",
    "sink": "X,Y|centre|node:ID",
}

as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON document, and nothing else."
)
peer = click.option(
    "--peer",
    type=click.Choice(get_args(defaults.Peer), case_sensitive=False),
    default="auto",
    show_default=True,
    help="The simulator. auto takes OMNeT++ where it is found.",
)


def scenario_flags(names: Sequence[str]) -> Callable[[Command], Command]:
    """Add --scenario and a flag for each name. `scenario_of` turns their values into a Scenario."""
    known = {field.name: field for field in fields(Scenario)}

    def decorate(command: Command) -> Command:
        for name in reversed(names):
            about, field = PARAMETERS[name], known[name]
            notes = [f"unit: {_UNIT_WORDS.get(about.unit, about.unit)}"] * bool(about.unit)
            if field.default is not None:
                notes.append(f"default: {str(field.default).removesuffix('.0')}")
            elif "default" not in about.help:
                notes.append("default: none")
            if name in PARTICULAR_OPTIONS and "protocol" in names and name != "params":
                notes.append(f"for: {', '.join(n for n, p in PROTOCOLS.items() if p.reads(name))}")
            choices = get_args(field.type) if get_origin(field.type) is Literal else ()
            metavar = f"[{'|'.join(map(str, choices))}]" if choices else _METAVARS.get(name, "N")
            text = about.help + (f"  [{'; '.join(notes)}]" if notes else "")
            look: dict[str, Any] = {"metavar": metavar, "help": text, "multiple": name == "params"}
            look["shell_complete"] = partial(_completions, name, choices)
            command = click.option(f"--{flag_name(name)}", name, **look)(command)
        text = "A TOML file of parameters, which flags override.  [default: none]"
        return click.option("--scenario", type=PATH, metavar="FILE", help=text)(command)

    return decorate


def _completions(
    name: str, choices: Sequence[object], ctx: click.Context, option: click.Parameter, typed: str
) -> list[CompletionItem]:
    """The scenario checks the values, so click has no types to complete them by."""
    if name in (*FILES, "shifts"):
        return [CompletionItem(typed, type="file")]
    words = map(str, PROTOCOLS if name == "protocol" else choices)
    return [CompletionItem(word) for word in words if word.startswith(typed)]


def given_values(flags: dict[str, Any]) -> dict[str, Any]:
    """The parameters that were set, by --scenario or by a flag."""
    from peco_bridge.scenario.loading import read_scenario_file

    return (read_scenario_file(flags["scenario"]) if flags["scenario"] else {}) | _set(flags)


def scenario_of(flags: dict[str, Any], **fixed: Any) -> Scenario:
    from peco_bridge.scenario.loading import scenario_from

    return scenario_from(flags["scenario"], _set(flags) | fixed)


def _set(flags: dict[str, Any]) -> dict[str, Any]:
    from peco_bridge.scenario.loading import canonical

    return canonical({name: flags[name] for name in PARAMETERS if flags.get(name) is not None})
