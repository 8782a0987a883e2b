"""The kinds of number that parameters take, each with its limits."""

from typing import Annotated

from annotated_types import Interval

from peco_bridge import limits

Length = Annotated[float, Interval(ge=limits.SHORTEST_RANGE_M, le=limits.LENGTH_M)]
Offset = Annotated[float, Interval(ge=0, le=limits.LENGTH_M)]
Coordinate = Annotated[float, Interval(ge=-limits.LENGTH_M, le=limits.LENGTH_M)]
Joules = Annotated[float, Interval(ge=0, le=limits.ENERGY_J)]
Amount = Annotated[float, Interval(ge=0, le=1e6)]
Duration = Annotated[float, Interval(ge=1e-3, le=86_400)]
Probability = Annotated[float, Interval(ge=0, le=1)]
Count = Annotated[int, Interval(ge=1, le=1_000_000)]
Periods = Annotated[int, Interval(ge=0, le=limits.PERIODS)]
Bits = Annotated[int, Interval(ge=1, le=800)]
Tries = Annotated[int, Interval(ge=1, le=16)]
Weight = Annotated[float, Interval(ge=0, le=limits.WEIGHT)]
