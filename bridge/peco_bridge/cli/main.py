"""The command `peco-bridge`: its subcommands, and how failures and signals end it."""

import io
import os
import signal
import sys
import warnings
from types import FrameType
from typing import NoReturn

import click

from peco_bridge.cli import campaigns, decision, place, plan, run, service, setup
from peco_bridge.compiled import COMPILING, before_compiling
from peco_bridge.errors import InputError, PecoError
from peco_bridge.system import native
from peco_bridge.version import __version__


@click.group(
    commands=[
        run.run,
        plan.plan,
        place.place,
        decision.schedule,
        decision.intervals,
        service.serve,
        service.launch,
        service.keys,
        campaigns.campaign,
        campaigns.report,
        campaigns.bound,
        setup.doctor,
        setup.build_model,
        setup.export_model,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="peco-bridge")
def commands() -> None:
    """Coverage scheduling in wireless sensor networks: PeCO and its rivals, under OMNeT++ or a
    mock peer. Start with `peco-bridge run`."""


def main() -> NoReturn:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for number in native.ENDING_SIGNALS:
        if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, _unwind)
    if isinstance(sys.stdout, io.TextIOWrapper):  # an id may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    before_compiling(lambda: click.echo(COMPILING, err=True))
    try:
        sys.exit(commands.main(prog_name="peco-bridge", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        sys.exit(2)
    except click.ClickException as error:
        _fail(error.format_message(), 2)
    except PecoError as error:
        _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except OSError as error:
        _fail(f"{error.filename or 'input or output failed'}: {error.strerror or error}", 1)
    except MemoryError:
        _fail("out of memory", 1)


def _unwind(number: int, frame: FrameType | None) -> NoReturn:
    """Leave through every `finally`, undisturbed by a second signal."""
    for ending in native.ENDING_SIGNALS:
        signal.signal(ending, signal.SIG_IGN)
    sys.exit(128 + number)


def _fail(message: str, status: int) -> NoReturn:
    click.echo(f"error: {message}", err=True)
    sys.exit(status)
