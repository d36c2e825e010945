"""What stairs and lifts do to the plan of one level: the floor that they take away, and the ground that they add."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.scene.flights import StairShape, get_stair_shape
from simcore.scene.schema import ElementRef, Scene
from simcore.scene.storeys import Lift, Stair
from simcore.space.floor import as_solid, get_polygons, get_segments
from simcore.space.overlay import subtract, unite

LIFT_LANDING = 0.3, 0.6  # m before a lift's door, from and to
SIGHT = 3.0  # m that people should be able to see along a stair, wherever it is cut
_GAP = 0.25  # m by which a stair or a lift may miss the floor, or a wall may stand in its entrance
_SHORTEST_STUB, _SHORTENING = 1.0, 0.1  # m
_SHORT_STAIR, _FLARE = 2.5, 0.7  # m
_SIDE_DOOR, _SIDE_DOOR_SHARE = 1.2, 0.3  # m from its end, and of its stub, within which a door opens onto a stair
_HEADROOM = 2.2  # m
_LOBBY = 1.5  # m before a lift that count towards where its door is
_HAIR = 1e-4  # m


class Stub(NamedTuple):
    """The first few metres of a stair, which belong to the plan of the level at which they start."""

    stair: int
    end: int
    """0 at the level `from`, and 1 at the level `to`."""
    stations: tuple[float, float]
    """In rising order. On a very short stair, they reach beyond its other end."""


def flare(shape: StairShape) -> float:
    """Return how much wider the ground is on each side beyond a stair's end, in a copy of it, in metres.

    On a very short stair, people can touch those who stand beside its other end.
    """
    return _FLARE if shape.length < _SHORT_STAIR else 0.0


def beyond_end(shape: StairShape, end: int, depth: float, wider: float = 0.0) -> Geometry:
    """Return the rectangle in front of one end of a stair, so many metres deep, and wider on each side."""
    stations = np.array([shape.length, shape.length + depth] if end else [-depth, 0.0])
    corners = shape.cells(stations)[0]
    left = (corners[0] - corners[1]) / shape.width
    return shapely.Polygon(corners + wider * np.outer([1, -1, -1, 1], left))


def build_stretch(shape: StairShape, start: float, end: float) -> tuple[Geometry, list[Geometry]]:
    """Return the ground between two stations of a stair, which may lie beyond its ends, and the walls at its sides."""
    inner = max(start, 0.0), min(end, shape.length)
    if not flare(shape):
        return shape.piece(start, end), shape.edges(start, end)
    depths = inner[0] - start, end - inner[1]
    wide = [beyond_end(shape, side, depth, flare(shape)) for side, depth in enumerate(depths) if depth > 0]
    ground = shapely.union_all([shape.piece(start, end), *wide])
    return ground, shape.edges(*inner)


class Shafts:
    """The stairs and lifts that touch one level or pass through it.

    Args:
        floor: The level's walkable area with its rooms.
        walls: Its obstacles and the walls of its rooms.
    """

    def __init__(self, scene: Scene, level: str, floor: Geometry, walls: Sequence[Geometry]) -> None:
        self.stubs: list[Stub] = []
        self.lift_doors: dict[int, Geometry] = {}
        """By the lift's number: the side of its car that opens, with the floor on its right."""
        self.adrift: list[ElementRef] = []
        """The stairs and lifts that should be entered here, but meet no floor."""
        self.clashes: list[tuple[int, int]] = []
        """Pairs of stairs that start in the same place."""
        self.ground: list[Geometry] = []
        self.solids: list[tuple[ElementRef, Geometry]] = []
        self.raised: list[Geometry] = []
        """The parts of stubs that lie too far from the level for a door to open onto them."""
        self.cleared: Geometry = shapely.Polygon()
        """Where no other wall or obstacle stands."""
        self.footprints: dict[ElementRef, Geometry] = {}
        if not scene.levels:
            return
        self._scene, self._level, self._walls = scene, level, np.array(walls, object)
        self._doors = np.array([door.shape for door in scene.doors if door.level == level], object)
        self._entrances: list[Geometry] = []
        self._find_footprints()
        self._spare_entrances()
        self._free = floor.difference(shapely.union_all(list(self.footprints.values())))
        self._add_stairs()
        self._add_lifts()
        self.cleared = shapely.union_all([*self.footprints.values(), *self._entrances])

    def _find_footprints(self) -> None:
        scene, elevations = self._scene, self._scene.elevations
        connectors: list[tuple[str, tuple[Stair | Lift, ...]]] = [("stairs", scene.stairs), ("lifts", scene.lifts)]
        for key, elements in connectors:
            for number, each in enumerate(elements):
                heights = [elevations[name] for name in each.joins]
                if each.is_on(self._level) or min(heights) < elevations[self._level] < max(heights):
                    shape = get_stair_shape(scene, each).footprint if isinstance(each, Stair) else each.footprint
                    self.footprints[ElementRef(key, number)] = shape

    def _spare_entrances(self) -> None:
        """Where a stair passes high above or deep below the way onto another, it leaves that floor alone."""
        elevation = self._scene.elevations[self._level]
        stairs = {n: each for n, each in enumerate(self._scene.stairs) if each.is_on(self._level)}
        shapes = {number: get_stair_shape(self._scene, stair) for number, stair in stairs.items()}
        fronts = [beyond_end(shape, stairs[n].joins.index(self._level), 2 * shape.width) for n, shape in shapes.items()]
        for number, shape in shapes.items():
            stations = np.linspace(0, shape.length, 101)
            low = stations[np.abs(shape.elevations_at(stations) - elevation) <= _HEADROOM]
            in_the_way = [each for each in fronts if each.intersection(shape.footprint).area > _HAIR]
            if in_the_way and 1 < len(low) < len(stations):
                spared = shapely.union_all(in_the_way).difference(shape.piece(low[0], low[-1]))
                self.footprints[ElementRef("stairs", number)] = shape.footprint.difference(
                    spared.buffer(_HAIR, join_style="mitre")
                )

    def _add_stairs(self) -> None:
        shapes, lengths = dict[int, StairShape](), dict[tuple[int, int], float]()
        for number, stair in enumerate(self._scene.stairs):
            if not stair.is_on(self._level):
                continue
            end, shape = stair.joins.index(self._level), get_stair_shape(self._scene, stair)
            if beyond_end(shape, end, _GAP, -0.01).intersection(self._free).area < _HAIR:
                self.adrift.append(ElementRef("stairs", number))
            else:
                shapes[number], lengths[number, end] = shape, _longest_stub(shape, end)
        self._shorten(shapes, lengths)
        taken = []
        for (number, end), length in lengths.items():
            stub, shape = _stub(shapes[number], number, end, length), shapes[number]
            self.stubs.append(stub)
            taken.append(self._add_stub(stub, shape))
        # A hair wider, or a stair that lies almost exactly above another would leave a sliver across its entrance.
        walkable = shapely.union_all(taken).buffer(3 * _HAIR, join_style="mitre")
        for ref, footprint in self.footprints.items():
            if rest := [part for part in get_polygons(footprint.difference(walkable)) if part.area > _HAIR]:
                self.solids.append((ref, shapely.MultiPolygon(rest)))

    def _shorten(self, shapes: dict[int, StairShape], lengths: dict[tuple[int, int], float]) -> None:
        """Stairs that lie above each other share the plan: each keeps the half that is nearer to this level."""

        def area(key: tuple[int, int]) -> Geometry:
            return build_stretch(shapes[key[0]], *_stub(shapes[key[0]], *key, lengths[key]).stations)[0]

        for pair in combinations(lengths, 2):
            while area(pair[0]).intersection(area(pair[1])).area > _HAIR:
                longer = max(pair, key=lengths.__getitem__)
                if lengths[longer] <= _SHORTEST_STUB:
                    self.clashes.append((pair[0][0], pair[1][0]))
                    break
                halves = {key: min(lengths[key], shapes[key[0]].length / 2) for key in pair}
                if any(_SHORTEST_STUB <= halves[key] < lengths[key] for key in pair):
                    lengths |= {key: max(half, _SHORTEST_STUB) for key, half in halves.items()}
                else:
                    lengths[longer] = max(lengths[longer] - _SHORTENING, _SHORTEST_STUB)

    def _add_stub(self, stub: Stub, shape: StairShape) -> Geometry:
        ref, (ground, walls) = ElementRef("stairs", stub.stair), build_stretch(shape, *stub.stations)
        entrance, front = shape.across(shape.length * stub.end), beyond_end(shape, stub.end, _GAP)
        outline = ground.boundary.difference(entrance.buffer(_HAIR, cap_style="flat"))
        walls = [outline, *walls]
        if self._has_door_in(entrance):
            walls.append(entrance)
        else:
            self._entrances += [beyond_end(shape, stub.end, _GAP, -_HAIR), entrance.buffer(_HAIR, cap_style="flat")]
        self._entrances.append(ground)
        start, end = stub.stations
        low = min(_SIDE_DOOR, _SIDE_DOOR_SHARE * min(end - start, shape.length))
        self.raised.append(shape.piece(*((start, end - low) if stub.end else (start + low, end))).buffer(10 * _HAIR))
        self.ground += [ground, shapely.union(front, shape.piece(*np.clip(stub.stations, 0, shape.length)))]
        self.solids.append((ref, shapely.MultiLineString(list(shapely.get_parts(walls)))))
        return ground

    def _has_door_in(self, entrance: Geometry) -> bool:
        """A door that is drawn across the entrance narrows it, so the wall round the door stays."""
        return bool(shapely.covers(entrance.buffer(_GAP / 2.5), self._doors).any())

    def _add_lifts(self) -> None:
        for number, lift in enumerate(self._scene.lifts):
            if not lift.is_on(self._level):
                continue
            sides = get_segments(shapely.normalize(lift.shape.simplify(1e-3)))
            scores = [self._score_side(side) for side in sides]
            best = max(range(len(sides)), key=scores.__getitem__)
            if not scores[best][0]:
                self.adrift.append(ElementRef("lifts", number))
                continue
            self.lift_doors[number], front = shapely.LineString(sides[best]), in_front(sides[best], 0, _GAP)
            self.ground.append(shapely.union(lift.shape, front))
            self._entrances.append(front)

    def _score_side(self, side: np.ndarray) -> tuple[bool, bool, float, float]:
        """The door is on a side with floor before it: by choice one with a door drawn, or else with the most room."""
        line, lobby = shapely.LineString(side), in_front(side, _GAP, _LOBBY)
        solid = unite([as_solid(each) for each in self._walls[shapely.intersects(self._walls, lobby)]])
        pieces = get_polygons(subtract(lobby.intersection(self._free), solid))
        sill = in_front(side, 0, _GAP + _HAIR)
        room = max((piece.area for piece in pieces if piece.intersects(sill)), default=0.0) / lobby.area
        has_door = bool(shapely.dwithin(self._doors, line.centroid, _GAP).any())
        return (
            room > 0.2 and line.length > 0.55,
            has_door,
            round(room, 2),
            -round(lobby.distance(self._free.centroid), 3),
        )


def in_front(side: np.ndarray, near: float, far: float) -> Geometry:
    """Return the rectangle between two distances in metres to the right of a line."""
    right = (side[1] - side[0])[::-1] * (1, -1) / np.linalg.norm(side[1] - side[0])
    return shapely.Polygon(
        [side[0] + near * right, side[0] + far * right, side[1] + far * right, side[1] + near * right]
    )


def _stub(shape: StairShape, number: int, end: int, length: float) -> Stub:
    return Stub(number, end, (shape.length - length, shape.length) if end else (0.0, length))


def _longest_stub(shape: StairShape, end: int) -> float:
    length = min(2 * SIGHT, max(shape.length, shape.length / 2 + _SHORTEST_STUB + 0.2))
    while length > _SHORTEST_STUB and shape.overlaps_itself(*_stub(shape, 0, end, length).stations):
        length -= _SHORTENING
    return length
