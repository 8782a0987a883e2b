"""The cells that discs cut a patch of ground into: `Patch.cell_areas` as a compiled kernel.

A cell is the points that one set of discs, and no other, covers. Along a row of points that set
changes only where a disc is entered or left, so the work goes by those places.
"""

from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Floats, Ints, Words
from peco_bridge.compiled import inlined_kernel, kernel
from peco_bridge.geometry.discs import reach_of
from peco_bridge.geometry.patch import Patch
from peco_bridge.geometry.words import ONE, first_member

_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio, which spreads a set's bits


class Cells(NamedTuple):
    """Cell c is covered by the discs `discs[first[c] : first[c + 1]]`, which may be none."""

    area_m2: Floats
    first: Ints
    discs: Ints
    crossings: int  # of a row and a disc's rim, which is what the time depends on


@kernel
def cut_into_cells(patch: Patch, positions: Floats, ranges_m: Floats, shown: int) -> Cells:
    """What lies under the discs from number `shown` on is left out."""
    words, points = len(ranges_m) // 64 + 1, len(patch.xs)
    # Bit k of row p says that disc k begins or ends at point p.
    changes = np.zeros((points + 1, words), np.uint64)
    crossings = _mark_rims(patch, positions, ranges_m, changes)
    most = min(crossings + 1, points)
    sets = np.zeros((most + 1, words), np.uint64)  # of each cell, and last of the present point
    slots = np.zeros(2 * most + 1, np.int64)  # a hash table of the cells' numbers, from 1
    area_m2 = np.zeros(most)
    found = entries = depth = hidden_by = 0
    cell = -1
    for point in range(points):
        has_changed = point == 0
        for word in range(words):
            left = changes[point, word]
            sets[most, word] ^= left
            has_changed |= left > 0
            while left > 0:
                lowest = left & ~(left - ONE)
                left ^= lowest
                step = 1 if sets[most, word] & lowest else -1
                depth += step
                hidden_by += step * (first_member(word, lowest) >= shown)
        if hidden_by > 0:
            continue
        if has_changed:
            cell = _cell_of(sets, slots, found)
            entries += depth * (cell == found)
            found += cell == found
        area_m2[cell] += patch.point_m2

    first, discs = np.zeros(found + 1, np.int64), np.zeros(entries, np.int64)
    for cell in range(found):
        first[cell + 1] = first[cell]
        for word in range(words):
            left = sets[cell, word]
            while left > 0:
                discs[first[cell + 1]] = first_member(word, left)
                first[cell + 1] += 1
                left &= left - ONE
    return Cells(area_m2[:found], first, discs, crossings)


@kernel
def _mark_rims(patch: Patch, positions: Floats, ranges_m: Floats, changes: Words) -> int:
    crossings = 0
    for k in range(len(ranges_m)):
        x, y, reach = positions[k, 0], positions[k, 1], reach_of(ranges_m[k])
        row = _first_from(patch.row_ys, 0, len(patch.row_ys), y - reach)
        while row < len(patch.row_ys) and patch.row_ys[row] <= y + reach:
            half_chord = np.sqrt(max(reach * reach - (patch.row_ys[row] - y) ** 2, 0.0))
            west = _first_from(patch.xs, patch.first[row], patch.first[row + 1], x - half_chord)
            east = _first_from(patch.xs, west, patch.first[row + 1], x + half_chord)
            changes[west, k >> 6] ^= ONE << np.uint64(k & 63)
            changes[east, k >> 6] ^= ONE << np.uint64(k & 63)
            crossings += 2
            row += 1
    return crossings


@kernel
def _first_from(values: Floats, low: int, high: int, least: float) -> int:
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if values[middle] < least else (low, middle)
    return low


@inlined_kernel
def _cell_of(sets: Words, slots: Ints, found: int) -> int:
    """The cell of the present set. A new one gets the number `found`."""
    present, key = len(sets) - 1, np.uint64(0)
    for word in range(sets.shape[1]):
        key = (key ^ sets[present, word]) * _MIXER
    slot = int(np.int64(key >> np.uint64(32))) * len(slots) >> 32
    while slots[slot] > 0:
        is_same = True
        for word in range(sets.shape[1]):
            is_same &= sets[slots[slot] - 1, word] == sets[present, word]
        if is_same:
            return int(slots[slot] - 1)
        slot = slot + 1 if slot + 1 < len(slots) else 0
    slots[slot] = found + 1
    for word in range(sets.shape[1]):
        sets[found, word] = sets[present, word]
    return found
