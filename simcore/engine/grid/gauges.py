"""Line and area gauges on a grid."""

from typing import Any

import numpy as np
import shapely

from simcore.arrays import Doubles
from simcore.engine.geometry import SceneGeometry
from simcore.engine.grid.floor_grid import FloorGrid
from simcore.engine.measuring.gauges import area_figures, line_figures
from simcore.measure.flow import steady_flow
from simcore.people.crowd import People
from simcore.state import Stateful


class CumulativeCount(Stateful):
    """People through one exit or line: forwards and backwards in all, at each time when that changed."""

    STATE = ("log",)

    def __init__(self) -> None:
        self.log = [(-np.inf, 0.0, 0.0)]

    @property
    def totals(self) -> tuple[float, float]:
        return self.log[-1][1:]

    def note(self, time: float, forward: float, backward: float) -> None:
        if (forward, backward) != self.totals:
            self.log.append((time, forward, backward))

    def flow(self) -> float | None:
        times, forward, backward = np.array(self.log).T
        return steady_flow(times=times[1:], people=np.diff(forward + backward).clip(min=0))


class GridGauges(Stateful):
    """Counts what flows between cells across each line, and averages the cells in each area."""

    STATE = ("lines", "_nets", "_readings", "rows", "densities", "speeds")

    def __init__(self, geometry: SceneGeometry, grid: FloorGrid, streams: int) -> None:
        self.lines: dict[str, CumulativeCount] = {}
        self._readings: dict[str, list[float]] = {}
        self.rows: list[tuple[float, str, int, float, float, float]] = []
        self.set_grid(geometry, grid, streams)

    @property
    def voronoi_densities(self) -> dict[str, float]:
        """A continuum has only one density."""
        return self.densities

    def set_grid(self, geometry: SceneGeometry, grid: FloorGrid, streams: int) -> None:
        """Go on in a scene. Gauges of the same name and kind count on."""
        self._grid, floor, gauges = grid, geometry.floor, geometry.scene.gauges
        lines = {each.name: shapely.transform(each.shape, floor.local_points) for each in gauges if not each.shape.area}
        self._faces = {name: grid.faces_on(line).T for name, line in lines.items()}
        self.lines = {name: self.lines.get(name) or CumulativeCount() for name in lines}
        self._earlier = {name: each.totals for name, each in self.lines.items()}
        self._nets = {name: np.zeros(streams) for name in lines}
        areas = {each.name: floor.local(each.shape).intersection(floor.area) for each in gauges if each.shape.area}
        self._areas = {name: (area.area, grid.within(area)) for name, area in areas.items()}
        self._readings = {name: self._readings.get(name, []) for name in areas}
        self.densities: dict[str, float] = {}
        self.speeds: dict[str, float] = {}

    def count_crossings(self, time: float, passed: Doubles) -> None:
        """Count what has crossed each line. Each stream counts by its net crossings."""
        for name, (axes, cells, signs) in self._faces.items():
            nets, (forward, backward) = self._nets[name], self._earlier[name]
            nets += (passed[:, axes, cells] * signs).sum(axis=1) * self._grid.spacing**2
            self.lines[name].note(time, forward + nets.clip(min=0).sum(), backward - nets.clip(max=0).sum())

    def read_areas(self, time: float, field: Doubles, cells: People, *, in_full: bool) -> None:
        """Read the mean of a density field in each area; `in_full`, also a row of the table."""
        for name, (_, inside) in self._areas.items():
            density = self.densities[name] = float(field[inside].mean()) if len(inside) else 0.0
            self._readings[name].append(density)
            if in_full:
                own = np.isin(cells.id % len(field), inside)
                metres = cells.weight[own].astype(float) @ np.hypot(cells.vx[own], cells.vy[own])
                people = field[inside].sum() * self._grid.spacing**2
                self.speeds[name] = float(metres / people) if people > 0.05 else np.nan
                self.rows.append((time, name, round(people), density, density, self.speeds[name]))

    def line_counts(self) -> dict[str, int]:
        return {name: sum(map(round, each.totals)) for name, each in self.lines.items()}

    def summary(self) -> dict[str, dict[str, Any]]:
        gauges = {name: line_figures(*line.totals, line.flow()) for name, line in self.lines.items()}
        for name, (area, _) in self._areas.items():
            densities = float(np.mean(self._readings[name] or 0)), max(self._readings[name], default=0.0)
            gauges[name] = area_figures(area, densities, densities)
        return gauges
