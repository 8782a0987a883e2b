"""Whether a point lies in a disc, for sensing and for radio alike.

A disc is closed, and rounding must not open it. The functions take numbers or arrays, and kernels
may call them. The model has the same test, to the last bit, as `within` in core/Geometry.h.
"""

from typing import Any, TypeVar

from peco_bridge.arrays import Floats
from peco_bridge.compiled import inlined_kernel
from peco_bridge.geometry.field import TOLERANCE_M

Lengths = TypeVar("Lengths", float, Floats)


@inlined_kernel
def reach_of(range_m: Lengths) -> Lengths:
    """The greatest distance that is in range: the radius for a KD-tree or a bounding box."""
    return range_m + TOLERANCE_M


@inlined_kernel
def within(dx: float | Floats, dy: float | Floats, range_m: Lengths) -> Any:
    """Whether a point at this offset from a disc's centre is in the disc. Arrays give flags."""
    reach_m = reach_of(range_m)
    return dx * dx + dy * dy <= reach_m * reach_m
