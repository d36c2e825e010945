"""What a cell of a grid holds. Kernels compare these numbers, so their order matters."""

from simcore.jit import inline

FLUID = 0
OPEN = 1
"""Air over a liquid, an outlet, or what lies beyond an open side: the pressure is 0."""
GIVEN = 2
"""The vortex region, which gives the velocity."""
INFLOW = 3
SOLID = 4

RING = 2
"""Layers of cells round every grid that hold no fluid of its own."""


@inline
def cell_before(axis: int, k: int, j: int, i: int) -> tuple[int, int, int]:
    """Return the cell on the other side of a cell's low face; at the edge, or for an axis of -1, itself."""
    return max(k - (axis == 2), 0), max(j - (axis == 1), 0), max(i - (axis == 0), 0)
