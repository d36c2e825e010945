"""The decision layer: each person's own force and torque."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Ints
from simcore.jit import inline, kernel, unsigned
from simcore.models.bodies.parameters import DECISIONS, BodyParameters
from simcore.models.bodies.state import DAMPING, INERTIA, MASS, OWN_X, TURN_DAMPING, Memory
from simcore.models.model import GroupSettings
from simcore.people.crowd import People, Shaped

_JOSTLE, _ROUTE, _STAND, _CONSTANT = range(len(DECISIONS))
_FEELING = 0.3  # s: the memory of the compression that people feel
_TOUCH = 10.0  # N of it at which they are fully aware of being held up
_WHIM = 0.4  # s for which a shove or a twist lasts
_TWIST = 1.5  # rad to either side, at a restlessness of 1
_BRISK = 1.5  # m/s: nobody goes back to their place faster


class Habits(NamedTuple):
    """The parameters of each group."""

    decision: Ints
    speed: Doubles
    tolerance: Doubles
    restlessness: Doubles
    recovery: Doubles
    constant: Doubles


def habits_of(groups: Sequence[GroupSettings[BodyParameters]]) -> Habits:
    return Habits(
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
    people: People, memory: Memory, habits: Habits, i: int, seed: int, time: float
) -> tuple[float, float, float]:
    """Shares of the walking force ahead and aside, and a turn of the shoulders. Who touches nothing just walks."""
    group, person, pressed = people.group[i], people.id[i], memory.felt[i]
    progress = (people.vx[i] * people.way_x[i] + people.vy[i] * people.way_y[i]) / max(habits.speed[group], 1e-9)
    unrest = habits.restlessness[group] * min(max(1 - 2 * progress, 0.0), 1.0) * min(pressed / _TOUCH, 1.0)
    beat = int(time / _WHIM + 3 * (1 + _whim(seed, person, 0, 0)))
    ahead = 1 / (1 + (pressed / habits.tolerance[group]) ** 2) + unrest * _whim(seed, person, beat, 1)
    twist = min(unrest * habits.speed[group], 1.0) * _TWIST * _whim(seed, person, beat // 3, 3)
    return ahead, unrest * _whim(seed, person, beat, 2), twist


@kernel
def decide(
    people: People, shaped: Shaped, memory: Memory, traits: Doubles, habits: Habits, seed: int, time: float, dt: float
) -> None:
    for i in range(len(people.x)):
        memory.felt[i] += (max(memory.compression[i], 0.0) - memory.felt[i]) * dt / _FEELING
        group, body = people.group[i], shaped.body[i]
        decision, speed, mass = habits.decision[group], habits.speed[group], traits[body, MASS]
        way_x, way_y, effort = people.way_x[i], people.way_y[i], mass * traits[body, DAMPING]
        if decision != _STAND or memory.has_home[i] == 0:
            memory.home_x[i], memory.home_y[i], memory.home_heading[i] = people.x[i], people.y[i], shaped.heading[i]
            memory.has_home[i] = 1
        if decision == _JOSTLE or decision == _ROUTE:  # noqa: SIM109
            ahead, aside, twist = 1.0, 0.0, 0.0
            if decision == _JOSTLE:
                ahead, aside, twist = _jostle(people, memory, habits, i, seed, time)
            fx, fy = effort * speed * (ahead * way_x - aside * way_y), effort * speed * (ahead * way_y + aside * way_x)
            torque = -traits[body, INERTIA] * traits[body, TURN_DAMPING] ** 2 * math.sqrt(way_x**2 + way_y**2)
            torque *= _mismatch(shaped.heading[i], math.atan2(way_y, way_x) + twist)  # with the force, Eq. 4
        elif decision == _STAND:
            dx, dy = memory.home_x[i] - people.x[i], memory.home_y[i] - people.y[i]
            pull = min(mass * habits.recovery[group], effort * _BRISK / max(math.sqrt(dx * dx + dy * dy), 1e-9))
            fx, fy = pull * dx, pull * dy
            torque = -traits[body, INERTIA] * habits.recovery[group]
            torque *= _mismatch(shaped.heading[i], memory.home_heading[i])
        elif math.isnan(traits[body, OWN_X]):
            fx, fy, torque = habits.constant[group, 0], habits.constant[group, 1], habits.constant[group, 2]
        else:
            fx, fy, torque = traits[body, OWN_X], traits[body, OWN_X + 1], traits[body, OWN_X + 2]
        if people.push[i] > 0:
            fx, fy = people.push[i] * effort * speed * way_x, people.push[i] * effort * speed * way_y
        memory.drive_x[i], memory.drive_y[i], memory.drive_torque[i] = fx, fy, torque
