"""The service: a ZeroMQ ROUTER that hands each request to a worker process."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, NoReturn

import zmq

from peco_bridge import limits
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.endpoints import bound, require_private
from peco_bridge.service.envelope import error_reply, read_request
from peco_bridge.service.keys import AdmittedKeys, guarded
from peco_bridge.service.pool import Pool, Route, SendReply

_TICK_S = 0.1
_POLLIN, _MORE = int(zmq.POLLIN), int(zmq.SNDMORE)  # plain ints are much quicker than the enums


def serve(
    endpoint: str,
    workers: int,
    schedulers: Sequence[str],
    on_ready: Callable[[str], None],
    keys: Path | None = None,
    insecure: bool = False,
) -> NoReturn:
    """Serve until an exception, such as a signal's, ends it. `on_ready` gets the bound endpoint."""
    if keys is None and not insecure:
        require_private(endpoint)
    with ExitStack() as stack:
        context = stack.enter_context(zmq.Context())
        socket = stack.enter_context(context.socket(zmq.ROUTER))
        socket.linger = 0
        socket.maxmsgsize = limits.FRAME_BYTES
        socket.rcvhwm = 64
        socket.sndhwm = 4 * limits.QUEUED_REQUESTS
        admitted = None if keys is None else stack.enter_context(guarded(socket, keys))
        address = stack.enter_context(bound(socket, endpoint))

        def reply(route: Route, frame: bytes) -> None:
            for part in route:
                socket.send(part, _MORE)
            socket.send(frame)

        pool = stack.enter_context(closing(Pool(workers, schedulers, reply)))
        pool.wait_until_ready()
        on_ready(address)
        _relay(socket, pool, reply, admitted)


def _relay(
    socket: zmq.Socket[bytes], pool: Pool, reply: SendReply, admitted: AdmittedKeys | None
) -> NoReturn:
    next_tick = 0.0
    sockets = [socket, admitted.questions] if admitted else [socket]
    while True:
        sources: list[tuple[Any, int]] = [(each, _POLLIN) for each in (*pool.descriptors, *sockets)]
        for source, _ in zmq.zmq_poll(sources, int(_TICK_S * 1000)):
            if isinstance(source, int):
                pool.collect(source)
                continue
            if admitted and source is admitted.questions:
                admitted.answer()
                continue
            frames = _receive(socket)
            parts = [frame.bytes for frame in frames]
            # A DEALER sends the request alone; a REQ socket puts an empty frame before it.
            route = tuple(parts[:2] if len(parts) > 2 and not parts[1] else parts[:1])
            if admitted and not admitted.sent(frames[-1]):
                cause = "this client's key is no longer in the service's folder"
                reply(route, error_reply(read_request(parts[-1]), pb.Error.INVALID_ARGUMENT, cause))
            elif len(parts) == len(route) + 1:
                pool.submit(route, parts[-1])
            else:
                reply(route, error_reply(None, pb.Error.MALFORMED, "a request is a single frame"))
        if time.monotonic() > next_tick:
            pool.end_overruns()
            next_tick = time.monotonic() + _TICK_S


def _receive(socket: zmq.Socket[bytes]) -> list[zmq.Frame]:
    frames = [socket.recv(copy=False)]
    while frames[-1].more:
        frames.append(socket.recv(copy=False))
    return frames[:4]
