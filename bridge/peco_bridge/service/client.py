"""The Python client. omnetpp_model/src/bridge/Client.h follows the same rules in C++."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import zmq
from google.protobuf.message import DecodeError

from peco_bridge import defaults
from peco_bridge.errors import InputError, PecoError
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.envelope import VERSION
from peco_bridge.service.keys import keys_for, present_keys
from peco_bridge.timeouts import SuspensionAwareClock

_REPLIES: dict[str | None, str] = {"decide": "schedule", "plan": "plan", "program": "actions"}
_IN_FLIGHT = 32
_LONGEST_WAIT_S = 4 * 3600.0  # for one reply, from a service that keeps saying it is at work
_NOT_FINAL = (pb.Error.STILL_WORKING, pb.Error.BUSY)
_POLLIN, _DONTWAIT = int(zmq.POLLIN), int(zmq.DONTWAIT)  # plain ints are much quicker than enums


class ServiceError(PecoError):
    """The service answered with a typed error."""

    def __init__(self, error: pb.Error) -> None:
        known = error.code in pb.Error.Code.values()
        self.code = pb.Error.Code.Name(error.code) if known else str(error.code)
        super().__init__(f"the service answered {self.code}: {error.message}")


class Client:
    """A connection to a service, which sends each request again until it is answered.

    Making one does not wait for the service. Call `close` when it is no longer needed.

    Args:
        endpoint: The service's ZeroMQ address, as `local_service` gives it or `serve` prints it.
        timeout_s: How long the service may be silent, in seconds. A service that is busy with a
            long solve says so, and is not silent.
        keys: The folder with the service's keys, if it wants any. By default they are those of
            this process's own service, or those in the folder that PECO_BRIDGE_KEYS names.

    Raises:
        InputError: If the endpoint or the keys cannot be used.

    Examples:
        >>> from contextlib import closing
        >>> from peco_bridge.service import peco_pb2 as pb
        >>> from peco_bridge.service.client import Client
        >>> from peco_bridge.service.local import local_service
        >>> sensor = pb.Sensor(id=7, x=20, y=10, range=5, alive=True)
        >>> field = pb.Rectangle(x_max=50, y_max=25)
        >>> decide = pb.DecideRequest(scheduler="peco", sensors=[sensor], field=field)
        >>> with local_service() as endpoint, closing(Client(endpoint)) as client:
        ...     (reply,) = client.exchange([pb.Request(decide=decide)])
        >>> [state.id for state in reply.schedule.states if state.active_periods & 1]
        [7]
    """

    def __init__(
        self, endpoint: str, timeout_s: float = defaults.TIMEOUT_S, keys: Path | None = None
    ) -> None:
        self._endpoint = endpoint
        self._timeout_s = timeout_s
        self._ids = itertools.count(1)
        self._context = zmq.Context()
        self._socket = self._context.socket(zmq.DEALER)
        self._socket.linger = 0
        self._socket.ipv6 = "[" in endpoint
        try:
            if folder := keys or keys_for(endpoint):
                present_keys(self._socket, Path(folder))
            self._socket.connect(endpoint)
        except zmq.ZMQError as error:
            self.close()
            raise InputError(f"cannot use the endpoint {endpoint!r}: {error.strerror}") from None
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        """Close the connection at once. The service goes on running."""
        self._socket.close()
        self._context.term()

    def ping(self) -> pb.Pong:
        """Ask the service whether it is there.

        Returns:
            The service's `Pong` message.

        Raises:
            PecoError: If the service is silent for longer than the timeout.
        """
        return self.exchange([pb.Request(ping=pb.Ping())])[0].pong

    def exchange(self, requests: Sequence[pb.Request]) -> list[pb.Reply]:
        """Send requests, and wait for their replies. The service may work on several at once.

        Args:
            requests: `Request` messages, as proto/peco.proto defines them. This method sets the
                `version` and the `id` of each.

        Returns:
            The replies, in the order of the requests.

        Raises:
            PecoError: If the service answers with an error, speaks another version, or is silent
                for longer than the timeout.
        """
        replies: dict[int, pb.Reply] = {}
        pending: dict[int, pb.Request] = {}
        for request in requests:
            request.version, request.id = VERSION, next(self._ids)
            pending[request.id] = request
            self._send(request)
            if len(pending) >= _IN_FLIGHT:
                self._await_one(pending, replies)
        while pending:
            self._await_one(pending, replies)
        return [replies[request.id] for request in requests]

    def _send(self, request: pb.Request) -> None:
        try:
            self._socket.send(request.SerializeToString(), _DONTWAIT)
        except zmq.Again:
            return  # it is still pending, so it will be sent again

    def _await_one(self, pending: dict[int, pb.Request], replies: dict[int, pb.Reply]) -> None:
        retry_s = min(1.0, self._timeout_s / 4)
        clock = SuspensionAwareClock()
        heard = sent = 0.0
        while True:
            if zmq.zmq_poll([(self._socket, _POLLIN)], int(retry_s * 250) + 1):
                reply = self._receive()
                if reply.id in pending:  # any other is late or repeated
                    heard = clock.now()
                    if reply.error.code not in _NOT_FINAL:
                        replies[reply.id] = self._checked(pending.pop(reply.id), reply)
                        return
            now = clock.now()
            if now - heard > self._timeout_s:
                raise PecoError(
                    f"no answer from the service at {self._endpoint} for {self._timeout_s:g} s; "
                    "it is not running, is frozen, or wants other keys. "
                    f"Start one with: peco-bridge serve --endpoint {self._endpoint}"
                )
            if now > _LONGEST_WAIT_S:
                raise PecoError(f"the service at {self._endpoint} has been busy for four hours")
            if now - sent > retry_s:
                sent = now
                for request in pending.values():
                    self._send(request)

    def _receive(self) -> pb.Reply:
        try:
            reply = pb.Reply.FromString(self._socket.recv())
        except DecodeError:
            raise PecoError(f"the answer from {self._endpoint} is not a peco.v1.Reply") from None
        if reply.version != VERSION:
            raise PecoError(
                f"the service at {self._endpoint} speaks protocol version {reply.version} and this "
                f"client speaks {VERSION}; use the same release of peco-bridge on both sides"
            )
        if reply.id == 0 and reply.HasField("error"):
            raise ServiceError(reply.error)
        return reply

    def _checked(self, request: pb.Request, reply: pb.Reply) -> pb.Reply:
        if reply.HasField("error"):
            raise ServiceError(reply.error)
        expected = _REPLIES.get(request.WhichOneof("body"), "pong")
        asked = sorted(sensor.id for sensor in request.decide.sensors)
        if reply.WhichOneof("body") != expected or asked != [s.id for s in reply.schedule.states]:
            raise PecoError(f"the reply from {self._endpoint} does not match request {request.id}")
        return reply
