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
from peco_bridge.schedulers.coop.coverage import Coverage, new_coverage, switch
from peco_bridge.schedulers.coop.hops import Hops, new_hops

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
    losses: Floats  # room for `cost_of_active` to work in


class _Branch(NamedTuple):
    """Where branch and bound stands."""

    path: Ints  # the sensors that are decided, in order: woken if they are on, or else ruled out
    decided: Flags  # whether each sensor is on the path
    candidates: Ints  # for each cell, how many of its sensors are not ruled out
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
    cover = new_coverage(cells, disc_m2, count, terms.failure_p > 0 and terms.with_spread)
    hops = new_hops(positions, radio_range_m, at_sink)
    cover.steps[0] += len(at_sink) ** 2 + _CROSSING_STEPS * cells.crossings + len(ground.xs)
    best = _Best(np.zeros(own, np.bool_), np.zeros(1), most_steps, np.zeros(len(cover.only)))
    candidates = np.zeros(len(cover.area), np.int64)
    branch = _Branch(
        np.zeros(own, np.int64), np.zeros(own, np.bool_), candidates, np.zeros(own, np.bool_)
    )
    out_of_reach, bound, proven = _search(terms, cover, hops, best, branch, dearest_first)
    work = (cover.steps[0], cover.cells_with_area, len(cover.cells))
    return Found(best.woken, best.cost[0], bound, proven, out_of_reach, *work)


@kernel
def _search(
    terms: Terms, cover: Coverage, hops: Hops, best: _Best, branch: _Branch, dearest_first: Ints
) -> tuple[float, float, bool]:
    own = len(terms.prices)
    for k in range(len(cover.on)):
        switch(cover, k)
    for k in range(own):
        best.woken[k] = True
    for cell in range(len(cover.area)):
        branch.candidates[cell] = cover.depth[cell]
    out_of_reach = cover.area_at_depth[0]
    least_slack = slack_of_others(terms, cover, best.losses)
    cover.steps[0] += _WEIGHING_STEPS + own
    best.cost[0] = cost_of_active(terms, cover, hops, best.losses)

    _improve_locally(terms, cover, hops, best, dearest_first)
    for k in range(own):
        if cover.on[k]:
            switch(cover, k)
    if _may_improve(terms, cover, best):
        _keep_if_cheaper(cover, best, cost_of_active(terms, cover, hops, best.losses))
    waking_some, _ = _lower_bound(terms, cover, branch, out_of_reach, least_slack)
    waking_none = hole_cost(terms, cover.area_at_depth[0] + least_slack)
    proven = _branch_and_bound(terms, cover, hops, best, branch, out_of_reach, least_slack)
    return out_of_reach, min(waking_some, waking_none), proven


@kernel
def _may_improve(terms: Terms, cover: Coverage, best: _Best) -> bool:
    """Whether the prices and the hole are below the best. A sink and failures can only add."""
    cover.steps[0] += _WEIGHING_STEPS + len(terms.prices)
    least = price_of_active(terms, cover) + hole_cost(terms, cover.area_at_depth[0])
    return bool(least < best.cost[0])


@inlined_kernel
def _keep_if_cheaper(cover: Coverage, best: _Best, cost: float) -> bool:
    """Take the sensors that are on as the best, if they are, and if that was known in time."""
    is_best = bool((cost < best.cost[0]) & (cover.steps[0] <= best.most_steps))
    for k in range(len(best.woken) if is_best else 0):
        best.woken[k] = cover.on[k]
    best.cost[0] = cost if is_best else best.cost[0]
    return is_best


@kernel
def _improve_locally(terms: Terms, cover: Coverage, hops: Hops, best: _Best, order: Ints) -> None:
    """Switch one sensor, or swap two, for as long as that pays. `order` has the dearest first."""
    improved = True
    while improved:
        improved = False
        for k in order:
            if cover.steps[0] > best.most_steps:
                return
            switch(cover, k)
            if _may_improve(terms, cover, best) and _keep_if_cheaper(
                cover, best, cost_of_active(terms, cover, hops, best.losses)
            ):
                improved = True
            else:
                switch(cover, k)
        for k in order:
            if cover.on[k] and cover.steps[0] <= best.most_steps:
                improved |= _swap_out(terms, cover, hops, best, order, k)


