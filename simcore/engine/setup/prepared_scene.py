"""A scene laid out on its floor, with its people in their starting places.

This needs no compiled kernel, so a window can show the scene while they compile.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Ints
from simcore.engine.compiling.compilation import PACKING
from simcore.engine.setup.parcels import narrow_places
from simcore.engine.setup.population import InitialPopulation
from simcore.errors import InputError
from simcore.frame import Frame
from simcore.models import MODELS
from simcore.parameters import declared
from simcore.people.materials import Materials
from simcore.people.placement import middle_part, nearest_within
from simcore.scene.layout import LayoutPart, build_floor, closed_doors, get_layout
from simcore.scene.schema import ELEMENT_LISTS, ElementRef, Scene
from simcore.space.floor import Floor, box_round, get_polygons, shrunk

_WIDEST_CLEARANCE = 0.24  # m that routes keep from walls; a 0.5 m door stays open for any body size
_TOUCHING = 0.05  # m: a centre this near to a wall is in it


def compute_clearance(scene: Scene) -> float:
    """How far routes keep from walls."""
    return min(scene.model.body_size().radius, _WIDEST_CLEARANCE)


def door_states(scene: Scene, time: float) -> tuple[frozenset[str], frozenset[str]]:
    """The doors that are closed, and those of them that are due to open."""
    closed = closed_doors(scene, time)
    return closed, frozenset(door.name for door in scene.doors if door.name in closed and door.will_open(time))


def count_people(count: int) -> str:
    return "1 person" if count == 1 else f"{count:,} people"


def describe_held_back(scene: Scene, group: int, count: int) -> str:
    return f"{scene.describe_group(group)}: {count_people(count)} held back for lack of room."


class PreparedScene:
    """Raises InputError for what does not fit, and lists in `warnings` what it mended or cannot honour."""

    def __init__(self, scene: Scene, after: "PreparedScene | None" = None, time: float = 0.0) -> None:
        """With its doors as they are at a `time`. One that comes `after` another keeps its local frame and its ids."""
        self.scene, self.layout = scene, get_layout(scene)
        self.warnings = list_unsupported(scene)
        self.closed, self.reopening = door_states(scene, time)
        self.solids = [*self.layout.solids, *self.layout.leaves(self.closed)]
        self.floor: Floor = build_floor(scene, after.floor.origin if after else None, self.closed)
        self.body, self.clearance = scene.model.body_size(), compute_clearance(scene)
        self.standing_room = shrunk(self.floor.area, self.clearance)
        if self.standing_room.is_empty:
            raise InputError("walkable: with its obstacles taken out, no part of it is wide enough to stand in")
        self.exits = [self._exit_area(exit) for exit in self.layout.exits]
        self.warnings += [
            f"{ref.describe(scene.element(ref).name)} lies on a wall with floor behind it, so it does not limit "
            "the flow as a door would. Cut a door into that wall, and draw the exit beyond it."
            for ref in self.layout.blind
        ]
        self.rngs = [np.random.default_rng([scene.seed, number]) for number in range(len(scene.all_groups))]
        self.shaped = [scene.is_shaped(group) for group in scene.all_groups]
        self.spots = [self._given_spots(number) for number in range(len(scene.all_groups))]
        self.regions = [self._region(number) for number in range(len(scene.all_groups))]
        for key in ("waypoints", "zones", "events", "gauges"):
            for number, element in enumerate(getattr(scene, key)):
                if not self.floor.local(element.shape).intersects(self.floor.area):
                    self.warnings.append(f"{ElementRef(key, number).describe(element.name)} lies off the floor.")
        for number, link in enumerate(scene.links):
            if not all(self.floor.local(landing).intersects(self.standing_room) for landing in link.landings):
                self.warnings.append(
                    f"{ElementRef('links', number).describe(link.name)}: one of its ends lies off the floor."
                )
        if scene.is_continuum:
            self.warnings += narrow_places(scene, self.floor.area, self.standing_room, self.exits)
        self.wayfinder: Any = None
        """Kept here by `wayfinder_of`."""
        self.population = InitialPopulation(scene, self.spots, self.regions, self.rngs)
        self.shown_ids: Callable[[Ints], Ints] = after.shown_ids if after else self.population.shown_ids
        if after is None:
            self._check_forces()

    def wall_materials(self) -> Ints:
        materials = self.scene.materials
        names = [*(solid.material or materials.walls for solid in self.solids), materials.walls]
        return np.array([materials.number(name) for name in names], np.int32)[self.floor.owners]

    def first_frame(self) -> Frame:
        """The people at the start, without what only the model can say of them."""
        return self.population.frame(self.floor.origin)

    @property
    def unpacked(self) -> bool:
        """Whether some people are still to be placed by their outlines."""
        return bool(self.population.unpacked)

    @property
    def kernels_needed(self) -> list[str]:
        """What must be compiled before a run."""
        kind = self.scene.model.kind
        return [kind, PACKING] if any(self.shaped) and not MODELS[kind].mechanical else [kind]

    def _exit_area(self, exit: LayoutPart) -> Geometry:
        """Where a centre counts as out. An exit drawn too thin against a wall for that is deepened."""
        shape = self.floor.local(exit.shape)
        if shapely.get_dimensions(shape) < 2:
            shape = shape.buffer(0.01, cap_style="flat")
        depth = self.body.radius + self.body.spread + 0.05
        around = self.floor.area.intersection(box_round(shape, 4 * depth))
        deep = shrunk(around, depth)
        if shape.intersects(deep):
            return shape
        pieces = get_polygons(shape.buffer(depth + 0.05, join_style="mitre").intersection(around))
        grown = shapely.union_all([piece for piece in pieces if piece.dwithin(shape, 1e-4)])
        if grown.is_empty:
            raise InputError(
                f"{exit.ref.describe(exit.name)}: it lies off the floor; "
                "it must overlap or touch the walkable area, outside any obstacle"
            )
        return grown if grown.intersects(deep) or not shape.intersects(self.standing_room) else shape

    def _region(self, number: int) -> Geometry | None:
        group = self.scene.all_groups[number]
        if group.area is None:
            return None
        to_the_walls = self.shaped[number] or self.scene.is_continuum
        room = self.floor.area if to_the_walls and number < len(self.scene.groups) else self.standing_room
        region = shapely.MultiPolygon(get_polygons(self.floor.local(group.area).intersection(room)))
        if region.is_empty and group.size:
            raise InputError(
                f"{self.scene.describe_group(number)}.area: it covers no floor to stand on, so 0 people fit; "
                "move it into the walkable area, clear of obstacles"
            )
        if group.density is not None and group.size and (group.layout != "packed" or self.scene.is_continuum):
            if region.area < 0.9 * group.size / group.density:
                where = self.scene.describe_group(number)
                self.warnings.append(
                    f"{where}: its area is so small that they stand denser than {group.density:g} /m²."
                )
            region = middle_part(region, group.size / group.density)
        return shapely.normalize(region)

    def _given_spots(self, number: int) -> Doubles:
        """A group's positions, with those inside a wall moved to the nearest free place."""
        given = np.array(self.scene.all_groups[number].given_positions, float).reshape(-1, 2)
        spots = self.floor.local_points(given)
        if not len(spots):
            return spots
        stuck = ~shapely.intersects_xy(shrunk(self.floor.area, _TOUCHING), spots)
        if stuck.any():
            where = self.scene.describe_group(number)
            outline = shapely.multipolygons(
                shapely.polygons(shapely.get_exterior_ring(get_polygons(self.layout.ground)))
            )
            outside = stuck & ~shapely.dwithin(outline, shapely.points(given), 0.5)
            if outside.any():
                first = int(outside.argmax())
                x, y = given[first]
                raise InputError(f"{where}.positions[{first}]: ({x:.10g}, {y:.10g}) is outside the walkable area")
            spots[stuck] = nearest_within(self.standing_room, spots[stuck])
            self.warnings.append(f"{where}: {count_people(stuck.sum())} moved out of a wall to the nearest free place.")
        return spots

    def _check_forces(self) -> None:
        there = self.shown_ids(np.arange(len(self.population.sizes), dtype=np.int32))
        for number, force in enumerate(self.scene.forces):
            if len(unknown := np.setdiff1d(force.ids or (), there)) and not self.scene.sources:
                where = ElementRef("forces", number).describe(force.name)
                raise InputError(f"{where}.ids: nobody in the scene has the id {unknown[0]}")


