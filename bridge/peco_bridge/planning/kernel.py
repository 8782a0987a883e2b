"""The annealer's inner loop. tests/support/plain_annealer.py takes the same steps plainly.

A move takes a sensor's shift from period a to period b. In a swap, a similar sensor's shift goes
from b to a as well. The cost that it lowers is the periods' shortfall from `Network.needed`.
"""

import math
from typing import Any

import numpy as np

from peco_bridge.arrays import Ints
from peco_bridge.compiled import entry_kernel, inlined_kernel, kernel
from peco_bridge.geometry.words import count_bits
from peco_bridge.planning.rota import BACKED, CRITICAL, SHORT, Network, Rota, is_active, toggle
from peco_bridge.planning.scoring import rescore

# A move takes four random draws: for its shift, its kind, period b, and whether it is accepted.
_SHIFT, _KIND, _PERIOD, LUCK = DRAWS = range(4)
_DRAW_BITS = 32
# The kind's two lowest bits make three moves in four a swap, which changes the coverage least. Its
# third bit aims half of them at a period that falls short, and its highest bits pick the partner.
SWAPS_IN_4, AIMED = 3, 4
_MOST_LUCK = 23  # just above -ln(2**-33): no draw allows a rise of more temperatures


@entry_kernel
def fill(net: Network, rota: Rota) -> None:
    """Enter the shifts into a rota in which only the sink is active."""
    for shift in range(len(rota.shift_sensor)):
        toggle(net, rota, rota.shift_period[shift], rota.shift_sensor[shift])
    for period in range(len(rota.score)):
        rescore(net, rota, period)


@entry_kernel
def anneal(net: Network, rota: Rota, draws: Any, temperature: float, surplus_worth: float) -> int:
    """Try a move for each row of draws, or until every period holds.

    Returns the number of moves that were scored in full.
    """
    short_periods, scored = list_short(net, rota), 0
    for step in range(len(draws)):
        if short_periods == 0:
            break
        shift, partner, b = propose(net, rota, draws[step], short_periods)
        if b < 0:
            continue
        sensor, a = rota.shift_sensor[shift], rota.shift_period[shift]
        score_a, score_b = rota.score[a], rota.score[b]
        before = cost_of(net.needed - score_a, net.needed - score_b, surplus_worth)
        hoped = forecast(net, rota, sensor, partner, a, b, surplus_worth)
        if hoped > before + _MOST_LUCK * temperature:  # this spares most moves the logarithm
            continue
        allowed = before - temperature * math.log((draws[step, LUCK] + 0.5) / 2.0**_DRAW_BITS)
        if hoped > allowed:
            continue
        scored += 1
        if try_move(net, rota, shift, partner, b, allowed, surplus_worth):
            short_periods = _relist(net, rota, short_periods, a, score_a)
            short_periods = _relist(net, rota, short_periods, b, score_b)
    return scored


@entry_kernel
def release(net: Network, rota: Rota, shifts: Ints) -> None:
    """Drop each of some shifts in turn if its period holds without it."""
    for shift in shifts:
        sensor, period = rota.shift_sensor[shift], rota.shift_period[shift]
        score, stranded = rota.score[period], rota.stranded[period]
        toggle(net, rota, period, sensor)
        if rota.covered[period] >= net.needed:
            rescore(net, rota, period)
            if rota.score[period] >= net.needed:
                rota.shift_period[shift] = -1
                continue
        toggle(net, rota, period, sensor)
        rota.score[period], rota.stranded[period] = score, stranded


@inlined_kernel
def propose(net: Network, rota: Rota, draws: Any, short_periods: int) -> tuple[int, int, int]:
    """A shift, its partner, and period b, which is -1 if the sensor is active there already."""
    shift, kind = _pick(draws[_SHIFT], len(rota.shift_sensor)), draws[_KIND]
    sensor, a = rota.shift_sensor[shift], rota.shift_period[shift]
    aimed = rota.short[_pick(draws[_PERIOD], short_periods)]
    b = aimed if kind & AIMED and short_periods else _pick(draws[_PERIOD], len(rota.score))
    is_free = not is_active(rota.active, b, sensor)
    return shift, _partner(net, rota, sensor, a, b, kind), b if is_free else -1


@inlined_kernel
def _pick(draw: Any, count: int) -> int:
    """A number below `count`, from a draw's highest bits."""
    return int((np.int64(draw) * count) >> _DRAW_BITS)


