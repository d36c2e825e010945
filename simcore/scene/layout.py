"""What the floor, rooms, obstacles, doors, stairs and lifts of one level add up to."""

import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles
from simcore.layers import Layer
from simcore.models import MODELS
from simcore.scene.elements import GROUND, Door, Obstacle
from simcore.scene.schema import ElementRef, Scene
from simcore.scene.shafts import Shafts
from simcore.scene.wall_exits import NEAR, wall_exit
from simcore.space.floor import Floor, as_solid, box_round, get_lines, get_polygons
from simcore.space.overlay import subtract, unite

_PASSAGE = 0.9  # m that a door to the outside leads on for; its outer half is the exit
DOORSTEP = _PASSAGE / 2
_BICYCLE_REACH = 1.2  # m from a cyclist's centre to the front of the wheel, at the most
_FEW_DOORS = 12
_HAIR = 1e-6  # m


class LayoutPart(NamedTuple):
    """What one element gives the layout."""

    ref: ElementRef
    name: str
    shape: Geometry
    material: str | None = None
    id: int | None = None


def thicken(obstacle: Obstacle) -> Geometry:
    """Return an obstacle's shape, with a line widened to its thickness."""
    if obstacle.thickness and not obstacle.shape.area:
        return obstacle.shape.buffer(obstacle.thickness / 2, cap_style="square", join_style="mitre", mitre_limit=2)
    return obstacle.shape


def across(door: Door, near: float, far: float) -> Geometry:
    """Return the rectangle as wide as a door, between two distances to its left."""
    a, b = shapely.get_coordinates(door.shape)
    left = np.array([a[1] - b[1], b[0] - a[0]]) / door.shape.length
    return shapely.Polygon([a + near * left, b + near * left, b + far * left, a + far * left])


def opening(door: Door) -> Geometry:
    """Return the area that a door cuts out of its wall."""
    return across(door, -door.depth / 2, door.depth / 2)


def _without(shape: Geometry, cut: Geometry) -> Geometry:
    rest = subtract(shape, cut)
    return shapely.MultiPolygon(get_polygons(rest)) if shape.area else shapely.MultiLineString(get_lines(rest))


def _long_reach(scene: Scene) -> float:
    """How far a bicycle, a wheelchair or a given body can reach from its centre; 0 with only ordinary people."""
    reaches = [0.0]
    for group in scene.all_groups if MODELS[scene.model.kind].mechanical else ():
        reaches.append(_BICYCLE_REACH * bool(group.population and group.population.share_of_cyclists))
        reaches.append(group.seat_size[0] / 2 * group.is_seated)
        for body in group.bodies or ():
            reaches += [math.hypot(x, y) + radius for x, y, radius in body.disks or ()]
            reaches += [math.hypot(abs(x) + length, abs(y) + width) for x, y, length, width in body.boxes or ()]
    return max(reaches) if max(reaches) > _PASSAGE / 2 else 0.0


class FloorPlan:
    """Ground with its walls and exits: of one level, or of all levels laid out in one plane.

    Its references count through the whole scene's lists.
    """

    ground: Geometry
    """All that can be walked on, before any solid is taken out."""
    solids: list[LayoutPart]
    """Obstacles that are present, what burns, and the walls of rooms, stairs and lifts, with doors cut out."""

    def __init__(self, scene: Scene, level: str | None) -> None:
        self._scene, self.level = scene, level
        self.exits: list[LayoutPart] = []
        """Those of the scene, the doors that lead out, and the edges at which trains stop."""
        self.astray: list[ElementRef] = []
        """Doors with ground on neither side."""
        self.blind: list[ElementRef] = []
        """Exits on a wall that could not be built like a door, since there is floor close behind it."""
        self.wall_exits: dict[str, Geometry] = {}
        """The line from jamb to jamb of each exit that has been built like a door, by name."""

    @cached_property
    def stops(self) -> list[LayoutPart]:
        """What a route may lead by: waypoints, doors that do not lead out, and service points."""
        out = {exit.ref for exit in self.exits}
        return [stop for key in ("waypoints", "doors", "services") for stop in self._parts(key) if stop.ref not in out]

    def list_open_exits(self) -> list[int]:
        """Return the numbers of the exits that anyone may take. A train is only for those whose route names it."""
        return [number for number, exit in enumerate(self.exits) if exit.ref.key != "trains"]

    def leaves(self, doors: Collection[str]) -> list[LayoutPart]:
        """Return the walls that some doors make when they are closed."""
        return [door for door in self._parts("doors") if door.name in doors]

    def _listed(self, key: str) -> Iterator[tuple[int, Any]]:
        return ((n, each) for n, each in enumerate(getattr(self._scene, key)) if self.level in (None, each.level))

    def _parts(self, key: str) -> list[LayoutPart]:
        return [LayoutPart(ElementRef(key, number), each.name, each.shape) for number, each in self._listed(key)]


