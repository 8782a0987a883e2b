"""What CCP and Tian's protocol share: all start active, and one after another may withdraw."""

from peco_bridge.programs.discs import Disc, DiscCode
from peco_bridge.programs.node import NodeProgram

_WITHDRAW = b"w"  # a HELLO is longer
_WINDOW_EXCHANGES = 5  # on a real channel, so that two neighbours seldom decide within a frame


class Withdrawing(NodeProgram):
    window_s = 1.0  # the random waits lie within this time
    stretch = 1.0  # above 1, a node takes its neighbours' discs as wider, and leaves holes

    def __init__(self) -> None:
        self._code = DiscCode(self, self.stretch)
        self._active: dict[int, Disc] = {}

    def is_redundant(self, discs: list[Disc]) -> bool:
        """Whether the active neighbours' discs do this node's work."""
        raise NotImplementedError

    def on_period(self, period: int) -> None:
        exchange_s, nodes = self.scenario.exchange_s, self.scenario.nodes
        self._active = {}
        self.broadcast(self._code.own, spread_s=0.9 * exchange_s)
        # The last nanoseconds are its id, so that no two nodes decide at one instant.
        wait_ns = int(1e9 * self.rng.uniform(0, self.window_s + _WINDOW_EXCHANGES * exchange_s))
        self.set_timer(exchange_s + (wait_ns // nodes * nodes + self.id) / 1e9)

    def on_packet(self, sender: int, data: bytes) -> None:
        if data == _WITHDRAW:
            self._active.pop(sender, None)
        else:
            self._active[sender] = self._code.read(data)

    def on_timer(self, name: None) -> None:
        """Neighbours only ever withdraw, so a node that is needed now stays needed."""
        if self.is_redundant(list(self._active.values())):
            self.broadcast(_WITHDRAW)
            self.sleep()
        else:
            self.sense()
