"""Everyone's Voronoi density at once, fast enough for any crowd: each cell is measured along a star of rays."""

import numpy as np

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel, lane_count, lane_range, parallel, prange, signed, unsigned
from simcore.space.cells import Cells, CellSorter, Nearby, find_nearby
from simcore.space.floor import Floor
from simcore.space.index import Index
from simcore.space.plane import cross
from simcore.space.walls import Faces, WallSearch, face_ends, gather_faces

REACH = 1.25  # m: no cell reaches farther, so someone alone has 0.2 /m², which is level A
_RAYS = 32
_COS, _SIN = (f((np.arange(_RAYS) + 0.5) * 2 * np.pi / _RAYS).astype(np.float32) for f in (np.cos, np.sin))
_DENSE = 80  # people in the cells within twice that reach
_SMALLEST = 0.04  # m²


class ElbowRoom:
    def __init__(self, floor: Floor) -> None:
        self._sorter, self._walls = CellSorter(floor.area.bounds, REACH), WallSearch(floor, REACH)

    def densities(self, *, x: Floats, y: Floats) -> Floats:
        """One over the m² that each person can see within `REACH`, and is nearer to than anyone else."""
        order = self._sorter.sort(x, y)
        found, densities = np.empty((2, len(x)), np.float32)
        adjacent, nearby = self._sorter.nearby(REACH, 0), self._sorter.nearby(2 * REACH, 0)
        search = self._sorter.cells, adjacent, nearby, *self._walls.parts()
        _measure(x[order], y[order], *search, np.empty((lane_count(), 2 * _RAYS), np.float32), found)
        densities[order] = found
        return densities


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


@kernel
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
    lane: int,
    first: int,
    last: int,
) -> None:
    previous, others = -1, 0
    for i in range(first, last):
        if previous < 0 or i == cells.next_cell[previous]:
            find_nearby(cells, i, adjacent, lane, previous)
            others, _ = find_nearby(cells, i, nearby, lane, previous)
            previous = i
        for k in range(_RAYS):
            nearness[k] = f32(1 / REACH)
        count = gather_faces(walls, x[i], y[i], REACH, faces, lane)
        for face in range(count):
            ax, ay, bx, by = face_ends(faces, lane, face)
            _cut_by_wall(nearness, f32(ax), f32(ay), f32(bx), f32(by))
        # In a dense crowd the adjacent cells seldom leave those beyond them anything to cut.
        for wide in range(int(others < _DENSE), 2):
            stretches = nearby.stretches[lane] if wide else adjacent.stretches[lane]
            for row in range(len(nearby.widths) if wide else len(adjacent.widths)):
                for j in range(unsigned(stretches[row, 0]), unsigned(stretches[row, 1])):
                    dx, dy = x[j] - x[i], y[j] - y[i]
                    scale = f32(2) / (dx * dx + dy * dy + f32(1e-9))
                    if not (count and _hidden(faces, lane, count, dx, dy)):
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


@inline
def _hidden(faces: Faces, lane: int, count: int, x: float, y: float) -> bool:
    hidden = False
    for face in range(count):
        ax, ay, bx, by = face_ends(faces, lane, face)
        hidden |= (
            (cross(ax, ay, x, y) >= 0) & (cross(bx, by, x, y) <= 0) & (cross(bx - ax, by - ay, x - ax, y - ay) < 0)
        )
    return hidden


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
    for lane in prange(len(stars)):
        first, last = lane_range(len(x), lane, len(stars))
        _measure_range(x, y, cells, adjacent, nearby, walls, faces, stars[lane], found, signed(lane), first, last)
