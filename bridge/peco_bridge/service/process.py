"""Child processes and scratch folders that outlive this process in no case, SIGKILL included."""

import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from peco_bridge.errors import InputError, PecoError
from peco_bridge.system import native

# Processes already fill the cores, and the matrices are too small for BLAS threads to pay.
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}

_NTSTATUS_ERROR = 0xC0000000  # Windows gives a crash's cause as an exit status from here up


def python_module(module: str, *arguments: str) -> list[str]:
    """The command that runs a module. -P keeps the working folder off the import path."""
    return [sys.executable, "-P", "-m", module, *arguments]


def describe_exit(status: int) -> str:
    if status >= _NTSTATUS_ERROR:
        return f"crashed with status 0x{status:X}"
    if status >= 0:
        return f"exited with status {status}"
    return f"was killed by signal {-status} ({signal.strsignal(-status)})"


@contextmanager
def child(command: Sequence[str], **options: Any) -> Iterator[subprocess.Popen[Any]]:
    """Start a command in its own process group. On leaving, end the group and reap it."""
    try:
        process = native.start_apart(command, **options)
    except OSError as error:
        raise InputError(f"cannot run {command[0]}: {error.strerror}") from None
    with process:
        try:
            with native.family_of(process):
                yield process
        finally:
            process.kill()  # a signal may have come before its family was made


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private folder, removed on leaving."""
    try:
        folder = tempfile.mkdtemp(prefix="peco-")
    except OSError as error:
        raise PecoError(f"cannot make a temporary folder: {error.strerror}") from None
    with native.removed_if_we_die(folder):
        try:
            yield Path(folder)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
