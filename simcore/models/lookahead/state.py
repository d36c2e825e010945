"""The arrays and constants that the kernels of `lookahead` and `turbulence` are given."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.models.model import GroupSettings


class AgentState(NamedTuple):
    """What a person carries from step to step."""

    drift_x: Floats
    """Their velocity, along which they are extrapolated."""
    drift_y: Floats
    aim_x: Floats
    """What distant clusters called for at the last look, on top of their preferred velocity."""
    aim_y: Floats
    swerve_x: Floats
    """How far they have followed that."""
    swerve_y: Floats
    jolt_xx: Floats
    """The products of their acceleration's components."""
    jolt_xy: Floats
    jolt_yy: Floats


class Scratch(NamedTuple):
    """What is worked out afresh after every sort."""

    density: Floats
    depth: Floats
    """How many levels ahead they look, and are seen."""
    continuum: Floats
    """The continuum's weight in their velocity."""
    squeeze: Floats
    """The metres by which others are within their personal space, summed."""
    apart_x: Floats
    """The velocity that takes them away from those."""
    apart_y: Floats
    preferred_x: Floats
    """Their preferred velocity."""
    preferred_y: Floats
    free_x: Floats
    """Their collision-free velocity."""
    free_y: Floats
    ax: Floats
    ay: Floats


class GroupParameters(NamedTuple):
    """Arrays of the model's parameters, with one entry for each group."""

    speed: Floats
    max_speed: Floats


def group_parameters(groups: Sequence[GroupSettings[Any]]) -> GroupParameters:
    """Collect each group's parameters into the arrays that the kernels read."""
    speeds = np.array([own.walking_speed if speed is None else speed for own, speed in groups], np.float32)
    return GroupParameters(speeds, np.maximum(speeds, [own.max_speed for own, _ in groups], dtype=np.float32))
