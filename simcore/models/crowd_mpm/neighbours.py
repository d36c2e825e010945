"""A table of who is near whom, with no wall between them."""

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import chunk_count, chunk_range, f32, parallel, prange, signed, subroutine, unsigned
from simcore.space.cells import Cells, CellSorter, Nearby, find_nearby
from simcore.space.index import Index
from simcore.space.walls import in_sight
from simcore.state import Stateful

_MOST = 64  # neighbours of one person; only a heap has more


class Neighbours(Stateful):
    """Builds each person's list of neighbours."""

    STATE = ("_sorter",)

    def __init__(self, sorter: CellSorter, walls: Index, reach: float) -> None:
        self._sorter, self._walls, self._reach, self._width = sorter, walls, reach, 8

    def table(self, x: Floats, y: Floats, room: Floats, order: Ints | None = None) -> Ints:
        """Return a row to each person, padded with -1. `room` is their distance from a wall.

        They are those whom the sorter has last sorted: in its order already, unless that is given.
        """
        order = np.arange(len(x), dtype=np.int32) if order is None else order
        search = self._sorter.cells, self._sorter.nearby(self._reach, 0), self._walls
        while True:
            table, fullest = np.empty((len(x), self._width), np.int32), np.zeros(chunk_count(), np.int32)
            _list(x, y, np.ascontiguousarray(room), order, *search, f32(self._reach), table, fullest)
            wanted = min(int(fullest.max()) + 1, _MOST)
            fitted, self._width = wanted <= self._width, min(wanted + 1, _MOST)
            if fitted:
                return table


@subroutine
def _list_range(
    x: Floats,
    y: Floats,
    room: Floats,
    order: Ints,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    reach: float,
    table: Ints,
    chunk: int,
    first: int,
    last: int,
) -> int:
    previous, fullest, spare = -1, 0, table.shape[1] - 1
    for place in range(first, last):
        if previous < 0 or cells.next_cell[previous] <= place:
            find_nearby(cells, place, nearby, chunk, previous)
            previous = place
        i, count = unsigned(order[place]), 0
        here_x, here_y = x[i], y[i]
        for row in range(len(nearby.widths)):
            for other in range(unsigned(nearby.stretches[chunk, row, 0]), unsigned(nearby.stretches[chunk, row, 1])):
                j = unsigned(order[other])
                table[i, unsigned(min(count, spare))] = j
                count += ((x[j] - here_x) ** 2 + (y[j] - here_y) ** 2 < reach * reach) & (i != j)
        fullest = max(fullest, count)
        if room[i] < reach:
            listed, count = min(count, spare), 0
            for k in range(listed):
                table[i, count] = table[i, k]
                count += in_sight(walls, here_x, here_y, x[table[i, k]], y[table[i, k]])
        for k in range(min(count, spare), spare + 1):
            table[i, k] = -1
    return fullest


@parallel
def _list(
    x: Floats,
    y: Floats,
    room: Floats,
    order: Ints,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    reach: float,
    table: Ints,
    fullest: Ints,
) -> None:
    for chunk in prange(len(fullest)):
        first, last = chunk_range(len(x), chunk, len(fullest))
        fullest[chunk] = _list_range(x, y, room, order, cells, nearby, walls, reach, table, signed(chunk), first, last)
