"""Distance fields: from any place, which way to walk to some destination, and how far it is."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from shapely import Geometry

from simcore.arrays import Doubles, Floats, Ints, Rows
from simcore.engine.geometry import SceneGeometry
from simcore.engine.routing import kernels
from simcore.engine.routing.kernels import Directions, RouteKernelArgs
from simcore.engine.routing.rooms import RoomMesh
from simcore.engine.routing.zones import Zones
from simcore.jit import chunk_count
from simcore.people.crowd import by_value
from simcore.space.mesh import SNAP, RouteSpace
from simcore.space.walls import WallSearch
from simcore.space.wavefront import DistanceField, solve_field

NO_OUTLINE = np.zeros((0, 2, 2))


class _Field(NamedTuple):
    space: RouteSpace
    distances: DistanceField
    route: RouteKernelArgs


class Navigator:
    """Works out each field when it is first asked for, and numbers them in that order. Every door counts as open."""

    def __init__(self, geometry: SceneGeometry, mesh: RoomMesh) -> None:
        self._mesh, self._walls = mesh, WallSearch(geometry.open_floor, SNAP).index
        self.zones = Zones(geometry)
        self._zone_triangles = self.zones.tabulate()
        self._fields: list[_Field] = []
        self.field_ids: dict[Hashable, int] = {}
        """Of the fields so far, by the key that each was given."""

    def add_field(self, key: Hashable, space: RouteSpace, destination: Geometry, outline: Doubles = NO_OUTLINE) -> int:
        """Work out the field to a destination over a mesh, and return its id.

        Args:
            outline: Segments that people head straight for, instead of following the field.
        """
        route = RouteKernelArgs(outline, destination.geom_type == "Point")
        self._fields.append(_Field(space, solve_field(space, destination), route))
        self.field_ids[key] = len(self._fields) - 1
        return self.field_ids[key]

    def look_up(self, field_ids: Ints, x: Floats, y: Floats) -> Directions:
        """Return the directions at some places, each from its own field. A field of -1 gives none."""
        count = len(x)
        found = Directions(np.zeros(count), np.zeros(count), np.full(count, np.inf), np.zeros(count, np.float32))
        for field_id, rows in by_value(field_ids):
            if field_id >= 0:
                self._fill(field_id, x, y, rows, found)
        return found

    def walk(self, field_id: int, x: Floats, y: Floats) -> tuple[Doubles, Doubles]:
        """Return the metres from some places to a field's end, and the metres of level walking that take as long."""
        count, (space, field, _) = len(x), self._fields[field_id]
        found = Directions(np.empty(count), np.empty(count), np.full(count, np.inf), np.empty(count, np.float32))
        self._fill(field_id, x, y, np.arange(count), found)
        effort = found.distance.copy()
        if len(self._zone_triangles):
            kernels.add_zone_delays(x, y, self._zone_triangles, space.mesh, space.triangles, field, self._walls, effort)
        return found.distance, effort

    def find_faces(self, x: Floats, y: Floats) -> Ints:
        """Return the room or the opening at each of some places; -1 where routes do not reach."""
        found = np.empty(len(x), np.int32)
        kernels.find_faces(x, y, self._mesh.whole.triangles, self._mesh.faces, self._walls, found)
        return found

    def _fill(self, field_id: int, x: Floats, y: Floats, rows: Rows, found: Directions) -> None:
        space, field, route = self._fields[field_id]
        kernels.look_up(x, y, rows, route, space.mesh, space.triangles, field, self._walls, found, chunk_count())
