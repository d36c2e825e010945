"""A run's records as tables: a name to each, and in it a name to each column."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from simcore.arrays import Doubles
from simcore.engine.measuring.agent_statistics import AgentStatistics
from simcore.engine.measuring.floor_maps import FloorMaps
from simcore.formats.measurements import Table, build_table
from simcore.measure.flow import FLOW_WINDOW
from simcore.measure.levels import LEVELS, diagram_densities, level_of_service, weidmann_speed


def map_table(maps: FloorMaps) -> Table:
    floor = maps.table()
    return {name: column.tolist() for name, column in floor.items()} | {"level": _levels(floor["mean_density"])}


def _levels(densities: Any) -> list[str]:
    return [LEVELS[level] for level in level_of_service(density=densities).tolist()]


def counts_table(logs: Mapping[tuple[str, str], Doubles], end: float) -> Table:
    """N(t) at each whole second and at the end, from rows of a time and the totals forwards and backwards by then."""
    times, rows = np.append(np.arange(math.ceil(end - 1e-9)), end), list[tuple[Any, ...]]()
    for (kind, name), log in logs.items():
        now, earlier = (log[np.searchsorted(log[:, 0], at + 1e-6) - 1, 1:] for at in (times, times - FLOW_WINDOW))
        forward, backward = now.round().astype(int).T
        values = forward + backward, forward, backward, (now - earlier).sum(axis=1) / FLOW_WINDOW
        rows += [
            (at, kind, name, *each) for at, *each in zip(times.tolist(), *(v.tolist() for v in values), strict=True)
        ]
    return build_table(("time_s", "kind", "name", "count", "forward", "backward", "flow_per_s"), rows)


def densities_table(rows: Sequence[Sequence[Any]]) -> Table:
    table = build_table(("time_s", "area", "people", "density", "voronoi_density", "speed_m_s"), rows)
    return table | {"level": _levels(table["voronoi_density"])}


def diagram_table(statistics: AgentStatistics) -> Table:
    (speeds, seconds), densities = statistics.diagram(), diagram_densities()
    columns = {
        "density": densities,
        "speed_m_s": speeds,
        "flow_per_m_s": densities * speeds,
        "weidmann_speed_m_s": weidmann_speed(density=densities),
        "person_seconds": seconds,
    }
    return {name: column[seconds > 0].tolist() for name, column in columns.items()}
