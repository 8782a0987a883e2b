import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peco_bridge.geometry.bitsets import unpack
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.perimeter import coverage_intervals
from support import reference
from support.problems import FIELD, random_problem


def intervals(positions, ranges=5.0, border=FIELD, owner=0):
    positions = np.array(positions, float)
    found = coverage_intervals(positions, np.full(len(positions), ranges, float), border)
    sensors = [np.flatnonzero(row).tolist() for row in unpack(found.sensors, len(positions))]
    rows = zip(found.owner, found.start_rad, found.end_rad, sensors, strict=True)
    return [(start, end, members) for k, start, end, members in rows if k == owner]


def as_set(rows):
    """Where east itself is a cut, rounding decides whether it is 0 or 2π."""
    return sorted((round(a, 6) % round(math.tau, 6), round(b - a, 5), s) for a, b, s in rows)


def test_a_lone_sensor_has_one_interval():
    assert intervals([(20, 10)]) == [(0, math.tau, [0])]


def test_an_arc_across_east_is_one_interval():
    half = math.acos(6 / 10)
    assert intervals([(20, 10), (26, 10)]) == [
        (pytest.approx(half), pytest.approx(math.tau - half), [0]),
        (pytest.approx(math.tau - half), pytest.approx(math.tau + half), [0, 1]),
    ]


def test_a_twin_covers_the_whole_perimeter_and_a_tangent_disc_nothing():
    assert intervals([(20, 10), (20, 10), (26, 18)]) == [(0, math.tau, [0, 1])]


@pytest.mark.parametrize("x", [21, 23])
def test_a_nested_disc_is_covered_and_covers_nothing(x):
    nested = {"positions": [(20, 10), (x, 10)], "ranges": [5, 2]}
    assert intervals(**nested) == [(0, math.tau, [0])]
    assert intervals(**nested, owner=1) == [(0, math.tau, [0, 1])]


def test_arcs_are_cut_at_the_border():
    assert intervals([(0, 0)]) == [(pytest.approx(0), pytest.approx(math.pi / 2), [0])]
    assert intervals([(5, 5)]) == [(0, math.tau, [0])]
    assert intervals([(1, 1)], border=Rectangle(0, 0, 2, 2)) == []


@pytest.mark.parametrize("count", [2, 9, 59, 61, 64, 70, 130])
def test_random_sensors_agree_with_the_plain_method(count):
    problem = random_problem(count, count, spread=2.5)
    positions, ranges = problem.positions.tolist(), problem.ranges_m.tolist()
    for owner in (0, count - 1):
        expected = reference.intervals(positions, ranges, FIELD.corners, owner)
        assert as_set(intervals(positions, ranges, owner=owner)) == as_set(expected)


@given(st.lists(st.tuples(*[st.integers(0, 12)] * 2, st.integers(2, 5)), min_size=1, max_size=7))
def test_whole_numbers_with_their_twins_and_tangents_agree_with_the_plain_method(discs):
    positions, ranges = [disc[:2] for disc in discs], [disc[2] for disc in discs]
    expected = reference.intervals(positions, ranges, FIELD.corners, 0)
    assert as_set(intervals(positions, ranges)) == as_set(expected)