class Layout(FloorPlan):
    """A later room covers the walls of earlier ones. A door with ground on one side alone is an exit.

    An exit that is drawn as a line or a thin area on a wall is built like such a door.
    """

    level: str

    def __init__(self, scene: Scene, level: str = GROUND) -> None:
        super().__init__(scene, level)
        walkable, rooms = scene.element(scene.floor_ref(level)).footprint, [part.shape for part in self._parts("rooms")]
        self.floor = shapely.union_all([walkable, *rooms]) if rooms else walkable
        """The walkable area and the rooms, as they are drawn."""
        self.shafts = Shafts(scene, level, self.floor, [part.shape for part in self._drawn_solids])
        """What stairs and lifts take from this level, and add to it."""
        self._indoors = shapely.union_all([self.floor, *self.shafts.ground]) if self.shafts.ground else self.floor
        self.exits = self._parts("exits")
        self._openings: list[Geometry] = []
        self._passages: list[Geometry] = []
        self._reach = _long_reach(scene)
        self._extra = max(self._reach - _PASSAGE / 2, 0.0)
        for number, door in self._listed("doors"):
            sides = [side for side in (1, -1) if not self._has_ground(door, side)]
            if len(sides) == 2:
                self.astray.append(ElementRef("doors", number))
                continue
            self._openings.append(opening(door))
            self.exits += [
                LayoutPart(ElementRef("doors", number), door.name, self._lead_out(door, side)) for side in sides
            ]
        if Layer.PEOPLE in scene.layers:
            self._open_wall_exits()
        more = [*self._openings, *self._passages]
        self.ground = shapely.union_all([self._indoors, *more]) if more else self._indoors
        if scene.trains and "trains" in MODELS[scene.model.kind].supports:
            self._add_trains()

    @cached_property
    def solids(self) -> list[LayoutPart]:  # type: ignore[override]
        parts = list(self._uncut)
        if self._openings and parts:
            shapes = [part.shape for part in parts]
            cuts: dict[int, list[Geometry]] = defaultdict(list)
            for row, door in shapely.STRtree(self._openings).query(shapes, "intersects").T.tolist():
                cuts[row].append(self._openings[door])
            for row, openings in cuts.items():  # all the walls of an imported floor may be one shape
                for cut in [shapely.union_all(openings)] if len(openings) > _FEW_DOORS else openings:
                    if parts[row].ref.key == "stairs":
                        cut = cut.difference(shapely.union_all(self.shafts.raised))
                    parts[row] = parts[row]._replace(shape=_without(parts[row].shape, cut))
        return [part for part in parts if not part.shape.is_empty]

    @cached_property
    def _drawn_solids(self) -> list[LayoutPart]:
        parts = [
            LayoutPart(ElementRef("obstacles", number), each.name, thicken(each), each.material, each.id)
            for number, each in self._listed("obstacles")
            if each.present
        ]
        parts += self._parts("fires") if self._scene.has_live_fire else []
        rooms = [room for room in self._parts("rooms") if self._scene.rooms[room.ref.number].walls]
        covered = self.floor.boundary.buffer(_HAIR) if rooms else None
        for room in reversed(rooms):
            parts.append(room._replace(shape=_without(room.shape.boundary, covered)))
            covered = room.shape.buffer(_HAIR, join_style="mitre").union(covered)
        return parts

    @cached_property
    def _uncut(self) -> list[LayoutPart]:
        """Stairs and lifts clear their own space of other walls, and bring their own."""
        if (cleared := self.shafts.cleared).is_empty:
            return self._drawn_solids
        drawn = [part._replace(shape=_without(part.shape, cleared)) for part in self._drawn_solids]
        return drawn + [LayoutPart(ref, self._scene.element(ref).name, shape) for ref, shape in self.shafts.solids]

    def _lead_out(self, door: Door, side: int) -> Geometry:
        """Add the passage on one side of a door, and return the part of it in which people are out."""
        start = door.depth / 2 + DOORSTEP
        end = start + _PASSAGE / 2 + self._extra
        self._passages.append(across(door, 0, side * end))
        return across(door, side * start, side * end)

    def _add_trains(self) -> None:
        """The track beside a platform may be drawn as an obstacle."""
        floor = subtract(self.ground, unite([part.shape for part in self._uncut if part.shape.area]))
        for number, train in self._listed("trains"):
            self.exits.append(LayoutPart(ElementRef("trains", number), train.name, train.build_edge(floor)))

    def _open_wall_exits(self) -> None:
        doors = list(self._openings)
        for number, exit in enumerate(self._parts("exits")):
            floor = self._floor_round(exit.shape, doors)
            if (found := wall_exit(exit.shape, floor, self._reach)) is None:
                continue
            door = Door(shape=found.line)
            end = door.depth / 2 + _PASSAGE + self._extra
            if across(door, -NEAR, -end - NEAR).intersection(floor).area > _HAIR:
                self.blind += [exit.ref] * found.narrows
                continue
            self._openings.append(across(door, door.depth / 2, -end))
            self.wall_exits[exit.name] = found.line
            self.exits[number] = self.exits[number]._replace(shape=self._lead_out(door, -1))

    def _floor_round(self, shape: Geometry, doors: list[Geometry]) -> Geometry:
        view = box_round(shape, 2 * _PASSAGE + self._extra)
        solids = np.array([part.shape for part in self._uncut], object)
        solid = unite([as_solid(each) for each in solids[shapely.intersects(solids, view)]])
        floor = subtract(self._indoors.intersection(view), solid)
        near = [each for each in (*doors, *self._passages) if each.intersects(shape.buffer(NEAR))]
        return shapely.MultiPolygon(get_polygons(unite([floor, *near])))

    def _has_ground(self, door: Door, side: int) -> bool:
        beyond = across(door, side * door.depth / 2, side * (door.depth / 2 + 0.02)).centroid
        return bool(self._indoors.intersects(beyond))


