"""The force of a fluid on solids."""

import numpy as np

from simcore.arrays import Doubles
from simcore.models.fluid.cells import FLUID, SOLID
from simcore.models.fluid.grid import Grid
from simcore.models.fluid.setup import Prism


def force_on(grid: Grid, region: Prism, viscosity: float) -> Doubles:
    """Return the force of pressure and shear on the solid cells within a region, over the fluid's density."""
    force, lattice = np.zeros(3), grid.lattice
    part, inside = region.cells_in(lattice)
    if not part.size:
        return force
    chosen, count = np.zeros(lattice.shape, bool), lattice.dimensions
    chosen[lattice.window(part)] = inside
    kinds, pressure = grid.kinds.ravel(), grid.pressure.ravel()
    solid, velocity = np.flatnonzero(chosen.ravel() & (kinds == SOLID)), grid.velocity.reshape(count, -1)
    for axis in range(count):
        for way in (-grid.strides[axis], grid.strides[axis]):
            wall = solid[kinds.take(solid + way, mode="clip") == FLUID]
            near, far = wall + way, wall + 2 * way
            slope = (pressure[near] - pressure[far]) * (kinds[far] == FLUID)
            force[axis] -= np.sign(way) * (pressure[near] + slope / 2).sum(dtype=float)
            for other in (other for other in range(count) if other != axis):
                passing = (velocity[other, near] + velocity[other, near + grid.strides[other]]) / 2
                force[other] += 2 * viscosity * (passing - grid.motion[other].ravel()[wall]).sum() / lattice.cell
    return force * lattice.cell ** (count - 1)
