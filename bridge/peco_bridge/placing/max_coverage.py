"""Spread choices over the ground, so that the shifts that reach each point are worth the most.

`supply` holds those shifts for each point, and `worth[n]` says what n of them are worth. It never
rises faster than before, and its last value holds for any more.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.compiled import entry_kernel, inlined_kernel
from peco_bridge.placing.choices import Choices
from peco_bridge.planning.clock import Clock
from peco_bridge.solver.annealing import allowed_rise, temperature_at

_SLICES = 32  # of a cooling: each has one temperature, and the clock is asked after it
# In what one choice is worth at one point, for a disc of so many points. Its rim grows by the root.
_HOT, _COLD, _POINTS_A_DISC = 1.2, 0.1, 80
_FAR_MOVES = 0.1  # the share that go anywhere. The others go a range at most, and mostly much less
_RASTER_CELLS = 160_000


class _Sites(NamedTuple):
    first: Ints  # choice c covers points[first[c] : first[c + 1]]
    points: np.ndarray[tuple[int, ...], np.dtype[np.int32]]
    places: Floats  # from the south-west corner of `nearest`
    nearest: Ints  # row × column: the choice that is nearest to that cell
    cell_m: float
    range_m: float
    spacing_m: float


class MaxCoverage:
    def __init__(self, choices: Choices, seed: int, clock: Clock) -> None:
        self.choices, self._clock = choices, clock
        self._random = np.random.Generator(np.random.PCG64(seed))

    def supplied(self, supply: Ints, gains: Ints, chosen: list[int]) -> Ints:
        more: Ints = gains[chosen] @ self.choices.covers[chosen]
        return supply + more

    def best(self, supply: Ints, worth: Floats, gains: Ints, is_free: Flags) -> int:
        """The free choice that adds most. It takes the shifts of all as about equal."""
        free = np.flatnonzero(is_free)
        covers = self.choices.covers if len(free) > len(is_free) / 4 else self.choices.covers[free]
        added = np.zeros(len(free))
        for gain in np.unique(gains[free]):
            values = covers @ (worth_of(supply + gain, worth) - worth_of(supply, worth))
            values = values[free] if len(values) > len(free) else values
            added = np.where(gains[free] == gain, values, added)
        return int(free[added.round(6).argmax()])

    def annealed(
        self,
        supply: Ints,
        worth: Floats,
        gains: Ints,
        is_free: Flags,
        chosen: list[int],
        moves: float,
        goal: float = math.inf,
    ) -> list[int]:
        """As many choices, and no worse ones. It stops once they are worth the goal."""
        supply, now = self.supplied(supply, gains, chosen), np.array(chosen, np.int64)
        best, value = chosen, float(worth_of(supply, worth).sum())
        best_value, sites = value, self._sites
        points_a_disc = len(sites.points) / len(sites.places)
        unit = worth[min(gains[now].max(initial=0), len(worth) - 1)]
        unit *= math.sqrt(max(points_a_disc / _POINTS_A_DISC, 0.1))
        moves *= min(1, math.sqrt(_POINTS_A_DISC / max(points_a_disc, 1)))
        for cooled in np.linspace(0, 1, _SLICES if chosen else 0):
            if value >= goal or self._clock.must_stop():
                break
            temperature = temperature_at(cooled, _HOT, _COLD, unit)
            batch = (temperature, int(moves / _SLICES), goal - value)
            seed = int(self._random.integers(2**31))
            value += _anneal(sites, gains, is_free, worth, supply, now, *batch, seed)
            if self._clock.progress:
                self._clock.progress(0, 0)  # no new plan, but a sign of life
            if value > best_value:
                best, best_value = now.tolist(), value
        return best

    @cached_property
    def _sites(self) -> _Sites:
        c = self.choices
        corner, size_m = c.places.min(axis=0), np.ptp(c.places, axis=0)
        cell_m = max(math.sqrt(size_m.prod() / _RASTER_CELLS), size_m.max() / 2000, 1e-3)
        axes = (np.arange(math.floor(side_m / cell_m) + 1) + 0.5 for side_m in size_m)
        middles = corner + cell_m * np.stack(np.meshgrid(*axes), axis=-1)
        nearest = np.asarray(c.tree.query(middles, eps=0.2)[1], np.int64)
        covers = (c.covers.indptr.astype(np.int64), c.covers.indices.astype(np.int32, copy=False))
        lengths_m = (float(cell_m), float(c.ranges_m.mean()), float(c.spacing_m))
        return _Sites(*covers, c.places - corner, nearest, *lengths_m)


def worth_of(supply: Ints, worth: Floats) -> Floats:
    return worth[np.minimum(supply, len(worth) - 1)]


@entry_kernel
def _anneal(
    sites: _Sites,
    gains: Ints,
    is_free: Flags,
    worth: Floats,
    supply: Ints,
    chosen: Ints,
    temperature: float,
    moves: int,
    enough: float,
    seed: int,
) -> float:
    """Move one choice at a time, and keep `supply` in step. Returns the worth that was gained."""
    np.random.seed(seed)
    gained, (rows, columns) = 0.0, sites.nearest.shape
    for _ in range(moves):
        which, new = np.random.randint(len(chosen)), np.random.randint(len(gains))
        old = chosen[which]
        if np.random.random() > _FAR_MOVES:
            reach_m = sites.range_m * 0.04 ** np.random.random()
            column = (sites.places[old, 0] + reach_m * (2 * np.random.random() - 1)) / sites.cell_m
            row = (sites.places[old, 1] + reach_m * (2 * np.random.random() - 1)) / sites.cell_m
            new = sites.nearest[
                min(max(int(row), 0), rows - 1), min(max(int(column), 0), columns - 1)
            ]
        if new == old or not is_free[new]:
            continue
        change = _supply(sites, worth, supply, old, -gains[old])
        change += _supply(sites, worth, supply, new, gains[new])
        is_accepted = -change <= allowed_rise(temperature, 1 - np.random.random())
        if is_accepted and _has_room(sites, chosen, which, new):
            chosen[which] = new
            gained += change
            if gained >= enough:
                break
        else:
            _supply(sites, worth, supply, new, -gains[new])
            _supply(sites, worth, supply, old, gains[old])
    return gained


@inlined_kernel
def _supply(sites: _Sites, worth: Floats, supply: Ints, choice: int, shifts: int) -> float:
    change, last = 0.0, len(worth) - 1
    for entry in range(sites.first[choice], sites.first[choice + 1]):
        point = np.uint64(sites.points[entry])  # unsigned indices need no check for wrapping
        change -= worth[np.uint64(min(supply[point], last))]
        supply[point] += shifts
        change += worth[np.uint64(min(supply[point], last))]
    return change


@inlined_kernel
def _has_room(sites: _Sites, chosen: Ints, which: int, new: int) -> bool:
    too_near = 0
    for k in range(len(chosen)):
        dx = sites.places[chosen[k], 0] - sites.places[new, 0]
        dy = sites.places[chosen[k], 1] - sites.places[new, 1]
        too_near += k != which and (chosen[k] == new or dx * dx + dy * dy < sites.spacing_m**2)
    return too_near == 0
