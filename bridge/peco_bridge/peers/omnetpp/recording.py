"""What a run's ini settings did to its results: which one left a result out, or rounded it."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

from peco_bridge.errors import InputError
from peco_bridge.peers.omnetpp.result_files import RecordedRun
from peco_bridge.readers.simulators.ini_syntax import matches
from peco_bridge.records.run import RunRecord

_ENOUGH_DIGITS = 6
_QUANTITY = re.compile(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*([a-zA-Z]*)")
_UNITS = (
    {"": 1.0},
    {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3},
    {"us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86_400.0},
    {"J": 1.0, "kJ": 1e3, "Wh": 3600.0},
    {"uW": 1e-6, "mW": 1e-3, "W": 1.0},
)


def diagnostics(run: RecordedRun, record: RunRecord) -> Iterator[str]:
    """What may be wrong with a run that could be read."""
    if run.parameters.get("groundFile", '""') != '""' and not record.site.is_shaped:
        yield "its ground is in a file, so its map, bound and blind spells are for the whole field"
    if setting := _warm_up(run):
        yield f"its counters leave out the start of the run (`{setting}`)"
    for key in ("output-scalar-precision", "output-vector-precision"):
        if (digits := run.option(key) or "").isdecimal() and int(digits) < _ENOUGH_DIGITS:
            yield f"its values are rounded, which can move a lifetime (`{key} = {digits}`)"
    x_min, y_min, x_max, y_max = record.field_bounds_m
    outside_m = max(max(x_min - n.x, n.x - x_max, y_min - n.y, n.y - y_max) for n in record.nodes)
    if outside_m > 1e-3 * max(x_max - x_min, y_max - y_min):
        yield (
            "its field was recorded with only six digits, so its map and bound are wrong; "
            "give the field's corners as plain numbers in the ini file"
        )


def _warm_up(run: RecordedRun) -> str | None:
    """The setting, if the run had a warm-up period."""
    value = run.option("warmup-period")
    is_zero = not value or re.fullmatch(r"[0.]+\s*\w?s?", value)
    return None if is_zero else f"warmup-period = {value}"


def parameter_setting(run: RecordedRun, name: str) -> str | None:
    return _switched_off(run, f"{name}.param-recording")


def scalar_setting(run: RecordedRun, module: str, name: str) -> str | None:
    path = f"{module}.{name}".lstrip(".")
    statistic, _, mode = path.partition(":")
    switched_off = _switched_off(run, f"{path}.scalar-recording")
    return switched_off or (_statistic_setting(run, statistic, mode) if mode else None)


def vector_setting(run: RecordedRun, module: str, name: str) -> str | None:
    path = f"{module}.{name}"
    intervals = _entry(run, f"{path}:vector.vector-recording-intervals")
    return (
        _switched_off(run, f"{path}:vector.vector-recording")
        or _statistic_setting(run, path, "vector")
        or (" = ".join(intervals) if intervals else None)
        or _warm_up(run)
    )


def full_parameters(run: RecordedRun) -> dict[str, str]:
    """OMNeT++ records six digits of a parameter. Where the ini file gave a number, it has all."""
    return {name: _in_full(text, _entry(run, name)) for name, text in run.parameters.items()}


def _in_full(recorded: str, entry: tuple[str, str] | None) -> str:
    short, given = _QUANTITY.fullmatch(recorded), entry and _QUANTITY.fullmatch(entry[1])
    if not short or not given:
        return recorded
    for sizes in _UNITS:
        if short[2] in sizes and given[2] in sizes:
            value = float(given[1]) * (sizes[given[2]] / sizes[short[2]])
            if value != float(short[1]) and math.isclose(value, float(short[1]), rel_tol=1e-5):
                return f"{value:.15g}{short[2]}"
    return recorded


def _statistic_setting(run: RecordedRun, statistic: str, mode: str) -> str | None:
    if switched_off := _switched_off(run, f"{statistic}.statistic-recording"):
        return switched_off
    if entry := _entry(run, f"{statistic}.result-recording-modes"):
        modes = [word.strip() for word in entry[1].split(",")]
        keeps = {"default", "all", mode} & {*modes} or all(re.match(r"[-+]\w", m) for m in modes)
        if f"-{mode}" in modes or not keeps:
            return " = ".join(entry)
    return None


def _switched_off(run: RecordedRun, path: str) -> str | None:
    entry = _entry(run, path)
    return " = ".join(entry) if entry and entry[1] in ("false", "no", "off", "0") else None


def _entry(run: RecordedRun, path: str) -> tuple[str, str] | None:
    """The first ini entry whose key matches a path below the network."""
    for entry in run.config:
        with suppress(InputError):  # a key that is too intricate for us does not spoil the run
            if matches(entry[0], f"{run.network}.{path}"):
                return entry
    return None
