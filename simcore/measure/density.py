"""How many people stand on a square metre."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from simcore.arrays import Doubles, Floats


def within(*, area: Geometry, x: NDArray[Any], y: NDArray[Any]) -> NDArray[np.intp]:
    """The indices of the points that lie in an area."""
    left, bottom, right, top = area.bounds
    near = np.flatnonzero((x >= left) & (x <= right) & (y >= bottom) & (y <= top))
    shapely.prepare(area)
    return near[shapely.intersects_xy(area, x[near], y[near])]


class DensityMap(NamedTuple):
    values: Floats
    """People per m², by row from the bottom and column from the left."""
    bounds: tuple[float, float, float, float]


def density_map(*, positions: Doubles, smoothing: float = 0.5, most_cells: int = 400) -> DensityMap:
    """Head count per cell over the cell's area, blurred by a Gaussian of `smoothing` metres.

    The map covers the people with at most about `most_cells` a side, and its integral is their number.
    """
    x, y = (positions if len(positions) else np.zeros((1, 2))).T
    cell = smoothing / 2
    while max(np.ptp(x), np.ptp(y)) > cell * most_cells:
        cell *= 2
    sigma = max(smoothing / cell, 0.7)
    margin = math.ceil(3 * sigma) + 1
    left, bottom = (math.floor(x.min() / cell) - margin) * cell, (math.floor(y.min() / cell) - margin) * cell
    column, row = ((x - left) / cell).astype(int), ((y - bottom) / cell).astype(int)
    columns, rows = column.max() + margin + 1, row.max() + margin + 1
    counts = np.bincount((row * columns + column)[: len(positions)], minlength=rows * columns)
    values = counts.reshape(rows, columns).astype(np.float32) / cell**2

    shifts = np.arange(1 - margin, margin)
    weights = np.exp(-((shifts / sigma) ** 2) / 2)
    for axis in (0, 1):
        blurred = np.zeros_like(values)
        for shift, weight in zip(shifts, (weights / weights.sum()).tolist(), strict=True):
            blurred += weight * np.roll(values, shift, axis)
        values = blurred
    return DensityMap(values, (left, bottom, left + columns * cell, bottom + rows * cell))
