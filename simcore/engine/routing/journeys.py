"""Where each person is on their route: reacting, walking to a stop, waiting there, or taking a branch."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Flags, Floats, Ints, Rows
from simcore.engine.geometry import SceneGeometry
from simcore.engine.routing.navigation import NEAR_ENOUGH
from simcore.engine.routing.router import Router
from simcore.engine.routing.targets import Target, area_numbers
from simcore.measure.density import within
from simcore.people.crowd import ColumnTable, People
from simcore.people.placement import sites
from simcore.people.random import pick, quantiles, uniform
from simcore.scene.elements import Door, Waypoint
from simcore.scene.groups import Group
from simcore.scene.schema import Scene
from simcore.state import Stateful

_PACE, _REACTION, _WAIT, _BRANCH, _SPOT = range(5)  # what a lot is drawn for
_NEAR_IN_A_CROWD, _HELD_UP = 2.0, 0.1  # m, and m/s along the way
_STROLL = 1.0  # s before someone who goes to a place to wait can count as held up
_THERE = 0.3  # m from that place
_CUT = 3.0  # standard deviations from the mean beyond which nobody's speed lies
_SLOWEST = 0.2  # of the mean speed
_BRANCHED = ""  # stands in a route for the taking of its group's branch


class Journey(NamedTuple):
    """By id. The rows of those who have left stay."""

    stops_passed: Ints
    """Of their group's route, and one more once they have taken its branch."""
    detour: Ints
    """One more than the area that a branch has sent them to; 0 if none has."""
    visits: Ints
    target: Ints
    course: Ints
    own_pace: Floats
    pace: Floats
    """Their own, or 0 while they rest."""
    sets_off: Floats
    rests_from: Floats
    rests_until: Floats
    spot_x: Floats
    """Where they are going in order to wait; NaN once they stand."""
    spot_y: Floats


