"""A field cannot tell people apart within one of its squares, so those who are very near also edge apart."""

import math

from simcore.jit import chunk_range, f32, parallel, prange, signed, subroutine
from simcore.models.lookahead.state import Scratch
from simcore.people.crowd import People
from simcore.space.cells import Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.walls import Faces, gather_faces, mark_seen, wall_weight

QUANTITIES = 4
_RATE = 4.0  # m/s for each metre of overlap


@subroutine
def _separate_chunk(
    people: People, scratch: Scratch, least: float, cells: Cells, nearby: Nearby, walls: Index, faces: Faces, chunk: int
) -> None:
    first, last = chunk_range(len(people.x), chunk, len(nearby.values))
    previous = -1
    while first < last:
        _, shift = find_nearby(cells, first, nearby, chunk, previous)
        xs, ys = gather_positions(people.x, people.y, nearby, chunk)
        radii, seen = gather(people.radius, nearby, chunk, 2), spare_row(nearby, chunk, 3, len(xs))
        previous, first = first, min(cells.next_cell[first], last)
        for i in range(previous, first):
            x, y, radius = xs[i + shift], ys[i + shift], max(people.radius[i], least)
            count = gather_faces(walls, people.x[i], people.y[i], 2 * radius, faces, chunk)
            mark_seen(faces, chunk, count, x, y, xs, ys, seen)
            apart_x, apart_y, squeeze = f32(0), f32(0), -f32(2) * radius  # they overlap themself
            for k in range(len(xs)):
                dx, dy = x - xs[k], y - ys[k]
                distance = math.sqrt(dx * dx + dy * dy + f32(1e-16))
                overlap = seen[k] * max(radius + max(radii[k], least) - distance, f32(0))
                apart_x += overlap * dx / distance
                apart_y += overlap * dy / distance
                squeeze += overlap
            for face in range(count):
                dx, dy = f32(faces.near_x[chunk, face]), f32(faces.near_y[chunk, face])
                distance = math.sqrt(dx * dx + dy * dy + f32(1e-16))
                overlap = f32(2 * wall_weight(faces, chunk, count, face)) * max(radius - distance, f32(0))
                apart_x -= overlap * dx / distance
                apart_y -= overlap * dy / distance
            scratch.apart_x[i], scratch.apart_y[i] = f32(_RATE) * apart_x, f32(_RATE) * apart_y
            scratch.squeeze[i] = max(squeeze, f32(0))


@parallel
def separate(
    people: People, scratch: Scratch, least: float, cells: Cells, nearby: Nearby, walls: Index, faces: Faces
) -> None:
    """Everyone counts as having at `least` this radius."""
    for chunk in prange(len(nearby.values)):
        _separate_chunk(people, scratch, least, cells, nearby, walls, faces, signed(chunk))
