"""Numba, set up alike for every kernel, and only by what its manual documents.

Importing an entry kernel loads Numba, which takes a while. Other kernels are plain functions until
one of those compiles them in, so NumPy code may call them too.

Numba counts a reference to each array that a function is given, which can outweigh a small
function's work. It drops the counts where all that the function calls is inlined, and each argument
is last used in one place: not in a branch, nor in a loop with two exits. The kernels that are
called most are written so, and `inspect_llvm()` shows no NRT_incref in their loops.
"""

import functools
import gc
import glob
import inspect
import os
import sys
import tempfile
import time
import traceback
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Without "fastmath", so that arithmetic gives the same bits on every processor.
_OPTIONS = {"error_model": "numpy", "nogil": True}
# Reading the cache may fail, and then writing it. The third try finds the code in memory.
_TRIES_WITH_CACHE = 3
_SHARED_SOURCES = ("compiled.py", "geometry/*.py", "solver/annealing.py")  # that any kernel may use

COMPILING = "Compiling the search for this machine, once. It takes some seconds ..."
ENTRY_KERNELS: list["EntryKernel"] = []  # those that have been imported
_unregistered: list[tuple[Callable[..., Any], bool]] = []  # each with whether it is inlined
_to_notify: list[Callable[[], object]] = []
_compiling_s: list[float] = []  # how long each compilation took


def kernel(function: Function) -> Function:
    """Let other kernels call a function."""
    _unregistered.append((function, False))
    return function


def inlined_kernel(function: Function) -> Function:
    """The same for a step of an inner loop. It takes longer to compile, and needs no call."""
    _unregistered.append((function, True))
    return function


def entry_kernel(function: Function) -> Function:
    """Compile a function that only Python calls, and keep the machine code for later processes."""
    ENTRY_KERNELS.append(EntryKernel(function))
    return cast(Function, ENTRY_KERNELS[-1])


def before_compiling(notify: Callable[[], object]) -> None:
    """Have this called once, if a kernel is about to be compiled. It does not load Numba."""
    _to_notify.append(notify)


def time_but_for_compiling_s() -> float:
    """A clock for time limits, which a machine's first run must meet as its later ones do."""
    return time.monotonic() - sum(_compiling_s)


class EntryKernel:
    """A compiled function that no fault of its cache can stop."""

    def __init__(self, function: Callable[..., Any]) -> None:
        import numba

        functools.update_wrapper(self, function)
        self.function, self._folder = function, Path(inspect.getfile(function)).parent
        # Numba notices a change to the function's own file, but not to the kernels and constants
        # that it takes from others. A checksum of those, in its name, keeps stale code out.
        shared = (path for name in _SHARED_SOURCES for path in Path(__file__).parent.glob(name))
        self.sources = sorted({*shared, *self._folder.glob("*.py")})
        function.__qualname__ += f"_{zlib.crc32(b''.join(map(Path.read_bytes, self.sources))):08x}"
        self._compile = functools.partial(numba.njit, function, **_OPTIONS)
        try:
            self.dispatcher = self._compile(cache=True)
        except RuntimeError:  # no folder is writable, so each process compiles anew
            self.dispatcher = self._compile()
        _watch_the_compiler()

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        for _ in range(_TRIES_WITH_CACHE):
            try:
                return self.dispatcher(*arguments, **keywords)
            except Exception as error:
                # Any other error is the kernel's own, which must not change its arrays twice.
                if not _came_before_the_kernel_ran(error):
                    raise
            for path in self.cache_files():
                with suppress(OSError):
                    path.unlink()
        self.dispatcher = self._compile()
        return self.dispatcher(*arguments, **keywords)

    @functools.cached_property
    def cache_folder(self) -> Path | None:
        """The first that can be written, in the order that Numba's manual gives."""
        folders = [self._folder / "__pycache__", Path(_users_cache())]
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            folders.insert(0, Path(chosen))
        for folder in folders:
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        return None

    def cache_files(self) -> list[Path]:
        """The index (.nbi), and the code for each set of argument types (.nbc)."""
        pattern = f"*.{glob.escape(self.function.__qualname__)}-*.nb[ic]"
        return sorted(self.cache_folder.rglob(pattern)) if self.cache_folder else []


def _users_cache() -> str:
    folders = {"darwin": "~/Library/Caches/numba", "win32": "~/AppData/Local/numba"}
    usual = f"{os.environ.get('XDG_CACHE_HOME', '~/.cache')}/numba"
    return os.path.expanduser(folders.get(sys.platform, usual))  # noqa: PTH111  # it cannot raise


def _came_before_the_kernel_ran(error: Exception) -> bool:
    """By where it was raised, since a damaged file can give an error of nearly any class.

    Numba loads, compiles and saves a kernel in Python, and then runs it without any.
    """
    modules = (f.f_globals.get("__name__", "") for f, _ in traceback.walk_tb(error.__traceback__))
    return any(module.startswith("numba.") for module in modules)


@functools.cache
def _watch_the_compiler() -> None:
    from numba.core import event  # the manual's "Event API"
    from numba.extending import register_jitable

    def is_ours(compilation: Any) -> bool:
        return any(compilation.data["dispatcher"] is entry.dispatcher for entry in ENTRY_KERNELS)

    class Watcher(event.Listener):  # type: ignore[misc]
        def on_start(self, compilation: Any) -> None:
            if is_ours(compilation):
                _compiling_s.append(-time.monotonic())
                self.collects = gc.isenabled()
                gc.disable()  # the compiler makes millions of objects, and few are garbage
                while _unregistered:
                    function, is_inlined = _unregistered.pop()
                    register_jitable(forceinline=is_inlined, **_OPTIONS)(function)
                while _to_notify:
                    _to_notify.pop(0)()

        def on_end(self, compilation: Any) -> None:
            if is_ours(compilation):
                _compiling_s[-1] += time.monotonic()
                if self.collects:
                    gc.enable()

    event.register("numba:compile", Watcher())
