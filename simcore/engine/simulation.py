"""One run of a scene."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Doubles, Floats, Ints
from simcore.engine.backends.backend import Run, velocities_at
from simcore.engine.backends.grid import GridSimulation
from simcore.engine.measuring.measurements import Measurements
from simcore.engine.measuring.tables import build_tables
from simcore.engine.routing.router import wayfinder_of
from simcore.engine.setup.fluid_domain import FluidDomain
from simcore.engine.setup.initial_packing import pack_bodies
from simcore.engine.setup.live_edit import (
    GroupIndex,
    index_within_groups,
    make_room,
    only_newcomers,
    register_newcomers,
    regroup,
)
from simcore.engine.setup.population import AgentBatch
from simcore.engine.setup.prepared_scene import PreparedScene, describe_held_back, door_states, list_unsupported
from simcore.engine.systems.contacts import ContactStatistics, with_slips
from simcore.engine.systems.events import Events
from simcore.engine.systems.exits import Departed
from simcore.engine.systems.forces import OutsideForces, as_propulsion
from simcore.engine.systems.routing import Traffic
from simcore.engine.systems.sources import Inlet
from simcore.errors import InputError, SimulationError
from simcore.frame import Contacts, Frame, LookaheadDiagnostics, Sample, find_rows
from simcore.jit import threads_for
from simcore.measure.density import mean_and_peak
from simcore.measure.flow import apportioned
from simcore.models import MODELS
from simcore.models.model import GroupSettings, Mechanical, Model, ModelContext
from simcore.people.bodies import BodyTable
from simcore.people.crowd import BodyState, ColumnTable, ExternalForce, People
from simcore.people.outlines import plain_discs
from simcore.scene.editing import fixed_changes
from simcore.scene.scene_diff import match_groups
from simcore.scene.schema import Scene
from simcore.space.crossings import PreviousState

_TICK = 0.1  # s between samples, and between looks at the route

Decide = Callable[[Frame], tuple[ArrayLike, ArrayLike]]


class Simulation(Run):
    """Steps a scene. The same scene gives the same bits, however many threads work on it.

    Raises InputError if the scene's people or exits do not fit its floor. `threads` limits the cores used;
    `on_sample` is called with a `Sample` every tenth of a simulated second. `decide` replaces a mechanical
    model's decision layer: before each step it turns a frame into everyone's own forces and torques.

    For a fluid's scene this gives a `FluidSimulation`, and for a crowd on a grid a `GridSimulation`.
    """

    def __new__(cls, scene: Any = None, *_: Any, **options: Any) -> Any:
        if isinstance(scene, FluidDomain) or (isinstance(scene, Scene) and scene.is_fluid):
            from simcore.engine.backends.fluid import FluidSimulation

            return FluidSimulation(scene, **options)
        if (
            scene is not None
            and MODELS[(scene.scene if isinstance(scene, PreparedScene) else scene).model.kind].gridded
        ):
            return GridSimulation(scene, **options)
        return super().__new__(cls)

    def __init__(
        self,
        scene: Scene | PreparedScene | FluidDomain,
        *,
        threads: int | None = None,
        on_sample: Callable[[Sample], None] | None = None,
        decide: Decide | None = None,
    ) -> None:
        assert not isinstance(scene, FluidDomain)
        self._prepared = prepared = scene if isinstance(scene, PreparedScene) else PreparedScene(scene)
        super().__init__(prepared.scene, threads)
        self._on_sample = on_sample
        self._declaration, self._decide = MODELS[prepared.scene.model.kind], decide
        if decide is not None and not self._declaration.mechanical:
            raise InputError(f"decide: the {self._declaration.title} model has no decision layer to replace")
        pack_bodies(prepared)
        self._created = 0.0
        self._companion = None
        if (beside := _companion_of(prepared.scene)) is not None:
            self._companion = GridSimulation(beside, threads=threads)

        self._crowd = ColumnTable()
        for columns in (PreviousState, GroupIndex):
            self._crowd.add_columns(columns)
        self._roster = None if prepared.population.bodies is None else BodyTable(prepared.population.bodies)
        if self._roster is not None:
            self._crowd.add_columns(BodyState)
        self._serials = 0
        self._equip(prepared, prepared.scene, self._inlets_of(prepared))
        self._records = Measurements(prepared, self.time_step)
        self.adopt(prepared.scene)
        with threads_for(len(prepared.population.people.radii), threads):
            self._enter(prepared.population.people, index_within_groups(prepared.population.people.groups))
            if self._roster is not None:
                people, shaped = self._crowd.people, self._crowd.columns(BodyState)
                people.vx[:], people.vy[:], shaped.spin[:] = prepared.population.motion.T
            self._send_off(0)
            self._admit_arrivals()
            self._model.update_neighbours()
            if self._mechanics and prepared.scene.contacts:
                self._mechanics.set_contact_stretches(
                    with_slips(self._contacts(self._mechanics), prepared.scene.contacts)
                )
            self._take_sample()

    @property
    def time_step(self) -> float:
        return self._model.time_step

    @property
    def created(self) -> int:
        return round(self._created)

    @property
    def exited(self) -> int:
        return self.created - self.remaining

    @property
    def remaining(self) -> int:
        """A continuum's is rounded, but not to nobody while a parcel is left."""
        return (round(self._created - self._traffic.departures.total) or 1) if self._crowd.count else 0

    @property
    def finished(self) -> bool:
        """Whether the time is up, everyone has come and gone, or the run has failed."""
        if super().finished:
            return True
        return not self.remaining and not any(inlet.has_more(self._scene.duration) for inlet in self._inlets)

    @property
    def warnings(self) -> list[str]:
        """What the user should know about this run so far."""
        found = (
            self._prepared.warnings
            + self._traffic.warnings
            + (list_unsupported(self._companion.scene) if self._companion else [])
        )
        for inlet in self._inlets:
            if inlet.is_backed_up or (inlet.waiting and self.finished):
                found.append(describe_held_back(self._scene, inlet.group, inlet.waiting))
        return found + [text for text in (self._traffic.stall, self._failure) if text]

    def step(self) -> None:
        """Advance by `time_step`. If the model blows up, keeps the last good state and raises SimulationError."""
        if self._failure:
            raise SimulationError(self._failure)
        if self._scene.doors and door_states(self._scene, self.time) != (
            self._prepared.closed,
            self._prepared.reopening,
        ):
            self.remodel(self._scene)
        if self._mechanics and self._decide:
            self._mechanics.set_propulsion(as_propulsion(self._decide(self.frame()), self.remaining))
        with threads_for(self._crowd.count, self._threads):
            self._steer()
            self._events.apply(self.time, self._crowd.people)
            self._forces.apply(self._scene, self.time, self.time_step, self._crowd, self._masses)
            self._move()
            if self._companion:
                self._companion.step()
            self._traffic.hold_back(self.time)
            self._records.gauges.count_crossings(self.time, self._crowd.people, self._crowd.columns(PreviousState))
            self._let_out(self._traffic.stepped_out(self.time))
            self._admit_arrivals()
            self._model.update_neighbours()
            if self._peaks:
                strain = self._model.channel(self._declaration.load_channel)
                self._peaks.note_compression(self._crowd.people.id, strain, self.time_step)
                self._records.statistics.note_forces(self._crowd.people.id, strain)
            if self._steps % self._steps_per_tick == 0:
                self._take_sample()
            elif not self._crowd.count and self.finished:  # or plots would end before the last person has left
                self._report_sample()

    def frame(self, at: float | None = None) -> Frame:
        """A snapshot of now or, interpolated, of a time within the last step."""
        time, back = self.time if at is None else at, self._steps_back(at)
        people, before = self._crowd.people, self._crowd.columns(PreviousState)
        now, then = (people.x, people.y, people.vx, people.vy), before
        x, y, vx, vy = (a + back * (b - a) for a, b in zip(now, then, strict=True)) if back > 1e-6 else now
        mechanics, headings = self._mechanics, self._model.headings()
        if mechanics and back > 1e-6:
            headings -= back * self.time_step * self._crowd.columns(BodyState).spin
        return Frame(
            time=time,
            ids=self._prepared.shown_ids(people.id),
            positions=np.column_stack([x, y]) + self._prepared.floor.origin,
            velocities=np.column_stack([vx, vy]),
            headings=headings,
            radii=people.radius.copy(),
            groups=people.group.copy(),
            channels={each.name: self._model.channel(each.name).copy() for each in self._declaration.channels},
            contacts=self._contacts(mechanics) if mechanics else None,
            propulsion=mechanics.propulsion() if mechanics else None,
            pushes=np.column_stack(self._crowd.columns(ExternalForce)) if self._forces.acting else None,
            roster=self._roster.bodies if self._roster else None,
            roster_rows=self._crowd.columns(BodyState).body.copy() if self._roster else None,
            measures=self._records.measures(people, forces=mechanics is not None),
            floor_map=self._records.floor_map(self._scene.view.floor_map),
            foresight=self._foresight(),
            shares=people.weight.copy() if self._declaration.continuum else None,
            grid=self._companion.field() if self._companion else None,
        )

    def strain(self) -> tuple[Ints, Floats]:
        return self._prepared.shown_ids(self._crowd.people.id), self._model.channel(
            self._declaration.load_channel
        ).copy()

    def velocities_of(self, ids: ArrayLike) -> Floats:
        people = self._crowd.people
        return velocities_at(people.vx, people.vy, find_rows(self._prepared.shown_ids(people.id), ids))

    def push(self, ids: ArrayLike, force: ArrayLike) -> None:
        self._forces.hold(ids, force)

    def _tune(self, scene: Scene) -> None:
        groups = [GroupSettings(scene.model.overridden(group.model), group.own_speed) for group in scene.all_groups]
        self._model.set_parameters(scene.model, groups, scene.materials)
        self._scene = scene
        self._traffic.set_parameters(self.time, scene, steered=not self._decide)
        self._describe(self._crowd.people)
        if self._companion and (beside := _companion_of(scene)):
            follow = self._companion.remodel if fixed_changes(self._companion.scene, beside) else self._companion.adopt
            follow(beside)

    def remodel(self, scene: Scene) -> None:
        """Go on in an edited scene. People take new routes, and are moved aside by new walls.

        New groups come in at once, and the people of deleted ones no longer count as created. Raises InputError,
        and then changes nothing, for what does not fit or only a new run can show.
        """
        self._refuse_restart(scene)
        old, following = self._prepared, match_groups(self._scene, scene)
        prepared = PreparedScene(only_newcomers(self._scene, scene, following), after=old, time=self.time)
        with threads_for(self._crowd.count, self._threads):
            pack_bodies(prepared)
            wayfinder_of(prepared)
            inlets = self._inlets_of(prepared, {following[inlet.group]: inlet for inlet in self._inlets})
            inside, old_groups = self._crowd.people.weight.sum(dtype=float), regroup(self._crowd, scene, following)
            self._created -= inside - self._crowd.people.weight.sum(dtype=float)
            self._records.statistics.keep_only(self._crowd.people.id)
            newcomers, ranks = register_newcomers(prepared, self._scene, following, self._roster)
            traffic, forces, events = self._traffic, self._forces, self._events
            self._equip(prepared, scene, inlets, self._peaks)
            self._records = Measurements(prepared, self.time_step, self._records)
            self._traffic.take_over(traffic, old_groups, following)
            self._forces.take_over(forces)
            self._events.take_over(events, self.time - self.time_step)
            self.adopt(scene)
            self._enter(newcomers, ranks)
            make_room(
                self._crowd,
                old,
                prepared,
                self._roster.bodies if self._mechanics and self._roster else None,
                len(ranks),
            )
            self._remember()
            self._crowd.people.desired_x[:] = self._crowd.people.desired_y[:] = 0
            self._send_off(0)
            self._model.update_neighbours()

    def _results(self) -> dict[str, Any]:
        return {
            "evacuation_time": None if self.remaining else self._traffic.departures.last_time,
            "exits": self._exit_counts(),
            "gauges": self._records.gauges.summary(),
            **self._records.summary(),
            **(self._peaks.summary() if self._peaks else {}),
        }

    def measurements(self) -> dict[str, dict[str, list[Any]]]:
        return build_tables(
            self._records, self._traffic.journeys.all.sets_off, self.time, forces=self._mechanics is not None
        )

    def _inlets_of(self, prepared: PreparedScene, before: Mapping[int | None, Inlet] | None = None) -> list[Inlet]:
        inlets = [Inlet(prepared, number, self._roster) for number in range(len(prepared.scene.sources))]
        for inlet in inlets:
            if before is not None:
                inlet.take_over(before.get(inlet.group), self.time)
            inlet.cast()
        return inlets

    def _equip(
        self, prepared: PreparedScene, scene: Scene, inlets: list[Inlet], peaks: ContactStatistics | None = None
    ) -> None:
        """Set up all that depends on the site."""
        self._prepared, self._scene, self._inlets = prepared, scene, inlets
        radius, spread = prepared.body
        radii = np.array([radius - spread, radius + spread])
        if self._roster is not None:
            radii = np.concatenate([radii, self._roster.bodies.breadth / 2])
        stage = ModelContext(
            prepared.floor, scene.seed, (radii.min(), radii.max()), self._roster, prepared.wall_materials
        )
        self._model: Model[Any] = self._declaration.load()(stage, self._crowd, scene.model)
        self._mechanics = self._model if isinstance(self._model, Mechanical) else None
        self._steps_per_tick = max(1, round(_TICK / self.time_step))
        self._traffic, self._events, self._forces = (
            Traffic(prepared, self._crowd),
            Events(prepared),
            OutsideForces(prepared),
        )
        self._peaks: ContactStatistics | None = ContactStatistics(prepared, peaks) if self._mechanics else None

    def _contacts(self, mechanics: Mechanical[Any]) -> Contacts:
        contacts, ids = mechanics.contacts(), self._prepared.shown_ids(self._crowd.people.id)
        shown = np.where(contacts.ids < 0, -1, ids[contacts.ids])
        return contacts._replace(ids=shown, points=contacts.points + self._prepared.floor.origin)

    def _foresight(self) -> LookaheadDiagnostics | None:
        if self.watched is None or not self._declaration.has_lookahead:
            return None
        if (row := int(find_rows(self._prepared.shown_ids(self._crowd.people.id), self.watched))) < 0:
            return None
        with threads_for(self._crowd.count, self._threads):
            return self._model.diagnose_lookahead(row)._replace(id=self.watched)

    def _masses(self) -> Doubles:
        if self._roster is None:
            return plain_discs(self._crowd.people.radius.astype(float)).mass
        return self._roster.bodies.mass[self._crowd.columns(BodyState).body]

    def _steer(self) -> None:
        released, (tick, rest) = (
            self._events.release(self.time, self._crowd.people),
            divmod(self._steps, self._steps_per_tick),
        )
        if released or not rest:
            self._traffic.steer(self.time, None if rest else tick)

    def _remember(self) -> None:
        people = self._crowd.people
        for saved, now in zip(
            self._crowd.columns(PreviousState), (people.x, people.y, people.vx, people.vy), strict=True
        ):
            saved[:] = now

    def _move(self) -> None:
        self._remember()
        self._model.step()
        people = self._crowd.people
        state = people.x, people.y, people.vx, people.vy
        if not all(np.isfinite(values).all() for values in state):
            lost = int((~np.isfinite(state)).any(axis=0).argmax())
            for now, saved in zip(state, self._crowd.columns(PreviousState), strict=True):
                now[:] = saved
            x, y = self._prepared.floor.origin + (people.x[lost], people.y[lost])  # noqa: RUF005
            self._model.update_neighbours()
            self._failure = (
                f"The run stopped at {self.time:g} s: the forces on the person at ({x:.1f}, {y:.1f}) grew "
                "without bound. Try a shorter time step or softer forces."
            )
            raise SimulationError(self._failure)
        self._steps += 1

    def _admit_arrivals(self) -> None:
        time = self.time
        for inlet in self._inlets:
            if time >= inlet.next_look and (newcomers := inlet.admit(time, self._crowd.people)) is not None:
                first = self._crowd.count
                self._enter(newcomers, 0)
                self._send_off(first)
                self._traffic.set_walking(first)

    def _enter(self, newcomers: AgentBatch, ranks: Ints | int) -> None:
        (x, y), count, first = newcomers.positions.T, len(newcomers.radii), self._crowd.count
        who: dict[str, Any] = {"id": self._serials + np.arange(count), "group": newcomers.groups, "rank": ranks}
        self._crowd.add(count, **who, radius=newcomers.radii, weight=newcomers.shares, x=x, y=y, last_x=x, last_y=y)
        if self._roster is not None:
            shaped = self._crowd.columns(BodyState)
            shaped.body[first:], shaped.heading[first:] = newcomers.rows, newcomers.headings
        self._created, self._serials = self._created + newcomers.shares.sum(dtype=float), self._serials + count
        self._traffic.journeys.begin(self.time, self._scene, self._crowd.people, first)
        self._records.statistics.enter(self._steps, self._crowd.people_from(first))
        self._describe(self._crowd.people_from(first))

    def _describe(self, people: People) -> None:
        names = [group.name for group in self._scene.all_groups]
        self._records.statistics.describe(people, names, self._traffic.free_speeds(people))

    def _send_off(self, first: int) -> None:
        """Give everyone from some place on their way. Those who stand in their exit have left."""
        self._let_out(self._traffic.send_off(self.time, first))

    def _let_out(self, departed: Departed) -> None:
        self._records.leave(self._steps, self._crowd.people, departed)
        self._crowd.remove(departed.places)

    def _take_sample(self) -> None:
        tick, people = self._steps // self._steps_per_tick, self._crowd.people
        resting = partial(self._traffic.journeys.resting, self.time)
        self._records.read(self.time, tick, people, resting, partial(self._model.channel, "density"))
        if self._mechanics and self._peaks:
            self._peaks.note_contacts(self._contacts(self._mechanics), _TICK)
        self._report_sample()

    def _report_sample(self) -> None:
        if self._on_sample:
            tick, people = self._steps // self._steps_per_tick, self._crowd.people
            felt, exits = mean_and_peak(self._model.channel("density"), people.weight), self._exit_counts()
            bare = Sample(self.time, self.remaining, self.exited, *felt, {}, {}, exits)
            self._on_sample(self._records.sample(bare, tick, people, self._model))

    def _exit_counts(self) -> dict[str, int]:
        return apportioned(self._traffic.departures.counts, self.exited)


def _companion_of(scene: Scene) -> Scene | None:
    model = scene.model.companion()
    return None if model is None else scene.model_copy(update={"model": model})
