"""A site: where its nodes stand on the globe, and what must be covered there."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from peco_bridge.arrays import Floats
from peco_bridge.geometry.field import Rectangle
from peco_bridge.geometry.ground import Ground
from peco_bridge.geometry.outline import Outline
from peco_bridge.geometry.shaped import Outlined, Targets
from peco_bridge.readers.plane import Plane

Place = tuple[float, float]


@dataclass(frozen=True)
class Site:
    """Records hold it, so its fields are the keys of a stored format. Places are in metres."""

    plane: Plane = Plane()  # noqa: RUF009, as it is frozen
    outline: list[list[list[Place]]] | None = None  # polygons, their rings, and their places
    is_reach: bool = False  # the outline is that of the nodes' discs
    targets: list[tuple[str, float, float]] | None = None  # id, x and y
    batteries_drawn: bool = False  # at random
    sink: tuple[str, float, float] | None = None  # id, x and y of the node whose place it took

    def ground(
        self, field: Rectangle, step_m: float, positions: Floats, ranges_m: Floats
    ) -> Ground:
        ground = Ground(field, step_m)
        if self.is_reach:
            outline = Outline.of_reach(positions, ranges_m, field)
            ground = Outlined(ground, outline, ground.covered_by(positions, ranges_m))
        elif self.outline and not (outline := Outline(self.outline)).fills(field):
            ground = Outlined(ground, outline)
        if self.targets:
            return Targets(np.array([place for _, *place in self.targets]), ground)
        return ground

    @property
    def is_in_degrees(self) -> bool:
        """Whether its own coordinates are longitudes and latitudes."""
        if self.plane.own_system is None:
            return False
        import pyproj

        return bool(pyproj.CRS.from_user_input(self.plane.own_system).is_geographic)

    @property
    def is_shaped(self) -> bool:
        return bool(self.outline or self.is_reach or self.targets)

    @property
    def ground_name(self) -> str:
        if self.targets:
            return f"the {len(self.targets)} targets" if len(self.targets) > 1 else "the target"
        if self.is_reach:
            return "the ground in reach"
        return "the outline" if self.outline else "the field"

    def place_texts(self, points: Floats) -> list[str]:
        """Places in the site's own coordinates."""
        places = self.plane.in_own_coordinates(points).tolist()
        if self.is_in_degrees:
            return [f"{abs(y):.6f}° {'NS'[y < 0]}, {abs(x):.6f}° {'EW'[x < 0]}" for x, y in places]
        return [f"({round(x, 3) + 0:.10g}, {round(y, 3) + 0:.10g})" for x, y in places]

    def place_text(self, point: Any) -> str:
        return self.place_texts(np.array([point], float))[0]

    def point_text(self, ground: Ground, point: int) -> str:
        place = self.place_text(ground.point(point))
        return f"target {self.targets[point][0]!r}, {place}" if self.targets else place
