"""Which disks of rigid bodies are near each other or a wall, and how deeply they overlap.

Packing and mechanics share this. It is in double precision: a micrometre of overlap is already newtons.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Ints
from simcore.jit import chunk_count, chunk_range, inline, kernel, parallel, prange, signed, subroutine, unsigned
from simcore.people.bodies import Bodies
from simcore.space.cells import Cells, CellSorter, Nearby, find_nearby
from simcore.space.index import Index, bucket, build_index, ends
from simcore.space.plane import cross, crossing, nearest_on_segment
from simcore.space.walls import LONGEST_MOVE, following_walls
from simcore.state import Stateful

X, Y, COS, SIN, VX, VY, SPIN, HEADING = range(8)  # the columns of a pose
RADIUS = 2  # after X and Y, in a spot: where a disk lies on the floor
_ALONG_X, _ALONG_Y, _LENGTH, _NEXT_X, _NEXT_Y, _SETBACK = range(2, 8)  # after X and Y, in a border


class Parts(NamedTuple):
    """The disks of some bodies, body after body."""

    start: Ints
    """Body i has the disks start[i] : start[i + 1]."""
    owner: Ints
    local: Doubles
    material: Ints
    reach: Doubles
    """By body."""


class Pairs(NamedTuple):
    """The pairs of a disk and a later body's disk, or a wall, that are within the skin of each other."""

    start: Ints
    """By the body of the first disk."""
    first: Ints
    second: Ints
    """A disk, or ~n for wall n."""
    earliest: Ints
    """For each body, the first body that is paired with it or with any later one."""


def list_parts(bodies: Bodies, rows: Ints) -> Parts:
    """Return the disks of the given bodies as flat arrays."""
    start = np.zeros(len(rows) + 1, np.int32)
    np.cumsum(bodies.disk_counts.take(rows), out=start[1:])
    owner, material = np.empty((2, start[-1]), np.int32)
    parts = Parts(start, owner, np.empty((start[-1], 3)), material, bodies.reach.take(rows))
    _gather_parts(bodies.disks, bodies.materials, rows, parts, chunk_count())
    return parts


@subroutine
def _gather_range(disks: Doubles, materials: Ints, rows: Ints, parts: Parts, first: int, last: int) -> None:
    for i in range(first, last):
        row = unsigned(rows[i])
        for disk in range(unsigned(parts.start[i + 1] - parts.start[i])):
            part = unsigned(parts.start[i]) + disk
            parts.owner[part], parts.material[part] = i, materials[row, disk]
            for k in range(3):
                parts.local[part, k] = disks[row, disk, k]


@parallel
def _gather_parts(disks: Doubles, materials: Ints, rows: Ints, parts: Parts, chunks: int) -> None:
    for chunk in prange(chunks):
        first, last = chunk_range(len(rows), chunk, chunks)
        _gather_range(disks, materials, rows, parts, first, last)


def _borders(walls: Doubles, setbacks: Doubles | float) -> Doubles:
    """Each wall with the direction of the next one, where the two form a corner that juts out, or else zero."""
    along = walls[:, 1] - walls[:, 0]
    length = np.hypot(*along.T)
    along /= length[:, None]
    following = following_walls(walls)
    juts = along[:, 0] * along[following, 1] < along[:, 1] * along[following, 0]
    return np.column_stack([walls[:, 0], along, length, along[following] * juts[:, None], setbacks + 0 * length])


class Neighbourhood(Stateful):
    """Lists pairs among bodies that reach no farther than some distance, within walls that close into rings.

    A wall acts as if it stood back by its setback.
    """

    STATE = ("sorter",)

    def __init__(self, walls: Doubles, reach: float, skin: float, setbacks: Doubles | float = 0.0) -> None:
        self.reach, self.skin = reach, skin
        self.borders = _borders(walls, setbacks)
        self.walls = build_index(walls, max(reach + 2 * skin, LONGEST_MOVE))
        (left, bottom), (right, top) = walls.min(axis=(0, 1)), walls.max(axis=(0, 1))
        self._size = 2 * (reach + skin)
        self.sorter = CellSorter((left, bottom, right, top), self._size)
        self._room = 1024

    def order(self, x: np.ndarray, y: np.ndarray) -> Ints:
        """Return the order in which `pairs` needs the bodies."""
        return self.sorter.sort(np.ascontiguousarray(x, np.float32), np.ascontiguousarray(y, np.float32))

    def pairs(self, poses: Doubles, parts: Parts, spots: Doubles) -> Pairs:
        """Return pairs that include every contact until some disk has moved by half the skin."""
        nearby = self.sorter.nearby(self._size, 0)
        start, earliest = np.empty((2, len(poses) + 1), np.int32)
        counts = np.empty(len(nearby.values), np.int64)
        while True:
            found = np.empty((len(counts), 2, self._room), np.int32)
            _list_pairs(self.sorter.cells, nearby, self.walls, poses, parts, spots, self.skin, start, found, counts)
            if counts.max() <= self._room:
                break
            self._room = 2 * int(counts.max())
        first, second = np.concatenate([own[:, :count] for own, count in zip(found, counts, strict=True)], axis=1)
        _index_pairs(parts, pairs := Pairs(start, first, second, earliest))
        return pairs


