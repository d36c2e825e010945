"""Feeds a run's measurements, and reports them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints, Rows
from simcore.engine.measuring.agents import AgentMeasurements, Going, count_by_level
from simcore.engine.measuring.bottlenecks import rank_bottlenecks
from simcore.engine.measuring.conclusions import Outcomes, calculate_by_hand, describe_late_starter
from simcore.engine.systems.contacts import ContactSystem
from simcore.engine.systems.exposure import ExposureSystem
from simcore.engine.systems.lifts import LiftSystem
from simcore.engine.systems.routing import Progress, RoutingSystem
from simcore.engine.systems.speeds import SpeedSystem
from simcore.engine.systems.steering import QUEUEING, Steering
from simcore.engine.systems.system import TICK, AgentRun, SceneEdit, System
from simcore.formats.measurements import Table
from simcore.measure.crossings import PreviousState
from simcore.people.crowd import ColumnTable

_GETTING_GOING = 1.0  # s after setting off in which nobody counts as queueing


class _Ground(NamedTuple):
    """Columns of the crowd."""

    ground_factor: Floats
    is_on_stairs: Ints


class _FirstRoute(NamedTuple):
    """By id."""

    length: Floats
    """In metres; NaN until they have one."""


class MeasurementSystem(System):
    """Counts at gauges and exits in every step, and reads densities and sends a sample at every tick."""

    STATE = ("measurements", "_first_routes")
    columns = (_Ground,)

    def __init__(self, run: AgentRun) -> None:
        super().__init__(run)
        self._first_routes = ColumnTable(_FirstRoute)

    @cached_property
    def measurements(self) -> AgentMeasurements:
        """The measurements. They are made on first use, when the model and its time step are known."""
        return AgentMeasurements(self.run.geometry, self.run.time_step)

    def steer(self, steering: Steering) -> None:
        ground = self.run.crowd.columns_from(_Ground, steering.first)
        ground.ground_factor[:], ground.is_on_stairs[:] = steering.ground_factor, steering.on_stairs

    def after_move(self) -> None:
        crowd = self.run.crowd
        self.measurements.count_crossings(self.run.steps, crowd.people, crowd.columns(PreviousState))

    def end_step(self, tick: int | None) -> None:
        run, people = self.run, self.run.crowd.people
        if run.mechanics:
            compression = run.model.channel(run.declaration.load_channel)
            self.measurements.note_compression(run.time_step, people, compression if run.steps else 0 * compression)
        if tick is not None:
            resting = partial(run.system(RoutingSystem).journeys.resting, run.time)
            self.measurements.read(run.time, tick, people, resting, partial(run.model.channel, "density"), self._going)
        is_last = not run.crowd.count and run.finished  # without this sample, plots would end with someone inside
        if run.on_sample and (tick is not None or is_last):
            number = run.steps // max(1, round(TICK / run.time_step))
            states = self.measurements.sample_continuum(number, people, run.model)
            counts = run.remaining, run.exited
            sample = self.measurements.sample(run.time, *counts, people, run.model.channel("density"), states)
            parts = {name: part for system in run.systems for name, part in system.sample_parts().items()}
            sample = replace(sample, wall_loads=run.system(ContactSystem).sample_wall_loads(), **parts)
            if run.scene.levels:
                sample = replace(sample, level_counts=count_by_level(run.scene, run.locate().levels))
            run.on_sample(sample)

    def people_entered(self, first: int) -> None:
        self.measurements.count_newcomers(self.run.steps, self.run.crowd.people_from(first))
        self._first_routes.add(self.run.crowd.count - first, length=np.nan)
        self._describe(first)

    def people_set_off(self, first: int) -> None:
        crowd, lengths = self.run.crowd, self._first_routes.columns(_FirstRoute).length
        rows = first + np.flatnonzero(np.isnan(lengths[crowd.people.id[first:]]))
        lengths[crowd.people.id[rows]] = crowd.columns(Progress).to_target[rows]

    def people_leaving(self, rows: Rows, exits: Sequence[str]) -> None:
        self.measurements.count_leavers(self.run.steps, self.run.crowd.people, rows, exits)

    def parameters_changed(self) -> None:
        self._describe(0)

    def doors_changed(self) -> None:
        self.measurements.set_walls(self.run.geometry)

    def geometry_changed(self, edit: SceneEdit) -> None:
        self.measurements.statistics.keep_only(self.run.crowd.people.id)
        self.measurements.set_geometry(self.run.geometry)

    def frame_parts(self) -> dict[str, Any]:
        measures = self.measurements.of_people(self.run.crowd.people, forces=self.run.mechanics is not None)
        return {
            "measures": measures | self.run.system(ExposureSystem).measures(),
            **self.measurements.map_parts(self.run.scene.view.floor_map),
        }

    def results(self) -> dict[str, Any]:
        results = self.measurements.summary(self.run.remaining, self.run.exited)
        trips = {car.lift.name: car.trips for car in self.run.system(LiftSystem).cars.values()}
        for name, figures in results["lifts"].items():
            figures["trips"] = trips.get(name, 0)
        crush = self.measurements.crush.summary() if self.run.declaration.mechanical else {}
        return results | crush | self._compare_by_hand()

    def conclusions(self, results: Mapping[str, Any]) -> dict[str, Any]:
        episodes = self.measurements.episodes.list_all(self.run.crowd.people)
        return rank_bottlenecks(self.run.scene, episodes, results, self.run.time)

    def tables(self) -> dict[str, Table]:
        run, ids = self.run, self.measurements.statistics.listed_ids()
        tables = self.measurements.tables(run.time, run.prepared.shown_ids, forces=run.mechanics is not None)
        for system in run.systems:
            tables["people"] |= system.people_columns(ids)
        return tables

    def _going(self) -> Going:
        factors, on_stairs = self.run.crowd.columns(_Ground)
        speeds = self.run.system(SpeedSystem).desired_speeds() * factors * (factors > QUEUEING)
        people, journeys = self.run.crowd.people, self.run.system(RoutingSystem).journeys
        under_way = self.run.follows_route[people.group] & (
            self.run.time > journeys.all.sets_off[people.id] + _GETTING_GOING
        )
        return Going(speeds * under_way, on_stairs > 0)

    def _compare_by_hand(self) -> dict[str, Any]:
        run, statistics, passages = self.run, self.measurements.statistics, self.measurements.passages
        if run.remaining or not run.created:
            return {"hand_calculation": None, "notes": []}
        entry = statistics.all
        people = Outcomes(
            entry.entered_step.astype(float) * run.time_step,
            run.system(RoutingSystem).journeys.all.sets_off.astype(float),
            np.where(entry.exit >= 0, entry.left_step * run.time_step, np.nan),
            self._first_routes.columns(_FirstRoute).length.astype(float),
            statistics.names(entry.exit),
            entry.weight.astype(float),
        )
        return {
            "hand_calculation": calculate_by_hand(run.scene, run.geometry, passages, people),
            "notes": describe_late_starter(passages, people, statistics.names(entry.group)),
        }

    def _describe(self, first: int) -> None:
        people, names = self.run.crowd.people_from(first), [group.name for group in self.run.scene.all_groups]
        self.measurements.statistics.describe(people, names, self.run.system(SpeedSystem).desired_speeds(first))
