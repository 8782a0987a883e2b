"""`campaign`, `report` and `bound`: many runs, and what they show."""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from peco_bridge.cli import options
from peco_bridge.cli.grouped_help import GroupedCommand
from peco_bridge.cli.next_step import same_flags, suggest
from peco_bridge.errors import InputError
from peco_bridge.scenario.commands import BOUND, RUN


@click.command(
    cls=GroupedCommand,
    examples=[
        "paper --nodes 100 --networks 2 --out results/small",
        "examples/campaigns/weights.toml --out results/weights",
    ],
)
@click.argument("source", metavar="paper|contest|FILE.toml")
@options.own("--out DIR", "The campaign's folder.", required=True)
@click.option(
    "--peer",
    type=click.Choice(["auto", "mock", "omnetpp"], case_sensitive=False),
    help="The simulator.  [default: the file's; else the folder's, when resuming; else auto, "
    "or in the contest the mock peer wherever it can run]",
)
@options.own(
    "--networks N", "Seeds for each setting.", "the file's, or 25", type=click.IntRange(min=1)
)
@options.own(
    "--condition NAME",
    "Run only this condition of the contest; may be repeated.",
    "all",
    name="conditions",
    multiple=True,
)
@options.own("--jobs N", "Runs at once.", "the cores", type=click.IntRange(1, 1024))
@options.own("--shard I/N", "Do only the I-th of N equal parts, I from 1.", "all")
@options.own("--dask ADDRESS", "Run on this Dask scheduler.", "on this machine")
@options.as_json
@options.scenario_flags(RUN)
def campaign(
    source: str,
    out: Path,
    peer: str | None,
    networks: int | None,
    conditions: tuple[str, ...],
    jobs: int | None,
    shard: str | None,
    dask: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Run the paper's study, the contest of all protocols, or a sweep from a file.

    The same command resumes it. A scenario flag fixes that parameter, also where the campaign
    would sweep it. --seed is the first network's. In the contest, a built-in --protocol enters
    alone, and your own enters beside the others.
    """
    from peco_bridge.api.campaigns import named_campaign, require_no_failure
    from peco_bridge.api.progress import of_a_campaign, status_line
    from peco_bridge.campaigns.running import run_campaign

    chosen = named_campaign(source, options.given_values(flags), networks, peer, conditions)
    with status_line() as show:
        outcome = run_campaign(chosen, out, jobs, _shard(shard), dask, of_a_campaign(show))
    if as_json:
        click.echo(json.dumps(vars(outcome)))
    else:
        where = " on the ideal channel" if source == "contest" else ""
        click.echo(
            f"{outcome.finished} of {outcome.total} runs are in {out} ({outcome.ran} new, peer "
            f"{outcome.peer}{where})."
        )
    require_no_failure(outcome)
    suggest("for figures and tables", "report", out)


@click.command(
    cls=GroupedCommand,
    examples=["results/first", "results/small --baseline dilco --tables tables"],
)
@click.argument("folder", metavar="DIR", type=options.PATH)
@options.own("--out DIR", "Where to write.", "DIR/report")
@options.own("--tables FOLDER", "Also write each table there, as .csv and as booktabs .tex.", "no")
@options.own(
    "--baseline NAME",
    "Test the others against this protocol, or in a sweep of one protocol against a value, as in "
    "loss=0.",
    "all pairs of up to five, or else the first",
)
@options.as_json
def report(
    folder: Path, out: Path | None, tables: Path | None, baseline: str | None, as_json: bool
) -> None:
    """Make an HTML page and figures from a run, a plan, a campaign, or .sca and .vec files."""
    from peco_bridge.api import campaigns

    made = campaigns.report(folder, out=out, tables=tables, baseline=baseline)
    paths = {"page": made.page, "figures": made.figures, "tables": made.table_files}
    click.echo(json.dumps(paths, default=str) if as_json else made.page)
    if tables or not made.tables:
        opener = "open" if sys.platform == "darwin" else "xdg-open"
        suggest("to read it", made.page, executable=opener)
    else:
        again = ["report", folder, *same_flags("out", "baseline")]
        suggest("for its tables in LaTeX", *again, "--tables", made.page.with_name("tables"))


@click.command(
    cls=GroupedCommand,
    examples=["--nodes 200", "--scenario examples/orchard/site.toml"],
)
@options.as_json
@options.scenario_flags(BOUND)
def bound(as_json: bool, **flags: Any) -> None:
    """Prove how long any protocol could keep a deployment covered."""
    from peco_bridge.cli.display import print_assumptions, print_table
    from peco_bridge.records.bound import energy_that_counts, lifetime_bounds
    from peco_bridge.scenario.advice import advise
    from peco_bridge.scenario.assumptions import read_and_assumed
    from peco_bridge.scenario.deployment import deploy
    from peco_bridge.scenario.proportions import require_grid_within_limit
    from peco_bridge.scenario.units import in_days

    scenario = options.scenario_of(flags)
    d = deploy(scenario, with_subregions=False)
    require_grid_within_limit(d)
    advise(BOUND, [(scenario, d)])
    bounds = lifetime_bounds(replace(d, energy_j=energy_that_counts(d)))
    if as_json:
        click.echo(json.dumps({"nodes": len(d.ids), "seed": d.scenario.seed, "bound": bounds}))
    else:
        print_assumptions(read_and_assumed(d, has_radio=False))
        rows = [
            [f"{x} %", str(n), f"{in_days(n, scenario.period_s):.1f}"] for x, n in bounds.items()
        ]
        print_table(["Coverage", "Lifetime at most (periods)", "In days"], rows)
    suggest("to see how near a plan comes", "plan", *same_flags())


def _shard(text: str | None) -> tuple[int, int]:
    index, _, count = (text or "1/1").partition("/")
    if not (index.isdecimal() and count.isdecimal() and 1 <= int(index) <= int(count)):
        raise InputError(f"--shard should be I/N with I from 1 to N, as in 2/8, not {text!r}")
    return int(index), int(count)
