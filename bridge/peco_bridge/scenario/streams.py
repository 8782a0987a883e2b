"""Random numbers: one stream for each concern, equal to OMNeT++'s for the same seed set.

OMNeT++ seeds its Mersenne Twister number k with seed-set × num-rngs + k, and divides each 32-bit
output by 2³². With the same recipe, `--seed N` here and `seed-set = N` there give one network.
"""

from enum import IntEnum

import numpy as np

from peco_bridge.arrays import Floats

STREAM_COUNT = 16  # num-rngs in omnetpp.ini


class Concern(IntEnum):
    """The same numbers as in the model's contract/Streams.h, which also has the radio's."""

    X = 1
    Y = 2
    ENERGY = 3
    RANGE = 4
    FAILURE = 5
    DESK_DELAY = 6


class Stream:
    def __init__(self, seed: int, concern: Concern) -> None:
        self._state = np.random.RandomState(seed * STREAM_COUNT + concern)

    def draw(self, count: int) -> Floats:
        """Numbers uniform in [0, 1)."""
        return self._state.randint(0, 2**32, count, dtype=np.uint32) / 2.0**32
