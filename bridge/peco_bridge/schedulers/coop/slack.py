"""How much more ground must be covered, so that failures seldom take the coverage below target.

Each active sensor fails with probability P. The area that is lost is a sum of rare events: one
sensor fails, or two that overlap. The slack is a high quantile of that sum, estimated from its
mean, variance and third cumulant by the Cornish–Fisher expansion.
"""

import math

from peco_bridge.arrays import Floats, Ints
from peco_bridge.compiled import kernel
from peco_bridge.geometry.cut_vertices import END, FOUND, PARENT, hangs_on_parent
from peco_bridge.schedulers.coop.coverage import Coverage


@kernel
def expected_loss(cover: Coverage, p: float) -> float:
    """A cell is lost when all of its sensors fail."""
    area_at_depth, loss, all_fail = cover.area_at_depth, 0.0, 1.0
    for depth in range(1, len(area_at_depth)):
        all_fail *= p
        if all_fail < 1e-12:
            break
        loss += all_fail * area_at_depth[depth]
    return loss


@kernel
def find_losses(cover: Coverage, walk: Ints, joined: int, losses: Floats) -> None:
    """What is lost if each sensor alone fails: its own ground, and that of those it relays for."""
    for k in range(len(losses)):
        losses[k] = cover.only[k, k]
    for rank in range(1, joined):
        child = walk[FOUND, rank]
        relay, end = walk[PARENT, child], walk[END, child]
        if relay != walk[FOUND, 0] and hangs_on_parent(walk, child):  # the sink never fails
            cover.steps[0] += (end - rank) ** 2
            for place in range(rank, end):
                j = walk[FOUND, place]
                losses[relay] += cover.only[min(j, relay), max(j, relay)]
                for other_place in range(place, end):
                    k = walk[FOUND, other_place]
                    losses[relay] += cover.only[min(j, k), max(j, k)]


@kernel
def spread_of_loss(cover: Coverage, losses: Floats, p: float, first: int) -> tuple[float, float]:
    """The variance and the third cumulant of the loss, over the sensors from `first` on."""
    variance = third = 0.0
    for j in range(first, len(losses)):
        if not cover.on[j]:
            continue
        variance += p * (1 - p) * losses[j] ** 2
        third += p * (1 - p) * (1 - 2 * p) * losses[j] ** 3
        cover.steps[0] += 10 + len(losses) - j
        for k in range(j + 1, len(losses)):
            if cover.only[j, k] > 0:
                # When both fail, the ground that only they share goes too.
                apart = losses[j] + losses[k]
                together = apart + cover.only[j, k]
                variance += p * p * (together**2 - apart**2)
                third += p * p * (together**3 - apart**3)
    return variance, third


@kernel
def above_the_mean(variance: float, third: float, z: float, risk: float) -> float:
    """How far above its mean the loss may go, but for a chance of `risk`.

    z is the normal distribution's quantile for that chance.
    """
    if variance <= 0:
        return 0.0
    cornish_fisher = z * math.sqrt(variance) + (z * z - 1) / 6 * third / variance
    # The expansion overshoots where even one failure is unlikely. Cantelli's bound always holds.
    cantelli = math.sqrt(variance * (1 - risk) / risk)
    return min(cornish_fisher, cantelli)
