"""What one other person, and the walls, mean to someone: for their fan, their steps aside and their shoulders."""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import f32, inline
from simcore.models.walkers.fan import Other, foresee, keep_behind, keep_off, pass_behind
from simcore.models.walkers.mood import COMPANY, Stance
from simcore.models.walkers.state import Figure, Manners
from simcore.people.crowd import People
from simcore.space.plane import cross, keep_positive
from simcore.space.walls import Faces, face_ends, say_of

STEPPING = 0.4  # m/s at which someone steps away at the most
_SPRING = STEPPING / 0.12  # m/s for each metre by which something is too near
_ACROSS = 0.3  # the cosine of the angle beyond which two people's ways cross or meet
_BRIEF_GAP = 0.3  # s kept to someone who gives way, or who is being passed
_PASSING_ROOM = 0.3  # m
_WALL_SIGHT = 1.0  # m
_SHOULDER_SIGHT = 0.55  # m ahead at which people begin to turn for a narrow place
_SHOULDER_ROOM = 0.05  # m
_MOST_TWIST = 1.35  # rad


class Around(NamedTuple):
    """What people or walls nearby add up to."""

    step_x: float
    """A velocity away from what is too near."""
    step_y: float
    backed: float
    """How much of such a velocity comes from those behind."""
    left: float
    """Free metres to that side of the path ahead."""
    right: float


@inline
def _extent(figure: Figure, j: int, x: float, y: float) -> float:
    """How far a body, taken as an ellipse, reaches along a unit vector."""
    forward, left = figure.cos[j] * x + figure.sin[j] * y, cross(figure.cos[j], figure.sin[j], x, y)
    return math.sqrt((figure.half_depth[j] * forward) ** 2 + (figure.half_breadth[j] * left) ** 2)


@inline
def meet(
    people: People,
    figure: Figure,
    manners: Manners,
    fan: Floats,
    me: Stance,
    i: int,
    j: int,
    dx: float,
    dy: float,
    impatience: float,
    so_far: Around,
) -> tuple[Around, bool]:
    """Take one other person into account. Also says whether they block the way and will not clear it by walking on."""
    alike = figure.bound_x[j] * me.way_x + figure.bound_y[j] * me.way_y
    # Of two who make for one place, the nearer to it goes first. They always agree on which that is.
    first = dx * (me.way_x + figure.bound_x[j]) + dy * (me.way_y + figure.bound_y[j]) > 0
    standing = (figure.bound_x[j] == 0) & (figure.bound_y[j] == 0)
    companion = (figure.course[i] == figure.course[j]) & (figure.course[i] >= 0)
    if companion:
        first = (figure.to_go[j], people.id[j]) < (figure.to_go[i], people.id[i])
    stranger = standing | ((alike < f32(_ACROSS)) & ~companion)
    along, aside = dx * me.aim_x + dy * me.aim_y, cross(me.aim_x, me.aim_y, dx, dy)
    width = _extent(figure, j, -me.aim_y, me.aim_x)
    own_width = _extent(figure, i, -me.aim_y, me.aim_x)
    in_file = _extent(figure, i, me.aim_x, me.aim_y) + _extent(figure, j, me.aim_x, me.aim_y)
    abreast = (own_width + width) * (me.slimness if companion | (alike > f32(0)) else f32(1))
    other = Other(dx, dy, people.vx[j], people.vy[j], abreast, in_file)
    follows = first & ~stranger
    least = max(me.least, me.inching * (impatience if stranger else f32(0) if first else f32(1)))
    time_gap = me.time_gap if follows else f32(_BRIEF_GAP)
    keep_behind(fan, other, time_gap, me.room if follows else f32(0), manners.zipper, least)
    if (alike < f32(COMPANY)) & ~companion:
        pass_behind(fan, other, figure.bound_x[j] - alike * me.way_x, figure.bound_y[j] - alike * me.way_y)
        bias = manners.keep_right * max(-alike, f32(0))
        foresee(fan, other, me.speed, f32(_PASSING_ROOM) + abs(bias), bias)

    step_x, step_y, backed, left, right = so_far
    distance = math.sqrt(dx * dx + dy * dy) + f32(1e-9)
    if distance < f32(1):
        nx, ny = dx / distance, dy / distance
        gap = distance - _extent(figure, i, nx, ny) - _extent(figure, j, nx, ny)
        push = min(max(me.space - gap, f32(0)), me.space) * f32(_SPRING)
        backed += push * max(-nx * me.way_x - ny * me.way_y, f32(0))
        push *= f32(1) - impatience if stranger else f32(1) if first else f32(0.3)
        step_x, step_y = step_x - push * nx, step_y - push * ny
    near = stranger & (along > f32(-0.15)) & (along < f32(_SHOULDER_SIGHT) + in_file)
    if near & (aside > 0):
        left = min(left, aside - width)
    elif near:
        right = min(right, -aside - width)
    return Around(step_x, step_y, backed, left, right), near & (along > 0) & (abs(aside) < other.abreast)


