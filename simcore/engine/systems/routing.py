"""Gets people to where they are going: their ways, the gates and links on them, and the exits at the end."""

from collections.abc import Sequence

import numpy as np

from simcore.arrays import Flags, Floats, Ints, Rows
from simcore.engine.routing.journeys import Journeys, by_value
from simcore.engine.routing.router import Mind
from simcore.engine.routing.waits import Queues
from simcore.engine.setup.warnings import count_people
from simcore.engine.systems.links import Links
from simcore.engine.systems.stalls import Progress
from simcore.engine.systems.steering import QUEUEING, Steering
from simcore.engine.systems.system import AgentRun, SceneEdit, System
from simcore.formats.measurements import Table
from simcore.people.crowd import BodyState, ColumnTable, People, RouteState
from simcore.people.placement import apart_from

_ROOM_TO_TURN = 0.7  # m
_BODY, _ENTRY_GAP, _LOOK_AHEAD = 0.5, 0.5, 2.0  # m, s and m, for those who come in from a source
_TICKS_PER_CHECK = 10  # of progress
_TICKS_PER_LOOK, _LOOKS_PER_CHOICE = 5, 10  # at queues: each person thinks again every 5 s, a tenth at a time


class RoutingSystem(System):
    STATE = ("journeys", "_queues", "_progress", "_stranded")

    def __init__(self, run: AgentRun) -> None:
        super().__init__(run)
        self.journeys = Journeys(run.geometry, run.prepared.build_router())
        self._set_up()

    @property
    def _crowd(self) -> ColumnTable:
        return self.run.crowd

    def _set_up(self) -> None:
        self._prepared = prepared = self.run.prepared
        self._finder, self._links = prepared.build_router(), Links(prepared.geometry)
        self._queues, self._progress = Queues(), Progress()
        self._stranded = np.zeros(len(prepared.scene.all_groups))
        self._stall: str | None = None
        self._unplanned, self._exited = True, 0.0
        usual = prepared.scene.model.usual_queue_weight()
        weights = [usual if group.queue_weight is None else group.queue_weight for group in prepared.scene.all_groups]
        self._queue_weights = np.array(weights, np.float32)

    def geometry_changed(self, edit: SceneEdit) -> None:
        old, geometry = self._finder.navigator, self.run.geometry
        self._set_up()
        self.journeys.set_geometry(geometry, self._finder, self._crowd.people, edit.old_groups, edit.group_numbers)
        courses = self.journeys.all.course
        same = [each.name for each in edit.old_geometry.layout.exits] == [each.name for each in geometry.layout.exits]
        kept = [
            self._finder.navigator.course_to(target)
            if same and len(target.areas) == 1 and max(target.areas) < len(geometry.exits) and not target.through
            else -1
            for target in old.targets
        ]
        courses[:] = np.array([*kept, -1], np.int32)[courses.clip(max=len(kept))]

    def people_entered(self, first: int) -> None:
        self.journeys.begin(self.run.time, self.run.scene, self._crowd.people, first)
        self._unplanned = True

    def name_stages(self, rows: Ints) -> list[tuple[str, ...]]:
        return [()] * len(rows)

    def people_columns(self, ids: Ints) -> Table:
        return {"set_off_s": self.journeys.all.sets_off[ids].tolist()}

    def parameters_changed(self) -> None:
        scene = self.run.scene
        self._leaves = np.array([group.goal is None for group in scene.all_groups], bool) & self.run.follows_route
        self.journeys.set_paces(self.run.time, scene, self._crowd.people, np.arange(self._crowd.count))

    def warnings(self) -> list[str]:
        found = []
        for group, count in enumerate(self._stranded.tolist()):
            target = "an exit" if self._leaves[group] else "the goal"
            if count and self.run.follows_route[group]:
                found.append(
                    f"{self.run.scene.describe_group(group)}: {count_people(round(count) or 1)} cannot reach {target}."
                )
        return found + [self._stall] * bool(self._stall)  # type: ignore[list-item]

    def desired_speeds(self, people: People) -> Floats:
        return self.run.mean_speeds[people.group] * self.journeys.all.own_pace[people.id]

    def steer(self, steering: Steering) -> None:
        people, time = steering.people, self.run.time
        if self._unplanned:
            self._plan(people, np.arange(len(people.id)))
        else:
            self.journeys.wake(time, people)
        self._left = self._steer(time, people)
        steering.has_direction[:] = self._left < np.inf
        if self._unplanned:
            self._strand(people, ~steering.has_direction)
        self._unplanned = False

    def on_tick(self, tick: int) -> None:
        people, journeys, time, left = self._crowd.people, self.journeys, self.run.time, self._left
        carried, waiting = self._carry(people)
        onward = np.union1d(journeys.note_stops(time, people, left), carried).astype(np.intp)
        if tick % _TICKS_PER_LOOK == 0 and self._queue_weights.any():
            self._think_again(time, tick // _TICKS_PER_LOOK, people, left)
        if len(onward):
            self._set_on(time, people, onward, carried)
            self.run.steer()
            left = self._left
            lost = onward[left[onward] == np.inf]
            people.desired_x[lost] = people.desired_y[lost] = 0
            self._strand(people, lost)
            self._turn_about(people, carried)
        people.desired_x[waiting] *= QUEUEING
        people.desired_y[waiting] *= QUEUEING
        if tick % _TICKS_PER_CHECK == 0:
            self._check_progress(time, people, left)

    def people_leaving(self, rows: Rows, exits: Sequence[str]) -> None:
        self._exited += len(rows)
        self._queues.note_through(self.journeys.all.course[self._crowd.people.id[rows]])

    def _strand(self, people: People, rows: Flags | Rows) -> None:
        self._stranded += np.bincount(people.group[rows], people.weight[rows], len(self._stranded))

    def may_leave(self, person: int, exit: int) -> bool:
        journey = self.journeys.all
        course, target = journey.course[person], self.journeys.targets[journey.target[person]]
        return exit in target.areas or (course >= 0 and exit in self._finder.navigator.targets[course].areas)

    def _steer(self, time: float, people: People) -> Floats:
        navigator, journey = self._finder.navigator, self.journeys.all
        left, distance_to_bend = navigator.steer(people, journey.course, journey.pace)
        steered: Flags = left < np.inf
        self.journeys.stroll(time, people)
        if self._crowd.has(RouteState):
            bound = self._crowd.columns_from(RouteState, self._crowd.count - len(left))
            bound.field_id[:] = np.where(steered, journey.course[people.id], -1)
            bound.remaining_distance[:], bound.distance_to_bend[:] = left, distance_to_bend
            waiting = [each.goal is not None or bool(each.through) for each in navigator.targets]
            bound.will_wait[:] = np.array([*waiting, False])[bound.field_id]
        return left

    def _plan(self, people: People, rows: Rows) -> None:
        journey, weights = self.journeys.all, self._queue_weights[people.group]
        for kind, own in by_value(2 * journey.target[people.id] + (weights > 0), rows):
            target, ids = self.journeys.targets[kind // 2], people.id[own]
            minding = kind % 2 and self._finder.has_a_choice(target)
            mind = Mind(weights[own], journey.course[ids], self._queues.wait) if minding else None
            positions = np.column_stack([people.x[own], people.y[own]]).astype(float)
            journey.course[ids] = self._finder.choose(target, positions, mind)

    def _think_again(self, time: float, look: int, people: People, left: Floats) -> None:
        journey = self.journeys.all
        choices = np.array([self._finder.has_a_choice(target) for target in self.journeys.targets], bool)
        if choices.any():
            self._queues.look(time, np.where(journey.pace[people.id] > 0, journey.course[people.id], -1), left)
            due = (people.id % _LOOKS_PER_CHOICE == look % _LOOKS_PER_CHOICE) & choices[journey.target[people.id]]
            rows = np.flatnonzero(due & (self._queue_weights[people.group] > 0))
            old = journey.course[people.id[rows]]
            self._plan(people, rows)
            hemmed = self._cannot_turn_back(people, rows, old)
            journey.course[people.id[rows[hemmed]]] = old[hemmed]

    def _cannot_turn_back(self, people: People, rows: Rows, old: Ints) -> Flags:
        """Of some people who have chosen anew, those who would have to force their way against whoever follows them."""
        everyone, new = np.column_stack([people.x, people.y]).astype(float), self.journeys.all.course[people.id[rows]]
        hemmed = np.zeros(len(rows), bool)
        for course, own in by_value(new, np.flatnonzero((new != old) & (new >= 0) & (old >= 0))):
            here = everyone[rows[own]]
            x, y, _ = self._finder.navigator.survey(course, here)
            back = x * people.desired_x[rows[own]] + y * people.desired_y[rows[own]] < 0
            hemmed[own] = back & ~apart_from(
                here + 1.1 * _ROOM_TO_TURN * np.column_stack([x, y]), everyone, _ROOM_TO_TURN
            )
        return hemmed

    def _carry(self, people: People) -> tuple[Rows, Rows]:
        navigator = self._finder.navigator
        if not self._prepared.scene.links:
            return np.zeros(0, np.intp), np.zeros(0, np.intp)
        ends = np.array([min(each.areas, default=-1) - navigator.first_landing for each in navigator.targets] + [-1])
        journey = self.journeys.all
        carried, waiting = self._links.carry(
            people, np.where(journey.pace[people.id] > 0, ends[journey.course[people.id]], -1)
        )
        return np.array(carried, np.intp), np.array(waiting, np.intp)

    def _set_on(self, time: float, people: People, rows: Rows, carried: Rows) -> None:
        self._queues.note_through(self.journeys.all.course[people.id[carried]])
        self._progress.start_afresh(people.id[rows])
        self._plan(people, rows)

    def _turn_about(self, people: People, rows: Rows) -> None:
        """Those who come off a link walk on as fast as before, whichever way the other floor lies."""
        way, speed = (
            np.arctan2(people.desired_y[rows], people.desired_x[rows]),
            np.hypot(people.vx[rows], people.vy[rows]),
        )
        people.vx[rows], people.vy[rows] = speed * np.cos(way), speed * np.sin(way)
        if self._crowd.has(BodyState):
            self._crowd.columns(BodyState).heading[rows] = way

    def _check_progress(self, time: float, people: People, left: Floats) -> None:
        """Who rests, or waits for a door that is due to open, is not stuck."""
        journey, reopening = self.journeys.all, self._prepared.geometry.reopening
        patient = [bool(reopening) and each.through == reopening for each in self._finder.navigator.targets] + [True]
        waiting = np.array(patient)[journey.course[people.id]] | self.journeys.resting(time, people.id)
        leaving = self._leaves[people.group] & (left < np.inf) & ~waiting
        if self._progress.stalled(time, people.id[leaving], left[leaving], self._exited):
            self._stall = (
                f"Nobody got nearer to an exit from {self._progress.last_time:.0f} s to {time:.0f} s: "
                f"{count_people(round(people.weight[leaving].sum(dtype=float)) or 1)} stuck."
            )
