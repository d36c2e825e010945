"""The atlas of a scene: a sheet for each level, for the middle of each stair, and for each lift's car."""

from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles
from simcore.engine.atlas.packing import pack_sheets
from simcore.engine.atlas.stretches import SheetKey, Stretch, cut_stair
from simcore.errors import InputError
from simcore.limits import WIDEST_SITE
from simcore.parameters import quoted
from simcore.people.placement import nearest_within
from simcore.scene.elements import LevelElement
from simcore.scene.flights import StairShape, get_stair_shape
from simcore.scene.groups import Group
from simcore.scene.layout import FloorPlan, Layout, LayoutPart, get_layout
from simcore.scene.schema import ElementRef, Scene
from simcore.scene.shafts import Stub, build_stretch
from simcore.scene.shapes import Point
from simcore.space.floor import get_polygons

_MOVED = (
    *("rooms", "obstacles", "doors", "exits", "waypoints", "links", "services", "refuges", "trains"),
    *("groups", "sources", "forces"),
)
_ALSO_ON_STAIRS = ("zones", "events", "gauges")
_SHAPES = ("shape", "area", "queue")
_HAIR = 1e-4  # m

Placed = TypeVar("Placed", bound=LevelElement)


class Sheet(NamedTuple):
    """Some ground in plan, with the walls on it."""

    ground: Geometry
    solids: list[LayoutPart]


def moved(shape: Geometry, offset: Doubles) -> Geometry:
    """Return a shape that has been moved by some metres."""
    return shapely.transform(shape, lambda points: points + offset) if offset.any() else shape


