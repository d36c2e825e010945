"""Tells each person which way to go, and how far they still have."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Flags, Floats, Ints
from simcore.engine.legs import Journey, Target, legs_of
from simcore.engine.site import Site
from simcore.jit import kernel, lane_count, lane_range, parallel, prange, threads_for
from simcore.measure.density import within
from simcore.people.crowd import Crowd, People
from simcore.people.placement import nearest_within
from simcore.scene.shapes import Point
from simcore.space.floor import polygons_of, segments_of
from simcore.space.index import Index
from simcore.space.mesh import SNAP, Mesh, RouteSpace, build_route_space
from simcore.space.routes import shortest_way, straight_way
from simcore.space.walls import WallSearch
from simcore.space.wavefront import Field, solve_field

_SLOWING = 0.5  # m before a goal over which people come to a stop
_NEAR_ENOUGH = 0.3  # m from a waypoint at which it counts as passed
_NEAR_IN_A_CROWD, _HELD_UP = 2.0, 0.1  # m, and m/s along the way
_LONGEST_LEG = 20_000.0  # m added for each leg still to come, so that passing a stop counts as progress
_OUTLINE_TOLERANCE = 0.02  # m: a round exit is routed to as a polygon of a few sides


class Guide(NamedTuple):
    """What the kernel needs of one target, besides its field."""

    members: Flags
    """By leg."""
    outline: Doubles
    """What to head straight for; empty to follow the field."""
    stay: bool


class Navigator:
    """People are given as `on_legs` shows them."""

    def __init__(self, site: Site) -> None:
        self._site, legs = site, legs_of(site)
        self._walls = WallSearch(site.floor, SNAP)
        self._fields: dict[tuple[frozenset[int], Point | None], Field] = {}
        stops = [site.floor.local(stop.shape) for stop in site.layout.stops]
        stops = [stop if stop.area else stop.buffer(0.02, cap_style="flat") for stop in stops]
        stops = [stop if stop.intersects(site.standing_room) else stop.buffer(_NEAR_ENOUGH, 2) for stop in stops]
        self._areas = [*site.exits, *stops]
        self._guides = [
            (self._guide(target, np.array([leg.target == target for leg in legs])), self._field(target))
            for target in dict.fromkeys(leg.target for leg in legs)
            if target.areas or target.goal is not None
        ]
        self.first_legs = np.flatnonzero([leg.number == 0 for leg in legs]).astype(np.int32)
        """By group."""
        kinds = [part.place.key for part in (*site.layout.exits, *site.layout.stops)]
        self._stops = {
            number: (self._areas[stop].buffer(_NEAR_ENOUGH, quad_segs=2), kinds[stop] == "doors")
            for number, leg in enumerate(legs)
            if not leg.last
            for stop in leg.target.areas
        }
        self._beyond = np.array([_LONGEST_LEG * leg.remaining for leg in legs], np.float32)
        self._zones = [(site.floor.local(zone.shape), zone.speed_factor) for zone in site.scene.zones]

    @cached_property
    def _space(self) -> RouteSpace:
        return build_route_space(self._site.floor.area, self._site.clearance)

    def steer(self, people: People, first: int = 0) -> Floats:
        """Set the way of everyone from `first` on, and return the distance that each of them has left.

        It is infinite for those who have no way, and they keep the direction they had.
        """
        left = np.full(len(people.x), np.inf, np.float32)
        for guide, field in self._guides:
            mesh, triangles = self._space.mesh, self._space.triangles
            _steer(people, guide, mesh, triangles, field, self._walls.index, left, first, lane_count())
        for area, factor in self._zones:
            slowed = within(area=area, x=people.x, y=people.y)
            slowed = slowed[left[slowed] < np.inf]
            pace = np.hypot(people.way_x[slowed], people.way_y[slowed])
            for way in (people.way_x, people.way_y):
                way[slowed] *= factor / np.maximum(pace, factor)
        return (left + self._beyond[people.group] if self._stops else left)[first:]

    def on_legs(self, crowd: Crowd, first: int = 0) -> People:
        """People from some place on, with the leg of the route that each is on in place of their group."""
        people = crowd.people_from(first) if first else crowd.people
        if not self._stops:
            return people
        return people._replace(group=self.first_legs[people.group] + crowd.columns(Journey).stops_passed[first:])

    def note_stops(self, crowd: Crowd, left: Floats) -> Ints:
        """Send those who have reached a stop on to the next, given what `steer` returned, and return their places.

        Those who are held up near a waypoint have reached it too, or a crowd would knot round a small one.
        """
        people, reached = self.on_legs(crowd), np.zeros(crowd.count * bool(self._stops), bool)
        for leg, (area, is_door) in self._stops.items():
            there = within(area=area, x=people.x, y=people.y)
            reached[there[people.group[there] == leg]] = True
            if not is_door:
                held_up = people.vx * people.way_x + people.vy * people.way_y < _HELD_UP
                reached |= (people.group == leg) & held_up & (left - self._beyond[leg] < _NEAR_IN_A_CROWD)
        if reached.any():
            crowd.columns(Journey).stops_passed[reached] += 1
        return np.flatnonzero(reached).astype(np.int32)

    def ways(self, group: int, positions: Doubles) -> tuple[Floats, Floats]:
        """Which way someone of a group would go from each of some places; zero where they have none."""
        crowd = Crowd()
        crowd.add(len(positions), group=self.first_legs[group], x=positions[:, 0], y=positions[:, 1])
        with threads_for(len(positions), 1):
            self.steer(crowd.people)
        return crowd.people.way_x, crowd.people.way_y

    def _middle(self, number: int) -> Geometry:
        """The centre of a round exit, or the centre line of a long one, as far as that is clear of walls."""
        area = self._areas[number]
        middle = area.buffer(-0.98 * shapely.maximum_inscribed_circle(area).length)
        clear = (polygons_of(shape.intersection(self._space.area)) for shape in (middle, area))
        return shapely.MultiPolygon(next(filter(None, clear), polygons_of(area)))

    def _field(self, target: Target) -> Field:
        key = target.areas, target.goal
        if key not in self._fields:
            if target.goal is None:
                shape = shapely.union_all([self._areas[number] for number in sorted(target.areas)])
                shape = shape.simplify(_OUTLINE_TOLERANCE)
            else:
                goal = self._site.floor.local_points(np.array([target.goal]))
                shape = shapely.Point(nearest_within(self._space.area, goal)[0])
            self._fields[key] = solve_field(self._space, shape)
        return self._fields[key]

    def _guide(self, target: Target, members: Flags) -> Guide:
        if not target.straight:
            outline = np.zeros((0, 2, 2))
        elif target.goal is None:
            outline = np.concatenate([segments_of(self._middle(number)) for number in sorted(target.areas)])
        else:
            outline = self._site.floor.local_points(np.array([[target.goal, target.goal]]))
        return Guide(members, np.ascontiguousarray(outline), target.goal is not None)


def navigator_of(site: Site) -> Navigator:
    """A site's routes are worked out once, though both its placing and its runs need them."""
    if site.navigator is None:
        site.navigator = Navigator(site)
    return site.navigator


