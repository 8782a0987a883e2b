"""The failures that a user is meant to read."""

import difflib
from collections.abc import Iterable


class PecoError(Exception):
    """A failure with a known cause. Commands print it and exit with status 1."""


class InputError(PecoError, ValueError):
    """Bad input. Commands print it and exit with status 2."""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one as a hint."""
    names = list(known)
    nearest = difflib.get_close_matches(name, names, n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(names)}"
    return InputError(f"unknown {kind} {name!r}; {hint}")
