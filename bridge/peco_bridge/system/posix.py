"""Linux and macOS: signals, process groups, a shell as a guard, and socket files."""

import fcntl
import os
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

assert sys.platform != "win32"  # mypy then skips the rest for Windows

ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
HAS_SOCKET_FILES = True
RUNS_OMNETPP = True
MOST_POOL_PROCESSES = sys.maxsize
LIBRARY_SUFFIX = ".dylib" if sys.platform == "darwin" else ".so"
# macOS drops its DYLD_ variables on the way through a script, and opp_runall is one.
LIBRARY_PATH_VARIABLE = None if sys.platform == "darwin" else "LD_LIBRARY_PATH"

_GRACE_S = 0.6
_WATCH_S = 0.25
_PR_SET_PDEATHSIG = 1


def start_apart(command: Sequence[str], **options: Any) -> subprocess.Popen[Any]:
    """Start a command that Ctrl-C does not reach, and that `family_of` can end."""
    return subprocess.Popen(command, start_new_session=True, **options)


@contextmanager
def family_of(process: subprocess.Popen[Any]) -> Iterator[None]:
    """On leaving, or if this process is killed, end another and all that it has started."""
    script = f'kill -s TERM -- "-$1" && sleep {_GRACE_S} && kill -s KILL -- "-$1"'
    with _if_we_die(script, str(process.pid)):
        try:
            yield
        finally:
            try:
                _signal_group(process.pid, signal.SIGTERM)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_GRACE_S)
            finally:
                _signal_group(process.pid, signal.SIGKILL)


def exit_status_of(process: subprocess.Popen[Any]) -> int:
    """Wait for as long as it runs, or until a signal's handler raises."""
    return process.wait()


def removed_if_we_die(folder: str) -> AbstractContextManager[None]:
    return _if_we_die(f'sleep {_GRACE_S}; rm -rf -- "$1"', folder)


def socket_pair(timeout_s: int) -> tuple[socket.socket, socket.socket]:
    """Two blocking sockets. The first gives up a send or a receive that stalls for so long."""
    ours, theirs = socket.socketpair()
    for option in (socket.SO_SNDTIMEO, socket.SO_RCVTIMEO):
        ours.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", timeout_s, 0))
    return ours, theirs


def start_worker(
    command: Sequence[str], inherited: socket.socket, **options: Any
) -> subprocess.Popen[Any]:
    """The command gets the socket under the same number. It must call `die_with_parent`."""
    return subprocess.Popen(command, pass_fds=[inherited.fileno()], **options)


def die_with_parent() -> None:
    """Linux kills this process even inside GLPK. Elsewhere it ends when Python next runs."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    else:
        threading.Thread(target=_exit_once_adopted, args=[os.getppid()], daemon=True).start()


def interrupt_every(interval_s: float, handler: Callable[..., None]) -> None:
    """Call the handler in the main thread, from within whatever runs there. It takes SIGALRM."""
    signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, interval_s, interval_s)


def is_listening(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        probe.settimeout(1)
        return probe.connect_ex(str(path)) == 0


def try_lock(file: IO[bytes]) -> bool:
    """Take a lock that lasts until the file is closed, unless another has it."""
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def temporary_file(folder: Path) -> IO[bytes]:
    """A file in the folder that goes when it is closed."""
    return tempfile.TemporaryFile(dir=folder)


def _exit_once_adopted(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_WATCH_S)
    os._exit(1)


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
