"""Each person's own choice of velocity: round distant clusters first, and then among neighbours and walls."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import f32, inline, kernel, parallel, prange, signed, unsigned
from simcore.models.lookahead.clusters import MOST_THREATS, Bands, find_threats, swerve
from simcore.models.lookahead.half_planes import least_violating, nearest_allowed, put
from simcore.models.lookahead.neighbours import Pool, find_neighbours, first_search
from simcore.models.lookahead.orca import add_wall, way_out
from simcore.models.lookahead.state import Habits, Memory, Work
from simcore.models.lookahead.tree import DEEPEST, Tree
from simcore.people.crowd import People
from simcore.space.index import Index, bucket, ends
from simcore.space.plane import cross, nearest_on_segment
from simcore.space.walls import in_sight

_MOST_WALLS, _MOST_NEIGHBOURS = 64, 50
_EASING = 0.4  # s in which a swerve is taken up, so that people do not start whenever clusters form anew
_BATCH = 64  # people, dealt to the lanes in turn, since a crowd's cost is uneven


class Laws(NamedTuple):
    sight: float
    neighbours: int
    time_horizon: float
    wall_horizon: float
    time_step: float
    steps_per_look: int
    """Each person looks into the distance once in so many steps."""
    step: int


class Desks(NamedTuple):
    """Scratch space, a row a lane."""

    planes: Floats
    spare: Floats
    stack: Ints
    found: Ints
    distances: Floats
    threats: Floats
    pooled_values: Floats
    pooled_people: Ints


def desks_for(lanes: int, people: int) -> Desks:
    room = _MOST_WALLS + _MOST_NEIGHBOURS + MOST_THREATS + 16
    planes, spare = np.zeros((2, lanes, room, 3), np.float32)
    whole = np.zeros((lanes, DEEPEST), np.int32), np.zeros((lanes, room), np.int32)
    pools = np.zeros((lanes, 3, people + 16), np.float32), np.zeros((lanes, 2, people + 16), np.int32)
    return Desks(
        planes, spare, *whole, np.zeros((lanes, room), np.float32), np.zeros((lanes, room, 6), np.float32), *pools
    )


@inline
def _keep_nearest(found: Ints, distances: Floats, count: int, most: int, item: int, distance: float) -> int:
    """Put an item into a list that is sorted by distance and holds no more than `most`. Returns its new length."""
    at = min(count, most - 1)
    while at > 0 and distances[unsigned(at - 1)] > distance:
        found[unsigned(at)], distances[unsigned(at)] = found[unsigned(at - 1)], distances[unsigned(at - 1)]
        at -= 1
    found[unsigned(at)], distances[unsigned(at)] = item, distance
    return min(count + 1, most)


@inline
def _relative(walls: Index, wall: int, x: float, y: float) -> tuple[float, float, float, float]:
    ax, ay, bx, by = ends(walls, wall)
    return f32(ax - x), f32(ay - y), f32(bx - x), f32(by - y)


@inline
def _keep_off_walls(
    people: People, i: int, top: float, laws: Laws, walls: Index, onward: Floats, desks: Desks, lane: int
) -> int:
    """The nearest first, since they may cover the others."""
    x, y, radius, found, distances = (
        people.x[i],
        people.y[i],
        people.radius[i],
        desks.found[lane],
        desks.distances[lane],
    )
    (first, last), limit, near, count = bucket(walls, x, y), (laws.wall_horizon * top + radius) ** 2, 0, 0
    for item in range(first, last):
        ax, ay, bx, by = _relative(walls, walls.items[item], x, y)
        near_x, near_y = nearest_on_segment(ax, ay, bx, by, f32(0), f32(0))
        if cross(ax, ay, bx, by) > 0 and near_x * near_x + near_y * near_y < limit:
            near = _keep_nearest(
                found, distances, near, _MOST_WALLS, walls.items[item], near_x * near_x + near_y * near_y
            )
            limit = distances[near - 1] if near == _MOST_WALLS else limit
    for k in range(near):
        wall = _relative(walls, found[k], x, y)
        count = add_wall(
            desks.planes[lane], count, wall, onward[found[k]], people.vx[i], people.vy[i], radius, laws.wall_horizon
        )
    return count


@inline
def _keep_off_neighbours(
    people: People, i: int, laws: Laws, near: int, walls: Index, desks: Desks, lane: int, count: int
) -> int:
    """Each of two takes half of the change that parts them."""
    x, y, vx, vy, found = people.x[i], people.y[i], people.vx[i], people.vy[i], desks.found[lane]
    walled = count > 0
    for k in range(near):
        j = unsigned(found[k])
        if walled and not in_sight(
            walls, np.float64(x), np.float64(y), np.float64(people.x[j]), np.float64(people.y[j])
        ):
            continue
        dx, dy = people.x[j] - x, people.y[j] - y
        if dx == 0 and dy == 0:
            turn, sign = f32(people.id[i] + people.id[j]), f32(1e-3 if i < found[k] else -1e-3)
            dx, dy = sign * math.cos(turn), sign * math.sin(turn)
        reach = people.radius[i] + people.radius[j]
        nx, ny, depth = way_out(dx, dy, vx - people.vx[j], vy - people.vy[j], reach, laws.time_horizon, laws.time_step)
        put(desks.planes[lane], count, nx, ny, nx * vx + ny * vy + depth / f32(2))
        count += 1
    return count


@kernel
def _choose_lane(
    people: People,
    memory: Memory,
    work: Work,
    habits: Habits,
    laws: Laws,
    bands: Bands,
    tree: Tree,
    walls: Index,
    onward: Floats,
    desks: Desks,
    lane: int,
) -> None:
    planes, stack, values, whole = (
        desks.planes[lane],
        desks.stack[lane],
        desks.pooled_values[lane],
        desks.pooled_people[lane],
    )
    pool, search = Pool(values[0], values[1], values[2], whole[0], whole[1]), first_search()
    for start in range(lane * _BATCH, len(people.x), len(desks.planes) * _BATCH):
        for k in range(start, min(start + _BATCH, len(people.x))):
            i = signed(tree.who[k])
            if work.continuum[i] >= 1:
                continue
            top = habits.max_speed[people.group[i]]
            if (people.id[i] + laws.step) % laws.steps_per_look == 0:
                threats, count = desks.threats[lane], 0
                if work.depth[i] > 0:
                    count = find_threats(people, memory, work, i, bands, tree, stack, threats)
                swerve(memory, work, i, top, bands.keep_right, threats, count, planes)
            memory.swerve_x[i] += (memory.aim_x[i] - memory.swerve_x[i]) * laws.time_step / f32(_EASING)
            memory.swerve_y[i] += (memory.aim_y[i] - memory.swerve_y[i]) * laws.time_step / f32(_EASING)
            wish_x, wish_y = work.wish_x[i] + memory.swerve_x[i], work.wish_y[i] + memory.swerve_y[i]
            hard = _keep_off_walls(people, i, top, laws, walls, onward, desks, lane)
            near, search = find_neighbours(tree, k, laws.sight, laws.neighbours, search, stack, pool, desks.found[lane])
            count = _keep_off_neighbours(people, i, laws, near, walls, desks, lane, hard)
            vx, vy, met = nearest_allowed(planes, count, top, wish_x, wish_y)
            if met < count:
                vx, vy = least_violating(planes, hard, met, count, top, vx, vy, desks.spare[lane])
            share = work.continuum[i]  # Eq. 3.11
            work.free_x[i] = vx + share * (work.free_x[i] - vx) if share > 0 else vx
            work.free_y[i] = vy + share * (work.free_y[i] - vy) if share > 0 else vy


@parallel
def choose_velocities(
    people: People,
    memory: Memory,
    work: Work,
    habits: Habits,
    laws: Laws,
    bands: Bands,
    tree: Tree,
    walls: Index,
    onward: Floats,
    desks: Desks,
) -> None:
    """Blend each one's discrete choice into the continuum's, which `work` holds."""
    for lane in prange(len(desks.planes)):
        _choose_lane(people, memory, work, habits, laws, bands, tree, walls, onward, desks, signed(lane))
