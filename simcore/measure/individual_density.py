"""Everyone's Voronoi density at once, fast enough for any crowd: each cell is measured along a star of rays."""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.jit import chunk_count, chunk_range, f32, inline, parallel, prange, signed, subroutine, unsigned
from simcore.space.cells import Cells, CellSorter, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.floor import Floor
from simcore.space.index import Index
from simcore.space.plane import cross
from simcore.space.walls import Faces, WallSearch, face_ends, gather_faces, is_hidden, mark_seen
from simcore.state import Stateful

REACH = 1.25  # m: no cell reaches farther, so someone alone has 0.2 /m², which is level A
_RAYS = 32
_COS, _SIN = (f((np.arange(_RAYS) + 0.5) * 2 * np.pi / _RAYS).astype(np.float32) for f in (np.cos, np.sin))
_DENSE = 80  # people in the cells within twice that reach
_SMALLEST = 0.04  # m²
_NEIGHBOURHOOD = 1.0  # m


class Densities(NamedTuple):
    """People per m², for each person."""

    own: Floats
    """One over the m² that they can see within `REACH`, and are nearer to than anyone else."""
    local: Floats
    """Those in sight within 1 m, over the area of those people's cells, with the nearer counting for more.

    One small cell says little: even in a calm queue, someone's is always half the usual size for a moment.
    """


class IndividualVoronoiDensity(Stateful):
    """Computes each person's Voronoi density, in people per m²."""

    STATE = ("_sorter",)

    def __init__(self, floor: Floor) -> None:
        self._sorter, self._walls = CellSorter(floor.area.bounds, REACH), WallSearch(floor, REACH)

    def densities(self, *, x: Floats, y: Floats) -> Densities:
        order = self._sorter.sort(x, y)
        x, y, (found, densities) = x[order], y[order], np.empty((2, 2, len(x)), np.float32)
        adjacent, nearby = self._sorter.nearby(REACH, 0), self._sorter.nearby(2 * REACH, 0)
        cells, walls = self._sorter.cells, self._walls.parts()
        _measure(x, y, cells, adjacent, nearby, *walls, np.empty((chunk_count(), 2 * _RAYS), np.float32), found[0])
        _average(x, y, 1 / found[0], cells, self._sorter.nearby(REACH, 4), *walls, chunk_count(), found[1])
        densities[:, order] = found
        return Densities(*densities)


@inline
def _cut(nearness: Floats, nx: float, ny: float) -> None:
    """With the line on which n·p = 1. A ray's nearness is one over its length."""
    for k in range(_RAYS):
        nearness[k] = max(nearness[k], nx * _COS[k] + ny * _SIN[k])


@inline
def _cut_by_wall(nearness: Floats, ax: float, ay: float, bx: float, by: float) -> None:
    scale = f32(1) / max(cross(ax, ay, bx, by), f32(1e-9))
    for k in range(_RAYS):
        hits = (cross(ax, ay, _COS[k], _SIN[k]) >= 0) & (cross(bx, by, _COS[k], _SIN[k]) <= 0)
        nearness[k] = max(nearness[k], cross(_COS[k], _SIN[k], bx - ax, by - ay) * scale if hits else f32(0))


@subroutine
def _measure_range(
    x: Floats,
    y: Floats,
    cells: Cells,
    adjacent: Nearby,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    nearness: Floats,
    found: Floats,
    chunk: int,
    first: int,
    last: int,
) -> None:
    previous, others = -1, 0
    for i in range(first, last):
        if previous < 0 or i == cells.next_cell[previous]:
            find_nearby(cells, i, adjacent, chunk, previous)
            others, _ = find_nearby(cells, i, nearby, chunk, previous)
            previous = i
        for k in range(_RAYS):
            nearness[k] = f32(1 / REACH)
        count = gather_faces(walls, x[i], y[i], REACH, faces, chunk)
        for face in range(count):
            ax, ay, bx, by = face_ends(faces, chunk, face)
            _cut_by_wall(nearness, f32(ax), f32(ay), f32(bx), f32(by))
        # In a dense crowd the adjacent cells seldom leave those beyond them anything to cut.
        for wide in range(int(others < _DENSE), 2):
            stretches = nearby.stretches[chunk] if wide else adjacent.stretches[chunk]
            for row in range(len(nearby.widths) if wide else len(adjacent.widths)):
                for j in range(unsigned(stretches[row, 0]), unsigned(stretches[row, 1])):
                    dx, dy = x[j] - x[i], y[j] - y[i]
                    scale = f32(2) / (dx * dx + dy * dy + f32(1e-9))
                    if not (count and is_hidden(faces, chunk, count, dx, dy)):
                        _cut(nearness, scale * dx, scale * dy)
            long_rays = 0
            for k in range(_RAYS):
                long_rays += nearness[k] < f32(2 / REACH)
            if not long_rays:
                break
        area = f32(0)
        for k in range(_RAYS):
            area += f32(np.pi / _RAYS) / nearness[k] ** 2
        found[i] = f32(1) / max(area, f32(_SMALLEST))


@parallel
def _measure(
    x: Floats,
    y: Floats,
    cells: Cells,
    adjacent: Nearby,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    stars: Floats,
    found: Floats,
) -> None:
    for chunk in prange(len(stars)):
        first, last = chunk_range(len(x), chunk, len(stars))
        _measure_range(x, y, cells, adjacent, nearby, walls, faces, stars[chunk], found, signed(chunk), first, last)


@subroutine
def _average_range(
    x: Floats,
    y: Floats,
    areas: Floats,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    found: Floats,
    chunk: int,
    first: int,
    last: int,
) -> None:
    previous = -1
    while first < last:
        _, shift = find_nearby(cells, first, nearby, chunk, previous)
        xs, ys = gather_positions(x, y, nearby, chunk)
        sizes, seen = gather(areas, nearby, chunk, 2), spare_row(nearby, chunk, 3, len(xs))
        previous, end = first, min(cells.next_cell[first], last)
        for i in range(first, end):
            own_x, own_y, people, area = xs[i + shift], ys[i + shift], f32(0), f32(0)
            count = gather_faces(walls, x[i], y[i], _NEIGHBOURHOOD, faces, chunk)
            mark_seen(faces, chunk, count, own_x, own_y, xs, ys, seen)
            for k in range(len(xs)):
                weight = seen[k] * max(f32(_NEIGHBOURHOOD**2) - (xs[k] - own_x) ** 2 - (ys[k] - own_y) ** 2, f32(0))
                people, area = people + weight, area + weight * sizes[k]
            found[i] = people / area
        first = end


@parallel
def _average(
    x: Floats,
    y: Floats,
    areas: Floats,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    chunks: int,
    found: Floats,
) -> None:
    for chunk in prange(chunks):
        first, last = chunk_range(len(x), chunk, chunks)
        _average_range(x, y, areas, cells, nearby, walls, faces, found, signed(chunk), first, last)
