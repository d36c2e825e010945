"""How far ahead each person can be foreseen: up to the first wall, and less in a chaotic crowd (section 3.4)."""

import math

import numpy as np

from simcore.arrays import Floats
from simcore.jit import chunk_range, f32, inline, kernel, parallel, prange, subroutine
from simcore.measure.inconsistency import WINDOW, inconsistency
from simcore.models.lookahead.state import AgentState, Scratch
from simcore.people.crowd import People
from simcore.space.index import Index, bucket_number
from simcore.space.lattice import layers_from
from simcore.space.node_grids import NodeGrids, add_at, clear, locate_point, select_grid, value_at
from simcore.space.walls import in_sight

WALL_REACH = 3.0  # m of the index that paths are followed through
_LONGEST_LEAP = 16  # buckets


@kernel
def remember(people: People, state: AgentState, scratch: Scratch, dt: float) -> None:
    """Update the memory of accelerations from those in `scratch`. Setting off does not count as disorder."""
    share = f32(1 - math.exp(-dt / WINDOW))
    for i in range(len(people.x)):
        under_way = f32((state.drift_x[i] != 0) | (state.drift_y[i] != 0))
        ax, ay = under_way * scratch.ax[i], under_way * scratch.ay[i]
        state.drift_x[i] += share * (people.vx[i] - state.drift_x[i])
        state.drift_y[i] += share * (people.vy[i] - state.drift_y[i])
        state.jolt_xx[i] += share * (ax * ax - state.jolt_xx[i])
        state.jolt_xy[i] += share * (ax * ay - state.jolt_xy[i])
        state.jolt_yy[i] += share * (ay * ay - state.jolt_yy[i])


@kernel
def curtail_by_chaos(
    grids: NodeGrids,
    counts: Floats,
    sums: Floats,
    people: People,
    state: AgentState,
    scratch: Scratch,
    levels: int,
    limit: float,
) -> None:
    """The depth falls in even steps as the neighbourhood's inconsistency rises, to none at the `limit`."""
    grid, xx, xy, yy = select_grid(grids, 0), sums[0], sums[1], sums[2]
    for values in (xx, xy, yy):
        clear(values, grid)
    for i in range(len(people.x)):
        spot = locate_point(grid, people.x[i], people.y[i])
        add_at(xx, spot, state.jolt_xx[i])
        add_at(xy, spot, state.jolt_xy[i])
        add_at(yy, spot, state.jolt_yy[i])
    for i in range(len(people.x)):
        spot = locate_point(grid, people.x[i], people.y[i])
        metric = inconsistency(value_at(xx, spot), value_at(xy, spot), value_at(yy, spot))
        share = metric / (math.sqrt(value_at(counts, spot)) * limit)
        scratch.depth[i] = levels - int(share * levels) if share < 1 else 0


def compute_clearances(walls: Index) -> Floats:
    """Return, for each bucket, a distance beyond the index's reach within which it has no wall."""
    walled = (np.diff(walls.start) > 0).reshape(1, walls.rows, walls.columns)
    return walls.size * (layers_from(walled, _LONGEST_LEAP).ravel().astype(np.float32) - 1).clip(min=0)


@inline
def _levels_clear(
    walls: Index, clearances: Floats, times: Floats, depth: int, x: float, y: float, vx: float, vy: float
) -> int:
    """A path is followed in leaps where no wall is near, and a level at a time where one is in its way."""
    speed, time, level = math.sqrt(vx * vx + vy * vy) + 1e-9, 0.0, 0
    while level < depth and speed < math.inf:
        at_x, at_y = x + time * vx, y + time * vy
        number = bucket_number(walls, at_x, at_y)
        if number < 0:
            break
        until = time + (WALL_REACH + clearances[number]) / speed
        if not in_sight(walls, at_x, at_y, x + until * vx, y + until * vy):
            until = min(until, times[level + 1])
            if not in_sight(walls, at_x, at_y, x + until * vx, y + until * vy):
                break
        time = until
        while level < depth and times[level + 1] <= time:
            level += 1
    return level


@subroutine
def _curtail_range(
    walls: Index,
    clearances: Floats,
    times: Floats,
    people: People,
    state: AgentState,
    scratch: Scratch,
    first: int,
    last: int,
) -> None:
    for i in range(first, last):
        x, y, vx, vy = people.x[i], people.y[i], state.drift_x[i], state.drift_y[i]
        scratch.depth[i] = _levels_clear(walls, clearances, times, int(scratch.depth[i]), x, y, vx, vy)


@parallel
def curtail_by_walls(
    walls: Index, clearances: Floats, times: Floats, people: People, state: AgentState, scratch: Scratch, chunks: int
) -> None:
    """Shorten each person's lookahead so that it does not reach through a wall."""
    for chunk in prange(chunks):
        first, last = chunk_range(len(people.x), chunk, chunks)
        _curtail_range(walls, clearances, times, people, state, scratch, first, last)
