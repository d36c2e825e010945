"""What each person wants for the next tenth of a second: a velocity, and a way to face."""

import math

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel, lane_range, parallel, prange, signed, unsigned
from simcore.models.walkers.encounters import STEPPING, Around, meet, mind_walls, twist_for
from simcore.models.walkers.fan import DIRECTION_X, DIRECTION_Y, DREAD, MOVING, SIGHT, SPEED, best_ray, open_fan
from simcore.models.walkers.mood import Stance, look_round, room_ahead, stance_of, take_in
from simcore.models.walkers.state import INTERVAL, Figure, Habits, Manners, Memory
from simcore.people.crowd import People, Shaped
from simcore.space.cells import Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.walls import Faces, gather_faces, mark_seen

QUANTITIES = 8

_DRIFT = 0.6  # s over which the way that someone really moves is taken, so that weaving gains nothing
_PATIENCE = 1.2  # s
_FEELING = 0.3  # s
_SHUFFLING = 0.15  # m/s
_SPURT = 0.8  # m/s above their speed that people aim for at the most
_THERE = 0.6  # m
_HARDEST_SHOVE = 3.0  # m/s wanted: about 1 kN
_STEADINESS = 0.35
_SIDLING = 0.35  # of their speed that someone loses who walks sideways


@inline
def _step_away(me: Stance, around: Around) -> tuple[float, float]:
    """Nobody backs into someone."""
    x, y = around.step_x, around.step_y
    scale = f32(STEPPING) / max(math.sqrt(x * x + y * y), f32(STEPPING))
    back = min(x * me.way_x + y * me.way_y, f32(0)) * min(around.backed / f32(STEPPING / 2), f32(1))
    return scale * (x - back * me.way_x), scale * (y - back * me.way_y)


@inline
def _choose(memory: Memory, manners: Manners, fan: Floats, me: Stance, i: int) -> float:
    """Sets their aim, and returns the speed along it."""
    impatience, cos, sin = memory.impatience[i], math.cos(memory.swerve[i]), math.sin(memory.swerve[i])
    straying = (manners.directness + memory.resignation[i]) * (f32(1) - f32(0.9) * impatience)
    dread = manners.avoidance / max(me.speed, f32(0.5)) * (f32(1) - f32(0.7) * impatience)
    way_x, way_y = cos * me.way_x - sin * me.way_y, sin * me.way_x + cos * me.way_y
    ray = best_ray(fan, way_x, way_y, me.speed, straying, f32(_STEADINESS), dread)
    x, y = fan[DIRECTION_X, ray], fan[DIRECTION_Y, ray]
    length = math.sqrt(x * x + y * y)  # or rounding would add up over many turns
    memory.aim_x[i], memory.aim_y[i] = x / length, y / length
    # Nobody speeds up for a gap before they are really moving towards it.
    speed = min(fan[SPEED, ray], max(fan[SPEED, MOVING], f32(_SHUFFLING)))
    sidling = f32(1) - f32(_SIDLING) * math.sin(memory.twist[i]) ** 2
    speed = min(speed, me.speed * sidling / (f32(1) + manners.caution * min(fan[DREAD, ray], f32(1))))
    sideways = min(f32(3) * (f32(1) - x * me.way_x - y * me.way_y), f32(1))
    return speed * (f32(1) - memory.resignation[i] * (f32(1) - impatience) * sideways)


@inline
def _want(people: People, memory: Memory, me: Stance, i: int, speed: float, around: Around) -> None:
    (step_x, step_y), aim_x, aim_y = _step_away(me, around), memory.aim_x[i], memory.aim_y[i]
    speed -= max(step_x * aim_x + step_y * aim_y + speed - me.speed, f32(0))  # stepping away makes nobody run
    memory.want_x[i], memory.want_y[i] = step_x + speed * aim_x, step_y + speed * aim_y
    if people.push[i] > 0:
        shove = min(people.push[i] * me.speed, f32(_HARDEST_SHOVE))
        memory.want_x[i], memory.want_y[i] = shove * me.way_x, shove * me.way_y


@inline
def _face(shaped: Shaped, memory: Memory, figure: Figure, me: Stance, i: int, speed: float, around: Around) -> None:
    twist = twist_for(figure, i, around, memory.twist[i], memory.impatience[i])
    memory.twist[i] += (twist - memory.twist[i]) * f32(0.5)
    walking = min(speed, f32(0.8))  # who shuffles sideways goes on facing the route
    x, y = me.way_x + walking * (memory.aim_x[i] - me.way_x), me.way_y + walking * (memory.aim_y[i] - me.way_y)
    there = figure.to_go[i] < _THERE and speed < _SHUFFLING  # at a goal, the way swings round with every sway
    memory.facing[i] = shaped.heading[i] if there else math.atan2(y, x) + memory.twist[i]


@inline
def _stand(shaped: Shaped, memory: Memory, me: Stance, i: int, around: Around) -> None:
    memory.want_x[i], memory.want_y[i] = _step_away(me, around)
    memory.aim_x[i] = memory.aim_y[i] = memory.twist[i] = memory.impatience[i] = 0
    memory.facing[i] = shaped.heading[i]


@inline
def _remember(people: People, memory: Memory, i: int) -> None:
    memory.felt[i] += (memory.compression[i] - memory.felt[i]) * f32(INTERVAL / _FEELING)
    memory.drift_x[i] += (people.vx[i] - memory.drift_x[i]) * f32(INTERVAL / _DRIFT)
    memory.drift_y[i] += (people.vy[i] - memory.drift_y[i]) * f32(INTERVAL / _DRIFT)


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
            own, me = i + shift, stance_of(people, memory, figure, habits, manners, i)
            count = gather_faces(walls, people.x[i], people.y[i], SIGHT, faces, lane)
            mark_seen(faces, lane, count, xs[own], ys[own], xs, ys, seen)
            top = min(me.speed, math.sqrt(people.vx[i] ** 2 + people.vy[i] ** 2) + f32(_SPURT))
            reach = min(f32(0.6) + me.time_gap * top, f32(SIGHT))
            impression = look_round(xs, ys, bound_x, bound_y, progress, seen, own, me, reach)
            left, right = room_ahead(faces, lane, count, me)
            take_in(memory, manners, i, impression, left, right)
            _remember(people, memory, i)

            found = 0
            for k in range(len(xs)):
                listed[unsigned(found)] = k
                found += seen[k] > 0
            open_fan(fan, me.aim_x, me.aim_y, me.way_x, me.way_y, memory.drift_x[i], memory.drift_y[i], top)
            around, blocked, impatience = Around(f32(0), f32(0), f32(0), f32(9), f32(9)), False, memory.impatience[i]
            for entry in range(found):
                k = int(listed[entry])
                j, dx, dy = int(others[k]), xs[k] - xs[own], ys[k] - ys[own]
                around, blocks = meet(people, figure, manners, fan, me, i, j, dx, dy, impatience, around)
                blocked |= blocks
            around = mind_walls(faces, lane, count, figure, i, fan, me, around)

            if me.way_x == me.way_y == 0:
                _stand(shaped, memory, me, i, around)
                continue
            speed = _choose(memory, manners, fan, me, i)
            held = f32(1) if blocked and figure.progress[i] < 0.3 * me.speed else f32(0)
            memory.impatience[i] += (held - impatience) * f32(INTERVAL / _PATIENCE)
            _want(people, memory, me, i, speed, around)
            _face(shaped, memory, figure, me, i, speed, around)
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
