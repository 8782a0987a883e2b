"""Answer the requests of one run of node programs. Unlike a leader's, each is done only once."""

from collections.abc import Mapping
from typing import Any

from google.protobuf.message import DecodeError

from peco_bridge import limits
from peco_bridge.errors import InputError, PecoError
from peco_bridge.schedulers.registry import is_program
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.envelope import error_reply, reply_to
from peco_bridge.service.hosting.nodes import WATCHDOG_S, HostedNodes
from peco_bridge.system import native

_MOST_BYTES = 256 << 20  # of one instant's events, over all their pieces


class Host:
    def __init__(self, offered: Mapping[str, Any]) -> None:
        self._offered = offered
        self._nodes: HostedNodes | None = None
        self._run, self._name = 0, ""
        self._pieces = bytearray()
        self._last_id, self._last_reply = 0, b""

    def watch_calls(self) -> None:
        """From now on, a call that does not return is interrupted. This takes over a signal."""
        native.interrupt_every(WATCHDOG_S, self._check_progress)

    def _check_progress(self, *_: object) -> None:
        if self._nodes is not None:
            self._nodes.check_progress()

    def handle(self, request: pb.Request) -> bytes:
        """A request that comes again, as a client may send it, gets the last reply again."""
        if request.program.run != self._run:
            self._run, self._name, self._nodes = request.program.run, request.program.program, None
            self._pieces, self._last_id = bytearray(), -1
        if request.id > self._last_id:
            self._last_id, self._last_reply = request.id, self._answer(request)
        return self._last_reply

    def _answer(self, request: pb.Request) -> bytes:
        self._pieces += request.program.piece
        try:
            limits.require_at_most(len(self._pieces), _MOST_BYTES, "bytes of events at one instant")
            if request.program.more:
                return reply_to(request, actions=pb.ProgramActions())
            events, self._pieces = pb.ProgramEvents.FromString(bytes(self._pieces)), bytearray()
            if events.HasField("start"):
                if not is_program(self._offered.get(self._name)):
                    return not_offered(request, self._name, self._offered)
                self._nodes = HostedNodes(self._name, events.start)
                self._nodes.create(self._offered[self._name], events.start)
            if self._nodes is None:
                raise InputError("the run's first events have no start")
            return reply_to(request, actions=self._nodes.actions_for(events))
        except DecodeError:
            return error_reply(request, pb.Error.MALFORMED, "the pieces are no ProgramEvents")
        except (InputError, TypeError, ValueError) as error:
            return error_reply(request, pb.Error.INVALID_ARGUMENT, str(error))
        except PecoError as error:
            return error_reply(request, pb.Error.SCHEDULER_FAILED, f"{self._name} failed {error}")


def not_offered(request: pb.Request, name: str, offered: Mapping[str, Any]) -> bytes:
    """The reply to a request for a scheduler, or a node program, that the service lacks."""
    wants_program = request.HasField("program")
    kind = "node program" if wants_program else "scheduler"
    others = ", ".join(other for other in offered if is_program(offered[other]) == wants_program)
    cause = f"this service has no {kind} {name[:100]!r}, only {others}"
    remedy = "name your own with --scheduler when you start it"
    return error_reply(request, pb.Error.UNKNOWN_SCHEDULER, f"{cause}; {remedy}")
