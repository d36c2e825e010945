"""A field cannot tell people apart within one of its squares, so those who are very near also edge apart."""

import math

from simcore.jit import f32, kernel, lane_range, parallel, prange, signed
from simcore.models.lookahead.state import Work
from simcore.people.crowd import People
from simcore.space.cells import Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.walls import Faces, gather_faces, mark_seen, say_of

QUANTITIES = 4
_RATE = 4.0  # m/s for each metre of overlap


@kernel
def _separate_lane(
    people: People, work: Work, least: float, cells: Cells, nearby: Nearby, walls: Index, faces: Faces, lane: int
) -> None:
    first, last = lane_range(len(people.x), lane, len(nearby.values))
    previous = -1
    while first < last:
        _, shift = find_nearby(cells, first, nearby, lane, previous)
        xs, ys = gather_positions(people.x, people.y, nearby, lane)
        radii, seen = gather(people.radius, nearby, lane, 2), spare_row(nearby, lane, 3, len(xs))
        previous, first = first, min(cells.next_cell[first], last)
        for i in range(previous, first):
            x, y, radius = xs[i + shift], ys[i + shift], max(people.radius[i], least)
            count = gather_faces(walls, people.x[i], people.y[i], 2 * radius, faces, lane)
            mark_seen(faces, lane, count, x, y, xs, ys, seen)
            apart_x, apart_y, squeeze = f32(0), f32(0), -f32(2) * radius  # they overlap themself
            for k in range(len(xs)):
                dx, dy = x - xs[k], y - ys[k]
                distance = math.sqrt(dx * dx + dy * dy + f32(1e-16))
                overlap = seen[k] * max(radius + max(radii[k], least) - distance, f32(0))
                apart_x += overlap * dx / distance
                apart_y += overlap * dy / distance
                squeeze += overlap
            for face in range(count):
                dx, dy = f32(faces.near_x[lane, face]), f32(faces.near_y[lane, face])
                distance = math.sqrt(dx * dx + dy * dy + f32(1e-16))
                overlap = f32(2 * say_of(faces, lane, count, face)) * max(radius - distance, f32(0))
                apart_x -= overlap * dx / distance
                apart_y -= overlap * dy / distance
            work.apart_x[i], work.apart_y[i] = f32(_RATE) * apart_x, f32(_RATE) * apart_y
            work.squeeze[i] = max(squeeze, f32(0))


@parallel
def separate(
    people: People, work: Work, least: float, cells: Cells, nearby: Nearby, walls: Index, faces: Faces
) -> None:
    """Everyone counts as having at `least` this radius."""
    for lane in prange(len(nearby.values)):
        _separate_lane(people, work, least, cells, nearby, walls, faces, signed(lane))
