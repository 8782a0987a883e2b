"""Sets of sensors as rows of 64-bit words: sensor k is bit k % 64 of word k // 64."""

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints, Words


def pack(flags: Flags) -> Words:
    """One set for each row of a Boolean matrix."""
    rows, count = flags.shape
    padded = np.zeros((rows, max(1, -(-count // 64)) * 64), bool)
    padded[:, :count] = flags
    return np.packbits(padded, axis=1, bitorder="little").view(np.uint64)


def unpack(sets: Words, count: int) -> Flags:
    """The Boolean matrix, `count` columns wide, that `pack` turns into `sets`."""
    octets = np.ascontiguousarray(sets).view(np.uint8)
    return np.unpackbits(octets, axis=1, count=count, bitorder="little").view(np.bool_)


def distinct(sets: Words) -> tuple[Words, Ints]:
    """The different sets in a fixed order, and for each given set its place among them."""
    order = sets[:, 0].argsort() if sets.shape[1] == 1 else np.lexsort(sets.T)
    ordered = sets[order]
    first = np.ones(len(sets), bool)
    first[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    place = np.empty(len(sets), np.int64)
    place[order] = first.cumsum() - 1
    return ordered[first], place


def totals(place: Ints, weights: Floats) -> Floats:
    """The summed weight of each different set, from the places that `distinct` gave."""
    return np.bincount(place, weights).astype(np.float64, copy=False)
