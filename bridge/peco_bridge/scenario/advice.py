"""Warn of what is doubtful in one scenario or in many, and say each thing once."""

import warnings
from collections.abc import Iterable

from peco_bridge.scenario.commands import Command
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.ignored import ignored_options
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.proportions import out_of_proportion
from peco_bridge.wording import listed


def advise(
    command: Command, runs: Iterable[tuple[Scenario, Deployment]], proportions: bool = True
) -> None:
    """Each run is a scenario as it was given, and its deployment."""
    # These dictionaries are sets that keep their order.
    messages: dict[str, None] = {}
    ignorers: dict[str, dict[str, None]] = {}
    for given, deployment in runs:
        messages |= dict.fromkeys(out_of_proportion(deployment) if proportions else ())
        for about, ignorer in ignored_options(command, given, deployment):
            option = f"--{about.flag}" if about.has_flag else about.name
            ignorers.setdefault(option, {})[ignorer] = None

    options_by_ignorers: dict[str, list[str]] = {}
    for option, found in ignorers.items():
        options_by_ignorers.setdefault(listed(found), []).append(option)
    for who, options in options_by_ignorers.items():
        is_one = len(options) == 1 and (options[0].startswith("--") or not options[0].endswith("s"))
        messages[f"{listed(options)} {'is' if is_one else 'are'} ignored by {who}"] = None
    for message in messages:
        warnings.warn(message, stacklevel=2)
