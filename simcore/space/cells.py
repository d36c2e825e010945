"""Neighbour search: points sorted by cell, and each cell's surroundings gathered into padded scratch rows.

There is no table of cells, so the cost follows the number of points and not the size of the site.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import f32, inline, kernel, lane_count, pasted, unsigned

PADDING = 16  # gathered rows are a multiple of this long, so vector loops have no tail
_FAR = 1e4  # m: where the padding stands


class Cells(NamedTuple):
    """Describes points that are sorted by row and, within a row, by column."""

    size: float
    column: Ints
    row: Ints
    next_cell: Ints
    """For each point, the first point of the following cell."""
    row_start: Ints


class Nearby(NamedTuple):
    """Scratch space for the points round one cell. The first axis is the lane."""

    reach: int
    """In cells."""
    cursors: Ints
    """For each row within reach, the first point in range and the one after the last."""
    points: Ints
    values: Floats
    """(lanes, quantities, points); quantities 0 and 1 are x and y."""


class CellSorter:
    """Sorts points within fixed bounds, and owns the memory for searching them."""

    def __init__(self, bounds: tuple[float, float, float, float], size: float) -> None:
        left, bottom, right, top = bounds
        self._corner = (float(left), float(bottom))
        self._column_start = np.zeros(int((right - left) / size) + 2, np.int32)
        self._row_start = np.zeros(int((top - bottom) / size) + 2, np.int32)
        self._size = float(size)
        self._work = np.zeros((7, 0), np.int32)
        self._scratch: dict[tuple[int, int], Nearby] = {}
        self._fullest = 0
        self.sort(np.zeros(0, np.float32), np.zeros(0, np.float32))

    def sort(self, x: Floats, y: Floats) -> Ints:
        """The order that sorts the points. `cells` describes them once they are put in it."""
        count = len(x)
        if self._work.shape[1] < count:
            self._work = np.zeros((7, 2 * count), np.int32)
        column, row, next_cell, order, *spare = (line[:count] for line in self._work)
        self.cells = Cells(self._size, column, row, next_cell, self._row_start)
        self._fullest = _sort(x, y, self._corner, self.cells, self._column_start, tuple(spare), order)
        return order

    def nearby(self, distance: float, quantities: int) -> Nearby:
        """Scratch space for a search to this distance among the points last sorted."""
        reach, lanes = math.ceil(distance / self._size - 1e-9), lane_count()
        room = min(len(self.cells.row), self._fullest * (2 * reach + 1) ** 2) + PADDING
        scratch = self._scratch.get((reach, quantities))
        if scratch is None or len(scratch.points) != lanes or scratch.points.shape[1] < room:
            room = 2 * PADDING * math.ceil(room / PADDING)
            scratch = self._scratch[reach, quantities] = Nearby(
                reach,
                np.zeros((lanes, 2 * reach + 1 + PADDING, 2), np.int32),
                np.zeros((lanes, room), np.int32),
                np.zeros((lanes, quantities, room), np.float32),
            )
        return scratch


@inline
def _running_totals(counts: Ints) -> None:
    for k in range(1, len(counts)):
        counts[k] += counts[k - 1]


@kernel
def _sort(
    x: Floats,
    y: Floats,
    corner: tuple[float, float],
    cells: Cells,
    column_start: Ints,
    spare: tuple[Ints, ...],
    order: Ints,
) -> int:
    """A stable counting sort by column and then by row. Returns the head count of the fullest cell."""
    column_of, row_of, by_column = spare
    row_start, count = cells.row_start, len(x)
    for k in range(len(column_start)):
        column_start[k] = 0
    for k in range(len(row_start)):
        row_start[k] = 0
    for i in range(count):
        column_of[i] = min(max(int((x[i] - corner[0]) / cells.size), 0), len(column_start) - 2)
        row_of[i] = min(max(int((y[i] - corner[1]) / cells.size), 0), len(row_start) - 2)
    for i in range(count):
        column_start[unsigned(column_of[i])] += 1
        row_start[unsigned(row_of[i])] += 1
    _running_totals(column_start)
    _running_totals(row_start)
    for i in range(count - 1, -1, -1):
        column_start[unsigned(column_of[i])] -= 1
        by_column[unsigned(column_start[unsigned(column_of[i])])] = i
    for k in range(count - 1, -1, -1):
        point = unsigned(by_column[k])
        row_start[unsigned(row_of[point])] -= 1
        order[unsigned(row_start[unsigned(row_of[point])])] = point
    fullest, next_cell, last_column, last_row = 0, count, -1, -1
    for k in range(count - 1, -1, -1):
        column, row = column_of[unsigned(order[k])], row_of[unsigned(order[k])]
        next_cell = k + 1 if (column != last_column) | (row != last_row) else next_cell
        cells.column[k], cells.row[k], cells.next_cell[k] = column, row, next_cell
        fullest, last_column, last_row = max(fullest, next_cell - k), column, row
    return fullest


@inline
def _advance(cells: Cells, point: int, end: int, column: int) -> int:
    while point < end and cells.column[unsigned(point)] < column:
        point = cells.next_cell[unsigned(point)]
    return point


@inline
def find_nearby(cells: Cells, point: int, nearby: Nearby, lane: int, previous: int) -> tuple[int, int]:
    """List the points in the cells within reach of one point's cell.

    `previous` is the earlier point that this lane last asked about, or -1. Returns how many there are,
    and the number to add to the index of a point in the same cell to get its place in the list.
    """
    row, column, reach = cells.row[point], cells.column[point], nearby.reach
    new_row = previous < 0 or cells.row[previous] != row
    cursors, points = nearby.cursors[lane], nearby.points[lane]
    count, shift = 0, 0
    for other in range(max(row - reach, 0), min(row + reach + 1, len(cells.row_start) - 1)):
        k, end = other - row + reach, cells.row_start[other + 1]
        if new_row:
            cursors[k, 0] = cursors[k, 1] = cells.row_start[other]
        gap = max(abs(other - row) - 1, 0)
        width = math.ceil(math.sqrt(reach * reach - gap * gap))
        first = cursors[k, 0] = _advance(cells, cursors[k, 0], end, column - width)
        last = cursors[k, 1] = _advance(cells, cursors[k, 1], end, column + width + 1)
        if other == row:
            shift = count - first
        for j in range(first, last):
            points[unsigned(count)] = j
            count += 1
    return count, shift


@pasted
def gather(source: Floats, nearby: Nearby, lane: int, quantity: int, count: int) -> Floats:
    """One quantity of the listed points, padded with zeros."""
    points, row = nearby.points[lane], nearby.values[lane, quantity]
    for k in range(count):
        row[k] = source[unsigned(points[k])]
    for k in range(PADDING):
        row[unsigned(count + k)] = f32(0)
    return row[: (count + PADDING - 1) // PADDING * PADDING]


@pasted
def gather_positions(x: Floats, y: Floats, nearby: Nearby, lane: int, count: int) -> tuple[Floats, Floats]:
    """Positions of the listed points relative to the first, padded with points far away.

    Each is shifted by a few micrometres of its own, so that two people on one spot have a direction
    to part in, while a person's distance to themself stays exactly zero.
    """
    points, xs, ys = nearby.points[lane], nearby.values[lane, 0], nearby.values[lane, 1]
    x0, y0 = x[points[0]], y[points[0]]
    for k in range(count):
        j = points[k]
        xs[k] = f32(x[unsigned(j)] - x0) + f32(j * 11 & 31) * f32(2e-6)
        ys[k] = f32(y[unsigned(j)] - y0) + f32(j * 5 // 3 & 31) * f32(2e-6)
    for k in range(PADDING):
        xs[unsigned(count + k)], ys[unsigned(count + k)] = f32(_FAR), f32(_FAR)
    padded = (count + PADDING - 1) // PADDING * PADDING
    return xs[:padded], ys[:padded]


@pasted
def spare_row(nearby: Nearby, lane: int, quantity: int, length: int) -> Floats:
    return nearby.values[lane, quantity][:length]
