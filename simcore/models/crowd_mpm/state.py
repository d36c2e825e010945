"""The arrays and the constants that the kernels of `crowd_mpm` are given."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.models.crowd_mpm.parameters import MpmParameters
from simcore.models.model import GroupSettings


class Points(NamedTuple):
    """What people have as material points."""

    volume: Floats
    """J, the determinant of the deformation gradient: their area over that at rest. 0 for a newcomer."""
    cxx: Floats
    """C, the gradient of the velocity round them."""
    cxy: Floats
    cyx: Floats
    cyy: Floats
    modulus: Floats
    repulsion: Floats
    alignment: Floats
    active_x: Floats
    """The rest of the active force, in m/s²."""
    active_y: Floats
    age: Ints
    """In steps."""


class Scratch(NamedTuple):
    """Per-person arrays that are overwritten in every step."""

    density: Floats
    virial: Floats
    """The pressure that the forces between people come to, over the density, in m²/s²."""
    ax: Floats
    """All that passes through the grid, but for the weakly compressible stress."""
    ay: Floats
    core_x: Floats
    """What touching cores add, past the grid."""
    core_y: Floats


class KernelParameters(NamedTuple):
    """The model's parameters as single-precision numbers in SI units."""

    cell: float
    core: float
    comfort: float
    """The width of the zone round the core."""
    rest_density: float
    relaxation_time: float
    saturation: float
    wall_damping: float
    volume_memory: float


class GroupParameters(NamedTuple):
    """Arrays of the model's parameters, with one entry for each group."""

    speed: Floats
    top_speed: Floats
    circling: Floats
    solid: Floats
    """0 for plain MPM, and else 1."""
    modulus: Floats
    repulsion: Floats


def kernel_parameters(p: MpmParameters) -> KernelParameters:
    """Convert the scene's parameters to the form that the kernels read."""
    saturation = 0 if p.trained else p.saturation
    sizes = p.cell_size, p.core_radius, p.comfort_zone, p.rest_density
    return KernelParameters(
        *np.array([*sizes, p.relaxation_time, saturation, p.wall_damping, p.volume_memory], np.float32)
    )


def group_parameters(groups: Sequence[GroupSettings[MpmParameters]]) -> GroupParameters:
    """Collect each group's parameters into the arrays that the kernels read."""
    rows = []
    for parameters, own_speed in groups:
        p = parameters.in_effect()
        speed, solid = p.walking_speed if own_speed is None else own_speed, not p.plain
        if p.material is not None:
            solid = "repulsion.1" in p.material.layers
        rows.append((speed, max(speed, p.max_speed), p.circling, solid, p.youngs_modulus, p.repulsion * solid))
    return GroupParameters(*np.array(rows, np.float32).T.copy())


def stable_step(p: MpmParameters, modulus: float, repulsion: float) -> float:
    """Return the longest stable time step, in seconds.

    A wave must cross well under a cell in a step. Its speed grows as the comfort zone narrows.
    """
    return 0.6 * p.cell_size / math.sqrt(modulus + repulsion * 0.24 / p.comfort_zone + 1)
