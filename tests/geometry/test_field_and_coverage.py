import math

import numpy as np
import pytest

from peco_bridge.geometry.areas import cell_areas
from peco_bridge.geometry.bitsets import unpack
from peco_bridge.geometry.field import Partition, Rectangle
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.links import Links, reached_from
from support.problems import FIELD, random_problem


def test_a_border_belongs_to_the_later_cell_and_the_far_edge_to_the_last():
    points = np.array([(0, 0), (12.5, 0), (0, 6.25), (50, 25)])
    assert Partition(FIELD, 4, 4).cell_of(points).tolist() == [0, 1, 4, 15]


def test_gafs_cells_are_twelve_by_six():
    cells = Partition.with_side_at_most(FIELD, 10 / math.sqrt(5))
    assert (cells.columns, cells.rows) == (12, 6)


def test_the_grid_has_the_papers_points_and_discs_are_closed():
    grid = Ground(FIELD, 1)
    assert grid.count == 1326
    assert len(grid.points_within(20, 10, 5)) == 81
    assert len(grid.points_within(50, 25, 5)) == 26


def test_coverage_equals_a_count_over_all_points():
    problem = random_problem(1, 9, spread=3)
    discs = list(zip(problem.positions, problem.ranges_m, strict=True))
    points = [(x, y) for x in range(51) for y in range(26)]
    covered = sum(any(math.dist(p, centre) <= r for centre, r in discs) for p in points)
    found = Ground(FIELD, 1).coverage_pct(problem.positions, problem.ranges_m)
    assert found == 100 * covered / 1326


def test_links_count_and_join_only_present_nodes():
    line = np.array([(0, 0), (10, 0), (20, 0), (30.1, 0)])
    links = Links.within(line, 10)
    assert links.degrees(np.array([True] * 4)).tolist() == [1, 2, 1, 0]
    assert links.connected(np.array([True, True, True, False]))
    assert not links.connected(np.array([True, False, True, False]))
    assert reached_from(0, line, 10).tolist() == [True, True, True, False]


def test_two_discs_make_a_lens_of_the_known_area():
    sets, areas = cell_areas(np.array([(20.0, 10), (26, 10)]), np.array([5.0, 5]), FIELD)
    lens = 50 * math.acos(0.6) - 24
    moon = 25 * math.pi - lens
    assert sets.ravel().tolist() == [0, 1, 2, 3]
    assert areas == pytest.approx([1250 - 2 * moon - lens, moon, moon, lens])


@pytest.mark.parametrize("seed", range(6))
def test_cell_areas_agree_with_a_fine_grid(seed):
    problem = random_problem(seed, 7, spread=3)
    positions, ranges = problem.positions.copy(), problem.ranges_m.copy()
    positions[1], ranges[1] = positions[0], ranges[0]
    area = Rectangle(3, 1, 9, 5)  # most discs stick out, and some centres lie outside
    x, y = np.meshgrid(np.arange(3.005, 9, 0.01), np.arange(1.005, 5, 0.01))
    inside = (
        np.hypot(x.reshape(-1, 1) - positions[:, 0], y.reshape(-1, 1) - positions[:, 1]) <= ranges
    )
    sets, areas = cell_areas(positions, ranges, area)
    assert areas.sum() == pytest.approx(24)
    for members, exact in zip(unpack(sets, 7), areas, strict=True):
        assert (inside == members).all(axis=1).sum() * 1e-4 == pytest.approx(exact, abs=0.01)


def test_a_part_has_the_grids_own_points_and_loses_a_rim_only_inside_the_field():
    patch = Ground(FIELD, 2).part(Rectangle(0, 0, 30, 25), Rectangle(10, 10, 20, 20), 5)
    assert (sorted({*patch.xs}), list(patch.row_ys)) == ([*range(0, 25, 2)], [*range(0, 25, 2)])
    assert len(Ground(FIELD, 1e-3).part(FIELD, FIELD, 5).xs) < 300_000
