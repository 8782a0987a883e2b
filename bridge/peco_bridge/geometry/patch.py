"""The part of the ground that a leader plans for, as the very points on which it is scored."""

from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Floats, Ints, Words
from peco_bridge.geometry import bitsets
from peco_bridge.geometry.discs import within


class Patch(NamedTuple):
    """Points in rows from south to north. Row r has xs[first[r] : first[r + 1]], which rise."""

    xs: Floats
    row_ys: Floats
    first: Ints
    point_m2: float  # the ground that each stands for

    @classmethod
    def of(cls, points: Floats, point_m2: float) -> "Patch":
        xs, ys = map(np.ascontiguousarray, points[np.lexsort(points.T)].T.astype(float))
        row_ys, starts = np.unique(ys, return_index=True)
        return cls(xs, row_ys, np.append(starts, len(xs)).astype(np.int64), float(point_m2))

    @property
    def ys(self) -> Floats:
        return np.repeat(self.row_ys, np.diff(self.first))

    def cell_areas(self, positions: Floats, ranges_m: Floats) -> tuple[Words, Floats]:
        """Each set of discs that covers some of it, and the area that they alone cover."""
        xs, ys = self.xs, self.ys
        sets = bitsets.pack(np.zeros((1, len(positions)), bool)).repeat(len(xs), axis=0)
        for disc, ((x, y), range_m) in enumerate(zip(positions, ranges_m, strict=True)):
            sets[within(xs - x, ys - y, range_m), disc // 64] |= np.uint64(1 << disc % 64)
        distinct, place = bitsets.distinct(sets)
        return distinct, bitsets.totals(place, np.full(len(place), self.point_m2))
