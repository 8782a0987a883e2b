"""`run`: one network's life."""

import math
import warnings
from pathlib import Path
from typing import Any

import click

from peco_bridge import defaults
from peco_bridge.cli import options
from peco_bridge.cli.grouped_help import GroupedCommand
from peco_bridge.cli.next_step import same_flags, suggest
from peco_bridge.errors import InputError
from peco_bridge.scenario.commands import RUN


@click.command(
    cls=GroupedCommand,
    examples=[
        "--nodes 100 --periods 20 --out results/first",
        "--protocol dilco --deployment examples/table1.csv",
    ],
)
@options.peer
@options.own("--out DIR", "Save the run record here.", "nowhere")
@options.as_json
@options.scenario_flags(RUN)
@options.own(
    "--endpoint E",
    "Use this running service.",
    "$PECO_BRIDGE_ENDPOINT, or start a private one",
    envvar="PECO_BRIDGE_ENDPOINT",
)
@options.own(
    "--workers N",
    "Solver processes.",
    "one for each 1000 nodes, up to the cores",
    type=click.IntRange(1, 256),
)
@options.own(
    "--timeout S",
    "Give up on a service that is silent for this many seconds.",
    type=click.FloatRange(0.05, 86_400),
    default=defaults.TIMEOUT_S,
)
def run(
    peer: str,
    out: Path | None,
    as_json: bool,
    endpoint: str | None,
    workers: int | None,
    timeout: float,
    **flags: Any,
) -> None:
    """Simulate one network's life."""
    from peco_bridge.api.progress import of_a_run, status_line
    from peco_bridge.cli.display import print_summary
    from peco_bridge.files import writable_folder
    from peco_bridge.peers.simulate import prepare, simulate
    from peco_bridge.records.diagnostics import diagnose
    from peco_bridge.records.run import FILE_NAME

    if math.isnan(timeout):
        raise InputError("--timeout must be a number of seconds, not nan")
    deployment = prepare(options.scenario_of(flags))
    if out and (writable_folder(out) / FILE_NAME).exists():
        raise InputError(f"{out} already holds a run ({FILE_NAME}); choose another folder")
    with status_line() as show:
        record = simulate(
            deployment,
            peer,
            endpoint=endpoint,
            workers=workers,
            timeout_s=timeout,
            progress=of_a_run(show),
        )
    for message in diagnose(record).values():
        warnings.warn(message, stacklevel=1)
    try:
        if out:
            record.save(out / FILE_NAME)
            click.echo(f"Saved {out / FILE_NAME}", err=True)
    finally:  # a full disk must not cost the result
        if as_json:
            click.echo(record.to_json())
        else:
            print_summary(record)
    if out:
        suggest("for figures and a map", "report", out)
    else:
        suggest("to keep it for a report", "run", *same_flags("peer"), "--out", "results/run")
