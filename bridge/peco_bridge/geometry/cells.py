"""The cells that discs cut a rectangle into: `areas.cell_areas` as a compiled kernel.

A cell is the ground that one set of discs, and no other, covers. Its area is the integral of x dy
around it (Green's theorem). With x measured from the west side, only the arcs and the east side
contribute.
"""

import math
from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.compiled import entry_kernel, kernel
from peco_bridge.geometry.field import TOLERANCE_M

_TURN = 2 * math.pi
_SIDES = 4  # east, north, west and south. The ground beyond each is one more hiding disc.


class Cells(NamedTuple):
    """Cell c is covered by the discs `discs[first[c] : first[c + 1]]`, which may be none."""

    area_m2: Floats
    first: Ints
    discs: Ints
    arcs: int  # how many were walked, which is what the time depends on


class _Discs(NamedTuple):
    positions: Floats
    ranges_m: Floats
    corners: tuple[float, float, float, float]
    shown: int


class _Walk(NamedTuple):
    """A walk around one rim, or up the east side."""

    places: Floats  # where a disc is entered or left, in rising order
    crossed: Ints  # which disc that is
    inside: Flags  # for each disc, whether it covers the point that has been reached
    near: Ints  # the shown discs that cover some of the way


class _Table(NamedTuple):
    """The cells found so far. A cell's key is the XOR of its discs' keys."""

    slots: Ints  # a hash table of cell numbers plus 1, with 0 for an empty slot
    keys: Ints
    area_m2: Floats
    first: Ints
    discs: Ints
    found: Ints  # how many: one number, in an array so that kernels can change it


@entry_kernel
def cut_into_cells(
    positions: Floats, ranges_m: Floats, corners: tuple[float, float, float, float], shown: int
) -> Cells:
    """The cells within the rectangle. Rounding may leave some with next to no area.

    The discs from number `shown` on hide the ground: no cell under them is returned.
    """
    discs = _Discs(positions, ranges_m, corners, shown)
    ends = 2 * (len(ranges_m) + _SIDES)
    walk = _Walk(
        np.zeros(ends), np.zeros(ends, np.int64), np.zeros(ends, np.bool_), np.zeros(ends, np.int64)
    )
    most_cells, most_entries = _room_needed(discs)
    slots = 1
    while slots <= most_cells:
        slots *= 2
    table = _Table(
        np.zeros(slots, np.int64),
        np.empty(most_cells, np.int64),
        np.empty(most_cells),
        np.empty(most_cells + 1, np.int64),
        np.empty(most_entries, np.int64),
        np.zeros(1, np.int64),
    )
    table.first[0] = 0
    _walk_east_side(discs, walk, table)
    arcs = 0
    for owner in range(len(ranges_m)):
        arcs += _walk_rim(discs, owner, walk, table)
    cells = table.found[0]
    first = table.first[: cells + 1]
    return Cells(table.area_m2[:cells], first, table.discs[: first[cells]], arcs)


@kernel
def _room_needed(discs: _Discs) -> tuple[int, int]:
    """Upper limits on the number of cells, and on their discs in all."""
    positions, ranges_m, _, shown = discs
    cells = 2 * len(ranges_m) + 1  # along the east side
    entries = cells * shown + 1
    for owner in range(len(ranges_m)):
        near = 0
        for other in range(len(ranges_m)):
            dx = positions[other, 0] - positions[owner, 0]
            dy = positions[other, 1] - positions[owner, 1]
            near += dx * dx + dy * dy <= (ranges_m[owner] + ranges_m[other]) ** 2
        arcs = 2 * (near + _SIDES) + 1
        cells += 2 * arcs
        entries += 2 * arcs * near
    return cells, entries


@kernel
def _walk_rim(discs: _Discs, owner: int, walk: _Walk, table: _Table) -> int:
    """Add each arc of a rim to the cell inside it, and take it from the cell outside."""
    positions, ranges_m, (x_min, y_min, x_max, y_max), shown = discs
    count, radius = len(ranges_m), ranges_m[owner]
    x, y = positions[owner, 0], positions[owner, 1]
    # The owner and its twins on the same spot share this rim. They come first in `walk.near`.
    near = twins_key = 0
    inside_is_hidden = False
    for other in range(count):
        dx, dy = positions[other, 0] - x, positions[other, 1] - y
        if abs(dx) <= TOLERANCE_M and _lies_within(dx, dy, abs(ranges_m[other] - radius), 0.0):
            if other < owner:
                return 0
            inside_is_hidden |= other >= shown
            walk.near[near], walk.inside[other] = other, True
            near += 1
            twins_key ^= _key_of(other)
    twins = near

    ends = key = hiding = 0
    for other in range(count):
        dx, dy, reach = positions[other, 0] - x, positions[other, 1] - y, ranges_m[other]
        squared = dx * dx + dy * dy
        if squared >= (radius + reach - TOLERANCE_M) ** 2 or _lies_within(dx, dy, reach, radius):
            continue
        if _lies_within(dx, dy, radius, reach):
            walk.inside[other] = True
        else:
            cosine = (squared + (radius**2 - reach**2)) / (2 * math.sqrt(squared) * radius)
            ends = _add_arc(walk, ends, other, math.atan2(dy, dx), cosine)
        if other < shown:
            walk.near[near] = other
            near += 1
            key ^= _key_of(other) * walk.inside[other]
        else:
            hiding += walk.inside[other]
    for side, gap in enumerate((x_max - x, y_max - y, x - x_min, y - y_min)):
        if gap <= -radius:
            return 0
        if gap < radius - TOLERANCE_M:
            ends = _add_arc(walk, ends, count + side, side * _TURN / 4, gap / radius)
            hiding += walk.inside[count + side]

    start = to_start_m2 = 0.0
    for k in range(ends + 1):
        end, to_end_m2 = walk.places[k] if k < ends else _TURN, math.nan
        if hiding == 0:
            if math.isnan(to_start_m2):  # the arc before was hidden, and so was not measured
                to_start_m2 = _swept_m2(x - x_min, radius, start)
            to_end_m2 = _swept_m2(x - x_min, radius, end)
            area_m2 = to_end_m2 - to_start_m2
            _add_area(table, key, -area_m2, walk, twins, near)
            if not inside_is_hidden:
                _add_area(table, key ^ twins_key, area_m2, walk, 0, near)
        if k < ends:
            key, hiding = _cross(walk, walk.crossed[k], shown, key, hiding)
        start, to_start_m2 = end, to_end_m2
    return ends + 1


