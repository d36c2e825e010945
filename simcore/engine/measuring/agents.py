"""The measurements of a crowd whose people can be told apart: simulated agents, parcels, or a recording."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from simcore.arrays import Doubles, Flags, Floats, Ints, Rows
from simcore.engine.geometry import SceneGeometry
from simcore.engine.measuring.agent_statistics import DELETED, INSIDE, AgentRecord
from simcore.engine.measuring.clearance import ClearanceTimes
from simcore.engine.measuring.crush import CrushExposure
from simcore.engine.measuring.gauges import Gauges
from simcore.engine.measuring.kinematic_waves import ParcelTracks, queue_front, sample_states
from simcore.engine.measuring.level_maps import split_map
from simcore.engine.measuring.measurements import TICKS_PER_ROW, Measurements
from simcore.engine.measuring.passages import PassageCounts
from simcore.engine.measuring.queue_episodes import QueueEpisodes
from simcore.engine.measuring.tables import counts_table
from simcore.formats.measurements import Table, build_table
from simcore.frame import ContinuumStates, FloorMap, Sample
from simcore.measure.crossings import PreviousState
from simcore.measure.danger import DANGEROUS_DENSITY, TOLERABLE_LOAD
from simcore.measure.density import mean_and_peak
from simcore.measure.flow import steady_flow
from simcore.measure.individual_density import Densities, IndividualVoronoiDensity
from simcore.models import MODELS
from simcore.models.model import Model
from simcore.people.crowd import People, by_value
from simcore.scene.elements import GROUND
from simcore.scene.schema import Scene
from simcore.scene.view import HAZARD_MAPS

_TICKS_BETWEEN_READINGS = ((2_000, 2), (20_000, 5), (np.inf, 20))  # up to so many people

_QUEUEING = 0.5  # the share of their unimpeded speed below which someone is queueing
_ShownIds = Callable[[Ints], Ints]
"""Turns the ids that count people in order of arrival into those that tables show."""


class Going(NamedTuple):
    """How everyone would walk with nobody in the way."""

    speeds: Floats
    """In m/s on the ground where they are; 0 for those who do not want to move."""
    on_stairs: Flags


class AgentMeasurements(Measurements):
    """Counts people one by one, and keeps a record of each.

    Args:
        time_step: The seconds in a step, by which times of entry and exit are given.
    """

    STATE = ("_density", "_tracks", "passages", "clearance", "crush", "episodes")

    gauges: Gauges

    def __init__(self, geometry: SceneGeometry, time_step: float) -> None:
        super().__init__(geometry)
        self._time_step = time_step
        self.gauges, self._density = Gauges(geometry), IndividualVoronoiDensity(geometry.floor)
        self.passages, self.clearance = PassageCounts(geometry, time_step), ClearanceTimes(geometry)
        self._level_maps: tuple[FloorMap | None, dict[str, FloorMap]] = None, {}
        self.crush, self.episodes = CrushExposure(), QueueEpisodes(geometry)
        self._read_at = 0.0
        self._tracks: ParcelTracks | None = None
        self._front: tuple[float, float] | None = None

    def set_geometry(self, geometry: SceneGeometry) -> None:
        super().set_geometry(geometry)
        for part in (self.gauges, self.passages, self.clearance, self.episodes):
            part.set_geometry(geometry)
        self.set_walls(geometry)

    def set_walls(self, geometry: SceneGeometry) -> None:
        """Go on with other doors closed. Voronoi cells end at them."""
        self.gauges.floor, self._density = geometry.floor.area, IndividualVoronoiDensity(geometry.floor)

    def count_newcomers(self, step: int, people: People) -> None:
        """Note that some people have come in. They have the next ids."""
        atlas, levels = self.geometry.atlas, np.zeros(len(people.id), np.int32)
        if atlas.is_building:
            positions, levels, _, _ = self.geometry.locator.locate(people.x, people.y)
            x, y = (positions - atlas.origin).T.astype(np.float32)
            people = people._replace(x=x, y=y)
        self.statistics.enter(step, people)
        self.passages.add_people(len(levels))
        self.clearance.add_people(levels)
        self.crush.add_people(len(levels))
        self.episodes.add_people(len(levels))

    def note_compression(self, dt: float, people: People, compression: Floats) -> None:
        """Take in the newtons with which everyone has been pressed for `dt` seconds."""
        self.statistics.note_forces(people.id, compression)
        self.crush.note(dt, people.id, compression)

    def sample(
        self, time: float, inside: int, exited: int, people: People, densities: Floats, states: ContinuumStates | None
    ) -> Sample:
        sample = super().sample(time, inside, exited, people, densities, states)
        return replace(sample, crush=self.crush.sample(people.id))

    def count_crossings(self, step: int, people: People, before: PreviousState) -> None:
        """Count those who have just crossed a gauge, a door or the end of a stair."""
        self.gauges.count_crossings(round(step * self._time_step, 9), people, before)
        self.passages.count_crossings(step, people, before)

    def count_leavers(self, step: int, people: People, rows: Rows, exits: Sequence[str]) -> None:
        """Note that the people in some rows leave, each by the exit of that name."""
        if not len(rows):
            return
        self.last_exit_time = round(step * self._time_step, 9)
        for name, weight in zip(exits, people.weight[rows].tolist(), strict=True):
            self.exit_counts[name] = self.exit_counts.get(name, 0.0) + weight
        self.gauges.count_leavers(step * self._time_step, people, rows)
        self.episodes.end(people, rows)
        self.statistics.leave(step, people.id[rows], exits)

    def read(
        self,
        time: float,
        tick: int,
        people: People,
        resting: Callable[[Ints], Flags],
        own: Callable[[], Floats],
        going: Callable[[], Going],
    ) -> None:
        """Measure what is due. Densities are read less often in a larger crowd; in between, the last ones hold.

        Args:
            resting: Says which of some ids belong to people who do not want to move.
            own: Returns the model's own densities, which count for a continuum.
            going: Says how everyone would walk alone, by which it is known who queues.
        """
        self.gauges.read_areas(time, people, in_full=tick % TICKS_PER_ROW == 0)
        self.flow_fields.read(time, people, in_full=tick % TICKS_PER_ROW == 0)
        ticks = next(ticks for most, ticks in _TICKS_BETWEEN_READINGS if len(people.id) <= most)
        if self._density_summary is not None and tick % ticks:
            return
        scene, dt, self._read_at = self.geometry.scene, time - self._read_at, time
        densities = Densities(*[own()] * 2) if scene.is_continuum else self._measure_densities(people)
        walking = (np.hypot(people.desired_x, people.desired_y) > 0) & ~resting(people.id)
        self._local_densities, self._shown_map = mean_and_peak(densities.local, people.weight), None
        self.statistics.note_densities(dt, people, densities, scene.critical_density)
        self.maps.note(time, max(dt, 1e-6), people, densities.local, scene.critical_density)
        self._density_summary = self.statistics.note_states(dt, people, densities, scene.critical_density, walking)
        speeds, on_stairs = going()
        queueing = walking & (np.hypot(people.vx, people.vy) < _QUEUEING * speeds)
        self.statistics.note_service(dt, people, densities.own, on_stairs, queueing)
        self.passages.read(round(time / self._time_step), dt, people, densities.own, queueing)
        self.clearance.read(time, people)
        in_danger = (densities.local >= DANGEROUS_DENSITY) | (self.crush.loads[people.id] >= TOLERABLE_LOAD)
        self.episodes.read(dt, people, speeds, queueing, in_danger, densities.local)

    def map_parts(self, name: str) -> dict[str, Any]:
        """Return a frame's `floor_map` and `level_maps` for one of the view's floor maps."""
        if name in HAZARD_MAPS:
            return {}
        if (whole := self.floor_map(name)) is None or not self.geometry.atlas.is_building:
            return {"floor_map": whole}
        if self._level_maps[0] is not whole:
            self._level_maps = whole, split_map(self.geometry.atlas, whole)
        return {"floor_map": self._level_maps[1][GROUND], "level_maps": self._level_maps[1]}

    def sample_continuum(self, tick: int, people: People, model: Model[Any]) -> ContinuumStates | None:
        """Return what plots set beside the model's fundamental diagram, if it prescribes one."""
        if (diagram := model.parameters.diagram()) is None:
            return None
        axis, deciding = self.flow_fields.axis, model.channel(MODELS[model.parameters.kind].load_channel)
        if self._tracks is None:
            self._tracks, spacing = ParcelTracks(axis, people), model.parameters.parcel_spacing()
            self._front = queue_front(axis, people, model.channel("density"), spacing, diagram.critical)
        return sample_states(tick, deciding, people, self._tracks.follow(axis, tick, people), self._front)

    def of_people(self, people: People, *, forces: bool) -> dict[str, Floats]:
        """Return what was last read of each person, by the names of a frame's `measures`."""
        names = ["voronoi_density", "service_level", "time_above", *(["peak_force"] if forces else [])]
        own = {name: getattr(self.statistics.all, name).take(people.id) for name in names}
        return own | self.flow_fields.of_people(people)

    def tables(self, time: float, shown_ids: _ShownIds, *, forces: bool) -> dict[str, Table]:
        """Return all tables up to a time. Peak forces are left empty unless the model has `forces`."""
        own = {
            "people": self._people_table(shown_ids, forces),
            "crossings": self._crossings_table(shown_ids),
            "counts": self._counts(time),
        }
        tables, atlas = own | self._common_tables(), self.geometry.atlas
        if atlas.is_building:
            x, y = (np.array([tables["map"]["x_m"], tables["map"]["y_m"]]).T - atlas.origin).T.astype(np.float32)
            (positions, levels, _, sheets), names = self.geometry.locator.locate(x, y), list(atlas.scene.elevations)
            tables["map"] |= dict(zip(("x_m", "y_m"), positions.round(3).T.tolist(), strict=True))
            tables["map"]["building_level"] = [names[number] for number in levels.tolist()]
            rows = np.flatnonzero(sheets < atlas.first_lift_sheet).tolist()
            tables["map"] = {name: [column[row] for row in rows] for name, column in tables["map"].items()}
        return tables

    def _measure_densities(self, people: People) -> Densities:
        x, y = self.geometry.with_ghosts(people.x, people.y)
        return Densities._make(each[: len(people.x)] for each in self._density.densities(x=x, y=y))

    def _group_summary(self) -> dict[str, Any]:
        entry, found = self.statistics.all, {}
        for number, ids in by_value(entry.group, np.flatnonzero(entry.exit != DELETED)):
            last = round(int(entry.left_step[ids].max()) * self._time_step, 9)
            figures = {
                "people": round(entry.weight[ids].sum(dtype=float)),
                "cleared": None if (entry.exit[ids] == INSIDE).any() else last,
            }
            found[self.statistics.names(np.array([number]))[0]] = figures
        return found

    def _own_summary(self) -> dict[str, Any]:
        entry = self.statistics.all
        out, real = entry.exit >= 0, entry.exit != DELETED
        egress = np.round((entry.left_step - entry.entered_step)[out] * self._time_step, 9)
        exits, times = np.array(self.statistics.names(entry.exit[out]), object), entry.left_step[out] * self._time_step
        above = entry.time_above[real].astype(float)
        weights, present = entry.weight[out].astype(float), entry.weight[real].astype(float)
        return {
            "exit_flows": {
                name: steady_flow(times=times[exits == name], people=weights[exits == name])
                for name in (each.name for each in self.geometry.layout.exits)
            },
            "egress_time": _egress_figures(egress.astype(float), weights),
            "peak_density": float(entry.peak_density[real].max(initial=0)),
            "time_above": {
                "density": self.geometry.scene.critical_density,
                "people": round(present[above > 0].sum()),
                "person_seconds": round((above * present).sum(), 3),
                "longest": round(above.max(initial=0), 3),
            },
            **self.passages.summary(self.geometry.scene),
            **self.clearance.summary(
                self.statistics.listed_ids(), None if (entry.exit == INSIDE).any() else self.last_exit_time
            ),
            "groups": self._group_summary(),
            "levels_of_service_on_stairs": self.statistics.level_shares("stair"),
            "levels_of_service_in_queues": self.statistics.level_shares("queue"),
        }

    def _people_table(self, shown_ids: _ShownIds, forces: bool) -> Table:
        statistics, (x, y) = self.statistics, self.geometry.floor.origin
        ids = statistics.listed_ids()
        entry = AgentRecord._make(column[ids] for column in statistics.all)
        entered = entry.entered_step * self._time_step
        left = np.where(entry.exit >= 0, entry.left_step * self._time_step, np.nan)
        columns: dict[str, Any] = {
            "id": shown_ids(ids),
            "group": statistics.names(entry.group),
            "start_x_m": entry.start_x.astype(float) + x,
            "start_y_m": entry.start_y.astype(float) + y,
            "free_speed_m_s": entry.free_speed,
            "entered_s": entered,
            "set_off_s": np.full(len(ids), np.nan),
            "left_s": left,
            "egress_time_s": left - entered,
            "exit": statistics.names(entry.exit),
            "peak_density": entry.peak_density,
            "time_above_s": entry.time_above,
            "peak_force_n": entry.peak_force if forces else np.full(len(ids), np.nan),
        } | ({"people": entry.weight} if self.geometry.scene.is_continuum else {})
        columns["start_level"] = self.clearance.start_levels(ids)
        columns["crush_dose"] = self.crush.doses[ids] if forces else np.full(len(ids), np.nan)
        return {name: column if isinstance(column, list) else column.tolist() for name, column in columns.items()}

    def _crossings_table(self, shown_ids: _ShownIds) -> Table:
        table = build_table(("time_s", "line", "id", "direction"), self.gauges.crossings)
        ids = np.array(table["id"], np.int32)
        weights = {"people": self.statistics.all.weight[ids].tolist()} if self.geometry.scene.is_continuum else {}
        return table | {"id": shown_ids(ids).tolist()} | weights

    def _counts(self, end: float) -> Table:
        """Someone who turns back is taken off the count again."""
        entry = self.statistics.all
        exits, order = np.array(self.statistics.names(entry.exit), object), np.argsort(entry.left_step, kind="stable")
        changes: dict[tuple[str, str], list[tuple[float, float, float]]] = {}
        for name in dict.fromkeys([*(each.name for each in self.geometry.layout.exits), *exits[entry.exit >= 0]]):
            own = order[((exits == name) & (entry.exit >= 0))[order]]
            changes["exit", name] = [
                (at, weight, 0)
                for at, weight in zip(entry.left_step[own] * self._time_step, entry.weight[own], strict=True)
            ]
        changes |= {("line", name): [] for name in self.gauges.line_counts()}
        nets: dict[tuple[str, int], int] = {}
        for at, line, person, sign in self.gauges.crossings:
            old, weight = nets.get((line, person), 0), float(entry.weight[person])
            new = nets[line, person] = old + sign
            changes.setdefault(("line", line), []).append(
                (at, weight * ((new > 0) - (old > 0)), weight * ((new < 0) - (old < 0)))
            )
        logs = {key: np.array([(-np.inf, 0, 0), *steps], float) for key, steps in changes.items()}
        return counts_table(
            {key: np.column_stack([log[:, 0], log[:, 1:].cumsum(axis=0)]) for key, log in logs.items()}, end
        )


def count_by_level(scene: Scene, levels: Ints) -> dict[str, int]:
    """Return how many of a frame's `levels` there are of each, by name."""
    return dict(zip(scene.elevations, np.bincount(levels, minlength=len(scene.all_levels)).tolist(), strict=False))


def _egress_figures(times: Doubles, people: Doubles) -> dict[str, float | None]:
    figures = [None] * 4
    if len(times):
        weights: dict[str, Any] = {} if (people == 1).all() else {"weights": people, "method": "inverted_cdf"}
        figures = np.array(
            [np.average(times, weights=people), *np.percentile(times, [50, 95], **weights), times.max()]
        ).tolist()
    return dict(zip(("mean", "median", "p95", "longest"), figures, strict=True))
