"""Turn flags, keyword arguments and TOML files into a checked Scenario."""

import functools
import math
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from typing import Any, get_args

import pydantic

from peco_bridge import limits
from peco_bridge.errors import InputError, unknown
from peco_bridge.files import read_text
from peco_bridge.parameters.radio import AT_NODE
from peco_bridge.parameters.scheduling import ComputationCap, Deadline
from peco_bridge.parameters.table import parameters_of
from peco_bridge.protocols import PROTOCOLS, SAVED_PLAN
from peco_bridge.scenario.parameters import OWN, PARAMETERS, Scenario, is_a_file
from peco_bridge.scenario.units import UnusedBase, unused_bases, without_units

_DECISION_TIMES = parameters_of(Deadline, ComputationCap)
_NAMES = {spelling: p.name for p in PARAMETERS.values() for spelling in (p.keyword, p.name)}
# The order of the keys in format 1, which decides a report's labels and what it compares first.
# It is never edited: a later parameter comes after these.
_STORED_ORDER = """
protocol params is_program nodes seed deployment columns outline targets placement field_m
subregions sensing_range_m sensing_spread_m radio_range_m periods stop_below_pct stop_at level alpha
beta zones arc_border weighting primary_points horizon target_coverage_pct plan expect_failures
coop_sweeps coop_reach coop_slot_s gaf_cell_factor desk_window_s desk_reading solve_limit_s
battery_j voltage_v start_energy min_energy_j max_energy_j threshold_j period_s active_mw
listening_mw computation_mw sleep_mw bit_energy_mj info_bits active_sleep_bits computation
time_factor max_computation_s deadline_s channel links min_link loss shadowing_db radio_energy tries
sink reading_bits readings collection_window_s failures failure_rate failure_time down_periods
grid_step_m connectivity projection max_blind start shifts add new recharge lifetime sites spacing_m
""".split()  # noqa: SIM905


def make_scenario(values: Mapping[str, Any]) -> Scenario:
    """Check values, named as in the Scenario or as the flags are, and add the defaults."""
    given = canonical(values)
    own = {name.removeprefix(OWN): given.pop(name) for name in list(given) if name.startswith(OWN)}
    prepared = {name: _prepared(name, value) for name, value in given.items()}
    named = without_units(prepared)
    if named.get("plan") is not None:
        named = {"protocol": SAVED_PLAN.name} | named
    named |= _declared_by_protocol(named, own)
    try:
        scenario = _adapter().validate_python(named)
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        parts = (f", item {p + 1}" if isinstance(p, int) else f", {p}" for p in first["loc"][:3])
        name = "".join(parts).removeprefix(", ")
        cause = first["msg"].replace("Input should", "should")
        if str(first["input"]).lower().lstrip("+-") == "nan":  # it fails any comparison
            cause = "should be a number"
        value = "" if first["type"] == "missing" else f", not {first['input']!r}"
        raise InputError(f"{name}: {cause}{value}") from None
    if not named.keys() & _DECISION_TIMES.keys():
        scenario = replace(scenario, **decision_times(scenario.period_s))
    for name in (name for name in unused_bases(prepared) if getattr(scenario, name)):
        marked: Any = UnusedBase(getattr(scenario, name))
        scenario = replace(scenario, **{name: marked})
    _check_together(scenario)
    return scenario


