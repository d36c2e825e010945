"""Each person's own choice of velocity: round distant clusters first, and then among neighbours and walls."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import f32, inline, parallel, prange, signed, subroutine, unsigned
from simcore.models.lookahead.clusters import MOST_THREATS, Bands, find_threats, swerve
from simcore.models.lookahead.half_planes import least_violating, nearest_allowed, put
from simcore.models.lookahead.neighbours import CandidateBuffer, find_neighbours, first_search
from simcore.models.lookahead.orca import add_wall, way_out
from simcore.models.lookahead.state import AgentState, GroupParameters, Scratch
from simcore.models.lookahead.tree import DEEPEST, KdTree
from simcore.people.crowd import People
from simcore.space.index import Index, bucket, ends
from simcore.space.plane import cross, nearest_on_segment
from simcore.space.walls import in_sight

_MOST_WALLS, _MOST_NEIGHBOURS = 64, 50
_EASING = 0.4  # s in which a swerve is taken up, so that people do not start whenever clusters form anew
_BATCH = 64  # people, dealt to the chunks in turn, since a crowd's cost is uneven


class KernelParameters(NamedTuple):
    """The model's parameters as single-precision numbers in SI units."""

    sight: float
    neighbours: int
    time_horizon: float
    wall_horizon: float
    time_step: float
    steps_per_look: int
    """Each person looks into the distance once in so many steps."""
    step: int


class ThreadScratch(NamedTuple):
    """Scratch space, a row a chunk."""

    planes: Floats
    spare: Floats
    stack: Ints
    found: Ints
    distances: Floats
    threats: Floats
    pooled_values: Floats
    pooled_people: Ints


def allocate_thread_scratch(chunks: int, people: int) -> ThreadScratch:
    room = _MOST_WALLS + _MOST_NEIGHBOURS + MOST_THREATS + 16
    planes, spare = np.zeros((2, chunks, room, 3), np.float32)
    whole = np.zeros((chunks, DEEPEST), np.int32), np.zeros((chunks, room), np.int32)
    pools = np.zeros((chunks, 3, people + 16), np.float32), np.zeros((chunks, 2, people + 16), np.int32)
    return ThreadScratch(
        planes, spare, *whole, np.zeros((chunks, room), np.float32), np.zeros((chunks, room, 6), np.float32), *pools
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
    people: People,
    i: int,
    top: float,
    params: KernelParameters,
    walls: Index,
    onward: Floats,
    thread_scratch: ThreadScratch,
    chunk: int,
) -> int:
    """The nearest first, since they may cover the others."""
    x, y, radius, found, distances = (
        people.x[i],
        people.y[i],
        people.radius[i],
        thread_scratch.found[chunk],
        thread_scratch.distances[chunk],
    )
    (first, last), limit, near, count = bucket(walls, x, y), (params.wall_horizon * top + radius) ** 2, 0, 0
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
            thread_scratch.planes[chunk],
            count,
            wall,
            onward[found[k]],
            people.vx[i],
            people.vy[i],
            radius,
            params.wall_horizon,
        )
    return count


@inline
def _keep_off_neighbours(
    people: People,
    i: int,
    params: KernelParameters,
    near: int,
    walls: Index,
    thread_scratch: ThreadScratch,
    chunk: int,
    count: int,
) -> int:
    """Each of two takes half of the change that parts them."""
    x, y, vx, vy, found = people.x[i], people.y[i], people.vx[i], people.vy[i], thread_scratch.found[chunk]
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
        nx, ny, depth = way_out(
            dx, dy, vx - people.vx[j], vy - people.vy[j], reach, params.time_horizon, params.time_step
        )
        put(thread_scratch.planes[chunk], count, nx, ny, nx * vx + ny * vy + depth / f32(2))
        count += 1
    return count


@subroutine
def _choose_chunk(
    people: People,
    state: AgentState,
    scratch: Scratch,
    group_params: GroupParameters,
    params: KernelParameters,
    bands: Bands,
    tree: KdTree,
    walls: Index,
    onward: Floats,
    thread_scratch: ThreadScratch,
    chunk: int,
) -> None:
    planes, stack, values, whole = (
        thread_scratch.planes[chunk],
        thread_scratch.stack[chunk],
        thread_scratch.pooled_values[chunk],
        thread_scratch.pooled_people[chunk],
    )
    pool, search = CandidateBuffer(values[0], values[1], values[2], whole[0], whole[1]), first_search()
    for start in range(chunk * _BATCH, len(people.x), len(thread_scratch.planes) * _BATCH):
        for k in range(start, min(start + _BATCH, len(people.x))):
            i = signed(tree.who[k])
            if scratch.continuum[i] >= 1:
                continue
            top = group_params.max_speed[people.group[i]]
            if (people.id[i] + params.step) % params.steps_per_look == 0:
                threats, count = thread_scratch.threats[chunk], 0
                if scratch.depth[i] > 0:
                    count = find_threats(people, state, scratch, i, bands, tree, stack, threats)
                swerve(state, scratch, i, top, bands.keep_right, threats, count, planes)
            state.swerve_x[i] += (state.aim_x[i] - state.swerve_x[i]) * params.time_step / f32(_EASING)
            state.swerve_y[i] += (state.aim_y[i] - state.swerve_y[i]) * params.time_step / f32(_EASING)
            preferred_x, preferred_y = (
                scratch.preferred_x[i] + state.swerve_x[i],
                scratch.preferred_y[i] + state.swerve_y[i],
            )
            hard = _keep_off_walls(people, i, top, params, walls, onward, thread_scratch, chunk)
            near, search = find_neighbours(
                tree, k, params.sight, params.neighbours, search, stack, pool, thread_scratch.found[chunk]
            )
            count = _keep_off_neighbours(people, i, params, near, walls, thread_scratch, chunk, hard)
            vx, vy, met = nearest_allowed(planes, count, top, preferred_x, preferred_y)
            if met < count:
                vx, vy = least_violating(planes, hard, met, count, top, vx, vy, thread_scratch.spare[chunk])
            share = scratch.continuum[i]  # Eq. 3.11
            scratch.free_x[i] = vx + share * (scratch.free_x[i] - vx) if share > 0 else vx
            scratch.free_y[i] = vy + share * (scratch.free_y[i] - vy) if share > 0 else vy


@parallel
def choose_velocities(
    people: People,
    state: AgentState,
    scratch: Scratch,
    group_params: GroupParameters,
    params: KernelParameters,
    bands: Bands,
    tree: KdTree,
    walls: Index,
    onward: Floats,
    thread_scratch: ThreadScratch,
) -> None:
    """Blend each one's discrete choice into the continuum's, which `scratch` holds."""
    for chunk in prange(len(thread_scratch.planes)):
        _choose_chunk(
            people, state, scratch, group_params, params, bands, tree, walls, onward, thread_scratch, signed(chunk)
        )
