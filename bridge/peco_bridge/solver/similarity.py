"""The partners that an annealer offers a sensor for a swap: those that cover much the same."""

import numpy as np
from scipy.sparse import csr_array

from peco_bridge.arrays import Flags, Ints

_ROWS_AT_ONCE = 256  # of the sensors × sensors overlaps, which would not fit the memory whole


def similar_sensors(covers: csr_array, usable: Flags, count: int, most_steps: float) -> Ints:
    """For each sensor, the usable others with the largest share of targets in common.

    covers: sensors × targets. Where a sensor overlaps too few, it fills its list with itself.
    most_steps: where comparing all targets would take more, a sample of them is compared.
    """
    steps = (np.bincount(covers.indices).astype(float) ** 2).sum()
    sample = covers[:, :: int(1 + steps / most_steps)].astype(np.float32)
    sizes, by_target = np.diff(sample.indptr), sample.T.tocsr()
    similar = np.empty((len(sizes), count), np.int64)
    for first in range(0, len(sizes), _ROWS_AT_ONCE):
        common = sample[first : first + _ROWS_AT_ONCE] @ by_target
        common.sort_indices()  # so that a tie goes to the lower number
        sensors, overlaps = first + np.arange(common.shape[0]), np.diff(common.indptr)
        own, other, both = sensors.repeat(overlaps), common.indices, common.data
        # Row k of these holds sensor k's overlaps, and then the sensor itself with a share of 0.
        is_overlap = np.arange(overlaps.max() + count) < overlaps[:, None]
        share, others = np.zeros(is_overlap.shape), np.where(is_overlap, 0, sensors[:, None])
        jaccard = both / (sizes[own] + sizes[other] - both)
        share[is_overlap] = np.where(usable[other] & (other != own), jaccard, -1)
        others[is_overlap] = other
        ranks = np.argsort(-share, axis=1, kind="stable")[:, :count]
        similar[sensors] = np.take_along_axis(others, ranks, axis=1)
    return similar


def filled_with_others(similar: Ints, usable: Flags) -> Ints:
    """The same lists, but filled with the first usable sensors that they lack."""
    filled, count = similar.copy(), similar.shape[1]
    spare = np.flatnonzero(usable)[: count + 1].tolist()
    for sensor in np.flatnonzero(similar[:, -1] == np.arange(len(similar))).tolist():
        others = [k for k in dict.fromkeys(similar[sensor].tolist() + spare) if k != sensor][:count]
        filled[sensor, : len(others)] = others
    return filled
