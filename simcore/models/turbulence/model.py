"""The step of `turbulence` (Fig. 4.1)."""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.jit import f32
from simcore.models.lookahead import continuum, curtailing
from simcore.models.lookahead.outlook import Outlook
from simcore.models.model import Stage
from simcore.models.turbulence.accelerations import Course, bound, drive
from simcore.models.turbulence.discomfort import find_stresses, material_of
from simcore.models.turbulence.friction import Friction
from simcore.models.turbulence.parameters import TurbulenceParameters
from simcore.people.crowd import Crowd, People
from simcore.space.nets import values_at


class _Places(NamedTuple):
    x: Floats
    y: Floats


class Turbulence(Outlook[TurbulenceParameters]):
    def __init__(self, stage: Stage, crowd: Crowd, parameters: TurbulenceParameters) -> None:
        super().__init__(stage, crowd, parameters)
        self._friction = Friction(self._nets)
        self._pressures, self._limits = np.zeros((2, self._nets.size_of_first), np.float32)

    def step(self) -> None:
        """By the midpoint rule. People move once, at the velocity of the step's middle, so walls are heeded once."""
        (people, memory, work), dt = self._arrays(), f32(self.time_step)
        course, middle = self.crowd.scratch(Course), self.crowd.scratch(_Places)
        self._wish()
        self._avoid_congestion()
        self._separate()
        middle.x[:], middle.y[:], course.start_x[:], course.start_y[:] = people.x, people.y, people.vx, people.vy
        self._accelerate(people, course)
        work.ax[:] /= 2
        work.ay[:] /= 2
        self._move()
        for halfway, now in zip(middle, (people.x, people.y), strict=True):
            halfway += now
            halfway /= 2
        course.start_x[:], course.start_y[:] = (
            people.vx - dt * work.ax,
            people.vy - dt * work.ay,
        )  # less what walls took
        halfway_people = people._replace(x=middle.x, y=middle.y)
        continuum.fill_present(self._nets, self._pyramid, halfway_people, memory, work)
        self._accelerate(halfway_people, course)
        people.vx[:], people.vy[:] = course.start_x + dt * work.ax, course.start_y + dt * work.ay
        curtailing.remember(people, memory, work, dt)

    def channel(self, name: str) -> Floats:
        if name != "discomfort":
            return super().channel(name)
        self._find_stresses()
        return values_at(self._nets, self._pressures, self.crowd.people.x, self.crowd.people.y)

    def _take_up(self, parameters: TurbulenceParameters) -> None:
        self._material = material_of(parameters)

    def _find_stresses(self) -> None:
        find_stresses(self._material, self._pyramid.densities, self._pressures, self._limits)

    def _accelerate(self, people: People, course: Course) -> None:
        p, work, dt = self.parameters, self._arrays()[2], f32(self.time_step)
        self._find_stresses()
        drive(self._nets, self._pressures, self._sums, people, work, course, f32(p.relaxation_time), dt)
        if p.friction:
            self._friction.slow(people.x, people.y, course.end_x, course.end_y, self._limits, dt)
        bound(work, course, f32(p.max_acceleration), dt)
        self._yield_to_forces(1.0)
