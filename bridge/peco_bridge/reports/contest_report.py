"""A contest's page, with its figure, and its table as Markdown and CSV."""

import base64
import math
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from peco_bridge.campaigns.contest import ON_LINKS, ContestManifest
from peco_bridge.campaigns.entrants import CONDITIONS, protocol_of
from peco_bridge.campaigns.folder import CampaignFolder
from peco_bridge.files import csv_rows, writable_folder, write_atomically
from peco_bridge.records.tables import shortened
from peco_bridge.reports.comparing.leads import Lead, leads_of
from peco_bridge.reports.contest_figure import draw_contest
from peco_bridge.reports.drawing import rendered
from peco_bridge.reports.page import link_to, write_page
from peco_bridge.reports.standings import Standings, read_standings
from peco_bridge.reports.summary import printable, setting_text
from peco_bridge.reports.tables import of_contest
from peco_bridge.reports.tables.table import Bold, Table


def write_contest_report(
    folder: CampaignFolder, manifest: ContestManifest, out: Path, baseline: str | None
) -> tuple[list[Path], list[str], list[Table]]:
    """The page's path and then those of its files; its finding; and its tables."""
    standings = read_standings(folder, manifest)
    leads = leads_of(standings)
    tables = [of_contest.leads_table(leads)] if leads else []
    tables += [of_contest.protocol_table(standings, metric) for metric in of_contest.BY_PROTOCOL]
    tables += [of_contest.differences_table(standings, baseline)] if baseline else []
    details = [of_contest.entrant_table(standings, metric) for metric in of_contest.BY_ENTRANT]
    finding, diagnostics = _finding(standings, leads), list(_diagnostics(standings))
    for diagnostic in diagnostics:
        warnings.warn(diagnostic, stacklevel=3)
    figure = draw_contest(standings)
    files = {f"contest.{kind}": rendered(figure, kind) for kind in ("png", "pdf")}
    files["contest.md"] = _markdown(details[0], diagnostics).encode()
    for name, content in files.items():
        write_atomically(writable_folder(out) / name, content)
    with csv_rows(out / "contest.csv") as add_row:
        for row in _rows(standings):
            add_row(row)
    data = (out / "contest.csv", out / "contest.pdf", *sorted(folder.path.glob("*.csv")))
    write_page(
        out / "index.html",
        "contest.html",
        title=finding,
        source=printable(folder.path.resolve().name),
        links=[link_to(path, out) for path in data],
        fixed=[setting_text(n, v) for n, v in manifest.fixed.items() if not n.startswith(ON_LINKS)],
        diagnostics=diagnostics,
        tables=tables,
        details=details,
        png=base64.b64encode(files["contest.png"]).decode(),
        conditions=_conditions(standings),
        entrants=_entrants(standings, manifest),
    )
    paths = [out / name for name in ("index.html", *files, "contest.csv")]
    return paths, [finding], tables + details


def _finding(standings: Standings, leads: list[Lead]) -> str:
    wins = Counter(protocol_of(e) for c in standings.levels_pct for e in standings.best(c)[:1])
    if not wins:
        return "No entrant holds its coverage for even one period."
    (winner, count), conditions = wins.most_common(1)[0], len(standings.levels_pct)
    first = next(iter(standings.levels_pct))
    where = f"{count} of {conditions} conditions" if conditions > 1 else first
    ratios = [lead.lifetime for lead in leads if lead.protocol == winner and lead.lifetime]
    span = " to ".join(dict.fromkeys(f"{f(ratios):.1f}" for f in (min, max))) if ratios else ""
    lead = f", and lives {span} times as long as the best rival" if span else ""
    return f"{winner} has the longest mean lifetime under {where}{lead}."


def _diagnostics(standings: Standings) -> Iterator[str]:
    if standings.lacking:
        counts = ", ".join(f"{count} of {name}" for name, count in standings.lacking.items())
        yield f"the contest is unfinished, and lacks results: {counts}"
    if any(s.cut_short for scores in standings.scores.values() for s in scores.values()):
        yield "runs were cut short: ≥ marks a lower limit, and * a mean over fewer periods"
    if standings.stopped_plans:
        yield f"{standings.stopped_plans} best plans were stopped by the time limit"
    if standings.unproven_runs:
        yield f"{standings.unproven_runs} runs had a solve that reached its time limit"
    yield from standings.diagnostics


def _markdown(table: Table, diagnostics: list[str]) -> str:
    rows = [table.header, ["---", *["---:"] * len(table.header[1:])]]
    rows += [[f"**{c}**" if isinstance(c, Bold) else c for c in row] for row in table.rows]
    lines = ["Lifetime in periods, with its 95 % confidence interval. The best is bold.", ""]
    lines += [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([*lines, *(f"\nNote: {diagnostic}." for diagnostic in diagnostics), ""])


def _rows(standings: Standings) -> Iterator[list[Any]]:
    metrics = dict.fromkeys((*of_contest.BY_ENTRANT, *of_contest.BY_PROTOCOL))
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
