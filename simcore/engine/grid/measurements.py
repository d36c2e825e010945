"""What is measured of a gridded crowd."""

from typing import Any

import numpy as np
import shapely

from simcore.arrays import Doubles, Floats
from simcore.engine.grid.floor_grid import FloorGrid
from simcore.engine.measuring.agent_statistics import AgentStatistics
from simcore.engine.measuring.floor_maps import FloorMaps
from simcore.engine.measuring.flow_fields import FlowFieldMeasurements
from simcore.engine.measuring.gauges import area_figures, line_figures
from simcore.engine.measuring.tables import counts_table, densities_table, diagram_table, map_table
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.formats.measurements import Table
from simcore.frame import FLOW_MEASURES, DensitySummary, FloorMap
from simcore.measure.flow import apportioned, steady_flow
from simcore.measure.individual_density import Densities
from simcore.people.crowd import People


class CumulativeCount:
    """People through one exit or line: forwards and backwards in all, at each time when that changed."""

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


class GridMeasurements:
    def __init__(
        self, prepared: PreparedScene, grid: FloorGrid, streams: int, before: "GridMeasurements | None"
    ) -> None:
        self._prepared, self._grid, floor = prepared, grid, prepared.floor
        self.flow_fields: FlowFieldMeasurements = FlowFieldMeasurements(
            prepared, before.flow_fields if before else None
        )
        self.maps = FloorMaps(floor, grid.spacing)
        self.statistics: AgentStatistics = before.statistics if before else AgentStatistics()
        self.exits: dict[str, CumulativeCount] = {each.name: CumulativeCount() for each in prepared.layout.exits} | (
            before.exits if before else {}
        )
        lines = {
            g.name: shapely.transform(g.shape, floor.local_points) for g in prepared.scene.gauges if not g.shape.area
        }
        self._faces = {name: grid.faces_on(line).T for name, line in lines.items()}
        self.lines: dict[str, CumulativeCount] = {
            name: (before.lines if before else {}).get(name) or CumulativeCount() for name in lines
        }
        self._earlier = {name: each.totals for name, each in self.lines.items()}
        self._nets = {name: np.zeros(streams) for name in lines}
        areas = {g.name: floor.local(g.shape).intersection(floor.area) for g in prepared.scene.gauges if g.shape.area}
        self._areas = {name: (area.area, grid.within(area)) for name, area in areas.items()}
        self._rows: list[tuple[float, str, int, float, float, float]] = before._rows if before else []
        self._readings: dict[str, list[float]] = {
            name: (before._readings if before else {}).get(name, []) for name in areas
        }
        self.densities: dict[str, float] = {}
        self.speeds: dict[str, float] = {}
        self.peak: float = before.peak if before else 0.0
        if before is not None:
            self.maps.take_over(before.maps)

    def count_crossings(self, time: float, passed: Doubles) -> None:
        """Each stream counts by what has crossed on balance."""
        for name, (axes, cells, signs) in self._faces.items():
            nets, (forward, backward) = self._nets[name], self._earlier[name]
            nets += (passed[:, axes, cells] * signs).sum(axis=1) * self._grid.spacing**2
            self.lines[name].note(time, forward + nets.clip(min=0).sum(), backward - nets.clip(max=0).sum())

    def read(
        self, time: float, dt: float, field: Doubles, cells: People, densities: Floats, *, in_full: bool
    ) -> DensitySummary:
        for name, (_, inside) in self._areas.items():
            density = self.densities[name] = float(field[inside].mean()) if len(inside) else 0.0
            self._readings[name].append(density)
            if in_full:
                own = np.isin(cells.id % len(field), inside)
                metres = cells.weight[own].astype(float) @ np.hypot(cells.vx[own], cells.vy[own])
                people = field[inside].sum() * self._grid.spacing**2
                self.speeds[name] = float(metres / people) if people > 0.05 else np.nan
                self._rows.append((time, name, round(people), density, density, self.speeds[name]))
        critical, self.peak = self._prepared.scene.critical_density, max(self.peak, float(field.max()))
        self.flow_fields.read(time, cells, in_full=in_full)
        self.maps.note(time, dt, cells, densities, critical)
        return self.statistics.note_states(
            dt, cells, Densities(densities, densities), critical, np.hypot(cells.desired_x, cells.desired_y) > 0
        )

    def floor_map(self, name: str) -> FloorMap | None:
        return (
            None
            if name == "none"
            else self.flow_fields.build_map(name)
            if name in FLOW_MEASURES
            else self.maps.show(name)
        )

    def exit_counts(self, exited: int) -> dict[str, int]:
        return apportioned({name: each.totals[0] for name, each in self.exits.items()}, exited)

    def line_counts(self) -> dict[str, int]:
        return {name: sum(map(round, each.totals)) for name, each in self.lines.items()}

    def summary(self, exited: int) -> dict[str, Any]:
        gauges = {name: line_figures(*line.totals, line.flow()) for name, line in self.lines.items()}
        for name, (area, _) in self._areas.items():
            densities = float(np.mean(self._readings[name] or 0)), max(self._readings[name], default=0.0)
            gauges[name] = area_figures(area, densities, densities)
        return {
            "exits": self.exit_counts(exited),
            "gauges": gauges,
            "exit_flows": {name: each.flow() for name, each in self.exits.items()},
            "peak_density": self.peak,
            "crowd_pressure": self.flow_fields.summary(),
            "levels_of_service": self.statistics.level_shares(),
        }

    def tables(self, time: float) -> dict[str, Table]:
        kinds = {"exit": self.exits, "line": self.lines}
        logs = {(kind, name): np.array(each.log) for kind, ways in kinds.items() for name, each in ways.items()}
        return {
            "counts": counts_table(logs, time),
            "densities": densities_table(self._rows),
            "diagram": diagram_table(self.statistics),
            "map": map_table(self.maps),
            **self.flow_fields.tables(),
        }
