"""Numba, set up alike for every kernel. Importing it takes a while, so import kernels late.

Numba counts a reference to each array that a function is given, which can outweigh a small
function's work. It leaves the count out where all that the function calls is inlined, and each
argument is last used in one place: not in a branch, nor in a loop with two exits. The kernels
that are called most are written so, and `inspect_llvm()` shows no NRT_incref in them.
"""

import inspect
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Without "fastmath", so that arithmetic gives the same bits on every processor.
_OPTIONS = {"error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined_kernel(function: Function) -> Function:
    """The same for a step of an inner loop. It takes longer to compile, and needs no call."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def entry_kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code for later processes."""
    # Numba notices a change to the function's own file, but not to the kernels and constants that
    # it takes from others. A checksum of those, in its name, keeps stale code from loading.
    folders = (Path(inspect.getfile(function)).parent, Path(__file__).with_name("geometry"))
    sources = [Path(__file__), *(path for f in folders for path in sorted(f.glob("*.py")))]
    function.__qualname__ += f"_{zlib.crc32(b''.join(map(Path.read_bytes, sources))):08x}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable, so each process compiles anew
        return cast(Function, numba.njit(**_OPTIONS)(function))
