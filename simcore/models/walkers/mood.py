"""How the crowd round someone makes them behave: haste, resignation, and a bearing towards the emptier side."""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import f32, inline
from simcore.models.walkers.fan import SIGHT
from simcore.models.walkers.state import INTERVAL, RELAXATION, Figure, Habits, Manners, Memory
from simcore.people.crowd import People
from simcore.space.plane import cross
from simcore.space.walls import Faces, face_ends

COMPANY = 0.5  # the cosine of the angle within which two people are bound the same way
_EVEN = 0.12  # of those around: so many more may be behind than ahead by chance
_FARTHER = 1.0  # m ahead at which a passage is judged
_CROWDED = 6.0  # the weighted count of those ahead at about 1.3 /m²
_STALLED = 0.1  # m/s below which a queue counts as standing
_RESIGNING = 1.5  # s
_INCHING = 0.4  # m/s at which someone who need not wait moves on at the least
_FORBEARANCE = 200.0  # N of compression at which a calm person inches half as fast
_TOLERANCE = 4.0  # times their own pressing force: the compression at which people press half as hard


class Stance(NamedTuple):
    """The one who decides."""

    way_x: float
    way_y: float
    aim_x: float
    aim_y: float
    speed: float
    time_gap: float
    room: float
    """Left to the one ahead at a standstill."""
    space: float
    """Within which they step away from anyone."""
    wall_space: float
    slimness: float
    """The share of a shoulder's breadth that they leave to a companion."""
    inching: float
    """The speed at which they move on when they need not wait. Like pressing, it eases off when they are squeezed."""
    least: float
    """The speed that they want at the least, even with someone right ahead."""


class Impression(NamedTuple):
    """What those in sight add up to. The nearer count for more."""

    ahead: float
    """How many who are bound the same way."""
    surplus: float
    """How many more of those are behind than ahead, as a share."""
    lopsided: float
    """How many more of anyone are to the right than to the left, as a share."""
    flow: float
    """How fast those ahead get on."""


@inline
def stance_of(people: People, memory: Memory, figure: Figure, habits: Habits, manners: Manners, i: int) -> Stance:
    group, way_x, way_y = people.group[i], figure.bound_x[i], figure.bound_y[i]
    urgency, speed = habits.urgency[group], habits.speed[group] * math.sqrt(people.way_x[i] ** 2 + people.way_y[i] ** 2)
    aim_x, aim_y = memory.aim_x[i], memory.aim_y[i]
    if aim_x * way_x + aim_y * way_y <= f32(-0.1) or aim_x == aim_y == 0:
        aim_x, aim_y = way_x, way_y
    ease = (f32(1) - urgency) * (f32(1) - memory.haste[i])
    time_gap = habits.time_gap[group] * (manners.hurried_gap + (f32(1) - manners.hurried_gap) * ease)
    force = manners.pressing * urgency * urgency
    force /= f32(1) + (memory.felt[i] / (f32(_TOLERANCE) * force + f32(1))) ** 2
    room, space = habits.standing_room[group] * ease, habits.personal_space[group] * ease
    wall_space = manners.wall_space * (f32(1) - urgency) * (f32(1) - f32(0.7) * memory.haste[i])
    inching = f32(_INCHING) * (f32(1) - memory.resignation[i] * (f32(1) - memory.impatience[i]))
    inching /= f32(1) + (memory.felt[i] / (f32(_FORBEARANCE) + f32(_TOLERANCE) * force)) ** 2
    slimness, least = f32(1) - manners.squeeze * memory.haste[i], force * f32(RELAXATION / 80)
    return Stance(way_x, way_y, aim_x, aim_y, speed, time_gap, room, space, wall_space, slimness, inching, least)


@inline
def look_round(
    xs: Floats,
    ys: Floats,
    bound_x: Floats,
    bound_y: Floats,
    progress: Floats,
    seen: Floats,
    own: int,
    me: Stance,
    reach: float,
) -> Impression:
    """Also leaves `seen` only for those who can matter to the fan."""
    x, y, ahead, behind, moving, leftward = xs[own], ys[own], f32(0), f32(0), f32(0), f32(0)
    for k in range(len(xs)):
        dx, dy = xs[k] - x, ys[k] - y
        squared, along = dx * dx + dy * dy, dx * me.way_x + dy * me.way_y
        alike = bound_x[k] * me.way_x + bound_y[k] * me.way_y
        weight = seen[k] * max(f32(1) - squared * f32(1 / SIGHT**2), f32(0)) / math.sqrt(squared + f32(0.01))
        leftward += weight * cross(me.way_x, me.way_y, dx, dy)
        weight *= along * max(alike, f32(0))
        ahead, behind = ahead + max(weight, f32(0)), behind + max(-weight, f32(0))
        moving += max(weight, f32(0)) * progress[k]
        within = (reach if alike > f32(COMPANY) else f32(SIGHT)) if along > f32(-0.2) else f32(0.7)
        seen[k] = seen[k] if squared < within * within else f32(0)
    seen[own] = f32(0)
    around = behind + ahead + f32(1)
    return Impression(ahead, (behind - ahead) / around, -leftward / around, (moving + f32(0.05)) / (ahead + f32(0.05)))


@inline
def room_ahead(faces: Faces, lane: int, count: int, me: Stance) -> tuple[float, float]:
    """To the left and the right, some way on. It is small in a passage, and large where a door opens onto a room."""
    left, right = f32(9), f32(9)
    for face in range(count):
        ax, ay, bx, by = face_ends(faces, lane, face)
        short, beyond = ax * me.way_x + ay * me.way_y - _FARTHER, bx * me.way_x + by * me.way_y - _FARTHER
        if short * beyond < 0:
            share = short / (short - beyond)
            aside = f32(cross(me.way_x, me.way_y, ax + share * (bx - ax), ay + share * (by - ay)))
            left, right = (min(left, aside), right) if aside > 0 else (left, min(right, -aside))
    return left, right


@inline
def take_in(memory: Memory, manners: Manners, i: int, seen: Impression, left: float, right: float) -> None:
    """`left` and `right` are the room ahead."""
    stalled = min(max(f32(1) - seen.flow * f32(1 / _STALLED), f32(0)), f32(1))
    memory.resignation[i] += (stalled - memory.resignation[i]) * f32(INTERVAL / _RESIGNING)

    haste = min(max(manners.haste_gain * (seen.surplus - f32(_EVEN)), f32(0)), f32(1) - memory.resignation[i])
    haste *= min((left + right) / manners.hemmed_in, f32(1)) ** 2
    memory.haste[i] += (haste - memory.haste[i]) * f32(INTERVAL) / manners.haste_memory

    crowded = min(seen.ahead * f32(1 / _CROWDED), f32(1)) * (f32(1) - stalled)
    free = min(max((left if seen.lopsided > 0 else right) - f32(0.6), f32(0)), f32(1))
    swerve = min(max(manners.spreading * seen.lopsided, f32(-1)), f32(1)) * crowded * free
    memory.swerve[i] += (swerve - memory.swerve[i]) * f32(INTERVAL / _RESIGNING)
