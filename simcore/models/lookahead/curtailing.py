"""How far ahead each person can be foreseen: up to the first wall, and less in a chaotic crowd (section 3.4)."""

import math

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel, lane_range, parallel, prange
from simcore.measure.inconsistency import WINDOW, inconsistency
from simcore.models.lookahead.state import Memory, Work
from simcore.people.crowd import People
from simcore.space.index import Index
from simcore.space.nets import Nets, add_at, clear, net_of, spot_of, value_at
from simcore.space.walls import in_sight

WALL_REACH = 3.0  # m of the index that paths are followed through
_FARTHEST = 500.0  # m


@kernel
def remember(people: People, memory: Memory, work: Work, dt: float) -> None:
    """After a step with the accelerations in `work`."""
    share = f32(1 - math.exp(-dt / WINDOW))
    for i in range(len(people.x)):
        ax, ay = work.ax[i], work.ay[i]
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


@inline
def _is_clear(walls: Index, x: float, y: float, dx: float, dy: float) -> bool:
    length = math.sqrt(dx * dx + dy * dy)
    if not length < _FARTHEST:
        return False
    pieces = int(length / WALL_REACH) + 1
    dx, dy = dx / pieces, dy / pieces
    piece = 0
    while piece < pieces and in_sight(
        walls, x + piece * dx, y + piece * dy, x + (piece + 1) * dx, y + (piece + 1) * dy
    ):
        piece += 1
    return piece == pieces


@kernel
def _curtail_range(
    walls: Index, times: Floats, people: People, memory: Memory, work: Work, first: int, last: int
) -> None:
    for i in range(first, last):
        x, y, vx, vy = people.x[i], people.y[i], memory.drift_x[i], memory.drift_y[i]
        for level in range(int(work.depth[i])):
            since, span = times[level], times[level + 1] - times[level]
            if not _is_clear(walls, x + since * vx, y + since * vy, span * vx, span * vy):
                work.depth[i] = level
                break


@parallel
def curtail_by_walls(walls: Index, times: Floats, people: People, memory: Memory, work: Work, lanes: int) -> None:
    for lane in prange(lanes):
        first, last = lane_range(len(people.x), lane, lanes)
        _curtail_range(walls, times, people, memory, work, first, last)
