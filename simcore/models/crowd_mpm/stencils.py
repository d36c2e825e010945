"""Which nodes of the grid each person shares their mass with, by quadratic B-splines.

Only nodes that someone touches exist, so the cost follows the crowd and not the site. A node behind a wall is hidden
from a person (as in Hu et al. 2018), which keeps the two sides of a thin wall apart.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Floats, Ints
from simcore.jit import chunk_count, chunk_range, f32, inline, kernel, parallel, prange, subroutine, unsigned
from simcore.space.index import Index, bucket, ends
from simcore.space.plane import nearest_on_segment
from simcore.space.walls import in_sight
from simcore.state import Stateful

FARTHEST_NODE = 2.2  # cells from a person
_ROW, _LAYER = 1 << 20, 1 << 40  # what a step along each adds to a node's key
_PAST = 1.01  # a look at a node goes a little beyond it, so that one on a wall is hidden from both sides


class Stencils(NamedTuple):
    """Each person's nine grid nodes and their weights."""

    corner: Ints
    """(n, 2): the column and row of the first of each person's 3 × 3 nodes. Node (0, 0) is at the origin."""
    nodes: Ints
    """(n, 9), row by row; -1 for a hidden one."""
    weights: Floats
    """(n, 9); 0 for a hidden one."""
    wall: Ints
    """The nearest, or -1 if none is near."""
    away: Floats
    """(n, 3): the direction from that wall, and the distance."""


class _Table(NamedTuple):
    """A hash table of the nodes."""

    slots: Ints
    keys: NDArray[np.int64]


class Nodes(Stateful):
    """The grid over the floor, which finds each person's stencil."""

    STATE = ("_table",)

    def __init__(self, cell: float, walls: Index) -> None:
        self.cell, self.walls, self.count = cell, walls, 0
        self._table = _Table(np.zeros(1, np.int32), np.zeros(0, np.int64))

    def find(self, x: Floats, y: Floats, layers: Ints | None = None) -> Stencils:
        """People in different `layers` are in different runs, and share no node."""
        n = len(x)
        if len(self._table.keys) < 9 * n:
            self._table = _Table(np.zeros(1 << (20 * n).bit_length(), np.int32), np.zeros(10 * n, np.int64))
        whole, real = np.int32, np.float32
        found = Stencils(
            np.empty((n, 2), whole),
            np.empty((n, 9), whole),
            np.empty((n, 9), real),
            np.empty(n, whole),
            np.empty((n, 3), real),
        )
        self._table.slots[:] = -1
        layers = np.zeros(n, whole) if layers is None else layers
        _weigh(x, y, f32(self.cell), self.walls, found, chunk_count())
        self.count = _number(layers, self._table, found)
        return found

    def around(self) -> Ints:
        """(nodes, 9): the 3 × 3 round each of those last found; -1 where there is none."""
        around = np.empty((self.count, 9), np.int32)
        _find_around(self._table, around)
        return around


@inline
def splines(across: float) -> tuple[float, float, float]:
    """Return the weights of three nodes in a line, for someone 0.5 to 1.5 cells past the first."""
    half = f32(0.5)
    return half * (f32(1.5) - across) ** 2, f32(0.75) - (across - f32(1)) ** 2, half * (across - half) ** 2


@inline
def _find_slot(table: _Table, key: int) -> int:
    """Neighbours in a row get neighbouring slots."""
    mask = len(table.slots) - 1
    slot = (key + (key >> 20) * 1237 + (key >> 40) * 75_011) & mask
    while table.slots[unsigned(slot)] >= 0 and table.keys[unsigned(table.slots[unsigned(slot)])] != key:
        slot = (slot + 0x9E3779B1) & mask
    return slot


@inline
def _note_nearest_wall(walls: Index, x: float, y: float, found: Stencils, i: int) -> None:
    first, last = bucket(walls, x, y)
    least, nearest, dx, dy = 1e6, -1, 0.0, 0.0
    for item in range(first, last):
        ax, ay, bx, by = ends(walls, walls.items[item])
        px, py = nearest_on_segment(ax, ay, bx, by, x, y)
        if (x - px) ** 2 + (y - py) ** 2 < least:
            least, nearest, dx, dy = (x - px) ** 2 + (y - py) ** 2, walls.items[item], x - px, y - py
    distance = math.sqrt(least + 1e-12)
    found.wall[i], found.away[i, 0], found.away[i, 1], found.away[i, 2] = (
        nearest,
        dx / distance,
        dy / distance,
        distance,
    )


@subroutine
def _weigh_range(x: Floats, y: Floats, cell: float, walls: Index, found: Stencils, first: int, last: int) -> None:
    """All but the numbers of the nodes: those in sight are given 0."""
    for i in range(first, last):
        _note_nearest_wall(walls, x[i], y[i], found, i)
        column, row = math.floor(x[i] / cell - f32(0.5)), math.floor(y[i] / cell - f32(0.5))
        found.corner[i, 0], found.corner[i, 1] = column, row
        along_x, along_y = splines(x[i] / cell - f32(column)), splines(y[i] / cell - f32(row))
        for b in range(3):
            for a in range(3):
                found.nodes[i, 3 * b + a], found.weights[i, 3 * b + a] = 0, along_x[a] * along_y[b]
        for k in range(9 * (found.away[i, 2] < FARTHEST_NODE * cell)):
            dx, dy = (column + k % 3) * cell - x[i], (row + k // 3) * cell - y[i]
            if not in_sight(walls, x[i], y[i], x[i] + _PAST * dx, y[i] + _PAST * dy):
                found.nodes[i, k], found.weights[i, k] = -1, 0


@parallel
def _weigh(x: Floats, y: Floats, cell: float, walls: Index, found: Stencils, chunks: int) -> None:
    for chunk in prange(chunks):
        first, last = chunk_range(len(x), chunk, chunks)
        _weigh_range(x, y, cell, walls, found, first, last)


@kernel
def _number(layers: Ints, table: _Table, found: Stencils) -> int:
    count = 0
    for i in range(len(layers)):
        first = layers[i] * _LAYER + (found.corner[i, 1] + _ROW // 2) * _ROW + found.corner[i, 0] + _ROW // 2
        for b in range(3):
            for a in range(3):
                if found.nodes[i, 3 * b + a] == 0:
                    slot = unsigned(_find_slot(table, first + b * _ROW + a))
                    if table.slots[slot] < 0:
                        table.slots[slot], table.keys[unsigned(count)] = count, first + b * _ROW + a
                        count += 1
                    found.nodes[i, 3 * b + a] = table.slots[slot]
    return count


@kernel
def _find_around(table: _Table, around: Ints) -> None:
    for node in range(len(around)):
        for k in range(9):
            around[node, k] = table.slots[_find_slot(table, table.keys[node] + (k // 3 - 1) * _ROW + k % 3 - 1)]
