"""Drag to pan, click to select."""

import math

import shapely
from PySide6.QtCore import Qt

from app.document import Document
from app.picture.plan import outline_of
from app.viewport.canvas import Pixel, Viewport
from simcore.scene.schema import Place, Scene

_REACH = 5  # pixels within which a click hits, and beyond which it is a drag


def element_at(scene: Scene, x: float, y: float, reach: float) -> Place | None:
    """The smallest element near a place, so that a line wins over the area that it lies in."""
    point = shapely.Point(x, y)
    outlines = {place: outline_of(element) for place, element in scene.elements()}
    near = [place for place, outline in outlines.items() if outline.dwithin(point, reach)]
    return min(near, key=lambda place: outlines[place].area, default=None)


class Navigate:
    def __init__(self, viewport: Viewport, document: Document) -> None:
        self._viewport, self._document = viewport, document
        self._start: Pixel = (0.0, 0.0)
        self._camera = viewport.camera
        self._dragged = False

    def press(self, pixel: Pixel) -> None:
        self._start, self._camera, self._dragged = pixel, self._viewport.camera, False

    def drag(self, pixel: Pixel) -> None:
        self._dragged |= math.dist(pixel, self._start) > _REACH
        if self._dragged:
            self._viewport.widget.setCursor(Qt.CursorShape.ClosedHandCursor)
            self._viewport.look(self._camera.panned(pixel[0] - self._start[0], pixel[1] - self._start[1]))

    def release(self, pixel: Pixel) -> None:
        self._viewport.widget.unsetCursor()
        if not self._dragged:
            camera = self._viewport.camera
            self._document.select(element_at(self._document.scene, *camera.place_at(*pixel), _REACH / camera.scale))
