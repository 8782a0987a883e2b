"""`serve`, `launch` and `keys`: the service on its own, or beside another command."""

from pathlib import Path

import click

from peco_bridge.cli import options
from peco_bridge.cli.grouped_help import GroupedCommand
from peco_bridge.cli.next_step import suggest

_workers = options.own("--workers N", "Solver processes.", "the cores", type=click.IntRange(1, 256))
_schedulers = options.own(
    "--scheduler MODULE:NAME",
    "Also offer this scheduler or node program; may be repeated.",
    "the built-in and installed ones",
    name="schedulers",
    multiple=True,
)


@click.command(cls=GroupedCommand, examples=["", "--endpoint tcp://127.0.0.1:5555 --workers 4"])
@options.own(
    "--endpoint E", "tcp://HOST:PORT, or ipc://PATH except on Windows.", "a free loopback port"
)
@_workers
@_schedulers
@options.own("--keys DIR", "Encrypt, and admit only the clients whose keys are here.", "no keys")
@click.option("--insecure", is_flag=True, help="Allow an endpoint beyond loopback without keys.")
@click.option("--private", is_flag=True, hidden=True)  # another command has started it
def serve(
    endpoint: str | None,
    workers: int | None,
    schedulers: tuple[str, ...],
    keys: Path | None,
    insecure: bool,
    private: bool,
) -> None:
    """Run the service alone. The first line printed is its endpoint."""
    from peco_bridge.service import endpoints, server
    from peco_bridge.system import usable_cores

    def announce(bound: str) -> None:
        click.echo(bound)
        if not private:
            suggest("in another shell", "run", "--endpoint", bound)

    endpoint = endpoint or endpoints.ANY_LOOPBACK_PORT
    server.serve(endpoint, workers or usable_cores(), schedulers, announce, keys, insecure)


@click.command(
    cls=GroupedCommand,
    context_settings={"allow_interspersed_args": False},
    examples=[
        "-- opp_run -u Cmdenv -c Paper -r 0 omnetpp.ini",
        "--workers 4 -- opp_runall opp_run -u Cmdenv -c Paper",
    ],
)
@_workers
@_schedulers
@click.argument("command", nargs=-1, required=True)
def launch(workers: int | None, schedulers: tuple[str, ...], command: tuple[str, ...]) -> int:
    """Run a command beside a private service, and pass on its exit status.

    The command finds the service in $PECO_BRIDGE_ENDPOINT. For opp_run and opp_runall, the model
    is built and loaded, unless the command or its ini file loads a library itself.
    """
    from peco_bridge.peers.omnetpp.launcher import launch_beside_service

    return launch_beside_service(list(command), workers, schedulers)


@click.command(cls=GroupedCommand, examples=["keys", "keys && peco-bridge serve --keys keys"])
@click.argument("folder", metavar="DIR", type=options.PATH)
def keys(folder: Path) -> None:
    """Make CURVE keys, for a service that other machines reach."""
    from peco_bridge.service.keys import create_keys

    create_keys(folder)
    click.echo(
        "Give each client server.key and client.key_secret, in a folder that $PECO_BRIDGE_KEYS "
        "names."
    )
    suggest("to start the service", "serve", "--keys", folder)
