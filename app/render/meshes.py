"""Lit triangles, and the simple solids that walls, stairs and lifts are made of."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from PySide6.QtGui import QColor
from shapely import Geometry

from simcore.arrays import Doubles, Floats
from simcore.space.floor import get_polygons, get_segments
from simcore.space.mesh import triangulate

SUN = np.array([0.25, -0.42, 0.87])
_QUAD = np.array([[0, 1, 2], [0, 2, 3]], np.uint32)
_HAIR = 1e-4  # m


class TriangleMesh(NamedTuple):
    """Coloured vertices, and the triangles that join them."""

    vertices: Floats
    """(n, 7): x and y from an origin; the height above its ground; red, green and blue; that ground's elevation."""
    triangles: NDArray[np.uint32]

    def standing_on(self, grounds: ArrayLike) -> "TriangleMesh":
        """Return it with another elevation of the ground, for all vertices or for each."""
        vertices = self.vertices.copy()
        vertices[:, 6] = grounds
        return TriangleMesh(vertices, self.triangles)

    def keeping(self, rows: NDArray[np.integer]) -> "TriangleMesh":
        """Return some of its triangles, with only the vertices that they use."""
        triangles, used = self.triangles[rows], np.zeros(len(self.vertices), bool)
        used[triangles] = True
        return TriangleMesh(self.vertices[used], (np.cumsum(used, dtype=np.uint32) - 1)[triangles])


def joined(meshes: Iterable[TriangleMesh]) -> TriangleMesh:
    """Merge several meshes into one."""
    parts = [TriangleMesh(np.zeros((0, 7), np.float32), np.zeros((0, 3), np.uint32)), *meshes]
    firsts = np.cumsum([0] + [len(part.vertices) for part in parts]).astype(np.uint32)
    triangles = [part.triangles + first for part, first in zip(parts, firsts, strict=False)]
    return TriangleMesh(np.concatenate([part.vertices for part in parts]), np.concatenate(triangles))


def to_tint(colour: str | QColor) -> Doubles:
    """Return red, green and blue, from 0 to 1."""
    return np.array(QColor(colour).getRgbF())[:3]


def fill_with_triangles(area: Geometry) -> Doubles:
    """Return the triangles that fill an area, even a faulty one: (n, 3 corners, 2)."""
    try:
        return triangulate(shapely.MultiPolygon(get_polygons(area)))[0]
    except shapely.errors.GEOSException:  # rounding has made a sliver cross itself, or holes touch in a point
        area = shapely.make_valid(area, method="structure").buffer(-_HAIR, join_style="mitre")
        return triangulate(shapely.MultiPolygon(get_polygons(area)))[0]


def prism(
    area: Geometry, low: float, high: float, sides: Doubles, top: Doubles | None, foot: float = 0.9
) -> TriangleMesh:
    """Return an area that is extruded between two heights, with the tints of its sides and, if it has one, its top.

    Args:
        foot: How bright the sides are at the bottom, over what they are at the top.
    """
    edges = get_segments(shapely.orient_polygons(shapely.MultiPolygon(get_polygons(area))))[:, [0, 1, 1, 0]]
    along = edges[:, 1] - edges[:, 0]
    lit = 0.89 + 0.1 * np.cos(np.arctan2(along[:, 1], along[:, 0]) - 0.54)
    upright = np.zeros((len(edges), 4, 7), np.float32)
    upright[..., :2], upright[..., 2] = edges, (low, low, high, high)
    upright[..., 3:6] = lit[:, None, None] * np.array([foot, foot, 1, 1])[:, None] * sides
    if top is None:
        return join_quads(upright)
    corners = fill_with_triangles(area).reshape(-1, 2)
    lid = np.zeros((len(corners), 7), np.float32)
    lid[:, :2], lid[:, 2], lid[:, 3:6] = corners, high, top
    return joined([join_quads(upright), TriangleMesh(lid, np.arange(len(lid), dtype=np.uint32).reshape(-1, 3))])


def blocks(tops: Doubles, bottoms: Doubles, tint: Doubles) -> TriangleMesh:
    """Return solids of six faces, from the corners of their tops and bottoms.

    Args:
        tops: (n, 4 corners, 4): x, y, the height above the ground, and the ground's elevation.
        tint: For all, or a row for each.
    """
    sides = [np.stack([tops[:, n - 1], tops[:, n], bottoms[:, n], bottoms[:, n - 1]], axis=1) for n in range(4)]
    faces = np.stack([tops, bottoms, *sides], axis=1)
    points = np.concatenate([faces[..., :2], faces[..., 2:3] + faces[..., 3:]], axis=-1)
    normals = np.cross(points[:, :, 2] - points[:, :, 0], points[:, :, 3] - points[:, :, 1])
    lit = 0.6 + 0.46 * np.abs(normals @ SUN) / np.maximum(np.linalg.norm(normals, axis=-1), 1e-12)
    quads = np.empty((*faces.shape[:3], 7), np.float32)
    quads[..., :3], quads[..., 6] = faces[..., :3], faces[..., 3]
    quads[..., 3:6] = lit[..., None, None] * np.reshape(tint, (-1, 1, 1, 3))
    return join_quads(quads.reshape(-1, 4, 7))


def panels(
    ends: Doubles, grounds: ArrayLike, heights: tuple[float, float], thickness: float, tint: Doubles
) -> TriangleMesh:
    """Return upright plates between two heights above the ground, such as rails and balustrades.

    Args:
        ends: (n, 2 ends, 2), in plan.
        grounds: The elevation under each end.
    """
    along = ends[:, 1] - ends[:, 0]
    aside = along[:, ::-1] * (-1, 1) * thickness / 2 / np.maximum(np.linalg.norm(along, axis=1), 1e-9)[:, None]
    corners = np.empty((2, len(ends), 4, 4))
    corners[..., :2] = ends[:, [0, 0, 1, 1]] + aside[:, None] * np.array([1, -1, -1, 1])[:, None]
    corners[..., 2] = np.reshape(heights, (2, 1, 1))
    corners[..., 3] = np.broadcast_to(grounds, (len(ends), 2))[:, [0, 0, 1, 1]]
    return blocks(corners[1], corners[0], tint)


def posts(
    places: Doubles, lows: ArrayLike, highs: ArrayLike, height: float, side: float, tint: Doubles
) -> TriangleMesh:
    """Return square posts, each from one elevation to some `height` above another."""
    corners = np.zeros((2, len(places), 4, 4))
    corners[..., :2] = places[:, None] + side / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    corners[0, ..., 3], corners[1, ..., 3] = np.reshape(lows, (-1, 1)), np.reshape(highs, (-1, 1))
    corners[1, ..., 2] = height
    return blocks(corners[1], corners[0], tint)


def join_quads(quads: Floats) -> TriangleMesh:
    """Return the mesh of some faces, (n, 4 corners, 7)."""
    triangles = 4 * np.arange(len(quads), dtype=np.uint32)[:, None, None] + _QUAD
    return TriangleMesh(quads.reshape(-1, 7), triangles.reshape(-1, 3))
