"""What a map shows of each spot: the share of time that it is covered, and its blind spell."""

import math
from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.history import CoverageHistory
from peco_bridge.geometry.outline import Outline
from peco_bridge.geometry.shaped import Outlined, Targets

OFF_GROUND, OUT_OF_REACH = -2, -1  # in place of a value

_MOST_PIXELS = 250_000
_MOST_VERTICES = 20_000


@dataclass(frozen=True)
class Layers:
    """Pixels from the south-west, row by row; or one row, with a value for each target."""

    covered_pct: Floats
    blind_periods: Floats
    corners: tuple[float, float, float, float] | None  # of the pixels; None for targets


def layers_of(watch: CoverageHistory) -> Layers:
    """A pixel that stands for several points shows the worst of them."""
    ground = watch.ground
    covered_pct = np.floor(100 * watch.covered_periods / max(watch.periods, 1))
    covered_pct[~watch.in_reach] = OUT_OF_REACH
    blind = np.where(watch.in_reach, watch.longest_blind, OUT_OF_REACH).astype(float)
    if isinstance(ground, Targets):
        return Layers(covered_pct[None], blind[None], None)
    xs, ys = ground.axes
    side = math.ceil(math.sqrt(len(xs) * len(ys) / _MOST_PIXELS))

    def as_pixels(values: Floats, worst: np.ufunc) -> Floats:
        grid = np.full(len(xs) * len(ys), np.nan, np.float32)
        grid[ground.inside if isinstance(ground, Outlined) else slice(None)] = values
        rows = worst.reduceat(grid.reshape(len(ys), -1), range(0, len(ys), side), axis=0)
        pixels: Floats = worst.reduceat(rows, range(0, len(xs), side), axis=1)
        return np.nan_to_num(pixels, nan=OFF_GROUND)

    covered, step_m = as_pixels(covered_pct, np.fmin), ground.step_m
    west, south = xs[0] - step_m / 2, ys[0] - step_m / 2
    height_m, width_m = np.multiply(covered.shape, side * step_m).tolist()
    corners = west, south, west + width_m, south + height_m
    return Layers(covered, as_pixels(blind, np.fmax), corners)


def rings_of(ground: Ground) -> list[Floats]:
    """The edge to draw. Outer rings run counter-clockwise, and holes the other way."""
    west, south, east, north = ground.field.corners
    box = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    outline = ground.outline.simplified(_MOST_VERTICES) if ground.outline else Outline([[box]])
    rings = []
    for polygon in outline.polygons:
        for index, ring in enumerate(polygon):
            x, y = (ring - ring[0]).T
            is_clockwise = x[:-1] @ y[1:] < x[1:] @ y[:-1]
            rings.append(ring if is_clockwise == (index > 0) else ring[::-1])
    return rings
