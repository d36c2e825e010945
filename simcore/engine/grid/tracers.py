"""A grid has no particles, so its trajectories are those of tracers that drift with it."""

import numpy as np

from simcore.arrays import Doubles
from simcore.engine.grid.floor_grid import FloorGrid
from simcore.engine.measuring.kinematic_waves import TRACKS, pick_tracked_rows
from simcore.measure.strips import Axis, along
from simcore.people.crowd import People
from simcore.state import Stateful


class GridTracers(Stateful):
    """Massless particles that follow the flow on a grid."""

    STATE = ("_places",)

    def __init__(self, axis: Axis, cells: People) -> None:
        self._places, rows = np.full((2, TRACKS), np.nan, np.float32), pick_tracked_rows(axis, cells)
        self._places[:, : len(rows)] = cells.x[rows], cells.y[rows]

    def follow(self, axis: Axis, grid: FloorGrid, cells: People, dt: float) -> Doubles:
        """Metres along the strip; NaN for one that the crowd has left."""
        alive, numbers = np.flatnonzero(np.isfinite(self._places[0])), cells.id % grid.size
        under = grid.numbers_under(*self._places[:, alive])
        people = np.bincount(numbers, cells.weight, grid.size)[under]
        for row, velocity in zip(self._places, (cells.vx, cells.vy), strict=True):
            momenta = np.bincount(numbers, cells.weight * velocity, grid.size)[under]
            row[alive] += dt * momenta / np.where(people > 0, people, np.nan)
        return along(axis, *self._places)[0].astype(float)