def _declared_by_protocol(named: Mapping[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Whether it is a program, and all of its own parameters. A stored scenario loads no code."""
    protocol = named.get("protocol", Scenario.protocol)
    row = PROTOCOLS.get(protocol) if isinstance(protocol, str) else None
    declares_none = row and not (row.program or (own and row.has_leaders))
    if "is_program" in named or not isinstance(protocol, str) or declares_none:
        return {"params": own or None}
    from peco_bridge.schedulers import registry  # which loads the solver
    from peco_bridge.schedulers.own_parameters import checked_params

    try:
        code = registry.load_any(protocol)
    except InputError:  # whoever runs it says so
        return {"params": own or None}
    params = checked_params(code, own, protocol)
    return {"is_program": registry.is_program(code), "params": params or None}


def flattened(values: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's JSON, with each of its `params` as a key of its own."""
    own = {OWN + name: value for name, value in (values.get("params") or {}).items()}
    return {name: value for name, value in values.items() if name != "params"} | own


def decision_times(period_s: float) -> dict[str, Any]:
    """The defaults. They keep their share of the paper's period in one that they would not fit."""
    share = 1.0 if Scenario.deadline_s < period_s / 2 else period_s / Scenario.period_s
    return {name: about.default * share for name, about in _DECISION_TIMES.items()}


def scenario_from(path: Path | None, overrides: Mapping[str, Any]) -> Scenario:
    """The scenario in a file, if there is one, with some of its values replaced."""
    stored, given = read_scenario_file(path) if path else {}, canonical(overrides)
    values = stored | given
    if values.get("plan") is not None and values.get("deployment") is None:
        from peco_bridge.scenario.sources.saved_plan import values_of

        values = values_of(Path(str(values["plan"]))) | values
    try:
        return make_scenario(values)
    except InputError as error:
        if any(name in str(error) for name in stored.keys() - given.keys()):
            raise InputError(f"{path}: {error}") from None
        raise


def canonical(values: Mapping[str, Any]) -> dict[str, Any]:
    """The same values under the Scenario's own field names."""
    named: dict[str, Any] = {}
    for key, value in _with_own_names(values):
        name = key if key.startswith(OWN) else _NAMES.get(key.lower().replace("-", "_"))
        if name is None:
            raise unknown("parameter", key, _NAMES)
        if name in named:
            raise InputError(f"{name} is given twice, the second time as {key}")
        named[name] = value
    return named


def _with_own_names(values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """`params` is a table, or a list of NAME=VALUE. Its entries come one by one."""
    for key, value in values.items():
        table, dot, name = key.partition(".")
        if table.lower() not in ("params", "param"):
            yield key, value
        elif dot:
            yield OWN + name, value
        elif isinstance(value, Mapping):
            yield from ((f"{OWN}{name}", each) for name, each in value.items())
        elif value is not None:
            for entry in value if isinstance(value, list | tuple) else [value]:
                name, equals, text = str(entry).partition("=")
                if not equals:
                    raise InputError(f"params: should be NAME=VALUE, not {entry!r}")
                yield OWN + name.strip(), text.strip()


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None


def read_scenario_file(path: Path) -> dict[str, Any]:
    """The values in a scenario file. The files that it names are looked for beside it."""
    values = read_toml(path)
    try:
        return anchored(canonical(values), path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def anchored(values: dict[str, Any], folder: Path) -> dict[str, Any]:
    paths = [n for n, about in PARAMETERS.items() if about.file and is_a_file(n, values.get(n))]
    return values | {name: str(folder / values[name]) for name in paths}


def as_json(scenario: Scenario) -> dict[str, Any]:
    values: dict[str, Any] = _adapter().dump_python(scenario, mode="json")
    return {name: values[name] for name in _STORED_ORDER} | values


@functools.cache
def _adapter() -> pydantic.TypeAdapter[Scenario]:
    return pydantic.TypeAdapter(Scenario)


def _prepared(name: str, value: Any) -> Any:
    """Accept the spellings that flags and files use, and refuse those pydantic would let by."""
    about = PARAMETERS[name]
    if isinstance(value, bool) and about.annotation is not bool:
        raise InputError(f"{name}: should not be {str(value).lower()}")
    if about.is_pair and isinstance(value, str):
        pair = re.split("[xX×]", value)
        if len(pair) != 2:
            raise InputError(f"{name}: should be two numbers joined by x, as in 4x4, not {value!r}")
        return [part.strip() for part in pair]
    if name == "sink" and value is not None:
        return _sink(value)
    if about.choices and isinstance(value, str):
        return next((choice for choice in about.choices if str(choice) == value.lower()), value)
    if name == "protocol" and isinstance(value, str) and value not in PROTOCOLS:
        from peco_bridge.schedulers.registry import spelled  # which loads the solver

        return spelled(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if name == "start" and isinstance(value, date):  # as TOML reads one without quotes
        return value.isoformat()
    if about.default == () and isinstance(value, list | tuple):
        return [_prepared_entry(name, entry) for entry in value]
    return value


def _sink(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() in ("centre", "center"):
        return "centre"
    if isinstance(value, str) and value.lower().startswith(AT_NODE):
        return AT_NODE + value[len(AT_NODE) :].strip()
    try:
        x, y = map(float, value.split(",") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        x = y = math.nan
    if not (abs(x) <= limits.LENGTH_M and abs(y) <= limits.LENGTH_M):
        forms = "two numbers, as in 25,12.5, or centre, or node:ID"
        raise InputError(f"sink: should be {forms}, not {value!r}")
    return x, y


def _prepared_entry(name: str, entry: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    known = [f.name for f in fields(get_args(PARAMETERS[name].annotation)[0])]
    for key in entry:
        if key not in known:
            raise unknown(f"key in {name}", key, known)
    if isinstance(entry.get("when"), str):
        entry = entry | {"when": entry["when"].lower()}
    return entry | {"node": str(entry["node"])} if "node" in entry else entry


def _check_together(s: Scenario) -> None:
    if s.subregions:
        limits.require_at_most(s.subregions[0] * s.subregions[1], limits.SUBREGIONS, "subregions")
    limits.require_at_most(len(s.zones), limits.ZONES, "zones")
    late_failures = [f for f in s.failures if isinstance(f.when, float) and f.when >= s.period_s]
    traits = s.traits
    rules = [
        (s.min_energy_j <= s.max_energy_j, "min_energy_j must not exceed max_energy_j"),
        (
            s.sensing_range_m - s.sensing_spread_m >= limits.SHORTEST_RANGE_M,
            "sensing_spread_m must be less than sensing_range_m",
        ),
        (s.threshold_j > 0, "threshold_j must be above 0"),
        (s.deadline_s < s.period_s / 2, "deadline_s must be less than half of period_s"),
        (s.max_computation_s < s.deadline_s, "max_computation_s must be less than deadline_s"),
        *((holds(s), message) for holds, message in traits.rules),
        (s.level == 1 or traits.takes_level, f"{s.protocol} knows no coverage level other than 1"),
        (s.channel != "ideal" or s.loss == 0, "the ideal channel has no loss; add --channel csma"),
        (
            s.channel != "ideal" or s.radio_energy == "per-bit",
            "the ideal channel has no airtime for radio_energy cc2420; add --channel csma",
        ),
        (s.horizon == 1 or not traits.why_no_horizon, f"{s.protocol} {traits.why_no_horizon}"),
        (
            all(z.x_min <= z.x_max and z.y_min <= z.y_max for z in s.zones),
            "a zone's x_min and y_min must not exceed its x_max and y_max",
        ),
        (
            s.channel != "inet" or not s.links,
            "INET works out its own links; use --links with --channel csma or ideal",
        ),
        (s.channel == "inet" or s.shadowing_db == 0, "shadowing_db needs --channel inet"),
        (
            not (s.sink or traits.plans_at_sink) or s.collection_window_s < s.period_s / 2,
            "collection_window_s must be less than half of period_s",
        ),
        (not late_failures, "a failure's time must be less than period_s"),
    ]
    for holds, message in rules:
        if not holds:
            raise InputError(message)
