"""A period's score: the targets that it delivers to the sink, less its slack for failures."""

import math

from peco_bridge.compiled import inlined_kernel
from peco_bridge.geometry.cut_vertices import FOUND, PARENT, RANK, explore, hangs_on_parent
from peco_bridge.geometry.words import ONE, ZERO, count_bits, first_member
from peco_bridge.planning.schedule_state import BACKED, CRITICAL, Network, State, toggle

# The rows of `State.losses`, in targets: the discs of a node and of all discovered through it, and
# the discs of those that only it joins to the sink.
_BEHIND, _CUT_OFF = LOSS_ROWS = range(2)


@inlined_kernel
def rescore(net: Network, state: State, period: int) -> None:
    """Sensors that are cut off from the sink sleep while the score is taken."""
    covered, walk, joined, active = state.covered[period], state.walk, 0, 0
    if net.has_sink:
        for node in range(len(net.sizes)):
            walk[RANK, node] = -1
        joined = explore(net.links, state.active[period], walk, len(net.sizes) - 1, 0)
        active = _list_the_cut_off(state, period, joined)
    for place in range(joined, active):
        toggle(net, state, period, walk[FOUND, place])
    state.stranded[period] = covered - state.covered[period]
    state.score[period] = state.covered[period]
    if net.failure > 0:
        _weigh_relays(net, state, joined)
        state.score[period] -= _slack(net, state, period)
    for place in range(joined, active):
        toggle(net, state, period, walk[FOUND, place])


@inlined_kernel
def _list_the_cut_off(state: State, period: int, found: int) -> int:
    """Add the active sensors that the walk has missed to its list. Gives the new length."""
    for word in range(state.active.shape[1]):
        left = state.active[period, word]
        while left != ZERO:
            sensor = first_member(word, left)
            left &= left - ONE
            if state.walk[RANK, sensor] < 0:
                state.walk[FOUND, found] = sensor
                found += 1
    return found


@inlined_kernel
def _weigh_relays(net: Network, state: State, joined: int) -> None:
    walk, losses = state.walk, state.losses
    for rank in range(joined):
        node = walk[FOUND, rank]
        losses[_BEHIND, node], losses[_CUT_OFF, node] = net.sizes[node], 0
    for rank in range(joined - 1, 0, -1):
        node = walk[FOUND, rank]
        losses[_BEHIND, walk[PARENT, node]] += losses[_BEHIND, node]
        if hangs_on_parent(walk, node):
            losses[_CUT_OFF, walk[PARENT, node]] += losses[_BEHIND, node]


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
