"""What each person wants for the next tenth of a second: a velocity, and a way to face."""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel, lane_range, parallel, prange, signed, unsigned
from simcore.models.walkers.fan import (
    DIRECTION_X,
    DIRECTION_Y,
    DREAD,
    MOVING,
    SIGHT,
    SPEED,
    Other,
    best_ray,
    foresee,
    keep_behind,
    keep_off,
    open_fan,
    pass_behind,
)
from simcore.models.walkers.state import RELAXATION, Figure, Habits, Manners, Memory
from simcore.people.crowd import People, Shaped
from simcore.space.cells import Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.plane import cross, keep_positive
from simcore.space.walls import Faces, face_ends, gather_faces, mark_seen, say_of

QUANTITIES = 8
INTERVAL = 0.1  # s between decisions

_EVEN = 0.12  # of those around: so many more may be behind than ahead by chance
_FARTHER = 1.0  # m ahead at which a passage is judged
_CROWDED = 6.0  # the weighted count of those ahead at about 1.3 /m²
_DRIFT = 0.6  # s over which the way that someone really moves is taken, so that weaving gains nothing
_STALLED = 0.1  # m/s below which a queue counts as standing
_RESIGNING = 1.5  # s
_PATIENCE = 1.2  # s
_FEELING = 0.3  # s
_COMPANY = 0.5  # the cosine of the angle within which two people are bound the same way
_ACROSS = 0.3  # and of that beyond which their ways cross or meet
_BRIEF_GAP = 0.3  # s kept to someone who gives way, or who is being passed
_INCHING = 0.4  # m/s at which someone who need not wait moves on at the least
_FORBEARANCE = 200.0  # N of compression at which a calm person inches half as fast
_STEPPING = 0.4  # m/s at which someone steps away from a touch
_SHUFFLING = 0.15  # m/s
_SPURT = 0.8  # m/s above their speed that people aim for at the most
_THERE = 0.6  # m
_HARDEST_SHOVE = 3.0  # m/s wanted: about 1 kN
_STEADINESS = 0.35
_PASSING_ROOM = 0.3  # m
_WALL_SIGHT = 1.0  # m
_SHOULDER_SIGHT = 0.55  # m ahead at which people begin to turn for a narrow place
_SHOULDER_ROOM = 0.05  # m
_MOST_TWIST = 1.35  # rad
_SIDLING = 0.35  # of their speed that someone loses who walks sideways
_TOLERANCE = 4.0  # times their own pressing force: the compression at which people press half as hard


class _Self(NamedTuple):
    """The one who decides."""

    way_x: float
    way_y: float
    aim_x: float
    aim_y: float
    speed: float
    time_gap: float
    room: float
    space: float
    slimness: float
    inching: float
    """The speed at which they move on when they need not wait. Like pressing, it eases off when they are squeezed."""
    least: float
    """The speed that they want at the least, even with someone right ahead."""


class _Around(NamedTuple):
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
def _look_round(
    xs: Floats,
    ys: Floats,
    bound_x: Floats,
    bound_y: Floats,
    progress: Floats,
    seen: Floats,
    own: int,
    me: _Self,
    reach: float,
) -> tuple[float, float, float, float]:
    """A weighted count of the companions ahead; how many more are behind than ahead, and how many more of
    anyone to the right than the left, as shares; and how fast those ahead get on.

    It leaves `seen` only for those who can matter.
    """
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
        within = (reach if alike > f32(_COMPANY) else f32(SIGHT)) if along > f32(-0.2) else f32(0.7)
        seen[k] = seen[k] if squared < within * within else f32(0)
    seen[own] = f32(0)
    around = behind + ahead + f32(1)
    return ahead, (behind - ahead) / around, -leftward / around, (moving + f32(0.05)) / (ahead + f32(0.05))


@inline
def _who(people: People, memory: Memory, figure: Figure, habits: Habits, manners: Manners, i: int) -> _Self:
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
    inching = (
        f32(_INCHING)
        * (f32(1) - memory.resignation[i] * (f32(1) - memory.impatience[i]))
        / (f32(1) + (memory.felt[i] / (f32(_FORBEARANCE) + f32(_TOLERANCE) * force)) ** 2)
    )
    return _Self(
        way_x,
        way_y,
        aim_x,
        aim_y,
        speed,
        time_gap,
        room,
        space,
        f32(1) - manners.squeeze * memory.haste[i],
        inching,
        force * f32(RELAXATION / 80),
    )


