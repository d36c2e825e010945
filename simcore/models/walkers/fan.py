"""The fan of directions that a person weighs up, and what each body and wall in sight does to it.

Each function is one loop over the fan without a branch, which becomes a few vector instructions.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.jit import f32, inline
from simcore.space.plane import cross

RAYS = 16
DIRECTION_X, DIRECTION_Y, SPEED, DREAD, FUTILE = range(5)  # the rows of a fan
MIRRORED, ROUTE, MOVING = range(RAYS - 3, RAYS)
"""The rays as far to the other side of the route as the last choice, along it, and along the present velocity."""
SIGHT = 3.0  # m

_TURNS = np.radians([0, *np.outer([3, 7, 14, 25, 45, 75], [-1, 1]).ravel(), 0, 0, 0])
_COS, _SIN = np.cos(_TURNS).astype(np.float32), np.sin(_TURNS).astype(np.float32)
_MATCHING = 0.3  # s for which people count on the one ahead keeping their speed
_FORESIGHT = 1.5  # s ahead to which others' paths are foreseen
_DRIFTING = 1.5
_DEAD_END = 0.8  # m to a wall, below which a ray leads nowhere
_WALL_GAP = 0.35  # s kept to a wall straight ahead


class Other(NamedTuple):
    """Someone in sight, relative to the one who looks."""

    x: float
    y: float
    vx: float
    vy: float
    abreast: float
    """The distance between the two centres if they touch side by side."""
    in_file: float
    """The same, one behind the other."""


@inline
def open_fan(
    fan: Floats, aim_x: float, aim_y: float, way_x: float, way_y: float, vx: float, vy: float, speed: float
) -> None:
    """It is finest round the direction last chosen, so that choices change smoothly."""
    for k in range(RAYS):
        fan[DIRECTION_X, k] = aim_x * _COS[k] - aim_y * _SIN[k]
        fan[DIRECTION_Y, k] = aim_x * _SIN[k] + aim_y * _COS[k]
        fan[SPEED, k], fan[DREAD, k], fan[FUTILE, k] = speed, f32(0), f32(0)
    fan[DIRECTION_X, ROUTE], fan[DIRECTION_Y, ROUTE] = way_x, way_y
    along = f32(2) * (aim_x * way_x + aim_y * way_y)
    fan[DIRECTION_X, MIRRORED], fan[DIRECTION_Y, MIRRORED] = along * way_x - aim_x, along * way_y - aim_y
    x, y = vx + f32(0.05) * aim_x, vy + f32(0.05) * aim_y
    length = math.sqrt(x * x + y * y) + f32(1e-9)
    fan[DIRECTION_X, MOVING], fan[DIRECTION_Y, MOVING] = x / length, y / length


@inline
def keep_behind(fan: Floats, other: Other, time_gap: float, room: float, zipper: float, least: float) -> None:
    """Limit each ray's speed to the gap over the time gap. That shrinks as the other lies more to one side."""
    narrowness, steepness = f32(1) / other.abreast, zipper - f32(1)
    share = f32(1) / (time_gap + f32(_MATCHING))
    for k in range(RAYS):
        ux, uy = fan[DIRECTION_X, k], fan[DIRECTION_Y, k]
        along, onward = other.x * ux + other.y * uy, other.vx * ux + other.vy * uy
        aside = cross(ux, uy, other.x + f32(_MATCHING) * other.vx, other.y + f32(_MATCHING) * other.vy) * narrowness
        overlap = max(f32(1) - aside * aside, f32(1e-4))
        weight = overlap / (f32(1) + steepness * (f32(1) - overlap)) ** 2
        gap = along - other.in_file * math.sqrt(overlap) - room * weight
        speed = max((gap / weight + f32(_MATCHING) * onward) * share, max((f32(1) - overlap) * onward, least))
        in_the_way = (along > f32(0)) & (overlap > f32(1e-3))
        fan[SPEED, k] = min(fan[SPEED, k], speed if in_the_way else f32(99))