@inlined_kernel
def _partner(net: Network, rota: Rota, sensor: int, a: int, b: int, kind: Any) -> int:
    """In a swap, the first similar sensor from a random rank on that could go from b to a."""
    ranks, nobody = net.similar.shape[1], len(net.sizes) - 1
    rank = _pick(kind, ranks)
    for _ in range(ranks if kind % 4 < SWAPS_IN_4 else 0):
        other: int = net.similar[sensor, rank]
        if is_active(rota.active, b, other) and not is_active(rota.active, a, other):
            return other
        rank = rank + 1 if rank + 1 < ranks else 0
    return nobody


@inlined_kernel
def cost_of(short_a: float, short_b: float, surplus_worth: float) -> float:
    """Of two shortfalls. A surplus is worth a little, as it can be traded for what others lack."""
    cost_a = short_a if short_a > 0 else short_a * surplus_worth
    return cost_a + (short_b if short_b > 0 else short_b * surplus_worth)


@inlined_kernel
def forecast(
    net: Network, rota: Rota, sensor: int, partner: int, a: int, b: int, surplus_worth: float
) -> float:
    """A quick and hopeful cost after a move. Without a sink or failures it is exact."""
    lost_a, gained_b = _transfer(net, rota, sensor, partner, a, b)
    lost_b, gained_a = _transfer(net, rota, partner, sensor, b, a)
    short_a = net.needed - (rota.score[a] + rota.stranded[a] + gained_a - lost_a)
    short_b = net.needed - (rota.score[b] + rota.stranded[b] + gained_b - lost_b)
    return cost_of(short_a, short_b, surplus_worth)


@inlined_kernel
def _transfer(
    net: Network, rota: Rota, sensor: int, partner: int, source: int, goal: int
) -> tuple[float, float]:
    """What one period loses and another gains, on a sensor's targets that its partner lacks."""
    lost = gained = exposed = backed = 0
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        own = net.masks[sensor, word] & ~net.masks[partner, word]
        lost += count_bits(own & rota.marks[source, word, CRITICAL])
        gained += count_bits(own & rota.marks[goal, word, SHORT])
        if net.failure > 0:
            exposed += count_bits(own & rota.marks[source, word, BACKED])
            backed += count_bits(own & rota.marks[goal, word, CRITICAL])
    return lost + net.risk * (exposed - lost), gained + net.risk * (backed - gained)


@kernel
def try_move(
    net: Network, rota: Rota, shift: int, partner: int, b: int, allowed: float, surplus_worth: float
) -> bool:
    """Make a move and score it in full. If it then costs more than is allowed, take it back."""
    sensor, a = rota.shift_sensor[shift], rota.shift_period[shift]
    before = rota.score[a], rota.score[b], rota.stranded[a], rota.stranded[b]
    _exchange(net, rota, sensor, partner, a, b)
    rescore(net, rota, a)
    rescore(net, rota, b)
    if cost_of(net.needed - rota.score[a], net.needed - rota.score[b], surplus_worth) > allowed:
        _exchange(net, rota, sensor, partner, a, b)
        rota.score[a], rota.score[b], rota.stranded[a], rota.stranded[b] = before
        return False
    rota.shift_period[shift] = b
    if partner < len(net.sizes) - 1:
        for returned in range(rota.first_shift[partner], rota.first_shift[partner + 1]):
            if rota.shift_period[returned] == b:
                rota.shift_period[returned] = a
    return True


@kernel
def _exchange(net: Network, rota: Rota, sensor: int, partner: int, a: int, b: int) -> None:
    for node in (sensor, partner):
        for period in (a, b):
            if node < len(net.sizes) - 1:
                toggle(net, rota, period, node)


@inlined_kernel
def list_short(net: Network, rota: Rota) -> int:
    count = 0
    for period in range(len(rota.score)):
        rota.short[count] = period
        count += rota.score[period] < net.needed
    return count


@inlined_kernel
def _relist(net: Network, rota: Rota, count: int, period: int, old_score: float) -> int:
    """Mend the list of `count` short periods after a period's change. Gives the new count."""
    listed, is_short = rota.short, rota.score[period] < net.needed
    if is_short == (old_score < net.needed):
        return count
    place = 0
    while place < count and listed[place] < period:
        place += 1
    if not is_short:
        for later in range(place, count - 1):
            listed[later] = listed[later + 1]
        return count - 1
    for later in range(count, place, -1):
        listed[later] = listed[later - 1]
    listed[place] = period
    return count + 1