@inline
def _meet(
    people: People,
    figure: Figure,
    manners: Manners,
    fan: Floats,
    me: _Self,
    i: int,
    j: int,
    dx: float,
    dy: float,
    impatience: float,
    so_far: _Around,
) -> tuple[_Around, bool]:
    """Take one other person into account. Also says whether they block the way and will not clear it by walking on."""
    alike = figure.bound_x[j] * me.way_x + figure.bound_y[j] * me.way_y
    # Of two who make for one place, the nearer to it goes first. They always agree on which that is.
    first = dx * (me.way_x + figure.bound_x[j]) + dy * (me.way_y + figure.bound_y[j]) > 0
    standing = (figure.bound_x[j] == 0) & (figure.bound_y[j] == 0)
    companion = (figure.course[i] == figure.course[j]) & (figure.course[i] >= 0)
    if companion:
        first = (figure.to_go[j], people.id[j]) < (figure.to_go[i], people.id[i])
    foreign = standing | ((alike < f32(_ACROSS)) & ~companion)
    along, aside = dx * me.aim_x + dy * me.aim_y, cross(me.aim_x, me.aim_y, dx, dy)
    width = _extent(figure, j, -me.aim_y, me.aim_x)
    own_width = _extent(figure, i, -me.aim_y, me.aim_x)
    in_file = _extent(figure, i, me.aim_x, me.aim_y) + _extent(figure, j, me.aim_x, me.aim_y)
    other = Other(
        dx,
        dy,
        people.vx[j],
        people.vy[j],
        (own_width + width) * (me.slimness if companion | (alike > f32(0)) else f32(1)),
        in_file,
    )
    follows = first & ~foreign
    least = max(me.least, me.inching * (impatience if foreign else f32(0) if first else f32(1)))
    time_gap = me.time_gap if follows else f32(_BRIEF_GAP)
    keep_behind(fan, other, time_gap, me.room if follows else f32(0), manners.zipper, least)
    if (alike < f32(_COMPANY)) & ~companion:
        pass_behind(fan, other, figure.bound_x[j] - alike * me.way_x, figure.bound_y[j] - alike * me.way_y)
        bias = manners.keep_right * max(-alike, f32(0))
        foresee(fan, other, me.speed, f32(_PASSING_ROOM) + abs(bias), bias)

    step_x, step_y, backed, left, right = so_far
    distance = math.sqrt(dx * dx + dy * dy) + f32(1e-9)
    if distance < f32(1):
        nx, ny = dx / distance, dy / distance
        gap = distance - _extent(figure, i, nx, ny) - _extent(figure, j, nx, ny)
        push = min(max(me.space - gap, f32(0)), me.space) * f32(_STEPPING / 0.12)
        backed += push * max(-nx * me.way_x - ny * me.way_y, f32(0))
        push *= f32(1) - impatience if foreign else f32(1) if first else f32(0.3)
        step_x, step_y = step_x - push * nx, step_y - push * ny
    near = foreign & (along > f32(-0.15)) & (along < f32(_SHOULDER_SIGHT) + in_file)
    if near & (aside > 0):
        left = min(left, aside - width)
    elif near:
        right = min(right, -aside - width)
    return _Around(step_x, step_y, backed, left, right), near & (along > 0) & (abs(aside) < other.abreast)


@inline
def _mind_walls(
    faces: Faces, lane: int, count: int, figure: Figure, i: int, fan: Floats, me: _Self, space: float, so_far: _Around
) -> _Around:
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
        if gap < space:
            push = min(space - gap, space) * f32(_STEPPING / 0.12 * say_of(faces, lane, count, face)) / distance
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
    return _Around(
        so_far.step_x + step_x - back * me.aim_x, so_far.step_y + step_y - back * me.aim_y, so_far.backed, left, right
    )


@inline
def _room_ahead(faces: Faces, lane: int, count: int, me: _Self) -> tuple[float, float]:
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
def _twist_for(figure: Figure, i: int, around: _Around, before: float, impatience: float) -> float:
    """The least turn of the shoulders that fits between both sides. Once begun, it stays to the same side."""
    breadth, depth = figure.half_breadth[i], figure.half_depth[i]
    half = (around.left + around.right - f32(_SHOULDER_ROOM)) / f32(2)
    half = min(half, breadth + impatience * (min(around.left, around.right) - breadth))
    if half >= breadth or breadth < depth + f32(0.02):
        return f32(0)
    squared = (max(half, depth) ** 2 - depth**2) / (breadth**2 - depth**2)
    twist = min(math.acos(math.sqrt(min(max(squared, f32(0)), f32(1)))), f32(_MOST_TWIST))
    return twist if (before > 0 if abs(before) > 0.1 else around.left < around.right) else -twist


