"""The kernels that read distance fields for many people at once."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Floats, Ints, Rows
from simcore.jit import chunk_range, inline, kernel, parallel, prange
from simcore.space.index import Index
from simcore.space.mesh import Mesh
from simcore.space.plane import cross, keep_positive
from simcore.space.routes import locate, shortest_path_direction, straight_direction
from simcore.space.wavefront import DistanceField

_MOST_BENDS = 200
_LEAST_STRIDE = 0.05  # m, which gets a traced path round a corner
SLOW_UP, SLOW_DOWN, RISE_X, RISE_Y = range(6, 10)  # the columns of a zone's triangle, after its three corners


class Directions(NamedTuple):
    """The direction in which the route leads from each of some places."""

    x: Doubles
    """A unit vector; zero where there is no way."""
    y: Doubles
    distance: Doubles
    """Metres to the field's end; infinite where there is no way."""
    to_bend: Floats
    """Metres to where the route next bends or ends; 0 when heading straight for the target."""


class RouteKernelArgs(NamedTuple):
    """What the kernel needs of a field, besides its distances."""

    outline: Doubles
    """Segments to head straight for; empty to follow the shortest path."""
    is_goal: bool


@kernel
def _look_up_range(
    x: Floats,
    y: Floats,
    rows: Rows,
    route: RouteKernelArgs,
    mesh: Mesh,
    triangles: Index,
    field: DistanceField,
    walls: Index,
    found: Directions,
    first: int,
    last: int,
) -> None:
    for k in range(first, last):
        i = rows[k]
        at_x, at_y = np.float64(x[i]), np.float64(y[i])
        if len(route.outline) and route.is_goal:  # such a goal may lie in an obstacle, as a concert's stage does
            dx, dy, distance, to_bend = straight_direction(route.outline, at_x, at_y)
        else:
            dx, dy, distance, to_bend = shortest_path_direction(mesh, triangles, field, walls, at_x, at_y)
            if distance == math.inf:
                continue
            if len(route.outline):
                dx, dy, _, to_bend = straight_direction(route.outline, at_x, at_y)
        found.x[i], found.y[i], found.distance[i], found.to_bend[i] = dx, dy, distance, to_bend


@parallel
def look_up(
    x: Floats,
    y: Floats,
    rows: Rows,
    route: RouteKernelArgs,
    mesh: Mesh,
    triangles: Index,
    field: DistanceField,
    walls: Index,
    found: Directions,
    chunks: int,
) -> None:
    """Fill in some rows of `found` from one field."""
    for chunk in prange(chunks):
        first, last = chunk_range(len(rows), chunk, chunks)
        _look_up_range(x, y, rows, route, mesh, triangles, field, walls, found, first, last)


@kernel
def find_faces(x: Floats, y: Floats, triangles: Index, faces: Ints, walls: Index, found: Ints) -> None:
    """Fill in the face of the triangle under each place, or of the nearest in sight; -1 if there is none."""
    for i in range(len(x)):
        triangle, _, _ = locate(triangles, walls, np.float64(x[i]), np.float64(y[i]))
        found[i] = faces[triangle] if triangle >= 0 else -1


@inline
def _extra_along(zones: Doubles, x: float, y: float, dx: float, dy: float, length: float) -> float:
    extra = 0.0
    for t in range(len(zones)):
        low, high = 0.0, 1.0
        for k in range(3):
            ax, ay = zones[t, 2 * k], zones[t, 2 * k + 1]
            ex, ey = zones[t, (2 * k + 2) % 6] - ax, zones[t, (2 * k + 3) % 6] - ay
            at_start = cross(ex, ey, x - ax, y - ay)
            low, high = keep_positive(low, high, at_start, at_start + length * cross(ex, ey, dx, dy))
        if high > low:
            downwards = dx * zones[t, RISE_X] + dy * zones[t, RISE_Y] < 0
            extra += (high - low) * length * (zones[t, SLOW_DOWN if downwards else SLOW_UP] - 1)
    return extra


@kernel
def add_zone_delays(
    x: Floats, y: Floats, zones: Doubles, mesh: Mesh, triangles: Index, field: DistanceField, walls: Index, out: Doubles
) -> None:
    """Trace the shortest path from each place, and add the metres of level walking that its zones cost besides."""
    for i in range(len(x)):
        at_x, at_y = np.float64(x[i]), np.float64(y[i])
        for _ in range(_MOST_BENDS):
            dx, dy, distance, to_bend = shortest_path_direction(mesh, triangles, field, walls, at_x, at_y)
            if distance == math.inf:
                break
            stride = min(max(to_bend, _LEAST_STRIDE), distance)
            out[i] += _extra_along(zones, at_x, at_y, dx, dy, stride)
            if distance - stride < 2 * _LEAST_STRIDE:
                break
            at_x, at_y = at_x + stride * dx, at_y + stride * dy
