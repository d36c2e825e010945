"""The decision layer: each person's own force and torque."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Ints
from simcore.jit import inline, kernel, unsigned
from simcore.models.bodies.parameters import DECISIONS, BodyParameters
from simcore.models.bodies.state import DAMPING, INERTIA, MASS, OWN_X, TURN_DAMPING, AgentState
from simcore.models.model import GroupSettings
from simcore.people.crowd import BodyState, People

_JOSTLE, _ROUTE, _STAND, _CONSTANT = range(len(DECISIONS))
_FEELING = 0.3  # s: the memory of the compression that people feel
_TOUCH = 10.0  # N of it at which they are fully aware of being held up
_WHIM = 0.4  # s for which a shove or a twist lasts
_TWIST = 1.5  # rad to either side, at a restlessness of 1
_BRISK = 1.5  # m/s: nobody goes back to their place faster


class GroupParameters(NamedTuple):
    """The parameters of each group."""

    decision: Ints
    speed: Doubles
    tolerance: Doubles
    restlessness: Doubles
    recovery: Doubles
    constant: Doubles


def group_parameters(groups: Sequence[GroupSettings[BodyParameters]]) -> GroupParameters:
    """Collect each group's parameters into the arrays that the kernels read."""
    return GroupParameters(
        np.array([list(DECISIONS).index(own.decision) for own, _ in groups], np.int32),
        np.array([own.walking_speed if speed is None else speed for own, speed in groups], float),
        np.array([own.tolerance for own, _ in groups], float),
        np.array([own.restlessness for own, _ in groups], float),
        np.array([own.recovery for own, _ in groups], float),
        np.array([(own.force_x, own.force_y, own.torque) for own, _ in groups], float),
    )


@inline
def _whim(seed: int, person: int, beat: int, which: int) -> float:
    """A number from -1 to 1 that depends on nothing but these four (the SplitMix64 mixer)."""
    bits = unsigned(((seed * 1_000_003 + person) * 1_000_003 + beat) * 4 + which) * unsigned(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> unsigned(30)) * unsigned(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> unsigned(27)) * unsigned(0x94D049BB133111EB)
    return (bits >> unsigned(40)) / 2**23 - 1


@inline
def _mismatch(heading: float, wanted: float) -> float:
    return (heading - wanted + math.pi) % (2 * math.pi) - math.pi


@inline
def _jostle(
    people: People, state: AgentState, group_params: GroupParameters, i: int, seed: int, time: float
) -> tuple[float, float, float]:
    """Shares of the walking force ahead and aside, and a turn of the shoulders. Who touches nothing just walks."""
    group, person, pressed = people.group[i], people.id[i], state.felt[i]
    progress = (people.vx[i] * people.desired_x[i] + people.vy[i] * people.desired_y[i]) / max(
        group_params.speed[group], 1e-9
    )
    unrest = group_params.restlessness[group] * min(max(1 - 2 * progress, 0.0), 1.0) * min(pressed / _TOUCH, 1.0)
    beat = int(time / _WHIM + 3 * (1 + _whim(seed, person, 0, 0)))
    ahead = 1 / (1 + (pressed / group_params.tolerance[group]) ** 2) + unrest * _whim(seed, person, beat, 1)
    twist = min(unrest * group_params.speed[group], 1.0) * _TWIST * _whim(seed, person, beat // 3, 3)
    return ahead, unrest * _whim(seed, person, beat, 2), twist


@kernel
def decide(
    people: People,
    body_state: BodyState,
    state: AgentState,
    traits: Doubles,
    group_params: GroupParameters,
    seed: int,
    time: float,
    dt: float,
) -> None:
    """Set the force and the torque with which each person drives themselves."""
    for i in range(len(people.x)):
        state.felt[i] += (max(state.compression[i], 0.0) - state.felt[i]) * dt / _FEELING
        group, body = people.group[i], body_state.body[i]
        decision, speed, mass = group_params.decision[group], group_params.speed[group], traits[body, MASS]
        desired_x, desired_y, effort = people.desired_x[i], people.desired_y[i], mass * traits[body, DAMPING]
        if decision != _STAND or state.has_home[i] == 0:
            state.home_x[i], state.home_y[i], state.home_heading[i] = people.x[i], people.y[i], body_state.heading[i]
            state.has_home[i] = 1
        if decision == _JOSTLE or decision == _ROUTE:  # noqa: SIM109
            ahead, aside, twist = 1.0, 0.0, 0.0
            if decision == _JOSTLE:
                ahead, aside, twist = _jostle(people, state, group_params, i, seed, time)
            fx, fy = (
                effort * speed * (ahead * desired_x - aside * desired_y),
                effort * speed * (ahead * desired_y + aside * desired_x),
            )
            torque = -traits[body, INERTIA] * traits[body, TURN_DAMPING] ** 2 * math.sqrt(desired_x**2 + desired_y**2)
            torque *= _mismatch(
                body_state.heading[i], math.atan2(desired_y, desired_x) + twist
            )  # with the force, Eq. 4
        elif decision == _STAND:
            dx, dy = state.home_x[i] - people.x[i], state.home_y[i] - people.y[i]
            pull = min(mass * group_params.recovery[group], effort * _BRISK / max(math.sqrt(dx * dx + dy * dy), 1e-9))
            fx, fy = pull * dx, pull * dy
            torque = -traits[body, INERTIA] * group_params.recovery[group]
            torque *= _mismatch(body_state.heading[i], state.home_heading[i])
        elif math.isnan(traits[body, OWN_X]):
            fx, fy, torque = (
                group_params.constant[group, 0],
                group_params.constant[group, 1],
                group_params.constant[group, 2],
            )
        else:
            fx, fy, torque = traits[body, OWN_X], traits[body, OWN_X + 1], traits[body, OWN_X + 2]
        if people.push[i] > 0:
            fx, fy = people.push[i] * effort * speed * desired_x, people.push[i] * effort * speed * desired_y
        state.drive_x[i], state.drive_y[i], state.drive_torque[i] = fx, fy, torque
