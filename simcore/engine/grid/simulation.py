"""One run of a crowd on a grid. It has a `Simulation`'s members, and its frames have a row to each cell and group."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Doubles, Floats, Ints
from simcore.engine.grid.paving import Numbers, Paving
from simcore.engine.grid.rows import cell_rows
from simcore.engine.grid.streams import Leg, Network, Split
from simcore.engine.grid.tallies import Tallies
from simcore.engine.progress import PATIENCE
from simcore.engine.remodelling import only_newcomers
from simcore.engine.run import Run, velocities_at
from simcore.engine.site import Site, door_states, people_word
from simcore.engine.theory import TRACKS, marked, queue_front, states_of
from simcore.errors import InputError
from simcore.frame import FloorMap, Frame, Sample, rows_of
from simcore.jit import threads_for
from simcore.measure.strips import along
from simcore.models.macro.godunov import Godunov
from simcore.models.macro.parameters import WalkingParameters
from simcore.models.model import CONTINUUM_STEP
from simcore.people.crowd import People
from simcore.scene.schema import Scene
from simcore.scene.succession import restart_reason, successors

_STEPS_PER_TICK, _TICKS_PER_ROW = 2, 10
_LOTS = (np.arange(1000) + 0.5) / 1000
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
        self._stranded = self._find_stranded()
        cells, densities = self._rows()
        axis, rows = self._tallies.waves.axis, marked(self._tallies.waves.axis, cells)
        self._tracers = np.full((2, TRACKS), np.nan, np.float32)
        self._tracers[:, : len(rows)] = cells.x[rows], cells.y[rows]
        queue = len(densities) and densities.mean() > self._model.diagram().critical
        self._front = queue_front(axis, cells, self._paving.spacing) if queue else None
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
        due = (source.due_by(self._scene.duration - 1e-6) for source in self._scene.sources)
        more = any(self._waiting.values()) or any(a > b for a, b in zip(due, self._due.values(), strict=True))
        return super().finished or not (self.remaining or more)

    @property
    def warnings(self) -> list[str]:
        found = self._site.warnings + self._stranded
        for group, waiting in self._waiting.items():
            source = self._scene.all_groups[group]
            if waiting > max(source.size, 1) or (waiting >= 1 and self.finished):
                found.append(
                    f"{self._scene.describe_group(group)}: {people_word(round(waiting))} held back for lack of room."
                )
        if self.time - self._progressed >= PATIENCE:
            found.append(
                f"Nobody got nearer to an exit from {self._progressed:.0f} s on: {people_word(self.remaining)} stuck."
            )
        return found

    def step(self) -> None:
        if self._scene.doors and door_states(self._scene, self.time) != (self._site.closed, self._site.reopening):
            self.remodel(self._scene)
        self._react()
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
        if reason := restart_reason(self._scene, scene):
            raise InputError(f"{reason} cannot change during a run; start a new one")
        following, old_paving, old = successors(self._scene, scene), self._paving, self._network
        site = Site(only_newcomers(self._scene, scene, following), after=self._site, time=self.time)
        waiting, begun, clocks = self._waiting, self._begun, self._due
        self._equip(site, scene, *self._prepared(site, old_paving), self._tallies)
        for leg, densities in zip(old.legs, old.streams.densities, strict=True):
            cells = np.flatnonzero(densities)
            if (group := following[leg.group]) is None:
                self._created -= densities.sum() * old_paving.spacing**2
                continue
            places = self._paving.cells_at(old_paving.x[cells], old_paving.y[cells])
            self._put(self._successor(leg._replace(group=group)), places, densities[cells])
            self._begun[group] = begun.get(leg.group, 0.0)
        for number, source in enumerate(scene.sources, len(scene.groups)):
            self._due[number] = source.due_by(self.time)
        self._waiting |= {new: waiting[group] for group in clocks if (new := following[group]) is not None}
        self._stranded = self._find_stranded()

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
        self._solver, self._tallies = (
            Godunov(paving.cells, network.streams),
            Tallies(site, paving, len(network.legs), tallies),
        )
        self._moved = None
        self._tune(scene)
        sources = range(len(scene.groups), len(scene.all_groups))
        self._due, self._waiting = dict.fromkeys(sources, 0), dict.fromkeys(sources, 0.0)
        self._inlets = {number: self._cells_of(number) for number in sources}
        self._begun = dict.fromkeys(network.resting, self.time)
        self._delays = {n: np.sort(delay.draw(_LOTS)) for n, group in enumerate(scene.groups) if (delay := group.delay)}
        parcels = site.lineup.people
        cells = paving.cells_at(*parcels.positions.T.astype(np.float32))
        for number in np.unique(parcels.groups).tolist():
            own = parcels.groups == number
            size, shares = site.scene.groups[number].size, parcels.shares[own].astype(float)
            self._put(self._successor(Leg(number, -1)), cells[own], shares * size / shares.sum() / paving.spacing**2)
            self._created += size

    def _cells_of(self, source: int) -> Numbers:
        if (region := self._site.regions[source]) is not None:
            return self._paving.within(region)
        return np.unique(self._paving.cells_at(*self._site.spots[source].T.astype(np.float32)))

    def _successor(self, leg: Leg) -> Split:
        """A leg that the route no longer has begins it again."""
        legs = self._network.legs
        return [(legs.index(leg), 1.0)] if leg in legs else self._network.starts[leg.group]

    def _put(self, split: Split, cells: Numbers, densities: Doubles) -> None:
        for stream, share in split:
            np.add.at(self._streams.densities[stream], cells, share * densities)

    def _react(self) -> None:
        """Of those who have yet to set off, the share does so that the distribution of their delays calls for."""
        for group, delays in self._delays.items():
            since, resting = self.time - self._begun[group], self._streams.densities[self._network.resting[group]]
            before, after = len(delays) - np.searchsorted(delays, np.array([since - self.time_step, since]) + 1e-9)
            if before > after:
                cells = np.flatnonzero(resting)
                self._put(self._network.starts[group], cells, going := resting[cells] * (1 - after / before))
                resting[cells] -= going
            self._progressed = self.time if after else self._progressed

    def _pass_on(self) -> None:
        densities, area, out = self._streams.densities, self._paving.spacing**2, self.people_out
        for stream, cells, split in self._network.stops:
            there, densities[stream, cells] = densities[stream, cells], 0
            self._put(split, cells, there)
        gone = dict.fromkeys(self._tallies.exits, 0.0)
        for stream, cells, name in self._network.exits:
            gone[name] += densities[stream, cells].sum() * area
            densities[stream, cells] = 0
        for name, exit in self._tallies.exits.items():
            exit.note(self.time, exit.totals[0] + gone[name], 0.0)
        self._last_out = self.time if round(self.people_out) > round(out) else self._last_out

    def _admit(self) -> None:
        """A source fills its cells up to the critical density."""
        area, critical = self._paving.spacing**2, self._model.diagram().critical
        for group, cells in self._inlets.items():
            due = self._scene.sources[group - len(self._scene.groups)].due_by(self.time)
            self._waiting[group], self._due[group] = self._waiting[group] + due - self._due[group], due
            room = (critical - self._streams.densities[:, cells].sum(axis=0)).clip(min=0)
            if (people := min(self._waiting[group], room.sum() * area)) > 0:
                self._put(self._network.starts[group], cells, room * people / (room.sum() * area))
                self._waiting[group] -= people
                self._created += people

    def _find_stranded(self) -> list[str]:
        lost = np.zeros(len(self._scene.all_groups))
        people = (self._streams.densities * np.isinf(self._network.to_go)).sum(axis=1) * self._paving.spacing**2
        for leg, count in zip(self._network.legs, people, strict=True):
            lost[leg.group] += count
        return [
            f"{self._scene.describe_group(group)}: {people_word(round(count))} cannot reach an exit."
            for group, count in enumerate(lost.tolist())
            if round(count)
        ]

    def _rows(self) -> tuple[People, Floats]:
        if self._moved is None:
            self._moved = cell_rows(self._paving, self._network, self.time_step, self._model.diagram().critical)
        return self._moved

    def _take_sample(self) -> None:
        tick, dt, (cells, densities) = self._steps // _STEPS_PER_TICK, _STEPS_PER_TICK * self.time_step, self._rows()
        numbers, speeds, field = (
            cells.id % self._paving.size,
            np.hypot(cells.vx, cells.vy),
            self._streams.densities.sum(axis=0),
        )
        flows = np.bincount(numbers, cells.share * speeds, len(field)) / self._paving.spacing**2
        tallies = self._tallies
        reading = tallies.read(self.time, dt, field, flows, cells, densities, in_full=tick % _TICKS_PER_ROW == 0)
        if tick % _TICKS_PER_ROW == 0:
            self._check_progress()
        if self._on_sample is None:
            return
        mean = float(np.average(densities, weights=cells.share)) if len(densities) else 0.0
        counts = tallies.line_counts(), dict(tallies.densities), tallies.exit_counts(self.exited)
        areas, states = (
            (dict(tallies.densities), dict(tallies.speeds)),
            states_of(tick, densities, cells, self._trace(cells, numbers, dt * bool(tick)), self._front),
        )
        sample = Sample(
            self.time, self.remaining, self.exited, mean, float(field.max()), *counts, *areas, reading, states=states
        )
        self._on_sample(tallies.waves.added_to(sample, cells))

    def _check_progress(self) -> None:
        to_go, leaving = (
            self._network.to_go,
            sorted({stream for stream, *_ in (*self._network.exits, *self._network.stops)}),
        )
        to_walk = (
            float((self._streams.densities[leaving] * np.nan_to_num(to_go[leaving], posinf=0)).sum())
            * self._paving.spacing**2
        )
        if abs(to_walk - self._to_walk) > _CREEPING or to_walk < _CREEPING or self._site.reopening:
            self._to_walk, self._progressed = to_walk, self.time

    def _trace(self, cells: People, numbers: Numbers, dt: float) -> Doubles:
        """A grid has no particles, so trajectories are those of specks that drift with it."""
        alive, weights = (
            np.flatnonzero(np.isfinite(self._tracers[0])),
            np.bincount(numbers, cells.share, self._paving.size),
        )
        places = self._paving.numbers_under(*self._tracers[:, alive])
        for row, velocity in zip(self._tracers, (cells.vx, cells.vy), strict=True):
            momenta = np.bincount(numbers, cells.share * velocity, self._paving.size)
            row[alive] += dt * momenta[places] / np.where(weights[places] > 0, weights[places], np.nan)
        return along(self._tallies.waves.axis, *self._tracers)[0].astype(float)
