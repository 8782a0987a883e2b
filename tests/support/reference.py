"""The paper's model written slowly and plainly, with no code of the package."""

import itertools
import math

import numpy as np


def intervals(positions, ranges, box, owner):
    """(start, end, sensors): cut the perimeter at every crossing, and test each arc's midpoint."""
    (x, y), r = positions[owner], ranges[owner]
    points = []
    for (u, v), s in zip(positions, ranges, strict=True):
        d = math.dist((x, y), (u, v))
        if abs(r - s) + 1e-9 < d < r + s - 1e-9:
            along = (d * d + r * r - s * s) / (2 * d)
            across = math.sqrt(r * r - along * along)
            ex, ey = (u - x) / d, (v - y) / d
            points += [
                (along * ex - k * across * ey, along * ey + k * across * ex) for k in (1, -1)
            ]
    for axis, gap in enumerate(np.subtract(box, (x, y, x, y)) if box else []):
        if abs(gap) < r - 1e-9:
            other = math.sqrt(r * r - gap * gap)
            points += [(k * other, gap) if axis % 2 else (gap, k * other) for k in (1, -1)]
    cuts = sorted(math.atan2(b, a) % math.tau for a, b in points) or [0.0]
    found = []
    for start, end in zip(cuts, [*cuts[1:], cuts[0] + math.tau], strict=True):
        angle = start + 0.4371 * (end - start)  # off the middle, where a tangent disc may touch
        p = (x + r * math.cos(angle), y + r * math.sin(angle))
        inside = not box or (box[0] <= p[0] <= box[2] and box[1] <= p[1] <= box[3])
        if end - start > 1e-9 and inside:
            covering = [k for k, q in enumerate(positions) if math.dist(p, q) <= ranges[k] + 1e-11]
            found.append((start, end, covering))
    return found


def peco_targets(problem):
    """(sensors, alpha, beta) for every interval of every sensor."""
    settings, targets = problem.settings, []
    positions, ranges = problem.positions.tolist(), problem.ranges_m.tolist()
    for owner, (x, y) in enumerate(positions):
        for start, end, sensors in intervals(positions, ranges, problem.field.corners, owner):
            u = x + ranges[owner] * math.cos((start + end) / 2)
            v = y + ranges[owner] * math.sin((start + end) / 2)
            weights = settings
            for zone in settings.zones:
                if (
                    zone.area.x_min <= u <= zone.area.x_max
                    and zone.area.y_min <= v <= zone.area.y_max
                ):
                    weights = zone
            targets.append((sensors, weights.alpha, weights.beta))
    return targets


def objective(targets, level, active):
    total = 0
    for sensors, alpha, beta in targets:
        count = sum(k in active for k in sensors)
        total += alpha * max(level - count, 0) + beta * max(count - level, 0)
    return total


def subsets(items):
    sizes = range(len(items) + 1)
    return [set(chosen) for size in sizes for chosen in itertools.combinations(items, size)]


def optimum(targets, level, living):
    return min(objective(targets, level, active) for active in subsets(living))
