"""People who are given one by one, and what else a scene keeps of a LEMONS case."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from simcore.parameters import Settings
from simcore.people.bodies import MOST_DISKS
from simcore.scene.shapes import Point

LARGEST_ID = 10**9

Id = Annotated[int, Field(ge=0, le=LARGEST_ID)]
_Offset = Annotated[float, Field(ge=-3, le=3)]
_Size = Annotated[float, Field(ge=0.005, le=3)]
_Speed = Annotated[float, Field(ge=-100, le=100)]
_Force = Annotated[float, Field(ge=-1e7, le=1e7)]
_Rate = Annotated[float, Field(ge=0, le=1000)]


class Body(Settings):
    """A rigid body as it is at the start. Its shapes lie forward and left of its centre of mass."""

    id: Id
    position: Point
    heading: Annotated[float, Field(ge=-1e6, le=1e6)] = 0.0
    velocity: tuple[_Speed, _Speed] = (0.0, 0.0)
    spin: _Speed = 0.0
    mass: Annotated[float, Field(ge=1, le=2000)] = 80.0
    height: Annotated[float, Field(ge=0.2, le=3)] = 1.75
    inertia: Annotated[float, Field(ge=0.001, le=10_000)] | None = None
    """Without it, the mass is spread evenly."""
    build: Literal["man", "woman", "child"] = "man"
    disks: tuple[tuple[_Offset, _Offset, _Size], ...] = ()
    """Forward, left and radius."""
    boxes: tuple[tuple[_Offset, _Offset, _Size, _Size], ...] = ()
    """A cyclist's wheels and rider instead: forward, left, half length and half width."""
    materials: tuple[str, ...] = ()
    """One for each shape, or one for all."""
    floor_damping: _Rate | None = None
    turn_damping: _Rate | None = None
    force: tuple[_Force, _Force] | None = None
    torque: _Force | None = None

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if bool(self.disks) == bool(self.boxes) or len(self.disks) > MOST_DISKS or len(self.boxes) not in (0, 2):
            raise ValueError(f'give either 1 to {MOST_DISKS} "disks", or the two "boxes" of a cyclist')
        if self.disks and all(math.hypot(forward, left) > radius for forward, left, radius in self.disks):
            raise ValueError("its centre of mass lies in none of its disks; give their places relative to it")
        if len(self.materials) not in (0, 1, len(self.disks or self.boxes)):
            raise ValueError('"materials" needs one name for each shape, or one for all')
        return self


class Spring(Settings):
    """A contact that is there at the start. Only its slip acts; its forces follow from the bodies."""

    id: Id
    disk: Annotated[int, Field(ge=0)]
    other: Id | None = None
    """The other person, or else..."""
    wall: Id | None = None
    part: Annotated[int, Field(ge=0)] = 0
    """The other's disk, or the corner at which that piece of the wall begins."""
    slip: tuple[_Offset, _Offset] = (0.0, 0.0)
    """How far this disk has sheared against the other."""
    normal_force: tuple[float, float] = (0.0, 0.0)
    tangential_force: tuple[float, float] = (0.0, 0.0)

    @model_validator(mode="after")
    def _has_one_partner(self) -> Self:
        if (self.other is None) == (self.wall is None):
            raise ValueError('give either "other" or "wall"')
        return self


class LemonsCase(Settings):
    """What is needed to write an imported case out again as it came. It has no effect on a run."""

    time_step: float = 0.1
    mechanical_step: float = 1e-5
    dimensions: tuple[float, float] | None = None
    outline: Id | None = 0
    """The id of the wall that the walkable area stands for; null if the case has no such wall."""
