"""A run's records as tables: a name to each, and in it a name to each column."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from simcore.arrays import Doubles
from simcore.engine.measuring.agent_statistics import DELETED, AgentRecord, AgentStatistics
from simcore.engine.measuring.floor_maps import FloorMaps
from simcore.engine.measuring.measurements import Measurements
from simcore.formats.measurements import Table, build_table
from simcore.measure.flow import FLOW_WINDOW
from simcore.measure.levels import LEVELS, diagram_densities, level_of_service, weidmann_speed


def build_tables(records: Measurements, sets_off: Any, time: float, *, forces: bool) -> dict[str, Table]:
    return {
        "people": _people(records, sets_off, forces),
        "crossings": _crossings(records),
        "counts": _counts(records, time),
        "densities": densities_table(records.gauges.rows),
        "diagram": diagram_table(records.statistics),
        "map": map_table(records.maps),
        **records.flow_fields.tables(),
    }


def map_table(maps: FloorMaps) -> Table:
    floor = maps.table()
    return {name: column.tolist() for name, column in floor.items()} | {"level": _levels(floor["mean_density"])}


def _levels(densities: Any) -> list[str]:
    return [LEVELS[level] for level in level_of_service(density=densities).tolist()]


def _people(records: Measurements, sets_off: Any, forces: bool) -> Table:
    statistics, (x, y) = records.statistics, records.prepared.floor.origin
    ids = np.flatnonzero(statistics.all.exit != DELETED).astype(np.int32)
    entry = AgentRecord._make(column[ids] for column in statistics.all)
    entered = entry.entered_step * records.time_step
    left = np.where(entry.exit >= 0, entry.left_step * records.time_step, np.nan)
    columns: dict[str, Any] = {
        "id": records.prepared.shown_ids(ids),
        "group": statistics.names(entry.group),
        "start_x_m": entry.start_x.astype(float) + x,
        "start_y_m": entry.start_y.astype(float) + y,
        "free_speed_m_s": entry.free_speed,
        "entered_s": entered,
        "set_off_s": sets_off[ids],
        "left_s": left,
        "egress_time_s": left - entered,
        "exit": statistics.names(entry.exit),
        "peak_density": entry.peak_density,
        "time_above_s": entry.time_above,
        "peak_force_n": entry.peak_force if forces else np.full(len(ids), np.nan),
    } | ({"people": entry.weight} if records.prepared.scene.is_continuum else {})
    return {name: column if isinstance(column, list) else column.tolist() for name, column in columns.items()}


def _crossings(records: Measurements) -> Table:
    table = build_table(("time_s", "line", "id", "direction"), records.gauges.crossings)
    ids = np.array(table["id"], np.int32)
    shares = {"people": records.statistics.all.weight[ids].tolist()} if records.prepared.scene.is_continuum else {}
    return table | {"id": records.prepared.shown_ids(ids).tolist()} | shares


def _counts(records: Measurements, end: float) -> Table:
    """Someone who turns back is taken off the count again."""
    entry = records.statistics.all
    exits, order = np.array(records.statistics.names(entry.exit), object), np.argsort(entry.left_step, kind="stable")
    changes: dict[tuple[str, str], list[tuple[float, float, float]]] = {}
    for name in dict.fromkeys([*(each.name for each in records.prepared.layout.exits), *exits[entry.exit >= 0]]):
        own = order[((exits == name) & (entry.exit >= 0))[order]]
        changes["exit", name] = [
            (at, share, 0)
            for at, share in zip(entry.left_step[own] * records.time_step, entry.weight[own], strict=True)
        ]
    changes |= {("line", name): [] for name in records.gauges.line_counts()}
    nets: dict[tuple[str, int], int] = {}
    for at, line, person, sign in records.gauges.crossings:
        old, share = nets.get((line, person), 0), float(entry.weight[person])
        new = nets[line, person] = old + sign
        changes.setdefault(("line", line), []).append(
            (at, share * ((new > 0) - (old > 0)), share * ((new < 0) - (old < 0)))
        )
    logs = {key: np.array([(-np.inf, 0, 0), *steps], float) for key, steps in changes.items()}
    return counts_table(
        {key: np.column_stack([log[:, 0], log[:, 1:].cumsum(axis=0)]) for key, log in logs.items()}, end
    )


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
