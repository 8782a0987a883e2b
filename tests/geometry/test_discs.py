"""Every way to ask whether a point lies in a disc gives the same answer."""

import numpy as np
import pytest

from peco_bridge.geometry.discs import within
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.links import Links, reached_from, within_range_of
from peco_bridge.geometry.shaped import Targets


@pytest.mark.parametrize(("range_m", "is_in"), [(0.5, True), (0.5 - 1e-8, False)])
def test_the_rim_belongs_to_the_disc_despite_rounding(range_m, is_in):
    ground = Ground(Rectangle(0, 0, 1, 1), 0.1)
    corner_and_rim = ground.points[[0, 4 * 11 + 3]]
    dx, dy = corner_and_rim[1].tolist()
    assert dx * dx + dy * dy > 0.25  # 0.3 and 0.4, but for rounding
    answers = [
        within(dx, dy, range_m),
        within_range_of((0, 0), corner_and_rim, range_m)[1],
        reached_from(0, corner_and_rim, range_m)[1],
        Links.within(corner_and_rim, range_m).connected(np.ones(2, bool)),
        4 * 11 + 3 in ground.points_within(0, 0, range_m),
        1 in Targets(corner_and_rim).points_within(0, 0, range_m),
    ]
    assert answers == [is_in] * 6
