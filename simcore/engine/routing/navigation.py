"""The way to each target from everywhere: which way to go, and how far it still is."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Floats, Ints
from simcore.engine.geometry import SceneGeometry
from simcore.engine.routing.targets import Target
from simcore.jit import chunk_count, chunk_range, kernel, parallel, prange, threads_for, unsigned
from simcore.people.crowd import ColumnTable, People
from simcore.people.placement import nearest_within
from simcore.scene.layout import build_floor
from simcore.space.floor import get_polygons, get_segments
from simcore.space.index import Index
from simcore.space.mesh import SNAP, Mesh, RouteSpace, build_route_space
from simcore.space.routes import shortest_path_direction, straight_direction
from simcore.space.walls import WallSearch
from simcore.space.wavefront import DistanceField, solve_field

NEAR_ENOUGH = 0.3  # m from a stop at which it counts as reached
_SLOWING = 0.5  # m before a goal over which people come to a stop
_OUTLINE_TOLERANCE = 0.02  # m: a round exit is routed to as a polygon of a few sides


class _Ground(NamedTuple):
    space: RouteSpace
    walls: Index


class RouteKernelArgs(NamedTuple):
    """What the kernel needs of one course, besides its field."""

    course: int
    outline: Doubles
    """What to head straight for; empty to follow the field."""
    stay: bool


class Distances(NamedTuple):
    """Metres along each person's route."""

    remaining_distance: Floats
    """Infinite for someone who has no way."""
    distance_to_bend: Floats
    """To where the route next bends or ends; 0 for someone who heads straight for their target."""


class Navigator:
    """A course is a target whose field has been worked out. Courses are numbered as they are first asked for."""

    def __init__(self, geometry: SceneGeometry) -> None:
        self._geometry = geometry
        stops = [geometry.floor.local(stop.shape) for stop in geometry.layout.stops]
        stops = [stop if stop.area else stop.buffer(0.02, cap_style="flat") for stop in stops]
        stops = [stop if stop.intersects(geometry.standing_room) else stop.buffer(NEAR_ENOUGH, 2) for stop in stops]
        landings = [geometry.floor.local(landing) for link in geometry.scene.links for landing in link.landings]
        self.areas: list[Geometry] = [*geometry.exits, *stops, *landings]
        self.first_landing = len(self.areas) - len(landings)
        scene = geometry.scene
        named = {name for each in (*scene.all_groups, *scene.waypoints) for name in each.branches}
        named |= {name for group in scene.all_groups for name in group.route}
        named |= {door.name for door in scene.doors if door.rate}
        used = [area for area, stop in zip(stops, geometry.layout.stops, strict=True) if stop.name in named]
        self._needed = shapely.GeometryCollection([*geometry.exits, *used, *landings])
        self.targets: list[Target] = []
        """By course."""
        self._courses: dict[Target, int] = {}
        self._guides: list[tuple[RouteKernelArgs, DistanceField]] = []
        self._grounds: dict[frozenset[str], _Ground] = {}

    def course_to(self, target: Target) -> int:
        """-1 if there is nothing to make for."""
        if not target.areas and target.goal is None:
            return -1
        if target not in self._courses:
            self._guides.append(
                (
                    RouteKernelArgs(len(self.targets), self._outline(target), target.goal is not None),
                    self._field(target),
                )
            )
            self._courses[target] = len(self.targets)
            self.targets.append(target)
        return self._courses[target]

    def steer(self, people: People, courses: Ints, paces: Floats) -> Distances:
        """Set everyone's way, given courses and paces by id. Those who have no way keep the direction they had."""
        count, own = len(people.x), courses.take(people.id)
        left = Distances(np.full(count, np.inf, np.float32), np.zeros(count, np.float32))
        for course in np.flatnonzero(np.bincount(own + 1)[1:]).tolist():
            (guide, field), (space, walls) = self._guides[course], self._ground(self.targets[course].through)
            _steer(people, own, paces, guide, space.mesh, space.triangles, field, walls, left, chunk_count())
        return left

    def survey(self, course: int, positions: Doubles) -> tuple[Floats, Floats, Floats]:
        """The way from each of some places, zero where there is none, and its length."""
        crowd = ColumnTable()
        crowd.add(len(positions), x=positions[:, 0], y=positions[:, 1])
        with threads_for(len(positions), None):
            left = self.steer(crowd.people, np.array([course], np.int32), np.ones(1, np.float32))
        return crowd.people.desired_x, crowd.people.desired_y, left.remaining_distance

    def _ground(self, through: frozenset[str]) -> _Ground:
        if through not in self._grounds:
            geometry = self._geometry
            floor = (
                build_floor(geometry.scene, geometry.floor.origin, geometry.closed - through)
                if through
                else geometry.floor
            )
            self._grounds[through] = _Ground(
                build_route_space(floor.area, geometry.clearance, self._needed), WallSearch(floor, SNAP).index
            )
        return self._grounds[through]

    def _middle(self, number: int) -> Geometry:
        """The centre of a round exit, or the centre line of a long one, as far as that is clear of walls."""
        area = self.areas[number]
        middle = area.buffer(-0.98 * shapely.maximum_inscribed_circle(area).length)
        clear = (get_polygons(shape.intersection(self._ground(frozenset()).space.area)) for shape in (middle, area))
        return shapely.MultiPolygon(next(filter(None, clear), get_polygons(area)))

    def _field(self, target: Target) -> DistanceField:
        space = self._ground(target.through).space
        if target.goal is None:
            shape = shapely.union_all([self.areas[number] for number in sorted(target.areas)])
            return solve_field(space, shape.simplify(_OUTLINE_TOLERANCE))
        goal = self._geometry.floor.local_points(np.array([target.goal]))
        return solve_field(space, shapely.Point(nearest_within(space.area, goal)[0]))

    def _outline(self, target: Target) -> Doubles:
        if not target.straight:
            return np.zeros((0, 2, 2))
        if target.goal is None:
            return np.concatenate([get_segments(self._middle(number)) for number in sorted(target.areas)])
        return self._geometry.floor.local_points(np.array([[target.goal, target.goal]]))


