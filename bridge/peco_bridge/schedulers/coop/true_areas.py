"""The ground of a leader that is told neither a grid nor a slot, as by a model of release 0.1.

It plans on true areas. Holes gather at the border, which a grid with its edges included counts more
heavily than area does, so a strip beyond the field counts too. Both constants suit the 1 m grid.
"""

import math
from typing import NamedTuple

from peco_bridge.arrays import Floats, Words
from peco_bridge.geometry.areas import cell_areas
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.ground import without_rim
from peco_bridge.schedulers.coop.holes import looseness_of
from peco_bridge.schedulers.problem import Problem

_STRIP = 0.1  # of the sensing range
_MARGIN = 0.007  # of the area: kept covered beyond a target of 95 %


class Areas(NamedTuple):
    rectangle: Rectangle

    def cell_areas(self, positions: Floats, ranges_m: Floats) -> tuple[Words, Floats]:
        return cell_areas(positions, ranges_m, self.rectangle)


def areas_and_allowance(problem: Problem, window: Rectangle, range_m: float) -> tuple[Areas, float]:
    """The allowance is in discs."""
    area = without_rim(window, problem.subregion, range_m, problem.field, _STRIP * range_m)
    target_pct = problem.settings.target_coverage_pct
    hole_share = 1 - target_pct / 100 - _MARGIN * math.sqrt(looseness_of(target_pct))
    return Areas(area), max(hole_share, 0) * area.area / (math.pi * range_m**2)
