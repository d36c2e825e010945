"""The things that only a fluid's scene lists."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import field_validator
from shapely import Geometry, affinity

from simcore.arrays import Doubles
from simcore.dyes import UNDYED, dye_parameter
from simcore.limits import LONGEST_RUN
from simcore.parameters import left_out_if, parameter
from simcore.scene.elements import Element, ExtrudedElement, two_points
from simcore.scene.shapes import Area, Line

_TURN = (-6.284, 6.284)
_WARMING_UP = 0.5  # periods over which a stroke reaches its full size, so that it does not start with a jolt

Dye = Annotated[str, left_out_if(UNDYED)]


def place_shape(shape: Geometry, pose: Doubles) -> Geometry:
    """Return a shape at a pose: shifted along x and y, and turned about its centroid."""
    return affinity.translate(affinity.rotate(shape, pose[2], "centroid", use_radians=True), pose[0], pose[1])


class SmokeSource(ExtrudedElement):
    """An area that is kept full of smoke."""

    shape: Area
    stop: float | None = parameter(
        None,
        "Stops at",
        "The time at which it stops giving off smoke. At 0 it gives a single cloud.",
        unit="s",
        limits=(0, LONGEST_RUN),
    )
    dye: Dye = dye_parameter("The colour of its smoke.")


class Pool(ExtrudedElement):
    """Water that is there at the start."""

    shape: Area
    dye: Dye = dye_parameter("The colour of this water. Where areas of water overlap, the later one's counts.")


class Inflow(ExtrudedElement):
    """Fluid leaves it at a set velocity. Along its sides it drags the fluid with it, like a belt."""

    shape: Area

    # fmt: off
    speed: float = parameter(1.0, "Speed", "The speed of the fluid that it gives off.", unit="m/s", limits=(0, 30))
    direction: float = parameter(0.0, "Direction", "Anticlockwise from the x axis.", unit="rad", limits=_TURN)
    rise: float = parameter(
        0.0, "Upward angle", "The angle above the horizontal, in 3D.",
        unit="rad", limits=(-1.571, 1.571))
    dye: Dye = dye_parameter("The colour of the water that it gives off.")
    # fmt: on

    @property
    def velocity(self) -> tuple[float, float, float]:
        level = self.speed * math.cos(self.rise)
        parts = level * math.cos(self.direction), level * math.sin(self.direction), self.speed * math.sin(self.rise)
        x, y, z = (round(part, 6) if abs(part) > 1e-3 * self.speed else 0.0 for part in parts)
        return x, y, z


class MovingObstacle(ExtrudedElement):
    """An obstacle that travels, swings, flaps or spins, or that is held at an angle."""

    shape: Area

    # fmt: off
    angle: Annotated[float, left_out_if(0)] = parameter(
        0.0, "Angle", "How far it is turned from where it was drawn, anticlockwise about its centre.",
        unit="rad", limits=(-0.7854, 0.7854), live=True)
    speed: float = parameter(0.0, "Speed", "The speed at which it travels.", unit="m/s", limits=(0, 30))
    direction: float = parameter(
        0.0, "Direction", "The direction of its travel, anticlockwise from the x axis.",
        unit="rad", limits=_TURN)
    stroke: float = parameter(0.0, "Stroke", "How far it swings to either side.", unit="m", limits=(0, 20))
    stroke_direction: float = parameter(
        0.0, "Stroke direction", "The direction in which it swings, anticlockwise from the x axis.",
        unit="rad", limits=_TURN)
    flap: float = parameter(
        0.0, "Flap angle", "How far it turns to either side. It turns farthest in the middle of a stroke.",
        unit="rad", limits=(-1.571, 1.571))
    period: float = parameter(
        2.0, "Period", "The time that one stroke or flap takes, there and back.",
        unit="s", limits=(0.1, 120))
    spin: float = parameter(
        0.0, "Spin", "Its rate of turning, anticlockwise about its centre.",
        unit="rad/s", limits=(-20, 20))
    # fmt: on

    def pose_at(self, time: float) -> Doubles:
        """Return its shift along x and y in metres, and its turn about its centroid in radians."""
        phase = math.tau * time / self.period
        size = math.sin(math.pi / 2 * min(time / self.period / _WARMING_UP, 1)) ** 2
        gone, swung = self.speed * time, size * self.stroke * math.sin(phase)
        x = gone * math.cos(self.direction) + swung * math.cos(self.stroke_direction)
        y = gone * math.sin(self.direction) + swung * math.sin(self.stroke_direction)
        return np.array([x, y, self.angle + self.spin * time + size * self.flap * math.cos(phase)])

    def shape_at(self, time: float) -> Geometry:
        return place_shape(self.shape, self.pose_at(time))


def relative_density_parameter(help: str) -> Any:
    """Declare the density of a floating object over that of the fluid."""
    return parameter(0.5, "Relative density", help, unit="×", limits=(0.05, 8), live=True)


class FloatingObject(ExtrudedElement):
    """An object that floats, sinks or drifts with the flow, and pushes back on it."""

    shape: Area
    relative_density: float = relative_density_parameter(
        "Its density over that of the fluid. In water it floats below 1, and sinks above. In air it has no weight."
    )


class VortexRing(Element):
    """A vortex ring; in a plane, a pair of vortices. It sets off to the left of its line."""

    shape: Line
    """Its diameter."""

    # fmt: off
    circulation: float = parameter(
        1.0, "Circulation", "Its strength. Below 0 it goes the other way.", unit="m²/s", limits=(-50, 50))
    core: float = parameter(
        0.3, "Core size", "The radius of its core, as a share of the radius of the ring.",
        limits=(0.05, 0.6), percent=True)
    level: float | None = parameter(
        None, "Height", "The height of its centre, in 3D. By default it is half of the scene's height.",
        unit="m", limits=(0, 1000))
    time: float = parameter(0.0, "Time", "When it is blown.", unit="s", limits=(0, LONGEST_RUN))
    every: float | None = parameter(
        None, "Repeat every", "The time from one ring to the next.",
        unit="s", limits=(0.2, LONGEST_RUN))
    smoky: bool = parameter(True, "Filled with smoke", "Fill its core with smoke.")
    # fmt: on

    @field_validator("shape")
    @classmethod
    def _is_straight(cls, line: Geometry) -> Geometry:
        return two_points(line, "at each side of the ring")
