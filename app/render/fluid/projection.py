"""A fluid's places as pixels, from above or in three dimensions, and lines between them."""

import itertools

import numpy as np
from PySide6.QtGui import QColor, QPainter, QPen

from app.render.camera import Camera
from app.render.orbit import Orbit
from simcore.arrays import Doubles, Floats
from simcore.fields import FluidFrame

Lens = Camera | Orbit

_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
_EDGES = [(a, b) for a, b in itertools.combinations(range(8), 2) if np.abs(_CORNERS[a] - _CORNERS[b]).sum() == 1]


def flat_camera(projection: Lens) -> Camera:
    return projection.flat if isinstance(projection, Orbit) else projection


def project_points(projection: Lens, fluid: FluidFrame, points: Doubles | Floats) -> Doubles:
    """Project points, (..., 3), to pixels, (..., 2). What lies behind the camera or far out of view is NaN."""
    places = points.reshape(-1, 3) + fluid.origin
    if isinstance(projection, Orbit):
        pixels, scales = projection.seen(places[:, :2], places[:, 2])
        pixels[scales <= 0] = np.nan
    else:
        pixels = (places[:, :2] - (projection.x, projection.y)) * (projection.scale, -projection.scale) + (
            projection.width / 2,
            projection.height / 2,
        )
    pixels[np.abs(pixels).max(axis=1) > 1e5] = np.nan
    return pixels.reshape(*points.shape[:-1], 2)


def box_edges(boxes: Doubles | Floats) -> Doubles:
    """Return the edges, (12 n, 2, 3), of some boxes, (n, 2, 3)."""
    corners = boxes[:, None, 0] + _CORNERS * (boxes[:, None, 1] - boxes[:, None, 0])
    return corners[:, _EDGES].reshape(-1, 2, 3)


def paint_lines(painter: QPainter, lines: Doubles, colour: QColor, width: float = 1.0) -> None:
    """(lines, points, 2) pixels; NaN breaks a line."""
    from pyqtgraph import arrayToQPath

    if len(lines):
        x, y = np.pad(lines, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
        pen = QPen(colour, width / painter.device().devicePixelRatioF() if width == 1 else width)
        pen.setCosmetic(width == 1)  # many times faster
        painter.strokePath(arrayToQPath(x, y, connect="finite"), pen)
