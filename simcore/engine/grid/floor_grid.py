"""A floor cut into square cells. People pass between two if no wall lies between their centres."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from simcore.arrays import Doubles, Floats
from simcore.errors import InputError
from simcore.limits import MOST_CROWD_CELLS
from simcore.measure.crossings import CrossingDetector
from simcore.measure.density import within
from simcore.models.macro.godunov import GridCells
from simcore.space.floor import Floor, shrunk

Numbers = NDArray[np.intp]

_OFF_WALLS = 0.01  # m that a cell's centre must be
_NUDGE = 1.3e-4, 0.7e-4  # m: a line that runs through centres counts as running beside them


class FloorGrid:
    """The cells of a floor, and how far each face between two cells is open."""

    def __init__(self, floor: Floor, spacing: float, before: "FloorGrid | None" = None) -> None:
        """Cells line up with the floor's lower left corner, or with those `before`."""
        low, high = np.reshape(floor.area.bounds, (2, 2))
        anchor = low if before is None else before.corner
        self.corner: Doubles = anchor + spacing * (np.floor((low - anchor) / spacing + 1e-6) - 1)
        self.floor, self.spacing = floor, spacing
        columns, rows = (math.ceil(each - 1e-6) + 1 for each in (high - self.corner) / spacing)
        if columns * rows > MOST_CROWD_CELLS:
            raise InputError(
                f"model.spacing: {spacing:g} m cuts this floor into {columns * rows:,} cells, "
                f"and the limit is {MOST_CROWD_CELLS:,}; give a wider one"
            )
        self.shape, self.size = (rows, columns), rows * columns
        row, column = np.divmod(np.arange(self.size), columns)
        self.x, self.y = (
            (self.corner[n] + (each + 0.5) * spacing).astype(np.float32) for n, each in enumerate((column, row))
        )
        shapely.prepare(inner := shrunk(floor.area, _OFF_WALLS))
        self.active: Numbers = np.flatnonzero(shapely.intersects_xy(inner, self.x, self.y))
        if not len(self.active):
            raise InputError(f"model.spacing: at {spacing:g} m no cell's centre lies on the floor; give a finer one")
        self._is_active = np.zeros(self.size, bool)
        self._is_active[self.active] = True
        self._walls = CrossingDetector([floor.area], 3 * spacing)
        passable = np.array([self._is_active & np.roll(self._is_active, -stride) for stride in (1, columns)])
        axes, cells, _ = self._faces_on(self._walls).T
        passable[axes, cells] = False
        self.cells = GridCells(columns, float(spacing), passable)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The grid's bounds in the scene's coordinates, in metres."""
        left, bottom = self.floor.origin + self.corner
        return left, bottom, left + self.shape[1] * self.spacing, bottom + self.shape[0] * self.spacing

    def centres(self, cells: Numbers) -> Doubles:
        return np.column_stack([self.x[cells], self.y[cells]]).astype(float)

    def within(self, area: Geometry) -> Numbers:
        """Return the cells whose centres lie in an area; of a small one, those that it touches."""
        x, y = self.x[self.active], self.y[self.active]
        if len(rows := within(area=area, x=x, y=y)):
            return self.active[rows]
        parts = shapely.get_parts(area.intersection(self.floor.area))
        points = shapely.get_coordinates([*shapely.point_on_surface(parts), *shapely.segmentize(parts, self.spacing)])
        points = points[shapely.contains_xy(self.floor.area, points)]
        return np.unique(self.cells_at(*points.T.astype(np.float32)))

    def numbers_under(self, x: Floats, y: Floats) -> Numbers:
        rows, columns = self.shape
        column = ((x - self.corner[0]) // self.spacing).clip(1, columns - 2).astype(int)
        return ((y - self.corner[1]) // self.spacing).clip(1, rows - 2).astype(int) * columns + column

    def cells_at(self, x: Floats, y: Floats) -> Numbers:
        """Return the nearest cell in sight of each place or, failing that, the nearest."""
        columns, own, found, least = (
            self.shape[1],
            self.numbers_under(x, y),
            np.full(len(x), -1),
            np.full(len(x), np.inf),
        )
        for step in (each * columns + side for each in (0, -1, 1) for side in (0, -1, 1)):
            cells = own + step
            distance = np.where(self._is_active[cells], np.hypot(self.x[cells] - x, self.y[cells] - y), np.inf)
            distance[self._walls.between(x, y, self.x[cells], self.y[cells])[:, 0]] = np.inf
            found, least = np.where(distance < least, cells, found), np.minimum(distance, least)
        if (lost := found < 0).any():
            from scipy.spatial import KDTree

            found[lost] = self.active[KDTree(self.centres(self.active)).query(np.column_stack([x[lost], y[lost]]))[1]]
        return found

    def faces_on(self, line: Geometry) -> Numbers:
        """Rows of an axis, a cell, and +1 where going on from it along that axis crosses a line forwards, or -1."""
        return self._faces_on(
            CrossingDetector([shapely.transform(line, lambda points: points + _NUDGE)], 2 * self.spacing)
        )

    def _faces_on(self, wires: CrossingDetector) -> Numbers:
        found = []
        for axis, stride in enumerate((1, self.shape[1])):
            rows = wires.between(
                self.x[self.active], self.y[self.active], self.x[self.active + stride], self.y[self.active + stride]
            )
            found.append(np.column_stack([np.full(len(rows), axis), self.active[rows[:, 0]], rows[:, 2]]))
        return np.vstack(found)