@kernel
def _steer_range(
    people: People,
    courses: Ints,
    paces: Floats,
    guide: RouteKernelArgs,
    mesh: Mesh,
    triangles: Index,
    field: DistanceField,
    walls: Index,
    left: Distances,
    first: int,
    last: int,
) -> None:
    for i in range(first, last):
        if courses[i] != guide.course:
            continue
        x, y = np.float64(people.x[i]), np.float64(people.y[i])
        if len(guide.outline) and guide.stay:  # such a goal may lie in an obstacle, as a stage does
            desired_x, desired_y, distance, distance_to_bend = straight_direction(guide.outline, x, y)
        else:
            desired_x, desired_y, distance, distance_to_bend = shortest_path_direction(
                mesh, triangles, field, walls, x, y
            )
            if distance == math.inf:
                continue
            if len(guide.outline):
                desired_x, desired_y, _, distance_to_bend = straight_direction(guide.outline, x, y)
        pace = paces[unsigned(people.id[i])] * (min(distance / _SLOWING, 1.0) if guide.stay else 1.0)
        people.desired_x[i], people.desired_y[i] = pace * desired_x, pace * desired_y
        left.remaining_distance[i], left.distance_to_bend[i] = distance, distance_to_bend


@parallel
def _steer(
    people: People,
    courses: Ints,
    paces: Floats,
    guide: RouteKernelArgs,
    mesh: Mesh,
    triangles: Index,
    field: DistanceField,
    walls: Index,
    left: Distances,
    chunks: int,
) -> None:
    for chunk in prange(chunks):
        first, last = chunk_range(len(people.x), chunk, chunks)
        _steer_range(people, courses, paces, guide, mesh, triangles, field, walls, left, first, last)
