"""A worker process: `python -m peco_bridge.service.worker FD [SCHEDULER...]`.

On the socket FD it first sends nothing but an empty message, or the reason that it cannot start.
Then each message to it is one byte (1: hurry) and a request frame, and it answers with the reply.
"""

import signal
import sys
from multiprocessing.connection import Connection

from peco_bridge.errors import InputError
from peco_bridge.schedulers import registry
from peco_bridge.schedulers.problem import Scheduler
from peco_bridge.service.handler import handle
from peco_bridge.service.process import die_with_parent


def main(descriptor: int, named: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends its workers itself
    die_with_parent()
    with Connection(descriptor) as server:
        try:
            schedulers = _installed() | {name: registry.load(name) for name in named}
        except InputError as error:
            server.send_bytes(str(error).encode(errors="replace"))
            return
        try:
            server.send_bytes(b"")
            while True:
                message = server.recv_bytes()
                server.send_bytes(handle(message[1:], schedulers, hurry=bool(message[0])))
        except (EOFError, ConnectionError):
            return


def _installed() -> dict[str, Scheduler]:
    """All are imported now, so that no name on the wire ever causes an import."""
    schedulers = dict(registry.BUILT_IN)
    for name in registry.installed():
        try:
            schedulers[name] = registry.load(name)
        except InputError as error:
            print(f"warning: {error}", file=sys.stderr)
    return schedulers


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
