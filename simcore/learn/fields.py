"""Velocity fields on a fixed grid, to and from points by the model's own splines (He et al. 2025, supplement 1.5)."""

import math
from typing import NamedTuple, Self

import numpy as np

from simcore.arrays import Doubles, Ints
from simcore.models.crowd_mpm.algebra import Algebra, Array

CELL = 0.4  # m
_THIN = 2.0  # people per m², below which a field fades to 0
_STEPS = np.array([(a, b) for b in range(3) for a in range(3)], np.int32)


def spline_weights(algebra: Algebra, across: Array) -> Array:
    """(n, 9) of points that lie (n, 2) cells past the first of their nodes."""
    lines = algebra.xp.stack([(1.5 - across) ** 2 / 2, 0.75 - (across - 1) ** 2, (across - 0.5) ** 2 / 2], axis=1)
    return (lines[:, :, None, 1] * lines[:, None, :, 0]).reshape(-1, 9)


def node_places(corners: Ints) -> Ints:
    """(n, 9, 2): the column and row of each node, from those of the first."""
    return corners[:, None] + _STEPS


class Raster(NamedTuple):
    """Fields on it are flat, row after row from the bottom."""

    column: int
    row: int
    columns: int
    rows: int

    @classmethod
    def over(cls, bounds: tuple[float, float, float, float]) -> Self:
        low, high = (
            [rounded(each / CELL) for each in pair]
            for rounded, pair in ((math.floor, bounds[:2]), (math.ceil, bounds[2:]))
        )
        return cls(low[0] - 1, low[1] - 1, high[0] - low[0] + 3, high[1] - low[1] + 3)

    @property
    def size(self) -> int:
        return self.columns * self.rows

    @property
    def places(self) -> Doubles:
        rows, columns = np.divmod(np.arange(self.size), self.columns)
        return CELL * np.column_stack([columns + self.column, rows + self.row])

    def stencils(self, algebra: Algebra, positions: Array, layers: Ints | int = 0) -> tuple[Ints, Array]:
        """Nodes and weights. Each of some `layers` has a whole raster of its own, after the one before."""
        corners = np.floor(algebra.plain(positions) / CELL - 0.5).astype(np.int32)
        columns, rows = (node_places(corners) - (self.column, self.row)).transpose(2, 0, 1)
        within = (columns >= 0) & (columns < self.columns) & (rows >= 0) & (rows < self.rows)
        nodes = np.where(within, rows * self.columns + columns + np.reshape(layers, (-1, 1)) * self.size, -1)
        return nodes.astype(np.int32), spline_weights(algebra, positions / CELL - algebra.constant(corners))

    def field(
        self, algebra: Algebra, positions: Array, velocities: Array, layers: Ints | int = 0, count: int = 1
    ) -> Array:
        """Spread people's velocities over the raster, and return them as (count × size, 2)."""
        amounts = algebra.xp.concatenate([algebra.xp.ones_like(velocities[:, :1]), velocities], axis=1)
        return faded(algebra.scatter(*self.stencils(algebra, positions, layers), amounts, count * self.size))

    def at(self, algebra: Algebra, field: Array, positions: Array, layers: Ints | int = 0) -> Array:
        nodes, weights = self.stencils(algebra, positions, layers)
        return algebra.gather(nodes, weights[:, None], field)[:, 0]


def faded(sums: Array) -> Array:
    """Return the velocity of nodes with some mass and momentum. Empty floor is still, as it is in a video."""
    return sums[:, 1:] / (sums[:, :1] ** 2 + (_THIN * CELL**2) ** 2) ** 0.5
