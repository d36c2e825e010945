"""Paints what does not move: the floor below the people, and walls and markings above them."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF
from shapely import Geometry

from app.picture.camera import Camera
from app.picture.theme import Theme, translucent
from simcore.engine.site import floor_of
from simcore.scene.elements import Element, Obstacle
from simcore.scene.layout import layout_of
from simcore.scene.schema import Place, Scene
from simcore.space.floor import Floor

FOOTER = 30  # pixels that a fitted scene leaves free for the scale bar and the legend
_CLOSE = 12  # pixels per metre from which people can be told apart
_GRID_PITCH = 18  # least pixels between grid lines
_NAMED = ("exits", "gauges", "events", "sources")
_LONGEST_NAME = 160  # pixels
_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (1, 1), (-1, -1), (-1, 1))


class _Figure(NamedTuple):
    path: QPainterPath
    solid: bool


def round_length(least: float) -> float:
    """The next of 1, 2, 5, 10, 20 and so on."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= least)


def outline_of(element: Element) -> Geometry:
    """What stands for an element on the plan. Given positions get a line round them."""
    shape = element.footprint
    return shape if shapely.get_dimensions(shape) > 0 else shape.convex_hull.buffer(0.4)


def _pen(colour: str, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.MiterJoin)


def _ground_under(camera: Camera, box: QRectF) -> Geometry:
    return shapely.box(*camera.place_at(box.left(), box.bottom()), *camera.place_at(box.right(), box.top()))


