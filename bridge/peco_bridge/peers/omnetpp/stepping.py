"""opp_run as a `SteppedRun`. omnetpp_model/src/world/Stepper.ned describes the lines exchanged."""

import os
import selectors
import subprocess
import sys
import weakref
import zlib
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from peco_bridge import defaults
from peco_bridge.errors import PecoError
from peco_bridge.peers.omnetpp.observer import period_record
from peco_bridge.peers.omnetpp.simulation import opp_run
from peco_bridge.peers.stepping import Pause, PendingRequest
from peco_bridge.records.run import PeriodRecord, RunRecord
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.timeouts import becomes_ready

_SETTINGS = "network = peco.world.SteppedNetwork\n"
_OF_PARENT: list[ExitStack] = []


class SteppedOmnetpp:
    """A process cannot be copied, but a run repeats. So a copy keeps all that was said to opp_run.

    When the copy is first used, it starts an opp_run of its own and says the same again.
    """

    def __init__(self, deployment: Deployment) -> None:
        self._deployment = deployment
        self._period = 0
        self._said: list[str] = []
        self._checksum = 0  # of all that was heard from it
        self._process: _Process | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_process": None, "_said": list(self._said)}

    def go_on(self) -> Pause:
        return self._pause_after("go") if self._period > 0 else self._next_pause()

    def answer(self, replies: Sequence[pb.Reply]) -> PeriodRecord:
        pause = self._pause_after(" ".join(reply.SerializeToString().hex() for reply in replies))
        if not isinstance(pause, PeriodRecord):
            raise self._out_of_step(pause)
        return pause

    def stop(self) -> RunRecord:
        pause = self._pause_after("stop")
        if not isinstance(pause, RunRecord):
            raise self._out_of_step(pause)
        return pause

    def look_ahead(self) -> Sequence[pb.Request]:
        """opp_run writes its results only as it ends, so this takes a second, longer run."""
        self.close()
        scenario = replace(self._deployment.scenario, periods=0)
        self._deployment = replace(self._deployment, scenario=scenario)
        pause = self._pause_after(self._said.pop())
        return pause.requests if isinstance(pause, PendingRequest) else []

    def close(self) -> None:
        if self._process:
            self._process.close()
        self._process = None

    def _out_of_step(self, pause: Pause) -> PecoError:
        # Nodes' clocks are synchronised, so on every channel all elections end at one instant.
        what = (
            "more requests" if isinstance(pause, PendingRequest) else "the end of its run or period"
        )
        return PecoError(f"opp_run came to {what} out of turn, after period {self._period}")

    def _pause_after(self, line: str) -> Pause:
        (self._process or self._catch_up()).say(line)
        self._said.append(line)
        return self._next_pause()

    def _catch_up(self) -> "_Process":
        process = self._process = _Process(self._deployment)
        process.hear()
        for line in self._said:
            process.say(line)
            process.hear()
        if process.checksum != self._checksum:
            raise PecoError("opp_run did not repeat the episode so far; has the model changed?")
        return process

    def _next_pause(self) -> Pause:
        process = self._process = self._process or _Process(self._deployment)
        line = process.hear()
        if line is None:
            return process.run.record()
        self._checksum = process.checksum
        _, kind, *words = line.split()
        if kind == "ask":
            return PendingRequest([pb.Request.FromString(bytes.fromhex(word)) for word in words])
        self._period += 1
        return _period_record(self._period, words, self._deployment.ids)


class _Process:
    """One opp_run, and the lines to and from its stepper."""

    def __init__(self, deployment: Deployment) -> None:
        stack = ExitStack()
        started = opp_run(deployment, defaults.TIMEOUT_S, {}, _SETTINGS, subprocess.PIPE)
        self.run = stack.enter_context(started)
        self.checksum = 0  # of all that was heard
        # This also runs if the caller drops the object, or exits, without closing it.
        self.close = weakref.finalize(self, _close, stack, os.getpid())

    def hear(self) -> str | None:
        if line := self.run.next_line("step "):
            self.checksum = zlib.crc32(line.encode(), self.checksum)
        return line

    def say(self, line: str) -> None:
        assert self.run.process.stdin is not None
        pipe = self.run.process.stdin.fileno()
        if sys.platform != "win32":  # for mypy: no OMNeT++ is ever found there
            os.set_blocking(pipe, False)
        rest = line.encode() + b"\n"
        with selectors.DefaultSelector() as selector:
            selector.register(pipe, selectors.EVENT_WRITE)
            while rest:
                if not becomes_ready(selector, self.run.silence_s):
                    raise self.run.silent()
                try:
                    rest = rest[os.write(pipe, rest) :]
                except BrokenPipeError:
                    return  # opp_run has died, and reading its output will say how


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
