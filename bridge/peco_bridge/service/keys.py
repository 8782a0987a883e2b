"""ZeroMQ CURVE keys, for a service that listens beyond this machine."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import zmq

from peco_bridge.errors import InputError
from peco_bridge.files import writable_folder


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


@contextmanager
def guarded(socket: zmq.Socket[bytes], folder: Path) -> Iterator[None]:
    """Encrypt a server's socket, and admit only clients whose .key file is in the folder."""
    from zmq.auth.thread import ThreadAuthenticator

    socket.curve_publickey, socket.curve_secretkey = _load(folder / "server.key_secret")
    socket.curve_server = True
    authenticator = ThreadAuthenticator(socket.context)
    authenticator.start()
    try:
        authenticator.configure_curve(location=folder)
        yield
    finally:
        authenticator.stop()


def present_keys(socket: zmq.Socket[bytes], folder: Path) -> None:
    """Prepare a client's socket. The folder needs server.key and client.key_secret."""
    socket.curve_publickey, socket.curve_secretkey = _load(folder / "client.key_secret")
    socket.curve_serverkey = _load(folder / "server.key")[0]


def _load(path: Path) -> tuple[bytes, bytes]:
    from zmq.auth import load_certificate

    try:
        public, secret = load_certificate(path)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the key {path}: {error}") from None
    if len(public) != 40 or (path.suffix == ".key_secret" and len(secret or b"") != 40):
        raise InputError(f"{path} does not hold a CURVE key")
    return public, secret or b""
