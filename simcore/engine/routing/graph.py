"""The route graph: stages, joined by edges whose cost is the seconds of walking plus the expected wait.

It is built once for a plan, with every door open. A closed door, a queue or a stage that someone may not use is
only a cost that a search is given.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Flags, Floats, Ints
from simcore.engine.geometry import SceneGeometry
from simcore.engine.routing.navigation import NO_OUTLINE, Navigator
from simcore.engine.routing.passages import Passage, list_bottlenecks, list_doors
from simcore.engine.routing.rooms import THRESHOLD, RoomMesh, Rooms
from simcore.engine.routing.stages import list_areas, list_stages
from simcore.engine.routing.targets import Target
from simcore.errors import InputError
from simcore.people.placement import nearest_within
from simcore.space.floor import get_polygons, get_segments
from simcore.space.mesh import route_areas

WALKING_SPEED = 1.3  # m/s, at which a distance is set against a wait where nobody's own speed is known
_OUTLINE_TOLERANCE = 0.02  # m: a round exit is routed to as a polygon of a few sides
_SMALL_OBSTACLE = 3.0  # m across: which side of it to pass is no choice of route


class Crossing(NamedTuple):
    """Passing an opening or a link in one direction."""

    stage: int
    room: int
    to_room: int
    start: Doubles
    end: Doubles
    """Where people come out, which is the same place but for a link."""
    opening: int | None
    """None for a link."""
    length: float = 0.0
    """The metres of walking that it counts as."""


class RouteGraph:
    """The choices that a floor offers. Nodes are crossings of forks and links, with only one way between two.

    Args:
        bottlenecks: Whether narrow places that are not doors become stages too.
    """

    def __init__(self, geometry: SceneGeometry, *, bottlenecks: bool) -> None:
        self.geometry, self.areas = geometry, list_areas(geometry)
        self.first_landing = len(self.areas) - 2 * len(geometry.scene.links)
        self.passages, self.rooms, self._mesh = self._cut(bottlenecks)
        self.navigator = Navigator(geometry, self._mesh)
        self.stages = list_stages(geometry, self.areas, self.passages, self.navigator.zones)
        self.crossings = [*self._list_openings(), *self._list_links()]
        """Those of opening n are 2 n, towards its left, and 2 n + 1."""
        self.nodes = [
            n for n, each in enumerate(self.crossings) if each.opening is None or each.opening in self.rooms.forks
        ]
        self._ways_out: dict[int, list[int]] = defaultdict(list)
        """Of each room, the crossings that stay within its region."""
        self._arrivals: dict[int, list[int]] = defaultdict(list)
        """The crossings that lead into each region, or on within it."""
        self.departures: dict[int, list[int]] = defaultdict(list)
        """The nodes that lead out of each region."""
        nodes, regions = set(self.nodes), self.rooms.regions
        for number, crossing in enumerate(self.crossings):
            self._arrivals[regions[crossing.to_room]].append(number)
            (self.departures[regions[crossing.room]] if number in nodes else self._ways_out[crossing.room]).append(
                number
            )
        self.ways_between: dict[tuple[int, int], list[int]] = defaultdict(list)
        """The crossings of openings from one room to another."""
        for number, crossing in enumerate(self.crossings[: 2 * len(self.rooms.openings)]):
            self.ways_between[crossing.room, crossing.to_room].append(number)
        self.free_crossings = [n for (room, other), own in self.ways_between.items() if room == other for n in own]
        """Those that have the same room on both sides, like a door in a screen that can be walked round."""
        self.has_several_ways = np.array([self.rooms.degrees[room] != 1 for room in range(self.rooms.count)])
        """For each room, whether there can be more than one way to go."""
        for area in [*geometry.exits, *self.areas[self.first_landing :]]:
            self.has_several_ways[self.rooms.touched_by(area)] = True
        self._trees: dict[frozenset[int], dict[int, int | None]] = {}
        self._walks: dict[int, dict[int, tuple[float, float]]] = {}
        self._target_rooms: dict[Target, frozenset[int]] = {}

    def find_rooms(self, x: Floats, y: Floats) -> Ints:
        """Return the room of each of some places, or else the nearest."""
        if self.rooms.count == 1:
            return np.zeros(len(x), np.int32)
        rooms = self.navigator.find_faces(x, y)
        if (lost := (rooms < 0) | (rooms >= self.rooms.count)).any():
            rooms[lost] = self.rooms.nearest(np.column_stack([x[lost], y[lost]]).astype(float))
        return rooms

    def is_just_past(self, crossing: int, x: Floats, y: Floats, depth: float) -> Flags:
        """Return which of some places lie behind the opening of a crossing, by up to so many metres."""
        stage, _, _, start, end, _, _ = self.crossings[crossing]
        (nx, ny), dx, dy = (end - start) / np.linalg.norm(end - start), x - end[0], y - end[1]
        beyond, aside = dx * nx + dy * ny, np.abs(dx * ny - dy * nx)
        return (beyond > 0) & (beyond < depth) & (aside < self.passages[stage - len(self.areas)].width / 2)

    def rooms_at(self, destination: Target | int) -> frozenset[int]:
        """Return the rooms in which a target lies, or the one in which a crossing starts."""
        if isinstance(destination, int):
            return frozenset([self.crossings[destination].room])
        if destination not in self._target_rooms:
            shape = self._shape(destination)
            rooms = self.rooms.touched_by(shape) if shape.area else self.rooms.nearest(shapely.get_coordinates(shape))
            self._target_rooms[destination] = frozenset(map(int, rooms))
        return self._target_rooms[destination]

    def way_within(self, room: int, destination: Target | int) -> tuple[int, ...] | None:
        """Return the crossings from a room to a destination in the same region, or None if it lies elsewhere."""
        if (ends := self.rooms_at(destination)) not in self._trees:
            tree: dict[int, int | None] = dict.fromkeys(sorted(ends))
            for reached in (queue := list(tree)):
                for number in self._ways_out[reached]:
                    if (other := self.crossings[number].to_room) not in tree:
                        tree[other] = number ^ 1
                        queue.append(other)
            self._trees[ends] = tree
        tree, way = self._trees[ends], list[int]()
        if room not in tree:
            return None
        while (onward := tree[room]) is not None:
            way.append(onward)
            room = self.crossings[onward].to_room
        return tuple(way)

    def field_to(self, destination: Target | int, room: int | None, fork: int | None = None) -> int:
        """Return the id of the field to a target or a node, over a room's region and whatever lies beyond one fork.

        With no room, the field is over the whole floor.
        """
        region = None if room is None or not self.rooms.forks else self.rooms.regions[room]
        if (key := (destination, region, fork)) in self.navigator.field_ids:
            return self.navigator.field_ids[key]
        outline = self._outline(destination) if isinstance(destination, Target) else NO_OUTLINE
        return self.navigator.add_field(key, self._mesh.space(region, fork), self._shape(destination), outline)

    def walk_from(self, crossing: int, destination: Target | int) -> tuple[float, float]:
        """Return the metres from beyond a crossing to a destination in that region, and the level metres as slow."""
        room = self.crossings[crossing].to_room
        known = self._walks.setdefault(field_id := self.field_to(destination, room), {})
        if crossing not in known:
            numbers = self._arrivals[self.rooms.regions[room]]
            x, y = np.array([self.crossings[number].end for number in numbers], np.float32).T.copy()
            metres, effort = self.navigator.walk(field_id, x, y)
            known |= dict(zip(numbers, zip(metres.tolist(), effort.tolist(), strict=True), strict=True))
        return known[crossing]

    def search(self, target: Target, waits: Doubles) -> tuple[dict[int, float], dict[int, int]]:
        """Return the least seconds from the start of each node to a target, and the node that comes next.

        Args:
            waits: The seconds that each stage costs; infinite for one that may not be used.
        """
        if not self.nodes:
            return {}, {}
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        starts, ends, walks, stages = self._edges
        count, last = len(self.nodes), [self._seconds(node, target, waits) for node in self.nodes]
        seconds = np.concatenate([walks + stages @ waits, last]) + 1e-6  # an edge of no cost would count as none
        rows, columns = np.concatenate([ends, np.full(count, count)]), np.concatenate([starts, np.arange(count)])
        usable = np.isfinite(seconds)
        backwards = csr_array((seconds[usable], (rows[usable], columns[usable])), (count + 1, count + 1))
        least, following = dijkstra(backwards, indices=count, return_predecessors=True)
        onward = {self.nodes[row]: self.nodes[n] for row, n in enumerate(following[:count].tolist()) if 0 <= n < count}
        return dict(zip(self.nodes, least.tolist(), strict=False)), onward

    @cached_property
    def _edges(self) -> tuple[Ints, Ints, Doubles, Any]:
        """The rows of each edge's two nodes, its walking time, and a sparse table of the stages that it passes."""
        from scipy.sparse import csr_array

        rows = {node: row for row, node in enumerate(self.nodes)}
        found, passed = list[tuple[int, int, float]](), list[tuple[int, int]]()
        for node in self.nodes:
            crossing = self.crossings[node]
            for other in self.departures[self.rooms.regions[crossing.to_room]]:
                if not self._turns_back(crossing, self.crossings[other]):
                    way = node, *(self.way_within(crossing.to_room, other) or ())
                    passed += [(len(found), self.crossings[each].stage) for each in way]
                    found.append((rows[node], rows[other], crossing.length + self.walk_from(node, other)[1]))
        starts, ends, metres = np.reshape(found, (-1, 3)).T
        edge, stage = np.array(passed, int).reshape(-1, 2).T
        stages = csr_array((np.ones(len(edge)), (edge, stage)), (len(found), len(self.stages)))
        return starts.astype(np.int32), ends.astype(np.int32), metres / WALKING_SPEED, stages

    def _turns_back(self, first: Crossing, second: Crossing) -> bool:
        if first.opening is None and second.opening is None:
            return (first.stage - self.first_landing) // 2 == (second.stage - self.first_landing) // 2
        return first.opening == second.opening

    def _seconds(self, node: int, target: Target, waits: Doubles) -> float:
        crossing = self.crossings[node]
        if (way := self.way_within(crossing.to_room, target)) is None:
            return np.inf
        waiting = sum(waits[self.crossings[each].stage] for each in (node, *way))
        return waiting + (crossing.length + self.walk_from(node, target)[1]) / WALKING_SPEED

    def _cut(self, bottlenecks: bool) -> tuple[list[Passage], Rooms, RoomMesh]:
        geometry, exits = self.geometry, len(self.geometry.exits)
        doors, landings = list_doors(geometry), self.areas[self.first_landing :]
        gaps = list_bottlenecks(geometry, [*geometry.exits, *landings]) if bottlenecks else []
        for area in route_areas(geometry.open_floor.area, geometry.clearance, self._needed_areas()):
            try:
                rooms = Rooms(area, passages := doors + gaps, geometry.clearance)
                # A gap matters only if there is a choice, and passing a table on its left or right is none.
                useless = {each.passage for each in rooms.openings if each.left == each.right}
                useless = {number for number in useless if passages[number].way_round < _SMALL_OBSTACLE}
                forks = {rooms.openings[number].passage for number in rooms.forks} - useless
                if not (forks or landings or exits > 1):
                    useless = set(range(len(doors), len(passages)))
                if useless:
                    passages = [each for number, each in enumerate(passages) if number not in useless]
                    rooms = Rooms(area, passages, geometry.clearance)
                return passages, rooms, RoomMesh(area, rooms)
            except shapely.errors.GEOSException:
                continue
        raise InputError("walkable: no routes can be laid over this floor; simplify its outline or obstacles")

    def _needed_areas(self) -> Geometry:
        """Routes do not lead through a slit that has a proper way nearby, unless one of these lies in it."""
        scene, exits = self.geometry.scene, len(self.geometry.exits)
        named = {name for each in (*scene.all_groups, *scene.waypoints) for name in each.branches}
        named |= {name for group in scene.all_groups for name in group.route}
        named |= {door.name for door in scene.doors if door.rate}
        used = [self.areas[exits + n] for n, stop in enumerate(self.geometry.layout.stops) if stop.name in named]
        return shapely.GeometryCollection([*self.areas[:exits], *used, *self.areas[self.first_landing :]])

    def _list_openings(self) -> Iterator[Crossing]:
        for number, (passage, _, middle, left, right) in enumerate(self.rooms.openings):
            aside = 2 * THRESHOLD * self.passages[passage].normal
            yield Crossing(len(self.areas) + passage, right, left, middle - aside, middle + aside, number)
            yield Crossing(len(self.areas) + passage, left, right, middle + aside, middle - aside, number)

    def _list_links(self) -> Iterator[Crossing]:
        for number, link in enumerate(self.geometry.scene.links):
            first = self.first_landing + 2 * number
            floors = shapely.intersection(self.areas[first : first + 2], self._mesh.whole.area)
            if shapely.area(floors).all():
                points = shapely.get_coordinates(shapely.point_on_surface(floors))
                rooms = self.rooms.nearest(points).tolist()
                for end in (0,) if link.one_way else (0, 1):
                    yield Crossing(
                        first + end, rooms[end], rooms[1 - end], points[end], points[1 - end], None, link.width
                    )

    def _shape(self, destination: Target | int) -> Geometry:
        if isinstance(destination, Target) and destination.goal is not None:
            goal = self.geometry.open_floor.local_points(np.array([destination.goal]))
            return shapely.Point(nearest_within(self._mesh.whole.area, goal)[0])
        if isinstance(destination, Target):
            return shapely.union_all([self.areas[n] for n in sorted(destination.areas)]).simplify(_OUTLINE_TOLERANCE)
        crossing = self.crossings[destination]
        if crossing.opening is None:
            return self.areas[crossing.stage]
        opening = self.rooms.openings[crossing.opening]
        passage = self.passages[opening.passage]
        along = (passage.ends[1] - passage.ends[0]) / passage.width
        reach = (shapely.get_coordinates(self.rooms.faces[opening.face]) - opening.middle) @ along
        return shapely.LineString(crossing.start + np.outer([reach.min(), reach.max()], along))

    def _outline(self, target: Target) -> Doubles:
        if not target.straight:
            return NO_OUTLINE
        if target.goal is None:
            return np.concatenate([get_segments(self._middle(number)) for number in sorted(target.areas)])
        return self.geometry.open_floor.local_points(np.array([[target.goal, target.goal]]))

    def _middle(self, number: int) -> Geometry:
        """The centre of a round exit, or the centre line of a long one, as far as that is clear of walls."""
        area = self.areas[number]
        middle = area.buffer(-0.98 * shapely.maximum_inscribed_circle(area).length)
        clear = (get_polygons(shape.intersection(self._mesh.whole.area)) for shape in (middle, area))
        return shapely.MultiPolygon(next(filter(None, clear), get_polygons(area)))
