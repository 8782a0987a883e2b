"""Tian and Georganas (2002): a node sleeps if the sectors that neighbours sponsor fill its disc."""

import math

from peco_bridge.programs.discs import Disc
from peco_bridge.programs.withdrawing import Withdrawing


class Tian(Withdrawing):
    def is_redundant(self, discs: list[Disc]) -> bool:
        sectors = []
        for x, y, radius in discs:
            distance = math.hypot(x, y)
            if distance + self.range_m <= radius:
                return True
            if distance <= radius and self.range_m - radius < distance:
                # With equal ranges, the cosine is the paper's d / 2Rs.
                cosine = (distance**2 + self.range_m**2 - radius**2) / (2 * distance * self.range_m)
                half_angle = math.acos(max(-1, min(cosine, 1)))
                start = (math.atan2(y, x) - half_angle) % math.tau
                sectors += [(s, s + 2 * half_angle) for s in (start, start - math.tau)]
        filled = 0.0  # from east up to this angle
        for start, end in sorted(sectors):
            if start <= filled:
                filled = max(filled, end)
        return filled >= math.tau
