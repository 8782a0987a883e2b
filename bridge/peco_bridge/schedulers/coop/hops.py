"""Which active sensors reach the sink, and which of them do so only through one other."""

from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.compiled import building_kernel, inlined_kernel, kernel
from peco_bridge.geometry.discs import within
from peco_bridge.schedulers.coop.coverage import Coverage


class Hops(NamedTuple):
    """The radio links, and what the last depth-first search over the active sensors found."""

    at_sink: Flags  # the sensors that need no other to deliver
    degree: Ints  # sensor k hears neighbours[k, : degree[k]]
    neighbours: Ints

    found: Ints  # the sensors in the order of their discovery
    rank: Ints  # each one's place in that order, or -1
    parent: Ints  # from which sensor it was discovered, or -1
    after_subtree: Ints  # k and those discovered through it are found[rank[k] : after_subtree[k]]
    lowest_link: Ints  # the lowest rank that these have a link to; the sink's is -1
    links_tried: Ints


@building_kernel
def new_hops(positions: Floats, radio_range_m: float, at_sink: Flags) -> Hops:
    count = len(at_sink)
    degree, neighbours = np.zeros(count, np.int64), np.zeros((count, count), np.int64)
    for j in range(count):
        for k in range(count):
            dx, dy = positions[k, 0] - positions[j, 0], positions[k, 1] - positions[j, 1]
            if j != k and within(dx, dy, radio_range_m):
                neighbours[j, degree[j]] = k
                degree[j] += 1
    rows = np.zeros((6, count), np.int64)
    return Hops(at_sink, degree, neighbours, rows[0], rows[1], rows[2], rows[3], rows[4], rows[5])


@kernel
def trace(hops: Hops, cover: Coverage) -> tuple[int, int, int, int]:
    """Count the active sensors that reach the sink, and all; then the groups that each form.

    Those that reach the sink come first in `hops.found`.
    """
    count = len(hops.rank)
    for k in range(count):
        hops.rank[k] = -1
    joined = joined_groups = 0
    for k in range(count):
        if cover.on[k] and hops.at_sink[k] and hops.rank[k] < 0:
            joined = _explore(hops, cover.on, k, joined)
            joined_groups += 1
    active, groups = joined, joined_groups
    for k in range(count):
        if cover.on[k] and hops.rank[k] < 0:
            active = _explore(hops, cover.on, k, active)
            groups += 1
    for rank in range(active):
        cover.steps[0] += 10 + 2 * hops.degree[hops.found[rank]]
    cover.steps[0] += 2 * count
    return joined, active, joined_groups, groups


@kernel
def hangs_on_parent(hops: Hops, k: int) -> bool:
    """Whether k and its subtree are cut off from the sink if k's parent fails."""
    parent = hops.parent[k]
    return bool((parent >= 0) & (hops.lowest_link[k] >= hops.rank[parent]))


@inlined_kernel
def _explore(hops: Hops, on: Flags, start: int, discovered: int) -> int:
    """Hopcroft and Tarjan's search for cut vertices. Returns the new number discovered."""
    at_sink, degree, neighbours, found, rank, parent, after_subtree, lowest_link, links_tried = hops
    k, parent[start] = start, -1
    while True:
        if rank[k] < 0:
            found[discovered], rank[k] = k, discovered
            lowest_link[k] = -1 if at_sink[k] else discovered
            links_tried[k] = 0
            discovered += 1
        if links_tried[k] < degree[k]:
            other = neighbours[k, links_tried[k]]
            links_tried[k] += 1
            if on[other] and rank[other] < 0:
                parent[other] = k
                k = other
            elif on[other]:
                lowest_link[k] = min(lowest_link[k], rank[other])
        else:
            after_subtree[k] = discovered
            child, k = k, parent[k]
            if k < 0:
                return discovered
            lowest_link[k] = min(lowest_link[k], lowest_link[child])
