"""Results as tidy tables: a row for each run, each period or each node."""

import importlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from peco_bridge.defaults import THRESHOLDS_PCT
from peco_bridge.files import csv_rows
from peco_bridge.records.plan_files import deployment_columns
from peco_bridge.records.run import ACCOUNTS, COUNTERS, DELIVERY_FIGURES, PeriodRecord, RunRecord
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.loading import as_json, flattened

Columns = dict[str, list[Any]]
Frame: TypeAlias = Any  # a pandas.DataFrame, or Columns. Both give a column by its name

_AT_TARGET = ("lifetime_at_target", "periods_held", "longest_blind_periods", "reachable_pct")
_RUN_COLUMNS = [
    "period_count",
    *(f"lifetime_{x}" for x in THRESHOLDS_PCT),
    *["energy_per_period_95_j", "energy_per_period_50_j", "early_coverage_pct", "early_active_pct"],
    *(f"count_{name}" for name in COUNTERS),
    "ended_by",
    *(f"lifetime_{x}_cut_short" for x in THRESHOLDS_PCT),
    *(f"early_{name}" for name in DELIVERY_FIGURES),
    *_AT_TARGET,
]
_PERIOD_COLUMNS = [
    *["period", "coverage_pct", "active_pct", "alive", "living_connected", "active_connected"],
    *(f"{account}_j" for account in ACCOUNTS),
    "run_cut_short",
    *DELIVERY_FIGURES,
    "handover_coverage_pct",
]


def frame_of(columns: Columns) -> Frame:
    """A pandas frame where pandas is installed, and otherwise the columns themselves."""
    try:
        pandas = importlib.import_module("pandas")
    except ImportError:
        return columns
    return pandas.DataFrame(columns)


def write_tables(
    folder: Path,
    records: Iterable[tuple[str, RunRecord]],
    swept: list[str],
    labels: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Row by row, as the periods of a large campaign are too many to hold.

    `labels` are further columns, with a value for each record.
    """
    heads, labelled = _labelled(records, swept, labels or {})
    with csv_rows(folder / "runs.csv") as add_run, csv_rows(folder / "periods.csv") as add_period:
        add_run([*heads, *_RUN_COLUMNS])
        add_period([*heads, *_PERIOD_COLUMNS])
        for label, record in labelled:
            add_run(shortened([*label, *_run_values(record)]))
            for period in record.periods:
                add_period(shortened([*label, *_period_values(record, period)]))


def run_columns(
    records: Iterable[tuple[str, RunRecord]], swept: list[str], labels: Mapping[str, Sequence[str]]
) -> Columns:
    """What runs.csv holds."""
    heads, labelled = _labelled(records, swept, labels)
    return _columns([*heads, *_RUN_COLUMNS], [[*label, *_run_values(r)] for label, r in labelled])


def period_columns(record: RunRecord) -> Columns:
    """What periods.csv holds of a run, less the figures that it has for no period."""
    columns = _columns(_PERIOD_COLUMNS, [_period_values(record, p) for p in record.periods])
    known = {name: values for name, values in columns.items() if set(values) != {None}}
    return known | {"active": [list(period.active) for period in record.periods]}


def node_columns(d: Deployment, periods: Iterable[list[str]]) -> Columns:
    """`periods` are the active ids of each. Places are in the site's own coordinates."""
    shifts: dict[str, list[int]] = {name: [] for name in d.ids}
    for period, active in enumerate(periods, 1):
        for name in active:
            shifts[name].append(period)
    return {
        "id": list(d.ids),
        **_columns(*deployment_columns(d)),
        "range_m": d.ranges_m.tolist(),
        "initial_energy_j": d.energy_j.tolist(),
        "shifts": list(map(len, shifts.values())),
        "active_periods": list(shifts.values()),
    }


def _columns(heads: Sequence[str], rows: Sequence[Sequence[Any]]) -> Columns:
    return {head: [row[k] for row in rows] for k, head in enumerate(heads)}


def _labelled(
    records: Iterable[tuple[str, RunRecord]], swept: list[str], labels: Mapping[str, Sequence[str]]
) -> tuple[list[str], Iterator[tuple[list[Any], RunRecord]]]:
    """The columns that say which run a row is of, and each record with its values in them."""
    keys = list(dict.fromkeys(["protocol", "nodes", *swept, "seed"]))

    def each() -> Iterator[tuple[list[Any], RunRecord]]:
        for row, (name, record) in enumerate(records):
            scenario = flattened(as_json(record.scenario))
            named = [name, record.peer, *(column[row] for column in labels.values())]
            yield [*named, *(scenario.get(k) for k in keys)], record

    return ["run", "peer", *labels, *keys], each()


def shortened(values: Iterable[Any]) -> list[Any]:
    """Ten digits are more than any figure here has."""
    return [f"{value:.10g}" if isinstance(value, float) else value for value in values]


def _period_values(record: RunRecord, p: PeriodRecord) -> list[float | None]:
    return [
        *[p.period, p.coverage_pct, p.active_pct, p.alive, p.living_connected, p.active_connected],
        *(p.energy_j[account] for account in ACCOUNTS),
        record.stopped,
        *(getattr(p, name) for name in DELIVERY_FIGURES),
        p.handover_coverage_pct,
    ]


def _run_values(record: RunRecord) -> list[float | str | None]:
    return [
        len(record.periods),
        *(record.lifetime(x) for x in THRESHOLDS_PCT),
        *(record.energy_per_period_j(x) for x in (95, 50)),
        *(record.early_mean(ratio) for ratio in ("coverage_pct", "active_pct")),
        *(record.counters.get(name, 0) for name in COUNTERS),
        record.ended_by,
        *(record.is_cut_short(x) for x in THRESHOLDS_PCT),
        *map(record.early_mean, DELIVERY_FIGURES),
        *(getattr(record, name) for name in _AT_TARGET),
    ]