@inline
def on_floor(poses: Doubles, i: int, forward: float, left: float) -> tuple[float, float]:
    """Convert a point from a body's own axes to the floor's, in metres."""
    x, y, cos, sin = poses[i, X], poses[i, Y], poses[i, COS], poses[i, SIN]
    return x + forward * cos - left * sin, y + forward * sin + left * cos


@inline
def velocity_at(poses: Doubles, i: int, x: float, y: float) -> tuple[float, float]:
    """Return the velocity of a point of a turning body, in m/s."""
    return poses[i, VX] - poses[i, SPIN] * (y - poses[i, Y]), poses[i, VY] + poses[i, SPIN] * (x - poses[i, X])


@inline
def place_disks(poses: Doubles, parts: Parts, spots: Doubles, i: int, scale: float) -> None:
    body = unsigned(i)
    for disk in range(unsigned(parts.start[body]), unsigned(parts.start[unsigned(i + 1)])):
        spots[disk, X], spots[disk, Y] = on_floor(
            poses, body, scale * parts.local[disk, 0], scale * parts.local[disk, 1]
        )


@inline
def drift(poses: Doubles, anchors: Doubles, parts: Parts, i: int) -> float:
    """Return a bound, in metres, on how far any disk of a body has moved since it had its anchor's pose."""
    body = unsigned(i)
    dx, dy = poses[body, X] - anchors[body, X], poses[body, Y] - anchors[body, Y]
    return math.sqrt(dx * dx + dy * dy) + parts.reach[body] * abs(poses[body, HEADING] - anchors[body, HEADING])


@inline
def _within(ax: float, ay: float, bx: float, by: float, distance: float) -> bool:
    return (ax - bx) ** 2 + (ay - by) ** 2 < distance * distance


@inline
def _note(found: Ints, count: int, first: int, second: int) -> int:
    if count < found.shape[1]:
        found[0, count], found[1, count] = first, second
    return count + 1


@inline
def _pair_bodies(
    poses: Doubles, parts: Parts, spots: Doubles, skin: float, i: int, j: int, found: Ints, count: int
) -> int:
    for a in range(unsigned(parts.start[i]), unsigned(parts.start[i + 1])):
        ax, ay, range_of_a = spots[a, X], spots[a, Y], spots[a, RADIUS] + skin
        if _within(ax, ay, poses[j, X], poses[j, Y], range_of_a + parts.reach[j] + skin):
            for b in range(unsigned(parts.start[j]), unsigned(parts.start[j + 1])):
                if _within(ax, ay, spots[b, X], spots[b, Y], range_of_a + spots[b, RADIUS]):
                    count = _note(found, count, a, b)
    return count


