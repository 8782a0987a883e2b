"""A simulation that its caller advances, and whose leaders' requests its caller answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from peco_bridge.records.run import PeriodRecord, RunRecord
from peco_bridge.service import peco_pb2 as pb


@dataclass(frozen=True)
class Asking:
    """A period's elections are over, and its leaders wait for their schedules."""

    requests: Sequence[pb.Request]


Pause = Asking | PeriodRecord | RunRecord
"""Where a simulation waits: for schedules, at the end of a period, or for good."""


class SteppedRun(Protocol):
    def go_on(self) -> Pause:
        """From the start, or the end of a period. If no leader asks, a whole period passes."""

    def answer(self, replies: Sequence[pb.Reply]) -> PeriodRecord:
        """Give each leader its reply, and run to the end of the period."""

    def stop(self) -> RunRecord:
        """End the run at the end of a period."""

    def close(self) -> None:
        """Give the run up, wherever it is."""
