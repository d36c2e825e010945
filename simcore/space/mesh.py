"""The floor cut into triangles, drawn back from the walls so that routes keep clear of corners."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Ints
from simcore.space.floor import get_polygons, shrunk
from simcore.space.index import Index, build_index
from simcore.space.slits import without_slits

SNAP = 0.5  # m: someone this near to the mesh follows the route from its nearest point
_DETAIL = 0.001  # m: corners nearer to each other than this would only cut beams into slivers


class Mesh(NamedTuple):
    """A navigation mesh: its points in metres, its triangles, and which of them are adjacent."""

    points: Doubles
    triangles: Ints
    """Three points each, anticlockwise."""
    beyond: Ints
    """The triangle across the edge from corner k to corner k + 1, or -1 at a wall."""
    fan_start: Ints
    fan: Ints
    """The triangles at point p are fan[fan_start[p] : fan_start[p + 1]]."""
    into_wall: Doubles
    """At a corner that routes may bend round, a direction into the obstacle; elsewhere zero."""


class RouteSpace(NamedTuple):
    """The area in which a body's centre can go."""

    area: Geometry
    mesh: Mesh
    triangles: Index


def route_areas(floor: Geometry, clearance: float, needed: Geometry | None = None) -> Iterator[Geometry]:
    """Yield the part of a floor that keeps a clearance from its walls, in metres.

    Gaps narrower than twice that are closed, and so are slits with a proper way nearby, unless they touch what is
    `needed`. GEOS can fail to triangulate holes that touch in a point, so each further area has a hair less clearance.
    """
    for shave in (0.0, 1e-4, 1e-3):
        area = without_slits(shrunk(floor, clearance - shave), floor, clearance, needed or shapely.Point())
        yield shapely.MultiPolygon(get_polygons(area.simplify(_DETAIL)))


def triangulate(polygons: np.ndarray | Geometry) -> tuple[Doubles, Ints]:
    """Return the corners of triangles that fill some polygons, anticlockwise, and the polygon of each triangle."""
    pieces, owners = shapely.get_parts(shapely.constrained_delaunay_triangles(polygons), return_index=True)
    return shapely.get_coordinates(shapely.orient_polygons(pieces)).reshape(-1, 4, 2)[:, :3], owners.astype(np.int32)


def build_route_space(area: Geometry, corners: Doubles) -> RouteSpace:
    """Join the triangles of an area into a mesh, and index them."""
    return RouteSpace(area, _connect(corners), build_index(corners, SNAP))


def _connect(corners: Doubles) -> Mesh:
    unique, tail = np.unique(corners[..., 0].ravel() + 1j * corners[..., 1].ravel(), return_inverse=True)
    points = np.column_stack([unique.real, unique.imag])
    triangles = tail.reshape(-1, 3)
    head = np.roll(triangles, -1, axis=1).ravel()

    edges, twins = tail * len(points) + head, head * len(points) + tail
    by_edge = np.argsort(edges)
    match = by_edge[np.searchsorted(edges, twins, sorter=by_edge).clip(max=len(edges) - 1)]
    beyond = np.where(edges[match] == twins, match // 3, -1)

    wall = beyond < 0
    along = points[head[wall]] - points[tail[wall]]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    arriving, leaving = np.zeros_like(points), np.zeros_like(points)
    arriving[head[wall]], leaving[tail[wall]] = along, along
    turns_right = arriving[:, 0] * leaving[:, 1] < arriving[:, 1] * leaving[:, 0]

    by_point = np.argsort(tail, kind="stable")
    return Mesh(
        points=points,
        triangles=triangles.astype(np.int32),
        beyond=beyond.reshape(-1, 3).astype(np.int32),
        fan_start=np.searchsorted(tail[by_point], np.arange(len(points) + 1)).astype(np.int32),
        fan=(by_point // 3).astype(np.int32),
        into_wall=(leaving - arriving) * turns_right[:, None],
    )
