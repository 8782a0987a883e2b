"""Find schedulers by name: the built-in ones, entry points, and `module:function`."""

import functools
import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import entry_points
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, cast

from peco_bridge.errors import InputError, unknown
from peco_bridge.programs.node import NodeProgram
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.schedulers.problem import Scheduler

ENTRY_POINT_GROUP = "peco_bridge.schedulers"
BUILT_IN: dict[str, Scheduler] = {
    name: resolve_name(row.scheduler) for name, row in PROTOCOLS.items() if row.has_leaders
}
GIVEN: dict[str, Any] = {}  # see `given`


def installed() -> dict[str, str]:
    """The `module:function` behind each name that an installed package offers."""
    return {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}


@functools.cache
def spelled(name: str) -> str:
    """The known name that differs from this one in letter case at most; otherwise this one."""
    if name in PROTOCOLS:
        return name
    known = [*PROTOCOLS, *installed()]
    if name in known:
        return name
    return next((other for other in known if other.lower() == name.lower()), name)


def is_program(code: object) -> bool:
    return isinstance(code, type) and issubclass(code, NodeProgram)


@contextmanager
def given(code: Any) -> Iterator[str]:
    """A name for a class or function that need not be importable, for as long as it is used."""
    name = code
    if not isinstance(code, str):
        if not callable(code):
            raise InputError(f"protocol: should be a name, a class or a function, not {code!r}")
        own_name = getattr(code, "__name__", type(code).__name__).strip("<>")
        name = f"{code.__module__}:{own_name}"
        GIVEN[name] = code
    try:
        yield name
    finally:
        GIVEN.pop(name, None)


def load(name: str) -> Scheduler:
    if is_program(code := load_any(name)):
        raise InputError(f"{name} has no leader's decision; use `peco-bridge run`")
    return cast(Scheduler, code)


def load_any(name: str) -> Any:
    """A scheduler or a node program. This may import code, so never pass a name from the wire."""
    name = spelled(name)
    if name in BUILT_IN or name in GIVEN:
        return (BUILT_IN | GIVEN)[name]
    if name in PROTOCOLS and PROTOCOLS[name].program:
        return resolve_name(PROTOCOLS[name].program)
    plugins = installed()
    module_name, colon, function_name = plugins.get(name, name).partition(":")
    if not colon and name in PROTOCOLS:
        raise InputError(f"{name} has no leader's decision; use `peco-bridge run`")
    if not colon:
        raise unknown("protocol", name, [*PROTOCOLS, *plugins])
    if (here := str(Path.cwd())) not in sys.path and name not in plugins:
        sys.path.append(here)  # last, so that it hides no installed module
    try:
        function = getattr(importlib.import_module(module_name), function_name)
    except Exception as error:
        is_absent = isinstance(error, ModuleNotFoundError)
        hint = "; run in its folder, or set PYTHONPATH" if is_absent else ""
        cause = f"{type(error).__name__}: {error}{hint}"
        raise InputError(f"cannot load the scheduler {name!r}: {cause}") from error
    if not callable(function):
        raise InputError(f"the scheduler {name!r} is not a function, or a NodeProgram")
    return function
