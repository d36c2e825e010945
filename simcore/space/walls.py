"""What walls do to everyone: they stop movement and sight.

Walls are an `Index` of segments, each with its open side on the left.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Floats, Ints
from simcore.jit import chunk_count, f32, inline, kernel
from simcore.space.floor import Floor
from simcore.space.index import Index, bucket, build_index, ends, fullest_bucket
from simcore.space.plane import cross, crossing, keep_positive, nearest_on_segment

SKIN = 0.04  # m: nobody's centre is moved nearer to a wall than this
LONGEST_MOVE = 0.5  # m in one step


class Faces(NamedTuple):
    """Scratch space for the walls that face one person, relative to that person. A row a chunk."""

    wall: Doubles
    """Its number in the index."""
    ax: Doubles
    ay: Doubles
    bx: Doubles
    by: Doubles
    near_x: Doubles
    near_y: Doubles
    hidden_from: Doubles
    hidden_to: Doubles


class WallSearch:
    """The walls of a floor, indexed to some reach when first needed, with the scratch space to search them."""

    def __init__(self, floor: Floor, reach: float) -> None:
        self._floor, self._reach = floor, max(reach, LONGEST_MOVE + 2 * SKIN)
        self._faces: Faces | None = None

    @cached_property
    def index(self) -> Index:
        return build_index(self._floor.walls, self._reach)

    def parts(self) -> tuple[Index, Faces]:
        if self._faces is None or len(self._faces.ax) != chunk_count():
            room = fullest_bucket(self.index) + 16  # the spare keeps chunks off each other's cache lines
            self._faces = Faces(*np.zeros((len(Faces._fields), chunk_count(), room)))
        return self.index, self._faces


def following_walls(walls: Doubles) -> Ints:
    """Return, for each of some walls that close into rings, the number of the one that starts at its end."""
    following = np.arange(1, len(walls) + 1, dtype=np.int32)
    last = np.flatnonzero((walls[:, 1] != np.roll(walls[:, 0], -1, axis=0)).any(axis=1) | (following == len(walls)))
    following[last] = np.concatenate([[0], last[:-1] + 1])  # each ring closes on its first wall
    return following


@inline
def _room_towards(walls: Index, wall: int, x: float, y: float) -> tuple[float, float, float]:
    """The direction of a wall's nearest point, and its distance."""
    ax, ay, bx, by = ends(walls, wall)
    nx, ny = nearest_on_segment(ax, ay, bx, by, x, y)
    distance = max(math.sqrt((nx - x) ** 2 + (ny - y) ** 2), 1e-12)
    return (nx - x) / distance, (ny - y) / distance, distance


@kernel
def slide(walls: Index, x: float, y: float, dx: float, dy: float) -> tuple[float, float, bool]:
    """Return where a move ends if it slides along the walls in its way, and whether there were any.

    A segment lies wholly beyond the line through its nearest point, so a move that stays on this side of
    each such line crosses no wall, however thin.
    """
    first, last = bucket(walls, x, y)
    stopped = False
    for _ in range(4):
        clear = True
        for item in range(first, last):
            nx, ny, distance = _room_towards(walls, walls.items[item], x, y)
            excess = dx * nx + dy * ny - (distance - SKIN)
            if excess > 1e-9:
                dx, dy = dx - excess * nx, dy - excess * ny
                clear, stopped = False, True
        if clear:
            break
    to_x, to_y = f32(x + dx), f32(y + dy)
    if stopped:  # in a sharp corner the corrections undo each other; check the move as rounded
        for item in range(first, last):
            nx, ny, distance = _room_towards(walls, walls.items[item], x, y)
            if (to_x - x) * nx + (to_y - y) * ny > max(distance - SKIN / 2, 0.0):
                return f32(x), f32(y), True
    return to_x, to_y, stopped


@inline
def in_sight(walls: Index, x0: float, y0: float, x1: float, y1: float) -> bool:
    """Return whether no wall lies between two points that are within the index's reach of each other."""
    first, last = bucket(walls, x0, y0)
    blocked = False
    for item in range(first, last):
        blocked |= crossing(ends(walls, walls.items[item]), x0, y0, x1, y1) != 0
    return not blocked


@inline
def gather_faces(walls: Index, x: float, y: float, reach: float, faces: Faces, chunk: int) -> int:
    """List the walls within reach that turn their open side to a point, and return how many."""
    first, last = bucket(walls, x, y)
    count = 0
    for item in range(first, last):
        ax, ay, bx, by = ends(walls, walls.items[item])
        ax, ay, bx, by = ax - x, ay - y, bx - x, by - y
        if cross(ax, ay, bx, by) <= 0:
            continue
        nx, ny = nearest_on_segment(ax, ay, bx, by, 0.0, 0.0)
        if nx * nx + ny * ny < reach * reach:
            faces.wall[chunk, count], faces.ax[chunk, count], faces.ay[chunk, count] = walls.items[item], ax, ay
            faces.bx[chunk, count], faces.by[chunk, count] = bx, by
            faces.near_x[chunk, count], faces.near_y[chunk, count] = nx, ny
            count += 1
    return count