@inline
def mind_walls(
    faces: Faces, lane: int, count: int, figure: Figure, i: int, fan: Floats, me: Stance, so_far: Around
) -> Around:
    step_x, step_y, left, right = f32(0), f32(0), so_far.left, so_far.right
    for face in range(count):
        nx, ny = f32(faces.near_x[lane, face]), f32(faces.near_y[lane, face])
        distance = math.sqrt(nx * nx + ny * ny) + f32(1e-9)
        if distance > _WALL_SIGHT:
            continue
        ax, ay, bx, by = face_ends(faces, lane, face)
        slimmest = min(figure.half_depth[i], figure.half_breadth[i], f32(0.17))
        gap = distance - _extent(figure, i, nx / distance, ny / distance)
        keep_off(fan, f32(ax), f32(ay), f32(bx), f32(by), min(slimmest, f32(0.95) * distance), max(gap, f32(0)))
        if gap < me.wall_space:
            push = min(me.wall_space - gap, me.wall_space) * f32(_SPRING * say_of(faces, lane, count, face)) / distance
            step_x, step_y = step_x - push * nx, step_y - push * ny
        ahead_a, ahead_b = ax * me.way_x + ay * me.way_y, bx * me.way_x + by * me.way_y
        low, high = keep_positive(0.0, 1.0, ahead_a + 0.1, ahead_b + 0.1)
        low, high = keep_positive(low, high, _SHOULDER_SIGHT - ahead_a, _SHOULDER_SIGHT - ahead_b)
        aside_a, aside_b = cross(me.way_x, me.way_y, ax, ay), cross(me.way_x, me.way_y, bx, by)
        one, two = f32(aside_a + low * (aside_b - aside_a)), f32(aside_a + high * (aside_b - aside_a))
        if low < high and min(one, two) > 0:
            left = min(left, one, two)
        elif low < high and max(one, two) < 0:
            right = min(right, -one, -two)
    back = min(step_x * me.aim_x + step_y * me.aim_y, f32(0))  # jambs guide people in, and do not turn them away
    return Around(
        so_far.step_x + step_x - back * me.aim_x, so_far.step_y + step_y - back * me.aim_y, so_far.backed, left, right
    )


@inline
def twist_for(figure: Figure, i: int, around: Around, before: float, impatience: float) -> float:
    """The least turn of the shoulders that fits between both sides. Once begun, it stays to the same side."""
    breadth, depth = figure.half_breadth[i], figure.half_depth[i]
    half = (around.left + around.right - f32(_SHOULDER_ROOM)) / f32(2)
    half = min(half, breadth + impatience * (min(around.left, around.right) - breadth))
    if half >= breadth or breadth < depth + f32(0.02):
        return f32(0)
    squared = (max(half, depth) ** 2 - depth**2) / (breadth**2 - depth**2)
    twist = min(math.acos(math.sqrt(min(max(squared, f32(0)), f32(1)))), f32(_MOST_TWIST))
    return twist if (before > 0 if abs(before) > 0.1 else around.left < around.right) else -twist
