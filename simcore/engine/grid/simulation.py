"""One run of a crowd on a grid. It has a `Simulation`'s members, and its frames have a row to each cell and group."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats, Ints
from simcore.engine.grid.intake import Intake
from simcore.engine.grid.paving import Paving
from simcore.engine.grid.rows import cell_rows
from simcore.engine.grid.specks import Specks
from simcore.engine.grid.streams import Leg, Network
from simcore.engine.grid.tallies import Tallies
from simcore.engine.progress import PATIENCE
from simcore.engine.remodelling import only_newcomers
from simcore.engine.run import Run, velocities_at
from simcore.engine.site import Site, door_states, people_word
from simcore.engine.theory import queue_front, states_of
from simcore.errors import InputError
from simcore.frame import FloorMap, Frame, Sample, rows_of
from simcore.jit import threads_for
from simcore.measure.density import mean_and_peak
from simcore.models.macro.godunov import Godunov
from simcore.models.macro.parameters import WalkingParameters
from simcore.models.model import CONTINUUM_STEP
from simcore.people.crowd import People
from simcore.scene.schema import Scene
from simcore.scene.succession import successors

_STEPS_PER_TICK, _TICKS_PER_ROW = 2, 10
_CREEPING = 0.5  # m, summed over everyone, which is no progress


class GridSimulation(Run):
    """Numerical diffusion leaves a trace of people everywhere, so it ends once less than half a person is left."""

    def __init__(
        self,
        scene: Scene | Site,
        *,
        threads: int | None = None,
        on_sample: Callable[[Sample], None] | None = None,
        decide: object = None,
    ) -> None:
        site = scene if isinstance(scene, Site) else Site(scene)
        if decide is not None:
            raise InputError("decide: a crowd on a grid has no decision layer to replace")
        super().__init__(site.scene, threads)
        self._on_sample, self._created, self._progressed = on_sample, 0.0, 0.0
        self._to_walk, self._last_out = 0.0, 0.0
        self._moved: tuple[People, Floats] | None = None
        self._equip(site, site.scene, *self._prepared(site, None), None)
        self._admit()
        self._stranded = self._network.stranded()
        cells, densities = self._rows()
        axis, critical = self._tallies.waves.axis, self._model.diagram().critical
        self._specks, self._front = (
            Specks(axis, cells),
            queue_front(axis, cells, densities, self._paving.spacing, critical),
        )
        self._take_sample()

    @property
    def time_step(self) -> float:
        return CONTINUUM_STEP

    @property
    def people_inside(self) -> float:
        return float(self._streams.densities.sum()) * self._paving.spacing**2

    @property
    def people_out(self) -> float:
        return sum(each.totals[0] for each in self._tallies.exits.values())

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
        return super().finished or not (self.remaining or self._intake.has_more(self._scene.duration))

    @property
    def warnings(self) -> list[str]:
        found = self._site.warnings + self._intake.warnings(self._scene, finished=self.finished)
        for group, count in enumerate(self._stranded.round().astype(int).tolist()):
            found += [f"{self._scene.describe_group(group)}: {people_word(count)} cannot reach an exit."] * bool(count)
        stuck = f"Nobody got nearer to an exit from {self._progressed:.0f} s on: {people_word(self.remaining)} stuck."
        return found + [stuck] * (self.time - self._progressed >= PATIENCE)

    def step(self) -> None:
        if self._scene.doors and door_states(self._scene, self.time) != (self._site.closed, self._site.reopening):
            self.remodel(self._scene)
        self._intake.react(self.time, self.time_step)
        with threads_for(self._paving.size // 8, self._threads):
            self._solver.advance(self._model, self._fastest, self.time_step)
            self._steps += 1
            self._moved = None
            self._tallies.count_crossings(self.time, self._streams.passed)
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
            positions=np.column_stack([cells.x, cells.y]) + self._site.floor.origin,
            velocities=np.column_stack([cells.vx, cells.vy]),
            headings=np.arctan2(cells.vy + cells.way_y / 2, cells.vx + cells.way_x / 2),
            radii=cells.radius,
            groups=cells.group,
            channels={"density": densities},
            measures={"voronoi_density": densities} | self._tallies.waves.of_each(cells),
            floor_map=self._tallies.floor_map(self._scene.view.floor_map),
            shares=cells.share,
            grid=self.field(),
        )

    def strain(self) -> tuple[Ints, Floats]:
        cells, densities = self._rows()
        return cells.id, densities

    def velocities_of(self, ids: ArrayLike) -> Floats:
        cells, _ = self._rows()
        return velocities_at(cells.vx, cells.vy, rows_of(cells.id, ids))

    def field(self) -> FloorMap:
        values = self._streams.densities.sum(axis=0).astype(np.float32).reshape(self._paving.shape)
        return FloorMap("density", values, self._paving.bounds)

    def remodel(self, scene: Scene) -> None:
        self._refuse_restart(scene)
        following, old_paving, old = successors(self._scene, scene), self._paving, self._network
        site = Site(only_newcomers(self._scene, scene, following), after=self._site, time=self.time)
        intake = self._intake
        self._equip(site, scene, *self._prepared(site, old_paving), self._tallies)
        self._intake.take_over(intake, following, self.time)
        for leg, densities in zip(old.legs, old.streams.densities, strict=True):
            cells = np.flatnonzero(densities)
            if (group := following[leg.group]) is None:
                self._created -= densities.sum() * old_paving.spacing**2
            else:
                places = self._paving.cells_at(old_paving.x[cells], old_paving.y[cells])
                self._network.put(self._network.stream_of(leg._replace(group=group)), places, densities[cells])
        self._stranded = self._network.stranded()

    def measurements(self) -> dict[str, dict[str, list[Any]]]:
        return self._tallies.tables(self.time)

    def _results(self) -> dict[str, Any]:
        return {"evacuation_time": None if self.remaining else self._last_out, **self._tallies.summary(self.exited)}

    def _tune(self, scene: Scene) -> None:
        assert isinstance(scene.model, WalkingParameters)
        self._scene, self._model = scene, scene.model
        speeds = np.array([scene.speeds_of(scene.all_groups[leg.group])[0] for leg in self._network.legs], np.float32)
        np.multiply(self._network.ways, speeds[:, None, None], out=self._streams.free)
        self._fastest = float(np.hypot(self._streams.free[:, 0], self._streams.free[:, 1]).max(initial=0))

    def _prepared(self, site: Site, before: Paving | None) -> tuple[Paving, Network]:
        paving = Paving(site.floor, site.scene.model.parcel_spacing() or 1, before)
        return paving, Network(site, paving)

    def _equip(self, site: Site, scene: Scene, paving: Paving, network: Network, tallies: Tallies | None) -> None:
        """Set up all that depends on the site, and bring in its groups."""
        self._site, self._paving, self._network, self._streams = site, paving, network, network.streams
        self._solver, self._intake = Godunov(paving.cells, network.streams), Intake(site, paving, network, self.time)
        self._tallies = Tallies(site, paving, len(network.legs), tallies)
        self._moved = None
        self._tune(scene)
        parcels = site.lineup.people
        cells = paving.cells_at(*parcels.positions.T.astype(np.float32))
        for number in np.unique(parcels.groups).tolist():
            own = parcels.groups == number
            size, shares = site.scene.groups[number].size, parcels.shares[own].astype(float)
            network.put(
                network.stream_of(Leg(number, -1)), cells[own], shares * size / shares.sum() / paving.spacing**2
            )
            self._created += size

    def _pass_on(self) -> None:
        remaining, gone = self.remaining, self._network.pass_on()
        for name, exit in self._tallies.exits.items():
            exit.note(self.time, exit.totals[0] + gone.get(name, 0.0), 0.0)
        self._last_out = self.time if self.remaining < remaining else self._last_out

    def _admit(self) -> None:
        self._created += self._intake.admit(self.time, self._model.diagram().critical)

    def _rows(self) -> tuple[People, Floats]:
        if self._moved is None:
            self._moved = cell_rows(self._paving, self._network, self.time_step, self._model.diagram().critical)
        return self._moved

    def _take_sample(self) -> None:
        tick, dt, (cells, densities) = self._steps // _STEPS_PER_TICK, _STEPS_PER_TICK * self.time_step, self._rows()
        tallies, field, in_full = self._tallies, self._streams.densities.sum(axis=0), tick % _TICKS_PER_ROW == 0
        reading = tallies.read(self.time, dt, field, cells, densities, in_full=in_full)
        if in_full:
            self._check_progress()
        if self._on_sample is None:
            return
        mean, peak = mean_and_peak(densities, cells.share)
        tracks = self._specks.follow(tallies.waves.axis, self._paving, cells, dt * bool(tick))
        states = states_of(tick, densities, cells, tracks, self._front)
        sample = Sample(
            self.time,
            self.remaining,
            self.exited,
            mean,
            peak,
            tallies.line_counts(),
            dict(tallies.densities),
            tallies.exit_counts(self.exited),
            dict(tallies.densities),
            dict(tallies.speeds),
            reading,
            states=states,
        )
        self._on_sample(tallies.waves.added_to(sample, cells))

    def _check_progress(self) -> None:
        to_walk = self._network.to_walk()
        if abs(to_walk - self._to_walk) > _CREEPING or to_walk < _CREEPING or self._site.reopening:
            self._to_walk, self._progressed = to_walk, self.time
