"""Who matters to the person who decides, copied into a table whose loops become vector instructions."""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import f32, inline, unsigned
from simcore.models.walkers.state import SIGHT, Ellipse, PerceivedState, extent
from simcore.people.crowd import People, RouteState

# The table's rows: for everyone near a cell; for those of them who matter; and for what these mean to the person.
X, Y, GOING_X, GOING_Y, ROW, VISIBLE, LISTED = range(7)
_X, _Y, _VX, _VY, _GOING_X, _GOING_Y, _XX, _XY, _YY, _LEADER, _STRANGER, _CONFINED, _WAITING = range(7, 20)
SPEED_LIMIT, ROOM_LEFT, ROOM_RIGHT = range(20, 23)
TABLE_ROWS = 23

_ALL_ROUND = 0.8  # m within which people also notice those behind them
_SAME_WAY = 0.3  # the cosine of the angle within which two people go the same way
_VECTOR = 16


class Neighbour(NamedTuple):
    """The position is relative to the person who decides."""

    x: float
    y: float
    distance: float
    gap: float
    """Between the two bodies, along the line between their centres."""
    vx: float
    vy: float
    going_x: float
    going_y: float
    shape: Ellipse
    leader: bool
    """They go the same way, and have priority."""
    stranger: bool
    """They stand, cross or come the other way."""
    confined: float
    waiting: float


@inline
def neighbour_at(table: Floats, k: int, own_shape: Ellipse) -> Neighbour:
    x, y, shape = table[_X, k], table[_Y, k], Ellipse(table[_XX, k], table[_XY, k], table[_YY, k])
    distance = math.sqrt(x * x + y * y) + f32(1e-6)
    return Neighbour(
        x,
        y,
        distance,
        distance - (extent(own_shape, x, y) + extent(shape, x, y)) / distance,
        table[_VX, k],
        table[_VY, k],
        table[_GOING_X, k],
        table[_GOING_Y, k],
        shape,
        table[_LEADER, k] > 0,
        table[_STRANGER, k] > 0,
        table[_CONFINED, k],
        table[_WAITING, k],
    )


@inline
def _list_relevant(table: Floats, nearby: int, own: int, x: float, y: float, reach: float) -> int:
    own_x, own_y = table[X, own], table[Y, own]
    for k in range(nearby):
        dx, dy = table[X, k] - own_x, table[Y, k] - own_y
        within = reach if table[GOING_X, k] * x + table[GOING_Y, k] * y > f32(_SAME_WAY) else f32(SIGHT)
        within = within if dx * x + dy * y > f32(-0.3) else f32(_ALL_ROUND)
        table[VISIBLE, k] = table[VISIBLE, k] if dx * dx + dy * dy < within * within else f32(0)
    table[VISIBLE, own], found = 0, 0
    for k in range(nearby):
        table[LISTED, unsigned(found)] = k
        found += table[VISIBLE, k] > 0
    return found


@inline
def list_neighbours(
    people: People,
    route: RouteState,
    seen: PerceivedState,
    table: Floats,
    nearby: int,
    own: int,
    x: float,
    y: float,
    speed: float,
) -> int:
    """List who matters to someone who wants to walk along (x, y). Return the count, padded with people far off.

    Of two who make for one place, the nearer to it has priority, so they always agree on who goes first.
    """
    reach = min(max(f32(1.2) + f32(1.3) * speed, f32(2)), f32(SIGHT))  # for those who go the same way
    found, i = _list_relevant(table, nearby, own, x, y, reach), unsigned(table[ROW, own])
    for entry in range(found):
        k = unsigned(table[LISTED, entry])
        j, dx, dy = unsigned(table[ROW, k]), table[X, k] - table[X, own], table[Y, k] - table[Y, own]
        going_x, going_y = seen.going_x[j], seen.going_y[j]
        companion = (seen.route[i] == seen.route[j]) & (seen.route[i] >= 0)
        stranger = (going_x * x + going_y * y < f32(_SAME_WAY)) & ~companion
        nearer = (route.remaining_distance[j] < route.remaining_distance[i]) | (
            (route.remaining_distance[j] == route.remaining_distance[i]) & (people.id[j] < people.id[i])
        )
        in_front = dx * (seen.going_x[i] + going_x) + dy * (seen.going_y[i] + going_y) > 0
        table[_X, entry], table[_Y, entry], table[_VX, entry], table[_VY, entry] = dx, dy, people.vx[j], people.vy[j]
        table[_GOING_X, entry], table[_GOING_Y, entry] = going_x, going_y
        table[_XX, entry], table[_XY, entry], table[_YY, entry] = seen.shape_xx[j], seen.shape_xy[j], seen.shape_yy[j]
        table[_LEADER, entry], table[_STRANGER, entry] = nearer if companion else in_front & ~stranger, stranger
        table[_CONFINED, entry], table[_WAITING, entry] = seen.confined[j], seen.waiting[j]
    padded = (found + _VECTOR - 1) // _VECTOR * _VECTOR
    for entry in range(found, padded):
        table[_X, entry], table[_Y, entry] = f32(-100) * x + f32(50), f32(-100) * y
    return padded
