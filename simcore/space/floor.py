"""The ground that people can stand on."""

import copy
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Ints
from simcore.space.overlay import mend, subtract, unite

LINE_WALL = 0.002  # m: a wall of no thickness is cut as a slit this wide, so that it has two faces
_DIGITS = 6  # local coordinates are rounded to a micrometre, which hides where the scene lies


def get_polygons(shape: Geometry) -> list[Geometry]:
    """Return the polygons in any geometry, without its stray lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]


def get_lines(shape: Geometry) -> list[Geometry]:
    """Return the lines in any geometry, joined where they meet end to end."""
    parts = [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.length and not part.area]
    return list(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts)))) if parts else []


def get_polylines(shape: Geometry) -> list[Doubles]:
    """Return the points of each ring of an area, with its first again at its end, or of each of some lines."""
    parts = shapely.get_parts(shape)
    lines = shapely.get_rings(parts) if shapely.get_dimensions(shape) == 2 else parts
    return [shapely.get_coordinates(line) for line in lines]


def get_segments(shape: Geometry) -> Doubles:
    """Return the straight pieces of a line, or of an outline with the inside on their left: (n, 2 ends, 2)."""
    if shapely.get_dimensions(shape) == 2:
        lines = shapely.get_rings(shapely.orient_polygons(np.array(get_polygons(shape), object)))
    else:
        lines = shapely.get_parts(shape)
    points, line = shapely.get_coordinates(lines, return_index=True)
    joined = (line[1:] == line[:-1]) & (points[1:] != points[:-1]).any(axis=1)
    return np.stack([points[:-1][joined], points[1:][joined]], axis=1)


def shrunk(area: Geometry, margin: float) -> Geometry:
    """Return the part of an area that lies at least about `margin` from its edge."""
    return area.buffer(-margin, quad_segs=2)


def box_round(shape: Geometry, margin: float) -> Geometry:
    """Return a shape's bounding box with a margin. A buffered envelope would be wrong for a line along an axis."""
    left, bottom, right, top = shape.bounds
    return shapely.box(left - margin, bottom - margin, right + margin, top + margin)


def as_solid(obstacle: Geometry) -> Geometry:
    """Return an area as it is, and a line as a slit."""
    if shapely.get_dimensions(obstacle) == 2:
        return obstacle
    return obstacle.buffer(LINE_WALL / 2, cap_style="square", join_style="mitre")


class Floor:
    """The walkable area less its obstacles, in a frame centred on it.

    Single precision is enough in that frame, and the result does not depend on where the scene lies or
    on which way round its polygons were written.
    """

    def __init__(self, walkable: Geometry, obstacles: Iterable[Geometry] = (), origin: Doubles | None = None) -> None:
        left, bottom, right, top = walkable.bounds
        self.origin: Doubles = np.array([(left + right) / 2, (bottom + top) / 2]) if origin is None else origin
        self._obstacles = [self.local(shape) for shape in obstacles]
        self._solids = [as_solid(shape) for shape in self._obstacles]
        self._added: dict[Geometry, tuple[Geometry, Geometry]] = {}
        """The local shapes and solids of those that `with_obstacles` has been given."""
        self._set_area(subtract(self.local(walkable), unite(self._solids)))

    def with_obstacles(self, obstacles: Sequence[Geometry]) -> "Floor":
        """Return this floor with a few more obstacles, such as closed doors. That is far quicker than a new one."""
        if not obstacles:
            return self
        for shape in set(obstacles) - self._added.keys():
            self._added[shape] = (local := self.local(shape)), as_solid(local)
        other, (shapes, solids) = copy.copy(self), zip(*(self._added[shape] for shape in obstacles), strict=True)
        other._obstacles, other._solids = [*self._obstacles, *shapes], [*self._solids, *solids]
        vars(other).pop("owners", None)
        other._set_area(subtract(self.area, shapely.disjoint_subset_union_all(solids)))
        return other

    def _set_area(self, area: Geometry) -> None:
        # Collinear pieces are merged: a wall acts the same however it was cut up.
        self.area: Geometry = shapely.normalize(shapely.MultiPolygon(get_polygons(area.simplify(1e-6))))
        shapely.prepare(self.area)
        self.walls: Doubles = get_segments(self.area)

    @cached_property
    def owners(self) -> Ints:
        """The obstacle whose side each wall is, or -1 for the outline."""
        owners, middles = np.full(len(self.walls), -1, np.int32), shapely.points(self.walls.mean(axis=1))
        wall, obstacle = shapely.STRtree(self._solids).query(middles, "dwithin", distance=1e-5)
        np.maximum.at(owners, wall, obstacle)
        return owners

    @property
    def setbacks(self) -> Doubles:
        """How far each wall stands in front of the true wall, in metres. That is half of a slit."""
        return np.append(LINE_WALL / 2 * (shapely.area(self._obstacles) == 0), 0.0)[self.owners]

    def local_points(self, points: Doubles) -> Doubles:
        return np.round(points - self.origin, _DIGITS) + 0.0  # adding zero turns -0 into 0

    def local(self, shape: Geometry) -> Geometry:
        moved = shapely.transform(shape, self.local_points)
        if not moved.is_valid:  # rounding can make a sliver cross itself
            moved = mend(moved)
        return shapely.normalize(moved)

    def in_scene(self, shape: Geometry) -> Geometry:
        """Return a local shape in the scene's coordinates."""
        return shapely.transform(shape, lambda points: points + self.origin)
