"""Which active sensors reach the sink, and which of them do so only through one other."""

from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints, Words
from peco_bridge.compiled import kernel
from peco_bridge.geometry.cut_vertices import FOUND, PARENT, RANK, WALK_ROWS, explore
from peco_bridge.geometry.discs import within
from peco_bridge.geometry.words import WORD_BITS, ZERO, add_member
from peco_bridge.schedulers.coop.coverage import Coverage

_WALK_ROWS = len(WALK_ROWS)


class Hops(NamedTuple):
    """The radio links, and what the last `trace` found. The sink comes after the last sensor."""

    degree: Ints  # how many sensors each one hears. It is empty where there is no sink
    links: Words  # node × word
    active: Words
    walk: Ints


@kernel
def new_hops(positions: Floats, radio_range_m: float, at_sink: Flags) -> Hops:
    """`at_sink` flags the sensors that need no other to deliver."""
    sink, words = len(at_sink), len(at_sink) // WORD_BITS + 1
    degree, links = np.zeros(sink, np.int64), np.zeros((sink + 1, words), np.uint64)
    for j in range(sink):
        add_member(links[j], sink, at_sink[j])
        add_member(links[sink], j, at_sink[j])
        for k in range(sink):
            dx, dy = positions[k, 0] - positions[j, 0], positions[k, 1] - positions[j, 1]
            if j != k and within(dx, dy, radio_range_m):
                add_member(links[j], k, True)
                degree[j] += 1
    walk = np.zeros((_WALK_ROWS, sink + 1), np.int64)
    return Hops(degree, links, np.zeros(words, np.uint64), walk)


@kernel
def trace(hops: Hops, cover: Coverage) -> tuple[int, int, int, int]:
    """Count the active nodes that reach the sink, and all; then the groups that each form.

    The walk finds the sink first, which counts as a node, and then those that reach it.
    """
    degree, links, active, walk = hops
    sink = len(degree)
    for word in range(len(active)):
        active[word] = ZERO
    for k in range(sink + 1):
        walk[RANK, k] = -1
        add_member(active, k, k == sink or cover.on[k])
    joined = found = explore(links, active, walk, sink, 0)
    joined_groups = cut_off_groups = 0
    for k in range(sink):
        if cover.on[k] and walk[RANK, k] < 0:
            found = explore(links, active, walk, k, found)
            cut_off_groups += 1
    for rank in range(1, found):
        joined_groups += walk[PARENT, walk[FOUND, rank]] == sink
        cover.steps[0] += 10 + 2 * degree[walk[FOUND, rank]]
    cover.steps[0] += 2 * sink
    return joined, found, joined_groups, joined_groups + cut_off_groups
