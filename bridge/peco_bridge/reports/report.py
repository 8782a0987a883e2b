"""One self-contained HTML page, its figures as PDF and PNG, and its tables."""

import base64
import json
import warnings
from collections import Counter
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from peco_bridge.campaigns.contest import ContestManifest
from peco_bridge.campaigns.folder import CampaignFolder
from peco_bridge.errors import InputError, unknown
from peco_bridge.files import writable_folder
from peco_bridge.records.diagnostics import diagnostics_over
from peco_bridge.records.plan import PlanRecord, is_plan_record
from peco_bridge.records.run import FILE_NAME
from peco_bridge.records.tables import Frame
from peco_bridge.reports.answers import answer
from peco_bridge.reports.comparing.design import groups_of
from peco_bridge.reports.comparing.differences import tested
from peco_bridge.reports.comparing.finding import finding
from peco_bridge.reports.contest_report import write_contest_report
from peco_bridge.reports.drawing import save, style
from peco_bridge.reports.figures import FIGURES, draw, figures_for
from peco_bridge.reports.map_figure import draw_map
from peco_bridge.reports.map_page import map_of, write_plan_page
from peco_bridge.reports.page import Link, link_to, write_page
from peco_bridge.reports.results import load_records
from peco_bridge.reports.summary import Summary, by_series, main_size, printable, summarise
from peco_bridge.reports.tables.of_results import LIFETIMES, RATIOS, plan_table, tables_of
from peco_bridge.reports.tables.table import Table, save_tables


class Report(NamedTuple):
    """What `report` wrote, and what the report says. A notebook shows its finding and its tables.

    Attributes:
        page: The HTML page, which holds its figures and its map, and needs no other file.
        figures: The files of the figures, as PNG and as PDF.
        finding: The headline, followed by any further sentences.
        tables: The page's tables. Each has a `name`, which `table` takes, and a `title`.
        table_files: The tables' CSV and LaTeX files, if `report` was given a folder for them.

    Examples:
        >>> import peco_bridge
        >>> peco_bridge.run(protocol="gaf", peer="mock", nodes=20, field="20x10").save("run.json")
        >>> report = peco_bridge.report("run.json", out="report")
        >>> report.page.name, [table.name for table in report.tables]
        ('index.html', ['results', 'ratios'])
        >>> list(report.table("results")["series"])
        ['GAF']
    """

    page: Path
    figures: list[Path]
    finding: Sequence[str] = ()
    tables: Sequence[Table] = ()
    table_files: Sequence[Path] = ()

    def table(self, name: str = "results") -> Frame:
        """Give the numbers of one table, as its CSV file has them.

        Args:
            name: The table's name, such as "results", "ratios" or "differences".

        Returns:
            A pandas frame, or a dict of columns if pandas is not installed.

        Raises:
            InputError: If the report has no table of that name.
        """
        by_name = {table.name: table for table in self.tables}
        if name not in by_name:
            raise unknown("table", name, by_name)
        return by_name[name].frame()

    def __repr__(self) -> str:
        return f"Report(page={str(self.page)!r}, tables={[table.name for table in self.tables]})"

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{escape(line)}</strong></p>" for line in self.finding[:1]]
        parts += [f"<p>{escape(line)}</p>" for line in self.finding[1:]]
        for table in self.tables:
            parts.append(f"<h4>{escape(table.title)}</h4><p>{escape(table.note)}</p>{table.html()}")
        page = escape(printable(str(self.page)))
        return "".join([*parts, f"<p>The figures and the map are in <code>{page}</code>.</p>"])


def write_report(
    source: Path, out: Path, tables: Path | None = None, baseline: str | None = None
) -> Report:
    """`tables` is a folder for each table as CSV and LaTeX."""
    folder = CampaignFolder(source)
    if manifest := folder.manifest(ContestManifest):
        (page, *files), lines, its_tables = write_contest_report(folder, manifest, out, baseline)
        report = Report(page, files, lines, its_tables)
    elif is_plan_record(source):
        if baseline:
            raise InputError("a plan is compared with nothing, so leave --baseline out")
        report = _of_plan(source, out)
    else:
        report = _of_runs(source, out, baseline)
    return report._replace(table_files=save_tables(report.tables, tables) if tables else [])