def list_unsupported(scene: Scene) -> list[str]:
    model = MODELS[scene.model.kind]
    ignored = [f"its {key}" for key in ELEMENT_LISTS if getattr(scene, key) and key not in model.supports]
    if model.mechanical and not model.materials and (scene.contacts or scene.materials != Materials()):
        ignored.append("its materials and stored contacts")
    for number, group in enumerate(() if model.fluid else scene.all_groups):
        foreign = group.model.keys() - declared(model.parameters).keys()
        ignored += [f'"{name}" of {scene.describe_group(number)}' for name in sorted(foreign)]
        if not model.mechanical and (group.bodies or (group.population and group.population.share_of_cyclists)):
            what = "a continuum" if model.continuum else "discs"
            ignored.append(f"the outlines of {scene.describe_group(number)}, whom it moves as {what},")
    if model.gridded:
        lacking = {
            "its gates' rates": any(door.rate for door in scene.doors),
            "the waits at its waypoints": any(each.wait for each in scene.waypoints),
            "its sources' delays": any(source.delay for source in scene.sources),
            "the spread of speeds": any(scene.speed_distribution(group)[1] for group in scene.all_groups),
            "the dislike of queues": any(group.queue_weight for group in scene.all_groups),
        }
        ignored += [what for what, there in lacking.items() if there]
    found = [f"The {model.title} model cannot honour {what} in this scene, and runs without." for what in ignored]
    changed = [
        (name, each) for name, each in declared(model.parameters).items() if getattr(scene.model, name) != each.default
    ]
    return found + [f"model.{name}: {each.help}" for name, each in changed if each.retired]
