"""How far ahead each person can be foreseen: up to the first wall, and less in a chaotic crowd (section 3.4)."""

import math

import numpy as np

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel, lane_range, parallel, prange
from simcore.measure.inconsistency import WINDOW, inconsistency
from simcore.models.lookahead.state import Memory, Work
from simcore.people.crowd import People
from simcore.space.index import Index, bucket_number
from simcore.space.lattice import layers_from
from simcore.space.nets import Nets, add_at, clear, net_of, spot_of, value_at
from simcore.space.walls import in_sight

WALL_REACH = 3.0  # m of the index that paths are followed through
_LONGEST_LEAP = 16  # buckets


@kernel
def remember(people: People, memory: Memory, work: Work, dt: float) -> None:
    """After a step with the accelerations in `work`. To set off is no sign of chaos."""
    share = f32(1 - math.exp(-dt / WINDOW))
    for i in range(len(people.x)):
        under_way = f32((memory.drift_x[i] != 0) | (memory.drift_y[i] != 0))
        ax, ay = under_way * work.ax[i], under_way * work.ay[i]
        memory.drift_x[i] += share * (people.vx[i] - memory.drift_x[i])
        memory.drift_y[i] += share * (people.vy[i] - memory.drift_y[i])
        memory.jolt_xx[i] += share * (ax * ax - memory.jolt_xx[i])
        memory.jolt_xy[i] += share * (ax * ay - memory.jolt_xy[i])
        memory.jolt_yy[i] += share * (ay * ay - memory.jolt_yy[i])


@kernel
def curtail_by_chaos(
    nets: Nets, counts: Floats, sums: Floats, people: People, memory: Memory, work: Work, levels: int, limit: float
) -> None:
    """The depth falls in even steps as the neighbourhood's inconsistency rises, to none at the `limit`."""
    net, xx, xy, yy = net_of(nets, 0), sums[0], sums[1], sums[2]
    for values in (xx, xy, yy):
        clear(values, net)
    for i in range(len(people.x)):
        spot = spot_of(net, people.x[i], people.y[i])
        add_at(xx, spot, memory.jolt_xx[i])
        add_at(xy, spot, memory.jolt_xy[i])
        add_at(yy, spot, memory.jolt_yy[i])
    for i in range(len(people.x)):
        spot = spot_of(net, people.x[i], people.y[i])
        metric = inconsistency(value_at(xx, spot), value_at(xy, spot), value_at(yy, spot))
        share = metric / (math.sqrt(value_at(counts, spot)) * limit)
        work.depth[i] = levels - int(share * levels) if share < 1 else 0


def clearances_of(walls: Index) -> Floats:
    """For each bucket, a distance within which no point of it has a wall, beyond the index's reach."""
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


@kernel
def _curtail_range(
    walls: Index, clearances: Floats, times: Floats, people: People, memory: Memory, work: Work, first: int, last: int
) -> None:
    for i in range(first, last):
        x, y, vx, vy = people.x[i], people.y[i], memory.drift_x[i], memory.drift_y[i]
        work.depth[i] = _levels_clear(walls, clearances, times, int(work.depth[i]), x, y, vx, vy)


@parallel
def curtail_by_walls(
    walls: Index, clearances: Floats, times: Floats, people: People, memory: Memory, work: Work, lanes: int
) -> None:
    for lane in prange(lanes):
        first, last = lane_range(len(people.x), lane, lanes)
        _curtail_range(walls, clearances, times, people, memory, work, first, last)
