"""Spell a function's `**parameters` out, for `help()` and for completion in a notebook."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from peco_bridge.scenario.parameters import PARAMETERS

Function = TypeVar("Function", bound=Callable[..., Any])

_ENTRY = "    **parameters:"


def with_keywords(function: Function) -> Function:
    """Add each keyword that its `**parameters` are typed with to its signature and docstring."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    types = get_args(rest.annotation)[0].__annotations__
    read = [about for name, about in PARAMETERS.items() if name in types]
    added = [
        rest.replace(
            name=about.keyword,
            kind=rest.KEYWORD_ONLY,
            default=about.default,
            annotation=types[about.name],
        )
        for about in read
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *added, rest])
    lines = (f"    {about.keyword}: {about.description}" for about in read)
    entries = "".join(textwrap.fill(line, 96, subsequent_indent=" " * 8) + "\n" for line in lines)
    function.__doc__ = (inspect.getdoc(function) or "").replace(_ENTRY, entries + _ENTRY)
    return function
