"""OGDC (Zhang and Hou, 2005): from a volunteer outwards, the best placed node turns on next."""

import math

from peco_bridge.programs.discs import Crossings, Disc, DiscCode, Point
from peco_bridge.programs.node import NodeProgram

_DIRECTIONS = 255  # a volunteer's POWER-ON names one in its last byte, and any other this number
_VOLUNTEER_STEPS = 100  # volunteers start within so many steps, unless they have heard another
_NO_PLACE_STEPS = 3  # the wait of a node that is needed, but knows no open crossing
_JITTER_STEPS = 0.02
_STEP_EXCHANGES = 0.25  # on a real channel, so that waits differ by more than a frame's time


class Ogdc(NodeProgram):
    step_s = 0.01  # the wait of a node that stands a sensing range from the best place
    stretch = 1.0  # above 1, a node takes its neighbours' discs as wider, and leaves holes

    def __init__(self) -> None:
        self._code = DiscCode(self, self.stretch)
        self._step_s = self.step_s + _STEP_EXCHANGES * self.scenario.exchange_s

    def on_period(self, period: int) -> None:
        self._crossings = Crossings(self)
        self.set_timer(self.rng.uniform(0, _VOLUNTEER_STEPS * self._step_s), "volunteer")

    def on_packet(self, sender: int, data: bytes) -> None:
        x, y, radius = disc = self._code.read(data[:-1])
        if math.hypot(x, y) >= radius + self.range_m:
            return
        self._crossings.cover(disc)
        if self._crossings.is_covered:
            self.sleep()
            return
        angle, reach_m = math.tau * data[-1] / _DIRECTIONS, math.sqrt(3) * radius
        second = x + reach_m * math.cos(angle), y + reach_m * math.sin(angle)
        places = [_beyond(point, *pair) for point, pair in self._crossings.open if pair]
        if not places and data[-1] < _DIRECTIONS:
            places = [second]
        steps = min(((u**2 + v**2) / self.range_m**2 for u, v in places), default=_NO_PLACE_STEPS)
        self.cancel_timer("volunteer")
        self.set_timer((steps + _JITTER_STEPS * self.rng.random()) * self._step_s, "follow")

    def on_timer(self, name: str) -> None:
        direction = int(self.rng.integers(_DIRECTIONS)) if name == "volunteer" else _DIRECTIONS
        self.broadcast(self._code.own + bytes([direction]))
        self.sense()


def _beyond(crossing: Point, a: Disc, b: Disc) -> Point:
    """The best place to cover a crossing: a range beyond it, on the bisector of the two discs."""
    dx, dy = crossing[0] - (a[0] + b[0]) / 2, crossing[1] - (a[1] + b[1]) / 2
    scale = (a[2] + b[2]) / 2 / (math.hypot(dx, dy) or 1)
    return crossing[0] + scale * dx, crossing[1] + scale * dy
