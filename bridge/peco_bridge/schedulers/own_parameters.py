"""A protocol's own parameters: a program's class attributes, or a function's keywords."""

import inspect
from collections.abc import Mapping
from typing import Any

from peco_bridge.errors import InputError, unknown

Value = bool | int | float | str

_TRUTHS = {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False}


def declared_params(code: Any) -> dict[str, Value]:
    """Each with its default."""
    if inspect.isclass(code):
        names = [name for name in dir(code) if name.islower() and not name.startswith("_")]
        found = {name: getattr(code, name) for name in names}
    else:
        try:
            keywords = list(inspect.signature(code).parameters.values())[1:]
        except (TypeError, ValueError):  # a function in C need not have a signature
            keywords = []
        found = {keyword.name: keyword.default for keyword in keywords}
    return {name: value for name, value in found.items() if type(value) in (bool, int, float, str)}


def checked_params(code: Any, given: Mapping[str, Any], protocol: str) -> dict[str, Value]:
    """All that the code declares. A value may be given as text, and gets its default's type."""
    params = declared_params(code)
    for name, value in given.items():
        if not params:
            raise InputError(f"{protocol} has no parameter of its own, so no {name!r}")
        if name not in params:
            raise unknown(f"parameter of {protocol}", name, params)
        try:
            params[name] = _like(params[name], value)
        except (KeyError, ValueError, OverflowError):
            kind = {bool: "true or false", str: "text"}.get(type(params[name]), "a number")
            raise InputError(f"{protocol}'s {name} should be {kind}, not {value!r}") from None
    return params


def _like(default: Value, value: Any) -> Value:
    if isinstance(default, bool):
        return _TRUTHS[str(value).lower()]
    if isinstance(default, str):
        return str(value)
    number = float(value)
    whole = int(number)  # which refuses NaN and the infinities
    return whole if isinstance(default, int) and whole == number else number