@kernel
def _walk_east_side(discs: _Discs, walk: _Walk, table: _Table) -> None:
    positions, ranges_m, (x_min, y_min, x_max, y_max), shown = discs
    ends = near = key = hiding = 0
    for disc in range(len(ranges_m)):
        gap = abs(x_max - positions[disc, 0])
        if gap < ranges_m[disc] - TOLERANCE_M:
            half_chord = math.sqrt(ranges_m[disc] ** 2 - gap**2)
            ends = _add_end(walk, ends, disc, positions[disc, 1] - half_chord)
            ends = _add_end(walk, ends, disc, positions[disc, 1] + half_chord)
            walk.near[near], walk.inside[disc] = disc, False
            near += disc < shown
    south = y_min
    for k in range(ends + 1):
        north = max(south, min(walk.places[k], y_max)) if k < ends else y_max
        if hiding == 0 and north > south:
            _add_area(table, key, (x_max - x_min) * (north - south), walk, 0, near)
        if k < ends:
            key, hiding = _cross(walk, walk.crossed[k], shown, key, hiding)
        south = north


@kernel
def _cross(walk: _Walk, disc: int, shown: int, key: int, hiding: int) -> tuple[int, int]:
    """Enter or leave a disc. Returns the new cell's key, and how many discs now hide it."""
    walk.inside[disc] = not walk.inside[disc]
    if disc < shown:
        return key ^ _key_of(disc), hiding
    return key, hiding + (1 if walk.inside[disc] else -1)


@kernel
def _lies_within(dx: float, dy: float, inner_m: float, outer_m: float) -> bool:
    """Whether one disc holds another whose centre is (dx, dy) away."""
    return math.sqrt(dx * dx + dy * dy) + inner_m <= outer_m + TOLERANCE_M


@kernel
def _swept_m2(centre_x: float, radius: float, angle: float) -> float:
    """The integral of x dy along a rim, from angle 0."""
    sine = math.sin(angle)
    return radius * centre_x * sine + radius**2 * (angle + sine * math.cos(angle)) / 2


@kernel
def _add_arc(walk: _Walk, ends: int, disc: int, direction: float, cosine: float) -> int:
    """Note where a disc's arc on the rim starts and ends, and whether it covers angle 0."""
    half_angle = math.acos(max(-1.0, min(cosine, 1.0)))
    start = direction - half_angle
    if start < 0:
        start += _TURN
    end = start + 2 * half_angle
    walk.inside[disc] = end > _TURN
    if end > _TURN:
        end -= _TURN
    ends = _add_end(walk, ends, disc, start)
    return _add_end(walk, ends, disc, end)


@kernel
def _add_end(walk: _Walk, ends: int, disc: int, place: float) -> int:
    k = ends
    while k > 0 and walk.places[k - 1] > place:
        walk.places[k], walk.crossed[k] = walk.places[k - 1], walk.crossed[k - 1]
        k -= 1
    walk.places[k], walk.crossed[k] = place, disc
    return ends + 1


@kernel
def _add_area(table: _Table, key: int, area_m2: float, walk: _Walk, low: int, high: int) -> None:
    """Add to the cell of those discs among `walk.near[low:high]` that the walk is inside."""
    last_slot = len(table.slots) - 1
    slot = key & last_slot
    while table.slots[slot] > 0 and table.keys[table.slots[slot] - 1] != key:
        slot = (slot + 1) & last_slot
    is_new, cell = table.slots[slot] == 0, table.found[0]
    entry = table.first[cell]
    for k in range(low, high if is_new else low):
        table.discs[entry] = walk.near[k]
        entry += walk.inside[walk.near[k]]
    if is_new:
        table.slots[slot] = table.found[0] = cell + 1
        table.keys[cell], table.area_m2[cell], table.first[cell + 1] = key, 0.0, entry
    table.area_m2[table.slots[slot] - 1] += area_m2


@kernel
def _key_of(disc: int) -> int:
    """64 bits that look random, by the mixing steps of SplitMix64.

    The products overflow, which compiled code defines only for unsigned numbers.
    """
    key = np.uint64(disc + 1) * np.uint64(0x9E3779B97F4A7C15)
    key = (key ^ key >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    key = (key ^ key >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(key ^ key >> np.uint64(31)))
