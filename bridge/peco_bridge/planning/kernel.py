"""The annealer's inner loop, compiled by Numba. reference.py takes the same steps plainly.

A set of targets or sensors is a row of 64-bit words, so one instruction handles 64 of them. For
each period and target, the number of active sensors above the level is a binary number whose digits
lie in separate words.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from peco_bridge.arrays import Floats, Ints, Words
from peco_bridge.planning.compiling import compiled, inlined

SWAPS_IN_4 = 3
AIMED = 4  # the bit of a draw that aims a move at a period that falls short

# The marks of a target: one sensor below the level, exactly at it, and one above it.
SHORT, CRITICAL, BACKED = 0, 1, 2
# The rows of `Rota.walk` and `Rota.losses`.
_ORDER, _LOW, _PARENT, _NEXT_WORD = 0, 1, 2, 3
_BEHIND, _CUT_OFF = 0, 1

_ZERO, _ONE = np.uint64(0), np.uint64(1)


class Network(NamedTuple):
    """What never changes. The node after the last sensor is the sink, which covers nothing."""

    masks: Words  # node × word: the targets that it covers
    first_word: Ints  # where each node's part of `words` starts
    words: Ints  # the words of each mask that are not 0
    sizes: Ints  # how many targets each node covers
    similar: Ints  # sensor × rank: those that it may swap with
    links: Words  # node × word: the nodes that it hears
    has_sink: bool
    needed: int
    failure: float  # the probability that an active sensor fails
    safety_z: float  # the standard normal quantile of the share of periods that must hold
    risk: float  # the share of the active sensors that fails in a bad period


class Rota(NamedTuple):
    """Who is active when. Each sensor's shifts are side by side."""

    first_shift: Ints
    shift_sensor: Ints
    shift_period: Ints
    active: Words  # period × word
    excess: Words  # period × word × digit, in two's complement
    marks: Words  # period × word × mark
    covered: Ints  # each period's targets that are at the level or above
    stranded: Ints  # how many of those need a sensor that is cut off from the sink
    score: Floats  # covered, less stranded and the slack for failures
    short: Ints  # room for the periods that fall short, in order
    walk: Ints  # room for the search from the sink
    losses: Floats


@inlined
def _count(word: Any) -> int:
    """The bits that are set. LLVM knows this idiom, and emits one instruction."""
    word = word - ((word >> _ONE) & np.uint64(0x5555555555555555))
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56)))


@inlined
def _lowest(word: Any) -> int:
    return _count(~word & (word - _ONE))


@inlined
def _is_active(rota: Rota, period: int, sensor: int) -> Any:
    return (rota.active[period, sensor >> 6] >> np.uint64(sensor & 63)) & _ONE != _ZERO


@inlined
def _pick(draw: Any, count: int) -> int:
    """A number below `count`, from 32 random bits."""
    return int((np.int64(draw) * count) >> 32)


@compiled
def _toggle(net: Network, rota: Rota, period: int, sensor: int) -> None:
    """Wake a sensor that sleeps in a period, or the reverse."""
    borrow = ~_ZERO if _is_active(rota, period, sensor) else _ZERO
    rota.active[period, sensor >> 6] ^= _ONE << np.uint64(sensor & 63)
    digits = rota.excess.shape[2]
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        carry = net.masks[sensor, word]
        above_one, minus_one = _ZERO, ~_ZERO
        was_negative = rota.excess[period, word, digits - 1]
        for digit in range(digits):
            before = rota.excess[period, word, digit]
            rota.excess[period, word, digit] = before ^ carry
            minus_one &= before ^ carry
            if digit > 0:
                above_one |= before ^ carry
            carry &= before ^ borrow
        negative, odd = rota.excess[period, word, digits - 1], rota.excess[period, word, 0]
        rota.covered[period] += _count(was_negative) - _count(negative)
        rota.marks[period, word, SHORT] = minus_one
        rota.marks[period, word, CRITICAL] = ~above_one & ~odd
        rota.marks[period, word, BACKED] = ~above_one & odd


