"""Hopcroft and Tarjan's depth-first search: who is joined to a node, and who only through another.

The planner and peco-coop start it at the sink. Sets of nodes are rows of words, as in words.py.
"""

from peco_bridge.arrays import Ints, Words
from peco_bridge.compiled import inlined_kernel
from peco_bridge.geometry.words import ONE, ZERO, first_member

# The rows of a walk. FOUND lists the nodes in the order of discovery. The others give each node's
# place in that list, which must begin as -1; from whom it was discovered; the place at which its
# subtree ends; the lowest place that this subtree hears; and the word of its links to go on with.
FOUND, RANK, PARENT, END, _LOW, _NEXT_WORD = WALK_ROWS = range(6)


@inlined_kernel
def explore(links: Words, active: Words, walk: Ints, start: int, found: int) -> int:
    """Add the active nodes that are joined to `start` to those found. Gives the new count."""
    node, walk[PARENT, start] = start, -1
    while node >= 0:
        if walk[RANK, node] < 0:
            walk[FOUND, found], walk[_NEXT_WORD, node] = node, 0
            walk[RANK, node] = walk[_LOW, node] = found
            found += 1
        child = _next_child(links, active, walk, node)
        if child >= 0:
            walk[PARENT, child], node = node, child
        else:
            walk[END, node] = found
            child, node = node, walk[PARENT, node]
            if node >= 0:
                walk[_LOW, node] = min(walk[_LOW, node], walk[_LOW, child])
    return found


@inlined_kernel
def hangs_on_parent(walk: Ints, node: int) -> bool:
    """Whether a node and its subtree are cut off from the start if its parent fails."""
    return bool(walk[_LOW, node] >= walk[RANK, walk[PARENT, node]])


@inlined_kernel
def _next_child(links: Words, active: Words, walk: Ints, node: int) -> int:
    """An active neighbour that is not found yet, or -1. The found ones lower `_LOW`."""
    child, word, low = -1, walk[_NEXT_WORD, node], walk[_LOW, node]
    while (child < 0) & (word < len(active)):
        heard = links[node, word] & active[word]
        while (child < 0) & (heard != ZERO):
            other = first_member(word, heard)
            heard &= heard - ONE
            if walk[RANK, other] < 0:
                child = other
            else:
                low = min(low, walk[RANK, other])
        word += child < 0
    walk[_NEXT_WORD, node], walk[_LOW, node] = word, low
    return child
