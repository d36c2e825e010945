"""What gauges read in a fluid: its velocity, the height of water, and the force on the solids within them."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Floats
from simcore.engine.setup.fluid_domain import FluidDomain
from simcore.models.fluid.cells import INFLOW
from simcore.models.fluid.liquid import Liquid
from simcore.models.fluid.loads import force_on
from simcore.models.fluid.model import Fluid
from simcore.models.fluid.setup import Prism
from simcore.space.lattice import Lattice
from simcore.space.staggered import find_cells
from simcore.state import Stateful

_MOST_POINTS = 1000
_COLUMNS = {
    **{f"velocity_{axis}": f"velocity_{axis}_m_s" for axis in "xyz"},
    **{"speed": "speed_m_s", "water_height": "water_height_m"},
    **{f"force_{axis}": f"force_{axis}_n" for axis in "xyz"},
}

Readings = dict[tuple[str, str], float]


class _Probe(NamedTuple):
    name: str
    prism: Prism
    points: Floats
    has_area: bool


def _along(line: Geometry, part: Lattice) -> Floats:
    """Points on a line, about a cell apart; in space, at the height of each of some layers."""
    count = min(math.ceil(line.length / part.cell), _MOST_POINTS)
    places = shapely.line_interpolate_point(line, (np.arange(count) + 0.5) / count, normalized=True)
    heights = part.axis(2) * (part.dimensions == 3)
    points = np.tile(shapely.get_coordinates(places), (len(heights), 1)), heights.repeat(count)
    return np.column_stack(points).astype(np.float32)


class FluidGauges(Stateful):
    """Reads a fluid's gauges and keeps their time series."""

    STATE = ("_history",)

    def __init__(self) -> None:
        self._history: list[tuple[float, Readings]] = []

    def set_up(self, domain: FluidDomain) -> None:
        self._parameters, self._probes = domain.parameters, []
        for gauge in domain.scene.gauges:
            prism = domain.build_prism(gauge)
            part, inside = prism.cells_in(domain.lattice)
            points = part.centres(inside) if gauge.shape.area else _along(domain.local(gauge.shape), part)
            points = points[find_cells(domain.lattice, points) >= 0]
            chosen = np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS]
            self._probes.append(_Probe(gauge.name, prism, points[np.sort(chosen)], bool(gauge.shape.area)))

    def read(self, time: float, fluid: Fluid) -> Readings:
        readings: Readings = {}
        for probe in self._probes:
            readings |= {
                (quantity, probe.name): float(value) for quantity, value in self._read_probe(probe, fluid).items()
            }
        self._history += [(time, readings)] * bool(readings)
        return readings

    def summary(self) -> dict[str, dict[str, Any]]:
        series: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for _, readings in self._history:
            for (quantity, name), value in readings.items():
                series[name][quantity].append(value)
        return {
            name: {
                quantity: {"mean": math.fsum(values) / len(values), "least": min(values), "greatest": max(values)}
                for quantity, values in quantities.items()
            }
            for name, quantities in series.items()
        }

    def table(self) -> dict[str, list[Any]]:
        rows = [(time, name, found) for time, found in self._history for name in dict.fromkeys(n for _, n in found)]
        table: dict[str, list[Any]] = {"time_s": [row[0] for row in rows], "gauge": [row[1] for row in rows]}
        return table | {
            column: [found.get((quantity, name), math.nan) for _, name, found in rows]
            for quantity, column in _COLUMNS.items()
        }

    def _read_probe(self, probe: _Probe, fluid: Fluid) -> dict[str, float]:
        """Means are over the fluid in it, and 0 while there is none."""
        domain, parameters, points = fluid.domain, self._parameters, probe.points
        axes, weights = "xyz"[: parameters.dimensions], np.ones(len(points))
        for grid in domain.grids:
            cells = find_cells(grid.lattice, points)
            weights *= (cells < 0) | (grid.kinds.ravel()[cells] < INFLOW)
        found = {}
        if isinstance(fluid.medium, Liquid):
            weights *= fluid.medium.wet_at(points)
            found["water_height"] = float(fluid.medium.heights_at(points).sum()) / max(len(points), 1)
        velocities, weights = domain.velocity_at(points), weights / max(weights.sum(), 1)
        found |= {f"velocity_{axis}": (weights * part).sum() for axis, part in zip(axes, velocities.T, strict=False)}
        found["speed"] = (weights * np.linalg.norm(velocities, axis=1)).sum()
        if probe.has_area:
            force = sum((force_on(grid, probe.prism, parameters.viscosity) for grid in domain.grids), np.zeros(3))
            found |= {f"force_{axis}": parameters.density * part for axis, part in zip(axes, force, strict=False)}
        return found