@inlined
def _walk_from_sink(net: Network, rota: Rota, period: int) -> None:
    """Number the active sensors that the sink reaches, and find what each alone joins to it.

    This is Hopcroft and Tarjan's depth-first search for cut vertices.
    """
    walk, losses = rota.walk, rota.losses
    sink = len(net.sizes) - 1
    for node in range(sink):
        walk[_ORDER, node] = 0
    node, reached = sink, 1
    walk[_ORDER, sink], walk[_LOW, sink], walk[_NEXT_WORD, sink] = 1, 1, 0
    while True:
        child = -1
        while child < 0 and walk[_NEXT_WORD, node] < rota.active.shape[1]:
            word = walk[_NEXT_WORD, node]
            heard = net.links[node, word] & rota.active[period, word]
            while heard != _ZERO and child < 0:
                other = 64 * word + _lowest(heard)
                heard &= heard - _ONE
                if walk[_ORDER, other] == 0:
                    child = other
                elif walk[_ORDER, other] < walk[_LOW, node]:
                    walk[_LOW, node] = walk[_ORDER, other]
            if child < 0:
                walk[_NEXT_WORD, node] += 1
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


@inlined
def _slack(net: Network, rota: Rota, period: int) -> float:
    """The targets that failures take in a bad period: a Cornish-Fisher quantile of the loss."""
    total = squares = cubes = 0.0
    for active_word in range(rota.active.shape[1]):
        left = rota.active[period, active_word]
        while left != _ZERO:
            sensor = 64 * active_word + _lowest(left)
            left &= left - _ONE
            if sensor == len(net.sizes) - 1:
                continue
            critical = backed = 0
            for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
                word = net.words[place]
                critical += _count(net.masks[sensor, word] & rota.marks[period, word, CRITICAL])
                backed += _count(net.masks[sensor, word] & rota.marks[period, word, BACKED])
            loss = critical + backed * net.risk / 2
            if net.has_sink:
                loss += rota.losses[_CUT_OFF, sensor]
            total += loss
            squares += loss * loss
            cubes += loss * loss * loss
    if total == 0:
        return 0.0
    p, z = net.failure, net.safety_z
    deviation = math.sqrt(p * (1 - p) * squares)
    skew = (1 - 2 * p) * cubes / squares
    return p * total + z * deviation + (z * z - 1) / 6 * skew


@compiled
def _rescore(net: Network, rota: Rota, period: int) -> None:
    covered, lost_sensors = rota.covered[period], 0
    if net.has_sink:
        _walk_from_sink(net, rota, period)
        for word in range(rota.active.shape[1]):
            left = rota.active[period, word]
            while left != _ZERO:
                sensor = 64 * word + _lowest(left)
                left &= left - _ONE
                if rota.walk[_ORDER, sensor] == 0:
                    _toggle(net, rota, period, sensor)
                    rota.walk[_PARENT, lost_sensors] = sensor  # the walk is done with this row
                    lost_sensors += 1
    rota.stranded[period] = covered - rota.covered[period]
    rota.score[period] = rota.covered[period]
    if net.failure > 0:
        rota.score[period] -= _slack(net, rota, period)
    for index in range(lost_sensors):
        _toggle(net, rota, period, rota.walk[_PARENT, index])


@inlined
def _transfer(
    net: Network, rota: Rota, sensor: int, partner: int, source: int, goal: int
) -> tuple[float, float]:
    """What one period loses and another gains, on a sensor's targets that its partner lacks."""
    lost = gained = exposed = backed = 0
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        own = net.masks[sensor, word] & ~net.masks[partner, word]
        lost += _count(own & rota.marks[source, word, CRITICAL])
        gained += _count(own & rota.marks[goal, word, SHORT])
        if net.failure > 0:
            exposed += _count(own & rota.marks[source, word, BACKED])
            backed += _count(own & rota.marks[goal, word, CRITICAL])
    return lost + net.risk * (exposed - lost), gained + net.risk * (backed - gained)


@inlined
def _cost(shortfall: float, surplus_worth: float) -> float:
    """A surplus is worth a little, because it can be traded for what another period lacks."""
    return shortfall if shortfall > 0 else shortfall * surplus_worth


@inlined
def _partner(net: Network, rota: Rota, sensor: int, a: int, b: int, draw: Any) -> int:
    """The first similar sensor, from a random rank on, that could go from period b to a."""
    ranks = net.similar.shape[1]
    rank = _pick(draw, ranks)
    for _ in range(ranks):
        other: int = net.similar[sensor, rank]
        if _is_active(rota, b, other) and not _is_active(rota, a, other):
            return other
        rank = rank + 1 if rank + 1 < ranks else 0
    return len(net.sizes) - 1


@inlined
def _exchange(net: Network, rota: Rota, sensor: int, partner: int, a: int, b: int) -> None:
    for node in (sensor, partner):
        if node != len(net.sizes) - 1:
            _toggle(net, rota, a, node)
            _toggle(net, rota, b, node)