@kernel
def _steer_range(
    people: People,
    guide: Guide,
    mesh: Mesh,
    triangles: Index,
    field: Field,
    walls: Index,
    left: Floats,
    first: int,
    last: int,
) -> None:
    for i in range(first, last):
        if not guide.members[people.group[i]]:
            continue
        x, y = np.float64(people.x[i]), np.float64(people.y[i])
        if len(guide.outline) and guide.stay:  # such a goal may lie in an obstacle, as a stage does
            way_x, way_y, distance = straight_way(guide.outline, x, y)
        else:
            way_x, way_y, distance = shortest_way(mesh, triangles, field, walls, x, y)
            if distance == math.inf:
                continue
            if len(guide.outline):
                way_x, way_y, _ = straight_way(guide.outline, x, y)
        pace = min(distance / _SLOWING, 1.0) if guide.stay else 1.0
        people.way_x[i], people.way_y[i], left[i] = pace * way_x, pace * way_y, distance


@parallel
def _steer(
    people: People,
    guide: Guide,
    mesh: Mesh,
    triangles: Index,
    field: Field,
    walls: Index,
    left: Floats,
    first: int,
    lanes: int,
) -> None:
    for lane in prange(lanes):
        start, end = lane_range(len(people.x) - first, lane, lanes)
        _steer_range(people, guide, mesh, triangles, field, walls, left, first + start, first + end)