@inline
def foresee(fan: Floats, other: Other, speed: float, margin: float, bias: float) -> None:
    """Add to each ray's dread how squarely and how soon it would meet the other, if both held their course."""
    narrowness = f32(1) / (other.abreast + margin)
    for k in range(RAYS):
        ux, uy = fan[DIRECTION_X, k], fan[DIRECTION_Y, k]
        along, closing = other.x * ux + other.y * uy, speed - (other.vx * ux + other.vy * uy)
        time = min(along / max(closing, f32(0.1)), f32(_FORESIGHT))
        aside = (cross(ux, uy, other.x + time * other.vx, other.y + time * other.vy) + bias) * narrowness
        overlap = max(f32(1) - abs(aside), f32(0))
        nearness = max(f32(1) - (along * f32(1 / SIGHT)) ** 4, f32(0)) * f32(0.6)
        fan[DREAD, k] += overlap * nearness * max(closing, f32(0)) if along > f32(0) else f32(0)


@inline
def pass_behind(fan: Floats, other: Other, across_x: float, across_y: float) -> None:
    """It is futile to go along with someone who is bound across the route: two streams would carry each other off."""
    nearness = max(f32(1) - math.sqrt(other.x**2 + other.y**2) * f32(2 / SIGHT), f32(0))
    for k in range(RAYS):
        drift = fan[DIRECTION_X, k] * across_x + fan[DIRECTION_Y, k] * across_y
        fan[FUTILE, k] += f32(_DRIFTING) * nearness * max(drift, f32(0))


@inline
def keep_off(fan: Floats, ax: float, ay: float, bx: float, by: float, radius: float, gap: float) -> None:
    """Limit each ray's speed by how far a circle could go along it before it met a wall that faces the person.

    The circle is as slim as they can make themself. Whether a ray is futile goes by the `gap` to their real outline.
    """
    length = math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
    tx, ty = (bx - ax) / length, (by - ay) / length
    clear, foot = max(cross(tx, ty, -ax, -ay) - radius, f32(0)), -(ax * tx + ay * ty)
    for k in range(RAYS):
        ux, uy = fan[DIRECTION_X, k], fan[DIRECTION_Y, k]
        towards = cross(ux, uy, tx, ty)
        free = (clear + f32(0.02)) / max(towards, f32(1e-4))
        at = foot + free * (ux * tx + uy * ty)
        meets = (at >= f32(0)) & (at <= length)
        free, soon = (free, (gap + f32(0.02)) / max(towards, f32(1e-4))) if meets else (f32(99), f32(99))
        free = min(free, min(_to_corner(ux, uy, ax, ay, radius), _to_corner(ux, uy, bx, by, radius)))
        fan[SPEED, k] = min(fan[SPEED, k], free * f32(1 / _WALL_GAP))
        fan[FUTILE, k] = max(fan[FUTILE, k], f32(1) - min(free, soon) * f32(1 / _DEAD_END))


@inline
def _to_corner(ux: float, uy: float, x: float, y: float, radius: float) -> float:
    along, depth = x * ux + y * uy, radius * radius - cross(ux, uy, x, y) ** 2
    free = max(along - math.sqrt(max(depth, f32(0))), f32(0.02))
    return free if (along > f32(0)) & (depth > f32(0)) else f32(99)


@inline
def best_ray(
    fan: Floats, way_x: float, way_y: float, speed: float, straying: float, turning: float, dread: float
) -> int:
    """The one with the most progress, less what straying from the route, turning and dread cost."""
    best, most = 0, f32(-1e9)
    for k in range(MOVING):
        ux, uy = fan[DIRECTION_X, k], fan[DIRECTION_Y, k]
        true, steady = ux * way_x + uy * way_y, ux * fan[DIRECTION_X, 0] + uy * fan[DIRECTION_Y, 0]
        worth = fan[SPEED, k] / speed * (true + f32(0.2)) + straying * true + turning * steady - dread * fan[DREAD, k]
        worth -= f32(0.4) * fan[FUTILE, k]
        worth = worth if true > f32(-0.1) else f32(-1e8)
        best, most = (k, worth) if worth > most else (best, most)
    return best
