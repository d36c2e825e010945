"""A run's records as tables: a name to each, and in it a name to each column."""

import math
from typing import Any

import numpy as np

from simcore.arrays import Doubles
from simcore.engine.journeys import Journey
from simcore.engine.ledger import DELETED, Entry
from simcore.engine.records import Records
from simcore.formats.measurements import Table, table_of
from simcore.measure.flow import FLOW_WINDOW
from simcore.measure.levels import LEVELS, diagram_densities, level_of_service, weidmann_speed


def tables_of(records: Records, journey: Journey, time: float, *, forces: bool) -> dict[str, Table]:
    floor = records.maps.table()
    return {
        "people": _people(records, journey, forces),
        "crossings": _crossings(records),
        "counts": _counts(records, time),
        "densities": _densities(records),
        "diagram": _diagram(records),
        "map": {name: column.tolist() for name, column in floor.items()} | {"level": _levels(floor["mean_density"])},
        **records.waves.tables(),
    }


def _levels(densities: Any) -> list[str]:
    return [LEVELS[level] for level in level_of_service(density=densities).tolist()]


def _people(records: Records, journey: Journey, forces: bool) -> Table:
    ledger, (x, y) = records.ledger, records.site.floor.origin
    ids = np.flatnonzero(ledger.all.exit != DELETED).astype(np.int32)
    entry = Entry._make(column[ids] for column in ledger.all)
    entered = entry.entered_step * records.time_step
    left = np.where(entry.exit >= 0, entry.left_step * records.time_step, np.nan)
    columns: dict[str, Any] = {
        "id": records.site.shown_ids(ids),
        "group": ledger.names(entry.group),
        "start_x_m": entry.start_x.astype(float) + x,
        "start_y_m": entry.start_y.astype(float) + y,
        "free_speed_m_s": entry.free_speed,
        "entered_s": entered,
        "set_off_s": journey.sets_off[ids],
        "left_s": left,
        "egress_time_s": left - entered,
        "exit": ledger.names(entry.exit),
        "peak_density": entry.peak_density,
        "time_above_s": entry.time_above,
        "peak_force_n": entry.peak_force if forces else np.full(len(ids), np.nan),
    }
    return {name: column if isinstance(column, list) else column.tolist() for name, column in columns.items()}


def _crossings(records: Records) -> Table:
    table = table_of(("time_s", "line", "id", "direction"), records.gauges.crossings)
    return table | {"id": records.site.shown_ids(np.array(table["id"], np.int32)).tolist()}


def _counts(records: Records, end: float) -> Table:
    """N(t) at each whole second and at the end. Someone who turns back is taken off the count again."""
    times, entry = np.append(np.arange(math.ceil(end - 1e-9)), end), records.ledger.all
    exits = np.array(records.ledger.names(entry.exit), object)
    changes: dict[tuple[str, str], list[tuple[float, int, int]]] = {
        ("exit", name): [
            (at, 1, 0) for at in np.sort(entry.left_step[(exits == name) & (entry.exit >= 0)]) * records.time_step
        ]
        for name in dict.fromkeys([*(each.name for each in records.site.layout.exits), *exits[entry.exit >= 0]])
    }
    changes |= {("line", name): [] for name in records.gauges.line_counts()}
    nets: dict[tuple[str, int], int] = {}
    for at, line, person, sign in records.gauges.crossings:
        old = nets.get((line, person), 0)
        new = nets[line, person] = old + sign
        changes.setdefault(("line", line), []).append((at, (new > 0) - (old > 0), (new < 0) - (old < 0)))
    rows: list[tuple[Any, ...]] = []
    for (kind, name), steps in changes.items():
        log = np.array([(-np.inf, 0, 0), *steps])
        totals = log[:, 1:].cumsum(axis=0).astype(int)

        def counts_at(moments: Doubles, log: Doubles = log, totals: Any = totals) -> Any:
            return totals[np.searchsorted(log[:, 0], moments + 1e-6) - 1]

        (forward, backward), earlier = counts_at(times).T, counts_at(times - FLOW_WINDOW).sum(axis=1)
        values = forward + backward, forward, backward, (forward + backward - earlier) / FLOW_WINDOW
        rows += [
            (at, kind, name, *each) for at, *each in zip(times.tolist(), *(v.tolist() for v in values), strict=True)
        ]
    return table_of(("time_s", "kind", "name", "count", "forward", "backward", "flow_per_s"), rows)


def _densities(records: Records) -> Table:
    table = table_of(("time_s", "area", "people", "density", "voronoi_density", "speed_m_s"), records.gauges.rows)
    return table | {"level": _levels(table["voronoi_density"])}


def _diagram(records: Records) -> Table:
    (speeds, seconds), densities = records.ledger.diagram(), diagram_densities()
    columns = {
        "density": densities,
        "speed_m_s": speeds,
        "flow_per_m_s": densities * speeds,
        "weidmann_speed_m_s": weidmann_speed(density=densities),
        "person_seconds": seconds,
    }
    return {name: column[seconds > 0].tolist() for name, column in columns.items()}
