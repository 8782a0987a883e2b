"""`doctor`, `build-model` and `export-model`: getting a machine ready."""

import json
from pathlib import Path

import click

from peco_bridge.cli import options
from peco_bridge.cli.grouped_help import GroupedCommand
from peco_bridge.cli.next_step import suggest


@click.command(cls=GroupedCommand, examples=["", "--json"])
@options.as_json
def doctor(as_json: bool) -> int:
    """Check what is installed, and say how to mend what is missing.

    The exit status is 1 if the mock peer cannot run, or if OMNeT++ is there but lacks something.
    """
    from peco_bridge.cli.display import print_table
    from peco_bridge.peers.diagnosis import diagnose

    found = diagnose()
    if as_json:
        checks = [vars(check) | {"ok": check.found is not None} for check in found.checks]
        click.echo(json.dumps({"ok": found.healthy, "peers": found.peers, "checks": checks}))
    else:
        rows = [[c.name, "ok" if c.found else "MISSING", c.found or c.remedy] for c in found.checks]
        print_table(["Check", "Result", "Found, or what to do"], rows, numbers=False)
        click.echo(f"\nPeers that can run: {', '.join(found.peers) or 'none'}")
    if found.healthy:
        suggest("to simulate a network", "run")
    else:
        suggest("when that is mended", "doctor")
    return 0 if found.healthy else 1


@click.command(
    "build-model", cls=GroupedCommand, examples=["", "&& peco-bridge run --channel csma"]
)
def build_model() -> None:
    """Build the OMNeT++ model now, and print its library's path."""
    from peco_bridge.peers.omnetpp.build import built_model
    from peco_bridge.peers.omnetpp.installation import require_omnetpp

    click.echo(built_model(require_omnetpp()).library)
    suggest("to simulate with it", "run", "--peer", "omnetpp")


@click.command(
    "export-model", cls=GroupedCommand, examples=["my-model", "my-model && make -C my-model"]
)
@click.argument("folder", metavar="DIR", type=options.PATH)
def export_model(folder: Path) -> None:
    """Copy the model out, as a project for the OMNeT++ IDE."""
    from peco_bridge.peers.omnetpp.project import export_project

    export_project(folder)
    click.echo(f"The model is in {folder}, which the IDE can import as an existing project.")
    suggest("to build it", "-C", folder, executable="make")
