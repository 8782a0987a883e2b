"""The failures that a user is meant to read."""

import difflib
from collections.abc import Iterable


class PecoError(Exception):
    """A failure with a known cause, such as a simulator that is missing or a silent service.

    Its message names the cause and, where there is one, the remedy. Commands print it and exit with
    status 1. Catching it also catches `InputError`.

    Examples:
        >>> import peco_bridge
        >>> try:
        ...     peco_bridge.load("absent.json")
        ... except peco_bridge.PecoError as error:
        ...     print(error)
        cannot read absent.json: No such file or directory
    """


class InputError(PecoError, ValueError):
    """Bad input: a value out of its range, an unknown name, or a file that cannot be read.

    It is both a `PecoError` and a `ValueError`. Commands print it and exit with status 2.

    Examples:
        >>> import peco_bridge
        >>> try:
        ...     peco_bridge.schedule([(20, 10)], protocol="pecco")
        ... except peco_bridge.InputError as error:
        ...     print(error)
        unknown protocol 'pecco'; did you mean 'peco'?
    """


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one as a hint."""
    names = list(known)
    nearest = difflib.get_close_matches(name, names, n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(names)}"
    return InputError(f"unknown {kind} {name!r}; {hint}")
