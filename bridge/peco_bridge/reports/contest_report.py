"""A contest's page, with its figure, and its table as Markdown and CSV."""

import base64
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from peco_bridge.campaigns.contest import ContestManifest
from peco_bridge.campaigns.entrants import CONDITIONS
from peco_bridge.campaigns.folder import CampaignFolder
from peco_bridge.files import csv_rows, writable_folder, write_atomically
from peco_bridge.records.tables import shortened
from peco_bridge.reports.contest_figure import draw_contest
from peco_bridge.reports.drawing import rendered
from peco_bridge.reports.leads import Lead, leads_of
from peco_bridge.reports.page import estimate_text, write_page
from peco_bridge.reports.standings import Standings, read_standings
from peco_bridge.reports.summary import printable, setting_text

_METRICS = ("lifetime", "coverage_pct", "plan_share_pct", "bound_share_pct")
_BY_PROTOCOL = ("lifetime", "periods_held", "longest_blind_periods", "lifetime_99")
_REFERENCES = {"best plan": "best_plan", "bound": "bound"}


class Cell(NamedTuple):
    text: str
    is_best: bool = False


def write_contest_report(
    folder: CampaignFolder, manifest: ContestManifest, out: Path
) -> list[Path]:
    """The page's path, then those of the figure and the tables."""
    standings = read_standings(folder, manifest)
    doubts = _doubts(standings)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
    heads = {c: (level, _networks(standings, c)) for c, level in standings.levels_pct.items()}
    tables = {metric: _table(standings, metric) for metric in _METRICS}
    tables |= {f"best_{metric}": _best_settings(standings, metric) for metric in _BY_PROTOCOL}
    leads = [_lead_row(lead) for lead in leads_of(standings)]
    figure = draw_contest(standings)
    files = {f"contest.{kind}": rendered(figure, kind) for kind in ("png", "pdf")}
    files["contest.md"] = _markdown(heads, tables["lifetime"], doubts).encode()
    for name, content in files.items():
        write_atomically(writable_folder(out) / name, content)
    with csv_rows(out / "contest.csv") as add_row:
        for row in _rows(standings):
            add_row(row)
    write_page(
        out / "index.html",
        "contest.html",
        title=printable(folder.path.resolve().name),
        fixed=[setting_text(name, value) for name, value in manifest.fixed.items()],
        doubts=doubts,
        heads=heads,
        tables=tables,
        leads=leads,
        png=base64.b64encode(files["contest.png"]).decode(),
        conditions=_conditions(standings),
        entrants=_entrants(standings, manifest),
    )
    return [out / name for name in ("index.html", *files, "contest.csv")]


def _doubts(standings: Standings) -> list[str]:
    doubts = []
    if standings.lacking:
        counts = ", ".join(f"{count} of {name}" for name, count in standings.lacking.items())
        doubts.append(f"the contest is unfinished, and lacks results: {counts}")
    if any(s.cut_short for scores in standings.scores.values() for s in scores.values()):
        doubts.append("runs were cut short: ≥ marks a lower limit, and * a mean over fewer periods")
    if standings.stopped_plans:
        doubts.append(f"{standings.stopped_plans} best plans were stopped by the time limit")
    if standings.unproven_runs:
        doubts.append(f"{standings.unproven_runs} runs had a solve that reached its time limit")
    return doubts + standings.doubts


def _networks(standings: Standings, condition: str) -> int:
    return max(standings.estimate(entrant, condition).count for entrant in standings.entrants)


def _table(standings: Standings, metric: str) -> dict[str, list[Cell]]:
    def cell(entrant: str, condition: str) -> Cell:
        value = standings.estimate(entrant, condition, metric)
        fewer = f" (n = {value.count})" if 0 < value.count < _networks(standings, condition) else ""
        is_best = metric != "coverage_pct" and entrant in standings.best(condition)
        return Cell(estimate_text(value) + fewer, is_best)

    rows = {e: [cell(e, c) for c in standings.levels_pct] for e in standings.entrants}
    for label, name in _REFERENCES.items() if metric == "lifetime" else ():
        values = (standings.reference(condition, name) for condition in standings.levels_pct)
        rows[label] = [Cell(estimate_text(value)) for value in values]
    return rows


