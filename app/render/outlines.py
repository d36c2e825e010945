"""Shapes as painter paths."""

from collections.abc import Callable

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainterPath, QPolygonF
from shapely import Geometry, get_dimensions

from simcore.space.floor import get_polylines


def to_painter_path(shape: Geometry, place: Callable[[float, float], tuple[float, float]]) -> QPainterPath:
    """`place` says where each of its points goes."""
    path, solid = QPainterPath(), get_dimensions(shape) == 2
    for run in get_polylines(shape):
        path.addPolygon(QPolygonF([QPointF(*place(x, y)) for x, y in run.tolist()]))
        if solid:
            path.closeSubpath()
    return path
