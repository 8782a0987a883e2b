"""A search for the cheapest sensors that counts its steps, and can stop after any of them.

It starts with every sensor awake, puts to sleep those that it can spare, and swaps one for
another while that pays. Then branch and bound finds the optimum, or proves that this was it.
"""

import math
from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.compiled import entry_kernel, inlined_kernel, kernel
from peco_bridge.geometry.cells import cut_into_cells
from peco_bridge.geometry.patch import Patch
from peco_bridge.schedulers.coop.cost import (
    Terms,
    cost_of_active,
    hole_cost,
    price_of_active,
    slack_of_others,
)
from peco_bridge.schedulers.coop.hops import Hops, new_hops
from peco_bridge.schedulers.coop.tally import Tally, new_tally, switch

_WEIGHING_STEPS = 20  # counted for each set that is tried, and one more for each price
_CROSSING_STEPS = 20  # for each place where a row of points crosses a rim, and one for each point


class Found(NamedTuple):
    woken: Flags
    cost: float
    bound: float
    proven: bool
    out_of_reach: float  # the hole that is left with every sensor awake
    steps: int
    cells: int
    entries: int


class _Best(NamedTuple):
    """The cheapest set that has been met, and the limit on the search for a cheaper one."""

    woken: Flags
    cost: Floats  # one number
    most_steps: int
    stakes: Floats  # room for `cost_of_active` to work in


class _Branch(NamedTuple):
    """Where branch and bound stands."""

    path: Ints  # the sensors that are decided, in order: woken if they are on, or else ruled out
    decided: Flags  # whether each sensor is on the path
    hopes: Ints  # for each cell, how many of its sensors are not ruled out
    taken: Flags  # room for `_lower_bound` to work in


@entry_kernel
def search(
    ground: Patch,
    shown: int,
    disc_m2: float,
    terms: Terms,
    dearest_first: Ints,
    positions: Floats,
    ranges_m: Floats,
    radio_range_m: float,
    at_sink: Flags,
    most_steps: int,
) -> Found:
    """`at_sink` is empty where there is no sink."""
    own, count = len(terms.prices), len(positions)
    cells = cut_into_cells(ground, positions, ranges_m, shown)
    tally = new_tally(cells, disc_m2, count, terms.failure_p > 0 and terms.with_spread)
    hops = new_hops(positions, radio_range_m, at_sink)
    tally.steps[0] += len(at_sink) ** 2 + _CROSSING_STEPS * cells.crossings + len(ground.xs)
    best = _Best(np.zeros(own, np.bool_), np.zeros(1), most_steps, np.zeros(len(tally.only)))
    hopes = np.zeros(len(tally.area), np.int64)
    branch = _Branch(
        np.zeros(own, np.int64), np.zeros(own, np.bool_), hopes, np.zeros(own, np.bool_)
    )
    out_of_reach, bound, proven = _search(terms, tally, hops, best, branch, dearest_first)
    work = (tally.steps[0], tally.cells_with_area, len(tally.cells))
    return Found(best.woken, best.cost[0], bound, proven, out_of_reach, *work)


@kernel
def _search(
    terms: Terms, tally: Tally, hops: Hops, best: _Best, branch: _Branch, dearest_first: Ints
) -> tuple[float, float, bool]:
    own = len(terms.prices)
    for k in range(len(tally.on)):
        switch(tally, k)
    for k in range(own):
        best.woken[k] = True
    for cell in range(len(tally.area)):
        branch.hopes[cell] = tally.depth[cell]
    out_of_reach = tally.area_at_depth[0]
    least_slack = slack_of_others(terms, tally, best.stakes)
    tally.steps[0] += _WEIGHING_STEPS + own
    best.cost[0] = cost_of_active(terms, tally, hops, best.stakes)

    _improve_locally(terms, tally, hops, best, dearest_first)
    for k in range(own):
        if tally.on[k]:
            switch(tally, k)
    if _has_hope(terms, tally, best):
        _keep_if_cheaper(terms, tally, hops, best)
    waking_some, _ = _lower_bound(terms, tally, branch, out_of_reach, least_slack)
    waking_none = hole_cost(terms, tally.area_at_depth[0] + least_slack)
    proven = _branch_and_bound(terms, tally, hops, best, branch, out_of_reach, least_slack)
    return out_of_reach, min(waking_some, waking_none), proven


@kernel
def _has_hope(terms: Terms, tally: Tally, best: _Best) -> bool:
    """Whether the prices and the hole are below the best. A sink and failures can only add."""
    tally.steps[0] += _WEIGHING_STEPS + len(terms.prices)
    least = price_of_active(terms, tally) + hole_cost(terms, tally.area_at_depth[0])
    return bool(least < best.cost[0])


@kernel
def _keep_if_cheaper(terms: Terms, tally: Tally, hops: Hops, best: _Best) -> bool:
    """Take the sensors that are on as the best, if they are, and if that was known in time."""
    cost = cost_of_active(terms, tally, hops, best.stakes)
    if cost >= best.cost[0] or tally.steps[0] > best.most_steps:
        return False
    best.cost[0] = cost
    for k in range(len(best.woken)):
        best.woken[k] = tally.on[k]
    return True


