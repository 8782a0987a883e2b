"""Which sensors to weigh, where a subregion has more than a slot leaves time for."""

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.compiled import entry_kernel


@entry_kernel
def shortlist(living: Ints, prices: Floats, overlaps: Floats, most_entries: float) -> Flags:
    """Cheap sensors that lie apart, as many as have about `most_entries` cells between them.

    A disc that d others cross holds about d²/2 cells.
    """
    listed = np.zeros(len(living), np.bool_)
    crowding, crossed_by = np.zeros(len(living)), np.zeros(len(living))
    for _ in range(len(living)):
        best, least = 0, np.inf
        for k in range(len(living)):
            crowded_price = prices[k] * (1 + crowding[k]) ** 3
            if not listed[k] and crowded_price < least:
                best, least = k, crowded_price
        listed[best] = True
        entries = 0.0
        for k in range(len(living)):
            overlap = overlaps[living[best], living[k]]
            crowding[k] += overlap
            crossed_by[k] += overlap > 0
            entries += listed[k] * crossed_by[k] ** 2 / 2
        if entries > most_entries:
            break
    return listed
