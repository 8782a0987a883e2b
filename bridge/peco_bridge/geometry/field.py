"""Rectangles, and their division into equal cells."""

import math
from dataclasses import dataclass

import numpy as np

from peco_bridge.arrays import Flags, Floats, Ints

# Lengths closer than this are equal. It makes discs and rectangles closed despite rounding.
TOLERANCE_M = 1e-9
# Sides closer than this are one. They are sums of coordinates, and so carry more rounding.
SAME_SIDE_M = 1e-6


@dataclass(frozen=True)
class Rectangle:
    x_min: float
    y_min: float
    x_max: float
    y_max: float

    @classmethod
    def around(cls, positions: Floats) -> "Rectangle":
        """The bounding box of some points."""
        return cls(*positions.min(axis=0).tolist(), *positions.max(axis=0).tolist())

    @property
    def width(self) -> float:
        return self.x_max - self.x_min

    @property
    def height(self) -> float:
        return self.y_max - self.y_min

    @property
    def area(self) -> float:
        return self.width * self.height

    @property
    def centre(self) -> tuple[float, float]:
        return (self.x_min + self.x_max) / 2, (self.y_min + self.y_max) / 2

    @property
    def corners(self) -> tuple[float, float, float, float]:
        return self.x_min, self.y_min, self.x_max, self.y_max

    def contains(self, points: Floats) -> Flags:
        x, y = points[..., 0], points[..., 1]
        return (
            (x >= self.x_min - TOLERANCE_M)
            & (x <= self.x_max + TOLERANCE_M)
            & (y >= self.y_min - TOLERANCE_M)
            & (y <= self.y_max + TOLERANCE_M)
        )


@dataclass(frozen=True)
class Partition:
    """A field cut into equal cells, numbered row by row from the south-west corner."""

    field: Rectangle
    columns: int
    rows: int

    @classmethod
    def with_side_at_most(cls, field: Rectangle, side_m: float) -> "Partition":
        columns, rows = (max(1, math.ceil(n / side_m)) for n in (field.width, field.height))
        return cls(field, columns, rows)

    def cell_of(self, positions: Floats) -> Ints:
        """The cell of each point. A point on a shared border belongs to the later cell."""
        column = _slot(positions[:, 0] - self.field.x_min, self.field.width, self.columns)
        row = _slot(positions[:, 1] - self.field.y_min, self.field.height, self.rows)
        return row * self.columns + column

    def block(self, cell: int, reach: int = 0) -> Rectangle:
        """A cell, together with the cells up to `reach` steps away."""
        row, column = divmod(cell, self.columns)
        field = self.field
        return Rectangle(
            field.x_min + field.width * max(column - reach, 0) / self.columns,
            field.y_min + field.height * max(row - reach, 0) / self.rows,
            field.x_min + field.width * min(column + reach + 1, self.columns) / self.columns,
            field.y_min + field.height * min(row + reach + 1, self.rows) / self.rows,
        )

    def cells_around(self, cell: int, reach: int) -> list[int]:
        """The cells of `block(cell, reach)`, in order."""
        row, column = divmod(cell, self.columns)
        return [
            r * self.columns + c
            for r in range(max(row - reach, 0), min(row + reach + 1, self.rows))
            for c in range(max(column - reach, 0), min(column + reach + 1, self.columns))
        ]


def _slot(offsets: Floats, length: float, count: int) -> Ints:
    if length <= 0:
        return np.zeros(len(offsets), np.int64)
    slots: Ints = np.clip((offsets * count / length).astype(np.int64), 0, count - 1)
    return slots
