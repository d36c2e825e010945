"""What has happened on each patch of the floor so far."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from simcore.arrays import Floats
from simcore.frame import FloorMap
from simcore.jit import kernel
from simcore.people.crowd import People
from simcore.space.floor import Floor
from simcore.state import Stateful

_CELL = 0.25  # m, doubled until the site has no more than so many:
_MOST_CELLS = 1_000_000
_COVERED = 0.3  # m round a person's centre


class _Layers(NamedTuple):
    cleared: Floats
    """When somebody was last there."""
    peak_density: Floats
    time_above: Floats
    time_used: Floats
    density_sum: Floats
    now: Floats


class FloorMaps(Stateful):
    """Accumulates maps of the floor, such as the mean and the peak density."""

    STATE = ("_layers",)

    def __init__(self, floor: Floor, spacing: float = 0.0) -> None:
        """A continuum's parcels each cover a square of their `spacing`."""
        self._spacing, self._covered = spacing, max(_COVERED, 0.72 * spacing)
        self._lay_out(floor)

    def _lay_out(self, floor: Floor) -> None:
        (left, bottom, right, top), self._floor, self._cell = floor.area.bounds, floor, _CELL
        while (right - left) * (top - bottom) > _MOST_CELLS * self._cell**2 or self._cell < self._spacing / 3:
            self._cell *= 2
        self._column, self._row = math.floor(left / self._cell), math.floor(bottom / self._cell)
        shape = math.ceil(top / self._cell) - self._row + 1, math.ceil(right / self._cell) - self._column + 1
        self._layers = _Layers(*np.zeros((len(_Layers._fields), *shape), np.float32))

    def set_floor(self, floor: Floor) -> None:
        """Go on over another floor in the same local frame, and keep what has happened where the two overlap."""
        old_layers, (rows, columns) = self._layers, np.nonzero(self._layers.time_used)
        x, y = (columns + self._column + 0.5) * self._cell, (rows + self._row + 0.5) * self._cell
        self._lay_out(floor)
        to_row, to_column = (y // self._cell).astype(int) - self._row, (x // self._cell).astype(int) - self._column
        height, width = self._layers.now.shape
        kept = (to_row >= 0) & (to_row < height) & (to_column >= 0) & (to_column < width)
        for new, old in zip(self._layers, old_layers, strict=True):
            new[to_row[kept], to_column[kept]] = old[rows[kept], columns[kept]]

    def note(self, time: float, dt: float, people: People, densities: Floats, critical: float) -> None:
        corner = self._column * self._cell, self._row * self._cell
        _note(people, densities, self._layers, corner, self._cell, self._covered, time, dt, critical)

    def show(self, name: str) -> FloorMap:
        """Return one of the view's `FLOOR_MAPS`. That of the level of service holds the mean density while in use."""
        layers = self._layers
        used = layers.time_used > 0
        values = layers.density_sum / np.maximum(layers.time_used, 1e-9) if name == "level" else getattr(layers, name)
        left, bottom = self._floor.origin + self._cell * np.array([self._column, self._row])
        height, width = self._cell * np.array(used.shape)
        return FloorMap(name, np.where(used, values, np.float32(np.nan)), (left, bottom, left + width, bottom + height))

    def table(self) -> dict[str, np.ndarray]:
        """Return a row to each patch of floor that has been used."""
        rows, columns = np.nonzero(self._layers.time_used)
        x, y = (columns + self._column + 0.5) * self._cell, (rows + self._row + 0.5) * self._cell
        on_floor = shapely.intersects_xy(self._floor.area, x, y)
        names = {
            "cleared_s": "cleared",
            "mean_density": "level",
            "peak_density": "peak_density",
            "time_above_s": "time_above",
        }
        values = {column: self.show(name).values[rows, columns] for column, name in names.items()}
        values = {"x_m": x + self._floor.origin[0], "y_m": y + self._floor.origin[1]} | values
        return {name: column[on_floor] for name, column in values.items()}


@kernel
def _note(
    people: People,
    densities: Floats,
    layers: _Layers,
    corner: tuple[float, float],
    cell: float,
    covered: float,
    time: float,
    dt: float,
    critical: float,
) -> None:
    """A patch has the highest density of those who cover it. The second round books that, once to a patch."""
    height, width = layers.now.shape
    reach = covered / cell
    for booking in range(2):
        for i in range(len(densities)):
            x, y = (people.x[i] - corner[0]) / cell, (people.y[i] - corner[1]) / cell
            for row in range(max(int(y - reach), 0), min(int(y + reach) + 1, height)):
                for column in range(max(int(x - reach), 0), min(int(x + reach) + 1, width)):
                    density = layers.now[row, column]
                    if not booking:
                        if (column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2 < max(reach * reach, 0.5):
                            layers.now[row, column] = max(density, densities[i])
                    elif density > 0:
                        layers.now[row, column], layers.cleared[row, column] = 0, time
                        layers.peak_density[row, column] = max(layers.peak_density[row, column], density)
                        layers.time_above[row, column] += dt * (density > critical)
                        layers.time_used[row, column] += dt
                        layers.density_sum[row, column] += dt * density
