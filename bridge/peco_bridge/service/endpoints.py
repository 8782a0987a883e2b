"""Where the service may listen, and binding there without harm to what is there already."""

import ipaddress
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import zmq

from peco_bridge.errors import InputError, PecoError
from peco_bridge.system import native

ANY_LOOPBACK_PORT = "tcp://127.0.0.1:*"


def require_private(endpoint: str) -> None:
    """Refuse an endpoint that other machines, or without a file's protection other users, reach."""
    transport, _, address = endpoint.partition("://")
    if transport not in ("tcp", "ipc") or not address:
        examples = "tcp://127.0.0.1:5555 or ipc://PATH"
        raise InputError(f"{endpoint!r} is not an endpoint such as {examples}")
    private = _is_loopback(address) if transport == "tcp" else not address.startswith("@")
    if not private:
        raise InputError(
            f"{endpoint} is neither loopback nor a socket file; make keys with `peco-bridge keys "
            "DIR` and pass --keys DIR, or pass --insecure to let anyone who reaches it use it"
        )


@contextmanager
def bound(socket: zmq.Socket[bytes], endpoint: str) -> Iterator[str]:
    """Bind, and give the endpoint with its port filled in. A socket file is removed afterwards."""
    path = Path(endpoint.removeprefix("ipc://")) if endpoint.startswith("ipc://") else None
    if path is not None:
        _require_free(path)
    socket.ipv6 = "[" in endpoint
    umask = os.umask(0o177)
    try:
        socket.bind(endpoint.replace("tcp://localhost:", "tcp://127.0.0.1:"))
    except zmq.ZMQError as error:
        kind = PecoError if error.errno == zmq.EADDRINUSE else InputError
        raise kind(f"cannot listen on {endpoint}: {zmq.strerror(error.errno or 0)}") from None
    finally:
        os.umask(umask)
    try:
        yield socket.getsockopt_string(zmq.LAST_ENDPOINT)
    finally:
        if path is not None:
            path.unlink(missing_ok=True)


def _is_loopback(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _require_free(path: Path) -> None:
    """ZeroMQ would delete whatever is at the path, be it a live service's socket or a document."""
    if not native.HAS_SOCKET_FILES:
        raise InputError(
            f"this system has no ipc:// endpoints; use {ANY_LOOPBACK_PORT}, with --keys DIR to "
            "keep its other users out"
        )
    if len(os.fsencode(path)) > zmq.IPC_PATH_MAX_LEN:
        raise InputError(f"a socket's path may have {zmq.IPC_PATH_MAX_LEN} bytes; {path} has more")
    if not path.exists():
        return
    if not path.is_socket():
        raise InputError(f"cannot listen on ipc://{path}: that file exists and is not a socket")
    if native.is_listening(path):
        raise PecoError(f"cannot listen on ipc://{path}: Address already in use")
