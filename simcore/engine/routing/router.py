"""Which course someone takes to a target: by which exit or link, and what they do when doors are closed."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import shapely

from simcore.arrays import Doubles, Floats, Ints
from simcore.engine.geometry import SceneGeometry
from simcore.engine.routing.navigation import Navigator
from simcore.engine.routing.targets import Target, build_route

_WALK = 1.3  # m/s at which a distance is set against a wait
_WORTH_CHANGING = 3.0, 0.1  # s, and the share of the time still to come, that another exit must save


class _Option(NamedTuple):
    course: int
    beyond: float
    """Metres from where the course ends to the target: more than 0 if it ends at a link."""


class Mind(NamedTuple):
    """What some people who weigh queues know, and where each is heading now."""

    weights: Floats
    courses: Ints
    wait: Callable[[int, Floats], Doubles]
    """The seconds until those are through who are on a course, nearer to its end than some distances."""


class Router:
    def __init__(self, geometry: SceneGeometry) -> None:
        self._geometry, self.navigator = geometry, Navigator(geometry)
        self.routes = [build_route(geometry.layout, group) for group in geometry.scene.all_groups]
        self._options: dict[tuple[Target, bool], list[_Option]] = {}
        for route in self.routes:
            for target in route:
                self._options_for(target, False)

    def choose(self, target: Target, positions: Doubles, mind: Mind | None = None) -> Ints:
        """A course for each of some places, or -1 where there is none."""
        courses = np.full(len(positions), -1, np.int32)
        for attempt in self._attempts(target):
            options, lost = self._options_for(attempt, mind is not None), courses < 0
            if len(options) == 1 and not self._geometry.closed:
                return np.full_like(courses, options[0].course)
            if options and lost.any():
                courses[lost] = self._best(options, positions, mind)[lost]
            if (courses >= 0).all():
                break
        return courses

    def ways(self, group: int, positions: Doubles) -> tuple[Floats, Floats]:
        """Which way someone of a group would set off from each of some places; zero where they have none."""
        courses, (x, y) = self.choose(self.routes[group][0], positions), np.zeros((2, len(positions)), np.float32)
        for course in np.unique(courses[courses >= 0]).tolist():
            own = courses == course
            x[own], y[own], _ = self.navigator.survey(course, positions[own])
        return x, y

    def has_a_choice(self, target: Target) -> bool:
        return len(target.areas) > 1 or bool(self._geometry.scene.links)

    def _attempts(self, target: Target) -> Iterator[Target]:
        """Who is cut off waits at a door that is due to open; or takes any exit; or waits at a closed door."""
        geometry, exits = self._geometry, frozenset(range(len(self._geometry.exits)))
        yield target
        if geometry.reopening:
            yield target._replace(through=geometry.reopening)
        if geometry.closed and target.areas and target.areas < exits:
            yield target._replace(areas=exits)
        if geometry.closed != geometry.reopening:
            yield target._replace(through=geometry.closed)

    def _best(self, options: list[_Option], positions: Doubles, mind: Mind | None) -> Ints:
        courses, beyond = np.array([each.course for each in options]), np.array([[each.beyond] for each in options])
        distances = np.array([self.navigator.survey(course, positions)[2] for course in courses.tolist()])
        costs = (distances + beyond) / _WALK
        if mind is not None:
            waits = np.array([mind.wait(course, row) for course, row in zip(courses.tolist(), distances, strict=True)])
            # A link must bring someone nearer, or they could go to and fro between two floors' queues.
            costs[beyond / _WALK > costs.min(axis=0)] = np.inf
            costs += mind.weights * np.maximum(waits - distances / _WALK, 0)
            own = courses[:, None] == mind.courses
            costs[own] = costs[own] * (1 - _WORTH_CHANGING[1]) - _WORTH_CHANGING[0]
        return np.where(costs.min(axis=0) < np.inf, courses[costs.argmin(axis=0)], -1)

    def _options_for(self, target: Target, each_apart: bool) -> list[_Option]:
        if (target, each_apart) not in self._options:
            parts = [target._replace(areas=frozenset([area])) for area in sorted(target.areas) if each_apart]
            direct = [_Option(self.navigator.course_to(part), 0.0) for part in parts or [target]]
            direct = [option for option in direct if option.course >= 0]
            self._options[target, each_apart] = direct + (self._by_links(target) if direct else [])
        return self._options[target, each_apart]

    def _by_links(self, target: Target) -> list[_Option]:
        """The landings from which a link leads on to the target, by as many further links as it takes."""
        navigator, links = self.navigator, self._geometry.scene.links
        if not links:
            return []
        floors = [
            area.intersection(self._geometry.standing_room) for area in navigator.areas[navigator.first_landing :]
        ]
        usable = [
            end
            for end in range(len(floors))
            if floors[end].area and floors[end ^ 1].area and not (end % 2 and links[end // 2].one_way)
        ]
        if not usable:
            return []
        arrivals = shapely.get_coordinates(shapely.point_on_surface([floors[end ^ 1] for end in usable]))
        courses = [
            navigator.course_to(Target(frozenset([navigator.first_landing + end]), None, False, target.through))
            for end in usable
        ]
        widths = np.array([links[end // 2].width for end in usable])
        between = np.array([navigator.survey(course, arrivals)[2] for course in courses])
        beyond = widths + navigator.survey(navigator.course_to(target), arrivals)[2]
        for _ in usable:
            beyond = np.minimum(beyond, widths + (between + beyond[:, None]).min(axis=0))
        return [_Option(course, rest) for course, rest in zip(courses, beyond.tolist(), strict=True) if rest < math.inf]
