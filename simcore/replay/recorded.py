"""A recording, played as a run: so it has every measurement and every view that a simulation has."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from simcore.arrays import Floats, Ints
from simcore.engine.backends.backend import Run, velocities_at
from simcore.engine.measuring.measurements import Measurements
from simcore.engine.measuring.tables import build_tables
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.engine.systems.exits import Departed
from simcore.errors import InputError
from simcore.fields import FluidSample, SolverCost
from simcore.formats.measurements import Table
from simcore.frame import Frame, Sample, find_rows
from simcore.jit import threads_for
from simcore.measure.density import mean_and_peak
from simcore.measure.flow import apportioned
from simcore.models import MODELS
from simcore.people.crowd import ColumnTable, People
from simcore.replay.recordings import Recording
from simcore.scene.editing import edit_scene
from simcore.scene.schema import Scene
from simcore.space.crossings import PreviousState

_TICK = 0.1  # s
_AT_EXIT = 1.5  # m within which someone who vanishes has left by it
_LONGEST_STRIDE = 1.0  # m in a tick; farther is a link, and crosses nothing
_SPRINT = 7.0  # m/s
_ELSEWHERE = "out of view"


class RecordedRun(Run):
    def __init__(self, scene: Scene, recording: Recording, on_sample: Callable[[Any], None] | None) -> None:
        super().__init__(scene.model_copy(update={"duration": recording.end}), None)
        self.recording, self._on_sample = recording, on_sample

    @property
    def time_step(self) -> float:
        return _TICK

    @property
    def warnings(self) -> list[str]:
        return []

    def show_as(self, scene: Scene) -> None:
        super().show_as(scene.model_copy(update={"duration": self.recording.end}))

    def undergo(self, act: object) -> None:
        raise InputError("a recording cannot be changed")


class RecordedFluid(RecordedRun):
    """Its gauges are those that were read when it ran."""

    def __init__(
        self, scene: Scene, recording: Recording, on_sample: Callable[[Any], None] | None, gauges: Table
    ) -> None:
        super().__init__(scene, recording, on_sample)
        self._gauges, self._row = gauges, 0

    def step(self) -> None:
        self._steps += 1
        times, readings = self._gauges.get("time_s", []), dict[tuple[str, str], float]()
        while self._row < len(times) and times[self._row] <= self.time + 1e-9:
            for column, values in list(self._gauges.items())[2:]:
                if not np.isnan(values[self._row]):
                    quantity = column.removesuffix("_m_s").removesuffix("_m").removesuffix("_n")
                    readings[quantity, self._gauges["gauge"][self._row]] = values[self._row]
            self._row += 1
        if self._on_sample and readings:
            self._on_sample(FluidSample(self.time, readings, SolverCost(0, 0, 0, 0, 0)))

    def frame(self, at: float | None = None) -> Frame:
        return self.recording.at(self.time if at is None else at)

    def measurements(self) -> dict[str, Table]:
        return {"gauges": self._gauges}

    def _results(self) -> dict[str, Any]:
        return {"gauges": {}}


class RecordedCrowd(RecordedRun):
    """Whoever vanishes before the end has left."""

    def __init__(self, scene: Scene, recording: Recording, on_sample: Callable[[Any], None] | None) -> None:
        super().__init__(scene, recording, on_sample)
        self._names = [group.name for group in scene.all_groups] or ["recorded"]
        nobody = [{"name": name, "positions": []} for name in self._names]
        self._prepared = PreparedScene(
            edit_scene(scene, {"groups": nobody, "sources": [], "forces": [], "contacts": []})
        )
        self._prepared.shown_ids = self._ids_of
        self._records, self._declaration = Measurements(self._prepared, _TICK), MODELS[scene.model.kind]
        self._known, self._people = np.zeros(0, np.int32), ColumnTable().people
        self._counts = dict.fromkeys((exit.name for exit in self._prepared.layout.exits), 0.0)
        self._now, self._last_out = recording.at(0), 0.0
        self._take_up(self._now)
        speeds = np.concatenate([recording.at(share * recording.end).speeds for share in (0.25, 0.5, 0.75)])
        self._usual_speed = float(np.median(speeds)) if len(speeds) else 0.0

    @property
    def warnings(self) -> list[str]:
        doubt = f"People move at about {self._usual_speed:,.0f} m/s. Check the unit and the frame rate."
        return [doubt] * (self._usual_speed > _SPRINT)

    @property
    def exited(self) -> int:
        return round(sum(self._counts.values()))

    @property
    def remaining(self) -> int:
        return self._now.head_count

    @property
    def created(self) -> int:
        return self.exited + self.remaining

    def step(self) -> None:
        self._steps += 1
        self._take_up(self.recording.at(min(self.time, self.recording.end)))

    def frame(self, at: float | None = None) -> Frame:
        frame = self._now if at is None or abs(at - self.time) < 1e-9 else self.recording.at(at)
        measures = self._records.measures(self._people, forces=False)
        if frame is not self._now:  # someone who has just left has none
            rows = self._now.rows_of(frame.ids)
            measures = {name: np.append(values, np.float32(0))[rows] for name, values in measures.items()}
        return replace(
            frame,
            channels={"density": measures["voronoi_density"], **frame.channels},
            measures={**measures, **frame.measures},
            floor_map=self._records.floor_map(self._scene.view.floor_map),
        )

    def strain(self) -> tuple[Ints, Floats]:
        return self._now.ids, self._now.channels.get(
            self._declaration.load_channel, np.full(len(self._now), np.nan, np.float32)
        )

    def velocities_of(self, ids: ArrayLike) -> Floats:
        return velocities_at(self._people.vx, self._people.vy, self._now.rows_of(ids))

    def measurements(self) -> dict[str, Table]:
        return build_tables(self._records, np.full(len(self._known), np.nan), self.time, forces=False)

    def _results(self) -> dict[str, Any]:
        return {
            "evacuation_time": None if self.remaining else self._last_out,
            "exits": self._exit_counts(),
            "gauges": self._records.gauges.summary(),
            **self._records.summary(),
        }

    def _ids_of(self, serials: Ints) -> Ints:
        return self._known[serials]

    def _exit_counts(self) -> Mapping[str, int]:
        return apportioned(self._counts, self.exited)

    def _take_up(self, frame: Frame) -> None:
        before, had, records = self._people, self._now.head_count, self._records
        new = find_rows(self._known, frame.ids) < 0
        self._known, crowd = np.append(self._known, frame.ids[new]), ColumnTable()
        (x, y), (vx, vy) = (frame.positions - self._prepared.floor.origin).T, frame.velocities.T
        groups, shares = frame.groups.clip(0, len(self._names) - 1), 1 if frame.shares is None else frame.shares
        crowd.add(
            len(frame),
            id=find_rows(self._known, frame.ids),
            group=groups,
            x=x,
            y=y,
            vx=vx,
            vy=vy,
            desired_x=1,
            weight=shares,
        )
        self._now, self._people = frame, (people := crowd.people)
        newcomers = People._make(column[new] for column in people)
        records.statistics.enter(self._steps, newcomers)
        records.statistics.describe(newcomers, self._names, np.full(new.sum(), np.nan, np.float32))
        if self._declaration.gridded:  # its rows are cells
            self._counts[_ELSEWHERE] = self._counts.get(_ELSEWHERE, 0) + max(had - frame.head_count, 0)
        else:
            self._note_moves(before, people)
        felt = frame.channels.get("density")
        with threads_for(len(frame), None):
            records.read(self.time, self._steps, people, lambda ids: ids < 0, lambda: frame.channels["density"])
        if self._on_sample:
            felt = records.statistics.all.voronoi_density[people.id] if felt is None else felt
            bare = Sample(
                self.time, self.remaining, self.exited, *mean_and_peak(felt, people.weight), {}, {}, self._exit_counts()
            )
            self._on_sample(records.sample(bare, self._steps, people, None))

    def _note_moves(self, before: People, people: People) -> None:
        rows = find_rows(before.id, people.id)
        x, y = (np.append(old, np.float32(np.inf))[rows] for old in (before.x, before.y))
        walked = np.hypot(people.x - x, people.y - y) < _LONGEST_STRIDE
        starts = PreviousState(np.where(walked, x, people.x), np.where(walked, y, people.y), people.vx, people.vy)
        self._records.gauges.count_crossings(self.time, people, starts)
        if len(gone := np.flatnonzero(find_rows(people.id, before.id) < 0).astype(np.int32)):
            spots = shapely.points(before.x[gone], before.y[gone])
            distances = [
                np.full(len(gone), _AT_EXIT),
                *(shapely.distance(exit, spots) for exit in self._prepared.exits),
            ]
            names = [_ELSEWHERE, *(exit.name for exit in self._prepared.layout.exits)]
            exits, self._last_out = [names[number] for number in np.argmin(distances, axis=0)], self.time
            self._records.leave(self._steps, before, Departed(gone, exits))
            for name, share in zip(exits, before.weight[gone].tolist(), strict=True):
                self._counts[name] = self._counts.get(name, 0) + share
