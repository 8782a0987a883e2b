"""Options that several commands share. The scenario's come from its table of parameters."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, get_args

import click
from click.shell_completion import CompletionItem

from peco_bridge import defaults
from peco_bridge.parameters.table import Parameter
from peco_bridge.protocols import PARTICULAR_OPTIONS, PROTOCOLS
from peco_bridge.scenario.commands import Command
from peco_bridge.scenario.parameters import PARAMETERS, Scenario

Callback = TypeVar("Callback", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)


def own(
    usage: str, text: str, otherwise: str = "", name: str = "", **more: Any
) -> Callable[[Callback], Callback]:
    """An option that is no parameter, such as "--out DIR". `otherwise` is its default in words."""
    flag, metavar = usage.split()
    if metavar in ("FILE", "DIR", "FOLDER"):
        more["type"] = PATH
    text = f"{text}  [default: {otherwise}]" if otherwise else text
    names = filter(None, (flag, name))
    return click.option(*names, metavar=metavar, help=text, show_default=not otherwise, **more)


as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON document, and nothing else."
)
peer = click.option(
    "--peer",
    type=click.Choice(get_args(defaults.Peer), case_sensitive=False),
    default="auto",
    show_default=True,
    help="The simulator. auto takes OMNeT++ where it is found.",
)


def scenario_flags(
    command: Command, hidden: Command | None = None
) -> Callable[[Callback], Callback]:
    """Add --scenario and a flag for each parameter that the command reads, for `scenario_of`.

    The flags of the `hidden` command are taken too, and get a warning.
    """
    taken = command.parameters | (hidden.parameters if hidden else {})

    def decorate(callback: Callback) -> Callback:
        for name, about in reversed(PARAMETERS.items()):
            if name in taken and about.has_flag:
                callback = click.option(
                    f"--{about.flag}",
                    name,
                    metavar=_metavar(about),
                    help=_help(about, command),
                    hidden=name not in command.parameters,
                    multiple=about.is_table,
                    shell_complete=partial(_completions, about),
                )(callback)
        text = "A TOML file of parameters, which flags override."
        return own("--scenario FILE", text, "none")(callback)

    return decorate


def _metavar(about: Parameter) -> str:
    if about.choices:
        return f"[{'|'.join(map(str, about.choices))}]"
    return about.metavar or ("FILE" if about.file else "N")


def _help(about: Parameter, command: Command) -> str:
    notes = [f"unit: {about.unit_text}"] if about.unit else []
    if about.default is not None or "default" not in about.help:
        notes.append(f"default: {about.default_text or 'none'}")
    if about.name in PARTICULAR_OPTIONS and command.has_protocol and not about.is_table:
        readers = (name for name, row in PROTOCOLS.items() if row.reads(about.name))
        notes.append(f"for: {', '.join(readers)}")
    return f"{about.help}  [{'; '.join(notes)}]" if notes else about.help


def _completions(
    about: Parameter, ctx: click.Context, option: click.Parameter, typed: str
) -> list[CompletionItem]:
    """The scenario checks the values, so click has no types to complete them by."""
    if about.file:
        return [CompletionItem(typed, type="file")]
    words = map(str, PROTOCOLS if about.name == "protocol" else about.choices)
    return [CompletionItem(word) for word in words if word.startswith(typed)]


def given_values(flags: dict[str, Any]) -> dict[str, Any]:
    """The parameters that were set, by --scenario or by a flag."""
    from peco_bridge.scenario.loading import read_scenario_file

    return (read_scenario_file(flags["scenario"]) if flags["scenario"] else {}) | _set(flags)


def scenario_of(flags: dict[str, Any], **fixed: Any) -> Scenario:
    from peco_bridge.scenario.loading import scenario_from

    return scenario_from(flags["scenario"], _set(flags) | fixed)


def _set(flags: dict[str, Any]) -> dict[str, Any]:
    from peco_bridge.scenario.loading import canonical

    return canonical({name: flags[name] for name in PARAMETERS if flags.get(name) is not None})
