"""`plan`: who is active in each period of a network's whole life."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from peco_bridge import defaults
from peco_bridge.cli import options
from peco_bridge.errors import InputError

if TYPE_CHECKING:
    from peco_bridge.api.planning import LifePlan

_PLAN_FLAGS = [
    *["nodes", "seed", "deployment", "placement", "field_m", "sensing_range_m", "sensing_spread_m"],
    *["target_coverage_pct", "level", "grid_step_m", "sink", "radio_range_m", "expect_failures"],
    *["min_energy_j", "max_energy_j", "threshold_j", "period_s", "active_mw", "sleep_mw"],
    *["projection", "periods"],
]


@click.command()
@click.option(
    "--targets",
    type=options.PATH,
    metavar="FILE",
    help="Points to cover, in a file like a deployment.  [default: the field's grid]",
)
@click.option(
    "--out",
    type=options.PATH,
    metavar="FILE.csv",
    help="Save the table of nodes × periods here.  [default: nowhere]",
)
@click.option(
    "--plot",
    type=options.PATH,
    metavar="FILE",
    help="Draw the plan as PNG, PDF or SVG.  [default: a PNG beside --out]",
)
@click.option(
    "--effort",
    type=float,
    default=1.0,
    show_default=True,
    metavar="N",
    help="The search's length. Its time is about proportional.",
)
@click.option(
    "--time-limit",
    type=float,
    default=defaults.PLAN_LIMIT_S,
    show_default=True,
    metavar="S",
    help="Stop after this many seconds with the best plan so far, as Ctrl-C does.",
)
@options.as_json
@options.scenario_flags(_PLAN_FLAGS)
def plan(
    targets: Path | None,
    out: Path | None,
    plot: Path | None,
    effort: float,
    time_limit: float,
    as_json: bool,
    **flags: Any,
) -> None:
    """Plan a network's whole life, and prove how near the limit the plan is."""
    from peco_bridge.api.planning import plan_life
    from peco_bridge.cli.display import status_line
    from peco_bridge.planning.clock import Clock

    scenario = options.scenario_of(flags)
    plot = _checked_picture(out, plot, [targets, scenario.deployment, flags["scenario"]])
    clock = Clock(time_limit)
    with status_line() as show, clock.stopping_on_ctrl_c():
        clock.progress = lambda best, bound: show(f"planning: {best} periods of at most {bound}")
        result = plan_life(scenario, targets, effort, clock)
    if result.stopped:
        click.echo(f"Stopped by the {result.stopped}; this is the best plan so far.", err=True)
    try:
        _save(result, out, plot)
    finally:  # a full disk must not cost the result
        click.echo(result.to_json() if as_json else _summary(result, saved=out is not None))


def _checked_picture(
    out: Path | None, plot: Path | None, inputs: list[Path | str | None]
) -> Path | None:
    """Where the picture goes. Files that cannot be written are refused before any work."""
    from peco_bridge.files import writable_folder

    if out and out.suffix.lower() != ".csv":
        raise InputError(f"--out should name a file that ends in .csv, not {out}")
    if plot and plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"cannot draw {plot}: its name must end in .png, .pdf or .svg")
    plot = plot or (out.with_suffix(".png") if out else None)
    for path in filter(None, (out, plot)):
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path.resolve() in (Path(source).resolve() for source in inputs if source):
            raise InputError(f"{path} is an input of this plan; choose another name")
        writable_folder(path.parent)
    return plot


def _save(result: "LifePlan", out: Path | None, plot: Path | None) -> None:
    if out:
        result.save(out)
        click.echo(f"Saved {out}", err=True)
    if plot:
        from peco_bridge.reports.drawing import save

        save(result.plot(), plot)
        click.echo(f"Saved {plot}", err=True)


def _summary(result: "LifePlan", saved: bool) -> str:
    s = result.deployment.scenario
    what = "the field" if result.targets is None else f"{len(result.targets)} targets"
    conditions = [f"{s.nodes} nodes", f"seed {s.seed}", f"{s.target_coverage_pct:g} % of {what}"]
    conditions += [f"level {s.level}"] * (s.level > 1)
    conditions += ["joined to the sink"] * (s.sink is not None)
    conditions += [f"slack for {100 * s.expect_failures:g} % failing"] * (s.expect_failures > 0)
    verdict = f"it reaches {100 * result.lifetime // result.bound} % of the bound"
    if result.status == "optimal":
        verdict = "it meets the bound"
    active = sum(map(len, result.periods)) / result.lifetime
    lines = [
        f"plan: {', '.join(conditions)}\n",
        f"Lifetime  {result.lifetime} periods, with {active:.1f} nodes active on average",
        f"Bound     {result.bound} periods, which no plan passes",
        f"Status    {result.status}: {verdict}",
    ]
    return "\n".join(lines + ["\n--out FILE.csv saves the plan and its picture."] * (not saved))
