"""Checks plans, and finds the longest by brute force. It imports nothing from the package."""

import functools
import itertools
import math
from fractions import Fraction

import numpy as np

CLOSED_M = 1e-9


def holds(covers, active, pct, level=1):
    """`covers` is targets × sensors."""
    covered = int((covers[:, sorted(active)].sum(axis=1) >= level).sum())
    return Fraction(100 * covered, len(covers)) >= Fraction(str(pct))


def check_matrix_plan(covers, shifts, periods, pct=100, level=1):
    served = np.zeros(covers.shape[1], int)
    for number, active in enumerate(periods, 1):
        assert len(set(active)) == len(active), f"period {number} names a sensor twice"
        assert holds(covers, active, pct, level), f"period {number} covers too little"
        served[active] += 1
    assert (served <= shifts).all(), "a sensor serves more than its shifts"


def grid(field, step_m):
    """`field` is x_min, y_min, x_max, y_max."""
    xs, ys = (np.arange(field[i], field[i + 2] + 1e-7, step_m) for i in (0, 1))
    return np.array(list(itertools.product(xs, ys)))


def within(points, centres, ranges_m):
    """Points × centres."""
    points = np.asarray(points, float)
    ranges_m = np.broadcast_to(ranges_m, len(centres))
    columns = [
        np.hypot(points[:, 0] - x, points[:, 1] - y) <= range_m + CLOSED_M
        for (x, y), range_m in zip(centres, ranges_m, strict=True)
    ]
    return np.array(columns).T


def joined(positions, active, sink, radio_range_m):
    """Those of the active sensors that hops over active sensors join to the sink."""
    found, frontier = set(), [sink]
    while frontier:
        here = frontier.pop()
        for sensor in set(active) - found:
            if math.dist(here, positions[sensor]) <= radio_range_m + CLOSED_M:
                found.add(sensor)
                frontier.append(positions[sensor])
    return found


def unpacked(document):
    """Positions, ranges and periods by index, from the JSON of `plan`."""
    nodes = document["nodes"]
    index = {node["id"]: k for k, node in enumerate(nodes)}
    periods = [[index[name] for name in active] for active in document["periods"]]
    return [(n["x"], n["y"]) for n in nodes], [n["range_m"] for n in nodes], periods


def check_plan(document, points):
    """Coverage, links and batteries, period by period, in the JSON of `plan`."""
    s, (positions, ranges_m, periods) = document["scenario"], unpacked(document)
    assert 0 < document["lifetime"] == len(periods) <= document["bound"]
    assert (document["status"] == "optimal") == (document["lifetime"] == document["bound"])
    covers = within(points, positions, ranges_m)
    check_matrix_plan(covers, len(periods), periods, s["target_coverage_pct"], s["level"])
    energy_j = np.array([node["initial_energy_j"] for node in document["nodes"]])
    for number, active in enumerate(periods, 1):
        if document["sink"]:
            reached = joined(positions, active, document["sink"], s["radio_range_m"])
            assert reached == set(active), f"period {number} is not joined to the sink"
        assert (energy_j[active] >= s["threshold_j"] - 1e-6).all(), f"period {number}: threshold"
        power_mw = np.full(len(energy_j), s["sleep_mw"])
        power_mw[active] = s["active_mw"]
        energy_j = energy_j - power_mw * s["period_s"] / 1000
        assert (energy_j[active] >= -1e-6).all(), f"period {number} empties a battery"


def miss_rate(document, points, failure, trials, seed=0):
    """The share of periods under the target when active nodes fail at random."""
    s, (positions, ranges_m, periods) = document["scenario"], unpacked(document)
    covers, rng, misses = within(points, positions, ranges_m), np.random.default_rng(seed), 0

    @functools.cache
    def is_miss(left):
        if document["sink"]:
            left = joined(positions, left, document["sink"], s["radio_range_m"])
        return not holds(covers, left, s["target_coverage_pct"], s["level"])

    for active in map(np.array, periods):
        for survives in rng.random((trials, len(active))) >= failure:
            misses += is_miss(tuple(active[survives].tolist()))
    return misses / trials / len(periods)


def brute_force(shifts, is_allowed):
    """The longest life, over every way to spend the shifts on the minimal allowed sets."""
    minimal = []
    for size in range(1, len(shifts) + 1):
        for chosen in map(set, itertools.combinations(range(len(shifts)), size)):
            if not any(smaller <= chosen for smaller in minimal) and is_allowed(chosen):
                minimal.append(chosen)

    @functools.cache
    def longest(left):
        lives = (
            1 + longest(tuple(n - (k in chosen) for k, n in enumerate(left)))
            for chosen in minimal
            if all(left[k] for k in chosen)
        )
        return max(lives, default=0)

    return longest(tuple(map(int, shifts)))


def inside(points, rings):
    """By counting the edges that a ray to the east crosses. A point on an edge is inside."""
    x, y = np.asarray(points, float).T
    crossings, on_edge = np.zeros(len(x), int), np.zeros(len(x), bool)
    for (ax, ay), (bx, by) in (edge for ring in rings for edge in itertools.pairwise(ring)):
        if ay != by:
            crossings += ((ay > y) != (by > y)) & (x < ax + (y - ay) * (bx - ax) / (by - ay))
        along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / (
            math.dist((ax, ay), (bx, by)) ** 2 or 1
        )
        along = along.clip(0, 1)
        on_edge |= np.hypot(ax + along * (bx - ax) - x, ay + along * (by - ay) - y) < 1e-7
    return on_edge | (crossings % 2 == 1)


def ground_of(document):
    """The points to cover, for the JSON of a run or a plan."""
    site = document["site"]
    if site["targets"]:
        return np.array([place for _, *place in site["targets"]])
    points = grid(document["field_bounds_m"], document["scenario"]["grid_step_m"])
    if site["is_reach"]:
        nodes = document["nodes"]
        places, ranges_m = [(n["x"], n["y"]) for n in nodes], [n["range_m"] for n in nodes]
        return points[within(points, places, ranges_m).any(axis=1)]
    rings = [ring for polygon in site["outline"] or [] for ring in polygon]
    return points[inside(points, rings)] if rings else points


def blind_spells(covers, periods):
    """The longest spell of any target in reach, and the least that their counts would allow."""
    covers = covers[covers.any(axis=1)]
    covered = np.array([covers[:, active].any(axis=1) for active in periods]).T
    longest = max(np.diff(np.flatnonzero([True, *row, True])).max() - 1 for row in covered)
    counts = covered.sum(axis=1)
    return int(longest), int(np.ceil((len(periods) - counts) / (counts + 1)).max())


def checked_spells(document):
    """Check a plan on its own ground, and give its `blind_spells`."""
    points, (positions, ranges_m, periods) = ground_of(document), unpacked(document)
    check_plan(document, points)
    longest, least = blind_spells(within(points, positions, ranges_m), periods)
    assert document["longest_blind_periods"] == longest
    return longest, least