@inlined
def _list_or_unlist(listed: Ints, count: int, period: int) -> int:
    """Put a period into a sorted list, or take it out if it is there. Returns the new count."""
    place = 0
    while place < count and listed[place] < period:
        place += 1
    if place < count and listed[place] == period:
        for later in range(place, count - 1):
            listed[later] = listed[later + 1]
        return count - 1
    for later in range(count, place, -1):
        listed[later] = listed[later - 1]
    listed[place] = period
    return count + 1


@compiled
def fill(net: Network, rota: Rota) -> None:
    """Enter the shifts into a rota in which only the sink is active."""
    for shift in range(len(rota.shift_sensor)):
        _toggle(net, rota, rota.shift_period[shift], rota.shift_sensor[shift])
    for period in range(len(rota.score)):
        _rescore(net, rota, period)


@compiled
def anneal(net: Network, rota: Rota, draws: Any, temperature: float, surplus_worth: float) -> int:
    """Try a move for each row of four 32-bit draws, or until every period holds.

    A move takes a shift to another period, and in a swap a similar sensor's shift comes back.
    Returns the number of moves that were scored in full.
    """
    nobody = len(net.sizes) - 1
    short_periods = scored = 0
    for period in range(len(rota.score)):
        if rota.score[period] < net.needed:
            rota.short[short_periods] = period
            short_periods += 1
    for step in range(len(draws)):
        if short_periods == 0:
            break
        shift = _pick(draws[step, 0], len(rota.shift_sensor))
        sensor, a = rota.shift_sensor[shift], rota.shift_period[shift]
        b = _pick(draws[step, 2], len(rota.score))
        if draws[step, 1] & AIMED:
            b = rota.short[_pick(draws[step, 2], short_periods)]
        if _is_active(rota, b, sensor):
            continue
        partner = nobody
        if draws[step, 1] & 3 < SWAPS_IN_4:
            partner = _partner(net, rota, sensor, a, b, draws[step, 1])

        # A quick forecast turns most moves down. Without a sink or failures it is exact.
        lost_a, gained_b = _transfer(net, rota, sensor, partner, a, b)
        lost_b, gained_a = _transfer(net, rota, partner, sensor, b, a)
        score_a, score_b = rota.score[a], rota.score[b]
        stranded_a, stranded_b = rota.stranded[a], rota.stranded[b]
        before = _cost(net.needed - score_a, surplus_worth)
        before += _cost(net.needed - score_b, surplus_worth)
        hoped = _cost(net.needed - (score_a + stranded_a + gained_a - lost_a), surplus_worth)
        hoped += _cost(net.needed - (score_b + stranded_b + gained_b - lost_b), surplus_worth)
        if hoped > before + 23 * temperature:  # no draw allows more, so spare the logarithm
            continue
        allowed = before - temperature * math.log((draws[step, 3] + 0.5) / 2.0**32)
        if hoped > allowed:
            continue

        scored += 1
        _exchange(net, rota, sensor, partner, a, b)
        _rescore(net, rota, a)
        _rescore(net, rota, b)
        after = _cost(net.needed - rota.score[a], surplus_worth)
        after += _cost(net.needed - rota.score[b], surplus_worth)
        if after > allowed:
            _exchange(net, rota, sensor, partner, a, b)
            rota.score[a], rota.score[b] = score_a, score_b
            rota.stranded[a], rota.stranded[b] = stranded_a, stranded_b
            continue
        rota.shift_period[shift] = b
        if partner != nobody:
            for returned in range(rota.first_shift[partner], rota.first_shift[partner + 1]):
                if rota.shift_period[returned] == b:
                    rota.shift_period[returned] = a
        if (rota.score[a] < net.needed) != (score_a < net.needed):
            short_periods = _list_or_unlist(rota.short, short_periods, a)
        if (rota.score[b] < net.needed) != (score_b < net.needed):
            short_periods = _list_or_unlist(rota.short, short_periods, b)
    return scored


@compiled
def release(net: Network, rota: Rota, shifts: Ints) -> None:
    """Drop each of some shifts in turn if its period holds without it; its period becomes -1."""
    for shift in shifts:
        sensor, period = rota.shift_sensor[shift], rota.shift_period[shift]
        score, stranded = rota.score[period], rota.stranded[period]
        _toggle(net, rota, period, sensor)
        if rota.covered[period] >= net.needed:
            _rescore(net, rota, period)
            if rota.score[period] >= net.needed:
                rota.shift_period[shift] = -1
                continue
        _toggle(net, rota, period, sensor)
        rota.score[period], rota.stranded[period] = score, stranded
