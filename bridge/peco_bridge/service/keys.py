"""ZeroMQ CURVE keys, for a service that listens beyond this machine."""

import os
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import zmq

from peco_bridge.errors import InputError
from peco_bridge.files import writable_folder

_REREAD_S = 0.5  # a folder's time stamp does not show that a file in it was rewritten


def create_keys(folder: Path) -> None:
    """Write server.key, client.key and their .key_secret files, for the owner's eyes only."""
    from zmq.auth import create_certificates

    if any(folder.glob("*.key*")):
        raise InputError(f"{folder} already holds keys")
    umask = os.umask(0o077)
    try:
        for name in ("server", "client"):
            create_certificates(writable_folder(folder), name)
    finally:
        os.umask(umask)


class AdmittedKeys:
    """The public keys in a folder, as it is now: files may come and go while the service runs."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._strays: set[Path] = set()
        self._reading = threading.Lock()  # the authenticator has a thread of its own
        self._read()

    def callback(self, domain: str, key: bytes) -> bool:
        """ZeroMQ's authenticator asks this at each new connection."""
        self._read()
        return key in self._keys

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
        with self._reading:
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
    """Encrypt a server's socket, and admit only clients whose .key file is in the folder."""
    from zmq.auth.thread import ThreadAuthenticator

    socket.curve_publickey, socket.curve_secretkey = _load(folder / "server.key_secret")
    socket.curve_server = True
    admitted = AdmittedKeys(folder)
    authenticator = ThreadAuthenticator(socket.context)
    authenticator.start()
    try:
        authenticator.configure_curve_callback(credentials_provider=admitted)
        yield admitted
    finally:
        authenticator.stop()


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
