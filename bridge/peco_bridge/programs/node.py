"""The class that a distributed protocol derives from. docs/reference/programs.md has its use."""

import math
import operator
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

MOST_BYTES = 104  # an IEEE 802.15.4 payload of 118, less the room for our header
_MOST_CELLS = 30_000  # along a side, as in the model's core/Geometry.h


class Sending(NamedTuple):
    data: bytes
    to: int | None
    range_m: float
    cells: tuple[int, int] | None
    spread_s: float


@dataclass
class PendingActions:
    """What a program has asked for. Its host takes these after each event."""

    sendings: list[Sending] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    senses: bool | None = None
    timers_ns: dict[Hashable, int] = field(default_factory=dict)  # into the period, oldest first
    now_ns: int = 0


class NodeProgram:
    """One instance runs on each node, for the whole run.

    A class attribute that is a number, a truth value or a text, and whose name is in lower case,
    is a parameter that `--param` can set.
    """

    id: int  # its place in the deployment
    position: tuple[float, float]
    range_m: float
    energy_j: float
    now_s: float  # into the period
    scenario: Any  # the parameters, and `field`, `sink`, `ground` and `exchange_s`
    _peco_actions: PendingActions  # under a name that no subclass is likely to take

    def on_period(self, period: int) -> None:
        """A period begins, counted from 1. The radio is on, and no timer is set."""

    def on_packet(self, sender: int, data: bytes) -> None:
        """A packet has arrived."""

    def on_timer(self, name: Any) -> None:
        """A timer fires, after the packets of its instant."""

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng([self.scenario.seed, self.id])

    def broadcast(
        self,
        data: bytes,
        *,
        range_m: float | None = None,
        cells: tuple[int, int] | None = None,
        spread_s: float = 0.0,
    ) -> None:
        """Send over one hop.

        range_m: with less power, so that it reaches only so far.
        cells: only to the nodes of its own cell, in a field of so many columns and rows.
        spread_s: on a real channel it leaves at a random moment within this time.
        """
        if cells is not None:
            cells = operator.index(cells[0]), operator.index(cells[1])
            if not 1 <= min(cells) <= max(cells) <= _MOST_CELLS:
                raise ValueError(f"cells must be columns and rows from 1 to 30,000, not {cells}")
        self._send(data, None, range_m, cells, spread_s)

    def send(
        self, to: int, data: bytes, *, range_m: float | None = None, spread_s: float = 0.0
    ) -> None:
        """The same for one node. It is not acknowledged, and is lost if that is out of range."""
        if not 0 <= operator.index(to) < self.scenario.nodes or to == self.id:
            raise ValueError(f"{to} is not the id of another node")
        self._send(data, operator.index(to), range_m, None, spread_s)

    def set_timer(self, delay_s: float, name: Any = None) -> None:
        """It replaces a timer of the same name."""
        if not 0 <= delay_s < math.inf:
            raise ValueError(f"a timer's delay must be 0 or more seconds, not {delay_s}")
        self.cancel_timer(name)
        delay_ns = math.floor(min(delay_s, self.scenario.period_s) * 1e9 + 0.5)
        self._peco_actions.timers_ns[name] = self._peco_actions.now_ns + delay_ns

    def cancel_timer(self, name: Any = None) -> None:
        self._peco_actions.timers_ns.pop(name, None)

    def sense(self) -> None:
        """Be active for the rest of the period. The radio goes off once all has been sent."""
        self._peco_actions.senses = True

    def sleep(self) -> None:
        """The same, asleep."""
        self._peco_actions.senses = False

    def log(self, text: object) -> None:
        """A line for OMNeT++'s log, or under the mock peer for Python's `logging`."""
        self._peco_actions.lines.append(str(text))

    def _send(
        self,
        data: bytes,
        to: int | None,
        range_m: float | None,
        cells: tuple[int, int] | None,
        spread_s: float,
    ) -> None:
        if not isinstance(data, bytes | bytearray | memoryview):
            raise TypeError(f"a packet must be bytes, not {type(data).__name__}")
        if len(data := bytes(data)) > MOST_BYTES:
            raise ValueError(
                f"a packet of {len(data)} bytes is too large: {MOST_BYTES} fit a frame"
            )
        most_m = self.scenario.radio_range_m
        if range_m is not None and not 0 < range_m <= most_m:
            raise ValueError(f"range_m must be above 0 and at most {most_m:g}, not {range_m}")
        if not 0 <= spread_s <= self.scenario.deadline_s:
            raise ValueError(f"spread_s must be from 0 to the deadline, not {spread_s}")
        self._peco_actions.sendings.append(
            Sending(data, to, float(range_m or most_m), cells, spread_s)
        )
