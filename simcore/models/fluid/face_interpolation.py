"""Sets a grid's faces from velocities at the centres of some of its cells."""

import numpy as np

from simcore.arrays import Flags, Floats
from simcore.models.fluid.cells import RING
from simcore.space.extension import Extension
from simcore.space.lattice import Lattice, sides


class FaceInterpolation:
    """Interpolates velocities from cell centres to the faces between them."""

    def __init__(self, lattice: Lattice, chosen: Flags, kept: Flags | None = None) -> None:
        """The faces of those that are `kept` stay as they are, and the nearest others are shifted to join them."""
        self._lattice, self._chosen = lattice, np.flatnonzero(chosen)
        self._faces: list[tuple[Flags, Flags, Extension | None]] = []
        for axis in range(lattice.dimensions):
            (before, after), both = sides(axis), chosen.copy()
            both[after] &= chosen[before]
            known = np.zeros_like(both)
            if kept is not None:
                known |= kept
                known[after] |= kept[before]
            known, both = known & both, ~known & both
            self._faces.append((both, known, None if kept is None else Extension(known, both, RING)))

    @property
    def nbytes(self) -> int:
        return self._chosen.nbytes + sum(2 * both.nbytes + (e.nbytes if e else 0) for both, _, e in self._faces)

    def set(self, velocity: Floats, velocities: Floats) -> None:
        centred = self._lattice.zeros()
        for axis, (component, (both, known, extension)) in enumerate(zip(velocity, self._faces, strict=True)):
            (before, after), centred.ravel()[self._chosen] = sides(axis), velocities[:, axis]
            means = centred.copy()
            means[after] = 0.5 * (centred[before] + centred[after])
            if extension is not None:
                extension.fill(slip := (component - means) * known)
                means += slip
            np.copyto(component, means, where=both)