class Atlas:
    """The ground level stays where it is, so the atlas of a scene with one level is that scene.

    Raises InputError for stairs that cannot be built.

    Args:
        after: The atlas before an edit. Sheets stay where they were if there is room, and so does the origin.
    """

    def __init__(self, scene: Scene, after: "Atlas | None" = None) -> None:
        self.scene, self.is_building = scene, bool(scene.levels)
        self.layouts: dict[str, Layout] = {name: get_layout(scene, name) for name in scene.elevations}
        self.shapes: list[StairShape] = [get_stair_shape(scene, stair) for stair in scene.stairs]
        self.stretches: list[Stretch] = self._cut_stairs()
        """Those of each stair follow each other. A stair that misses a floor has none."""
        sheets = self._list_sheets()
        self.bounds = {key: self._bounds(key, sheet) for key, sheet in sheets.items()}
        """Of each sheet in plan. Those of the levels come first, in the order of `all_levels`."""
        self.offsets: dict[SheetKey, Doubles] = pack_sheets(self.bounds, after.offsets if after else {})
        """The metres from each sheet's place in plan to its place in the atlas."""
        self.flat: Scene = self._flatten() if self.is_building else scene
        """The scene with every element moved to its level's sheet."""
        self.plan: FloorPlan = self._join(sheets) if self.is_building else get_layout(scene)
        left, bottom, right, top = self.plan.ground.bounds
        if max(right - left, top - bottom) > 2 * WIDEST_SITE:
            raise InputError(f"levels: side by side they would be over {2 * WIDEST_SITE} m across; use fewer")
        self.origin: Doubles = after.origin if after else np.array([(left + right) / 2, (bottom + top) / 2])
        """Of the local frame."""

    @property
    def first_lift_sheet(self) -> int:
        """The number of the first lift's car among the `offsets`. The cars come last, in the scene's order."""
        return len(self.offsets) - len(self.scene.lifts)

    def level_offset(self, level: str) -> Doubles:
        """Return the metres from a level's place in plan to its place in the atlas."""
        return self.offsets["levels", level, 0]

    def local(self, shape: Geometry, sheet: SheetKey) -> Geometry:
        """Return a shape of the plan where it lies on a sheet, in the local frame. A line keeps its direction."""
        return shapely.transform(shape, lambda points: np.round(points + self.offsets[sheet] - self.origin, 6))

    @cached_property
    def goals_on_floor(self) -> dict[Point, Point]:
        """For each goal of `flat` in a building, the nearest point of its own level. Another sheet may be nearer."""
        if not self.is_building:
            return {}
        found = {}
        for group, flat in zip(self.scene.all_groups, self.flat.all_groups, strict=True):
            floor = self.layouts[level := group.goal_level or group.level].floor
            if flat.goal is not None and not floor.is_empty:
                x, y = nearest_within(floor, np.array([group.goal]))[0] + self.level_offset(level)
                found[flat.goal] = float(x), float(y)
        return found

    @cached_property
    def stair_ground(self) -> Geometry:
        """All the ground of stairs and lift cars in the local frame. Nobody is placed there."""
        parts = [self.local(self._ground(each), each.sheet) for each in self.stretches]
        parts += [self.local(lift.shape, ("lifts", lift.name, 0)) for lift in self.scene.lifts]
        return shapely.union_all(shapely.make_valid(parts, method="structure"))

    def _ground(self, stretch: Stretch) -> Geometry:
        return build_stretch(self.shapes[stretch.stair], *stretch.drawn)[0]

    def _cut_stairs(self) -> list[Stretch]:
        stairs, stubs, found = self.scene.stairs, dict[tuple[int, int], Stub](), []
        for level, layout in self.layouts.items():
            stubs |= {(stub.stair, stub.end): stub for stub in layout.shafts.stubs}
            for first, second in layout.shafts.clashes:
                raise InputError(
                    f"{ElementRef('stairs', second).describe(stairs[second].name)}: on {quoted(level)} it starts in "
                    f"the same place as {quoted(stairs[first].name)}; move one of them"
                )
        for number, (stair, shape) in enumerate(zip(stairs, self.shapes, strict=True)):
            if (number, 0) in stubs and (number, 1) in stubs:
                found += cut_stair(stair.name, stair.joins, shape, (stubs[number, 0], stubs[number, 1]))
        return found

    def _list_sheets(self) -> dict[SheetKey, Sheet]:
        sheets = {("levels", name, 0): Sheet(each.ground, each.solids) for name, each in self.layouts.items()}
        for stretch in self.stretches:
            if stretch.sheet not in sheets:
                ground, walls = build_stretch(self.shapes[stretch.stair], *stretch.drawn)
                sides = LayoutPart(
                    ElementRef("stairs", stretch.stair), stretch.sheet[1], shapely.MultiLineString(walls)
                )
                sheets[stretch.sheet] = Sheet(ground, [sides])
        return sheets | {("lifts", lift.name, 0): Sheet(lift.shape, []) for lift in self.scene.lifts}

    def _bounds(self, key: SheetKey, sheet: Sheet) -> Doubles:
        shapes = [sheet.ground]
        if self.is_building and key[0] == "levels":
            elements = (each for _, each in self.scene.elements((*_MOVED, *_ALSO_ON_STAIRS)) if each.is_on(key[1]))
            shapes += [*(solid.shape for solid in sheet.solids), *(each.footprint for each in elements)]
        return shapely.total_bounds(shapes)

    def _join(self, sheets: dict[SheetKey, Sheet]) -> FloorPlan:
        plan = FloorPlan(self.flat, None)
        grounds = [moved(sheet.ground, self.offsets[key]) for key, sheet in sheets.items()]
        plan.ground = shapely.MultiPolygon([part for each in grounds for part in get_polygons(each)])
        plan.solids = [
            solid._replace(shape=moved(solid.shape, self.offsets[key]))
            for key, sheet in sheets.items()
            for solid in sheet.solids
        ]
        for name, layout in self.layouts.items():
            offset = self.level_offset(name)
            plan.exits += [exit._replace(shape=moved(exit.shape, offset)) for exit in layout.exits]
            plan.wall_exits |= {exit: moved(line, offset) for exit, line in layout.wall_exits.items()}
            plan.astray += layout.astray
            plan.blind += layout.blind
        plan.exits.sort(key=lambda exit: (exit.ref.key == "doors", exit.ref.number))
        return plan

    def _flatten(self) -> Scene:
        lists = {
            key: tuple(self._move(each, onto_stairs=key in _ALSO_ON_STAIRS) for each in getattr(self.scene, key))
            for key in (*_MOVED, *_ALSO_ON_STAIRS)
        }
        return self.scene.model_copy(update=lists)

    def _move(self, element: Placed, *, onto_stairs: bool) -> Placed:
        offset, given = self.level_offset(element.level), vars(element)
        changes: dict[str, Any] = {key: moved(given[key], offset) for key in _SHAPES if given.get(key)}
        if onto_stairs:
            changes["shape"] = self._spread(element.footprint, element.level)
        if isinstance(element, Group):
            if element.positions:
                changes["positions"] = tuple(map(tuple, (element.positions + offset).tolist()))
            if element.bodies:
                changes["bodies"] = tuple(
                    body.model_copy(update={"position": tuple(body.position + offset)}) for body in element.bodies
                )
            if element.goal is not None:
                changes["goal"] = tuple(
                    (element.goal + self.level_offset(element.goal_level or element.level)).tolist()
                )
        return element.model_copy(update=changes)

    def _spread(self, shape: Geometry, level: str) -> Geometry:
        """A shape on a level also covers the stairs beneath it, on whichever sheets they lie.

        A line stays whole in each overlap, since people cross it on one sheet before they are handed to the next.
        """
        own, is_area = ("levels", level, 0), shape.area > 0
        stairs = {each.stair for each in self.stretches if each.sheet == own}
        stairs = {number for number in stairs if self.shapes[number].footprint.intersects(shape)}
        stretches = [each for each in self.stretches if each.stair in stairs]
        if not stretches:
            return moved(shape, self.offsets[own])
        floor = shape
        if is_area:
            floor = shape.difference(shapely.union_all([self._ground(each) for each in stretches if each.sheet == own]))
        parts = [moved(floor, self.offsets[own])]
        for stretch in stretches:
            low, high = self._seen_from(level, stretch.stair, stairs)
            start, end = np.clip(stretch.owned if is_area else stretch.drawn, low, high).tolist()
            if end > start and (is_area or stretch.sheet != own):
                piece = self.shapes[stretch.stair].piece(start, end).buffer(_HAIR, join_style="mitre")
                parts.append(moved(shape.intersection(piece), self.offsets[stretch.sheet]))
        if is_area:
            return shapely.MultiPolygon(get_polygons(shapely.union_all(parts)))
        return shapely.MultiLineString(
            [line for line in shapely.get_parts(parts) if line.geom_type == "LineString" and line.length]
        )

    def _seen_from(self, level: str, stair: int, others: set[int]) -> tuple[float, float]:
        """The stations of a stair that count as on a level: all, or the nearer half where stairs share the plan."""
        shape = self.shapes[stair]
        if all(shape.footprint.intersection(self.shapes[other].footprint).area < 0.01 for other in others - {stair}):
            return 0.0, shape.length
        return (
            (0.0, shape.length / 2)
            if self.scene.stairs[stair].from_level == level
            else (shape.length / 2, shape.length)
        )
