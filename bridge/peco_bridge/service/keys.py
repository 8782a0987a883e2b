"""ZeroMQ CURVE keys, for a service that other machines or other users can reach."""

import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import zmq
from zmq.utils import z85

from peco_bridge.errors import InputError
from peco_bridge.files import writable_folder
from peco_bridge.service.envelope import ENDPOINT_VARIABLE, KEYS_VARIABLE

_REREAD_S = 0.5  # a folder's time stamp does not show that a file in it was rewritten
_ZAP_ENDPOINT = "inproc://zeromq.zap.01"  # where ZeroMQ asks whom to admit, by its RFC 27
_OF_PRIVATE_SERVICES: dict[str, Path | None] = {}  # by endpoint


def create_keys(folder: Path) -> None:
    """Write server.key, client.key and their .key_secret files, for the owner's eyes only."""
    if any(folder.glob("*.key*")):
        raise InputError(f"{folder} already holds keys")
    umask = os.umask(0o077)
    try:
        write_keys(writable_folder(folder, 0o700))  # Windows heeds this mode, and not the umask
    finally:
        os.umask(umask)


def write_keys(folder: Path) -> None:
    """The same files, in a folder that is private already."""
    from zmq.auth import create_certificates

    for name in ("server", "client"):
        create_certificates(folder, name)


@contextmanager
def private_service(endpoint: str, folder: Path | None) -> Iterator[None]:
    """Meanwhile this process's clients of the endpoint use these keys or none, not the user's."""
    _OF_PRIVATE_SERVICES[endpoint] = folder
    try:
        yield
    finally:
        _OF_PRIVATE_SERVICES.pop(endpoint, None)


def keys_for(endpoint: str) -> Path | None:
    """The folder whose keys a client presents there, unless it is given another."""
    named = os.environ.get(KEYS_VARIABLE)
    return _OF_PRIVATE_SERVICES.get(endpoint, Path(named) if named else None)


def variables_for(endpoint: str) -> dict[str, str]:
    """The environment by which a client in another process, in Python or C++, gets in."""
    return {ENDPOINT_VARIABLE: endpoint, KEYS_VARIABLE: str(keys_for(endpoint) or "")}


class AdmittedKeys:
    """The public keys in a folder, as it is now: files may come and go while the service runs."""

    def __init__(self, folder: Path, questions: zmq.Socket[bytes]) -> None:
        self.questions = questions
        self._folder = folder
        self._strays: set[Path] = set()
        self._read()

    def answer(self) -> None:
        """Admit or refuse a new connection. Call this whenever `questions` is readable."""
        version, number, _, _, _, mechanism, *credentials = self.questions.recv_multipart()
        key = z85.encode(credentials[0]) if mechanism == b"CURVE" else b""
        self._read()
        verdict = [b"200", b"OK", key] if key in self._keys else [b"400", b"Unknown key", b""]
        self.questions.send_multipart([version, number, *verdict, b""])

    def sent(self, frame: zmq.Frame) -> bool:
        """Whether a frame's sender is still admitted. Its connection may have outlived its key."""
        key = str(frame.get("User-Id")).encode()
        if time.monotonic() - self._read_at > _REREAD_S or self._changed_at() != self._as_of:
            self._read()
        return key in self._keys

    def _changed_at(self) -> int | None:
        try:
            return self._folder.stat().st_mtime_ns
        except OSError:
            return None

    def _read(self) -> None:
        as_of = self._changed_at()
        self._keys = {key for path in self._folder.glob("*.key") if (key := self._key(path))}
        self._as_of, self._read_at = as_of, time.monotonic()

    def _key(self, path: Path) -> bytes | None:
        try:
            return _load(path)[0]
        except InputError as error:
            if path not in self._strays:
                self._strays.add(path)
                warnings.warn(f"{error}; that file is ignored", stacklevel=1)
            return None


@contextmanager
def guarded(socket: zmq.Socket[bytes], folder: Path) -> Iterator[AdmittedKeys]:
    """Encrypt a server's socket, and admit only clients whose .key file is in the folder.

    pyzmq's own authenticator needs an asyncio loop that Windows has only with Tornado.
    """
    socket.curve_publickey, socket.curve_secretkey = _load(folder / "server.key_secret")
    socket.curve_server = True
    with socket.context.socket(zmq.REP) as questions:
        questions.linger = 0
        questions.bind(_ZAP_ENDPOINT)
        yield AdmittedKeys(folder, questions)


def present_keys(socket: zmq.Socket[bytes], folder: Path) -> None:
    """Prepare a client's socket. The folder needs server.key and client.key_secret."""
    socket.curve_publickey, socket.curve_secretkey = _load(folder / "client.key_secret")
    socket.curve_serverkey = _load(folder / "server.key")[0]


def _load(path: Path) -> tuple[bytes, bytes]:
    from zmq.auth import load_certificate

    if path.is_fifo():  # reading it would wait for ever
        raise InputError(f"{path} does not hold a CURVE key")
    try:
        public, secret = load_certificate(path)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the key {path}: {error}") from None
    if len(public) != 40 or (path.suffix == ".key_secret" and len(secret or b"") != 40):
        raise InputError(f"{path} does not hold a CURVE key")
    return public, secret or b""
