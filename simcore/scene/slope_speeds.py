"""The speeds of a scene's groups on stairs and ramps."""

import math

from simcore.people.stair_speeds import ramp_factor, stair_factor
from simcore.scene.groups import Group
from simcore.scene.schema import Scene


def compute_slope_speed(scene: Scene, group: Group, kind: str, slope: float, *, upwards: bool) -> float:
    """Return a group's mean desired speed along a stair or a ramp in m/s, for a slope in radians."""
    own = group.ramp_speed if kind == "ramp" else group.speed_up if upwards else group.speed_down
    if own is not None:
        return own
    if kind == "ramp":
        factor = ramp_factor(slope, upwards=upwards)
    else:
        factor = stair_factor(slope, upwards=upwards, mobility=group.mobility)
    return scene.speed_distribution(group)[0] * factor / math.cos(slope)
