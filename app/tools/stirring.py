"""A hand in a running fluid."""

from collections.abc import Callable

import numpy as np

from app.render.forces import ring_marks
from app.render.theme import Theme
from app.viewport.canvas import Viewport
from app.viewport.tool import HeldTool, Overlay, Pointer

Touch = Callable[[tuple[float, float] | None, float, bool], None]
"""Holds a hand of some radius at a place, stirring or not; with no place, takes it out."""


class StirTool(HeldTool):
    """While the button is held it stirs, or else gives off smoke or water. Its `radius` is in pixels."""

    def __init__(self, viewport: Viewport, touch: Touch, radius: float, *, stirs: bool) -> None:
        self._viewport, self._touch, self._radius, self._stirs = viewport, touch, radius, stirs

    def _act(self, pointer: Pointer) -> None:
        viewport = self._viewport
        self._touch(viewport.projection.place_at(*pointer.pixel), self._radius / viewport.camera.scale, self._stirs)

    def _let_go(self) -> None:
        self._touch(None, 0, self._stirs)

    def overlay(self, theme: Theme) -> Overlay:
        if self._pointer is None:
            return super().overlay(theme)
        place, pixel = self._viewport.projection.place_at(*self._pointer.pixel), 1 / self._viewport.camera.scale
        colour = theme.accent if self._held else theme.muted
        return ring_marks(np.array([place]), np.array([self._radius * pixel]), pixel, colour), []
