"""The backend for people who are rows of a table: a model moves them, and a list of systems does everything else."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simcore.arrays import Floats, Ints, Rows
from simcore.engine.atlas.locating import Places
from simcore.engine.backends.backend import PeopleState, RunOptions
from simcore.engine.backends.ghosts import MechanicalWithGhosts, ModelWithGhosts
from simcore.engine.setup.initial_packing import pack_bodies
from simcore.engine.setup.live_edit import GroupIndex, make_room, only_newcomers, register_newcomers, regroup, relocate
from simcore.engine.setup.population import AgentBatch
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.engine.systems import table
from simcore.engine.systems.routing import RoutingSystem
from simcore.engine.systems.steering import Steering
from simcore.engine.systems.system import AgentRun, SceneEdit
from simcore.errors import SimulationError
from simcore.formats.measurements import Table
from simcore.frame import Frame, LookaheadDiagnostics, find_rows
from simcore.jit import threads_for
from simcore.measure.crossings import PreviousState
from simcore.models.model import GroupSettings, ModelContext
from simcore.people.bodies import BodyTable
from simcore.people.crowd import BodyState, ColumnTable, RouteState, rank_by_value
from simcore.scene.commands import Command
from simcore.scene.scene_diff import match_groups
from simcore.scene.schema import Scene


class AgentBackend(AgentRun):
    """Runs individuals, and also the parcels of a continuum, each of which has the weight of some people."""

    def __init__(self, prepared: PreparedScene, options: RunOptions) -> None:
        super().__init__(prepared.scene, options)
        pack_bodies(prepared)
        self.prepared, self.geometry, population = prepared, prepared.geometry, prepared.population
        self._weight_created = self._weight_exited = 0.0
        self._next_id, self._must_steer = 0, False
        self.crowd, self._displaced = ColumnTable(), False
        self.body_table = None if population.bodies is None else BodyTable(population.bodies)
        for columns in (PreviousState, GroupIndex, *(each for kind in table.SYSTEMS for each in kind.columns)):
            self.crowd.add_columns(columns)
        if self.body_table is not None:
            self.crowd.add_columns(BodyState)
        self.systems = [kind(self) for kind in table.SYSTEMS]
        self._build_model()
        self._set_parameters(prepared.scene)
        with threads_for(len(population.people.radii), self.threads):
            self.add_people(population.people, rank_by_value(population.people.groups))
            if self.body_table is not None:
                people, bodies = self.crowd.people, self.crowd.columns(BodyState)
                people.vx[:], people.vy[:], bodies.spin[:] = population.motion.T
            self.set_off(0)
            for system in self.systems:
                system.start_run()
            self._end_step()

    @property
    def time_step(self) -> float:
        return self.model.time_step

    @property
    def created(self) -> int:
        return round(self._weight_created)

    @property
    def remaining(self) -> int:
        """A continuum's is rounded, but not to nobody while a parcel is left."""
        return (round(self._weight_created - self._weight_exited) or 1) if self.crowd.count else 0

    @property
    def finished(self) -> bool:
        is_still = self.crowd.count == sum(each.settled for each in self.systems)
        return super().finished or (is_still and not any(each.expects_people for each in self.systems))

    @property
    def warnings(self) -> list[str]:
        return [*self.prepared.warnings, *(text for system in self.systems for text in system.warnings())]

    def step(self) -> None:
        with threads_for(self.crowd.count, self.threads):
            for system in self.systems:
                system.start_step()
            if (tick := self.tick) is not None:
                self.steer()
                for system in self.systems:
                    system.on_tick(tick)
            if self._must_steer:
                self.steer()
            if self._displaced:
                self._displaced = False
                self.model.update_neighbours()
            for system in self.systems:
                system.before_move()
            self._move()
            for system in self.systems:
                system.after_move()
            self._end_step()

    def add_people(self, batch: AgentBatch, index_in_group: Ints | int = 0) -> int:
        (x, y), count, first = batch.positions.T, len(batch.radii), self.crowd.count
        who: dict[str, Any] = {"id": self._next_id + np.arange(count), "group": batch.groups, "rank": index_in_group}
        self.crowd.add(count, **who, radius=batch.radii, weight=batch.weights, x=x, y=y, last_x=x, last_y=y)
        if self.body_table is not None:
            bodies = self.crowd.columns(BodyState)
            bodies.body[first:], bodies.heading[first:] = batch.rows, batch.headings
        self._weight_created += batch.weights.sum(dtype=float)
        self._next_id += count
        for system in self.systems:
            system.people_entered(first)
        return first

    def set_off(self, first: int) -> None:
        self.steer(first)
        for system in self.systems:
            system.people_set_off(first)

    def remove_people(self, rows: Rows, exits: Sequence[str]) -> None:
        for system in self.systems:
            system.people_leaving(rows, exits)
        for weight in self.crowd.people.weight[rows].tolist():
            self._weight_exited += weight
        self.crowd.remove(rows)

    def steer(self, first: int = 0) -> None:
        if first == 0:
            self._must_steer = False
        steering = Steering(self.crowd.people_from(first), first)
        for system in self.systems:
            system.steer(steering)
        steering.combine(self.mean_speeds)
        if self.crowd.has(RouteState):
            self.crowd.columns_from(RouteState, first).on_stairs[:] = steering.on_stairs

    def request_steering(self) -> None:
        self._must_steer = True

    def note_displacement(self) -> None:
        self._must_steer = self._displaced = True

    def apply(self, command: Command) -> None:
        with threads_for(self.crowd.count, self.threads):
            changes = self.crowd.changes
            if not any(system.apply(command) for system in self.systems):
                super().apply(command)
            elif self.crowd.changes != changes:
                self.model.update_neighbours()

    def frame(self, at: float | None = None) -> Frame:
        back, people, mechanics = self._fraction_back(at), self.crowd.people, self.mechanics
        state, headings = [people.x, people.y, people.vx, people.vy], self.model.headings()
        if back > 1e-6:
            previous = self.crowd.columns(PreviousState)
            state = [now + back * (then - now) for now, then in zip(state, previous, strict=True)]
            if mechanics:
                headings -= back * self.time_step * self.crowd.columns(BodyState).spin
        channels = {each.name: self.model.channel(each.name) for each in self.declaration.channels}
        channels |= {each.name: self.crowd.column(each.name) for system in self.systems for each in system.channels}
        time, velocities = self.time if at is None else at, np.column_stack(state[2:])
        places = self._locate(state[0], state[1], velocities, time) if self.scene.levels else None
        return Frame(
            time=time,
            ids=self.shown_ids(),
            positions=np.column_stack(state[:2]) + self.geometry.floor.origin if places is None else places.positions,
            velocities=velocities,
            levels=None if places is None else places.levels,
            z=None if places is None else places.z,
            headings=headings,
            radii=people.radius.copy(),
            groups=people.group.copy(),
            channels={name: values.copy() for name, values in channels.items()},
            roster=self.body_table.bodies if self.body_table else None,
            roster_rows=self.crowd.columns(BodyState).body.copy() if self.body_table else None,
            foresight=self._diagnose_lookahead(),
            shares=people.weight.copy() if self.declaration.continuum else None,
            **{name: part for system in self.systems for name, part in system.frame_parts().items()},
        )

    def people(self) -> PeopleState:
        people = self.crowd.people
        velocities = np.column_stack([people.vx, people.vy])
        if self.scene.levels:
            positions = self._locate(people.x, people.y, velocities, self.time).positions
        else:
            positions = np.column_stack([people.x, people.y]) + self.geometry.floor.origin
        return PeopleState(self.shown_ids(), positions, velocities, people.group.copy())

    def locate(self) -> Places:
        people = self.crowd.people
        return self._locate(people.x, people.y, np.zeros((self.crowd.count, 2), np.float32), self.time)

    def loads(self) -> tuple[Ints, Floats]:
        return self.shown_ids(), self.model.channel(self.declaration.load_channel).copy()

    def heading_for(self, ids: Ints) -> list[tuple[str, ...]]:
        return self.system(RoutingSystem).name_stages(find_rows(self.shown_ids(), ids))

    def results(self) -> dict[str, Any]:
        results = {key: value for system in self.systems for key, value in system.results().items()}
        return results | {key: value for system in self.systems for key, value in system.conclusions(results).items()}

    def tables(self) -> dict[str, Table]:
        return {name: rows for system in self.systems for name, rows in system.tables().items()}

    def _locate(self, x: Floats, y: Floats, velocities: Floats, time: float) -> Places:
        places = self.geometry.locator.locate(x, y)
        for system in self.systems:
            system.correct_places(places, velocities, time)
        return places

    def _build_model(self) -> None:
        (radius, spread), geometry = self.geometry.body, self.geometry
        radii = np.array([radius - spread, radius + spread])
        if self.body_table is not None:
            radii = np.concatenate([radii, self.body_table.bodies.breadth / 2])
        limits = radii.min(), radii.max()
        context = ModelContext(geometry.floor, self.scene.seed, limits, self.body_table, geometry.wall_materials)
        if not geometry.atlas.is_building:
            self.model = self.declaration.load()(context, self.crowd, self.scene.model)
            return
        wrapper = MechanicalWithGhosts if self.declaration.mechanical else ModelWithGhosts
        self.model = wrapper(self.declaration.load(), context, self.crowd, self.scene.model, geometry.locator)

    def _set_parameters(self, scene: Scene) -> None:
        groups = [GroupSettings(scene.model.overridden(group.model), group.own_speed) for group in scene.all_groups]
        self.model.set_parameters(scene.model, groups, scene.materials)
        self.scene = scene
        self.mean_speeds = np.array([scene.speed_distribution(group)[0] for group in scene.all_groups], np.float32)
        self.follows_route = np.array(
            [not self.controller and each.parameters.follows_route() for each in groups], bool
        )
        for system in self.systems:
            system.parameters_changed()

    def _apply_edit(self, scene: Scene) -> None:
        old_scene, old_geometry, numbers = self.scene, self.geometry, match_groups(self.scene, scene)
        prepared = PreparedScene(only_newcomers(old_scene, scene, numbers), after=self.prepared, time=self.time)
        with threads_for(self.crowd.count, self.threads):
            pack_bodies(prepared)
            prepared.build_router()  # the last thing that can raise InputError
            if old_scene.levels or scene.levels:
                relocate(self.crowd.people, self.locate(), old_scene, prepared.geometry)
            self.prepared, self.geometry, self.scene = prepared, prepared.geometry, scene
            inside = self.crowd.people.weight.sum(dtype=float)
            edit = SceneEdit(old_scene, old_geometry, numbers, regroup(self.crowd, scene, numbers))
            self._weight_created -= inside - self.crowd.people.weight.sum(dtype=float)
            for system in self.systems:
                system.geometry_changed(edit)
            batch, indices = register_newcomers(prepared, old_scene, numbers, self.body_table)
            self._build_model()
            self._set_parameters(scene)
            self.add_people(batch, indices)
            make_room(self.crowd, old_geometry, self.geometry, self.rigid_bodies, len(indices))
            self._save_previous_state()
            self.crowd.people.desired_x[:] = self.crowd.people.desired_y[:] = 0
            self.set_off(0)
            self.model.update_neighbours()

    def _diagnose_lookahead(self) -> LookaheadDiagnostics | None:
        if self.inspected_id is None or not self.declaration.has_lookahead:
            return None
        if (row := int(find_rows(self.shown_ids(), self.inspected_id))) < 0:
            return None
        with threads_for(self.crowd.count, self.threads):
            return self.model.diagnose_lookahead(row)._replace(id=self.inspected_id)

    def _save_previous_state(self) -> None:
        people = self.crowd.people
        for saved, now in zip(
            self.crowd.columns(PreviousState), (people.x, people.y, people.vx, people.vy), strict=True
        ):
            saved[:] = now

    def _move(self) -> None:
        self._save_previous_state()
        self.model.step()
        people = self.crowd.people
        state = people.x, people.y, people.vx, people.vy
        if not all(np.isfinite(values).all() for values in state):
            lost = int((~np.isfinite(state)).any(axis=0).argmax())
            for now, saved in zip(state, self.crowd.columns(PreviousState), strict=True):
                now[:] = saved
            x, y = self.people().positions[lost]
            self.model.update_neighbours()
            self.failure = (
                f"The run stopped at {self.time:g} s: the forces on the person at ({x:.1f}, {y:.1f}) grew "
                "without bound. Try a shorter time step or softer forces."
            )
            raise SimulationError(self.failure)
        self.steps += 1

    def _end_step(self) -> None:
        self.model.update_neighbours()
        tick = self.tick
        for system in self.systems:
            system.end_step(tick)
