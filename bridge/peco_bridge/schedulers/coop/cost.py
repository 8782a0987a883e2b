"""What a set of active sensors costs: their prices, and the hole with its slack."""

import math
from typing import NamedTuple

from peco_bridge.arrays import Floats
from peco_bridge.compiled import inlined_kernel, kernel
from peco_bridge.geometry.cut_vertices import FOUND
from peco_bridge.schedulers.coop.coverage import Coverage, switch
from peco_bridge.schedulers.coop.hops import Hops, trace
from peco_bridge.schedulers.coop.slack import (
    above_the_mean,
    expected_loss,
    find_losses,
    spread_of_loss,
)


class Terms(NamedTuple):
    """The numbers of a choice, in the form that kernels take."""

    prices: Floats  # of the leader's own sensors
    band_starts: Floats
    band_ends: Floats
    band_rates: Floats
    failure_p: float
    risk: float
    z: float  # the normal distribution's quantile for that risk
    with_spread: bool  # whether the slack goes beyond the expected loss
    sink_in_sight: bool  # if not, ways out of the window stand in for it
    counts_stranded: bool  # whether sensors that are cut off from the sink still count as covering
    piece_discs: float  # the hole that each group of them counts as
    piece_price: float  # and what it costs besides


@inlined_kernel
def hole_cost(terms: Terms, hole: float) -> float:
    """`Bands.cost`, as a kernel."""
    cost = 0.0
    for band in range(len(terms.band_rates)):
        within = min(hole, terms.band_ends[band]) - terms.band_starts[band]
        cost += terms.band_rates[band] * max(within, 0.0)
    return cost


@inlined_kernel
def price_of_active(terms: Terms, cover: Coverage) -> float:
    price = 0.0
    for k in range(len(terms.prices)):
        price += terms.prices[k] * cover.on[k]
    return price


@kernel
def cost_of_active(terms: Terms, cover: Coverage, hops: Hops, losses: Floats) -> float:
    """The cost of the sensors that are on."""
    price = price_of_active(terms, cover)
    joined = active = pieces = 0
    if len(hops.degree) > 0:
        joined, active, joined_groups, groups = trace(hops, cover)
        # Two ways out may not both lead to the sink, so groups are not split for their sake.
        pieces = groups - (joined_groups if terms.sink_in_sight else min(joined_groups, 1))
    counted = active if terms.counts_stranded else joined
    for rank in range(counted, active):
        switch(cover, hops.walk[FOUND, rank])
    hole: float = cover.area_at_depth[0]
    if terms.failure_p > 0:
        hole += expected_loss(cover, terms.failure_p)
    if terms.failure_p > 0 and terms.with_spread:
        find_losses(cover, hops.walk, joined, losses)
        variance, third = spread_of_loss(cover, losses, terms.failure_p, 0)
        hole += above_the_mean(variance, third, terms.z, terms.risk)
    hole += pieces * terms.piece_discs
    for rank in range(counted, active):
        switch(cover, hops.walk[FOUND, rank])
    return price + hole_cost(terms, hole) + pieces * terms.piece_price


@kernel
def slack_of_others(terms: Terms, cover: Coverage, losses: Floats) -> float:
    """With every sensor on: a slack that other leaders' sensors need, whatever this one does."""
    for k in range(len(losses)):
        losses[k] = cover.only[k, k]
    variance, _ = spread_of_loss(cover, losses, terms.failure_p, len(terms.prices))
    return terms.z * math.sqrt(variance)
