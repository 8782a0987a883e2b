"""Who hears whom: the unit-disk graph of a set of nodes."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry.field import TOLERANCE_M


class Links:
    """The pairs of nodes at most `range_m` apart, each pair once."""

    def __init__(self, positions: Floats, range_m: float) -> None:
        self._count = len(positions)
        pairs = KDTree(positions).query_pairs(range_m + TOLERANCE_M, output_type="ndarray")
        self.first, self.second = pairs.astype(np.int32).T

    def degrees(self, present: Flags) -> Ints:
        """How many of the present nodes each present node hears."""
        both = present[self.first] & present[self.second]
        ends = np.concatenate([self.first[both], self.second[both]])
        return np.bincount(ends, minlength=self._count)

    def pieces(self, present: Flags, groups: Ints | None = None) -> Ints:
        """A label that nodes share if hops over present nodes (of their group) join them."""
        usable = present[self.first] & present[self.second]
        if groups is not None:
            usable &= groups[self.first] == groups[self.second]
        ends = (self.first[usable], self.second[usable])
        graph = coo_array((np.ones(len(ends[0]), bool), ends), shape=(self._count, self._count))
        return connected_components(graph, directed=False)[1].astype(np.int64)

    def connected(self, present: Flags) -> bool:
        """Whether the present nodes form one piece. No node at all is not connected."""
        labels = self.pieces(present)[present]
        return len(labels) > 0 and bool((labels == labels[0]).all())

    def neighbour_lists(self) -> list[list[int]]:
        """Each node's neighbours, in order."""
        lists: list[list[int]] = [[] for _ in range(self._count)]
        for a, b in zip(self.first.tolist(), self.second.tolist(), strict=True):
            lists[a].append(b)
            lists[b].append(a)
        return [sorted(neighbours) for neighbours in lists]


def count_links(positions: Floats, range_m: float) -> int:
    """How many pairs `Links` would hold, without the memory for them."""
    tree = KDTree(positions)
    return (int(tree.count_neighbors(tree, range_m + TOLERANCE_M)) - len(positions)) // 2


def within_range_of(point: tuple[float, float], positions: Floats, range_m: float) -> Flags:
    dx, dy = (positions - point).T
    near: Flags = dx * dx + dy * dy <= (range_m + TOLERANCE_M) ** 2
    return near


def reached_from(source: int, positions: Floats, range_m: float) -> Flags:
    """Which of a few nodes are joined to one of them by hops of at most `range_m`."""
    linked = cdist(positions, positions) <= range_m + TOLERANCE_M
    reached: Flags = linked[source]
    while (wider := reached @ linked).sum() > reached.sum():
        reached = wider
    return reached
