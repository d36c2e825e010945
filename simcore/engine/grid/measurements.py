"""The measurements of a crowd on a grid."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from simcore.arrays import Doubles, Floats
from simcore.engine.geometry import SceneGeometry
from simcore.engine.grid.floor_grid import FloorGrid
from simcore.engine.grid.gauges import CumulativeCount, GridGauges
from simcore.engine.measuring.measurements import Measurements
from simcore.engine.measuring.tables import counts_table
from simcore.formats.measurements import Table
from simcore.measure.individual_density import Densities
from simcore.people.crowd import People


class GridMeasurements(Measurements):
    """Counts people as flows between cells. There is no record of any one person."""

    STATE = ("_exits",)

    gauges: GridGauges

    def __init__(self, geometry: SceneGeometry, grid: FloorGrid, streams: int) -> None:
        super().__init__(geometry)
        self.gauges, self._peak_density = GridGauges(geometry, grid, streams), 0.0
        self._exits = {name: CumulativeCount() for name in self.exit_counts}

    def set_grid(self, geometry: SceneGeometry, grid: FloorGrid, streams: int) -> None:
        """Go on in an edited scene."""
        self.set_geometry(geometry)
        self.gauges.set_grid(geometry, grid, streams)
        self._exits = {name: self._exits.get(name) or CumulativeCount() for name in self.exit_counts}

    def count_leavers(self, time: float, people: Mapping[str, float]) -> None:
        """Note how many have left in a step, by the name of each exit."""
        for name, exit in self._exits.items():
            self.exit_counts[name] += people.get(name, 0.0)
            exit.note(time, self.exit_counts[name], 0.0)

    def read(self, time: float, dt: float, field: Doubles, cells: People, densities: Floats, *, in_full: bool) -> None:
        """Measure the density `field`, and the rows that are made from it, `dt` seconds after the last reading."""
        critical = self.geometry.scene.critical_density
        self._peak_density, self._shown_map = max(self._peak_density, float(field.max())), None
        self.gauges.read_areas(time, field, cells, in_full=in_full)
        self.flow_fields.read(time, cells, in_full=in_full)
        self.maps.note(time, dt, cells, densities, critical)
        walking = np.hypot(cells.desired_x, cells.desired_y) > 0
        self._density_summary = self.statistics.note_states(
            dt, cells, Densities(densities, densities), critical, walking
        )

    def tables(self, time: float) -> dict[str, Table]:
        """Return all tables up to a time."""
        kinds = {"exit": self._exits, "line": self.gauges.lines}
        logs = {(kind, name): np.array(each.log) for kind, counts in kinds.items() for name, each in counts.items()}
        return {"counts": counts_table(logs, time)} | self._common_tables()

    def _own_summary(self) -> dict[str, Any]:
        flows = {name: each.flow() for name, each in self._exits.items()}
        return {"exit_flows": flows, "peak_density": self._peak_density}
