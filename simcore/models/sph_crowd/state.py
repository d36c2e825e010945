"""The arrays and constants that the kernels of `sph_crowd` are given."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.jit import f32, inline
from simcore.models.model import GroupSettings
from simcore.models.sph_crowd.parameters import SphParameters

GOAL, SOCIAL, RVO, SPH = range(4)  # the fields of profiles.Terms


class AgentState(NamedTuple):
    """What a person carries from step to step."""

    mean_density: Floats
    rvo_ax: Floats
    """The acceleration chosen at the last RVO decision."""
    rvo_ay: Floats


class Scratch(NamedTuple):
    """What is worked out afresh after every sort, and so need not be sorted."""

    mass: Floats
    density: Floats
    pressure: Floats
    volume: Floats
    """Mass over density."""
    wall_x: Floats
    """The walls' pressure force for a pressure of 1 (Eq. 12)."""
    wall_y: Floats
    ax: Floats
    ay: Floats


class KernelParameters(NamedTuple):
    """The parameters that everyone shares, in single precision."""

    kernel_radius: float
    body_radius: float
    relaxation_time: float
    density_memory: float
    contact_stiffness: float
    wall_stiffness: float
    sph_contact_stiffness: float
    sph_wall_stiffness: float
    social_strength: float
    social_range: float
    social_foresight: float
    wall_avoidance: float
    wall_avoidance_range: float
    rvo_caution: float
    sight: float


class GroupParameters(NamedTuple):
    """The parameters of each group."""

    speed: Floats
    max_speed: Floats
    goal_strength: Floats
    gas_constant: Floats
    viscosity: Floats
    min_rest_density: Floats
    max_rest_density: Floats
    stage_density: Floats
    """(groups, stages), rising; shorter blends repeat their last stage."""
    stage_terms: Floats
    """(groups, stages, terms)"""


def kernel_parameters(parameters: SphParameters) -> KernelParameters:
    """Convert the scene's parameters to the form that the kernels read."""
    return KernelParameters(*(f32(getattr(parameters, name)) for name in KernelParameters._fields))


def group_parameters(groups: Sequence[GroupSettings[SphParameters]]) -> GroupParameters:
    """Collect each group's parameters into the arrays that the kernels read."""
    blends = [group.parameters.stages() for group in groups]
    longest = max(map(len, blends))
    blends = [blend + blend[-1:] * (longest - len(blend)) for blend in blends]
    speeds = [own.walking_speed if speed is None else speed for own, speed in groups]
    columns = (
        speeds,
        [max(own.max_speed, speed) for (own, _), speed in zip(groups, speeds, strict=True)],
        [own.goal_strength for own, _ in groups],
        [own.gas_constant for own, _ in groups],
        [own.viscosity for own, _ in groups],
        [min(own.min_rest_density, own.max_rest_density) for own, _ in groups],
        [own.max_rest_density for own, _ in groups],
        [[stage.density for stage in blend] for blend in blends],
        [[stage.terms for stage in blend] for blend in blends],
    )
    return GroupParameters(*(np.array(column, np.float32) for column in columns))


@inline
def weight(group_params: GroupParameters, group: int, density: float, term: int) -> float:
    """Return how much of a term acts at a density: linear between the two nearest stages (section 4.4)."""
    value = group_params.stage_terms[group, 0, term]
    for stage in range(1, group_params.stage_density.shape[1]):
        low, high = group_params.stage_density[group, stage - 1], group_params.stage_density[group, stage]
        if density >= high:
            value = group_params.stage_terms[group, stage, term]
        elif density > low:
            value += (group_params.stage_terms[group, stage, term] - value) * (density - low) / (high - low)
    return value
