"""The defaults that are lengths, for networks of another size than the paper's."""

import math

from peco_bridge import defaults, limits
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import Rectangle


def scale_of(range_m: float) -> float:
    """How many times larger than the paper's the default lengths are, for a sensing range."""
    shortest_m, longest_m = defaults.UNSCALED_RANGES_M
    return 1.0 if shortest_m <= range_m <= longest_m else range_m / defaults.SENSING_RANGE_M


def default_grid_step_m(range_m: float) -> float:
    return max(defaults.GRID_STEP_M * scale_of(range_m), limits.SHORTEST_RANGE_M)


def nearest_cells(field: Rectangle, range_m: float) -> tuple[int, int]:
    """The columns and rows whose cells come nearest to the paper's, at this scale."""
    width_m, height_m = (side_m * scale_of(range_m) for side_m in defaults.SUBREGION_M)
    columns = max(1, math.floor(field.width / width_m + 0.5))
    rows = max(1, math.floor(field.height / height_m + 0.5))
    return columns, rows


def default_subregions(field: Rectangle, range_m: float, are_used: bool) -> tuple[int, int]:
    columns, rows = nearest_cells(field, range_m)
    if columns * rows > limits.SUBREGIONS:
        if not are_used:
            return 1, 1
        what = f"subregions: {columns * rows:,}, and the limit is {limits.SUBREGIONS:,}"
        raise too_large(what, field, range_m, "--subregions")
    return columns, rows


def too_large(what: str, field: Rectangle, range_m: float, flag: str) -> InputError:
    """The error for a field that is vast beside the sensing range."""
    return InputError(
        f"too many {what}. The field is {field.width:g} x {field.height:g} m, and the sensing "
        f"range {range_m:g} m. Are both meant, in metres? Set --sensing-range, or else {flag}"
    )
