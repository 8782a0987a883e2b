"""What the active sensors cover, kept up to date as one of them is switched on or off.

Sensors are numbered with the leader's own first, and then those that it has heard of.
"""

from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.compiled import kernel
from peco_bridge.geometry.cells import Cells
from peco_bridge.schedulers.coop.tuning import GRAIN


class Coverage(NamedTuple):
    area: Floats  # of each cell, in discs
    first_sensor: Ints  # cell c is within sensors[first_sensor[c] : first_sensor[c + 1]]
    sensors: Ints
    first_cell: Ints  # sensor k covers cells[first_cell[k] : first_cell[k + 1]]
    cells: Ints
    cells_with_area: int  # the others are left by rounding, and are in no sensor's list

    on: Flags
    depth: Ints  # for each cell, how many sensors that are on cover it
    area_at_depth: Floats  # the hole is at depth 0
    gain: Floats  # for each sensor, how much of the hole lies in its disc
    # [k, k]: what only k covers. [j, k] with j < k: what only those two cover. It is empty unless
    # failures are expected.
    only: Floats
    steps: Ints  # one number: the work done so far


@kernel
def new_coverage(cells: Cells, disc_m2: float, count: int, with_only: bool) -> Coverage:
    """With every sensor off."""
    area = np.zeros(len(cells.area_m2))
    first_cell = np.zeros(count + 2, np.int64)
    area_at_depth, gain = np.zeros(count + 1), np.zeros(count)
    with_area = 0
    for cell in range(len(area)):
        area[cell] = max(np.rint(cells.area_m2[cell] / disc_m2 / GRAIN), 0.0) * GRAIN
        area_at_depth[0] += area[cell]
        if area[cell] > 0:
            with_area += 1
            for entry in range(cells.first[cell], cells.first[cell + 1]):
                gain[cells.discs[entry]] += area[cell]
                first_cell[cells.discs[entry] + 2] += 1

    # A counting sort turns each cell's sensors into each sensor's cells.
    for k in range(count):
        first_cell[k + 2] += first_cell[k + 1]
    cells_by_sensor = np.zeros(first_cell[count + 1], np.int64)
    for cell in range(len(area)):
        if area[cell] > 0:
            for entry in range(cells.first[cell], cells.first[cell + 1]):
                k = cells.discs[entry]
                cells_by_sensor[first_cell[k + 1]] = cell
                first_cell[k + 1] += 1

    steps = np.zeros(1, np.int64)
    steps[0] = 4 * len(cells_by_sensor)
    side = count if with_only else 0
    on, depth = np.zeros(count, np.bool_), np.zeros(len(area), np.int64)
    incidence = (area, cells.first, cells.discs, first_cell, cells_by_sensor, with_area)
    return Coverage(*incidence, on, depth, area_at_depth, gain, np.zeros((side, side)), steps)


@kernel
def switch(cover: Coverage, k: int) -> None:
    """Turn sensor k on if it is off, and off if it is on."""
    change = -1 if cover.on[k] else 1
    cover.on[k] = False
    steps = 10 + 3 * (cover.first_cell[k + 1] - cover.first_cell[k])
    for place in range(cover.first_cell[k], cover.first_cell[k + 1]):
        cell = cover.cells[place]
        others = min(cover.depth[cell], cover.depth[cell] + change)
        deepened = change * cover.area[cell]
        cover.depth[cell] += change
        cover.area_at_depth[others] -= deepened
        cover.area_at_depth[others + 1] += deepened
        low, high = cover.first_sensor[cell], cover.first_sensor[cell + 1]
        if others == 0:
            steps += high - low
            for entry in range(low, high):
                cover.gain[cover.sensors[entry]] -= deepened
        if others <= 2 and len(cover.only) > 0:
            steps += 2 * (high - low)
            lowest, highest = len(cover.on), -1
            for entry in range(low, high):
                if cover.on[cover.sensors[entry]]:
                    lowest = min(lowest, cover.sensors[entry])
                    highest = max(highest, cover.sensors[entry])
            if others > 0:
                cover.only[lowest, highest] -= deepened
            if others < 2:
                cover.only[min(lowest, k), max(highest, k)] += deepened
    cover.on[k] = change > 0
    cover.steps[0] += steps
