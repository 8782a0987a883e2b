"""Warn of what is doubtful in one run or in many, and say each thing once."""

import warnings
from collections.abc import Iterable, Sequence

from peco_bridge.scenario.deployment import Deployment
from peco_bridge.scenario.ignored import ignored_options
from peco_bridge.scenario.parameters import FILE_ONLY, PLACING, PLANNING, Scenario, flag_name
from peco_bridge.scenario.proportions import out_of_proportion


def advise(
    runs: Iterable[tuple[Scenario, Deployment]],
    proportions: bool = True,
    unread: Sequence[str] = (*PLANNING, *PLACING),
) -> None:
    """Each run is a scenario as it was given, and its deployment. The command reads no `unread`."""
    # These dictionaries are sets that keep their order.
    messages: dict[str, None] = {}
    ignorers: dict[str, dict[str, None]] = {}
    for given, deployment in runs:
        messages |= dict.fromkeys(out_of_proportion(deployment) if proportions else ())
        for name, ignorer in ignored_options(given, deployment, unread):
            ignorers.setdefault(name, {})[ignorer] = None

    options_by_ignorers: dict[str, list[str]] = {}
    for name, found in ignorers.items():
        option = name if name in FILE_ONLY else f"--{flag_name(name)}"
        options_by_ignorers.setdefault(_listed(list(found)), []).append(option)
    for who, options in options_by_ignorers.items():
        verb = "are" if len(options) > 1 or options[0] in FILE_ONLY else "is"
        messages[f"{_listed(options)} {verb} ignored by {who}"] = None
    for message in messages:
        warnings.warn(message, stacklevel=2)


def _listed(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]