class Plan:
    """A scene's shapes as painter paths."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self.bounds: tuple[float, float, float, float] = scene.walkable.bounds
        self.origin = (self.bounds[0] + self.bounds[2]) / 2, (self.bounds[1] + self.bounds[3]) / 2
        self._floor = self._figure(scene.walkable)
        self._walls = shapely.GeometryCollection(
            [scene.walkable.boundary, *(each.shape for each in layout_of(scene).solids)]
        )
        shapely.prepare(self._walls)
        self._figures = {place: self._figure(self._near(outline_of(element))) for place, element in scene.elements()}
        self._absent = {
            place for place, element in scene.elements() if isinstance(element, Obstacle) and not element.present
        }

    @cached_property
    def floor(self) -> Floor:
        return floor_of(self._scene)

    @cached_property
    def floor_area(self) -> Geometry:
        return self.floor.in_scene(self.floor.area)

    def shows(self, scene: Scene) -> bool:
        """Whether another scene has the same plan."""
        own = self._scene
        return scene.walkable is own.walkable and list(scene.elements()) == list(own.elements())

    def paint_ground(self, painter: QPainter, camera: Camera, theme: Theme, *, grid: bool) -> None:
        painter.fillRect(QRectF(0, 0, camera.width, camera.height), QColor(theme.floor))
        if grid:
            pitch = round_length(_GRID_PITCH / camera.scale)
            left, bottom, right, top = (math.floor(side / pitch) for side in camera.bounds)
            columns = [camera.pixel_at(n * pitch, 0)[0] for n in range(left, right + 1)]
            rows = [camera.pixel_at(0, n * pitch)[1] for n in range(bottom, top + 1)]
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setPen(_pen(theme.grid, 0))
            painter.drawLines([QLineF(x, 0, x, camera.height) for x in columns])
            painter.drawLines([QLineF(0, y, camera.width, y) for y in rows])
            painter.restore()

    def paint_walls(self, painter: QPainter, camera: Camera, theme: Theme) -> None:
        """Also covers all that is not floor, which trims the grid and the density map."""
        floor = camera.transform_from(self.origin).map(self._floor.path)
        outside = QPainterPath(floor)
        outside.addRect(floor.boundingRect().united(QRectF(0, 0, camera.width, camera.height)).adjusted(-9, -9, 9, 9))
        painter.fillPath(outside, QColor(theme.outside))
        self._paint(painter, camera, "exits", _pen(theme.exit, 1.5), translucent(theme.exit, 0.25))
        self._paint(painter, camera, "obstacles", _pen(theme.wall, 2), QColor(theme.obstacle))
        painter.strokePath(floor, _pen(theme.wall, 2))

    def paint_markings(self, painter: QPainter, camera: Camera, theme: Theme, selection: Place | None) -> None:
        dashed = Qt.PenStyle.DashLine
        self._paint(painter, camera, "sources", _pen(theme.source, 1.2, dashed), translucent(theme.source, 0.08))
        self._paint(painter, camera, "events", _pen(theme.event, 1.5), translucent(theme.event, 0.12))
        self._paint(painter, camera, "forces", _pen(theme.event, 1.2, dashed), QColor(0, 0, 0, 0))
        self._paint(painter, camera, "absent", _pen(theme.muted, 1.2, Qt.PenStyle.DotLine), QColor(0, 0, 0, 0))
        self._paint(painter, camera, "gauges", _pen(theme.floor, 1.5), QColor(0, 0, 0, 0))  # shows over a crowd
        self._paint(painter, camera, "gauges", _pen(theme.gauge, 1.5, dashed), QColor(0, 0, 0, 0))
        for goal in {group.goal for group in self._scene.all_groups if group.goal is not None}:
            painter.setPen(_pen(theme.exit, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for radius in (1.5, 5.0):
                painter.drawEllipse(QPointF(*camera.pixel_at(*goal)), radius, radius)
        if selection is not None:
            path = camera.transform_from(self.origin).map(self._figures[selection].path)
            painter.strokePath(path, _pen(theme.panel, 5))
            painter.strokePath(path, _pen(theme.accent, 2.5))

    def paint_names(self, painter: QPainter, camera: Camera, theme: Theme, *, on_floor: bool) -> None:
        """Each name goes beside its element, over no other name or small marking and, if it can, no wall.

        From close up, those on the floor are painted apart from the rest, so that people can walk over them.
        """
        transform, metrics = camera.transform_from(self.origin), painter.fontMetrics()
        view = QRectF(0, 0, camera.width, camera.height - FOOTER - 6)
        boxes = {
            place: transform.mapRect(figure.path.boundingRect()).adjusted(-1, -1, 1, 1)
            for place, figure in self._figures.items()
            if place.key in _NAMED
        }
        taken = [box for box in boxes.values() if max(box.width(), box.height()) < 60]
        for place, box in boxes.items():
            if not box.intersects(view):
                continue
            name = " ".join(self._scene.element(place).name.split())
            name = metrics.elidedText(name, Qt.TextElideMode.ElideRight, _LONGEST_NAME)
            tag = QRectF(0, 0, metrics.horizontalAdvance(name) + 10, metrics.height() + 2)
            dx, dy = (box.width() + tag.width()) / 2 + 3, (box.height() + tag.height()) / 2 + 3
            tag.moveCenter(box.center())
            spots = [tag.translated(x * dx, y * dy) for x, y in _SIDES]
            free = [spot for spot in spots if view.contains(spot) and not any(map(spot.intersects, taken))]
            if not free:
                continue
            tag = min(free, key=lambda spot: self._walls.intersects(_ground_under(camera, spot)))
            taken.append(tag)
            ground = _ground_under(camera, tag)
            clear = self._scene.walkable.contains(ground) and not self._walls.intersects(ground)
            if on_floor == (clear and camera.scale >= _CLOSE):
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(translucent(theme.floor, 0.85))
                painter.drawRoundedRect(tag, 4, 4)
                painter.setPen(QColor(getattr(theme, place.key.removesuffix("s"))))
                painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, name)

    def _paint(self, painter: QPainter, camera: Camera, key: str, pen: QPen, fill: QColor) -> None:
        transform = camera.transform_from(self.origin)
        for place, figure in self._figures.items():
            if (place.key if place not in self._absent else "absent") == key:
                path = transform.map(figure.path)
                if figure.solid:
                    painter.fillPath(path, fill)
                painter.strokePath(path, pen)

    def _near(self, shape: Geometry) -> Geometry:
        """Without what lies kilometres off, which the painter cannot draw."""
        return (
            shapely.clip_by_rect(shape, *np.add(self.bounds, [-1e3, -1e3, 1e3, 1e3])) if shape.length > 1e4 else shape
        )

    def _figure(self, shape: Geometry) -> _Figure:
        solid = shapely.get_dimensions(shape) == 2
        parts, path = shapely.get_parts(shape), QPainterPath()
        for line in shapely.get_rings(parts) if solid else parts:
            points = shapely.get_coordinates(line) - np.array(self.origin)
            path.addPolygon(QPolygonF([QPointF(x, y) for x, y in points.tolist()]))
            if solid:
                path.closeSubpath()
        return _Figure(path, solid)
