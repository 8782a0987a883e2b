"""Start a private service beside this process, for as long as it is needed."""

import os
import selectors
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import zmq

from peco_bridge.errors import InputError, PecoError
from peco_bridge.service.endpoints import ANY_LOOPBACK_PORT
from peco_bridge.service.process import child, describe_exit, python_module, scratch_folder

_START_LIMIT_S = 90.0


@contextmanager
def local_service(
    workers: int = 1, schedulers: Sequence[str] = (), meanwhile: Callable[[], object] = lambda: None
) -> Iterator[str]:
    """Gives the endpoint once the service is ready. `meanwhile` is called while it starts."""
    with scratch_folder() as folder:
        path = folder / ".service"  # OMNeT++ skips hidden files when it looks for NED files
        fits = len(os.fsencode(path)) <= zmq.IPC_PATH_MAX_LEN
        command = python_module(
            "peco_bridge",
            "serve",
            f"--endpoint={f'ipc://{path}' if fits else ANY_LOOPBACK_PORT}",
            f"--workers={workers}",
            *(f"--scheduler={name}" for name in schedulers),
        )
        with child(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as process:
            meanwhile()
            yield _first_line(process)


def _first_line(process: subprocess.Popen[str]) -> str:
    assert process.stdout is not None
    with selectors.DefaultSelector() as selector:
        selector.register(process.stdout, selectors.EVENT_READ)
        if not selector.select(_START_LIMIT_S):
            raise PecoError(f"the service did not start within {_START_LIMIT_S:g} s")
    if line := process.stdout.readline().rstrip("\n"):
        return line
    status = process.wait(10)
    kind = InputError if status == 2 else PecoError
    raise kind(f"the service {describe_exit(status)} before it was ready")
