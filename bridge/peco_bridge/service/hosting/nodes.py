"""A run's programs: events in, actions out, and an end to whatever would never end."""

import contextlib
import inspect
import random
import traceback
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from peco_bridge.errors import InputError, PecoError
from peco_bridge.programs.node import NodeProgram, PendingActions
from peco_bridge.schedulers.own_parameters import checked_params
from peco_bridge.service import peco_pb2 as pb
from peco_bridge.service.hosting.setting import setting_of

# All-to-all flooding stays below these: packets and timers of one node at one instant, and in a
# period the calls of all nodes, and the round trips. Each is a base, and so many more for a node.
_AT_AN_INSTANT, _CALLS, _TRIPS = (1000, 2), (3_000_000, 2000), (20_000, 200)
WATCHDOG_S = 0.25  # how often a long call is looked at
_FRAMES_SHOWN = 6
# A traceback leaves out the frames of the host, and of the class that every program derives from.
_HOST_FILE = str(Path(__file__).with_name("host.py"))
_OUR_FILES = (__file__, _HOST_FILE, inspect.getfile(NodeProgram), contextlib.__file__)


class _EndlessError(BaseException):
    """It is no Exception, so that a program's own `except` does not catch it."""


class HostedNodes:
    def __init__(self, name: str, start: pb.ProgramStart) -> None:
        self._setting = setting = setting_of(start)
        self._name, self._limit_s = name, max(setting.solve_limit_s / 3, 1)
        self._period = self._now_ns = self._calls = self._trips = 0
        self._node, self._calls_seen, self._stuck_s = 0, 0, 0.0
        self._done_now: dict[int, int] = defaultdict(int)
        self._wakes_ns: list[int | None] = [None] * len(start.nodes)
        self._most_now, self._most_calls, self._most_trips = (
            base + more * len(start.nodes) for base, more in (_AT_AN_INSTANT, _CALLS, _TRIPS)
        )
        self._is_running = False
        self._programs: list[NodeProgram] = []

    def create(self, program: type[NodeProgram], start: pb.ProgramStart) -> None:
        setting = self._setting
        params = checked_params(program, setting.params or {}, self._name)
        random.seed(setting.seed)  # for a program that uses these in place of its own `rng`
        np.random.seed(setting.seed)
        self._programs = [object.__new__(program) for _ in start.nodes]
        with self._guarded():
            for k, (node, given) in enumerate(zip(self._programs, start.nodes, strict=True)):
                self._node = k
                node.id, node.position, node.range_m = self._node, (given.x, given.y), given.range
                node.energy_j, node.now_s, node.scenario = given.energy, 0.0, setting
                node._peco_actions = PendingActions()
                vars(node).update(params)
                self._calls += 1
                node.__init__()  # type: ignore[misc]

    def actions_for(self, events: pb.ProgramEvents) -> pb.ProgramActions:
        """Nodes know nothing of each other, so each takes all its events in one go."""
        self._keep_time(events)
        heard: dict[int, list[tuple[int, bytes]]] = defaultdict(list)
        for delivery in events.deliveries:
            packet = delivery.sender, delivery.data
            for node in delivery.receivers:
                heard[node].append(packet)
        nodes = sorted(zip(events.nodes, events.energies_nj, strict=False))
        if nodes and nodes[-1][0] >= len(self._programs):
            raise InputError(f"the run has no node {nodes[-1][0]}")
        reply = pb.ProgramActions()
        with self._guarded():
            for node, energy_nj in nodes:
                self._node, program = node, self._programs[node]
                program.energy_j, program.now_s = energy_nj / 1e9, self._now_ns / 1e9
                self._call(program, events.kind, heard[self._node])
                self._report(program._peco_actions, reply)
        return reply

    def _keep_time(self, events: pb.ProgramEvents) -> None:
        if events.period != self._period:
            self._calls = self._trips = 0
        if (events.period, events.now_ns) != (self._period, self._now_ns):
            self._done_now.clear()
        self._period, self._now_ns, self._trips = events.period, events.now_ns, self._trips + 1

    def _call(self, program: NodeProgram, kind: int, heard: list[tuple[int, bytes]]) -> None:
        if kind == pb.ProgramEvents.PERIOD:
            program._peco_actions, self._wakes_ns[self._node] = PendingActions(), None
            self._calls += 1
            program.on_period(self._period)
        actions = program._peco_actions
        actions.now_ns = self._now_ns
        for sender, data in heard:
            if actions.senses is None:
                self._calls += 1
                program.on_packet(sender, data)
        if kind == pb.ProgramEvents.TIMERS and actions.timers_ns:
            # One at a time, so that the packets of one timer come before the next.
            name = min(actions.timers_ns, key=actions.timers_ns.__getitem__)
            self._wakes_ns[self._node] = None
            if actions.timers_ns[name] <= self._now_ns:
                del actions.timers_ns[name]
                self._calls += 1
                self._done_now[self._node] += 1
                program.on_timer(name)

    def _report(self, actions: PendingActions, reply: pb.ProgramActions) -> None:
        self._done_now[self._node] += len(actions.sendings)
        if self._done_now[self._node] > self._most_now:
            what = f"over {self._most_now:,} packets and timers of this node at one instant"
            raise _EndlessError(f"an endless exchange: {what}")
        if self._calls > self._most_calls or self._trips > self._most_trips:
            what = f"{self._calls:,} events in {self._trips:,} rounds of one period"
            raise _EndlessError(f"an endless exchange: {what}")
        wake_ns = min(actions.timers_ns.values(), default=None)
        moved = wake_ns != self._wakes_ns[self._node]
        if not (moved or actions.sendings or actions.lines or actions.senses is not None):
            return
        action = reply.actions.add(node=self._node, lines=actions.lines, senses=actions.senses)
        self._wakes_ns[self._node] = wake_ns
        if wake_ns is not None:
            action.wake_ns = wake_ns
        for data, to, range_m, cells, spread_s in actions.sendings:
            columns, rows = cells or (1, 1)
            action.sendings.add(
                data=data, to=to, range=range_m, columns=columns, rows=rows, spread_s=spread_s
            )
        actions.sendings.clear()
        actions.lines.clear()

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        """Whatever a program raises ends the run, and so does a call that does not return."""
        self._is_running, self._stuck_s = True, 0.0
        try:
            yield
        except BaseException as error:
            self._is_running = False
            raise PecoError(self._describe(error)) from None
        self._is_running = False

    def check_progress(self) -> None:
        """For a timer to call every WATCHDOG_S, from within whatever is running."""
        self._stuck_s = self._stuck_s + WATCHDOG_S if self._calls_seen == self._calls else 0.0
        self._calls_seen = self._calls
        if self._is_running and self._stuck_s >= self._limit_s:
            raise _EndlessError(f"an endless loop: no return within {self._limit_s:g} s")

    def _describe(self, error: BaseException) -> str:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.filename not in _OUR_FILES]
        kind = "" if isinstance(error, _EndlessError) else f"{type(error).__name__}: "
        what = f"{kind}{error}"
        total_s = max(self._period - 1, 0) * self._setting.period_s + self._now_ns / 1e9
        when = f"{self._now_ns / 1e9:.9g} s into period {self._period} (t = {total_s:.10g} s)"
        text = f"on node {self._node}, {when if self._period else 'before period 1'}: {what[:500]}"
        if lines := traceback.format_list(own[-_FRAMES_SHOWN:]):
            text += "\nTraceback (most recent call last):\n" + "".join(lines)
        return text.rstrip()