@kernel
def _swap_out(terms: Terms, cover: Coverage, hops: Hops, best: _Best, order: Ints, k: int) -> bool:
    """Replace sensor k by the cheapest one with which the cost falls, if there is one."""
    switch(cover, k)
    price, hole = price_of_active(terms, cover), cover.area_at_depth[0]
    cover.steps[0] += 5 * len(order)
    for place in range(len(order) - 1, -1, -1):
        other = order[place]
        at_best = price + terms.prices[other] + hole_cost(terms, hole - cover.gain[other])
        if other == k or cover.on[other] or at_best >= best.cost[0]:
            continue
        switch(cover, other)
        if _may_improve(terms, cover, best) and _keep_if_cheaper(
            cover, best, cost_of_active(terms, cover, hops, best.losses)
        ):
            return True
        switch(cover, other)
    switch(cover, k)
    return False


@kernel
def _branch_and_bound(
    terms: Terms,
    cover: Coverage,
    hops: Hops,
    best: _Best,
    branch: _Branch,
    out_of_reach: float,
    least_slack: float,
) -> bool:
    """Try each sensor awake, and then ruled out. Tells whether all was tried in time."""
    decided = 0
    while cover.steps[0] <= best.most_steps:
        bound, promising = _lower_bound(terms, cover, branch, out_of_reach, least_slack)
        if bound < best.cost[0]:
            branch.path[decided], branch.decided[promising] = promising, True
            decided += 1
            switch(cover, promising)
            if _may_improve(terms, cover, best):
                _keep_if_cheaper(cover, best, cost_of_active(terms, cover, hops, best.losses))
            continue
        # Go back to the last sensor that was woken, and rule it out instead.
        while decided > 0 and not cover.on[branch.path[decided - 1]]:
            decided -= 1
            branch.decided[branch.path[decided]] = False
            out_of_reach -= _change_candidates(cover, branch, branch.path[decided], 1)
        if decided == 0:
            return True
        switch(cover, branch.path[decided - 1])
        out_of_reach += _change_candidates(cover, branch, branch.path[decided - 1], -1)
    return False


@kernel
def _change_candidates(cover: Coverage, branch: _Branch, k: int, change: int) -> float:
    """Rule sensor k out (-1) or let it back in (1). Returns the area with no other candidate."""
    area = 0.0
    for place in range(cover.first_cell[k], cover.first_cell[k + 1]):
        cell = cover.cells[place]
        others = min(branch.candidates[cell], branch.candidates[cell] + change)
        area += cover.area[cell] * (others == 0)
        branch.candidates[cell] += change
    cover.steps[0] += 10 + cover.first_cell[k + 1] - cover.first_cell[k]
    return area


@kernel
def _lower_bound(
    terms: Terms, cover: Coverage, branch: _Branch, out_of_reach: float, least_slack: float
) -> tuple[float, int]:
    """The least cost with one or more undecided sensors woken too, and the most promising of them.

    Sensors are taken as if they did not overlap and could be woken in part, those first that fill
    the hole at the lowest price for a disc.
    """
    price = price_of_active(terms, cover)
    hole, least_hole = cover.area_at_depth[0] + least_slack, out_of_reach + least_slack
    cheapest, promising, taken = math.inf, -1, branch.taken
    for k in range(len(terms.prices)):
        taken[k] = branch.decided[k]
        if not branch.decided[k] and terms.prices[k] < cheapest:
            cheapest, promising = terms.prices[k], k
    with_one_more = price + cheapest + hole_cost(terms, least_hole)

    k, looks = _best_value(terms.prices, cover.gain, taken), 1
    promising = k if k >= 0 else promising
    while k >= 0:
        price_a_disc = terms.prices[k] / cover.gain[k]
        worth_down_to = math.inf  # the start of the first band in which a hole costs more
        for band in range(len(terms.band_rates)):
            if terms.band_rates[band] > price_a_disc:
                worth_down_to = min(worth_down_to, terms.band_starts[band])
        filled = min(cover.gain[k], hole - max(worth_down_to, least_hole))
        if filled <= 0:
            break
        price += filled * price_a_disc
        hole -= filled
        taken[k] = True
        k, looks = _best_value(terms.prices, cover.gain, taken), looks + 1
    cover.steps[0] += 30 + 3 * len(taken) + looks * (10 + 2 * len(taken))
    return max(with_one_more, price + hole_cost(terms, hole)), promising


@inlined_kernel
def _best_value(prices: Floats, gain: Floats, taken: Flags) -> int:
    """The sensor not yet taken that fills most of the hole for its price, or -1 if none helps."""
    best, most = -1, 0.0
    for k in range(len(prices)):
        if not taken[k] and gain[k] > most * prices[k]:
            best, most = k, gain[k] / prices[k]
    return best
