"""Frictional stress by maximum dissipation (section 4.4, after Narain et al. 2010).

Each square of the grid has a trace-free stress [[a, b], [b, -a]]. The solve seeks those that leave the least kinetic
energy, while none has a Frobenius norm above its limit. For one square that is a projection onto a disc, so they are
relaxed in turn: every iterate is within the limits, and has less energy than the one before.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import f32, inline, kernel, signed, unsigned
from simcore.space.node_grids import NodeGrid, NodeGrids, add_at, locate_point, select_grid, value_at
from simcore.state import Stateful

MOST_SWEEPS = 40
_OVER_RELAXED = 1.7
_TOLERANCE = 1e-4  # m/s that a sweep may still change a node by
_LIGHTEST = 1e-4  # people at a node


class _Squares(NamedTuple):
    """Each goes by the number of its lower left node."""

    a: Floats
    """These two are kept from solve to solve."""
    b: Floats
    bound: Floats
    """On the length of (a, b)."""
    active: Ints
    """Those that can bear any stress."""


class _Nodes(NamedTuple):
    lightness: Floats
    """One over the head count."""
    start_x: Floats
    """The velocity without friction."""
    start_y: Floats
    vx: Floats
    vy: Floats


class Friction(Stateful):
    """Solves for the frictional stress on the first of some grids."""

    STATE = ("_squares", "_nodes")

    def __init__(self, grids: NodeGrids) -> None:
        self.grids, size = grids, grids.size_of_first
        self._squares = _Squares._make([*np.zeros((3, size), np.float32), np.zeros(size, np.int32)])
        self._nodes = _Nodes(*np.zeros((len(_Nodes._fields), size), np.float32))

    @property
    def stresses(self) -> tuple[Floats, Floats]:
        """a and b, in 1/s²."""
        return self._squares.a, self._squares.b

    def slow(
        self, x: Floats, y: Floats, vx: Floats, vy: Floats, limits: Floats, dt: float, sweeps: int = MOST_SWEEPS
    ) -> int:
        """Change people's velocities as friction does within `dt`, given its limit at each node. Returns the sweeps."""
        _gather(self.grids, x, y, vx, vy, self._nodes)
        done = _solve(self.grids, limits, self._squares, self._nodes, f32(dt), sweeps)
        _hand_back(self.grids, x, y, vx, vy, self._nodes)
        return done


@kernel
def _gather(grids: NodeGrids, x: Floats, y: Floats, vx: Floats, vy: Floats, nodes: _Nodes) -> None:
    grid = select_grid(grids, 0)
    for node in range(len(nodes.vx)):
        nodes.lightness[node] = nodes.start_x[node] = nodes.start_y[node] = 0
    for i in range(len(x)):
        spot = locate_point(grid, x[i], y[i])
        add_at(nodes.lightness, spot, f32(1))
        add_at(nodes.start_x, spot, vx[i])
        add_at(nodes.start_y, spot, vy[i])
    for node in range(len(nodes.vx)):
        nodes.lightness[node] = f32(1) / max(nodes.lightness[node], f32(_LIGHTEST))
        nodes.start_x[node] *= nodes.lightness[node]
        nodes.start_y[node] *= nodes.lightness[node]


@kernel
def _hand_back(grids: NodeGrids, x: Floats, y: Floats, vx: Floats, vy: Floats, nodes: _Nodes) -> None:
    """People take on the change alone, as in FLIP. They lose at least the energy that the nodes did."""
    grid = select_grid(grids, 0)
    for node in range(len(nodes.vx)):
        nodes.vx[node] -= nodes.start_x[node]
        nodes.vy[node] -= nodes.start_y[node]
    for i in range(len(x)):
        spot = locate_point(grid, x[i], y[i])
        vx[i] += value_at(nodes.vx, spot)
        vy[i] += value_at(nodes.vy, spot)


@inline
def _corners(grid: NodeGrid, square: int) -> tuple[int, int, int, int]:
    return unsigned(square), unsigned(square + 1), unsigned(square + grid.columns), unsigned(square + grid.columns + 1)


@inline
def _shear(grid: NodeGrid, nodes: _Nodes, square: int) -> tuple[float, float]:
    """The two trace-free rates of strain, times twice the square's side."""
    (p, q, r, s), vx, vy = _corners(grid, square), nodes.vx, nodes.vy
    rising_x, falling_x, rising_y, falling_y = vx[s] - vx[p], vx[q] - vx[r], vy[s] - vy[p], vy[q] - vy[r]
    return rising_x + falling_x - rising_y + falling_y, rising_x - falling_x + rising_y + falling_y


