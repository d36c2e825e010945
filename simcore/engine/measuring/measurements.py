"""All that is measured during a run, and what it adds up to."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from simcore.arrays import Doubles, Flags, Floats, Ints
from simcore.engine.measuring.agent_statistics import DELETED, AgentStatistics
from simcore.engine.measuring.floor_maps import FloorMaps
from simcore.engine.measuring.flow_fields import FlowFieldMeasurements
from simcore.engine.measuring.gauges import Gauges
from simcore.engine.measuring.kinematic_waves import ParcelTracks, queue_front, sample_states
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.engine.systems.exits import Departed
from simcore.frame import FLOW_MEASURES, ContinuumStates, DensitySummary, FloorMap, Sample
from simcore.measure.density import mean_and_peak
from simcore.measure.flow import steady_flow
from simcore.measure.individual_density import Densities, IndividualVoronoiDensity
from simcore.models import MODELS
from simcore.models.model import Model
from simcore.people.crowd import People

_TICKS_BETWEEN_READINGS = ((2_000, 2), (20_000, 5), (np.inf, 20))  # up to so many people
_TICKS_BETWEEN_ROWS = 10  # of the area gauges' table


class Measurements:
    def __init__(self, prepared: PreparedScene, time_step: float, before: "Measurements | None" = None) -> None:
        self.prepared, self.time_step = prepared, time_step
        self.gauges, self.maps, self._room = (
            Gauges(prepared),
            FloorMaps(prepared.floor, prepared.scene.model.parcel_spacing() or 0),
            IndividualVoronoiDensity(prepared.floor),
        )
        self.statistics: AgentStatistics = before.statistics if before else AgentStatistics()
        self._read_at: float = before._read_at if before else 0.0
        self._reading: DensitySummary | None = before._reading if before else None
        self._local: tuple[float, float] = before._local if before else (0.0, 0.0)
        self._shown: FloorMap | None = None
        self.flow_fields: FlowFieldMeasurements = FlowFieldMeasurements(
            prepared, before.flow_fields if before else None
        )
        self._tracks: ParcelTracks | None = before._tracks if before else None
        self._front: tuple[float, float] | None = before._front if before else None
        if before is not None:
            self.gauges.take_over(before.gauges)
            self.maps.take_over(before.maps)

    def leave(self, step: int, people: People, departed: Departed) -> None:
        if len(departed.places):
            self.gauges.count_leavers(step * self.time_step, people, departed.places)
            self.statistics.leave(step, people.id[departed.places], departed.exits)

    def read(
        self, time: float, tick: int, people: People, resting: Callable[[Ints], Flags], felt: Callable[[], Floats]
    ) -> None:
        """Measure what is due. Densities are read less often in a larger crowd; in between, the last ones hold.

        `resting` says who of some ids is, and `felt` gives a continuum's densities.
        """
        self.gauges.read_areas(time, people, in_full=tick % _TICKS_BETWEEN_ROWS == 0)
        self.flow_fields.read(time, people, in_full=tick % _TICKS_BETWEEN_ROWS == 0)
        ticks = next(ticks for most, ticks in _TICKS_BETWEEN_READINGS if len(people.id) <= most)
        if self._reading is None or tick % ticks == 0:
            critical, dt, self._read_at = self.prepared.scene.critical_density, time - self._read_at, time
            continuum = self.prepared.scene.is_continuum
            densities = Densities(*[felt()] * 2) if continuum else self._room.densities(x=people.x, y=people.y)
            self._local = mean_and_peak(densities.local, people.weight)
            walking = (np.hypot(people.desired_x, people.desired_y) > 0) & ~resting(people.id)
            self.statistics.note_densities(dt, people, densities, critical)
            self.maps.note(time, max(dt, 1e-6), people, densities.local, critical)
            self._reading = self.statistics.note_states(dt, people, densities, critical, walking)
            self._shown = None

    def sample(self, bare: Sample, tick: int, people: People, model: Model[Any] | None) -> Sample:
        """With all that was last read."""
        gauges = self.gauges
        return replace(
            self.flow_fields.added_to(bare, people),
            mean_local_density=self._local[0],
            peak_density=self._local[1],
            line_counts=gauges.line_counts(),
            area_densities=dict(gauges.densities),
            voronoi_densities=dict(gauges.voronoi_densities),
            area_speeds=dict(gauges.speeds),
            reading=self._reading,
            states=None if model is None else self._states(tick, people, model),
        )

    def _states(self, tick: int, people: People, model: Model[Any]) -> ContinuumStates | None:
        if (diagram := model.parameters.diagram()) is None:
            return None
        axis, deciding = self.flow_fields.axis, model.channel(MODELS[model.parameters.kind].load_channel)
        if self._tracks is None:
            self._tracks, spacing = ParcelTracks(axis, people), model.parameters.parcel_spacing()
            self._front = queue_front(axis, people, model.channel("density"), spacing, diagram.critical)
        return sample_states(tick, deciding, people, self._tracks.follow(axis, tick, people), self._front)

    def measures(self, people: People, *, forces: bool) -> dict[str, Floats]:
        names = ("voronoi_density", "time_above", "peak_force")[: 2 + forces]
        return {name: getattr(self.statistics.all, name).take(people.id) for name in names} | self.flow_fields.of_each(
            people
        )

    def floor_map(self, name: str) -> FloorMap | None:
        if name in FLOW_MEASURES:
            return self.flow_fields.build_map(name)
        if name != "none" and (self._shown is None or self._shown.name != name):
            self._shown = self.maps.show(name)
        return None if name == "none" else self._shown

    def summary(self) -> dict[str, Any]:
        entry = self.statistics.all
        out, real = entry.exit >= 0, entry.exit != DELETED
        egress = np.round((entry.left_step - entry.entered_step)[out] * self.time_step, 9)
        exits, times = np.array(self.statistics.names(entry.exit[out]), object), entry.left_step[out] * self.time_step
        above = entry.time_above[real].astype(float)
        shares, present = entry.weight[out].astype(float), entry.weight[real].astype(float)
        return {
            "exit_flows": {
                name: steady_flow(times=times[exits == name], people=shares[exits == name])
                for name in (each.name for each in self.prepared.layout.exits)
            },
            "egress_time": _egress_figures(egress.astype(float), shares),
            "peak_density": float(entry.peak_density[real].max(initial=0)),
            "time_above": {
                "density": self.prepared.scene.critical_density,
                "people": round(present[above > 0].sum()),
                "person_seconds": round((above * present).sum(), 3),
                "longest": round(above.max(initial=0), 3),
            },
            "crowd_pressure": self.flow_fields.summary(),
            "levels_of_service": self.statistics.level_shares(),
        }


def _egress_figures(times: Doubles, people: Doubles) -> dict[str, float | None]:
    figures = [None] * 4
    if len(times):
        weights: dict[str, Any] = {} if (people == 1).all() else {"weights": people, "method": "inverted_cdf"}
        figures = np.array(
            [np.average(times, weights=people), *np.percentile(times, [50, 95], **weights), times.max()]
        ).tolist()
    return dict(zip(("mean", "median", "p95", "longest"), figures, strict=True))
