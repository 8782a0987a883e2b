"""opp_run as a `SteppedRun`. omnetpp_model/src/world/Stepper.ned describes the lines exchanged."""

import os
import subprocess
import weakref
import zlib
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, TypeVar

from peco_bridge import defaults
from peco_bridge.errors import PecoError
from peco_bridge.peers.omnetpp.results import period_record
from peco_bridge.peers.omnetpp.simulation import opp_run
from peco_bridge.peers.stepping import Pause, PendingRequest
from peco_bridge.records.run import PeriodRecord, RunRecord
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.service import peco_pb2 as pb

Kind = TypeVar("Kind", PeriodRecord, RunRecord)

_SETTINGS = "network = peco.world.SteppedNetwork\n"
_OF_PARENT: list[ExitStack] = []


class SteppedOmnetpp:
    """A process cannot be copied, but a run repeats. So a copy keeps the lines sent to opp_run.

    When the copy is first used, it starts an opp_run of its own and sends the same lines again.
    """

    def __init__(self, deployment: Deployment) -> None:
        self._deployment = deployment
        self._period = 0
        self._written: list[str] = []
        self._checksum = 0  # of all the steps that it has printed
        self._process: _Process | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_process": None, "_written": list(self._written)}

    def advance(self) -> Pause:
        return self._pause_after("go") if self._period > 0 else self._next_pause()

    def answer(self, replies: Sequence[pb.Reply]) -> PeriodRecord:
        line = " ".join(reply.SerializeToString().hex() for reply in replies)
        return self._expected(PeriodRecord, self._pause_after(line))

    def stop(self) -> RunRecord:
        return self._expected(RunRecord, self._pause_after("stop"))

    def look_ahead(self) -> Sequence[pb.Request]:
        """opp_run writes its results only as it ends, so this takes a second, longer run."""
        self.close()
        scenario = replace(self._deployment.scenario, periods=0)
        self._deployment = replace(self._deployment, scenario=scenario)
        pause = self._pause_after(self._written.pop())
        return pause.requests if isinstance(pause, PendingRequest) else []

    def close(self) -> None:
        if self._process:
            self._process.close()
        self._process = None

    def _expected(self, kind: type[Kind], pause: Pause) -> Kind:
        # Nodes' clocks are synchronised, so on every channel all elections end at one instant.
        if isinstance(pause, kind):
            return pause
        asks = isinstance(pause, PendingRequest)
        what = "more requests" if asks else "the end of its run or period"
        raise PecoError(f"opp_run came to {what} out of turn, after period {self._period}")

    def _pause_after(self, line: str) -> Pause:
        (self._process or self._catch_up()).simulator.write_line(line)
        self._written.append(line)
        return self._next_pause()

    def _catch_up(self) -> "_Process":
        process = self._process = _Process(self._deployment)
        process.read_step()
        for line in self._written:
            process.simulator.write_line(line)
            process.read_step()
        if process.checksum != self._checksum:
            raise PecoError("opp_run did not repeat the episode so far; has the model changed?")
        return process

    def _next_pause(self) -> Pause:
        process = self._process = self._process or _Process(self._deployment)
        line = process.read_step()
        if line is None:
            return process.simulator.record()
        self._checksum = process.checksum
        _, kind, *words = line.split()
        if kind == "ask":
            return PendingRequest([pb.Request.FromString(bytes.fromhex(word)) for word in words])
        self._period += 1
        return _period_record(self._period, words, self._deployment.ids)


class _Process:
    """One opp_run with a stepper, which ends when this is closed or dropped."""

    def __init__(self, deployment: Deployment) -> None:
        stack = ExitStack()
        started = opp_run(deployment, defaults.TIMEOUT_S, {}, _SETTINGS, subprocess.PIPE)
        self.simulator = stack.enter_context(started)
        self.checksum = 0  # of all the steps that it has printed
        # This also runs if the caller drops the object, or exits, without closing it.
        self.close = weakref.finalize(self, _close, stack, os.getpid())

    def read_step(self) -> str | None:
        if line := self.simulator.next_line("step "):
            self.checksum = zlib.crc32(line.encode(), self.checksum)
        return line


def _close(stack: ExitStack, owner: int) -> None:
    if os.getpid() == owner:
        stack.close()
    else:
        _OF_PARENT.append(stack)  # freed in a forked child, it would stop the parent's opp_run


def _period_record(period: int, words: list[str], ids: tuple[str, ...]) -> PeriodRecord:
    signals: dict[str, list[float]] = defaultdict(list, leaderNode=[])
    for word in words:
        name, _, value = word.partition("=")
        signals[name].append(float(value))
    signals["activeRatio"] = [100.0 * len(signals["activeNode"]) / len(ids)]
    return period_record(period, signals, ids)
