"""One picture of a forecast: a velocity field over a floor, with people."""

from collections.abc import Sequence

import numpy as np
import shapely
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from app.render.camera import Camera
from app.render.colouring import Ramp
from app.render.legend import paint_caption, paint_key
from app.render.outlines import to_painter_path
from app.render.theme import Theme, translucent
from simcore.arrays import Floats
from simcore.learn.events import Ensemble
from simcore.learn.fields import CELL

_KEY, _CAPTION = 34, 26  # pixels
_LEAST_ARROW_GAP = 11  # pixels


class FieldView(QWidget):
    """A widget that draws a velocity field as arrows."""

    def __init__(self, title: str, theme: Theme) -> None:
        super().__init__()
        self._title, self._theme = title, theme
        self._ensemble: Ensemble | None = None
        self.setMinimumSize(220, 220)
        self.setAccessibleName(title)

    def show_field(
        self, ensemble: Ensemble, ramp: Ramp, field: Floats, crowds: Sequence[Floats], picture: bytes = b""
    ) -> None:
        """A field has a velocity or a number to each node. Several `crowds` are drawn fainter."""
        self._ensemble, self._ramp, self._field, self._crowds = ensemble, ramp, field, crowds
        self._picture = QImage.fromData(picture)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillRect(self.rect(), QColor(self._theme.outside))
            if self._ensemble is not None:
                camera = Camera(self.width(), self.height()).fitted(self._ensemble.region.bounds, _KEY + _CAPTION - 20)
                self._paint(painter, camera.panned(0, _CAPTION - 8), self._ensemble)
                paint_key(painter, camera, self._theme, self._ramp)
            paint_caption(painter, self._theme, self._title)

    def _paint(self, painter: QPainter, camera: Camera, ensemble: Ensemble) -> None:
        def at(place: Sequence[float]) -> QPointF:
            return QPointF(*camera.pixel_at(*place))

        raster, theme, places = ensemble.raster, self._theme, ensemble.raster.places
        floor = to_painter_path(ensemble.region.buffer(0), camera.pixel_at)
        left, bottom, right, top = ensemble.region.bounds
        painter.fillPath(floor, QColor(theme.floor))
        painter.save()
        painter.setClipPath(floor)
        painter.drawImage(QRectF(at((left, top)), at((right, bottom))), self._picture)
        sizes = np.linalg.norm(self._field.reshape(raster.size, -1), axis=1)
        shades = self._ramp.of_values(sizes).copy()
        shades[:, 3] = np.minimum(sizes / self._ramp.top * 8, 1) * (230 if self._picture.isNull() else 130)
        rows = np.ascontiguousarray(shades.reshape(raster.rows, raster.columns, 4)[::-1])
        (x0, y0), (x1, y1) = places[0] - CELL / 2, places[-1] + CELL / 2
        image = QImage(rows.data, raster.columns, raster.rows, 4 * raster.columns, QImage.Format.Format_RGBA8888)
        painter.drawImage(QRectF(at((x0, y1)), at((x1, y0))), image)
        painter.restore()
        painter.strokePath(floor, QPen(QColor(theme.wall), 1.5))
        one, radius = len(self._crowds) == 1, max(camera.scale * 0.07, 1.5)
        painter.setPen(QPen(QColor("#1d2430"), 0.8) if one else Qt.PenStyle.NoPen)
        painter.setBrush(translucent("#ffffff", 0.9) if one else translucent(theme.text, 0.15))
        for place in np.concatenate(self._crowds).tolist():
            painter.drawEllipse(at(place), radius, radius)
        if self._field.ndim == 2:
            self._paint_arrows(painter, camera, ensemble, sizes)

    def _paint_arrows(self, painter: QPainter, camera: Camera, ensemble: Ensemble, speeds: Floats) -> None:
        raster, every = ensemble.raster, int(_LEAST_ARROW_GAP / (CELL * camera.scale)) + 1
        row, column = np.divmod(np.arange(raster.size), raster.columns)
        shown = (row % every == 0) & (column % every == 0) & (speeds > self._ramp.top / 10)
        shown &= shapely.intersects_xy(ensemble.region, raster.places)
        arrows = self._field[shown] * (every * CELL / np.maximum(speeds[shown], self._ramp.top))[:, None]
        tips = raster.places[shown] + arrows
        strokes = [-arrows, *(arrows @ np.array([[-0.3, side], [-side, -0.3]]) for side in (-0.18, 0.18))]
        lines = [
            QLineF(*camera.pixel_at(*tip), *camera.pixel_at(*(tip + stroke)))
            for each in strokes
            for tip, stroke in zip(tips, each, strict=True)
        ]
        for colour, width in ((translucent("#ffffff", 0.6), 2.8), (QColor("#14171c"), 1.2)):
            painter.setPen(QPen(colour, width))
            painter.drawLines(lines)