class Journeys(Stateful):
    STATE = ("_table", "targets")

    def __init__(self, geometry: SceneGeometry, router: Router) -> None:
        self._table = ColumnTable(Journey)
        self._rested_by = -1.0
        self._set_up(geometry, router)

    def _set_up(self, geometry: SceneGeometry, router: Router) -> None:
        self._geometry, self._router = geometry, router
        self._routes, self._numbers = router.routes, area_numbers(geometry.layout)
        self.targets: list[Target] = []
        """What `Journey.target` counts through."""
        first = len(geometry.exits)
        self._stops = {first + n: geometry.scene.element(stop.ref) for n, stop in enumerate(geometry.layout.stops)}
        self._areas = router.navigator.areas
        self._around = {number: self._areas[number].buffer(NEAR_ENOUGH, quad_segs=2) for number in self._stops}
        self._spots: dict[int, Doubles] = {}

    @property
    def all(self) -> Journey:
        return self._table.columns(Journey)

    def set_geometry(
        self, geometry: SceneGeometry, router: Router, people: People, old_groups: Ints, successors: list[int | None]
    ) -> None:
        """Everyone stays as far along their route as the new one allows. `old_groups` is in the order of `people`."""
        numbers, stops = self._numbers, [self._stop_names(old) for old in range(len(successors))]
        self._set_up(geometry, router)
        detours = np.array([0, *(1 + self._numbers.get(name, -1) for name in numbers)], np.int32)
        self.all.detour[:] = detours[self.all.detour.clip(max=len(detours) - 1)]
        for old, new in enumerate(successors):
            if new is not None:
                ids, passed = people.id[old_groups == old], self.all.stops_passed
                passed[ids] = _stops_passed(stops[old], self._stop_names(new))[passed[ids]]
        self._aim(people, np.arange(len(people.id)))

    def begin(self, time: float, scene: Scene, people: People, first: int) -> None:
        """Of the newcomers, who stand from some place on and have the next ids."""
        rows = np.arange(first, len(people.id))
        self._table.add(len(rows), course=-1, sets_off=time, spot_x=np.nan)
        for number, own in by_value(people.group, rows):
            ids, delay = people.id[own], scene.all_groups[number].delay
            if delay is not None:
                self.all.sets_off[ids] = time + delay.draw(uniform(scene.seed, _REACTION, ids))
                self._rest(time, ids, self.all.sets_off[ids])
        self.set_paces(time, scene, people, rows)
        self._aim(people, rows)

    def set_paces(self, time: float, scene: Scene, people: People, rows: Rows) -> None:
        for number, own in by_value(people.group, rows):
            ids = people.id[own]
            self.all.own_pace[ids] = draw_speed_factors(
                scene, scene.all_groups[number], uniform(scene.seed, _PACE, ids)
            )
        self._hold_those_who_rest(time, people.id[rows])

    def resting(self, time: float, ids: Ints) -> Flags:
        return self.all.rests_until[ids] > time + 1e-6

    def wake(self, time: float, people: People) -> None:
        if self._rested_by >= 0:
            self._hold_those_who_rest(time, people.id)
            self._rested_by = self._rested_by if time <= self._rested_by else -1.0

    def note_stops(self, time: float, people: People, left: Floats) -> Rows:
        """Send those who have reached a stop on to the next, and return their places.

        Those who are held up near a waypoint have reached it too, or a crowd would knot round a small one. A door that
        is closed for good is left out.
        """
        if not self._stops:
            return np.zeros(0, np.intp)
        targets, awake = self.all.target[people.id], ~self.resting(time, people.id)
        under_way = time > np.maximum(self.all.rests_until, self.all.sets_off)[people.id] + _STROLL
        slow = people.vx * people.desired_x + people.vy * people.desired_y < _HELD_UP * np.hypot(
            people.desired_x, people.desired_y
        )
        held_up, onward = slow & under_way & (left < _NEAR_IN_A_CROWD), [np.zeros(0, np.intp)]
        finder = self._router.navigator
        for target, rows in by_value(targets, np.flatnonzero(awake)):
            if (area := min(self.targets[target].areas, default=-1)) not in self._stops:
                continue
            stop, there = self._stops[area], np.zeros(len(rows), bool)
            there[within(area=self._around[area], x=people.x[rows], y=people.y[rows])] = True
            if isinstance(stop, Door):
                there |= stop.name in self._geometry.closed - self._geometry.reopening
            else:
                direct = [n for n, each in enumerate(finder.targets) if area in each.areas and not each.through]
                there |= held_up[rows] & np.isin(self.all.course[people.id[rows]], direct)
            if there.any():
                self._leave_stop(time, area, people.id[rows[there]])
                onward.append(rows[there])
        self._aim(people, rows := np.concatenate(onward))
        return rows

    def stroll(self, time: float, people: People) -> None:
        """Those who wait at a waypoint spread over it, and do not block its edge."""
        if not self._spots:
            return
        journey = self.all
        rows = np.flatnonzero(~np.isnan(journey.spot_x[people.id]))
        ids = people.id[rows]
        dx, dy = journey.spot_x[ids] - people.x[rows], journey.spot_y[ids] - people.y[rows]
        distance = np.hypot(dx, dy) + 1e-9
        held_up = (people.vx[rows] * dx + people.vy[rows] * dy < _HELD_UP * distance) & (
            time > journey.rests_from[ids] + _STROLL
        )
        going = self.resting(time, ids) & (distance > _THERE) & ~held_up
        journey.spot_x[ids[~going]] = np.nan
        pace = journey.own_pace[ids] * np.minimum(distance, 0.8) / distance
        people.desired_x[rows[going]], people.desired_y[rows[going]] = (pace * dx)[going], (pace * dy)[going]

    def _hold_those_who_rest(self, time: float, ids: Ints) -> None:
        self.all.pace[ids] = np.where(self.resting(time, ids), 0, self.all.own_pace[ids])

    def _rest(self, time: float, ids: Ints, until: Doubles | Floats) -> None:
        self.all.rests_from[ids], self.all.rests_until[ids] = time, until
        self._rested_by = max(self._rested_by, float(self.all.rests_until[ids].max()))

    def _lots(self, purpose: int, ids: Ints) -> Doubles:
        return uniform(self._geometry.scene.seed, purpose, ids, self.all.visits[ids])

    def _leave_stop(self, time: float, area: int, ids: Ints) -> None:
        journey, stop = self.all, self._stops[area]
        journey.stops_passed[ids] += journey.detour[ids] == 0
        journey.detour[ids] = 0
        journey.visits[ids] += 1
        if not isinstance(stop, Waypoint):
            return
        if stop.branches:
            self._branch(stop.branches, ids)
        if stop.wait is not None:
            self._rest(time, ids, time + stop.wait.draw(self._lots(_WAIT, ids)))
            self._hold_those_who_rest(time, ids)
            if area not in self._spots:
                self._spots[area] = sites(self._areas[area].intersection(self._geometry.standing_room), 0.3)
            if len(spots := self._spots[area]):
                journey.spot_x[ids], journey.spot_y[ids] = spots[(self._lots(_SPOT, ids) * len(spots)).astype(int)].T

    def _branch(self, weights: Mapping[str, float], ids: Ints) -> None:
        areas = np.array([self._numbers[name] for name in weights])
        self.all.detour[ids] = 1 + areas[pick(list(weights.values()), self._lots(_BRANCH, ids))]

    def _aim(self, people: People, rows: Rows) -> None:
        """Give some people the target that their place on the route calls for."""
        journey = self.all
        for number, own in by_value(people.group, rows):
            route, group, ids = self._routes[number], self._geometry.scene.all_groups[number], people.id[own]
            if group.branches:
                due = ids[(journey.stops_passed[ids] == len(route) - 1) & (journey.detour[ids] == 0)]
                self._branch(group.branches, due)
                journey.stops_passed[due] += 1
            legs = np.where(
                journey.detour[ids], -journey.detour[ids], journey.stops_passed[ids].clip(max=len(route) - 1)
            )
            for leg in np.unique(legs).tolist():
                target = route[leg] if leg >= 0 else Target(frozenset([-leg - 1]), None, route[0].straight)
                if target not in self.targets:
                    self.targets.append(target)
                journey.target[ids[legs == leg]] = self.targets.index(target)

    def _stop_names(self, group: int) -> list[str]:
        own, stops = self._geometry.scene.all_groups[group], {stop.name for stop in self._geometry.layout.stops}
        return [name for name in own.route if name in stops] + [_BRANCHED] * bool(own.branches)


def by_value(values: Ints, rows: Rows) -> Iterator[tuple[int, Rows]]:
    """Some rows, sorted into those that have the same value."""
    own = values[rows]
    for value in np.unique(own).tolist():
        yield value, rows[own == value]


def _stops_passed(old: list[str], new: list[str]) -> Ints:
    """For each count of old stops passed, the count of new ones: up to the last of them that the new route has."""
    counts = [0]
    for name in old:
        counts.append(new.index(name, counts[-1]) + 1 if name in new[counts[-1] :] else counts[-1])
    return np.array(counts, np.int32)


def draw_speed_factors(scene: Scene, group: Group, shares: Doubles) -> Doubles:
    """People's speeds over their group's mean, from their lots."""
    mean, spread = scene.speed_distribution(group)
    spread = min(spread / mean, 1.0) if mean else 0.0
    return quantiles(group.speed_distribution, shares, 1.0, spread, max(1 - _CUT * spread, _SLOWEST), 1 + _CUT * spread)
