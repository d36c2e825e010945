"""The terms of the Toner–Tu equation (He et al. 2025, Eq. 13), from differences on the grid."""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Ints
from simcore.models.crowd_mpm.algebra import Algebra, Array

_HALF_THERE = 0.1  # the mass at which a node counts by half
_SECOND_DIFFERENCES = np.array(
    [[0, 0, 0, 1, 0, 1, 0, 0, 0], [0.25, 0, -0.25, 0, 0, 0, -0.25, 0, 0.25], [0, 1, 0, 0, 0, 0, 0, 1, 0]]
)


class NodeDifferences(NamedTuple):
    """The nodes of one moment."""

    algebra: Algebra
    cell: float
    nodes: Ints
    weights: Array
    """Both as in `Stencils`."""
    around: Ints

    def means(self, values: Array) -> tuple[Array, Array]:
        """Return the mass of each node, and its mean of some values of the people."""
        xp = self.algebra.xp
        amounts = xp.concatenate([xp.ones_like(values[:, :1]), values], axis=1)
        sums = self.algebra.scatter(self.nodes, self.weights, amounts, len(self.around))
        return sums[:, :1], sums[:, 1:] / (sums[:, :1] + 1e-6)

    def at_people(self, values: Array) -> Array:
        seen = self.weights.sum(1)[:, None] + 1e-6
        return self.algebra.gather(self.nodes, self.weights[:, None], values)[:, 0] / seen


def presence(mass: Array) -> Array:
    """Return a weight from 0 to 1 by which a node enters a sum without a jump."""
    return mass / (mass + _HALF_THERE)


def toner_tu_terms(grid: NodeDifferences, velocities: Array) -> Array:
    """(n, 4, 2): |v|²v, ∇(∇·v), ∇²v and (v·∇)²v at each person. Empty floor is no brake."""
    algebra, xp = grid.algebra, grid.algebra.xp
    mass, v = grid.means(velocities)
    weights = (
        algebra.constant(_SECOND_DIFFERENCES / grid.cell**2) * algebra.take(grid.around, presence(mass))[:, None, :, 0]
    )
    second = algebra.gather(grid.around, weights, v) - weights.sum(2)[:, :, None] * v[:, None]
    xx, xy, yy, vx, vy = second[:, 0], second[:, 1], second[:, 2], v[:, :1], v[:, 1:]
    terms = [
        (vx * vx + vy * vy) * v,
        xx[:, :1] + xy[:, 1:],
        xy[:, :1] + yy[:, 1:],
        xx + yy,
        vx * vx * xx + 2 * vx * vy * xy + vy * vy * yy,
    ]
    return grid.at_people(xp.concatenate(terms, axis=1)).reshape(-1, 4, 2)
