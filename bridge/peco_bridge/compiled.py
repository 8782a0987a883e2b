"""Numba, set up alike for every kernel. Importing a kernel loads it, which takes a while.

Numba would count a reference to each array that a function is given, which can outweigh a small
function's work. Only entry kernels and building kernels do so; no other may make an array.
"""

import copy
import functools
import gc
import glob
import inspect
import time
import traceback
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Without "fastmath", so that arithmetic gives the same bits on every processor.
_OPTIONS = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
_NEWEST_TRIED_NUMBA = (0, 68)
# Reading the cache may fail, and then writing it. The third try finds the code in memory.
_TRIES_WITH_CACHE = 3

COMPILING = "Compiling the search for this machine, once. It takes some seconds ..."
ENTRY_KERNELS: list["EntryKernel"] = []  # those that have been imported
_unregistered: list[tuple[Callable[..., Any], dict[str, bool]]] = []
_to_notify: list[Callable[[], object]] = []
_compiling_s: list[float] = []  # how long each compilation took


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _inner(function, _nrt=False)


def building_kernel(function: Function) -> Function:
    """The same for one that makes arrays."""
    return _inner(function, _nrt=True)


def inlined_kernel(function: Function) -> Function:
    """The same for a step of an inner loop. It takes longer to compile, and needs no call."""
    return _inner(function, _nrt=False, forceinline=True)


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
        self.function = function
        # Numba notices a change to the function's own file, but not to the kernels and constants
        # that it takes from others. A checksum of those, in its name, keeps stale code out.
        own = Path(inspect.getfile(function)).parent
        above = [own.parent] * (own.parent.parent == Path(__file__).parent)
        folders = (own, *above, Path(__file__).with_name("geometry"))
        self.sources = [Path(__file__), *(path for f in folders for path in sorted(f.glob("*.py")))]
        function.__qualname__ += f"_{zlib.crc32(b''.join(map(Path.read_bytes, self.sources))):08x}"
        self._compile = functools.partial(numba.njit, function, **_OPTIONS)
        self.cache_folder: Path | None = None
        try:
            self.dispatcher = self._compile(cache=True)
        except RuntimeError:  # no folder is writable, so each process compiles anew
            self.dispatcher = self._compile()
        if not numba.config.DISABLE_JIT and (folder := self.dispatcher.stats.cache_path):
            self.cache_folder = Path(folder)
        _watch_the_compiler()

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        for _ in range(_TRIES_WITH_CACHE):
            try:
                return self.dispatcher(*arguments, **keywords)
            except Exception as error:
                # Any other error may be the kernel's own, which must not change its arrays twice.
                if not _came_from_the_cache(error):
                    raise
            for path in self.cache_files():
                with suppress(OSError):
                    path.unlink()
        self.dispatcher = self._compile()
        return self.dispatcher(*arguments, **keywords)

    def cache_files(self) -> list[Path]:
        """The index (.nbi), and the code for each set of argument types (.nbc)."""
        pattern = f"*.{glob.escape(self.function.__qualname__)}-*.nb[ic]"
        return sorted(self.cache_folder.glob(pattern)) if self.cache_folder else []


def _inner(function: Function, **options: bool) -> Function:
    """Numba hears of it later, so that plain Python can use the function without loading Numba."""
    _unregistered.append((function, options))
    return function


def _register_inner_kernels() -> None:
    from numba.extending import register_jitable

    while _unregistered:
        function, options = _unregistered.pop()
        register_jitable(pipeline_class=_inner_pipeline(), **options, **_OPTIONS)(function)


@functools.cache
def _inner_pipeline() -> Any:
    """Numba optimises each function and makes machine code of it, and again within each caller.

    Leaving that to the entry kernel saves a quarter of the time. It takes some of Numba's private
    names, so a Numba that we have not tried goes its own way.
    """
    import numba
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    if numba.version_info.short > _NEWEST_TRIED_NUMBA:
        return Compiler

    class Unfinished(JITCodeLibrary):  # type: ignore[misc]
        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

        @property
        def codegen(self) -> Any:
            engine = copy.copy(self._codegen)
            engine.set_env = lambda name, environment: None  # there is no machine code to tell
            return engine

    class Pipeline(Compiler):  # type: ignore[misc]
        def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
            super().__init__(typing, target, Unfinished(target.codegen(), "inner"), *rest)

    return Pipeline


def _came_from_the_cache(error: Exception) -> bool:
    """By where it was raised, since a damaged file can give an error of nearly any class."""
    from numba.core import caching

    return any(
        frame.f_globals is vars(caching) for frame, _ in traceback.walk_tb(error.__traceback__)
    )


@functools.cache
def _watch_the_compiler() -> None:
    from numba.core import event

    def is_ours(compilation: Any) -> bool:
        return any(compilation.data["dispatcher"] is entry.dispatcher for entry in ENTRY_KERNELS)

    class Watcher(event.Listener):  # type: ignore[misc]
        def on_start(self, compilation: Any) -> None:
            if is_ours(compilation):
                _compiling_s.append(-time.monotonic())
                self.collects = gc.isenabled()
                gc.disable()  # the compiler makes millions of objects, and few are garbage
                _register_inner_kernels()
                while _to_notify:
                    _to_notify.pop(0)()

        def on_end(self, compilation: Any) -> None:
            if is_ours(compilation):
                _compiling_s[-1] += time.monotonic()
                if self.collects:
                    gc.enable()

    event.register("numba:compile", Watcher())
