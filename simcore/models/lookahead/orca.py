"""The half-planes of velocities that keep clear of a disc or a wall for some time (van den Berg et al. 2011)."""

import math

import numpy as np

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel
from simcore.models.lookahead.half_planes import put, violation
from simcore.space.floor import Floor
from simcore.space.plane import cross, nearest_on_segment

_COVERED = 1e-5  # m/s


@inline
def tangent(x: float, y: float, radius: float, side: float) -> tuple[float, float]:
    """Return the direction from the origin that grazes a disc: on its left for a `side` of 1, on its right for -1."""
    distance2 = x * x + y * y
    leg = math.sqrt(max(distance2 - radius * radius, f32(0)))
    return (x * leg - side * y * radius) / distance2, (y * leg + side * x * radius) / distance2


@inline
def past_leg(x: float, y: float, vx: float, vy: float, radius: float, side: float) -> tuple[float, float, float]:
    """Return the outward normal of one side of the cone of velocities that hit a disc, and how far within that side one
    is.
    """
    tx, ty = tangent(x, y, radius, side)
    return -side * ty, side * tx, side * cross(vx, vy, tx, ty)


@inline
def way_out(
    x: float, y: float, vx: float, vy: float, radius: float, horizon: float, dt: float
) -> tuple[float, float, float]:
    """Return the outward normal of a disc's velocity obstacle nearest to a relative velocity, and how deep that is in
    it.

    Discs that overlap already must part within `dt`.
    """
    apart = x * x + y * y > radius * radius
    time = horizon if apart else dt
    wx, wy = vx - x / time, vy - y / time
    towards, length2 = wx * x + wy * y, wx * wx + wy * wy
    if not apart or (towards < 0 and towards * towards > radius * radius * length2):
        length = math.sqrt(length2 + f32(1e-20))
        return wx / length, wy / length, radius / time - length
    return past_leg(x, y, vx, vy, radius, f32(1) if cross(x, y, wx, wy) > 0 else f32(-1))


def neighbouring_directions(floor: Floor) -> Floats:
    """(walls, 4): the direction in which the outline goes on from each wall's start, and from its end."""
    walls = floor.walls
    along = walls[:, 1] - walls[:, 0]
    along /= np.hypot(*along.T)[:, None]
    lasts = np.flatnonzero((walls[:, 1] != np.roll(walls[:, 0], -1, axis=0)).any(axis=1))
    lasts = np.union1d(lasts, [len(walls) - 1])
    following = np.arange(len(walls)) + 1
    following[lasts] = np.concatenate([[0], lasts[:-1] + 1])
    return np.hstack([-along[np.argsort(following)], along[following]]).astype(np.float32)


@inline
def _is_covered(planes: Floats, count: int, ax: float, ay: float, bx: float, by: float, radius: float) -> bool:
    """Whether an earlier half-plane already forbids all of a wall's obstacle, given in velocity space."""
    covered = False
    for row in range(count):
        covered |= min(violation(planes, row, ax, ay), violation(planes, row, bx, by)) >= radius - f32(_COVERED)
    return covered


@inline
def _along_leg(x: float, y: float, tx: float, ty: float, vx: float, vy: float) -> tuple[float, float]:
    """How far a velocity is along a ray, and its squared distance from it; infinite if it is behind."""
    along = (vx - x) * tx + (vy - y) * ty
    return along, (cross(tx, ty, vx - x, vy - y) ** 2 if along >= 0 else f32(math.inf))


@kernel
def add_wall(
    planes: Floats,
    count: int,
    wall: tuple[float, float, float, float],
    onward: Floats,
    vx: float,
    vy: float,
    radius: float,
    horizon: float,
) -> int:
    """Add the half-plane of a wall, which is given relative to the person, unless others answer for it.

    Seen from its open side, a is its right end and b its left. Returns the new count.
    """
    ax, ay, bx, by = wall
    if _is_covered(planes, count, ax / horizon, ay / horizon, bx / horizon, by / horizon, radius / horizon):
        return count
    length = math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
    ex, ey = (bx - ax) / length, (by - ay) / length
    right_x, right_y, left_x, left_y = onward[0], onward[1], onward[2], onward[3]
    right_juts, left_juts = cross(ex, ey, right_x, right_y) <= 0, cross(ex, ey, left_x, left_y) <= 0
    foot, grazing = -(ax * ex + ay * ey), abs(cross(ex, ey, ax, ay)) <= radius
    only_right, only_left = grazing and foot < 0, grazing and foot > length
    if (only_right and not right_juts) or (only_left and not left_juts):
        return count
    near_x, near_y = nearest_on_segment(ax, ay, bx, by, f32(0), f32(0))
    distance = math.sqrt(near_x * near_x + near_y * near_y)
    if distance <= radius:  # touching: come no nearer
        if only_right and near_x * right_x + near_y * right_y < 0:
            return count
        put(planes, count, -near_x / distance, -near_y / distance, f32(0))
        return count + 1
    if only_right:  # seen end on, the nearer corner hides the rest
        bx, by, left_x, left_y, left_juts = ax, ay, ex, ey, True
    elif only_left:
        ax, ay, right_x, right_y, right_juts = bx, by, -ex, -ey, True
    lx, ly = tangent(bx, by, radius, f32(1)) if left_juts else (ex, ey)
    rx, ry = tangent(ax, ay, radius, f32(-1)) if right_juts else (-ex, -ey)
    left_taken = left_juts and cross(lx, ly, left_x, left_y) >= 0  # the next wall stands out beyond the leg
    right_taken = right_juts and cross(rx, ry, right_x, right_y) <= 0
    lx, ly = (left_x, left_y) if left_taken else (lx, ly)
    rx, ry = (right_x, right_y) if right_taken else (rx, ry)

    ax, ay, bx, by, radius = ax / horizon, ay / horizon, bx / horizon, by / horizon, radius / horizon
    (along_left, off_left), (along_right, off_right) = (
        _along_leg(bx, by, lx, ly, vx, vy),
        _along_leg(ax, ay, rx, ry, vx, vy),
    )
    past_left, past_right = (vx - bx) * ex + (vy - by) * ey > 0, (vx - ax) * ex + (vy - ay) * ey < 0
    off_front = cross(ex, ey, vx - ax, vy - ay) ** 2
    if only_left or only_right:
        past_left, past_right, off_front = along_right < 0, False, f32(math.inf)
    elif past_left or past_right:
        off_front = f32(math.inf)
    if (past_left and along_left < 0) or (past_right and along_right < 0):
        x, y = (bx, by) if past_left else (ax, ay)
        distance = math.sqrt((vx - x) ** 2 + (vy - y) ** 2)
        nx, ny = (vx - x) / distance, (vy - y) / distance
    elif off_front <= min(off_left, off_right):
        x, y, nx, ny = ax, ay, -ey, ex
    elif left_taken if off_left <= off_right else right_taken:
        return count
    elif off_left <= off_right:
        x, y, nx, ny = bx, by, -ly, lx
    else:
        x, y, nx, ny = ax, ay, ry, -rx
    put(planes, count, nx, ny, nx * x + ny * y + radius)
    return count + 1
