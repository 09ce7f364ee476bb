"""A grid of nodes in x-z. A field on it has the shape (z, x)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from splitbench.arrays import Array


@dataclass(frozen=True)
class Grid:
    """The outer nodes lie on the boundary. Each node owns the cell around it, so theirs are half cells."""

    length: float
    height: float
    columns: int
    rows: int

    def __str__(self) -> str:
        return f"{self.columns}×{self.rows}"

    @property
    def nodes(self) -> int:
        return self.columns * self.rows

    @property
    def dx(self) -> float:
        return self.length / (self.columns - 1)

    @property
    def dz(self) -> float:
        return self.height / (self.rows - 1)

    @cached_property
    def x(self) -> Array:
        return np.linspace(0, self.length, self.columns)

    @cached_property
    def z(self) -> Array:
        return np.linspace(0, self.height, self.rows)

    @cached_property
    def x_faces(self) -> Array:
        return np.r_[0, self.x[1:] - self.dx / 2, self.length]

    @cached_property
    def z_faces(self) -> Array:
        return np.r_[0, self.z[1:] - self.dz / 2, self.height]

    @cached_property
    def areas(self) -> Array:
        """Of a cell in each row. The field is 0 on both ends in x, so their half cells need no weight of their own."""
        return self.dx * np.diff(self.z_faces)

    def mass(self, field: Array) -> float:
        return float(self.areas @ field.sum(axis=1))

    def refined(self, factor: int) -> "Grid":
        return Grid(self.length, self.height, (self.columns - 1) * factor + 1, (self.rows - 1) * factor + 1)

    def locate(self, x: float, z: float) -> tuple[int, int, float, float]:
        """The column and row of the node to the lower left of a point, and how far past it the point is, in cells."""
        column, row = min(int(x / self.dx), self.columns - 2), min(int(z / self.dz), self.rows - 2)
        return column, row, x / self.dx - column, z / self.dz - row
