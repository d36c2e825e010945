"""A scene's walls, floor and exits in the local frame in which kernels work. This needs no compiled kernel."""

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Ints
from simcore.errors import InputError
from simcore.scene.layout import LayoutPart, build_floor, closed_doors, get_layout
from simcore.scene.schema import Scene
from simcore.space.floor import Floor, box_round, get_polygons, shrunk

_WIDEST_CLEARANCE = 0.24  # m that routes keep from walls; a 0.5 m door stays open for any body size


def compute_clearance(scene: Scene) -> float:
    """Return how far routes keep from walls, in metres."""
    return min(scene.model.body_size().radius, _WIDEST_CLEARANCE)


def door_states(scene: Scene, time: float) -> tuple[frozenset[str], frozenset[str]]:
    """Return the names of the doors that are closed at a time, and of those among them that are due to open."""
    closed = closed_doors(scene, time)
    return closed, frozenset(door.name for door in scene.doors if door.name in closed and door.will_open(time))


class SceneGeometry:
    """Where people can walk and where they leave. It never changes, and raises InputError for what does not fit.

    Args:
        origin: Of the local frame, in the scene's coordinates. By default it is the middle of the floor.
        time: The time in seconds whose doors are closed.
    """

    def __init__(self, scene: Scene, origin: Doubles | None = None, time: float = 0.0) -> None:
        self.scene, self.layout = scene, get_layout(scene)
        self.closed, self.reopening = door_states(scene, time)
        self.solids = [*self.layout.solids, *self.layout.leaves(self.closed)]
        self.floor: Floor = build_floor(scene, origin, self.closed)
        self.body, self.clearance = scene.model.body_size(), compute_clearance(scene)
        self.standing_room = shrunk(self.floor.area, self.clearance)
        """Where a person's centre can be."""
        if self.standing_room.is_empty:
            raise InputError("walkable: with its obstacles taken out, no part of it is wide enough to stand in")
        self.exits = [self._exit_area(exit) for exit in self.layout.exits]
        """The areas in which a centre counts as out, in the order of the layout's exits."""

    def wall_materials(self) -> Ints:
        """Return the number of each wall's material."""
        materials = self.scene.materials
        names = [*(solid.material or materials.walls for solid in self.solids), materials.walls]
        return np.array([materials.number(name) for name in names], np.int32)[self.floor.owners]

    def _exit_area(self, exit: LayoutPart) -> Geometry:
        """An exit that is drawn too thin against a wall for a centre to get into it is deepened."""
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