def _of_plan(source: Path, out: Path) -> Report:
    plan = PlanRecord.read(source)
    figures = _save(draw_map(plan), writable_folder(out), "plan")
    links = [link_to(path, out) for path in (source, figures[1])]
    write_plan_page(plan, out / "index.html", links=links)
    return Report(out / "index.html", figures, [answer(plan)], [plan_table(plan)])


def _of_runs(source: Path, out: Path, baseline: str | None) -> Report:
    runs = [summarise(record) for record in load_records(source)]
    groups, baseline = groups_of(runs, baseline)
    diagnostics = diagnostics_over((run.protocol, run.diagnostics) for run in runs)
    _warn_about(runs, diagnostics)
    of_lifetimes, of_ratios = (tested(groups, baseline, metrics) for metrics in (LIFETIMES, RATIOS))
    tables, maps = tables_of(runs, of_lifetimes, of_ratios), _maps(source, runs)
    headline, details = finding(runs, groups, of_lifetimes)
    headline = headline if len(runs) > 1 else maps[0]["answer"]

    written, figures, first = [], [], runs[0].settings
    for name, (title, _) in figures_for(runs).items():
        png, pdf = _save(draw(name, runs), writable_folder(out), name)
        written += [png, pdf]
        encoded = base64.b64encode(png.read_bytes()).decode()
        figures.append({"title": title, "png": encoded, "pdf": link_to(pdf, out)})
    for table in tables:
        table.save_csv(out / f"{table.name}.csv")
    write_page(
        out / "index.html",
        "report.html",
        title=headline,
        details=details,
        source=printable(source.resolve().name),
        links=_links_to_data(source, out),
        run_count=len(runs),
        peers=sorted({run.settings["peer"] for run in runs}),
        endings=Counter(run.ending for run in runs if run.stopped),
        diagnostics=diagnostics,
        cut_short=any(run.cut_short for run in runs),
        figures=figures[len(FIGURES) :] + figures[: len(FIGURES)],  # what was swept comes first
        tables=tables,
        maps=maps,
        shared={k: v for k, v in first.items() if all(run.settings.get(k) == v for run in runs)},
    )
    return Report(out / "index.html", written, [headline, *details], tables)


def _links_to_data(source: Path, out: Path) -> list[Link]:
    paths = [source / name for name in (FILE_NAME, "runs.csv", "periods.csv", "campaign.json")]
    return [link_to(path, out) for path in list(filter(Path.is_file, paths)) or [source]]


def _save(figure: Figure, folder: Path, name: str) -> list[Path]:
    paths = [folder / f"{name}.{kind}" for kind in ("png", "pdf")]
    with style():  # laid out once, as each save would otherwise draw it twice
        ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)
    for path in paths:
        save(figure, path)
    return paths


def _warn_about(runs: list[Summary], diagnostics: list[str]) -> None:
    # Who gave --periods expects the stop, and the page's marks are enough.
    surprises = (run for run in runs if not 0 < run.settings["periods"] == len(run.active_pct))
    for ending, count in Counter(run.ending for run in surprises if run.cut_short).items():
        effect = "the lifetimes marked ≥ are lower limits"
        warnings.warn(f"cut short: {count} of {len(runs)} runs {ending}; {effect}", stacklevel=3)
    for diagnostic in diagnostics:
        warnings.warn(diagnostic, stacklevel=3)
    if repeats := len(runs) - len({json.dumps(run.settings) for run in runs}):
        cause = f"{repeats} of {len(runs)} runs have the scenario and seed of another"
        warnings.warn(f"{cause}, but are averaged as further networks", stacklevel=3)


def _maps(source: Path, runs: list[Summary]) -> list[dict[str, Any]]:
    """One run of each series. They are read again, as a campaign's records are too many to keep."""
    places, labels = {id(run): index for index, run in enumerate(runs)}, {}
    for label, series in by_series(runs).items():
        nodes = main_size(series)
        run = min((run for run in series if run.nodes == nodes), key=lambda run: run.seed)
        labels[places[id(run)]] = f"{label}: {nodes} nodes, seed {run.seed}"
    records = zip(range(max(labels) + 1), load_records(source), strict=False)
    return [map_of(labels[index], record) for index, record in records if index in labels]
