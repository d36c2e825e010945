"""How many people stand on a square metre."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from simcore.arrays import Doubles, Floats

_MOST_CELLS = 400
_BLOCK = 16  # cells: a map's edges move in such steps, so that its floor is seldom measured again


def within(*, area: Geometry, x: NDArray[Any], y: NDArray[Any]) -> NDArray[np.intp]:
    """Return the indices of the points that lie in an area."""
    left, bottom, right, top = area.bounds
    near = np.flatnonzero((x >= left) & (x <= right) & (y >= bottom) & (y <= top))
    shapely.prepare(area)
    return near[shapely.intersects_xy(area, x[near], y[near])]


def mean_and_peak(densities: Floats, people: Floats) -> tuple[float, float]:
    """Return the weighted mean and the peak of some densities, in people per m². Both are 0 for nobody."""
    return (float(np.average(densities, weights=people)), float(densities.max())) if len(people) else (0.0, 0.0)


class DensityMap(NamedTuple):
    """Densities on a regular grid, in people per m². Its bounds are in metres."""

    values: Floats
    """People per m², by row from the bottom and column from the left."""
    bounds: tuple[float, float, float, float]


class _Grid(NamedTuple):
    left: float
    bottom: float
    cell: float
    columns: int
    rows: int
    sigma: float
    """In cells."""


def density_map(
    *, positions: Doubles, floor: Geometry, smoothing: float = 0.5, people: Floats | None = None
) -> DensityMap:
    """People per m² of floor: head count and floor area, each blurred by a Gaussian, divided.

    The division keeps the density right up to a wall. The Gaussian is `smoothing` metres wide, or more for a crowd
    so widespread that the map would have over 400 cells a side. A continuum gives the `people` at each position.
    """
    x, y = (positions if len(positions) else np.array([floor.bounds[:2]])).T
    cell = smoothing / 2
    while max(np.ptp(x), np.ptp(y)) > cell * _MOST_CELLS:
        cell *= 2
    block = _BLOCK * cell
    left, bottom = (math.floor(values.min() / block - 0.5) * block for values in (x, y))
    columns, rows = (math.ceil(span / block + 0.5) * _BLOCK for span in (x.max() - left, y.max() - bottom))
    grid = _Grid(left, bottom, cell, columns, rows, max(smoothing / cell, 0.7))
    cells = ((y - bottom) / cell).astype(int) * columns + ((x - left) / cell).astype(int)
    counts = np.bincount(cells[: len(positions)], people, minlength=rows * columns).reshape(rows, columns)
    values = _blurred(counts.astype(np.float32), grid.sigma) / _floor_areas(floor, grid)
    return DensityMap(values, (left, bottom, left + columns * cell, bottom + rows * cell))


def density_felt(*, positions: Doubles, floor: Geometry) -> Floats:
    """Return the density map, read where each person stands."""
    from scipy.ndimage import map_coordinates

    values, (left, bottom, right, _) = density_map(positions=positions, floor=floor)
    cells = (positions - (left, bottom)) * values.shape[1] / (right - left) - 0.5
    return map_coordinates(values, cells.T[::-1], order=1, mode="nearest")


@lru_cache(maxsize=4)
def _floor_areas(floor: Geometry, grid: _Grid) -> Floats:
    """The blurred m² of floor in each cell; never so little that one person in a nook reads as a crush."""
    centres = (np.arange(max(grid.columns, grid.rows)) + 0.5) * grid.cell
    shapely.prepare(floor)
    inside = shapely.intersects_xy(floor, grid.left + centres[: grid.columns], grid.bottom + centres[: grid.rows, None])
    return (_blurred(inside.astype(np.float32), grid.sigma).clip(min=0.25) * grid.cell**2).astype(np.float32)


def _blurred(values: Floats, sigma: float) -> Floats:
    from scipy.ndimage import gaussian_filter

    return gaussian_filter(values, sigma, mode="wrap", radius=math.ceil(3 * sigma))
