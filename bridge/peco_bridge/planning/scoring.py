"""A period's score: the targets that it delivers to the sink, less its slack for failures."""

import math

from peco_bridge.compiled import inlined_kernel, kernel
from peco_bridge.geometry.words import ONE, ZERO, count_bits, first_member
from peco_bridge.planning.schedule_state import BACKED, CRITICAL, Network, State, toggle

# The rows of `State.walk`. For each node: its number in the order of discovery, or 0 if it was not
# reached; the lowest number that it or a node behind it hears; from whom it was discovered; and
# the word of its links to go on with. The last row lists the active sensors that were not reached.
_ORDER, _LOW, _PARENT, _NEXT_WORD, _LOST = WALK_ROWS = range(5)
# The rows of `State.losses`, in targets: the discs of a node and of all discovered through it, and
# the discs of those that only it joins to the sink.
_BEHIND, _CUT_OFF = LOSS_ROWS = range(2)


@kernel
def rescore(net: Network, state: State, period: int) -> None:
    """Sensors that are cut off from the sink sleep while the score is taken."""
    covered, lost = state.covered[period], 0
    if net.has_sink:
        _walk_from_sink(net, state, period)
        lost = _list_the_lost(state, period)
    for index in range(lost):
        toggle(net, state, period, state.walk[_LOST, index])
    state.stranded[period] = covered - state.covered[period]
    state.score[period] = state.covered[period]
    if net.failure > 0:
        state.score[period] -= _slack(net, state, period)
    for index in range(lost):
        toggle(net, state, period, state.walk[_LOST, index])


@inlined_kernel
def _walk_from_sink(net: Network, state: State, period: int) -> None:
    """Hopcroft and Tarjan's depth-first search for cut vertices, over the active nodes."""
    walk, losses = state.walk, state.losses
    sink = len(net.sizes) - 1
    for node in range(sink):
        walk[_ORDER, node] = 0
    node, reached = sink, 1
    walk[_ORDER, sink], walk[_LOW, sink], walk[_NEXT_WORD, sink] = 1, 1, 0
    while True:
        child = _next_child(net, state, period, node)
        if child >= 0:
            reached += 1
            walk[_ORDER, child], walk[_LOW, child] = reached, reached
            walk[_PARENT, child], walk[_NEXT_WORD, child] = node, 0
            losses[_BEHIND, child], losses[_CUT_OFF, child] = net.sizes[child], 0
            node = child
        elif node == sink:
            return
        else:
            parent = walk[_PARENT, node]
            losses[_BEHIND, parent] += losses[_BEHIND, node]
            if walk[_LOW, node] >= walk[_ORDER, parent]:
                losses[_CUT_OFF, parent] += losses[_BEHIND, node]
            if walk[_LOW, node] < walk[_LOW, parent]:
                walk[_LOW, parent] = walk[_LOW, node]
            node = parent


@inlined_kernel
def _next_child(net: Network, state: State, period: int, node: int) -> int:
    """An active neighbour that is not reached yet, or -1. The reached ones lower `_LOW`."""
    walk, child = state.walk, -1
    while child < 0 and walk[_NEXT_WORD, node] < state.active.shape[1]:
        word = walk[_NEXT_WORD, node]
        heard = net.links[node, word] & state.active[period, word]
        while heard != ZERO and child < 0:
            other = first_member(word, heard)
            heard &= heard - ONE
            if walk[_ORDER, other] == 0:
                child = other
            elif walk[_ORDER, other] < walk[_LOW, node]:
                walk[_LOW, node] = walk[_ORDER, other]
        walk[_NEXT_WORD, node] += child < 0
    return child


@inlined_kernel
def _list_the_lost(state: State, period: int) -> int:
    lost = 0
    for word in range(state.active.shape[1]):
        left = state.active[period, word]
        while left != ZERO:
            state.walk[_LOST, lost] = sensor = first_member(word, left)
            left &= left - ONE
            lost += state.walk[_ORDER, sensor] == 0
    return lost


@inlined_kernel
def _slack(net: Network, state: State, period: int) -> float:
    """The targets that failures take in a bad period: a Cornish-Fisher quantile of the loss."""
    total = squares = cubes = 0.0
    for word in range(state.active.shape[1]):
        left = state.active[period, word]
        while left != ZERO:
            sensor = first_member(word, left)
            left &= left - ONE
            if sensor < len(net.sizes) - 1:  # the sink never fails
                loss = _loss(net, state, period, sensor)
                total += loss
                squares += loss * loss
                cubes += loss * loss * loss
    if total == 0:
        return 0.0
    p, z = net.failure, net.safety_z
    deviation = math.sqrt(p * (1 - p) * squares)
    skew = (1 - 2 * p) * cubes / squares
    return p * total + z * deviation + (z * z - 1) / 6 * skew


@inlined_kernel
def _loss(net: Network, state: State, period: int, sensor: int) -> float:
    """The targets that go with a sensor. One with a spare goes if that fails too: half each."""
    critical = backed = 0
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        critical += count_bits(net.masks[sensor, word] & state.marks[period, word, CRITICAL])
        backed += count_bits(net.masks[sensor, word] & state.marks[period, word, BACKED])
    cut_off: float = state.losses[_CUT_OFF, sensor]  # it stays 0 without a sink
    return critical + backed * net.risk / 2 + cut_off
