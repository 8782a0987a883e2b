"""PEAS (Ye and others, 2003): a node probes, and works unless a working node nearby replies."""

from peco_bridge.programs.node import NodeProgram

_PROBE, _REPLY = b"p", b"r"
_WINDOW_EXCHANGES = 10  # on a real channel, so that neighbours seldom probe together
_REPLY_EXCHANGES = 0.025
_MEAN_WAIT = 0.5  # of the window


class Peas(NodeProgram):
    probing_range = 0.8  # Rp, in sensing ranges
    window_s = 1.0  # every node probes within this time

    def on_period(self, period: int) -> None:
        self._state = "waiting"
        self._reach_m = min(self.probing_range * self.range_m, self.scenario.radio_range_m)
        self._reply_s = _REPLY_EXCHANGES * self.scenario.exchange_s
        window_s = self.window_s + _WINDOW_EXCHANGES * self.scenario.exchange_s
        self.set_timer(self.rng.exponential(_MEAN_WAIT * window_s) % window_s, "probe")
        self.set_timer(window_s + 3 * self._reply_s, "end")

    def on_timer(self, name: str) -> None:
        if name == "probe":
            self._state = "probing"
            self.broadcast(_PROBE, range_m=self._reach_m)
            self.set_timer(2 * self._reply_s, "no reply")
        elif name == "no reply":
            self._state = "working"  # it listens on, for the probes to come
        else:
            self.sense()

    def on_packet(self, sender: int, data: bytes) -> None:
        if data == _PROBE and self._state == "working":
            self.send(sender, _REPLY, range_m=self._reach_m, spread_s=self._reply_s)
        elif data == _REPLY and self._state == "probing":
            self.sleep()
