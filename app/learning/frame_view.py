"""A video's frame, with its region, masks and scale drawn over it, on which the mouse marks things."""

import numpy as np
import shapely
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget
from shapely import Geometry

from app.render.outlines import to_painter_path
from app.render.plan import round_length
from app.render.theme import DARK, translucent
from simcore.arrays import Doubles
from simcore.errors import InputError
from simcore.learn.overhead import LINE_WIDTH, floor_seen
from simcore.scene.footage import Footage, projected

_REACH = 9  # pixels of the screen within which a point is hit, and beyond which a click is a drag
_GRID_LINES = 14


class FrameView(QWidget):
    """A widget that shows one frame of a video and lets the user mark points on it."""

    marked = Signal(object)
    """Some pixels: as many as `wanted`, or an outline's corners."""
    point_moved = Signal(object)
    """All the pixels of the scale."""

    def __init__(self) -> None:
        super().__init__()
        self.image, self.wanted = QImage(), 0
        self.footage: Footage | None = None
        self.grid_step = 0.0
        self._clicks: list[Doubles] = []
        self._pointer: Doubles | None = None
        self._pressed: Doubles | None = None
        self._held: int | None = None
        self.setMinimumSize(380, 300)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("The video's frame")

    def ask_for(self, wanted: int) -> None:
        """Let the user mark so many points, or an outline if that is 0."""
        self.wanted, self._clicks = wanted, []
        self.update()

    def pixel_to_widget(self, pixel: Doubles) -> QPointF:
        zoom, corner = self._fit
        return QPointF(*(corner + zoom * np.asarray(pixel)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            self.ask_for(self.wanted)
            return
        self._pressed = self._pointer = self._pixel_at(event)
        near = [n for n, point in enumerate(self._points) if self._is_near(point, self._pressed)]
        self._held = near[0] if near and not self._clicks and self.wanted > 1 else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = self._pixel_at(event)
        if self._held is not None:
            points = self._points
            points[self._held] = self._pointer
            self.point_moved.emit(points)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        start, end, held = self._pressed, self._pixel_at(event), self._held
        self._pressed = self._held = None
        if start is None or held is not None:
            return
        dragged = not self._clicks and not self._is_near(start, end)
        if dragged and self.wanted in (0, 2):
            self._finish([start, end] if self.wanted else _box(start, end))
        elif not self.wanted and len(self._clicks) > 2 and self._is_near(end, self._clicks[0]):
            self._finish(self._clicks)
        else:
            self._clicks.append(end)
            if len(self._clicks) == self.wanted:
                self._finish(self._clicks)
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self.wanted and self._clicks:
            self._finish(self._clicks)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._clicks:
            self.ask_for(self.wanted)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillRect(self.rect(), QColor(DARK.outside))
            whole = shapely.box(0, 0, self.image.width(), self.image.height())
            painter.drawImage(QRectF(*map(self.pixel_to_widget, np.reshape(whole.bounds, (2, 2)))), self.image)
            if (footage := self.footage) is not None:
                self._paint_grid(painter, footage)
                self._paint_shape(painter, whole.difference(footage.region or whole), DARK.outside)
                for mask in footage.masks:
                    self._paint_shape(painter, mask if mask.area else mask.buffer(LINE_WIDTH / 2), DARK.gauge)
            self._paint_points(painter, list(self._points), DARK.accent, numbered=True)
            if self._pointer is not None and self._held is None:
                start, end = self._pressed, self._pointer
                rubber = [] if start is None else [start, end] if self.wanted else [*_box(start, end), start]
                self._paint_points(painter, [*self._clicks, end] if self._clicks else rubber, DARK.exit, numbered=False)

    @property
    def _fit(self) -> tuple[float, Doubles]:
        room, size = np.array(self.size().toTuple()), np.maximum(self.image.size().toTuple(), 1)
        zoom = float(((room - 2 * _REACH - 4) / size).min())
        return zoom, (room - zoom * size) / 2

    @property
    def _points(self) -> Doubles:
        return np.reshape(self.footage.points if self.footage else (), (-1, 4))[:, :2].astype(float)

    def _pixel_at(self, event: QMouseEvent) -> Doubles:
        zoom, corner = self._fit
        return np.clip((np.array(event.position().toTuple()) - corner) / zoom, 0, self.image.size().toTuple())

    def _is_near(self, one: Doubles, other: Doubles) -> bool:
        return bool(np.linalg.norm(one - other) * self._fit[0] < _REACH)

    def _finish(self, pixels: list[Doubles]) -> None:
        self._clicks = []
        self.marked.emit(np.array(pixels))

    def _paint_shape(self, painter: QPainter, shape: Geometry, colour: str) -> None:
        path = to_painter_path(shape, lambda x, y: self.pixel_to_widget(np.array([x, y])).toTuple())
        painter.fillPath(path, translucent(colour, 0.7))
        painter.strokePath(path, QPen(QColor(DARK.text), 1))

    def _paint_grid(self, painter: QPainter, footage: Footage) -> None:
        """Squares on the floor, by which to judge the scale."""
        try:
            seen = floor_seen(footage, self.image.width(), self.image.height())
        except InputError:
            return
        (left, bottom, right, top), back = seen.bounds, np.linalg.inv(footage.to_metres()).astype(float)
        self.grid_step = step = round_length(max(right - left, top - bottom) / _GRID_LINES)
        lines = [((x, bottom), (x, top)) for x in np.arange(np.ceil(left / step) * step, right, step)]
        lines += [((left, y), (right, y)) for y in np.arange(np.ceil(bottom / step) * step, top, step)]
        painter.setPen(QPen(translucent("#ffffff", 0.45), 1))
        for part in shapely.get_parts(shapely.intersection(shapely.linestrings(lines), seen)):
            if part.length:
                painter.drawLine(
                    QLineF(*map(self.pixel_to_widget, projected(shapely.get_coordinates(part)[[0, -1]], back)))
                )
        self._paint_tag(
            painter, QRectF(8, self.height() - 30, 120, 22), f"Squares of {step:g} m", DARK.panel, DARK.text
        )

    def _paint_points(self, painter: QPainter, pixels: list[Doubles], colour: str, *, numbered: bool) -> None:
        places = [self.pixel_to_widget(pixel) for pixel in pixels]
        painter.setPen(QPen(QColor(colour), 2))
        painter.drawPolyline(QPolygonF(places + places[:1] * (numbered and len(places) == 4)))
        for number, place in enumerate(places if numbered else (), 1):
            spot = QRectF(place.x() - _REACH, place.y() - _REACH, 2 * _REACH, 2 * _REACH)
            self._paint_tag(painter, spot, str(number), colour, DARK.outside)

    def _paint_tag(self, painter: QPainter, place: QRectF, text: str, ground: str, ink: str) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(ground))
        painter.drawRoundedRect(place, _REACH, _REACH)
        painter.setPen(QColor(ink))
        painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)


def _box(start: Doubles, end: Doubles) -> list[Doubles]:
    return [start, np.array([end[0], start[1]]), end, np.array([start[0], end[1]])]
