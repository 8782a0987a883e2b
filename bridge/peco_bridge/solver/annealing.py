"""What all our annealers share: the cooling schedule, the acceptance rule, and their draws.

They differ in their moves and costs. Each counts its work and reads no clock for it, so that a seed
gives the same result on every machine. The coverage counter is `geometry.words.add_to_counts`.
"""

import math
from typing import Any

import numpy as np

from peco_bridge.compiled import inlined_kernel


def temperature_at(done: Any, hot: float, cold: float, scale: float = 1.0) -> Any:
    """Geometric cooling, from `hot` to `cold` as `done` goes from 0 to 1. It may be an array."""
    return scale * hot * (cold / hot) ** done


@inlined_kernel
def allowed_rise(temperature: float, uniform: float) -> float:
    """Metropolis's rule: a move is accepted if it raises the cost by no more than this.

    With a uniform number from (0, 1], a rise of d is accepted with probability exp(-d / T).
    """
    return -temperature * math.log(uniform)


@inlined_kernel
def uniform_of(draw: Any, bits: int) -> float:
    """A number between 0 and 1, from a draw of so many random bits."""
    return float((draw + 0.5) / (1 << bits))


@inlined_kernel
def pick(draw: Any, bits: int, count: int) -> int:
    """A number below `count`, from the highest of a draw's bits."""
    return int(np.int64(draw) * count >> bits)
