"""Neighbour search: points sorted by cell, and each cell's surroundings gathered into padded scratch rows.

There is no table of cells, so the cost follows the number of points and not the size of the site.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import BLOCK, chunk_count, copy_block, f32, inline, kernel, pasted, unsigned
from simcore.state import Stateful

PADDING = 32  # gathered rows are a multiple of this long, so vector loops have no tail
_FAR = 1e5  # m: where the padding stands
_SHIFT = 5e-5  # m


class Cells(NamedTuple):
    """Describes points that are sorted by row and, within a row, by column."""

    size: float
    column: Ints
    row: Ints
    next_cell: Ints
    """For each point, the first point of the following cell."""
    row_start: Ints


class Nearby(NamedTuple):
    """Scratch space for the points round one cell."""

    widths: Ints
    """For each row of cells within reach, how many cells to either side are."""
    shifts: Floats
    stretches: Ints
    """(chunks, rows, 2): the first point in range, and the one after the last."""
    values: Floats
    """(chunks, quantities, points); quantities 0 and 1 are x and y."""


class CellSorter(Stateful):
    """Sorts points within fixed bounds, and owns the memory for searching them."""

    STATE = ("_work", "_column_start", "_row_start", "_scratch")

    def __init__(self, bounds: tuple[float, float, float, float], size: float) -> None:
        left, bottom, right, top = bounds
        self._corner = (float(left), float(bottom))
        self._column_start = np.zeros(int((right - left) / size) + 2, np.int32)
        self._row_start = np.zeros(int((top - bottom) / size) + 2, np.int32)
        self._size = float(size)
        self._work = np.zeros((8, 0), np.int32)
        self._scratch: dict[tuple[int, int], Nearby] = {}
        self._fullest = self._known = 0
        self.sort(np.zeros(0, np.float32), np.zeros(0, np.float32))

    def after_restore(self) -> None:
        column, row, next_cell = self._work[:3, : self._known]
        self.cells = Cells(self._size, column, row, next_cell, self._row_start)

    def sort(self, x: Floats, y: Floats) -> Ints:
        """Return the order that sorts the points. `cells` describes them once they are put in it."""
        count = len(x)
        if self._work.shape[1] < count:
            self._work, self._known = np.zeros((8, 2 * count), np.int32), 0
        column, row, next_cell, order, *spare = (line[:count] for line in self._work)
        self.cells = Cells(self._size, column, row, next_cell, self._row_start)
        self._fullest = _sort(x, y, self._corner, self.cells, self._known, self._column_start, tuple(spare), order)
        self._known = count
        return order

    def nearby(self, distance: float, quantities: int) -> Nearby:
        """Scratch space for a search to this distance among the points last sorted."""
        reach, chunks = math.ceil(distance / self._size - 1e-9), chunk_count()
        room = min(len(self.cells.row), self._fullest * (2 * reach + 1) ** 2) + 2 * BLOCK + PADDING
        scratch = self._scratch.get((reach, quantities))
        if scratch is None or len(scratch.values) != chunks or scratch.values.shape[2] < room:
            room = 2 * PADDING * math.ceil(room / PADDING) + BLOCK
            gaps = np.maximum(np.abs(np.arange(-reach, reach + 1)) - 1, 0)
            scratch = self._scratch[reach, quantities] = Nearby(
                widths=np.ceil(np.sqrt(reach**2 - gaps**2)).astype(np.int32),
                shifts=(np.outer([0.7549, 0.5698], np.arange(room)) % 1 * _SHIFT).astype(np.float32),
                stretches=np.zeros((chunks, 2 * reach + 1 + BLOCK, 2), np.int32),
                values=np.zeros((chunks, quantities, room), np.float32),
            )
        return scratch


@inline
def _running_totals(counts: Ints) -> None:
    for k in range(1, len(counts)):
        counts[k] += counts[k - 1]


@inline
def _counting_sort(points: Ints, count: int, bins: Ints, starts: Ints, target: Ints) -> None:
    """Stably, of the first so many."""
    for k in range(len(starts)):
        starts[k] = 0
    for k in range(count):
        starts[unsigned(bins[unsigned(points[k])])] += 1
    _running_totals(starts)
    for k in range(count - 1, -1, -1):
        bin = unsigned(bins[unsigned(points[k])])
        starts[bin] -= 1
        target[unsigned(starts[bin])] = points[k]


@inline
def _before(column: Ints, row: Ints, a: int, b: int) -> bool:
    i, j = unsigned(a), unsigned(b)
    lead = (np.int64(row[i] - row[j]) << 30) + (column[i] - column[j])
    return (lead < 0) | ((lead == 0) & (a < b))


@kernel
def _sort(
    x: Floats,
    y: Floats,
    corner: tuple[float, float],
    cells: Cells,
    known: int,
    column_start: Ints,
    spare: tuple[Ints, ...],
    order: Ints,
) -> int:
    """A stable sort by row and then by column. Returns the head count of the fullest cell.

    `cells` still describes the first `known` places as they were last sorted. Whoever is in that same cell is in
    order already, so only the few others are sorted, and merged in.
    """
    column_of, row_of, stayers, movers = spare
    row_start, count, stayed, moved = cells.row_start, len(x), 0, 0
    for i in range(count):
        column_of[i] = min(max(int((x[i] - corner[0]) / cells.size), 0), len(column_start) - 2)
        row_of[i] = min(max(int((y[i] - corner[1]) / cells.size), 0), len(row_start) - 2)
    for i in range(count):
        stays = (i < known) & (column_of[i] == cells.column[i]) & (row_of[i] == cells.row[i])
        stayers[unsigned(stayed)] = movers[unsigned(moved)] = i
        stayed, moved = stayed + stays, moved + 1 - stays
    _counting_sort(movers, moved, column_of, column_start, order)
    _counting_sort(order, moved, row_of, row_start, movers)
    taken = 0
    for m in range(moved + 1):
        while taken < stayed and (m == moved or _before(column_of, row_of, stayers[unsigned(taken)], movers[m])):
            order[unsigned(taken + m)] = stayers[unsigned(taken)]
            taken += 1
        if m < moved:
            order[unsigned(taken + m)] = movers[m]
    for k in range(len(row_start)):
        row_start[k] = count
    fullest, next_cell, last_column, last_row = 0, count, -1, -1
    for k in range(count - 1, -1, -1):
        column, row = column_of[unsigned(order[k])], row_of[unsigned(order[k])]
        next_cell = k + 1 if (column != last_column) | (row != last_row) else next_cell
        cells.column[k], cells.row[k], cells.next_cell[k], row_start[unsigned(row)] = column, row, next_cell, k
        fullest, last_column, last_row = max(fullest, next_cell - k), column, row
    for k in range(len(row_start) - 2, -1, -1):
        row_start[k] = min(row_start[k], row_start[k + 1])
    return fullest


@inline
def _advance(cells: Cells, point: int, end: int, column: int) -> int:
    while point < end and cells.column[unsigned(point)] < column:
        point = cells.next_cell[unsigned(point)]
    return point


@inline
def find_nearby(cells: Cells, point: int, nearby: Nearby, chunk: int, previous: int) -> tuple[int, int]:
    """Find the points in the cells within reach of one point's cell: a stretch of each row.

    `previous` is the earlier point that this chunk last asked about, or -1. Returns how many there are,
    and the number to add to the index of a point in the same cell to get its place once gathered.
    """
    row, column, reach = cells.row[point], cells.column[point], len(nearby.widths) // 2
    new_row = previous < 0 or cells.row[previous] != row
    stretches, last_row = nearby.stretches[chunk], len(cells.row_start) - 1
    count, shift = 0, 0
    for k in range(len(nearby.widths)):
        start = cells.row_start[min(max(row - reach + k, 0), last_row)]
        end = cells.row_start[min(max(row - reach + k + 1, 0), last_row)]
        if new_row:
            stretches[k, 0] = stretches[k, 1] = start
        first = stretches[k, 0] = _advance(cells, stretches[k, 0], end, column - nearby.widths[k])
        last = stretches[k, 1] = _advance(cells, stretches[k, 1], end, column + nearby.widths[k] + 1)
        if k == reach:
            shift = count - first
        count += last - first
    return count, shift


@inline
def _copy_stretches(source: Floats, nearby: Nearby, chunk: int, row: Floats, padding: float) -> int:
    """Whole blocks are copied; what runs over a stretch is overwritten by the next one, or by the padding."""
    count = 0
    for k in range(len(nearby.widths)):
        first, last = nearby.stretches[chunk, k, 0], nearby.stretches[chunk, k, 1]
        if last + 2 * BLOCK <= len(source):
            copy_block(source, first, row, count)
            copy_block(source, first + BLOCK, row, count + BLOCK)
            for done in range(2 * BLOCK, last - first, BLOCK):
                copy_block(source, first + done, row, count + done)
        else:
            for done in range(last - first):
                row[count + done] = source[first + done]
        count += last - first
    for k in range(PADDING):
        row[unsigned(count + k)] = padding
    return (count + PADDING - 1) // PADDING * PADDING


@pasted
def gather(source: Floats, nearby: Nearby, chunk: int, quantity: int) -> Floats:
    """Return one quantity of the points found, padded with zeros."""
    row = nearby.values[chunk, quantity]
    return row[: _copy_stretches(source, nearby, chunk, row, f32(0))]


@pasted
def gather_positions(x: Floats, y: Floats, nearby: Nearby, chunk: int) -> tuple[Floats, Floats]:
    """Positions of the points found, relative to the first, and padded with points far away.

    Each is shifted by a few micrometres of its own, so that two people on one spot have a direction
    to part in, while a person's distance to themself stays exactly zero.
    """
    xs, ys = nearby.values[chunk, 0], nearby.values[chunk, 1]
    _copy_stretches(x, nearby, chunk, xs, f32(_FAR))
    length = _copy_stretches(y, nearby, chunk, ys, f32(_FAR))
    _rebase(xs[:length], nearby.shifts[0])
    _rebase(ys[:length], nearby.shifts[1])
    return xs[:length], ys[:length]


@inline
def _rebase(values: Floats, shifts: Floats) -> None:
    base = values[0]
    for k in range(len(values)):
        values[k] = f32(np.float64(values[k] - base) + shifts[k])  # widened, or fastmath may reorder the sum


@pasted
def spare_row(nearby: Nearby, chunk: int, quantity: int, length: int) -> Floats:
    """Return a scratch row of one thread's neighbourhood."""
    return nearby.values[chunk, quantity][:length]
