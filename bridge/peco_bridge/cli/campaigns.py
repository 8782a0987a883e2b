"""`campaign`, `report` and `bound`: many runs, and what they show."""

import json
import warnings
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import click

from peco_bridge.cli import options
from peco_bridge.errors import InputError, PecoError
from peco_bridge.protocols import PECO_PLAN


@click.command()
@click.argument("source", metavar="paper|contest|FILE.toml")
@click.option(
    "--out", required=True, type=options.PATH, metavar="DIR", help="The campaign's folder."
)
@click.option(
    "--peer",
    type=click.Choice(["auto", "mock", "omnetpp"], case_sensitive=False),
    help="The simulator.  [default: the file's; else the folder's, when resuming; else auto, "
    "or in the contest the mock peer wherever it can run]",
)
@click.option(
    "--networks",
    type=click.IntRange(min=1),
    metavar="N",
    help="Seeds for each setting.  [default: the file's, or 25]",
)
@click.option(
    "--condition",
    "conditions",
    multiple=True,
    metavar="NAME",
    help="Run only this condition of the contest; may be repeated.  [default: all]",
)
@click.option(
    "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Runs at once.  [default: the cores]"
)
@click.option(
    "--shard", metavar="I/N", help="Do only the I-th of N equal parts, I from 1.  [default: all]"
)
@click.option(
    "--dask", metavar="ADDRESS", help="Run on this Dask scheduler.  [default: on this machine]"
)
@options.as_json
@options.scenario_flags(options.ALL_FLAGS)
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
    from peco_bridge.campaigns.contest import contest_of
    from peco_bridge.campaigns.running import run_campaign
    from peco_bridge.campaigns.sweep import read_sweep
    from peco_bridge.cli.display import status_line

    given = (options.given_values(flags), networks, peer)
    if conditions and source != "contest":
        raise InputError("only the contest has conditions, so leave --condition out")
    chosen = contest_of(*given, conditions) if source == "contest" else read_sweep(source, *given)
    with status_line() as show:

        def progress(done: int, total: int, left_s: float) -> None:
            show(f"{done} of {total} runs done, about {timedelta(seconds=round(left_s))} left")

        outcome = run_campaign(chosen, out, jobs, _shard(shard), dask, progress)
    if as_json:
        click.echo(json.dumps(vars(outcome)))
    else:
        where = " on the ideal channel" * (source == "contest")
        click.echo(
            f"{outcome.finished} of {outcome.total} runs are in {out} ({outcome.ran} new, peer "
            f"{outcome.peer}{where}). Next: peco-bridge report {out}"
        )
    if outcome.failed:
        causes = "\n".join(f"  {name}: {cause}" for name, cause in outcome.failed.items())
        raise PecoError(
            f"{len(outcome.failed)} runs failed; the same command tries them again\n{causes}"
        )


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option(
    "--out", type=options.PATH, metavar="DIR", help="Where to write.  [default: DIR/report]"
)
@options.as_json
def report(folder: Path, out: Path | None, as_json: bool) -> None:
    """Make an HTML page and figures from a run, a plan, a campaign, or .sca and .vec files."""
    from peco_bridge.reports.report import write_report

    page, *figures = write_report(
        folder, out or (folder if folder.is_dir() else folder.parent) / "report"
    )
    click.echo(
        json.dumps({"page": str(page), "figures": list(map(str, figures))}) if as_json else page
    )


@click.command()
@options.as_json
@options.scenario_flags([*options.SITE_FLAGS, "sink", "links", "min_link"])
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
    if scenario.links and d.sink is None:
        warnings.warn("--links is ignored by a bound without --sink", stacklevel=1)
    require_grid_within_limit(d)
    # The bound is for any protocol, so it reads the targets as a plan does.
    advise([(replace(scenario, protocol=PECO_PLAN.name), d)])
    bounds = lifetime_bounds(d.scenario, d.ground, d.positions, d.ranges_m, energy_that_counts(d))
    if as_json:
        click.echo(json.dumps({"nodes": len(d.ids), "seed": d.scenario.seed, "bound": bounds}))
    else:
        print_assumptions(read_and_assumed(d, has_radio=False))
        rows = [
            [f"{x} %", str(n), f"{in_days(n, scenario.period_s):.1f}"] for x, n in bounds.items()
        ]
        print_table(["Coverage", "Lifetime at most (periods)", "In days"], rows)


def _shard(text: str | None) -> tuple[int, int]:
    index, _, count = (text or "1/1").partition("/")
    if not (index.isdecimal() and count.isdecimal() and 1 <= int(index) <= int(count)):
        raise InputError(f"--shard should be I/N with I from 1 to N, as in 2/8, not {text!r}")
    return int(index), int(count)
