"""The annealer's inner loop. tests/support/plain_annealer.py takes the same steps plainly.

A move takes a sensor's shift from period a to period b. In a swap, a similar sensor's shift goes
from b to a as well. The cost that it lowers is the periods' shortfall from `Network.needed`.
Under a limit on blind spells, each stretch that is too long costs a target besides. Numba compiles
the kernels once with `spells` and once with None, and leaves out of each what it does not need.
"""

from typing import Any

from peco_bridge.arrays import Ints
from peco_bridge.compiled import entry_kernel, inlined_kernel, kernel
from peco_bridge.geometry.words import count_bits
from peco_bridge.planning.schedule_state import (
    BACKED,
    CRITICAL,
    SHORT,
    Network,
    State,
    is_active,
    toggle,
)
from peco_bridge.planning.scoring import rescore
from peco_bridge.planning.stretches import Spells, begun, darken, ended
from peco_bridge.solver.annealing import allowed_rise, pick, uniform_of

# A move takes four random draws: for its shift, its kind, period b, and whether it is accepted.
_SHIFT, _KIND, _PERIOD, _ACCEPTANCE = DRAWS = range(4)
_BITS = 32  # of a draw
# The kind's two lowest bits make three moves in four a swap, which changes the coverage least. Its
# third bit aims half of them at a period that falls short, and its highest bits pick the partner.
SWAPS_IN_4, AIMED = 3, 4
_MOST_RISE = 23  # just above -ln(2**-33): no draw allows a rise of more temperatures


@entry_kernel
def fill(net: Network, state: State) -> None:
    """Enter the shifts into a state in which only the sink is active."""
    for shift in range(len(state.shift_sensor)):
        toggle(net, state, state.shift_period[shift], state.shift_sensor[shift])
    for period in range(len(state.score)):
        rescore(net, state, period)


@entry_kernel
def anneal(
    net: Network, state: State, spells: Spells | None, draws: Any, temperature: float, worth: float
) -> int:
    """Try a move for each row of draws. Without `spells`, stop once every period holds.

    `worth` is that of a surplus. Returns the number of moves that were scored in full.
    """
    short_periods, scored = _list_short(net, state), 0
    for step in range(len(draws)):
        if spells is None and short_periods == 0:
            break
        shift, partner, b = _propose(net, state, draws[step], short_periods)
        if b < 0:
            continue
        sensor, a = state.shift_sensor[shift], state.shift_period[shift]
        score_a, score_b, gain = state.score[a], state.score[b], 0
        if spells is not None:
            gain = ended(net, spells, sensor, b) + ended(net, spells, partner, a)
        before = _cost_of(net.needed - score_a, net.needed - score_b, worth)
        least = _forecast(net, state, sensor, partner, a, b, worth)
        if least > before + gain + _MOST_RISE * temperature:  # this spares most moves the logarithm
            continue
        uniform = uniform_of(draws[step, _ACCEPTANCE], _BITS)
        allowed = before + allowed_rise(temperature, uniform) + gain
        if spells is not None and least <= allowed:
            allowed -= begun(net, state, spells, sensor, partner, a)
            allowed -= begun(net, state, spells, partner, sensor, b)
        if least > allowed:
            continue
        scored += 1
        if _try_move(net, state, shift, partner, b, allowed, worth):
            short_periods = _relist(net, state, short_periods, a, score_a)
            short_periods = _relist(net, state, short_periods, b, score_b)
            if spells is not None:
                for node, period in ((sensor, a), (sensor, b), (partner, a), (partner, b)):
                    darken(net, state, spells, node, period)
    return scored


@entry_kernel
def release(net: Network, state: State, spells: Spells | None, shifts: Ints) -> None:
    """Drop each of some shifts in turn if its period holds without it. The scores go stale.

    With `spells`, a shift also stays if it ends a spell, or joins to the sink one that does.
    """
    for shift in shifts:
        sensor, period = state.shift_sensor[shift], state.shift_period[shift]
        if spells is not None and begun(net, state, spells, sensor, len(net.sizes) - 1, period):
            continue
        toggle(net, state, period, sensor)
        if state.covered[period] >= net.needed:
            rescore(net, state, period)
            if state.score[period] >= net.needed and (spells is None or not state.stranded[period]):
                state.shift_period[shift] = -1
                if spells is not None:
                    darken(net, state, spells, sensor, period)
                continue
        toggle(net, state, period, sensor)