def _best_settings(standings: Standings, metric: str) -> dict[str, list[Cell]]:
    """A blind spell is that of the setting which lives longest."""
    by = "lifetime" if metric == "longest_blind_periods" else metric

    def cell(protocol: str, condition: str) -> Cell:
        entrant = standings.best_of([protocol], condition, by)
        is_best = by == metric and entrant == standings.best_of(standings.protocols, condition, by)
        return Cell(estimate_text(standings.estimate(entrant or "", condition, metric)), is_best)

    return {p: [cell(p, c) for c in standings.levels_pct] for p in standings.protocols}


def _lead_row(lead: Lead) -> list[str]:
    ratios = (lead.lifetime, lead.at_equal_coverage, lead.periods_held)
    rival = f"{lead.rival}, which covers {lead.rival_coverage_pct:.1f} %"
    return [
        lead.condition,
        lead.protocol,
        rival,
        *("–" if r is None else f"{r:.2f}" for r in ratios),
    ]


def _markdown(
    heads: dict[str, tuple[int, int]], rows: dict[str, list[Cell]], doubts: list[str]
) -> str:
    table = [
        ["", *heads],
        ["---", *["---:"] * len(heads)],
        ["coverage held", *(f"{level_pct} %" for level_pct, _ in heads.values())],
        ["networks", *(str(networks) for _, networks in heads.values())],
    ]
    for name, cells in rows.items():
        table.append([name, *(f"**{c.text}**" if c.is_best else c.text for c in cells)])
    lines = ["Lifetime in periods, with its 95 % confidence interval. The best is bold.", ""]
    lines += [f"| {' | '.join(row)} |" for row in table]
    return "\n".join([*lines, *(f"\nNote: {doubt}." for doubt in doubts), ""])


def _rows(standings: Standings) -> Iterator[list[Any]]:
    metrics = dict.fromkeys((*_METRICS, *_BY_PROTOCOL))
    figures = [f"{metric}{part}" for metric in metrics for part in ("", "_half_width")]
    yield ["entrant", "condition", "level_pct", "networks", "cut_short", *figures]
    for entrant, condition in standings.scores:
        found = [standings.estimate(entrant, condition, metric) for metric in metrics]
        row = [entrant, condition, standings.levels_pct[condition], found[0].count]
        numbers = [None if math.isnan(x) else x for e in found for x in (e.mean, e.half_width)]
        yield shortened([*row, bool(found[0].caveat), *numbers])


def _conditions(standings: Standings) -> dict[str, str]:
    """What sets each apart, as its runs recorded it."""
    described = {}
    for (_, condition), settings in reversed(standings.settings.items()):
        own = CONDITIONS[condition].values if condition in CONDITIONS else {}
        names = dict.fromkeys(["nodes", "channel", "sink", *own, "peer"])
        described[condition] = ", ".join(setting_text(name, settings[name]) for name in names)
    return {condition: described[condition] for condition in standings.levels_pct}


def _entrants(standings: Standings, manifest: ContestManifest) -> list[tuple[str, str, str]]:
    """Each entrant's own parameters, with the conditions under which it had them."""
    rows: dict[tuple[str, str], list[str]] = {}
    for entrant in standings.entrants:
        for condition in standings.levels_pct:
            if values := manifest.parameters.get(condition, {}).get(entrant):
                text = ", ".join(setting_text(name, value) for name, value in values.items())
                rows.setdefault((entrant, text), []).append(condition)
    everywhere = list(standings.levels_pct)
    return [(*row, "all" if c == everywhere else ", ".join(c)) for row, c in rows.items()]
