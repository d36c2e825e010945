"""Feeds a run's measurements, and reports them."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

from simcore.arrays import Rows
from simcore.engine.measuring.agents import AgentMeasurements
from simcore.engine.systems.routing import RoutingSystem
from simcore.engine.systems.speeds import SpeedSystem
from simcore.engine.systems.system import TICK, SceneEdit, System
from simcore.formats.measurements import Table
from simcore.measure.crossings import PreviousState


class MeasurementSystem(System):
    """Counts at gauges and exits in every step, and reads densities and sends a sample at every tick."""

    STATE = ("measurements",)

    @cached_property
    def measurements(self) -> AgentMeasurements:
        """The measurements. They are made on first use, when the model and its time step are known."""
        return AgentMeasurements(self.run.geometry, self.run.time_step)

    def after_move(self) -> None:
        crowd = self.run.crowd
        self.measurements.gauges.count_crossings(self.run.time, crowd.people, crowd.columns(PreviousState))

    def end_step(self, tick: int | None) -> None:
        run, people = self.run, self.run.crowd.people
        if run.steps and run.mechanics:
            self.measurements.statistics.note_forces(people.id, run.model.channel(run.declaration.load_channel))
        if tick is not None:
            resting = partial(run.system(RoutingSystem).journeys.resting, run.time)
            self.measurements.read(run.time, tick, people, resting, partial(run.model.channel, "density"))
        is_last = not run.crowd.count and run.finished  # without this sample, plots would end with someone inside
        if run.on_sample and (tick is not None or is_last):
            number = run.steps // max(1, round(TICK / run.time_step))
            states = self.measurements.sample_continuum(number, people, run.model)
            counts = run.remaining, run.exited
            run.on_sample(self.measurements.sample(run.time, *counts, people, run.model.channel("density"), states))

    def people_entered(self, first: int) -> None:
        self.measurements.statistics.enter(self.run.steps, self.run.crowd.people_from(first))
        self._describe(first)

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
        return {
            "measures": self.measurements.of_people(self.run.crowd.people, forces=self.run.mechanics is not None),
            "floor_map": self.measurements.floor_map(self.run.scene.view.floor_map),
        }

    def results(self) -> dict[str, Any]:
        return self.measurements.summary(self.run.remaining, self.run.exited)

    def tables(self) -> dict[str, Table]:
        run, ids = self.run, self.measurements.statistics.listed_ids()
        tables = self.measurements.tables(run.time, run.prepared.shown_ids, forces=run.mechanics is not None)
        for system in run.systems:
            tables["people"] |= system.people_columns(ids)
        return tables

    def _describe(self, first: int) -> None:
        people, names = self.run.crowd.people_from(first), [group.name for group in self.run.scene.all_groups]
        self.measurements.statistics.describe(people, names, self.run.system(SpeedSystem).desired_speeds(first))
