"""The route graph: stages, joined by edges whose cost is the seconds of walking plus the expected wait.

It is built once for a plan, with every door open. A closed door, a queue or a stage that someone may not use is
only a cost that a search is given.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Flags, Floats, Ints
from simcore.engine.geometry import SceneGeometry
from simcore.engine.routing.navigation import NO_OUTLINE, Navigator
from simcore.engine.routing.passages import Passage, list_bottlenecks, list_doors, list_stair_edges
from simcore.engine.routing.rooms import THRESHOLD, RoomMesh, Rooms
from simcore.engine.routing.stages import list_areas, list_stages
from simcore.engine.routing.targets import Target
from simcore.engine.routing.transfers import WALKING_SPEED, Transfer, list_transfers
from simcore.errors import InputError
from simcore.people.devices import GAP_FOR_A_BED, NARROW_GAP
from simcore.people.outlines import BED_SIZE, WHEELCHAIR_SIZE
from simcore.people.placement import nearest_within
from simcore.space.floor import get_polygons, get_segments
from simcore.space.mesh import route_areas

_OUTLINE_TOLERANCE = 0.02  # m: a round exit is routed to as a polygon of a few sides
_WHEELCHAIR_ROOM = 0.04  # m
_SMALL_OBSTACLE = 3.0  # m across: which side of it to pass is no choice of route


class Crossing(NamedTuple):
    """Passing an opening, or taking a transfer, in one direction."""

    stage: int
    room: int
    to_room: int
    start: Doubles
    end: Doubles
    """Where people come out, which is the same place but for a transfer."""
    opening: int | None
    """None for a transfer."""
    length: float = 0.0
    """The metres of walking that it counts as."""
    delay: float = 0.0
    """The metres of level walking that take as long as it costs besides."""


class RouteGraph:
    """The choices that a floor offers. Nodes are crossings of forks and transfers, with only one way between two.

    Args:
        bottlenecks: Whether narrow places that are not doors become stages too.
    """

    def __init__(self, geometry: SceneGeometry, *, bottlenecks: bool) -> None:
        self.geometry, self.transfers = geometry, list_transfers(geometry)
        self.areas = list_areas(geometry, self.transfers)
        self.first_landing = len(self.areas) - len(self.transfers)
        """The number of the first transfer's area and stage."""
        self.passages, self.rooms, self._mesh = self._cut(bottlenecks)
        self.navigator = Navigator(geometry, self._mesh)
        self.stages, rightwards = list_stages(geometry, self.areas, self.transfers, self.passages, self.navigator.zones)
        self.crossings = [*self._list_openings(rightwards), *self._list_transfers()]
        """Those of opening n are 2 n, towards its left, and 2 n + 1."""
        self.crossing_stages = np.array([each.stage for each in self.crossings], np.int32)
        self.transfer_crossings = {each.stage: n for n, each in enumerate(self.crossings) if each.opening is None}
        """The crossing of each transfer that can be used, by its stage."""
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
        for stage, number in self.transfer_crossings.items():
            if (transfer := self.transfer_at(stage)).element.key != "links" and not transfer.is_entrance:
                self.has_several_ways[self.crossings[number].room] = False  # on a stair or in a lift, people go on
        self._trees: dict[frozenset[int], dict[int, int | None]] = {}
        self._walks: dict[int, dict[int, tuple[float, float]]] = {}
        self._target_rooms: dict[Target, frozenset[int]] = {}
        self._last_legs: dict[Target, tuple[Doubles, Any]] = {}
        self._avoided: dict[frozenset[str], frozenset[int]] = {}

    def transfer_at(self, stage: int) -> Transfer:
        """Return the transfer whose stage this is."""
        return self.transfers[stage - self.first_landing]

    def avoided_crossings(self, kinds: frozenset[str]) -> frozenset[int]:
        """Return the crossings that are of no use to people who avoid some things. See a group's `avoids`."""
        if kinds not in self._avoided:
            self._avoided[kinds] = frozenset(
                n for n, each in enumerate(self.crossings) if kinds and kinds & self._kinds(each)
            )
        return self._avoided[kinds]

    def classify_width(self, stage: int) -> set[str]:
        """Return whether a stage is too narrow for a wheelchair or a bed, in the words of a group's `avoids`."""
        widths = {NARROW_GAP: WHEELCHAIR_SIZE[1], GAP_FOR_A_BED: BED_SIZE[1]}
        return {kind for kind, width in widths.items() if self.stages[stage].width < width + _WHEELCHAIR_ROOM}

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
        start, end = self.crossings[crossing].start, self.crossings[crossing].end
        (nx, ny), dx, dy = (end - start) / np.linalg.norm(end - start), x - end[0], y - end[1]
        beyond, aside = dx * nx + dy * ny, np.abs(dx * ny - dy * nx)
        return (
            (beyond > 0)
            & (beyond < depth)
            & (aside < self.passages[self.rooms.openings[crossing // 2].passage].width / 2)
        )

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
        region = None if room is None or not self._mesh.has_regions else self.rooms.regions[room]
        if (key := (destination, region, fork)) in self.navigator.field_ids:
            return self.navigator.field_ids[key]
        outline = self._outline(destination) if isinstance(destination, Target) else NO_OUTLINE
        return self.navigator.add_field(key, self._mesh.space(region, fork), self._shape(destination), outline)

    def walk_from(self, crossing: int, destination: Target | int) -> tuple[float, float]:
        """Return the metres from beyond a crossing to a destination in that region, and the level metres as slow."""
        room = self.crossings[crossing].to_room
        if isinstance(destination, int) and (ride := self._ride(self.crossings[crossing], self.crossings[destination])):
            return 0.0, WALKING_SPEED * self.geometry.scene.lifts[ride[0]].travel_time(abs(ride[1]))
        known = self._walks.setdefault(field_id := self.field_to(destination, room), {})
        if crossing not in known:
            numbers = self._arrivals[self.rooms.regions[room]]
            x, y = np.array([self.crossings[number].end for number in numbers], np.float32).T.copy()
            metres, effort = self.navigator.walk(field_id, x, y)
            known |= dict(zip(numbers, zip(metres.tolist(), effort.tolist(), strict=True), strict=True))
        return known[crossing]

    def search(self, target: Target, waits: Doubles, avoids: frozenset[str]) -> tuple[dict[int, float], dict[int, int]]:
        """Return the least seconds from the start of each node to a target, and the node that comes next.

        Args:
            waits: The seconds that each stage costs; infinite for one that may not be used.
            avoids: As of a group.
        """
        if not self.nodes:
            return {}, {}
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        (starts, ends, walks, passed), (last_walks, last_passed) = self._edges, self._list_last_legs(target)
        count, costs = len(self.nodes), waits[self.crossing_stages]
        costs[list(self.avoided_crossings(avoids))] = np.inf
        seconds = np.concatenate([walks + passed @ costs, last_walks + last_passed @ costs])
        seconds += 1e-6  # an edge of no cost would count as none
        rows, columns = np.concatenate([ends, np.full(count, count)]), np.concatenate([starts, np.arange(count)])
        usable = np.isfinite(seconds)
        backwards = csr_array((seconds[usable], (rows[usable], columns[usable])), (count + 1, count + 1))
        least, following = dijkstra(backwards, indices=count, return_predecessors=True)
        onward = {self.nodes[row]: self.nodes[n] for row, n in enumerate(following[:count].tolist()) if 0 <= n < count}
        return dict(zip(self.nodes, least.tolist(), strict=False)), onward

    @cached_property
    def _edges(self) -> tuple[Ints, Ints, Doubles, Any]:
        """The rows of each edge's two nodes, its walking time, and a sparse table of the crossings that it passes."""
        rows = {node: row for row, node in enumerate(self.nodes)}
        edges = [
            (node, other)
            for node in self.nodes
            for other in self.departures[self.rooms.regions[self.crossings[node].to_room]]
            if not self._turns_back(self.crossings[node], self.crossings[other])
        ]
        starts, ends = np.array([(rows[node], rows[other]) for node, other in edges], np.int32).reshape(-1, 2).T
        return starts, ends, *self._tabulate(edges)

    def _list_last_legs(self, target: Target) -> tuple[Doubles, Any]:
        if target not in self._last_legs:
            self._last_legs[target] = self._tabulate([(node, target) for node in self.nodes])
        return self._last_legs[target]

    def _tabulate(self, legs: Sequence[tuple[int, Target | int]]) -> tuple[Doubles, Any]:
        """The seconds of walking from the start of some nodes to their destinations, and the crossings on the way."""
        from scipy.sparse import csr_array

        metres, passed = np.full(len(legs), np.inf), list[tuple[int, int]]()
        for row, (node, destination) in enumerate(legs):
            crossing = self.crossings[node]
            if (way := self.way_within(crossing.to_room, destination)) is not None:
                passed += [(row, each) for each in (node, *way)]
                metres[row] = crossing.length + crossing.delay + self.walk_from(node, destination)[1]
        rows, numbers = np.array(passed, int).reshape(-1, 2).T
        return metres / WALKING_SPEED, csr_array(
            (np.ones(len(rows)), (rows, numbers)), (len(legs), len(self.crossings))
        )

    def _turns_back(self, first: Crossing, second: Crossing) -> bool:
        if first.opening is not None or second.opening is not None:
            return first.opening == second.opening
        one, other = self.transfer_at(first.stage), self.transfer_at(second.stage)
        if ride := self._ride(first, second):
            return one.level == other.level or ride[1] * (1 if one.way == "up" else -1) < 0
        if one.element.key == "lifts":
            return one.element == other.element
        return (first.stage - self.first_landing) // 2 == (second.stage - self.first_landing) // 2

    def _ride(self, first: Crossing, second: Crossing) -> tuple[int, float] | None:
        """If two crossings lead into a lift and out of it: the lift's number, and the metres by which it rises."""
        if first.opening is not None or second.opening is not None:
            return None
        one, other = self.transfer_at(first.stage), self.transfer_at(second.stage)
        if one.level is None or other.level is None or not one.is_entrance:
            return None
        return one.element.number, self._elevations[other.level] - self._elevations[one.level]

    @cached_property
    def _elevations(self) -> dict[str, float]:
        return self.geometry.scene.elevations

    @cached_property
    def _is_stair_zone(self) -> Flags:
        """For each room, whether most of it lies in zones that are stairs."""
        stairs = shapely.union_all([area for area, zone in self.navigator.zones.areas if zone.rises is not None])
        rooms = self.rooms.faces[: self.rooms.count]
        return shapely.area(shapely.intersection(rooms, stairs)) > 0.9 * shapely.area(rooms)

    def _kinds(self, crossing: Crossing) -> set[str]:
        """What a crossing leads onto or through, in the words of a group's `avoids`."""
        kinds = self.classify_width(crossing.stage)
        if self._is_stair_zone[crossing.to_room] and not self._is_stair_zone[crossing.room]:
            kinds.add("stair")
        if crossing.opening is None and (transfer := self.transfer_at(crossing.stage)).is_entrance:
            kind = vars(self.geometry.scene.element(transfer.element)).get("kind", "lift")
            kinds |= {kind, f"{kind} {transfer.way}"}
        return kinds

    def _cut(self, bottlenecks: bool) -> tuple[list[Passage], Rooms, RoomMesh]:
        geometry, exits = self.geometry, len(self.geometry.exits)
        edges, landings = list_stair_edges(geometry), self.areas[self.first_landing :]
        doors, taken = list_doors(geometry) + edges, [shapely.LineString(each.ends) for each in edges]
        gaps = list_bottlenecks(geometry, [*geometry.exits, *landings, *taken]) if bottlenecks else []
        for area in route_areas(geometry.open_floor.area, geometry.clearance, self._needed_areas()):
            try:
                rooms = Rooms(area, passages := doors + gaps, geometry.clearance)
                # A gap matters only if there is a choice, and passing a table on its left or right is none.
                useless = {each.passage for each in rooms.openings if each.left == each.right}
                useless = {number for number in useless if passages[number].way_round < _SMALL_OBSTACLE}
                forks = {rooms.openings[number].passage for number in rooms.forks} - useless
                if not (forks or landings or exits > 1 or any(group.avoids for group in geometry.scene.all_groups)):
                    useless = set(range(len(doors), len(passages)))
                if useless:
                    passages = [each for number, each in enumerate(passages) if number not in useless]
                    rooms = Rooms(area, passages, geometry.clearance)
                return passages, rooms, RoomMesh(area, rooms, is_building=geometry.atlas.is_building)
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

    def _list_openings(self, rightwards: dict[int, int]) -> Iterator[Crossing]:
        for number, (passage, _, middle, left, right) in enumerate(self.rooms.openings):
            aside, stage = 2 * THRESHOLD * self.passages[passage].normal, len(self.areas) + passage
            yield Crossing(stage, right, left, middle - aside, middle + aside, number)
            yield Crossing(rightwards.get(passage, stage), left, right, middle + aside, middle - aside, number)

    def _list_transfers(self) -> Iterator[Crossing]:
        for number, transfer in enumerate(self.transfers):
            link = self.geometry.scene.links[transfer.element.number] if transfer.element.key == "links" else None
            ends = [transfer.area, transfer.arrival]
            floors = [end.intersection(self._mesh.whole.area if link else self.rooms.faces_at(end)) for end in ends]
            if shapely.area(floors).all() and not (link and link.one_way and number % 2):
                start, end = points = shapely.get_coordinates(shapely.point_on_surface(floors))
                room, to_room = self.rooms.nearest(points).tolist()
                length = link.width if link else 0.0
                yield Crossing(self.first_landing + number, room, to_room, start, end, None, length, transfer.delay)

    def _shape(self, destination: Target | int) -> Geometry:
        if isinstance(destination, Target) and destination.goal is not None:
            place = self.geometry.atlas.goals_on_floor.get(destination.goal, destination.goal)
            goal = self.geometry.open_floor.local_points(np.array([place]))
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
