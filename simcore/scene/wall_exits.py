"""Finds the exits that stand for an opening in a wall, so that they can be built like doors."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles
from simcore.space.floor import get_polygons, get_segments

NEAR = 0.15  # m within which an exit counts as drawn on a wall
_THIN = 0.5  # m that such an exit reaches into the floor at the most
_THIN_AT_AN_END = 0.3  # the same, where it spans a whole wall: deeper, it limits the flow no less than a door would
_NARROWEST = 0.3  # m
_PARALLEL = 0.9  # the cosine of the angle between an exit and its wall, which may be curved
_SLACK = 1e-3  # m


class WallExit(NamedTuple):
    """The opening in a wall that an exit stands for."""

    line: Geometry
    """From jamb to jamb, with the floor on its left."""
    narrows: bool
    """Whether the floor before it is wider than it is."""


def wall_exit(shape: Geometry, floor: Geometry, reach: float) -> WallExit | None:
    """Return the opening that a line or a thin area on a wall stands for. The floor need only be given round it.

    An area is also thin if a body with some `reach`, such as a cyclist's, could not get its centre into it.
    """
    reached = shape.intersection(floor) if shape.area else shape
    if not get_polygons(floor) or shape.is_empty:
        return None
    first, second = shapely.get_coordinates(shapely.oriented_envelope(shape))[:2]
    x, y = (second - first) / np.linalg.norm(second - first)
    found = [
        _facing(np.array([along, [-along[1], along[0]]]), shape, reached, floor, reach)
        for along in ([x, y], [-x, -y], [-y, x], [y, -x])
    ]
    return max(filter(None, found), key=lambda each: each.line.length, default=None)


def _facing(axes: Doubles, shape: Geometry, reached: Geometry, floor: Geometry, reach: float) -> WallExit | None:
    """In a frame whose first axis runs along the wall, and whose second points into the floor."""
    origin = shapely.get_coordinates(shape)[0]
    points = (shapely.get_coordinates(shape) - origin) @ axes.T
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    walls = (get_segments(floor) - origin) @ axes.T
    along = walls[:, 1] - walls[:, 0]
    parallel = shapely.linestrings(walls[along[:, 0] > _PARALLEL * np.linalg.norm(along, axis=1)])
    if right - left < _NARROWEST or not len(parallel):
        return None
    behind = shapely.intersection(parallel, shapely.box(left, bottom - NEAR, right, top + NEAR))
    if not (length := shapely.length(behind).sum()):
        return None
    start, wall, end, _ = shapely.total_bounds(behind)
    inside = (shapely.get_coordinates(reached) - origin) @ axes.T
    overhang = np.ptp(inside[:, 0]) - (end - start) if shape.area and len(inside) else 0.0
    if end - start < max(_NARROWEST, top - wall) or length < 0.95 * (end - start) or overhang > 2 * NEAR:
        return None
    beside = np.array([[start - NEAR, top + NEAR], [end + NEAR, top + NEAR]]) @ axes + origin
    narrows = bool(shapely.intersects_xy(floor, beside).any())
    if top - wall > max(_THIN if narrows else _THIN_AT_AN_END, reach) + _SLACK:
        return None
    jambs = np.round(np.array([[start, wall], [end, wall]]) @ axes + origin, 9)
    return WallExit(shapely.LineString(jambs), narrows)