@inline
def _kick(grid: NodeGrid, nodes: _Nodes, square: int, a: float, b: float) -> None:
    (p, q, r, s), vx, vy, light = _corners(grid, square), nodes.vx, nodes.vy, nodes.lightness
    vx[p], vy[p] = vx[p] + light[p] * (a + b), vy[p] + light[p] * (b - a)
    vx[q], vy[q] = vx[q] + light[q] * (b - a), vy[q] - light[q] * (a + b)
    vx[r], vy[r] = vx[r] + light[r] * (a - b), vy[r] + light[r] * (a + b)
    vx[s], vy[s] = vx[s] - light[s] * (a + b), vy[s] + light[s] * (a - b)


@inline
def _within(a: float, b: float, bound: float) -> tuple[float, float]:
    scale = bound / math.sqrt(max(a * a + b * b, bound * bound))
    return a * scale, b * scale


@inline
def _list_active(grid: NodeGrid, limits: Floats, squares: _Squares) -> int:
    """In four interleaved sets, so that the work on one square seldom waits for that on the last."""
    count = 0
    for parity in range(4):
        for row in range(parity // 2, grid.rows - 1, 2):
            for square in range(row * grid.columns + parity % 2, (row + 1) * grid.columns - 1, 2):
                p, q, r, s = _corners(grid, square)
                bound = squares.bound[p] = (limits[p] + limits[q] + limits[r] + limits[s]) / f32(4 * math.sqrt(2))
                if bound > 1e-6:
                    squares.a[p], squares.b[p] = _within(squares.a[p], squares.b[p], bound)
                    squares.active[count] = square
                    count += 1
                else:
                    squares.a[p] = squares.b[p] = 0
    return count


@inline
def _warm_start(grid: NodeGrid, squares: _Squares, nodes: _Nodes, count: int, impulse: float) -> None:
    """Apply as much of the last stresses as takes the most energy out."""
    for node in range(len(nodes.vx)):
        nodes.vx[node] = nodes.vy[node] = 0
    for square in squares.active[:count]:
        _kick(grid, nodes, square, impulse * squares.a[square], impulse * squares.b[square])
    gain, cost = 0.0, 1e-30
    for node in range(len(nodes.vx)):
        dx, dy = nodes.vx[node], nodes.vy[node]
        gain -= (nodes.start_x[node] * dx + nodes.start_y[node] * dy) / nodes.lightness[node]
        cost += (dx * dx + dy * dy) / nodes.lightness[node]
    share = f32(min(gain / cost, 1.0) if gain > 0 else 0.0)
    for node in range(len(nodes.vx)):
        nodes.vx[node] = nodes.start_x[node] + share * nodes.vx[node]
        nodes.vy[node] = nodes.start_y[node] + share * nodes.vy[node]
        squares.a[node], squares.b[node] = share * squares.a[node], share * squares.b[node]


@kernel
def _solve(grids: NodeGrids, limits: Floats, squares: _Squares, nodes: _Nodes, dt: float, most_sweeps: int) -> int:
    grid, light = select_grid(grids, 0), nodes.lightness
    count, impulse = _list_active(grid, limits, squares), dt / (f32(2) * grid.per_metre)
    _warm_start(grid, squares, nodes, count, impulse)
    sweeps, change = 0, f32(1)
    while change > _TOLERANCE and sweeps < most_sweeps:
        sweeps, change = sweeps + 1, f32(0)
        for k in range(count):
            square = signed(squares.active[k])
            p, q, r, s = _corners(grid, square)
            give = f32(2) * impulse * (light[p] + light[q] + light[r] + light[s])  # shear lost to a unit of stress
            (along, across), rate = _shear(grid, nodes, square), f32(_OVER_RELAXED) / give
            a, b = _within(squares.a[p] + rate * along, squares.b[p] + rate * across, squares.bound[p])
            more_a, more_b = a - squares.a[p], b - squares.b[p]
            _kick(grid, nodes, square, impulse * more_a, impulse * more_b)
            squares.a[p], squares.b[p], change = a, b, max(change, (abs(more_a) + abs(more_b)) * give / f32(8))
    return sweeps
