"""Numba, set up alike for every kernel. Importing it takes a while, so import kernels late."""

import inspect
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Without "fastmath", so that arithmetic gives the same bits on every processor.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call, and that creates no array.

    It is compiled without reference counting, which would cost more than a small kernel's work.
    """
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


def allocating_kernel(function: Function) -> Function:
    """Compile a function that only other kernels call, and that creates arrays."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def entry_kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code for later processes."""
    # Numba notices a change to the function's own file, but not to the kernels that it calls.
    # A checksum of those in its folder and this one, in its name, keeps stale code from loading.
    folders = (Path(inspect.getfile(function)).parent, Path(__file__).parent)
    sources = [path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py"))]
    checksum = zlib.crc32(b"".join(source for source in sources if b"kernel\ndef " in source))
    function.__qualname__ += f"_{checksum:08x}"
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder is writable, so each process compiles anew
        compiled.enable_caching()
    return cast(Function, compiled)
