"""A worker process: `python -m peco_bridge.service.worker FD [SCHEDULER...]`.

On the socket FD it first sends nothing but an empty message, or the reason that it cannot start.
Then each message to it is one byte (1: hurry) and a request frame, and it answers with the reply.
"""

import pickle
import signal
import sys
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from peco_bridge.compiled import COMPILING, before_compiling
from peco_bridge.errors import InputError
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.schedulers import registry
from peco_bridge.service.handler import handle
from peco_bridge.service.hosting.host import Host
from peco_bridge.system import native


def main(descriptor: int, named: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends its workers itself
    native.die_with_parent()
    before_compiling(lambda: print(COMPILING, file=sys.stderr))
    with Connection(descriptor) as server:
        try:
            schedulers = _installed() | dict(map(_loaded, named))
        except InputError as error:
            server.send_bytes(str(error).encode(errors="replace"))
            return
        try:
            host = Host(schedulers)
            host.watch_calls()
            server.send_bytes(b"")
            while True:
                message = server.recv_bytes()
                server.send_bytes(handle(message[1:], schedulers, bool(message[0]), host))
        except (EOFError, ConnectionError):
            return


def _loaded(named: str) -> tuple[str, Any]:
    """A name, or NAME@FILE for code that the process which started the service has pickled."""
    name, at, path = named.partition("@")
    if not at:
        return name, registry.load_any(name)
    try:
        with Path(path).open("rb") as file:
            sys.path += [folder for folder in pickle.load(file) if folder not in sys.path]
            return name, pickle.load(file)
    except Exception as error:
        raise InputError(f"cannot load {name} in the service: {error!r}") from None


def _installed() -> dict[str, Any]:
    """All are imported now, so that no name on the wire ever causes an import."""
    schedulers: dict[str, Any] = dict(registry.BUILT_IN)
    for name in [*(name for name, row in PROTOCOLS.items() if row.program), *registry.installed()]:
        try:
            schedulers[name] = registry.load_any(name)
        except InputError as error:
            print(f"warning: {error}", file=sys.stderr)
    return schedulers


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
