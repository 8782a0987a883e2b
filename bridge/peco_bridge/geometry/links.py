"""Who hears whom: the nodes within a range of each other, or the links that were measured."""

from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.geometry.discs import reach_of, within


class Measured(NamedTuple):
    """The share of its frames that each sender gets to each receiver, where that is above 0."""

    senders: Ints
    receivers: Ints
    delivery: Floats

    def with_last(self, node: int, count: int) -> "Measured":
        """The same links, once a node has moved to the end of the list."""
        senders, receivers = (np.where(k == node, count - 1, k - (k > node)) for k in self[:2])
        return Measured(senders, receivers, self.delivery)

    def both_ways(self, least: float) -> Ints:
        """The pairs whose delivery is at least this in each direction, each pair once."""
        a, b = (k[self.delivery >= least] for k in self[:2])
        is_mutual = (a < b) & np.isin(a << 32 | b, b << 32 | a)
        return np.column_stack([a[is_mutual], b[is_mutual]])


class Links:
    """The pairs of nodes that hear each other, each pair once."""

    def __init__(self, pairs: Ints, count: int) -> None:
        self._count = count
        self.first, self.second = pairs.astype(np.int32).T

    @classmethod
    def within(cls, positions: Floats, range_m: float) -> "Links":
        from scipy.spatial import KDTree  # SciPy is slow to load, and a deployment needs none of it

        pairs = KDTree(positions).query_pairs(reach_of(range_m), output_type="ndarray")
        return cls(pairs, len(positions))

    def among(self, present: Flags, groups: Ints | None = None) -> tuple[Ints, Ints]:
        """The two ends of each link between present nodes (of one group)."""
        usable = present[self.first] & present[self.second]
        if groups is not None:
            usable &= groups[self.first] == groups[self.second]
        return self.first[usable], self.second[usable]

    def degrees(self, present: Flags) -> Ints:
        """How many of the present nodes each present node hears."""
        return np.bincount(np.concatenate(self.among(present)), minlength=self._count)

    def pieces(self, present: Flags, groups: Ints | None = None) -> Ints:
        """A label that nodes share if hops over present nodes (of their group) join them."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        ends = self.among(present, groups)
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
    from scipy.spatial import KDTree

    tree = KDTree(positions)
    return (int(tree.count_neighbors(tree, reach_of(range_m))) - len(positions)) // 2


def within_range_of(point: tuple[float, float], positions: Floats, range_m: float) -> Flags:
    dx, dy = (positions - point).T
    near: Flags = within(dx, dy, range_m)
    return near


def reached_from(source: int, positions: Floats, range_m: float) -> Flags:
    """Which of a few nodes are joined to one of them by hops of at most `range_m`."""
    dx, dy = (axis[:, None] - axis for axis in positions.T)
    linked = within(dx, dy, range_m)
    reached: Flags = linked[source]
    while (wider := reached @ linked).sum() > reached.sum():
        reached = wider
    return reached