@inline
def _resolve(
    people: People,
    shaped: Shaped,
    memory: Memory,
    figure: Figure,
    manners: Manners,
    fan: Floats,
    me: _Self,
    i: int,
    around: _Around,
    blocked: bool,
) -> None:
    step_x, step_y = around.step_x, around.step_y
    scale = f32(_STEPPING) / max(math.sqrt(step_x**2 + step_y**2), f32(_STEPPING))
    back = min(step_x * me.way_x + step_y * me.way_y, f32(0)) * min(around.backed / f32(_STEPPING / 2), f32(1))
    step_x, step_y = scale * (step_x - back * me.way_x), scale * (step_y - back * me.way_y)  # nobody backs into someone
    memory.felt[i] += (memory.compression[i] - memory.felt[i]) * f32(INTERVAL / _FEELING)
    if me.way_x == me.way_y == 0:
        memory.want_x[i], memory.want_y[i], memory.facing[i] = step_x, step_y, shaped.heading[i]
        memory.aim_x[i] = memory.aim_y[i] = memory.twist[i] = memory.impatience[i] = 0
        return
    straying = (manners.directness + memory.resignation[i]) * (f32(1) - f32(0.9) * memory.impatience[i])
    dread = manners.avoidance / max(me.speed, f32(0.5)) * (f32(1) - f32(0.7) * memory.impatience[i])
    cos, sin = math.cos(memory.swerve[i]), math.sin(memory.swerve[i])
    ray = best_ray(
        fan,
        cos * me.way_x - sin * me.way_y,
        sin * me.way_x + cos * me.way_y,
        me.speed,
        straying,
        f32(_STEADINESS),
        dread,
    )
    aim_x, aim_y = fan[DIRECTION_X, ray], fan[DIRECTION_Y, ray]
    length = math.sqrt(aim_x * aim_x + aim_y * aim_y)  # or rounding would add up over many turns
    memory.aim_x[i], memory.aim_y[i] = aim_x / length, aim_y / length
    # Nobody speeds up for a gap before they are really moving towards it.
    speed = min(fan[SPEED, ray], max(fan[SPEED, MOVING], f32(_SHUFFLING)))
    sidling = f32(1) - f32(_SIDLING) * math.sin(memory.twist[i]) ** 2
    speed = min(speed, me.speed * sidling / (f32(1) + manners.caution * min(fan[DREAD, ray], f32(1))))
    speed *= f32(1) - memory.resignation[i] * (f32(1) - memory.impatience[i]) * min(
        f32(3) * (f32(1) - aim_x * me.way_x - aim_y * me.way_y), f32(1)
    )
    forward = max(step_x * aim_x + step_y * aim_y + speed - me.speed, f32(0))  # stepping away makes nobody run
    memory.want_x[i], memory.want_y[i] = step_x + (speed - forward) * aim_x, step_y + (speed - forward) * aim_y
    if people.push[i] > 0:
        shove = min(people.push[i] * me.speed, f32(_HARDEST_SHOVE))
        memory.want_x[i], memory.want_y[i] = shove * me.way_x, shove * me.way_y

    held = f32(1) if blocked and figure.progress[i] < 0.3 * me.speed else f32(0)
    memory.impatience[i] += (held - memory.impatience[i]) * f32(INTERVAL / _PATIENCE)
    memory.twist[i] += (_twist_for(figure, i, around, memory.twist[i], memory.impatience[i]) - memory.twist[i]) * f32(
        0.5
    )
    walking = min(speed / f32(0.8), f32(1)) * f32(0.8)  # who shuffles sideways goes on facing the route
    facing = math.atan2(me.way_y + walking * (aim_y - me.way_y), me.way_x + walking * (aim_x - me.way_x))
    there = figure.to_go[i] < _THERE and speed < _SHUFFLING  # at a goal, the way swings round with every sway
    memory.facing[i] = shaped.heading[i] if there else facing + memory.twist[i]


