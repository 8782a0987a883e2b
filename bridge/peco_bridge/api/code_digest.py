"""A digest that changes with a class or function, and not with the cell or process that made it.

A pickle would not do: it holds file names, line numbers and identities. Code is followed as far as
it stays in its own module, with all the values that it names.
"""

import dis
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

# What Python notes in a class by itself.
_BOOKKEEPING = ("__dict__", "__doc__", "__firstlineno__", "__slotnames__", "__weakref__")


def code_digest(code: Any) -> str:
    homes = {"__main__", code.__module__}

    def digest(value: Any, within: tuple[int, ...]) -> str:
        if id(value) in within:
            return "itself"
        if value is None or isinstance(value, str | bytes | int | float | ModuleType):
            parts = [value.__name__ if isinstance(value, ModuleType) else repr(value)]
        elif isinstance(value, type | FunctionType) and value.__module__ not in homes:
            parts = [str(value.__module__), value.__qualname__]
        else:
            parts = [digest(part, (*within, id(value))) for part in _parts_of(value)]
        ordered = sorted(parts) if isinstance(value, set | frozenset) else parts
        return hashlib.sha256(repr([type(value).__name__, ordered]).encode()).hexdigest()

    return digest(code, ())


def _parts_of(value: Any) -> Iterator[Any]:
    if isinstance(value, CodeType):
        yield from (value.co_code, value.co_names, value.co_consts)
    elif isinstance(value, FunctionType):
        yield from (value.__code__, value.__defaults__, value.__kwdefaults__)
        yield from (value.__globals__.get(name) for name in _names_in(value.__code__))
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # it is still empty
                yield cell.cell_contents
    elif isinstance(value, type):
        yield value.__bases__
        yield from (item for item in vars(value).items() if item[0] not in _BOOKKEEPING)
    elif isinstance(value, property):
        yield from (value.fget, value.fset)
    elif hasattr(value, "__wrapped__"):  # a static method, or a cached function
        yield value.__wrapped__
    elif isinstance(value, Mapping):
        yield from value.items()
    elif isinstance(value, list | tuple | set | frozenset):
        yield from value
    else:
        with suppress(TypeError):  # what cannot be pickled does not reach the service either
            yield value.__reduce_ex__(4)


def _names_in(code: CodeType) -> Iterator[str]:
    """The globals that it reads. An attribute of the same name is not one."""
    yield from (i.argval for i in dis.get_instructions(code) if i.opname == "LOAD_GLOBAL")
    for inner in (constant for constant in code.co_consts if isinstance(constant, CodeType)):
        yield from _names_in(inner)
