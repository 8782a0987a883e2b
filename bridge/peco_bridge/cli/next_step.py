"""The last line of a command, which names a sensible next one."""

import shlex
import shutil
import sys

import click

from peco_bridge.scenario.parameters import PARAMETERS


def suggest(purpose: str, *words: object, executable: str = "") -> None:
    """On stderr, so that stdout holds only the result. Who asks for JSON needs no advice."""
    if not click.get_current_context().params.get("as_json"):
        sys.stdout.flush()  # it must come last also where both streams go to one file
        command = [*([executable] if executable else _this_executable()), *map(str, words)]
        click.echo(f"\nNext, {purpose}: {shlex.join(command)}", err=True)


def _this_executable() -> list[str]:
    """It may have been started from a virtual environment that is not on the PATH."""
    if shutil.which("peco-bridge"):
        return ["peco-bridge"]
    return [sys.executable, "-m", "peco_bridge"] if sys.argv[0].endswith(".py") else sys.argv[:1]


def same_flags(*own: str) -> list[str]:
    """The scenario's flags as they were given, and those of the command's `own` that were."""
    ctx, words = click.get_current_context(), []
    for option in ctx.command.params:
        name = option.name or ""
        is_given = ctx.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
        if is_given and name in (*PARAMETERS, "scenario", *own):
            for value in ctx.params[name] if option.multiple else [ctx.params[name]]:
                words += [option.opts[0], str(value)]
    return words
