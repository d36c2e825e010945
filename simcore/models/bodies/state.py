"""The arrays that the kernels of `bodies` are given, and their way to and from the crowd's columns."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Flags, Floats
from simcore.jit import f32, kernel
from simcore.models.bodies.parameters import BodyParameters
from simcore.people.bodies import Bodies
from simcore.people.crowd import BodyState, People
from simcore.people.touching import COS, HEADING, SIN, SPIN, VX, VY, Parts, X, Y

MASS, INERTIA, DAMPING, TURN_DAMPING, OWN_X, OWN_Y, OWN_TORQUE = range(7)  # the columns of `tabulate_bodies`
FORCE_X, FORCE_Y, TORQUE, PRESSED, TRAVELLED = range(5)  # the columns of `Motion.sums`
KEPT, GAINED, SPIN_KEPT, SPIN_GAINED, REACH = range(3, 8)  # after the force and the torque, in `Motion.drive`


class AgentState(NamedTuple):
    """What a person carries from step to step."""

    fine_x: Floats
    """What single precision leaves out of x."""
    fine_y: Floats
    fine_heading: Floats
    home_x: Floats
    """Where they stood, and how, when they last took up standing."""
    home_y: Floats
    home_heading: Floats
    has_home: Floats
    drive_x: Floats
    drive_y: Floats
    drive_torque: Floats
    compression: Floats
    felt: Floats
    """A running mean of the compression. To ease off at each instant would set a contact hammering."""


class Generation(NamedTuple):
    """A mechanical step reads one of these and writes another, so the order of its work cannot matter."""

    poses: Doubles
    stretches: Doubles
    """By pair of the shortlist."""


class Motion(NamedTuple):
    """The motion of each body during one step."""

    drive: Doubles
    """The force and torque that come from no contact; then the share of velocity that the floor leaves after a
    mechanical step, and the velocity that a unit of force adds; the same for spin; and the body's reach."""
    sums: Doubles
    by_wall: Flags
    """Whether the centre could get as near to a wall as is allowed."""


def tabulate_bodies(bodies: Bodies, parameters: BodyParameters) -> Doubles:
    """Return the table of each body's constants, in the form that the kernels read."""
    usual = [1 / parameters.stopping_time, 1 / parameters.turning_time]
    damping = np.where(np.isnan(bodies.damping), usual, bodies.damping)
    return np.column_stack([bodies.mass, bodies.inertia, damping, bodies.drive])


@kernel
def load_poses(people: People, body_state: BodyState, state: AgentState, poses: Doubles) -> None:
    """Copy everyone's position, heading and velocity into the table of poses."""
    for i in range(len(poses)):
        poses[i, X], poses[i, Y], poses[i, HEADING] = people.x[i], people.y[i], body_state.heading[i]
        poses[i, X] += state.fine_x[i]
        poses[i, Y] += state.fine_y[i]
        poses[i, HEADING] += state.fine_heading[i]
        poses[i, VX], poses[i, VY], poses[i, SPIN] = people.vx[i], people.vy[i], body_state.spin[i]
        poses[i, COS], poses[i, SIN] = math.cos(poses[i, HEADING]), math.sin(poses[i, HEADING])


@kernel
def prepare(body_state: BodyState, state: AgentState, traits: Doubles, parts: Parts, motion: Motion, dt: float) -> None:
    """The floor's damping is integrated by the trapezoid rule, which is stable however strong it is."""
    drive = motion.drive
    for i in range(len(drive)):
        for k in range(2):
            half = traits[body_state.body[i], DAMPING + k] * dt / 2
            drive[i, KEPT + 2 * k] = (1 - half) / (1 + half)
            drive[i, GAINED + 2 * k] = dt / traits[body_state.body[i], MASS + k] / (1 + half)
        drive[i, FORCE_X], drive[i, FORCE_Y] = state.drive_x[i], state.drive_y[i]
        drive[i, TORQUE], drive[i, REACH] = state.drive_torque[i], parts.reach[i]
        for k in range(motion.sums.shape[1]):
            motion.sums[i, k] = 0


@kernel
def store(
    people: People, body_state: BodyState, state: AgentState, poses: Doubles, sums: Doubles, substeps: int
) -> None:
    """Compression is half the sum of the normal forces on a body: what each of two jaws would press it with."""
    for i in range(len(poses)):
        x, y, heading = poses[i, X], poses[i, Y], poses[i, HEADING]
        if not abs(x) + abs(y) + abs(heading) + abs(sums[i, PRESSED]) < 1e30:  # the engine will see this and stop
            people.vx[i] = people.vy[i] = math.nan
            continue
        people.x[i], people.y[i], body_state.heading[i] = f32(x), f32(y), f32(heading)
        state.fine_x[i], state.fine_y[i] = x - people.x[i], y - people.y[i]
        state.fine_heading[i] = heading - body_state.heading[i]
        people.vx[i], people.vy[i], body_state.spin[i] = poses[i, VX], poses[i, VY], poses[i, SPIN]
        state.compression[i] += sums[i, PRESSED] / (2 * substeps)
