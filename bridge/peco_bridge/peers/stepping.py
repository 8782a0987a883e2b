"""A simulation that its caller advances, and whose leaders' requests its caller answers."""

import copyreg
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from peco_bridge.records.run import PeriodRecord, RunRecord
from peco_bridge.service import peco_pb2 as pb


@dataclass(frozen=True)
class PendingRequest:
    """A period's elections are over, and its leaders wait for their schedules."""

    requests: Sequence[pb.Request]


Pause = PendingRequest | PeriodRecord | RunRecord
"""Where a simulation waits: for schedules, at the end of a period, or for good."""


class SteppedRun(Protocol):
    """It can be pickled and deep-copied at any pause, and the copy then goes its own way."""

    def advance(self) -> Pause:
        """From the start, or the end of a period. If no leader asks, a whole period passes."""

    def answer(self, replies: Sequence[pb.Reply]) -> PeriodRecord:
        """Give each leader its reply, and run to the end of the period."""

    def stop(self) -> RunRecord:
        """End the run at the end of a period."""

    def look_ahead(self) -> Sequence[pb.Request]:
        """Once `periods` has ended the run: what leaders would ask next. Its record stays as is."""

    def close(self) -> None:
        """Give the run up, wherever it is."""


def _message_from(name: str, data: bytes) -> Any:
    return getattr(pb, name).FromString(data)


def _pickled(message: Any) -> tuple[Any, ...]:
    return _message_from, (message.DESCRIPTOR.name, message.SerializeToString())


# A paused run holds messages. protoc names their module without its package, so pickle needs help.
for _name in pb.DESCRIPTOR.message_types_by_name:
    copyreg.pickle(getattr(pb, _name), _pickled)
