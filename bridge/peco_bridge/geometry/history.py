"""How well each point of the ground is watched over a row of periods."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry.ground import Ground

_POINTS_KEPT = 30_000_000  # over all discs. The points of further ones are found again each time


class Discs:
    """The sensing discs of a network, on its ground."""

    def __init__(self, ground: Ground, positions: Floats, ranges_m: Floats) -> None:
        self.ground = ground
        self._discs = np.column_stack([positions, ranges_m]).tolist()
        self._kept: dict[int, Ints] = {}
        self._room = _POINTS_KEPT

    def depth(self, sensors: Iterable[int]) -> Ints:
        """For each point, how many of some sensors cover it."""
        depth = np.zeros(self.ground.count, np.int32)
        for sensor in sensors:
            if (points := self._kept.get(sensor)) is None:
                points = self.ground.points_within(*self._discs[sensor])
                if len(points) <= self._room:
                    self._kept[sensor], self._room = points, self._room - len(points)
            depth[points] += 1
        return depth  # type: ignore[return-value]

    def coverage_pct(self, sensors: Iterable[int], level: int) -> float:
        return 100.0 * int(np.count_nonzero(self.depth(sensors) >= level)) / self.ground.count

    def watch(self, periods: Sequence[Iterable[int]]) -> "CoverageHistory":
        """`periods` lists the sensors of each."""
        in_reach = self.depth(range(len(self._discs))) > 0
        covered, spell, longest = np.zeros((3, len(in_reach)), np.int64)
        for sensors in periods:
            is_blind = self.depth(sensors) == 0
            covered += ~is_blind
            spell += 1
            spell *= is_blind
            np.maximum(longest, spell, out=longest)
        return CoverageHistory(self.ground, len(periods), in_reach, covered, longest * in_reach)


@dataclass(frozen=True)
class CoverageHistory:
    """The arrays have a value for each point of the ground."""

    ground: Ground
    periods: int
    in_reach: Flags  # of some node
    covered_periods: Ints
    longest_blind: Ints  # uncovered periods in a row; 0 for a point that is out of reach

    @property
    def reachable_pct(self) -> float:
        return 100.0 * int(np.count_nonzero(self.in_reach)) / len(self.in_reach)

    @property
    def longest_blind_periods(self) -> int:
        return int(self.longest_blind.max())

    @property
    def blindest_point(self) -> int | None:
        """A point that has the longest blind spell, or None if none is ever blind."""
        return int(self.longest_blind.argmax()) if self.longest_blind_periods else None
