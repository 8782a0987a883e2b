"""Windows: job objects, threads and loopback TCP. posix.py says what each name promises."""

import _thread
import msvcrt
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import uuid
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from peco_bridge.system import windows_job

assert sys.platform == "win32"  # mypy then skips the rest for other systems

ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)
HAS_SOCKET_FILES = False
RUNS_OMNETPP = False  # the peer selects on opp_run's pipes, and Windows selects only on sockets
MOST_POOL_PROCESSES = 61  # ProcessPoolExecutor refuses more
LIBRARY_SUFFIX = ".dll"
LIBRARY_PATH_VARIABLE = "PATH"

_SLICE_S = 0.25
# It pauses, as a file cannot be deleted until the killed children have closed it.
_REMOVER = "import shutil, sys, time; sys.stdin.read(); time.sleep(0.6); shutil.rmtree(sys.argv[1])"


def start_apart(command: Sequence[str], **options: Any) -> subprocess.Popen[Any]:
    return subprocess.Popen(command, creationflags=subprocess.CREATE_NEW_PROCESS_GROUP, **options)


@contextmanager
def family_of(process: subprocess.Popen[Any]) -> Iterator[None]:
    """There is no TERM to send first: they are killed at once."""
    with closing(windows_job.Job(process)):
        try:
            yield
        finally:
            process.kill()


def exit_status_of(process: subprocess.Popen[Any]) -> int:
    """Ctrl-C does not break into a wait, so this one is in slices."""
    while True:
        with suppress(subprocess.TimeoutExpired):
            return process.wait(_SLICE_S)


@contextmanager
def removed_if_we_die(folder: str) -> Iterator[None]:
    """Another Python waits on a pipe from this one. Its console is its own, and is not shown."""
    with subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _REMOVER, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=subprocess.CREATE_NO_WINDOW,
    ) as guard:
        try:
            yield
        finally:
            guard.kill()


def socket_pair(timeout_s: int) -> tuple[socket.socket, socket.socket]:
    """Python joins them through a loopback port. Older releases do not check who came first."""
    ours, theirs = socket.socketpair()
    if ours.getpeername() != theirs.getsockname():
        ours.close()
        theirs.close()
        raise ConnectionError("another process took the connection that was meant for a worker")
    for end in (ours, theirs):
        end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for option in (socket.SO_SNDTIMEO, socket.SO_RCVTIMEO):
        ours.setsockopt(socket.SOL_SOCKET, option, 1000 * timeout_s)
    return ours, theirs


def start_worker(
    command: Sequence[str], inherited: socket.socket, **options: Any
) -> subprocess.Popen[Any]:
    """`socket.share` needs a process id, and a venv's python.exe has not the interpreter's."""
    inherited.set_inheritable(True)
    handles = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [inherited.fileno()]})
    process = start_apart(command, startupinfo=handles, **options)
    weakref.finalize(process, windows_job.Job(process).close)
    return process


def die_with_parent() -> None:
    """A worker is in a job already. A child of `multiprocessing` ends when Python next runs."""
    import multiprocessing

    def watch(wait_for_parent: Callable[[], None]) -> None:
        wait_for_parent()
        os._exit(1)

    if parent := multiprocessing.parent_process():
        threading.Thread(target=watch, args=[parent.join], daemon=True).start()


def interrupt_every(interval_s: float, handler: Callable[..., None]) -> None:
    """It takes SIGTERM, which Windows never sends. A sleep or a blocking call is not broken."""

    def tick() -> None:
        while True:
            time.sleep(interval_s)
            _thread.interrupt_main(signal.SIGTERM)

    signal.signal(signal.SIGTERM, handler)
    threading.Thread(target=tick, daemon=True).start()


def is_listening(path: Path) -> bool:
    """Python has no socket files here."""
    return False


def try_lock(file: IO[bytes]) -> bool:
    try:
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    except PermissionError:
        return False
    return True


def temporary_file(folder: Path) -> IO[bytes]:
    """`tempfile` takes a refusal for a name in use, and may try two thousand million others."""
    flags = os.O_CREAT | os.O_EXCL | os.O_WRONLY | os.O_TEMPORARY
    return os.fdopen(os.open(folder / f".{uuid.uuid4().hex[:12]}.probe", flags), "wb")
