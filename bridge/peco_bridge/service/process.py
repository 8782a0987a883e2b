"""Child processes and scratch folders that outlive this process in no case, SIGKILL included."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from peco_bridge.errors import InputError, PecoError

# Processes already fill the cores, and the matrices are too small for BLAS threads to pay.
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}

_GRACE_S = 0.6
_PR_SET_PDEATHSIG = 1


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def python_module(module: str, *arguments: str) -> list[str]:
    """The command that runs a module. -P keeps the working folder off the import path."""
    return [sys.executable, "-P", "-m", module, *arguments]


def describe_exit(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    return f"was killed by signal {-status} ({signal.strsignal(-status)})"


def die_with_parent() -> None:
    """On Linux, have the kernel kill this process when its parent dies, even inside GLPK."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


@contextmanager
def child(command: Sequence[str], **options: Any) -> Iterator[subprocess.Popen[Any]]:
    """Start a command in its own process group. On leaving: TERM, wait, KILL, reap."""
    try:
        process = subprocess.Popen(command, start_new_session=True, **options)
    except OSError as error:
        raise InputError(f"cannot run {command[0]}: {error.strerror}") from None
    script = f'kill -s TERM -- "-$1" && sleep {_GRACE_S} && kill -s KILL -- "-$1"'
    with process, _if_we_die(script, str(process.pid)):
        try:
            yield process
        finally:
            try:
                _signal_group(process.pid, signal.SIGTERM)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_GRACE_S)
            finally:
                _signal_group(process.pid, signal.SIGKILL)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private folder, removed on leaving."""
    try:
        folder = tempfile.mkdtemp(prefix="peco-")
    except OSError as error:
        raise PecoError(f"cannot make a temporary folder: {error.strerror}") from None
    with _if_we_die(f'sleep {_GRACE_S}; rm -rf -- "$1"', folder):
        try:
            yield Path(folder)
        finally:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _if_we_die(script: str, argument: str) -> Iterator[None]:
    """A shell waits on a pipe from this process, and runs the script if that pipe ever closes."""
    with subprocess.Popen(
        ["/bin/sh", "-c", f"read -r _; {script}", "peco-guard", argument],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={"PATH": os.defpath},
        start_new_session=True,
    ) as guard:
        try:
            yield
        finally:
            guard.kill()


def _signal_group(group: int, number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, number)