@inlined_kernel
def _propose(net: Network, state: State, draws: Any, short_periods: int) -> tuple[int, int, int]:
    """A shift, its partner, and period b, which is -1 if the sensor is active there already."""
    shift, kind = pick(draws[_SHIFT], _BITS, len(state.shift_sensor)), draws[_KIND]
    sensor, a = state.shift_sensor[shift], state.shift_period[shift]
    aimed = state.short[pick(draws[_PERIOD], _BITS, short_periods)]
    b = aimed if kind & AIMED and short_periods else pick(draws[_PERIOD], _BITS, len(state.score))
    is_free = not is_active(state.active, b, sensor)
    return shift, _partner(net, state, sensor, a, b, kind), b if is_free else -1


@inlined_kernel
def _partner(net: Network, state: State, sensor: int, a: int, b: int, kind: Any) -> int:
    """In a swap, the first similar sensor from a random rank on that could go from b to a."""
    ranks, nobody = net.similar.shape[1], len(net.sizes) - 1
    rank = pick(kind, _BITS, ranks)
    for _ in range(ranks if kind % 4 < SWAPS_IN_4 else 0):
        other: int = net.similar[sensor, rank]
        if is_active(state.active, b, other) and not is_active(state.active, a, other):
            return other
        rank = rank + 1 if rank + 1 < ranks else 0
    return nobody


@inlined_kernel
def _cost_of(short_a: float, short_b: float, worth: float) -> float:
    """Of two shortfalls. A surplus is worth a little, as it can be traded for what others lack."""
    cost_a = short_a if short_a > 0 else short_a * worth
    return cost_a + (short_b if short_b > 0 else short_b * worth)


@inlined_kernel
def _forecast(
    net: Network, state: State, sensor: int, partner: int, a: int, b: int, worth: float
) -> float:
    """A quick and optimistic cost after a move. Without a sink or failures it is exact."""
    lost_a, gained_b = _transfer(net, state, sensor, partner, a, b)
    lost_b, gained_a = _transfer(net, state, partner, sensor, b, a)
    short_a = net.needed - (state.score[a] + state.stranded[a] + gained_a - lost_a)
    short_b = net.needed - (state.score[b] + state.stranded[b] + gained_b - lost_b)
    return _cost_of(short_a, short_b, worth)


@inlined_kernel
def _transfer(
    net: Network, state: State, sensor: int, partner: int, source: int, goal: int
) -> tuple[float, float]:
    """What one period loses and another gains, on a sensor's targets that its partner lacks."""
    lost = gained = exposed = backed = 0
    for place in range(net.first_word[sensor], net.first_word[sensor + 1]):
        word = net.words[place]
        own = net.masks[sensor, word] & ~net.masks[partner, word]
        lost += count_bits(own & state.marks[source, word, CRITICAL])
        gained += count_bits(own & state.marks[goal, word, SHORT])
        if net.failure > 0:
            exposed += count_bits(own & state.marks[source, word, BACKED])
            backed += count_bits(own & state.marks[goal, word, CRITICAL])
    return lost + net.risk * (exposed - lost), gained + net.risk * (backed - gained)


@kernel
def _try_move(
    net: Network, state: State, shift: int, partner: int, b: int, allowed: float, worth: float
) -> bool:
    """Make a move and score it in full. If it then costs more than is allowed, take it back."""
    sensor, a = state.shift_sensor[shift], state.shift_period[shift]
    before = state.score[a], state.score[b], state.stranded[a], state.stranded[b]
    _exchange(net, state, sensor, partner, a, b)
    for period in (a, b):
        rescore(net, state, period)
    is_kept = _cost_of(net.needed - state.score[a], net.needed - state.score[b], worth) <= allowed
    if not is_kept:
        _exchange(net, state, sensor, partner, a, b)
        state.score[a], state.score[b], state.stranded[a], state.stranded[b] = before
    if partner < len(net.sizes) - 1 and is_kept:
        for returned in range(state.first_shift[partner], state.first_shift[partner + 1]):
            if state.shift_period[returned] == b:
                state.shift_period[returned] = a
    state.shift_period[shift] = b if is_kept else a
    return is_kept


@inlined_kernel
def _exchange(net: Network, state: State, sensor: int, partner: int, a: int, b: int) -> None:
    for node in (sensor, partner):
        for period in (a, b):
            if node < len(net.sizes) - 1:
                toggle(net, state, period, node)


@inlined_kernel
def _list_short(net: Network, state: State) -> int:
    count = 0
    for period in range(len(state.score)):
        state.short[count] = period
        count += state.score[period] < net.needed
    return count


@inlined_kernel
def _relist(net: Network, state: State, count: int, period: int, old_score: float) -> int:
    """Mend the list of `count` short periods after a period's change. Gives the new count."""
    listed, is_short = state.short, state.score[period] < net.needed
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
