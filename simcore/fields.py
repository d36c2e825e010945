"""What a fluid shows of itself. Places are in metres from `origin`, the low corner of the scene's bounds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Floats
from simcore.dyes import DYE_FIELDS
from simcore.space.lattice import compute_curl

FIELDS = ("smoke", "water", "velocity", "pressure", "interior", *DYE_FIELDS.values())


class GridField(NamedTuple):
    """Values at the centres of cells that start at the origin. They may reach a little beyond the scene."""

    values: Floats
    """By z, y and x, with one layer in a plane. A velocity has its components before those."""
    cell: float


class SolverCost(NamedTuple):
    """The computing time in seconds, memory in bytes and size of a fluid's last step."""

    seconds: float
    """Real ones that a step of the solver has taken of late."""
    memory: int
    """Bytes in the solver's arrays."""
    cells: int
    vortices: int
    iterations: float
    """Of the coupling, in such a step."""


def _pairs() -> Floats:
    return np.zeros((0, 2, 3), np.float32)


@dataclass(frozen=True, eq=False)
class FluidFrame:
    """The fields of a fluid at one time."""

    origin: Doubles
    size: Doubles
    """Along x, y and z; z is 0 in a plane."""
    cell: float
    """The solver's."""
    fields: Mapping[str, GridField]
    """By the names in `FIELDS`. Pressure is in pascals, and NaN where no grid has fluid. The interior is 1 in the
    vortex region of an enclosed hybrid. A dye's field is the part of the smoke or the water that has its colour."""
    grids: Floats = field(default_factory=_pairs)
    """(n, 2, 3): the low and the high corner of each."""
    sheets: Floats = field(default_factory=_pairs)
    """(n, 2, 3): the middle of each face of a vortex sheet, and its normal towards the vortex region."""
    vortices: Floats = field(default_factory=_pairs)
    """(n, 2, 3): the place of each vortex particle, and its vorticity times its volume."""
    cost: SolverCost | None = None
    """None in a recording."""
    floats: Floats = field(default_factory=lambda: np.zeros((0, 4), np.float32))
    """(n, 4): how far each floating object has moved along x and y, turned about z, and moved along z."""

    @property
    def dimensions(self) -> int:
        return 3 if self.size[2] else 2

    @property
    def substance(self) -> GridField | None:
        """The field of the water or of the smoke, of which dyes are a part."""
        return self.fields.get("water") or self.fields.get("smoke")

    @property
    def speed(self) -> GridField:
        values, cell = self.fields["velocity"]
        return GridField(np.sqrt(np.square(values).sum(axis=0)), cell)

    @property
    def vorticity(self) -> GridField:
        """The curl of the velocity in 1/s: its component about z in 2D, and its magnitude in 3D."""
        values, cell = self.fields["velocity"]
        curl = compute_curl(values, cell)
        return GridField(curl[0] if len(curl) == 1 else np.sqrt(np.square(curl).sum(axis=0)), cell)


@dataclass(frozen=True)
class FluidSample:
    """The few numbers that plots follow, taken at every time step."""

    time: float
    readings: Mapping[tuple[str, str], float]
    """By the quantity, such as `speed` or `force_x`, and the gauge's name."""
    cost: SolverCost = field(compare=False)
