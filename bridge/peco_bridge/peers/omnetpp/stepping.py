"""opp_run as a `SteppedRun`. omnetpp_model/src/world/Stepper.ned describes the lines exchanged."""

import os
import selectors
import subprocess
import weakref
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack

from peco_bridge import defaults
from peco_bridge.errors import PecoError
from peco_bridge.peers.omnetpp.simulation import opp_run
from peco_bridge.peers.stepping import Asking, Pause
from peco_bridge.records.run import ACCOUNTS, PeriodRecord, RunRecord
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.service import peco_pb2 as pb

_SETTINGS = "network = peco.world.SteppedNetwork\n"
_OF_PARENT: list[ExitStack] = []


class SteppedOmnetpp:
    def __init__(self, deployment: Deployment) -> None:
        self._ids = deployment.ids
        self._period = 0
        stack = ExitStack()
        started = opp_run(deployment, defaults.TIMEOUT_S, {}, _SETTINGS, subprocess.PIPE)
        self._run = stack.enter_context(started)
        # This also runs if the caller drops the object, or exits, without closing it.
        self._finalizer = weakref.finalize(self, _close, stack, os.getpid())

    def go_on(self) -> Pause:
        if self._period > 0:
            self._say("go")
        return self._next_pause()

    def answer(self, replies: Sequence[pb.Reply]) -> PeriodRecord:
        self._say(" ".join(reply.SerializeToString().hex() for reply in replies))
        pause = self._next_pause()
        if not isinstance(pause, PeriodRecord):
            raise self._out_of_step(pause)
        return pause

    def stop(self) -> RunRecord:
        self._say("stop")
        pause = self._next_pause()
        if not isinstance(pause, RunRecord):
            raise self._out_of_step(pause)
        return pause

    def close(self) -> None:
        self._finalizer()

    def _out_of_step(self, pause: Pause) -> PecoError:
        # Nodes' clocks are synchronised, so on every channel all elections end at one instant.
        what = "more requests" if isinstance(pause, Asking) else "the end of its run or period"
        return PecoError(f"opp_run came to {what} out of turn, after period {self._period}")

    def _say(self, line: str) -> None:
        assert self._run.process.stdin is not None
        pipe = self._run.process.stdin.fileno()
        os.set_blocking(pipe, False)
        rest = line.encode() + b"\n"
        with selectors.DefaultSelector() as selector:
            selector.register(pipe, selectors.EVENT_WRITE)
            while rest:
                if not selector.select(self._run.silence_s):
                    raise self._run.silent()
                try:
                    rest = rest[os.write(pipe, rest) :]
                except BrokenPipeError:
                    return  # opp_run has died, and reading its output will say how

    def _next_pause(self) -> Pause:
        line = self._run.next_line("step ")
        if line is None:
            return self._run.record()
        _, kind, *words = line.split()
        if kind == "ask":
            return Asking([pb.Request.FromString(bytes.fromhex(word)) for word in words])
        self._period += 1
        return _period_record(self._period, words, self._ids)


def _close(stack: ExitStack, owner: int) -> None:
    if os.getpid() == owner:
        stack.close()
    else:
        _OF_PARENT.append(stack)  # freed in a forked child, it would stop the parent's opp_run


def _period_record(period: int, words: list[str], ids: tuple[str, ...]) -> PeriodRecord:
    values: dict[str, list[float]] = defaultdict(list)
    for word in words:
        name, _, value = word.partition("=")
        values[name].append(float(value))
    active = [ids[int(k)] for k in values["activeNode"]]
    record = PeriodRecord(
        period=period,
        coverage_pct=values["coverage"][0],
        active_pct=100.0 * len(active) / len(ids),
        alive=int(values["aliveNodes"][0]),
        active=active,
        energy_j={account: values[f"{account}Energy"][0] for account in ACCOUNTS},
        living_connected=bool(values["livingConnected"][0]),
        active_connected=bool(values["activeConnected"][0]),
    )
    if not values["deliveredCoverage"]:
        return record
    relays = (*ids, None)  # the sink comes after the nodes
    return record.with_deliveries(
        [ids[int(k)] for k in values["deliveredNode"]],
        [relays[int(k)] for k in values["firstHop"]],
        values["deliveredCoverage"][0],
        values["readingHops"],
        values["readingDelay"],
    )
