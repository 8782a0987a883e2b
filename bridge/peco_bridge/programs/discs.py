"""Sensing discs, for programs that decide by geometry: in a packet, and as they cover another."""

import math
from typing import Any

from peco_bridge.programs.fields import Fields

Disc = tuple[float, float, float]  # x, y and radius, from the position of the node that holds it
Point = tuple[float, float]

_STEPS_A_RANGE = 500  # of a place in a packet
_CLOSE_M = 1e-9


class DiscCode:
    """One node's way to tell its disc, and to read those of others."""

    def __init__(self, node: Any, stretch: float = 1.0) -> None:
        """`stretch` takes the others' discs as so many times wider than they are."""
        field, radio_m = node.scenario.field, node.scenario.radio_range_m
        longest_m = max(field.width, field.height, radio_m)
        bits = min(math.ceil(math.log2(longest_m / radio_m * 2 * _STEPS_A_RANGE)), 48)
        self._fields = Fields(
            x=(field.x_min - 1e-6, field.x_max + 1e-6, bits),
            y=(field.y_min - 1e-6, field.y_max + 1e-6, bits),
            range_m=(0, longest_m, bits),
        )
        self._here, self._stretch = node.position, stretch
        self._rounding_m = 1.25 * (longest_m + 2e-6) / (2**bits - 1)  # half a step in each of three
        self._known: dict[bytes, Disc] = {}
        x, y = node.position
        self.own = self._fields.pack(x=x, y=y, range_m=min(node.range_m, longest_m))

    def read(self, data: bytes) -> Disc:
        """A disc that lies within the sender's, despite the rounding."""
        if data not in self._known:
            x, y, range_m = self._fields.unpack(data)
            radius_m = max(range_m - self._rounding_m, 0) * self._stretch
            self._known[data] = x - self._here[0], y - self._here[1], radius_m
        return self._known[data]


class Crossings:
    """Whether other discs cover the part of a node's own that lies in the field.

    A patch that they leave has a corner where two rims cross, or a rim and a side of the field. So
    all is covered once each such crossing lies strictly within another disc.
    """

    def __init__(self, node: Any) -> None:
        field, (x, y) = node.scenario.field, node.position
        self._xs, self._ys = (field.x_min - x, field.x_max - x), (field.y_min - y, field.y_max - y)
        self._own = (0.0, 0.0, node.range_m)
        self._discs: list[Disc] = []
        corners = [(x, y) for x in self._xs for y in self._ys]
        # Each open crossing, with the two other discs that make it, if two do.
        self.open: list[tuple[Point, tuple[Disc, Disc] | None]] = []
        self._keep([*corners, *self._on_sides(self._own)], None)

    @property
    def is_covered(self) -> bool:
        return not self.open

    def cover(self, disc: Disc) -> None:
        x, y, radius = disc
        if not self.open or math.hypot(x, y) >= radius + self._own[2]:
            return
        inner = radius - _CLOSE_M
        self.open = [c for c in self.open if math.hypot(c[0][0] - x, c[0][1] - y) >= inner]
        self._keep([*self._on_sides(disc), *crossings_of(disc, self._own)], None)
        for other in self._discs:
            self._keep(crossings_of(disc, other), (disc, other))
        self._discs.append(disc)

    def _on_sides(self, disc: Disc) -> list[Point]:
        """With one more point of the rim, which stands for a rim that crosses nothing."""
        x, y, radius = disc
        points = [(x + radius, y)]
        for side in self._xs:
            if (square := radius**2 - (side - x) ** 2) >= 0:
                points += [(side, y - math.sqrt(square)), (side, y + math.sqrt(square))]
        for side in self._ys:
            if (square := radius**2 - (side - y) ** 2) >= 0:
                points += [(x - math.sqrt(square), side), (x + math.sqrt(square), side)]
        return points

    def _keep(self, points: list[Point], makers: tuple[Disc, Disc] | None) -> None:
        (west, east), (south, north) = self._xs, self._ys
        for x, y in points:
            if (
                math.hypot(x, y) <= self._own[2] + _CLOSE_M
                and west - _CLOSE_M <= x <= east + _CLOSE_M
                and south - _CLOSE_M <= y <= north + _CLOSE_M
                and all(math.hypot(x - u, y - v) >= r - _CLOSE_M for u, v, r in self._discs)
            ):
                self.open.append(((x, y), makers))


def crossings_of(a: Disc, b: Disc) -> list[Point]:
    dx, dy = b[0] - a[0], b[1] - a[1]
    distance = math.hypot(dx, dy)
    if not abs(a[2] - b[2]) < distance < a[2] + b[2]:
        return []
    along = (distance**2 + a[2] ** 2 - b[2] ** 2) / (2 * distance**2)
    across = math.sqrt(max((a[2] / distance) ** 2 - along**2, 0))
    x, y = a[0] + along * dx, a[1] + along * dy
    return [(x - across * dy, y + across * dx), (x + across * dy, y - across * dx)]