@kernel
def _decide_range(
    people: People,
    shaped: Shaped,
    memory: Memory,
    figure: Figure,
    habits: Habits,
    manners: Manners,
    places: Floats,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    fan: Floats,
    lane: int,
    first: int,
    last: int,
) -> None:
    previous = -1
    while first < last:
        _, shift = find_nearby(cells, first, nearby, lane, previous)
        xs, ys = gather_positions(people.x, people.y, nearby, lane)
        bound_x, bound_y = gather(figure.bound_x, nearby, lane, 2), gather(figure.bound_y, nearby, lane, 3)
        others, progress = gather(places, nearby, lane, 4), gather(figure.progress, nearby, lane, 7)
        seen, listed = spare_row(nearby, lane, 5, len(xs)), spare_row(nearby, lane, 6, len(xs))
        previous, end = first, min(cells.next_cell[first], last)
        for i in range(first, end):
            own, me = i + shift, _who(people, memory, figure, habits, manners, i)
            count = gather_faces(walls, people.x[i], people.y[i], SIGHT, faces, lane)
            mark_seen(faces, lane, count, xs[own], ys[own], xs, ys, seen)
            now = math.sqrt(people.vx[i] ** 2 + people.vy[i] ** 2)
            reach = min(f32(0.6) + me.time_gap * min(me.speed, now + f32(_SPURT)), f32(SIGHT))
            crowding, surplus, lopsided, flow = _look_round(xs, ys, bound_x, bound_y, progress, seen, own, me, reach)
            stalled = min(max(f32(1) - flow * f32(1 / _STALLED), f32(0)), f32(1))
            memory.resignation[i] += (stalled - memory.resignation[i]) * f32(INTERVAL / _RESIGNING)
            haste = min(max(manners.haste_gain * (surplus - f32(_EVEN)), f32(0)), f32(1) - memory.resignation[i])
            left, right = _room_ahead(faces, lane, count, me)
            haste *= min((left + right) / manners.hemmed_in, f32(1)) ** 2
            crowded = min(crowding * f32(1 / _CROWDED), f32(1)) * (f32(1) - stalled)
            free = min(max((left if lopsided > 0 else right) - f32(0.6), f32(0)), f32(1))
            swerve = min(max(manners.spreading * lopsided, f32(-1)), f32(1)) * crowded * free
            memory.swerve[i] += (swerve - memory.swerve[i]) * f32(INTERVAL / _RESIGNING)
            memory.haste[i] += (haste - memory.haste[i]) * f32(INTERVAL) / manners.haste_memory
            found = 0
            for k in range(len(xs)):
                listed[unsigned(found)] = k
                found += seen[k] > 0
            memory.drift_x[i] += (people.vx[i] - memory.drift_x[i]) * f32(INTERVAL / _DRIFT)
            memory.drift_y[i] += (people.vy[i] - memory.drift_y[i]) * f32(INTERVAL / _DRIFT)
            open_fan(
                fan,
                me.aim_x,
                me.aim_y,
                me.way_x,
                me.way_y,
                memory.drift_x[i],
                memory.drift_y[i],
                min(me.speed, now + f32(_SPURT)),
            )
            around, blocked = _Around(f32(0), f32(0), f32(0), f32(9), f32(9)), False
            for entry in range(found):
                k = int(listed[entry])
                dx, dy = xs[k] - xs[own], ys[k] - ys[own]
                around, blocks = _meet(
                    people, figure, manners, fan, me, i, int(others[k]), dx, dy, memory.impatience[i], around
                )
                blocked |= blocks
            space = (
                manners.wall_space * (f32(1) - habits.urgency[people.group[i]]) * (f32(1) - f32(0.7) * memory.haste[i])
            )
            around = _mind_walls(faces, lane, count, figure, i, fan, me, space, around)
            _resolve(people, shaped, memory, figure, manners, fan, me, i, around, blocked)
        first = end


@parallel
def decide(
    people: People,
    shaped: Shaped,
    memory: Memory,
    figure: Figure,
    habits: Habits,
    manners: Manners,
    places: Floats,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    fans: Floats,
) -> None:
    """`places` counts through the people. Each reads the others' figures, and writes only their own memory."""
    for lane in prange(len(fans)):
        first, last = lane_range(len(people.x), lane, len(fans))
        _decide_range(
            people,
            shaped,
            memory,
            figure,
            habits,
            manners,
            places,
            cells,
            nearby,
            walls,
            faces,
            fans[lane],
            signed(lane),
            first,
            last,
        )
