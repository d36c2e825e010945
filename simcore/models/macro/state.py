"""The arrays and constants that the kernels of `macro_sph` are given."""

from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import f32
from simcore.models.macro.parameters import MacroSphParameters


class AgentState(NamedTuple):
    """What each parcel keeps from one step to the next."""

    density: Floats
    """By the continuity equation; 0 for a newcomer."""


class Scratch(NamedTuple):
    """The sums over each particle's neighbours."""

    summed: Floats
    """The density by Eq. 13."""
    density_ahead: Floats
    compression: Floats
    """The rate at which the density rises."""
    slope_x: Floats
    slope_y: Floats
    force_x: Floats
    """Per unit of mass: pressure, viscosity, walls and seepage."""
    force_y: Floats
    ax: Floats
    ay: Floats


class KernelParameters(NamedTuple):
    """The model's parameters as single-precision numbers in SI units."""

    h: float
    fullest_wall: float
    """The most that a wall ahead counts for: at the jam density, a crowd before a door would never enter it."""
    spacing: float
    dispersion: float
    relaxation_time: float
    seepage: float
    seepage_dispersion: float
    viscosity: float
    sound_speed: float
    pressure: float
    wall_density: float
    wall_strength: float


def kernel_parameters(p: MacroSphParameters) -> KernelParameters:
    """Convert the scene's parameters to the form that the kernels read."""
    _, critical, jam = p.diagram()
    own = (getattr(p, name) for name in KernelParameters._fields[2:])
    return KernelParameters(*map(f32, (p.smoothing * p.spacing, (critical + jam) / 2, *own)))
