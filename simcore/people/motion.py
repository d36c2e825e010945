"""From acceleration to a new place."""

import math

from simcore.arrays import Doubles, Floats, Ints
from simcore.jit import chunk_range, kernel, parallel, prange, subroutine
from simcore.people.crowd import People
from simcore.space.index import Index, bucket
from simcore.space.walls import LONGEST_MOVE, slide


@subroutine
def _move_range(
    people: People, ax: Floats, ay: Floats, max_speed: Floats, walls: Index, dt: float, first: int, last: int
) -> None:
    for i in range(first, last):
        x, y, vx, vy = people.x[i], people.y[i], people.vx[i] + ax[i] * dt, people.vy[i] + ay[i] * dt
        speed, top = math.sqrt(vx * vx + vy * vy), min(max_speed[people.group[i]], LONGEST_MOVE / dt)
        if not speed < math.inf:  # the engine will see this and stop the run
            people.vx[i] = people.vy[i] = math.nan
            continue
        if speed > top:
            vx, vy = vx * top / speed, vy * top / speed
        to_x, to_y = x + vx * dt, y + vy * dt
        start, end = bucket(walls, x, y)
        if start < end:
            to_x, to_y, stopped = slide(walls, x, y, vx * dt, vy * dt)
            if stopped:
                vx, vy = (to_x - x) / dt, (to_y - y) / dt
        people.x[i], people.y[i], people.vx[i], people.vy[i] = to_x, to_y, vx, vy


@kernel
def displace(people: People, rows: Ints, moves: Doubles, walls: Index) -> None:
    """Move some people by (n, 2) metres without changing their velocity, sliding along walls."""
    for k in range(len(rows)):
        i = rows[k]
        people.x[i], people.y[i], _ = slide(walls, people.x[i], people.y[i], moves[k, 0], moves[k, 1])


@parallel
def move_within_walls(
    people: People, ax: Floats, ay: Floats, max_speed: Floats, walls: Index, dt: float, chunks: int
) -> None:
    """Integrate velocity, up to each group's top speed, and then position, sliding along walls."""
    for chunk in prange(chunks):
        first, last = chunk_range(len(people.x), chunk, chunks)
        _move_range(people, ax, ay, max_speed, walls, dt, first, last)
