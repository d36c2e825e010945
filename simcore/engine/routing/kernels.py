"""The kernels that read distance fields for many people at once."""

import math
from typing import Any, NamedTuple

import numpy as np

from simcore.arrays import Doubles, Floats, Ints
from simcore.jit import array_at, chunk_range, inline, kernel, parallel, pasted, prange, subroutine
from simcore.space.index import Index
from simcore.space.mesh import Mesh, RouteSpace
from simcore.space.plane import cross, keep_positive
from simcore.space.routes import locate, shortest_path_direction, straight_direction
from simcore.space.wavefront import BEAM_WIDTH, DistanceField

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


class FieldTable(NamedTuple):
    """A row for each field, so that one call can serve people who follow hundreds of different ones."""

    arrays: Ints
    """(fields, 10, 2), of 64 bits: the address and the length of each of its arrays."""
    numbers: Doubles
    """(fields, 6): the grid of its index of triangles, and whether it leads to a single point."""


def describe_field(space: RouteSpace, field: DistanceField, outline: Doubles, is_goal: bool) -> tuple[Any, Any]:
    """Return the rows of a `FieldTable` for one field. They hold only while its arrays are alive.

    Args:
        outline: Segments to head straight for; empty to follow the shortest path.
    """
    arrays = space.mesh.points, space.mesh.triangles, *space.triangles[:3], *field[:2], field.distance, field.onward
    assert all(each.flags.c_contiguous for each in (*arrays, outline))
    return [(each.ctypes.data, len(each)) for each in (*arrays, outline)], [*space.triangles[3:], is_goal]


@pasted
def _read_field(table: FieldTable, f: int) -> tuple[Mesh, Index, DistanceField, Doubles]:
    """The parts of a mesh that only building a field needs are left empty."""
    at, (left, bottom, size, columns, rows, _) = table.arrays[f], table.numbers[f]
    points = array_at(at[0, 0], (at[0, 1], 2), np.float64)
    triangles = array_at(at[1, 0], (at[1, 1], 3), np.int32)
    corners = array_at(at[2, 0], (at[2, 1], 3, 2), np.float64)
    start = array_at(at[3, 0], (at[3, 1],), np.int32)
    items = array_at(at[4, 0], (at[4, 1],), np.int32)
    field = DistanceField(
        array_at(at[5, 0], (at[5, 1], BEAM_WIDTH), np.float64),
        array_at(at[6, 0], (at[6, 1],), np.int32),
        array_at(at[7, 0], (at[7, 1],), np.float64),
        array_at(at[8, 0], (at[8, 1], 2), np.float64),
    )
    mesh = Mesh(points, triangles, triangles[:0], items[:0], items[:0], points[:0])
    index = Index(corners, start, items, left, bottom, size, int(columns), int(rows))
    return mesh, index, field, array_at(at[9, 0], (at[9, 1], 2, 2), np.float64)


@subroutine
def _look_up_range(
    x: Floats, y: Floats, field_ids: Ints, table: FieldTable, walls: Index, found: Directions, first: int, last: int
) -> None:
    for i in range(first, last):
        if field_ids[i] < 0:
            continue
        mesh, triangles, field, outline = _read_field(table, field_ids[i])
        at_x, at_y = np.float64(x[i]), np.float64(y[i])
        if len(outline) and table.numbers[field_ids[i], 5]:  # such a goal may lie in an obstacle, as a stage does
            dx, dy, distance, to_bend = straight_direction(outline, at_x, at_y)
        else:
            dx, dy, distance, to_bend = shortest_path_direction(mesh, triangles, field, walls, at_x, at_y)
            if distance == math.inf:
                continue
            if len(outline):
                dx, dy, _, to_bend = straight_direction(outline, at_x, at_y)
        found.x[i], found.y[i], found.distance[i], found.to_bend[i] = dx, dy, distance, to_bend


@parallel
def look_up(
    x: Floats, y: Floats, field_ids: Ints, table: FieldTable, walls: Index, found: Directions, chunks: int
) -> None:
    """Fill in each row of `found` from its own field. A field of -1 leaves it as it is."""
    for chunk in prange(chunks):
        first, last = chunk_range(len(x), chunk, chunks)
        _look_up_range(x, y, field_ids, table, walls, found, first, last)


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
    x: Floats, y: Floats, field_ids: Ints, table: FieldTable, zones: Doubles, walls: Index, out: Doubles
) -> None:
    """Trace the shortest path from each place, and add the metres of level walking that its zones cost besides."""
    for i in range(len(x)):
        if field_ids[i] < 0:
            continue
        mesh, triangles, field, _ = _read_field(table, field_ids[i])
        at_x, at_y = np.float64(x[i]), np.float64(y[i])
        for _bend in range(_MOST_BENDS):
            dx, dy, distance, to_bend = shortest_path_direction(mesh, triangles, field, walls, at_x, at_y)
            if distance == math.inf:
                break
            stride = min(max(to_bend, _LEAST_STRIDE), distance)
            out[i] += _extra_along(zones, at_x, at_y, dx, dy, stride)
            if distance - stride < 2 * _LEAST_STRIDE:
                break
            at_x, at_y = at_x + stride * dx, at_y + stride * dy
