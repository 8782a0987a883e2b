"""What every format of a GIS gives, and the nodes among it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from peco_bridge import limits
from peco_bridge.arrays import Floats
from peco_bridge.errors import InputError
from peco_bridge.readers.columns import DEGREES, Column
from peco_bridge.readers.faults import PlaceError
from peco_bridge.readers.plane import Plane
from peco_bridge.readers.tables.chosen import Chosen
from peco_bridge.readers.tables.header import header_beside
from peco_bridge.readers.tables.nodes import NodeTable, require_room, table_of

_MOST_PROPERTIES = 256
_MOST_RINGS = 50_000


@dataclass
class Features:
    """Each point or polygon has its place in the file, such as "feature 3"."""

    unit: str = ""  # DEGREES, BARE_GEOJSON or BARE_WKT, unless the file names its system
    system: str | None = None
    points: list[tuple[str, Sequence[str], Mapping[str, str]]] = field(default_factory=list)
    polygons: list[tuple[str, list[Floats]]] = field(default_factory=list)  # the shell is first
    ring_sets: list[tuple[str, list[Floats]]] = field(default_factory=list)  # in any order
    lines: int = 0
    empty: str | None = None  # the place of the first feature without a shape
    _rings: int = 0
    _vertices: int = 0

    def add_point(self, place: str, xyz: Sequence[str], properties: Mapping[str, str]) -> None:
        if len(xyz) < 2:
            raise PlaceError(place, "a point needs two coordinates")
        self.points.append((place, xyz, properties))
        limits.require_at_most(len(self.points), limits.NODES, "nodes")

    def count_ring(self, vertices: int) -> None:
        """To be called before a ring is converted."""
        self._rings += 1
        self._vertices += vertices
        limits.require_at_most(self._vertices, limits.OUTLINE_VERTICES, "vertices")
        limits.require_at_most(self._rings, _MOST_RINGS, "rings")

    def nodes(self, chosen: Chosen, seeks_id: bool = True) -> NodeTable:
        if self.empty:
            raise PlaceError(self.empty, "it has no position; give it one, or delete it")
        if not self.points:
            raise InputError("found no Point in it; turn its shapes into points, or use --outline")
        if chosen.has_places:
            raise InputError("its points give the positions, so --columns cannot name x and y")
        shared = {id(properties): properties for _, _, properties in self.points}
        keys = list(dict.fromkeys(key for properties in shared.values() for key in properties))
        limits.require_at_most(len(keys), _MOST_PROPERTIES, "different properties")
        require_room(len(self.points), len(keys) + 3)
        rows = [
            (place, [*(properties.get(key, "") for key in keys), *[*xyz, ""][:3]])
            for place, xyz, properties in self.points
        ]
        unit = DEGREES if self.unit == DEGREES else "m"
        places = {role: Column(len(keys) + k, unit=unit) for k, role in enumerate("xy")}
        header = header_beside(places, [*keys, "", "", ""], chosen, keyed=True)
        header = replace(
            header.with_columns(z=Column(len(keys) + 2)),
            names=(*keys, "", "", "z"),
            seeks_id=seeks_id and not chosen.skips("id"),
            may_drop_ids="id" not in chosen.keys,
        )
        nodes = replace(table_of(rows, header), unit=self.unit, plane=Plane(own_system=self.system))
        if others := self.lines + len(self.polygons) + len(self.ring_sets):
            return nodes.noting(f"only its points are read, and {others} other shapes are left out")
        return nodes


def ring_of(vertices: Iterable[Sequence[str]], place: str) -> Floats:
    try:
        return np.array([(float(vertex[0]), float(vertex[1])) for vertex in vertices])
    except ValueError as error:
        raise PlaceError(place, f"a coordinate is not a number ({str(error)[:80]})") from None
