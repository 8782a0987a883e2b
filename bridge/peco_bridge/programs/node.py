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
    """The base class of a distributed protocol, in which each node decides for itself.

    Derive from it, and override `on_period`, `on_packet` and `on_timer`. Each node has one instance
    for the whole run. Its `__init__` takes no argument, and can already read the attributes below.

    In each period a node listens, and pays for that, until it calls `sense` or `sleep`. A node that
    has called neither by the scenario's deadline senses.

    A class attribute that is a number, a truth value or a text, and whose name is in lower case,
    is a parameter of the protocol. `--param name=value` sets it, and so does `params={...}`.

    Attributes:
        id: The node's place in the deployment, counted from 0.
        position: The node's x and y, in metres.
        range_m: The node's sensing range, in metres.
        energy_j: What is left in the node's battery, in joules.
        now_s: The time since the period began, in seconds.
        scenario: The run's parameters that the model has, such as `radio_range_m`, and also its
            `field`, `sink` and `ground`. Its `exchange_s` is the time, in seconds, in which every
            neighbour can get a packet through: 0 on the ideal channel, and 2 on a real one.

    Examples:
        Here even and odd nodes take turns.

        >>> import peco_bridge
        >>> class Turns(peco_bridge.NodeProgram):
        ...     def on_period(self, period):
        ...         if self.id % 2 == period % 2:
        ...             self.sense()
        ...         else:
        ...             self.sleep()
        >>> record = peco_bridge.run(protocol=Turns, peer="mock", nodes=6, field="8x6", periods=2)
        >>> [period.active for period in record.periods]
        [['1', '3', '5'], ['0', '2', '4']]
    """

    id: int
    position: tuple[float, float]
    range_m: float
    energy_j: float
    now_s: float
    scenario: Any
    _peco_actions: PendingActions  # under a name that no subclass is likely to take

    def on_period(self, period: int) -> None:
        """Override this to act as a period begins. It is called on every living node.

        The node's radio is on, and it has no timer set.

        Args:
            period: The period's number, counted from 1.
        """

    def on_packet(self, sender: int, data: bytes) -> None:
        """Override this to act on a packet. It is called for each one that reaches the node.

        Args:
            sender: The id of the node that sent the packet.
            data: The bytes that it sent.
        """

    def on_timer(self, name: Any) -> None:
        """Override this to act when a timer fires. The packets of the same instant come first.

        Args:
            name: The name that the timer was given in `set_timer`.
        """

    @cached_property
    def rng(self) -> np.random.Generator:
        """The node's own random generator. It follows from the seed and the id, so runs repeat."""
        return np.random.default_rng([self.scenario.seed, self.id])

    def broadcast(
        self,
        data: bytes,
        *,
        range_m: float | None = None,
        cells: tuple[int, int] | None = None,
        spread_s: float = 0.0,
    ) -> None:
        """Send a packet to all nodes in range. It is sent once, and is not acknowledged.

        The sender and each receiver pay for every byte.

        Args:
            data: At most 104 bytes. `Fields` packs numbers into few of them.
            range_m: How far the packet reaches, in metres. The default is the radio range, which is
                also the most. A bit costs the same at any range.
            cells: The columns and rows of a grid over the field. If it is given, only the nodes in
                the sender's cell get the packet, and others pay at most for its header.
            spread_s: On a real channel, the packet leaves at a random moment within so many
                seconds. Without that, neighbours that send at once collide.

        Raises:
            TypeError: If `data` is not bytes.
            ValueError: If the packet is too large, or another argument is out of its range.
        """
        if cells is not None:
            cells = operator.index(cells[0]), operator.index(cells[1])
            if not 1 <= min(cells) <= max(cells) <= _MOST_CELLS:
                raise ValueError(f"cells must be columns and rows from 1 to 30,000, not {cells}")
        self._send(data, None, range_m, cells, spread_s)

    def send(
        self, to: int, data: bytes, *, range_m: float | None = None, spread_s: float = 0.0
    ) -> None:
        """Send a packet to one node, over one hop. It is sent once, and is not acknowledged.

        The packet is lost if that node is out of range.

        Args:
            to: The id of the node that the packet is for.
            data: At most 104 bytes. `Fields` packs numbers into few of them.
            range_m: How far the packet reaches, in metres. The default is the radio range, which is
                also the most. A bit costs the same at any range.
            spread_s: On a real channel, the packet leaves at a random moment within so many
                seconds. Without that, neighbours that send at once collide.

        Raises:
            TypeError: If `data` is not bytes.
            ValueError: If `to` is not another node, the packet is too large, or another argument is
                out of its range.
        """
        if not 0 <= operator.index(to) < self.scenario.nodes or to == self.id:
            raise ValueError(f"{to} is not the id of another node")
        self._send(data, operator.index(to), range_m, None, spread_s)

    def set_timer(self, delay_s: float, name: Any = None) -> None:
        """Have `on_timer` called after a delay.

        A node's timers end when it calls `sense` or `sleep`, and at the deadline.

        Args:
            delay_s: The time from now, in seconds. It is rounded to nanoseconds.
            name: Any hashable value, which `on_timer` is given. The timer replaces one that has the
                same name.

        Raises:
            ValueError: If the delay is negative or not finite.
        """
        if not 0 <= delay_s < math.inf:
            raise ValueError(f"a timer's delay must be 0 or more seconds, not {delay_s}")
        self.cancel_timer(name)
        delay_ns = math.floor(min(delay_s, self.scenario.period_s) * 1e9 + 0.5)
        self._peco_actions.timers_ns[name] = self._peco_actions.now_ns + delay_ns

    def cancel_timer(self, name: Any = None) -> None:
        """Keep a timer from firing. Nothing happens if no such timer is set.

        Args:
            name: The name that the timer was given in `set_timer`.
        """
        self._peco_actions.timers_ns.pop(name, None)

    def sense(self) -> None:
        """Make the node active for the rest of the period, so that it covers its disc.

        It pays the active power. Its radio goes off once its packets have been sent, so it hears
        nothing more in this period.
        """
        self._peco_actions.senses = True

    def sleep(self) -> None:
        """Put the node to sleep for the rest of the period, so that it covers nothing.

        It pays the sleep power. Its radio goes off once its packets have been sent, so it hears
        nothing more in this period.
        """
        self._peco_actions.senses = False

    def log(self, text: object) -> None:
        """Write a line to OMNeT++'s log, or under the mock peer to Python's `logging`.

        Args:
            text: Anything that `str` can show. The logger's name is `peco_bridge.programs`.
        """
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
        if (size := len(data := bytes(data))) > MOST_BYTES:
            raise ValueError(f"a packet of {size} bytes is too large: {MOST_BYTES} fit a frame")
        most_m = self.scenario.radio_range_m
        if range_m is not None and not 0 < range_m <= most_m:
            raise ValueError(f"range_m must be above 0 and at most {most_m:g}, not {range_m}")
        if not 0 <= spread_s <= self.scenario.deadline_s:
            raise ValueError(f"spread_s must be from 0 to the deadline, not {spread_s}")
        sending = Sending(data, to, float(range_m or most_m), cells, spread_s)
        self._peco_actions.sendings.append(sending)
