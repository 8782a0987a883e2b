"""A campaign's results as tidy CSV: one row for each run, and one for each period."""

import codecs
import csv
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from peco_bridge.defaults import THRESHOLDS_PCT
from peco_bridge.files import replacing
from peco_bridge.records.run import ACCOUNTS, COUNTERS, DELIVERY_FIGURES, PeriodRecord, RunRecord
from peco_bridge.scenario.loading import as_json

_RUN_COLUMNS = [
    "period_count",
    *(f"lifetime_{x}" for x in THRESHOLDS_PCT),
    *["energy_per_period_95_j", "energy_per_period_50_j", "early_coverage_pct", "early_active_pct"],
    *(f"count_{name}" for name in COUNTERS),
    "ended_by",
    *(f"lifetime_{x}_cut_short" for x in THRESHOLDS_PCT),
    *(f"early_{name}" for name in DELIVERY_FIGURES),
]
_PERIOD_COLUMNS = [
    *["period", "coverage_pct", "active_pct", "alive", "living_connected", "active_connected"],
    *(f"{account}_j" for account in ACCOUNTS),
    "run_cut_short",
    *DELIVERY_FIGURES,
    "handover_coverage_pct",
]


def write_tables(
    folder: Path,
    records: Iterable[tuple[str, RunRecord]],
    swept: list[str],
    labels: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Row by row, as the periods of a large campaign are too many to hold.

    `labels` are further columns, with a value for each record.
    """
    labels = labels or {}
    keys = list(dict.fromkeys(["protocol", "nodes", *swept, "seed"]))
    with _table(folder / "runs.csv") as add_run, _table(folder / "periods.csv") as add_period:
        add_run(["run", "peer", *labels, *keys, *_RUN_COLUMNS])
        add_period(["run", "peer", *labels, *keys, *_PERIOD_COLUMNS])
        for row, (name, record) in enumerate(records):
            scenario = as_json(record.scenario)
            named = [name, record.peer, *(column[row] for column in labels.values())]
            label = [plain_cell(v) for v in (*named, *(scenario[k] for k in keys))]
            add_run([*label, *map(plain_cell, _run_values(record))])
            for period in record.periods:
                add_period([*label, *map(plain_cell, _period_values(record, period))])


@contextmanager
def _table(path: Path) -> Iterator[Callable[[list[Any]], object]]:
    with replacing(path) as file:
        text = codecs.getwriter("utf-8")(file, "backslashreplace")  # a path need not be UTF-8
        yield csv.writer(text, lineterminator="\n").writerow


def plain_cell(value: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, list):
        return json.dumps(value)
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return value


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
    ]
