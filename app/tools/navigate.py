"""Drag to pan or orbit, click to select."""

import math

import numpy as np
import shapely
from PySide6.QtCore import Qt

from app.document import Document
from app.picture.orbit import Orbit
from app.picture.plan import outline_of
from app.viewport.canvas import Pixel, Pointer, Viewport
from simcore.scene.schema import Place, Scene

REACH = 5  # pixels within which a click hits, and beyond which it is a drag


def element_at(scene: Scene, x: float, y: float, reach: float) -> Place | None:
    """The smallest element near a place, so that a line wins over the area that it lies in."""
    point = shapely.Point(x, y)
    outlines = {place: outline_of(element) for place, element in scene.elements()}
    near = [place for place, outline in outlines.items() if outline.dwithin(point, reach)]
    return min(near, key=lambda place: outlines[place].area, default=None)


def person_at(viewport: Viewport, pixel: Pixel, slack: float = 0.0) -> int | None:
    """The id of whoever is under a pixel, or within `slack` metres of it: in 3D, the nearest of them."""
    frame, lens = viewport.frame, viewport.lens
    if frame is None or not len(frame):
        return None
    radii = frame.radii + slack
    if isinstance(lens, Orbit):
        views = [lens.seen(frame.positions, height) for height in (0.3, 0.7, 1.1, 1.5)]
        hit = np.any([np.hypot(*(pixels - pixel).T) < radii * scales for pixels, scales in views], axis=0)
        nearness = views[0][1]
    else:
        nearness = -np.hypot(*(frame.positions - lens.place_at(*pixel)).T)
        hit = -nearness < radii
    return int(frame.ids[np.where(hit, nearness, -np.inf).argmax()]) if hit.any() else None


class Navigate:
    def __init__(self, viewport: Viewport, document: Document, *, selecting: bool = True) -> None:
        self._viewport, self._document, self._selecting = viewport, document, selecting
        self._start = Pointer((0.0, 0.0), True, False)
        self._lens = viewport.lens
        self._dragged = False

    def press(self, pointer: Pointer) -> None:
        self._start, self._lens, self._dragged = pointer, self._viewport.lens, False

    def drag(self, pointer: Pointer) -> None:
        self._dragged |= math.dist(pointer.pixel, self._start.pixel) > REACH
        if self._dragged:
            lens, (dx, dy) = self._lens, np.subtract(pointer.pixel, self._start.pixel).tolist()
            turning = self._start.main_button and not self._start.adding
            self._viewport.widget.setCursor(Qt.CursorShape.ClosedHandCursor)
            self._viewport.look(lens.turned(dx, dy) if turning and isinstance(lens, Orbit) else lens.panned(dx, dy))

    def release(self, pointer: Pointer) -> None:
        self._viewport.widget.unsetCursor()
        if self._dragged or not self._selecting:
            return
        document, person = self._document, person_at(self._viewport, self._start.pixel)
        if person is None:
            reach = REACH / self._viewport.camera.scale
            document.select(element_at(document.scene, *self._viewport.lens.place_at(*pointer.pixel), reach))
        elif pointer.adding:
            others = [each for each in document.picked if each != person]
            document.pick(others if person in document.picked else [*others, person])
        else:
            document.pick([person])
