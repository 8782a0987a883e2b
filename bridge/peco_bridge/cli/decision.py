"""`schedule` and `intervals`: one decision, and what it is made from."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from peco_bridge import defaults
from peco_bridge.cli import options
from peco_bridge.cli.grouped_help import GroupedCommand
from peco_bridge.cli.next_step import same_flags, suggest
from peco_bridge.errors import InputError
from peco_bridge.scenario.commands import INTERVALS, SCHEDULE, Command

if TYPE_CHECKING:
    from peco_bridge.scenario.deployment import Deployment


@click.command(
    cls=GroupedCommand,
    examples=["examples/table1.csv", "examples/table1.csv --level 2 --export-lp peco.lp"],
)
@click.argument("file", type=options.PATH)
@options.own(
    "--export-lp FILE",
    "Also save PeCO's integer program as the paper prints it, for `glpsol --lp`.",
    "no",
)
@options.as_json
@options.scenario_flags(SCHEDULE)
def schedule(file: Path, export_lp: Path | None, as_json: bool, **flags: Any) -> None:
    """Decide once, with FILE's nodes as one subregion."""
    import numpy as np

    from peco_bridge.scenario.deployment import deploy
    from peco_bridge.schedulers import registry
    from peco_bridge.schedulers.decide import decide
    from peco_bridge.schedulers.peco import export_milp, peco

    # Equal batteries unless the file gives them, so that the order of its rows decides no tie.
    full = {"min_energy_j": defaults.BATTERY_J, "max_energy_j": defaults.BATTERY_J}
    scenario = options.scenario_of(flags, deployment=file, subregions=(1, 1), **full)
    scheduler = registry.load(scenario.protocol)
    deployment = deploy(scenario)
    _advise(SCHEDULE, flags, deployment)
    problem = deployment.as_one_subregion()
    if export_lp:
        if scheduler is not peco or scenario.horizon > 1:
            raise InputError("--export-lp saves the paper's program: peco, with a horizon of 1")
        export_milp(problem, export_lp)
    by_id = np.argsort(deployment.ids)
    result = decide(scheduler, problem.reordered(by_id))
    first, *later = (
        [deployment.ids[k] for k in sorted(by_id[active])]
        for active in [result.active, *result.later]
    )
    if as_json:
        document = {"active": first, "objective": result.objective, "status": result.status}
        if result.status == "feasible":
            document |= {"bound": result.lowest_objective, "gap": result.gap}
        click.echo(json.dumps(document | ({"later": later} if later else {})))
        return
    click.echo(f"{len(first)} of {len(deployment.ids)} sensors active: {', '.join(first)}")
    for period, active in enumerate(later, 2):
        click.echo(f"period {period}: {', '.join(active)}")
    click.echo(f"objective {result.objective:.10g} ({result.status})")
    if result.status == "feasible" and result.gap is not None:
        click.echo(
            f"the optimum is at least {result.lowest_objective:.10g}: a gap of {result.gap:.2%}"
        )
    node = (first or deployment.ids)[0]
    suggest("to see who covers a perimeter", "intervals", file, *same_flags(), "--node", node)


@click.command(
    cls=GroupedCommand,
    examples=["examples/table1.csv --node 0", "examples/table1.csv --node 0 --plot perimeter.png"],
)
@click.argument("file", type=options.PATH)
@options.own("--node ID", "The sensor whose perimeter is shown.", required=True)
@options.own("--plot FILE", "Draw it, as .png, .pdf or .svg.", "no")
@options.as_json
@options.scenario_flags(INTERVALS, hidden=SCHEDULE)
def intervals(file: Path, node: str, plot: Path | None, as_json: bool, **flags: Any) -> None:
    """List one sensor's coverage intervals, counter-clockwise from east."""
    from peco_bridge.cli.display import print_table
    from peco_bridge.scenario.deployment import deploy

    deployment = deploy(options.scenario_of(flags, deployment=file, subregions=(1, 1)))
    _advise(INTERVALS, flags, deployment)
    found = deployment.intervals_of(node)
    if plot:
        from peco_bridge.reports.perimeter_figure import save_perimeter_figure

        save_perimeter_figure(deployment, node, plot)
    rows = [(start, end - math.tau * (end > math.tau), ids) for start, end, ids in found]
    if as_json:
        click.echo(json.dumps([{"start": a, "end": b, "sensors": ids} for a, b, ids in rows]))
    else:
        cells = [[f"{a:.4f}", f"{b:.4f}", str(len(ids)), " ".join(ids)] for a, b, ids in rows]
        print_table(["Start (rad)", "End (rad)", "Level", "Sensors"], cells, numbers=False)
    suggest("to decide who stays awake", "schedule", file, *same_flags())


def _advise(command: Command, flags: dict[str, Any], deployment: "Deployment") -> None:
    """Of what the user gave, and not of what the command has set in its place."""
    from peco_bridge.scenario.advice import advise

    advise(command, [(options.scenario_of(flags), deployment)], proportions=False)
