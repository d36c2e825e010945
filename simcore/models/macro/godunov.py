"""`macro_grid`: Godunov's scheme in two dimensions, by demand and supply (section 5.2).

A crowd is several streams, each with a way of its own. They share a cell's demand and its neighbour's supply by their
part in its density. Whatever leaves a cell enters the next, so people are conserved to rounding.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Flags, Floats
from simcore.jit import inline, parallel, prange, signed, subroutine
from simcore.models.declaration import FundamentalDiagram
from simcore.models.macro.equations import bent
from simcore.models.macro.parameters import WalkingParameters
from simcore.state import Stateful

_NOBODY = 1e-12  # people per m², who stay where they are


class GridCells(NamedTuple):
    """Numbered by rows. Those of the outermost ring are never open."""

    columns: int
    spacing: float
    open: Flags
    """(2, cells): whether people can pass from each to the next along x, and along y."""


class Streams(NamedTuple):
    """The densities of a crowd's streams on the grid, and their free velocities."""

    densities: Doubles
    """(streams, cells)"""
    free: Floats
    """(streams, 2, cells): the velocity on an empty floor."""
    passed: Doubles
    """(streams, 2, cells): the density that has gone from each cell to the next in the last time step."""


class Godunov(Stateful):
    """Moves density between neighbouring cells for one step."""

    STATE = ("_streams",)

    def __init__(self, cells: GridCells, streams: Streams) -> None:
        self._cells, self._streams = cells, streams
        self._total = np.zeros(streams.densities.shape[1])
        self._flows = np.zeros_like(streams.passed)

    def advance(self, p: WalkingParameters, fastest: float, seconds: float) -> None:
        """Steps are so short that no cell sends more than it has, or takes from four sides more than fits."""
        diagram = FundamentalDiagram(*map(float, p.diagram()))
        rate = fastest * max(math.sqrt(2), 4 * diagram.critical / (diagram.jam - diagram.critical)) / p.spacing
        steps = math.ceil(seconds * max(1 / p.time_step, 1.001 * rate) - 1e-6)
        self._streams.passed[:] = 0
        for _ in range(steps):
            np.sum(self._streams.densities, axis=0, out=self._total)
            _step(self._cells, self._streams, self._total, self._flows, diagram, p.dispersion, seconds / steps)


@inline
def _slope(cells: GridCells, total: Doubles, cell: int, axis: int, stride: int) -> float:
    """A wall continues the density before it."""
    after = total[cell + stride] if cells.open[axis, cell] else total[cell]
    before = total[cell - stride] if cells.open[axis, cell - stride] else total[cell]
    return (after - before) / (2 * cells.spacing)


@inline
def _passing(diagram: FundamentalDiagram, here: float, there: float) -> float:
    """The lesser of one cell's demand and the next one's supply, over the free speed."""
    supply = diagram.critical * min(max((diagram.jam - there) / (diagram.jam - diagram.critical), 0.0), 1.0)
    return min(here, supply)


@subroutine
def _step_stream(
    cells: GridCells,
    streams: Streams,
    total: Doubles,
    flows: Doubles,
    diagram: FundamentalDiagram,
    dispersion: float,
    dt: float,
    k: int,
) -> None:
    density, free, columns = streams.densities[k], streams.free[k], cells.columns
    for cell in range(columns, len(density) - columns):
        if density[cell] < _NOBODY:
            continue
        free_x, free_y = np.float64(free[0, cell]), np.float64(free[1, cell])
        x, y = bent(
            free_x, free_y, _slope(cells, total, cell, 0, 1), _slope(cells, total, cell, 1, columns), dispersion
        )
        x_face, y_face = cell if x > 0 else cell - 1, cell if y > 0 else cell - columns
        x, y = x * cells.open[0, x_face], y * cells.open[1, y_face]
        length = max(math.sqrt(x * x + y * y), 0.3)  # along a wall that is in the way, they keep their speed
        part = (
            density[cell] / total[cell] * math.sqrt(free_x * free_x + free_y * free_y) * dt / (cells.spacing * length)
        )
        flows[k, 0, x_face] += part * x * _passing(diagram, total[cell], total[cell + 1 if x > 0 else cell - 1])
        flows[k, 1, y_face] += (
            part * y * _passing(diagram, total[cell], total[cell + columns if y > 0 else cell - columns])
        )
    for axis, stride in enumerate((signed(1), columns)):
        for cell in range(len(density) - stride):
            flow = flows[k, axis, cell]
            if flow != 0:
                density[cell] -= flow
                density[cell + stride] += flow
                streams.passed[k, axis, cell] += flow
                flows[k, axis, cell] = 0


@parallel
def _step(
    cells: GridCells,
    streams: Streams,
    total: Doubles,
    flows: Doubles,
    diagram: FundamentalDiagram,
    dispersion: float,
    dt: float,
) -> None:
    for k in prange(len(flows)):
        _step_stream(cells, streams, total, flows, diagram, dispersion, dt, signed(k))
