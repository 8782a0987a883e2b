"""Defaults that a decision and a scenario share. docs/reference/parameters.md has their sources."""

from typing import Final, Literal

ArcBorder = Literal["field", "subregion", "none"]
Weighting = Literal["interval", "set"]
Peer = Literal["auto", "mock", "omnetpp"]

FIELD_M: Final = (50.0, 25.0)
SUBREGION_M: Final = (12.5, 6.25)
SENSING_RANGE_M: Final = 5.0
GRID_STEP_M: Final = 1.0
# Beyond these sensing ranges, the subregions and the grid step are scaled with the range.
UNSCALED_RANGES_M: Final = (2.5, 10.0)
LEVEL: Final = 1
ALPHA: Final = 0.6
BETA: Final = 0.4
ARC_BORDER: Final = "field"
WEIGHTING: Final = "interval"
PRIMARY_POINTS: Final = 13
TARGET_COVERAGE_PCT: Final = 95.0
BATTERY_J: Final = 700.0
SOLVE_LIMIT_S: Final = 30.0
LEAST_SOLVE_S: Final = 0.01  # peco-coop has this long for a good schedule, whatever the limit
TIMEOUT_S: Final = 10.0
PLAN_LIMIT_S: Final = 600.0
THRESHOLDS_PCT: Final = (95, 90, 85, 80, 50)  # the coverages whose lifetimes the paper gives
