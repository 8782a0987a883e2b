"""One self-contained HTML page, and its figures as PDF and PNG."""

import base64
import itertools
import json
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from peco_bridge.campaigns.contest import ContestManifest
from peco_bridge.campaigns.folder import CampaignFolder
from peco_bridge.files import writable_folder
from peco_bridge.records.doubts import doubts_over
from peco_bridge.records.plan import PlanRecord, is_plan_record
from peco_bridge.records.run import EARLY_PERIODS
from peco_bridge.reports.contest_report import write_contest_report
from peco_bridge.reports.drawing import save
from peco_bridge.reports.figures import draw, figures_for
from peco_bridge.reports.map_page import map_of, write_plan_page
from peco_bridge.reports.page import estimate_text, write_page
from peco_bridge.reports.plan_figure import draw_plan
from peco_bridge.reports.results import load_records
from peco_bridge.reports.summary import (
    Estimate,
    Summary,
    by_series,
    estimate,
    labels,
    main_size,
    paired_difference,
    printable,
    sizes,
    summarise,
)

_COMPARED = {
    "coverage": "Coverage (%)",
    "active": "Active (%)",
    "lifetime_95": "Lifetime 95",
    "lifetime_50": "Lifetime 50",
    "energy_50": "Energy a period (J)",
}
_TABULATED = _COMPARED | {
    "share_95": "Lifetime 95, % of bound",
    "share_50": "Lifetime 50, % of bound",
}
_AT_TARGET = {"lifetime_target": "Lifetime at the target", "blind": "Longest blind spell"}
_WITH_SINK = {"delivered": "Delivered coverage (%)", "arrived": "Readings arrived (%)"}
_ALL_PAIRS_UP_TO = 5  # series; with more, each is compared with the first


def write_report(source: Path, out: Path) -> list[Path]:
    """The page's path, then the figures'."""
    folder = CampaignFolder(source)
    if manifest := folder.manifest(ContestManifest):
        return write_contest_report(folder, manifest, out)
    if is_plan_record(source):
        return _write_plan_report(PlanRecord.read(source), writable_folder(out))
    runs = [summarise(record) for record in load_records(source)]
    _warn_of_doubts(runs)
    written = [writable_folder(out) / "index.html"]
    figures = []
    for name, (title, _) in figures_for(runs).items():
        png, pdf = _save(draw(name, runs), out / name)
        written += [png, pdf]
        figures.append({"title": title, "png": base64.b64encode(png.read_bytes()).decode()})

    series, first = by_series(runs), runs[0].settings
    has_sink = any(run.settings["sink"] for run in runs)
    columns = _TABULATED | _AT_TARGET | (_WITH_SINK if has_sink else {})
    maps = _maps(source, runs)
    write_page(
        written[0],
        "report.html",
        title=printable(source.resolve().name) if len(runs) > 1 else maps[0]["answer"],
        run_count=len(runs),
        peers=sorted({run.settings["peer"] for run in runs}),
        endings=Counter(run.ending for run in runs if run.stopped),
        doubts=_doubts(runs),
        cut_short=any(run.cut_short for run in runs),
        early_periods=EARLY_PERIODS,
        figures=figures,
        has_sink=has_sink,
        columns=columns.values(),
        results=_results(series, sizes(runs), list(columns)),
        compared=_COMPARED.values(),
        differences=_differences(series, sizes(runs)),
        maps=maps,
        shared={k: v for k, v in first.items() if all(run.settings.get(k) == v for run in runs)},
    )
    return written


def _write_plan_report(plan: PlanRecord, out: Path) -> list[Path]:
    write_plan_page(plan, out / "index.html")
    return [out / "index.html", *_save(draw_plan(plan), out / "plan")]


def _save(figure: Figure, stem: Path) -> list[Path]:
    paths = [stem.with_suffix(suffix) for suffix in (".png", ".pdf")]
    for path in paths:
        save(figure, path)
    return paths


def _doubts(runs: list[Summary]) -> list[str]:
    return doubts_over((run.settings["protocol"], run.doubts) for run in runs)


def _warn_of_doubts(runs: list[Summary]) -> None:
    # Who gave --periods expects the stop, and the page's marks are enough.
    surprises = [
        r for r in runs if r.cut_short and not 0 < r.settings["periods"] == len(r.active_pct)
    ]
    for ending, count in Counter(run.ending for run in surprises).items():
        effect = "the lifetimes marked ≥ are lower limits"
        warnings.warn(f"cut short: {count} of {len(runs)} runs {ending}; {effect}", stacklevel=3)
    for doubt in _doubts(runs):
        warnings.warn(doubt, stacklevel=3)
    if repeats := len(runs) - len({json.dumps(run.settings) for run in runs}):
        cause = f"{repeats} of {len(runs)} runs have the scenario and seed of another"
        warnings.warn(f"{cause}, but are averaged as further networks", stacklevel=3)


def _difference_cell(metric: str, value: Estimate) -> tuple[str, bool]:
    """Its text, and whether it excludes zero, whatever the runs that were cut short would do."""
    if value.caveat == "?" and metric.startswith("lifetime"):
        return "cut short", False
    margin = {"": abs(value.mean), "≥": value.mean, "≤": -value.mean}.get(value.caveat, 0)
    return estimate_text(value, "+"), margin > value.half_width


def _results(
    series: dict[str, list[Summary]], counts: list[int], metrics: list[str]
) -> list[list[Any]]:
    return [
        [label, nodes, networks, *(estimate_text(estimate(runs, m, nodes)) for m in metrics)]
        for nodes, (label, runs) in itertools.product(counts, series.items())
        if (networks := sum(run.nodes == nodes for run in runs))
    ]


def _differences(series: dict[str, list[Summary]], counts: list[int]) -> list[dict[str, Any]]:
    pairs = list(itertools.combinations(series, 2))
    if len(series) > _ALL_PAIRS_UP_TO:
        pairs = pairs[: len(series) - 1]
    rows = []
    for nodes, (a, b) in itertools.product(counts, pairs):
        found = {m: paired_difference(series[a], series[b], m, nodes) for m in _COMPARED}
        if networks := max(difference.count for difference in found.values()):
            cells = [_difference_cell(metric, value) for metric, value in found.items()]
            rows.append(
                {"pair": f"{a} − {b}", "nodes": nodes, "networks": networks, "cells": cells}
            )
    return rows


def _maps(source: Path, runs: list[Summary]) -> list[dict[str, Any]]:
    """One run of each series. They are read again, as a campaign's records are too many to keep."""
    names = labels(runs)
    chosen = set()
    for label, series in by_series(runs).items():
        nodes = main_size(series)
        ours = [i for i, run in enumerate(runs) if names[i] == label and run.nodes == nodes]
        chosen.add(min(ours, key=lambda i: runs[i].seed))
    records = zip(range(max(chosen) + 1), load_records(source), strict=False)
    return [
        map_of(f"{names[index]}: {runs[index].nodes} nodes, seed {runs[index].seed}", record)
        for index, record in records
        if index in chosen
    ]
