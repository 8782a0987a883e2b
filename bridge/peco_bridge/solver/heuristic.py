"""A good solution quickly: the presolve's yardstick, and the answer when time runs out."""

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.solver.cover import ReducedMilp


def local_search(milp: ReducedMilp, start: Floats) -> Floats:
    """A solution that no waking, sleeping or swap of one sensor improves."""
    covers, cost, penalty, level = milp.covers, milp.cost, milp.penalty, milp.level
    x = start.copy()
    while True:
        count = covers @ x
        waking = cost - (penalty * (count < level)) @ covers
        sleeping = (penalty * (count <= level)) @ covers - cost
        flips = np.where(x > 0, sleeping, waking)
        best = int(flips.argmin())
        if flips[best] < 0:
            x[best] = 1 - x[best]
            continue
        on = x.nonzero()[0]
        swaps = flips[on, None] + waking - (penalty * (count == level) * covers[:, on].T) @ covers
        swaps[:, on] = 0
        if swaps.min(initial=0) >= 0:
            return x
        leaving, joining = divmod(int(swaps.argmin()), len(x))
        x[on[leaving]], x[joining] = 0, 1
