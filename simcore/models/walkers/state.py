"""The arrays that the kernels of `walkers` are given."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Floats
from simcore.jit import f32, kernel
from simcore.models.model import GroupSettings
from simcore.models.walkers.parameters import WalkerParameters
from simcore.people.bodies import Bodies
from simcore.people.crowd import Bound, People, Shaped

INTERVAL = 0.1  # s between decisions
RELAXATION = 0.25  # s in which someone takes up the velocity that they want
TURNING = 5.0  # rad/s: the rate of the critically damped spring that turns a body
MASS, INERTIA, HALF_BREADTH, HALF_DEPTH = range(4)  # the columns of `traits_of`


class Memory(NamedTuple):
    """What a person carries from step to step."""

    aim_x: Floats
    """The direction that they last chose; zero at first."""
    aim_y: Floats
    want_x: Floats
    """The velocity that they want."""
    want_y: Floats
    facing: Floats
    """The heading that they want."""
    twist: Floats
    """How far that is from the way they walk."""
    haste: Floats
    """From 0 to 1."""
    impatience: Floats
    """From 0 to 1: with those in the way who will not move on by themselves."""
    resignation: Floats
    """From 0 to 1: to a queue that stands still."""
    swerve: Floats
    """Radians to the left of their route that they bear, to get round a crowd."""
    drift_x: Floats
    """A running mean of the velocity."""
    drift_y: Floats
    felt: Floats
    """A running mean of the compression."""
    compression: Floats
    drive_x: Floats
    drive_y: Floats
    drive_torque: Floats


class Figure(NamedTuple):
    """What others see of a person while all decide."""

    cos: Floats
    sin: Floats
    half_breadth: Floats
    half_depth: Floats
    bound_x: Floats
    """Where they are bound, as a unit vector; zero for those who stand."""
    bound_y: Floats
    progress: Floats
    """Their speed that way."""
    course: Floats
    """-1 for those who stand."""
    to_go: Floats


class Habits(NamedTuple):
    """The parameters of each group."""

    speed: Floats
    urgency: Floats
    time_gap: Floats
    standing_room: Floats
    personal_space: Floats


class Manners(NamedTuple):
    """The parameters that all share."""

    hurried_gap: float
    haste_gain: float
    haste_memory: float
    squeeze: float
    hemmed_in: float
    zipper: float
    wall_space: float
    directness: float
    spreading: float
    avoidance: float
    caution: float
    keep_right: float
    pressing: float


def habits_of(groups: Sequence[GroupSettings[WalkerParameters]]) -> Habits:
    speeds = [own.walking_speed if speed is None else speed for own, speed in groups]
    others = ([getattr(own, name) for own, _ in groups] for name in Habits._fields[1:])
    return Habits(*(np.array(values, np.float32) for values in (speeds, *others)))


def manners_of(parameters: WalkerParameters) -> Manners:
    return Manners(*(f32(getattr(parameters, name)) for name in Manners._fields))


def traits_of(bodies: Bodies) -> Doubles:
    halves = (np.abs(bodies.disks[..., :2]) + bodies.disks[..., 2:]).max(axis=1)
    return np.column_stack([bodies.mass, bodies.inertia, halves[:, 1], halves[:, 0]])


@kernel
def show_figures(people: People, shaped: Shaped, bound: Bound, traits: Doubles, habits: Habits, figure: Figure) -> None:
    for i in range(len(people.x)):
        figure.cos[i], figure.sin[i] = math.cos(shaped.heading[i]), math.sin(shaped.heading[i])
        figure.half_breadth[i] = traits[shaped.body[i], HALF_BREADTH]
        figure.half_depth[i] = traits[shaped.body[i], HALF_DEPTH]
        pace = math.sqrt(people.way_x[i] ** 2 + people.way_y[i] ** 2)
        scale = 1 / pace if pace * habits.speed[people.group[i]] > 1e-6 else 0.0
        figure.bound_x[i], figure.bound_y[i] = people.way_x[i] * scale, people.way_y[i] * scale
        figure.progress[i] = people.vx[i] * figure.bound_x[i] + people.vy[i] * figure.bound_y[i]
        figure.course[i], figure.to_go[i] = bound.course[i] if scale else -1, bound.to_go[i]
