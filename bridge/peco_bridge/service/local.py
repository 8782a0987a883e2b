"""Start a private service beside this process, for as long as it is needed."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from pickle import PickleError

import zmq

from peco_bridge.errors import InputError, PecoError
from peco_bridge.service.endpoints import ANY_LOOPBACK_PORT
from peco_bridge.service.keys import private_service, write_keys
from peco_bridge.service.process import child, describe_exit, python_module, scratch_folder
from peco_bridge.system import native
from peco_bridge.timeouts import happens

_START_LIMIT_S = 90.0


@contextmanager
def local_service(
    workers: int = 1, schedulers: Sequence[str] = (), meanwhile: Callable[[], object] = lambda: None
) -> Iterator[str]:
    """Run a private service in another process, for the length of a `with` block.

    It listens on a socket file. Where it cannot, it listens on loopback, which every user of the
    machine reaches, and so it wants keys. A `Client` in this process finds them by itself. Another
    process needs the environment variables that `service.keys.variables_for` gives.

    Args:
        workers: The number of processes that answer requests.
        schedulers: Schedulers and node programs to offer besides the built-in and installed ones,
            each as "module:name".
        meanwhile: A function that is called while the service starts, so that the wait is used.

    Yields:
        The service's endpoint, once it is ready.

    Raises:
        InputError: If a scheduler cannot be loaded.
        PecoError: If the service does not start.

    Examples:
        >>> from contextlib import closing
        >>> import peco_bridge
        >>> from peco_bridge.service.client import Client
        >>> from peco_bridge.service.local import local_service
        >>> with local_service(workers=1) as endpoint, closing(Client(endpoint)) as client:
        ...     client.ping().package_version == peco_bridge.__version__
        True
    """
    with scratch_folder() as folder:
        path = folder / ".service"  # OMNeT++ skips hidden files when it looks for NED files
        if native.HAS_SOCKET_FILES and len(os.fsencode(path)) <= zmq.IPC_PATH_MAX_LEN:
            keys, listening = None, [f"--endpoint=ipc://{path}"]
        else:
            keys, listening = folder, [f"--endpoint={ANY_LOOPBACK_PORT}", f"--keys={folder}"]
            write_keys(folder)
        names = [_passed_on(name, folder / str(k)) for k, name in enumerate(schedulers)]
        options = [*listening, f"--workers={workers}", *(f"--scheduler={name}" for name in names)]
        command = python_module("peco_bridge", "serve", "--private", *options)
        with child(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
            meanwhile()
            endpoint = _first_line(process)
            with private_service(endpoint, keys):
                yield endpoint


def _passed_on(name: str, path: Path) -> str:
    """A class or function from a notebook has no module to be imported from, so it is pickled."""
    from peco_bridge.schedulers.registry import GIVEN

    if name not in GIVEN:
        return name
    import cloudpickle

    module = sys.modules.get(GIVEN[name].__module__)
    is_own = module is not None and not module.__name__.startswith("peco_bridge.")
    with ExitStack() as stack:
        if is_own:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            folders = cloudpickle.dumps([str(Path(folder).absolute()) for folder in sys.path])
            path.write_bytes(folders + cloudpickle.dumps(GIVEN[name]))
        except (PickleError, TypeError) as error:
            raise InputError(f"{name} cannot be sent to the service: {error}") from None
    return f"{name}@{path}"


def _first_line(process: subprocess.Popen[bytes]) -> str:
    """A thread reads it, as Windows cannot select on a pipe."""
    lines: list[bytes] = []
    is_read = threading.Event()

    def read() -> None:
        assert process.stdout is not None
        with suppress(ValueError):  # the wait was given up, and the pipe closed
            lines.append(process.stdout.readline())
        is_read.set()

    threading.Thread(target=read, daemon=True).start()
    if not happens(is_read.wait, _START_LIMIT_S):
        raise PecoError(f"the service did not start within {_START_LIMIT_S:g} s")
    if line := os.fsdecode(lines[0]).rstrip("\r\n"):
        return line
    status = process.wait(10)
    kind = InputError if status == 2 else PecoError
    raise kind(f"the service {describe_exit(status)} before it was ready")