_recent: deque[tuple[Scene, dict[str, Layout]]] = deque(maxlen=4)


def get_layout(scene: Scene, level: str = GROUND) -> Layout:
    """Return the floor and walls of one of a scene's levels, with its doors cut in."""
    layouts = next((layouts for known, layouts in list(_recent) if known is scene), None)
    if layouts is None:
        _recent.append((scene, layouts := {}))
    if level not in layouts:
        layouts[level] = Layout(scene, level)
    return layouts[level]


def closed_doors(scene: Scene, time: float) -> frozenset[str]:
    """Return the names of the doors that are closed at a time in seconds."""
    return frozenset(door.name for door in scene.doors if not door.is_open(time))


def build_tracked_area(scene: Scene, level: str) -> Geometry:
    """Return all the ground on which someone can count as on a level: its floor, and its stairs and lifts."""
    floor, shafts = build_floor(scene, level=level), get_layout(scene, level).shafts
    own = [
        shape.buffer(0.002, join_style="mitre")
        for ref, shape in shafts.footprints.items()
        if scene.element(ref).is_on(level)
    ]
    return shapely.union_all([floor.in_scene(floor.area), *own])


def build_floor(scene: Scene, origin: Doubles | None = None, level: str = GROUND) -> Floor:
    """Return a level's floor with every door open. Its `owners` count through the layout's solids."""
    layout = get_layout(scene, level)
    return Floor(layout.ground, [solid.shape for solid in layout.solids], origin)
