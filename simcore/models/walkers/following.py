"""How fast someone can walk in the direction that they have chosen, behind those who are in the way."""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import f32, inline
from simcore.models.walkers.behaviour import EffectiveParameters
from simcore.models.walkers.calibration import Calibration
from simcore.models.walkers.neighbours import ROOM_LEFT, ROOM_RIGHT, SPEED_LIMIT, Neighbour, neighbour_at
from simcore.models.walkers.state import Ellipse, KernelParameters, extent
from simcore.space.plane import cross

SHOULDER_SIGHT = 0.55  # m ahead at which people begin to turn for a narrow place
FREE = 9.0  # in m or m/s: no limit

_TRUST = 0.93  # the share of the speed of someone ahead that people count on, to avoid a collision
_CROSSING = 0.6  # the sine of the least angle at which two paths count as crossing
_EDGING = 0.3  # m/s at which an impatient person edges past a stranger


class PathAhead(NamedTuple):
    """The speed in m/s that the path ahead allows, and what is in the way."""

    speed: float
    left: float
    """Metres to that side of the path that are free of strangers."""
    right: float
    blocked: bool
    """By someone who will not clear the way by walking on."""


@inline
def _merging_speed(other: Neighbour, along: float, me: EffectiveParameters, fit: Calibration) -> float:
    """The speed at which someone lets another go first, who may be ahead of them or come in from the side."""
    parting = other.vx * other.x + other.vy * other.y
    allowed = (other.gap - me.merging_room) * other.distance / me.merging_gap + fit.merging_trust * parting
    return allowed / max(along, f32(1e-3))


@inline
def _crossing_speed(other: Neighbour, x: float, y: float, clearance: float) -> float:
    """Where two paths cross, whoever is nearer to that point goes first. The other arrives once they have passed."""
    sin = cross(x, y, other.going_x, other.going_y)
    own, theirs = cross(other.x, other.y, other.going_x, other.going_y) / sin, cross(other.x, other.y, x, y) / sin
    clearance /= abs(sin)
    speed = max(other.vx * other.going_x + other.vy * other.going_y, f32(_EDGING))
    first = (abs(sin) > f32(_CROSSING)) & (theirs < own) & (theirs > -clearance)
    return max(own - clearance, f32(0)) * speed / (theirs + clearance) if first else f32(FREE)


@inline
def look_ahead(
    table: Floats,
    count: int,
    me: EffectiveParameters,
    shape: Ellipse,
    x: float,
    y: float,
    shared: KernelParameters,
    fit: Calibration,
) -> PathAhead:
    """Return the speed that is possible along (x, y). The gap to someone counts as larger the more they are aside."""
    zero, one, free = f32(0), f32(1), f32(FREE)
    own_width, own_depth, blockers = extent(shape, -y, x), extent(shape, x, y), zero
    zipper = (shared.zipper - one) * fit.zipper_share
    for k in range(count):
        other = neighbour_at(table, k, shape)
        along, aside = other.x * x + other.y * y, cross(x, y, other.x, other.y)
        onward = other.vx * x + other.vy * y
        width, in_file = extent(other.shape, -y, x), own_depth + extent(other.shape, x, y)
        standing = (other.going_x == zero) & (other.going_y == zero)  # and so makes no room by themself
        abreast = (own_width + width) * (one if standing else fit.stranger_width if other.stranger else me.width)
        overlap = max(one - (aside / abreast) ** 2, f32(1e-4))
        gap = (along - in_file * math.sqrt(overlap)) * (one + zipper * (one - overlap)) ** 2 / overlap

        comfortable = (gap - me.room) / me.time_gap
        comfortable += fit.matching * (onward - comfortable)
        safe = gap / (fit.stranger_gap if other.stranger else fit.least_gap)
        safe += onward * (fit.stranger_trust if other.stranger else f32(_TRUST))
        speed = max(min(comfortable, safe) if other.leader else safe, (one - overlap) * onward)
        speed = min(
            speed if overlap > f32(1e-3) else free, _merging_speed(other, along, me, fit) if other.leader else free
        )
        crossing = _crossing_speed(other, x, y, (own_width + width) * me.crossing_width)
        speed = min(speed, crossing) if other.stranger else speed
        edging = f32(_EDGING) * me.impatience if other.stranger else zero if other.leader else fit.inching
        table[SPEED_LIMIT, k] = max(speed, me.ease * edging) if along > zero else free

        near = (
            other.stranger
            & (along > f32(-0.15))
            & (along < f32(SHOULDER_SIGHT) + in_file + fit.shoulder_foresight * max(me.moving - onward, zero))
        )
        table[ROOM_LEFT, k] = aside - width if near & (aside > zero) else free
        table[ROOM_RIGHT, k] = -aside - width if near & (aside <= zero) else free
        blockers += one if near & (along > zero) & (abs(aside) < own_width + width) else zero
    speed = left = right = free
    for k in range(count):
        speed = min(speed, table[SPEED_LIMIT, k])
        left, right = min(left, table[ROOM_LEFT, k]), min(right, table[ROOM_RIGHT, k])
    return PathAhead(speed, left, right, blockers > zero)
