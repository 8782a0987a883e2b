"""`plan`: who is active in each period of a network's whole life."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from peco_bridge import defaults
from peco_bridge.cli import options
from peco_bridge.cli.grouped_help import GroupedCommand
from peco_bridge.cli.next_step import same_flags, suggest
from peco_bridge.errors import InputError
from peco_bridge.scenario.commands import PLAN
from peco_bridge.scenario.parameters import Scenario

if TYPE_CHECKING:
    from peco_bridge.api.planning import LifePlan
    from peco_bridge.planning.clock import Clock

Found = TypeVar("Found", bound="LifePlan")

_KINDS = (".csv", ".json", ".geojson", ".html")
_OUT = options.own(
    "--out FILE",
    "Save a table (.csv), the record (.json), a GIS layer (.geojson) or a map (.html). It may be "
    "repeated.",
    "nowhere",
    name="outs",
    multiple=True,
)
_PLOT = options.own("--plot FILE", "Draw the plan as PNG, PDF or SVG.", "a PNG beside the table")
_EFFORT = options.own(
    "--effort N", "The search's length. Its time is about proportional.", type=float, default=1.0
)
_TIME_LIMIT = options.own(
    "--time-limit S",
    "Stop after this many seconds with the best plan so far, as Ctrl-C does.",
    type=float,
    default=defaults.PLAN_LIMIT_S,
)


def search_options(command: options.Callback) -> options.Callback:
    return _OUT(_PLOT(_EFFORT(_TIME_LIMIT(options.as_json(command)))))


@click.command(
    cls=GroupedCommand,
    examples=[
        "--scenario examples/orchard/site.toml --out plan.html",
        "--nodes 150 --target-coverage 90 --out plan.json",
    ],
)
@search_options
@options.scenario_flags(PLAN)
def plan(**flags: Any) -> None:
    """Plan a network's whole life, and prove how near the limit the plan is."""
    from peco_bridge.api.planning import plan_life

    search_and_save(plan_life, summary, flags)


def search_and_save(
    search: "Callable[[Scenario, float, Clock], Found]",
    summarise: "Callable[[Found], str]",
    flags: dict[str, Any],
) -> None:
    from peco_bridge.api.progress import of_a_search, status_line
    from peco_bridge.cli.display import print_assumptions
    from peco_bridge.planning.clock import Clock

    scenario, outs = options.scenario_of(flags), flags["outs"]
    plot = _checked_picture(outs, flags["plot"], scenario, flags["scenario"])
    clock = Clock(flags["time_limit"])
    with status_line() as show, clock.stopping_on_ctrl_c():
        clock.progress = of_a_search(show)
        result = search(scenario, flags["effort"], clock)
    if result.stopped:
        click.echo(f"Stopped by the {result.stopped}; this is the best plan so far.", err=True)
    try:
        _save(result, outs, plot)
    finally:  # a full disk must not cost the result
        if flags["as_json"]:
            click.echo(result.to_json())
        else:
            print_assumptions(result.assumptions)
            click.echo(summarise(result))
    if record := next((out for out in outs if out.suffix.lower() == ".json"), None):
        suggest("to try it against failures", "run", "--plan", record, "--failure-rate", "0.5%")
        return
    name = click.get_current_context().command.name
    again = [name, *same_flags("effort", "time_limit"), "--out", f"{name}.json"]
    if outs:
        suggest("to save the record that `run --plan` follows", *again)
    else:
        suggest("to save the record and a map", *again, "--out", f"{name}.html")


def _checked_picture(
    outs: Sequence[Path], plot: Path | None, scenario: Scenario, scenario_file: Path | None
) -> Path | None:
    """Where the picture goes. Files that cannot be written are refused before any work."""
    from peco_bridge.api.planning import require_writable

    for out in (out for out in outs if out.suffix.lower() not in _KINDS):
        raise InputError(f"--out should name a file that ends in {', '.join(_KINDS)}, not {out}")
    if plot and plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"cannot draw {plot}: its name must end in .png, .pdf or .svg")
    if scenario.shifts and Path(scenario.shifts).resolve() in (out.resolve() for out in outs):
        raise InputError(f"--out and --shifts both name {scenario.shifts}")
    plot = plot or next((o.with_suffix(".png") for o in outs if o.suffix.lower() == ".csv"), None)
    for path in filter(None, (*outs, plot)):
        require_writable(path, [*scenario.files.values(), scenario_file])
    return plot


def _save(result: "LifePlan", outs: Sequence[Path], plot: Path | None) -> None:
    from peco_bridge.files import writable_folder

    def draw(path: Path) -> None:
        from peco_bridge.reports.drawing import save

        save(result.plot(), path)

    shifts = result.scenario.shifts
    savers: list[tuple[Path | None, Callable[[Path], None]]] = [(o, result.save) for o in outs]
    savers += [(Path(shifts) if shifts else None, result.save_shifts), (plot, draw)]
    for path, save in savers:
        if path:
            writable_folder(path.parent)
            save(path)
            click.echo(f"Saved {path}", err=True)


def summary(result: "LifePlan") -> str:
    from peco_bridge.reports.answers import answer, blind_spell

    s, site = result.scenario, result.deployment.site
    conditions = [f"{len(result.deployment.ids)} nodes", f"seed {s.seed}"]
    if s.sink is not None:
        conditions.append("joined to the sink")
    if s.expect_failures > 0:
        conditions.append(f"slack for {100 * s.expect_failures:g} % failing")
    if s.max_blind is not None:
        conditions.append(f"no blind spell over {s.max_blind}")
    verdict = f"{result.status}: it reaches {100 * result.lifetime // result.bound} % of the bound"
    if result.status == "optimal":
        drawn = " for these batteries, which were drawn at random" if site.batteries_drawn else ""
        verdict = f"optimal{drawn}: it meets the bound"
    active = sum(map(len, result.periods)) / result.lifetime
    lines = [
        f"{answer(result)}\n{blind_spell(result)}\n",
        f"plan: {', '.join(conditions)}",
        f"Lifetime  {result.lifetime} periods, with {active:.1f} nodes active on average",
        f"Bound     {result.bound} periods, which no plan passes",
        f"Status    {verdict}",
    ]
    return "\n".join(lines)