@inline
def face_ends(faces: Faces, chunk: int, face: int) -> tuple[float, float, float, float]:
    """Return the coordinates of a wall face's two ends, in metres."""
    return faces.ax[chunk, face], faces.ay[chunk, face], faces.bx[chunk, face], faces.by[chunk, face]


@inline
def wall_weight(faces: Faces, chunk: int, count: int, face: int) -> float:
    """Return how much a face counts in a sum of forces over walls.

    Where its nearest point is a corner that the adjoining face answers for, it counts by how sharp the
    corner is: in full from a right angle, and hardly at all on a finely cut pillar, which would otherwise
    push many times harder than a flat wall.
    """
    nx, ny = faces.near_x[chunk, face], faces.near_y[chunk, face]
    for other in range(count):
        ax, ay, bx, by = face_ends(faces, chunk, other)
        if other == face or not ((ax == nx and ay == ny) or (bx == nx and by == ny)):
            continue
        if other < face or faces.near_x[chunk, other] != nx or faces.near_y[chunk, other] != ny:
            px, py, qx, qy = face_ends(faces, chunk, face)
            lengths = math.sqrt(((bx - ax) ** 2 + (by - ay) ** 2) * ((qx - px) ** 2 + (qy - py) ** 2))
            return min(1 - ((bx - ax) * (qx - px) + (by - ay) * (qy - py)) / lengths, 1.0)
    return 1.0


@inline
def mark_seen(
    faces: Faces, chunk: int, count: int, x: float, y: float, others_x: Floats, others_y: Floats, seen: Floats
) -> None:
    """Set `seen` to 0 for the points that a face hides from (x, y), and to 1 for the rest."""
    for k in range(len(seen)):
        seen[k] = f32(1)
    for face in range(count):
        ax, ay, bx, by = face_ends(faces, chunk, face)
        px, py, qx, qy = f32(ax), f32(ay), f32(bx), f32(by)
        for k in range(len(seen)):
            dx, dy = others_x[k] - x, others_y[k] - y
            in_wedge = (cross(px, py, dx, dy) >= 0) & (cross(qx, qy, dx, dy) <= 0)
            behind = cross(qx - px, qy - py, dx - px, dy - py) < 0
            seen[k] = f32(0) if in_wedge & behind else seen[k]


@inline
def is_hidden(faces: Faces, chunk: int, count: int, x: float, y: float) -> bool:
    """Return whether a face hides a point, which is given relative to the person."""
    hidden = False
    for face in range(count):
        ax, ay, bx, by = face_ends(faces, chunk, face)
        behind = cross(bx - ax, by - ay, x - ax, y - ay) < 0
        hidden |= (cross(ax, ay, x, y) >= 0) & (cross(bx, by, x, y) <= 0) & behind
    return hidden


@inline
def _list_shadows(faces: Faces, chunk: int, count: int, face: int) -> int:
    """List the stretches of a face that lie behind other faces."""
    ax, ay, bx, by = face_ends(faces, chunk, face)
    shadows = 0
    for other in range(count):
        px, py, qx, qy = face_ends(faces, chunk, other)
        low, high = keep_positive(0.0, 1.0, cross(px, py, ax, ay), cross(px, py, bx, by))
        low, high = keep_positive(low, high, cross(ax, ay, qx, qy), cross(bx, by, qx, qy))
        ex, ey = qx - px, qy - py
        low, high = keep_positive(low, high, cross(ax - px, ay - py, ex, ey), cross(bx - px, by - py, ex, ey))
        if other != face and low < high:
            faces.hidden_from[chunk, shadows], faces.hidden_to[chunk, shadows] = low, high
            shadows += 1
    return shadows


@kernel
def hidden_area(faces: Faces, chunk: int, count: int, face: int, radius: float) -> float:
    """Return the area of a disc round the person that this face, and no nearer one, hides: sector less triangle."""
    ax, ay, bx, by = face_ends(faces, chunk, face)
    dx, dy = bx - ax, by - ay
    length2 = dx * dx + dy * dy
    foot = -(ax * dx + ay * dy) / length2
    half_chord = math.sqrt(max(foot * foot - (ax * ax + ay * ay - radius * radius) / length2, 0.0))
    at, end = max(foot - half_chord, 0.0), min(foot + half_chord, 1.0)
    shadows = _list_shadows(faces, chunk, count, face)
    area = 0.0
    while at < end:
        dark_until, lit_until = at, end
        for shadow in range(shadows):
            if faces.hidden_from[chunk, shadow] <= at:
                dark_until = max(dark_until, faces.hidden_to[chunk, shadow])
            else:
                lit_until = min(lit_until, faces.hidden_from[chunk, shadow])
        if dark_until > at:
            at = dark_until
            continue
        px, py, qx, qy = ax + at * dx, ay + at * dy, ax + lit_until * dx, ay + lit_until * dy
        twice_triangle = cross(px, py, qx, qy)
        area += (radius * radius * math.atan2(twice_triangle, px * qx + py * qy) - twice_triangle) / 2
        at = lit_until
    return area
