"""What may be chosen: the sites for a new node, or the nodes for a new battery."""

import math
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, islice
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from peco_bridge import limits
from peco_bridge.arrays import Flags, Floats, Ints
from peco_bridge.errors import InputError
from peco_bridge.geometry.field import TOLERANCE_M, Partition, Rectangle
from peco_bridge.geometry.outline import Outline
from peco_bridge.planning.network import discs_by_points
from peco_bridge.readers.deployment_file import read_targets
from peco_bridge.scenario.deployment import Deployment, energy_of
from peco_bridge.wording import first_few

_MOST_SITES, _MOST_PAIRS = 40_000, 10_000_000  # of a lattice: about a second's work
_FINEST_RANGES, _COARSEST_RANGES = 0.02, 0.5  # its step
_SURE_RANGE = 1 - 1e-4  # a choice must not rest on a point that lies exactly on a rim
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Choices:
    """A choice is a row of the arrays. `before` may have no nodes."""

    before: Deployment
    places: Floats
    ranges_m: Floats
    battery_j: float
    spacing_m: float = 0.0
    names: tuple[str, ...] = ()  # of the sites that a file gives
    area: Rectangle | None = None  # in which a node may stand anywhere; `places` are a lattice
    is_recharge: bool = False  # then the choices are the nodes of `before`

    @cached_property
    def covers(self) -> csr_array:
        """Choices × the ground's points."""
        ranges_m = self.ranges_m * (_SURE_RANGE if self.area else 1)
        return discs_by_points(self.before.ground, self.places, ranges_m)

    def gains(self, periods: int) -> Ints:
        """The shifts that each choice adds to a life of about so many periods."""
        full = energy_of(self.before.scenario, np.full(len(self.places), self.battery_j))
        had = self.before.energy.planned_shifts(periods) if self.is_recharge else 0
        return np.asarray(np.maximum(full.planned_shifts(periods) - had, 0))

    def free_beside(self, chosen: list[int]) -> Flags:
        """The choices that are left."""
        is_free = self._allowed.copy()
        is_free[chosen] = False
        for near in self.tree.query_ball_point(self.places[chosen], self._too_near_m):
            is_free[near if self.spacing_m else []] = False
        return is_free

    def node_of(self, chosen: list[int]) -> list[int]:
        """The places of some choices among the nodes of `after`."""
        first = len(self.before.ids)
        return chosen if self.is_recharge else list(range(first, first + len(chosen)))

    def after(self, chosen: list[int]) -> Deployment:
        d = self.before
        if self.is_recharge:
            energy_j = d.energy_j.copy()
            energy_j[chosen] = self.battery_j
            after = replace(d, energy_j=energy_j)
        else:
            positions = np.vstack([d.positions, self.places[chosen]])
            field = Rectangle.around(np.vstack([positions, np.reshape(d.field.corners, (2, 2))]))
            after = replace(
                d,
                scenario=replace(
                    d.scenario, nodes=len(positions), field_m=(field.width, field.height)
                ),
                ids=d.ids + self._new_ids(chosen),
                positions=positions,
                energy_j=np.append(d.energy_j, [self.battery_j] * len(chosen)),
                ranges_m=np.append(d.ranges_m, self.ranges_m[chosen]),
                subregions=Partition(field, d.subregions.columns, d.subregions.rows),
            )
        if after.field == d.field:
            vars(after)["ground"] = d.ground  # it is the same, and slow to find again
        return after

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.places)

    @property
    def _too_near_m(self) -> float:
        return max(self.spacing_m - TOLERANCE_M, 0)

    @cached_property
    def _allowed(self) -> Flags:
        if self.is_recharge:
            return self.before.energy_j < self.battery_j
        if self.spacing_m == 0 or not self.before.ids:
            return np.ones(len(self.places), bool)
        return np.asarray(KDTree(self.before.positions).query(self.places)[0] > self._too_near_m)

    def _new_ids(self, chosen: list[int]) -> tuple[str, ...]:
        taken = set(self.before.ids)
        if self.names and not taken.intersection(self.names):
            return tuple(self.names[site] for site in chosen)
        numbered = (name for k in count(1) if (name := f"new-{k}") not in taken)
        return tuple(islice(numbered, len(chosen)))


def anywhere(before: Deployment, battery_j: float, spacing_m: float) -> Choices:
    """A lattice over the ground, as fine as is quick."""
    ground, range_m = before.ground, before.typical_range_m
    outline, area = Outline(before.site.outline or []), before.field
    if before.site.targets and not before.site.outline:
        area = Rectangle.around(np.vstack([ground.points, np.reshape(area.corners, (2, 2))]))
    area_m2 = outline.shape.area if outline.polygons else area.area
    disc_points = min(math.pi * range_m**2 / max(area_m2, 1e-9), 1) * ground.count
    sites = min(_MOST_SITES, _MOST_PAIRS / max(disc_points, 1))
    step_m = range_m * np.clip(
        math.sqrt(area_m2 / sites) / range_m, _FINEST_RANGES, _COARSEST_RANGES
    )
    places = lattice(area, step_m)[0]
    if outline.polygons:
        places = places[outline.contains_well(places)]
    if len(places) == 0:
        raise InputError("the ground is too narrow to place a node on it; give --sites")
    return Choices(before, places, np.full(len(places), range_m), battery_j, spacing_m, area=area)


def lattice(area: Rectangle, step_m: float) -> tuple[Floats, float]:
    """The middles of equal cells, and how far a place in the area may be from the nearest."""
    cells = Partition.with_side_at_most(area, step_m)
    limits.require_at_most(cells.columns * cells.rows, limits.GRID_POINTS, "places for a new node")
    width_m, height_m = area.width / cells.columns, area.height / cells.rows
    xs = area.x_min + width_m * (np.arange(cells.columns) + 0.5)
    ys = area.y_min + height_m * (np.arange(cells.rows) + 0.5)
    digits = 2 - math.floor(math.log10(step_m))  # so that the places are short in a file
    places = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2).round(digits)
    slack_m = math.hypot(width_m, height_m) / 2 + 10.0**-digits
    return places.clip(area.corners[:2], area.corners[2:]), slack_m


def at_sites(before: Deployment, path: Path, battery_j: float, spacing_m: float) -> Choices:
    sites, site = read_targets(path, before.site.plane), before.site
    if site.outline:
        is_on = Outline(site.outline).contains(sites.positions)
    else:  # targets have no edge
        is_on = before.field.contains(sites.positions) | bool(site.targets)
    if off := [name for name, on in zip(sites.ids, is_on, strict=True) if not on]:
        named = first_few(map(repr, off), _NAMES_SHOWN)
        where = "outside the outline, or in a hole" if site.outline else "outside the field"
        cause = (
            f"{len(off)} of the {len(is_on)} sites in {path} are off the ground, {where} ({named})"
        )
        if not is_on.any():
            raise InputError(f"{cause}; check their coordinates, and --outline or --field")
        warnings.warn(f"{cause}, and are left out", stacklevel=2)
    places, names = sites.positions[is_on], tuple(np.array(sites.ids, object)[is_on])
    ranges_m = np.full(len(places), before.typical_range_m)
    return Choices(before, places, ranges_m, battery_j, spacing_m, names)