@kernel
def _improve_locally(terms: Terms, tally: Tally, hops: Hops, best: _Best, order: Ints) -> None:
    """Switch one sensor, or swap two, for as long as that pays. `order` has the dearest first."""
    improved = True
    while improved:
        improved = False
        for k in order:
            if tally.steps[0] > best.most_steps:
                return
            switch(tally, k)
            if _has_hope(terms, tally, best) and _keep_if_cheaper(terms, tally, hops, best):
                improved = True
            else:
                switch(tally, k)
        for k in order:
            if tally.on[k] and tally.steps[0] <= best.most_steps:
                improved |= _swap_out(terms, tally, hops, best, order, k)


@kernel
def _swap_out(terms: Terms, tally: Tally, hops: Hops, best: _Best, order: Ints, k: int) -> bool:
    """Replace sensor k by the cheapest one with which the cost falls, if there is one."""
    switch(tally, k)
    price, hole = price_of_active(terms, tally), tally.area_at_depth[0]
    tally.steps[0] += 5 * len(order)
    for place in range(len(order) - 1, -1, -1):
        other = order[place]
        at_best = price + terms.prices[other] + hole_cost(terms, hole - tally.gain[other])
        if other == k or tally.on[other] or at_best >= best.cost[0]:
            continue
        switch(tally, other)
        if _has_hope(terms, tally, best) and _keep_if_cheaper(terms, tally, hops, best):
            return True
        switch(tally, other)
    switch(tally, k)
    return False


@kernel
def _branch_and_bound(
    terms: Terms,
    tally: Tally,
    hops: Hops,
    best: _Best,
    branch: _Branch,
    out_of_reach: float,
    least_slack: float,
) -> bool:
    """Try each sensor awake, and then ruled out. Tells whether all was tried in time."""
    decided = 0
    while tally.steps[0] <= best.most_steps:
        bound, promising = _lower_bound(terms, tally, branch, out_of_reach, least_slack)
        if bound < best.cost[0]:
            branch.path[decided], branch.decided[promising] = promising, True
            decided += 1
            switch(tally, promising)
            if _has_hope(terms, tally, best):
                _keep_if_cheaper(terms, tally, hops, best)
            continue
        # Go back to the last sensor that was woken, and rule it out instead.
        while decided > 0 and not tally.on[branch.path[decided - 1]]:
            decided -= 1
            branch.decided[branch.path[decided]] = False
            out_of_reach -= _change_hopes(tally, branch, branch.path[decided], 1)
        if decided == 0:
            return True
        switch(tally, branch.path[decided - 1])
        out_of_reach += _change_hopes(tally, branch, branch.path[decided - 1], -1)
    return False


@kernel
def _change_hopes(tally: Tally, branch: _Branch, k: int, change: int) -> float:
    """Rule sensor k out (-1) or let it back in (1). Returns the area that has no other hope."""
    area = 0.0
    for place in range(tally.first_cell[k], tally.first_cell[k + 1]):
        cell = tally.cells[place]
        others = min(branch.hopes[cell], branch.hopes[cell] + change)
        area += tally.area[cell] * (others == 0)
        branch.hopes[cell] += change
    tally.steps[0] += 10 + tally.first_cell[k + 1] - tally.first_cell[k]
    return area


@kernel
def _lower_bound(
    terms: Terms, tally: Tally, branch: _Branch, out_of_reach: float, least_slack: float
) -> tuple[float, int]:
    """The least cost with one or more undecided sensors woken too, and the most promising of them.

    Sensors are taken as if they did not overlap and could be woken in part, those first that fill
    the hole at the lowest price for a disc.
    """
    price = price_of_active(terms, tally)
    hole, least_hole = tally.area_at_depth[0] + least_slack, out_of_reach + least_slack
    cheapest, promising, taken = math.inf, -1, branch.taken
    for k in range(len(terms.prices)):
        taken[k] = branch.decided[k]
        if not branch.decided[k] and terms.prices[k] < cheapest:
            cheapest, promising = terms.prices[k], k
    with_one_more = price + cheapest + hole_cost(terms, least_hole)

    k, looks = _best_value(terms.prices, tally.gain, taken), 1
    promising = k if k >= 0 else promising
    while k >= 0:
        price_a_disc = terms.prices[k] / tally.gain[k]
        worth_down_to = math.inf  # the start of the first band in which a hole costs more
        for band in range(len(terms.band_rates)):
            if terms.band_rates[band] > price_a_disc:
                worth_down_to = min(worth_down_to, terms.band_starts[band])
        filled = min(tally.gain[k], hole - max(worth_down_to, least_hole))
        if filled <= 0:
            break
        price += filled * price_a_disc
        hole -= filled
        taken[k] = True
        k, looks = _best_value(terms.prices, tally.gain, taken), looks + 1
    tally.steps[0] += 30 + 3 * len(taken) + looks * (10 + 2 * len(taken))
    return max(with_one_more, price + hole_cost(terms, hole)), promising


@inlined_kernel
def _best_value(prices: Floats, gain: Floats, taken: Flags) -> int:
    """The sensor not yet taken that fills most of the hole for its price, or -1 if none helps."""
    best, most = -1, 0.0
    for k in range(len(prices)):
        if not taken[k] and gain[k] > most * prices[k]:
            best, most = k, gain[k] / prices[k]
    return best
