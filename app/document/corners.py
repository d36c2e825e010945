"""A shape as a row of corners that can be moved, added and removed."""

from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles
from simcore.space.floor import get_polylines


def _runs(shape: Geometry) -> list[Doubles]:
    """Its rings without their closing corner, or its lines, or its points."""
    if shapely.get_dimensions(shape) == 0:
        return [shapely.get_coordinates(shape)]
    closed = shapely.get_dimensions(shape) == 2
    return [run[:-1] if closed else run for run in get_polylines(shape)]


def _rebuilt(shape: Geometry, runs: list[Doubles]) -> Geometry:
    """Like a shape, from other runs. Those with too few corners left are dropped."""
    if shapely.get_dimensions(shape) == 0:
        return shapely.MultiPoint(runs[0])
    parts: list[Any] = []
    if shapely.get_dimensions(shape) == 1:
        parts = [shapely.LineString(run) for run in runs if len(run) > 1]
        return parts[0] if len(parts) == 1 else shapely.MultiLineString(parts)
    rest = iter(runs)
    for part in shapely.get_parts(shape):
        shell, holes = next(rest), [next(rest) for _ in part.interiors]
        parts += [shapely.Polygon(shell, [hole for hole in holes if len(hole) > 2])] if len(shell) > 2 else []
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def sides_and_points(shapes: Any) -> tuple[Doubles, Doubles]:
    """Return the straight pieces of some shapes, as (n, 2 ends, 2), and their lone points."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    dimensions = shapely.get_dimensions(parts)
    corners, line = shapely.get_coordinates([*shapely.get_rings(parts), *parts[dimensions == 1]], return_index=True)
    sides = np.stack([corners[:-1], corners[1:]], axis=1)[line[:-1] == line[1:]]
    return sides, shapely.get_coordinates(parts[dimensions == 0])


def get_corners(shape: Geometry) -> Doubles:
    """Return every corner of a shape as (n, 2), in metres."""
    return np.concatenate([np.zeros((0, 2)), *_runs(shape)])


def get_sides(shape: Geometry) -> Doubles:
    """(n, 2 ends, 2): the side that leaves each corner. Where none does, both ends are the corner."""
    dimension, runs = shapely.get_dimensions(shape), _runs(shape)
    following = [np.roll(run, -1, axis=0) if dimension == 2 else np.vstack([run[1:], run[-1:]]) for run in runs]
    starts = get_corners(shape)
    return np.stack([starts, np.concatenate([starts[:0], *following]) if dimension > 0 else starts], axis=1)


def spliced(shape: Geometry, corner: int, points: list[Any]) -> Geometry:
    """Return a shape with one corner replaced by any number of points. The result may be invalid or empty."""
    runs = _runs(shape)
    for number, run in enumerate(runs):
        if 0 <= corner < len(run):
            runs[number] = np.vstack([run[:corner], np.reshape(points, (-1, 2)), run[corner + 1 :]])
        corner -= len(run)
    return _rebuilt(shape, runs)
