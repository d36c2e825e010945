"""One run of a crowd on a grid. It has a `Simulation`'s members, and its frames have a row to each cell and group."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats, Ints
from simcore.engine.backends.backend import Run, velocities_at
from simcore.engine.grid.floor_grid import FloorGrid
from simcore.engine.grid.measurements import GridMeasurements
from simcore.engine.grid.rows import cell_rows
from simcore.engine.grid.sources import GridSources
from simcore.engine.grid.streams import Leg, StreamNetwork
from simcore.engine.grid.tracers import GridTracers
from simcore.engine.measuring.kinematic_waves import queue_front, sample_states
from simcore.engine.setup.live_edit import only_newcomers
from simcore.engine.setup.prepared_scene import PreparedScene, count_people, door_states
from simcore.engine.systems.stalls import PATIENCE
from simcore.errors import InputError
from simcore.frame import FloorMap, Frame, Sample, find_rows
from simcore.jit import threads_for
from simcore.measure.density import mean_and_peak
from simcore.models.macro.godunov import Godunov
from simcore.models.macro.parameters import WalkingParameters
from simcore.models.model import CONTINUUM_STEP
from simcore.people.crowd import People
from simcore.scene.scene_diff import match_groups
from simcore.scene.schema import Scene

_STEPS_PER_TICK, _TICKS_PER_ROW = 2, 10
_CREEPING = 0.5  # m, summed over everyone, which is no progress


class GridSimulation(Run):
    """Numerical diffusion leaves a trace of people everywhere, so it ends once less than half a person is left."""

    def __init__(
        self,
        scene: Scene | PreparedScene,
        *,
        threads: int | None = None,
        on_sample: Callable[[Sample], None] | None = None,
        decide: object = None,
    ) -> None:
        prepared = scene if isinstance(scene, PreparedScene) else PreparedScene(scene)
        if decide is not None:
            raise InputError("decide: a crowd on a grid has no decision layer to replace")
        super().__init__(prepared.scene, threads)
        self._on_sample, self._created, self._progressed = on_sample, 0.0, 0.0
        self._to_walk, self._last_out = 0.0, 0.0
        self._moved: tuple[People, Floats] | None = None
        self._equip(prepared, prepared.scene, *self._build_grid(prepared, None), None)
        self._admit()
        self._stranded = self._network.stranded()
        cells, densities = self._rows()
        axis, critical = self._measurements.flow_fields.axis, self._model.diagram().critical
        self._tracers, self._front = (
            GridTracers(axis, cells),
            queue_front(axis, cells, densities, self._grid.spacing, critical),
        )
        self._take_sample()

    @property
    def time_step(self) -> float:
        return CONTINUUM_STEP

    @property
    def people_inside(self) -> float:
        return float(self._streams.densities.sum()) * self._grid.spacing**2

    @property
    def people_out(self) -> float:
        return sum(each.totals[0] for each in self._measurements.exits.values())

    @property
    def created(self) -> int:
        return round(self._created)

    @property
    def remaining(self) -> int:
        return round(self._created - self.people_out)

    @property
    def exited(self) -> int:
        return self.created - self.remaining

    @property
    def finished(self) -> bool:
        return super().finished or not (self.remaining or self._sources.has_more(self._scene.duration))

    @property
    def warnings(self) -> list[str]:
        found = self._prepared.warnings + self._sources.warnings(self._scene, finished=self.finished)
        for group, count in enumerate(self._stranded.round().astype(int).tolist()):
            found += [f"{self._scene.describe_group(group)}: {count_people(count)} cannot reach an exit."] * bool(count)
        stuck = f"Nobody got nearer to an exit from {self._progressed:.0f} s on: {count_people(self.remaining)} stuck."
        return found + [stuck] * (self.time - self._progressed >= PATIENCE)

    def step(self) -> None:
        if self._scene.doors and door_states(self._scene, self.time) != (
            self._prepared.closed,
            self._prepared.reopening,
        ):
            self.remodel(self._scene)
        self._sources.react(self.time, self.time_step)
        with threads_for(self._grid.size // 8, self._threads):
            self._solver.advance(self._model, self._fastest, self.time_step)
            self._steps += 1
            self._moved = None
            self._measurements.count_crossings(self.time, self._streams.passed)
            self._pass_on()
            self._admit()
            if self._steps % _STEPS_PER_TICK == 0:
                self._take_sample()

    def frame(self, at: float | None = None) -> Frame:
        """Within a step, it is that of the step's end."""
        self._steps_back(at)
        cells, densities = self._rows()
        return Frame(
            time=self.time if at is None else at,
            ids=cells.id,
            positions=np.column_stack([cells.x, cells.y]) + self._prepared.floor.origin,
            velocities=np.column_stack([cells.vx, cells.vy]),
            headings=np.arctan2(cells.vy + cells.desired_y / 2, cells.vx + cells.desired_x / 2),
            radii=cells.radius,
            groups=cells.group,
            channels={"density": densities},
            measures={"voronoi_density": densities} | self._measurements.flow_fields.of_each(cells),
            floor_map=self._measurements.floor_map(self._scene.view.floor_map),
            shares=cells.weight,
            grid=self.field(),
        )

    def strain(self) -> tuple[Ints, Floats]:
        cells, densities = self._rows()
        return cells.id, densities

    def velocities_of(self, ids: ArrayLike) -> Floats:
        cells, _ = self._rows()
        return velocities_at(cells.vx, cells.vy, find_rows(cells.id, ids))

    def field(self) -> FloorMap:
        values = self._streams.densities.sum(axis=0).astype(np.float32).reshape(self._grid.shape)
        return FloorMap("density", values, self._grid.bounds)

    def remodel(self, scene: Scene) -> None:
        self._refuse_restart(scene)
        following, old_grid, old = match_groups(self._scene, scene), self._grid, self._network
        prepared = PreparedScene(only_newcomers(self._scene, scene, following), after=self._prepared, time=self.time)
        sources = self._sources
        self._equip(prepared, scene, *self._build_grid(prepared, old_grid), self._measurements)
        self._sources.take_over(sources, following, self.time)
        for leg, densities in zip(old.legs, old.streams.densities, strict=True):
            cells = np.flatnonzero(densities)
            if (group := following[leg.group]) is None:
                self._created -= densities.sum() * old_grid.spacing**2
            else:
                places = self._grid.cells_at(old_grid.x[cells], old_grid.y[cells])
                self._network.put(self._network.find_streams(leg._replace(group=group)), places, densities[cells])
        self._stranded = self._network.stranded()

    def measurements(self) -> dict[str, dict[str, list[Any]]]:
        return self._measurements.tables(self.time)

    def _results(self) -> dict[str, Any]:
        return {
            "evacuation_time": None if self.remaining else self._last_out,
            **self._measurements.summary(self.exited),
        }

    def _tune(self, scene: Scene) -> None:
        assert isinstance(scene.model, WalkingParameters)
        self._scene, self._model = scene, scene.model
        speeds = np.array(
            [scene.speed_distribution(scene.all_groups[leg.group])[0] for leg in self._network.legs], np.float32
        )
        np.multiply(self._network.ways, speeds[:, None, None], out=self._streams.free)
        self._fastest = float(np.hypot(self._streams.free[:, 0], self._streams.free[:, 1]).max(initial=0))

    def _build_grid(self, prepared: PreparedScene, before: FloorGrid | None) -> tuple[FloorGrid, StreamNetwork]:
        grid = FloorGrid(prepared.floor, prepared.scene.model.parcel_spacing() or 1, before)
        return grid, StreamNetwork(prepared, grid)

    def _equip(
        self,
        prepared: PreparedScene,
        scene: Scene,
        grid: FloorGrid,
        network: StreamNetwork,
        measurements: GridMeasurements | None,
    ) -> None:
        """Set up all that depends on the site, and bring in its groups."""
        self._prepared, self._grid, self._network, self._streams = prepared, grid, network, network.streams
        self._solver, self._sources = (
            Godunov(grid.cells, network.streams),
            GridSources(prepared, grid, network, self.time),
        )
        self._measurements = GridMeasurements(prepared, grid, len(network.legs), measurements)
        self._moved = None
        self._tune(scene)
        parcels = prepared.population.people
        cells = grid.cells_at(*parcels.positions.T.astype(np.float32))
        for number in np.unique(parcels.groups).tolist():
            own = parcels.groups == number
            size, shares = prepared.scene.groups[number].size, parcels.shares[own].astype(float)
            network.put(
                network.find_streams(Leg(number, -1)), cells[own], shares * size / shares.sum() / grid.spacing**2
            )
            self._created += size

    def _pass_on(self) -> None:
        remaining, gone = self.remaining, self._network.pass_on()
        for name, exit in self._measurements.exits.items():
            exit.note(self.time, exit.totals[0] + gone.get(name, 0.0), 0.0)
        self._last_out = self.time if self.remaining < remaining else self._last_out

    def _admit(self) -> None:
        self._created += self._sources.admit(self.time, self._model.diagram().critical)

    def _rows(self) -> tuple[People, Floats]:
        if self._moved is None:
            self._moved = cell_rows(self._grid, self._network, self.time_step, self._model.diagram().critical)
        return self._moved

    def _take_sample(self) -> None:
        tick, dt, (cells, densities) = self._steps // _STEPS_PER_TICK, _STEPS_PER_TICK * self.time_step, self._rows()
        measurements, field, in_full = (
            self._measurements,
            self._streams.densities.sum(axis=0),
            tick % _TICKS_PER_ROW == 0,
        )
        reading = measurements.read(self.time, dt, field, cells, densities, in_full=in_full)
        if in_full:
            self._check_progress()
        if self._on_sample is None:
            return
        mean, peak = mean_and_peak(densities, cells.weight)
        tracks = self._tracers.follow(measurements.flow_fields.axis, self._grid, cells, dt * bool(tick))
        states = sample_states(tick, densities, cells, tracks, self._front)
        sample = Sample(
            self.time,
            self.remaining,
            self.exited,
            mean,
            peak,
            measurements.line_counts(),
            dict(measurements.densities),
            measurements.exit_counts(self.exited),
            dict(measurements.densities),
            dict(measurements.speeds),
            reading,
            states=states,
        )
        self._on_sample(measurements.flow_fields.added_to(sample, cells))

    def _check_progress(self) -> None:
        to_walk = self._network.to_walk()
        if abs(to_walk - self._to_walk) > _CREEPING or to_walk < _CREEPING or self._prepared.reopening:
            self._to_walk, self._progressed = to_walk, self.time