@subroutine
def _list_chunk(
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    poses: Doubles,
    parts: Parts,
    spots: Doubles,
    skin: float,
    own_counts: Ints,
    found: Ints,
    chunk: int,
) -> int:
    """List the pairs of one share of the bodies, and note how many each has. Returns how many there are."""
    count, previous = 0, -1
    begin, end = chunk_range(len(poses), chunk, len(nearby.values))
    for i in range(begin, end):
        if previous < 0 or i == cells.next_cell[previous]:
            find_nearby(cells, i, nearby, chunk, previous)
            previous = i
        x, y, before, reach = poses[i, X], poses[i, Y], count, parts.reach[i] + 2 * skin
        for row in range(len(nearby.widths) // 2, len(nearby.widths)):
            for j in range(max(nearby.stretches[chunk, row, 0], i + 1), nearby.stretches[chunk, row, 1]):
                if _within(x, y, poses[unsigned(j), X], poses[unsigned(j), Y], reach + parts.reach[unsigned(j)]):
                    count = _pair_bodies(poses, parts, spots, skin, i, j, found, count)
        first, last = bucket(walls, x, y)
        for item in range(first, last):
            wall = walls.items[item]
            px, py, qx, qy = ends(walls, wall)
            for a in range(parts.start[i], parts.start[i + 1]):
                ax, ay = spots[a, X], spots[a, Y]
                nx, ny = nearest_on_segment(px, py, qx, qy, ax, ay)
                if _within(ax, ay, nx, ny, spots[a, RADIUS] + skin) or crossing((px, py, qx, qy), x, y, ax, ay) > 0:
                    count = _note(found, count, a, ~wall)
        own_counts[i + 1] = count - before
    return count


@parallel
def _list_pairs(
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    poses: Doubles,
    parts: Parts,
    spots: Doubles,
    skin: float,
    own_counts: Ints,
    found: Ints,
    counts: np.ndarray,
) -> None:
    for chunk in prange(len(counts)):
        counts[chunk] = _list_chunk(
            cells, nearby, walls, poses, parts, spots, skin, own_counts, found[chunk], signed(chunk)
        )


@kernel
def _index_pairs(parts: Parts, pairs: Pairs) -> None:
    """Turn each body's count of pairs in `start` into where they start, and fill in `earliest`."""
    pairs.start[0] = pairs.earliest[0] = 0
    for i in range(1, len(pairs.start)):
        pairs.start[i], pairs.earliest[i] = pairs.start[i] + pairs.start[i - 1], i
    for pair in range(len(pairs.first)):
        if pairs.second[pair] >= 0:
            j = parts.owner[pairs.second[pair]]
            pairs.earliest[j] = min(pairs.earliest[j], parts.owner[pairs.first[pair]])
    for i in range(len(pairs.start) - 2, -1, -1):
        pairs.earliest[i] = min(pairs.earliest[i], pairs.earliest[i + 1])


@inline
def wall_overlap(
    borders: Doubles, wall: int, x: float, y: float, radius: float, centre_x: float, centre_y: float
) -> tuple[float, float, float]:
    """Return a disk's overlap with a wall.

    A wall answers for its face and for a corner that juts out at its end, so no contact counts twice.
    """
    tx, ty, length = borders[wall, _ALONG_X], borders[wall, _ALONG_Y], borders[wall, _LENGTH]
    dx, dy, radius = x - borders[wall, X], y - borders[wall, Y], radius - borders[wall, _SETBACK]
    along, away = dx * tx + dy * ty, cross(tx, ty, dx, dy)
    if away >= radius:
        return 0.0, 0.0, 0.0
    # A shoulder may have been put through a thin wall: it is drawn back to the side where its owner stands.
    through = crossing((0.0, 0.0, length * tx, length * ty), centre_x - x + dx, centre_y - y + dy, dx, dy)
    if through > 0 or (through == 0 and away > 0 and 0 <= along <= length):
        return radius - away, -ty, tx
    dx, dy = dx - length * tx, dy - length * ty
    if along > length and dx * borders[wall, _NEXT_X] + dy * borders[wall, _NEXT_Y] < 0:
        distance = math.sqrt(dx * dx + dy * dy)
        return radius - distance, dx / distance, dy / distance
    return 0.0, 0.0, 0.0


@inline
def compute_overlap(
    poses: Doubles, parts: Parts, spots: Doubles, borders: Doubles, first: int, second: int
) -> tuple[float, float, float]:
    """Return the depth, positive if a pair touches, and then the normal towards the first disk."""
    a = unsigned(first)
    if second < 0:
        i = unsigned(parts.owner[a])
        return wall_overlap(borders, ~second, spots[a, X], spots[a, Y], spots[a, RADIUS], poses[i, X], poses[i, Y])
    b = unsigned(second)
    return disk_overlap(spots[a, X] - spots[b, X], spots[a, Y] - spots[b, Y], spots[a, RADIUS] + spots[b, RADIUS])


@inline
def disk_overlap(dx: float, dy: float, touching: float) -> tuple[float, float, float]:
    """Return the overlap of two disks whose centres are (dx, dy) apart, and would touch at `touching`."""
    squared = dx * dx + dy * dy
    if not squared < touching * touching:
        return 0.0, 0.0, 0.0
    if squared == 0:
        return touching, 1.0, 0.0
    distance = math.sqrt(squared)
    return touching - distance, dx / distance, dy / distance


@subroutine
def _place_range(
    poses: Doubles, parts: Parts, spots: Doubles, scale: float, margin: float, first: int, last: int
) -> None:
    for i in range(first, last):
        poses[i, COS], poses[i, SIN] = math.cos(poses[i, HEADING]), math.sin(poses[i, HEADING])
        place_disks(poses, parts, spots, i, scale)
    for disk in range(unsigned(parts.start[first]), unsigned(parts.start[last])):
        spots[disk, RADIUS] = parts.local[disk, 2] * scale + margin


@parallel
def _place_all(poses: Doubles, parts: Parts, spots: Doubles, scale: float, margin: float, chunks: int) -> None:
    for chunk in prange(chunks):
        first, last = chunk_range(len(poses), chunk, chunks)
        _place_range(poses, parts, spots, scale, margin, first, last)


def compute_disk_positions(poses: Doubles, parts: Parts, scale: float = 1.0, margin: float = 0.0) -> Doubles:
    """Return where the disks lie, with bodies scaled and widened by a margin. This fills in the poses' COS and SIN."""
    spots = np.empty((len(parts.owner), 3))
    _place_all(poses, parts, spots, float(scale), float(margin), chunk_count())
    return spots
