"""Which part of the scene is in view. Pixels are Qt's logical ones, counted from the top left."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from PySide6.QtGui import QTransform

from simcore.arrays import Doubles

Bounds = tuple[float, float, float, float]

_SCALES = (0.02, 600.0)  # pixels per metre
_MARGIN = 22  # pixels round a fitted scene


@dataclass(frozen=True)
class Camera:
    """The plan view: its size in pixels, its centre in metres, and its scale in pixels per metre."""

    width: float
    height: float
    x: float = 0.0
    """The place at the centre."""
    y: float = 0.0
    scale: float = 20.0
    """Pixels per metre."""

    def fitted(self, bounds: Bounds, footer: float = 0) -> Self:
        """Showing all of some bounds above a strip of `footer` pixels."""
        left, bottom, right, top = bounds
        across = (self.width - 2 * _MARGIN) / max(right - left, 1)
        up = (self.height - 2 * _MARGIN - footer) / max(top - bottom, 1)
        scale = _allowed(min(across, up))
        return replace(self, x=(left + right) / 2, y=(bottom + top - footer / scale) / 2, scale=scale)

    def device_size(self, ratio: float) -> tuple[int, int]:
        """Return the size in the screen's own pixels. Halves are rounded up, as Qt rounds them."""
        return max(1, int(self.width * ratio + 0.5)), max(1, int(self.height * ratio + 0.5))

    def panned(self, dx: float, dy: float) -> Self:
        """Return the camera after the scene has been dragged by some pixels."""
        return replace(self, x=self.x - dx / self.scale, y=self.y + dy / self.scale)

    def zoomed(self, factor: float, about: tuple[float, float] | None = None) -> Self:
        """Closer by a factor, with the place under one pixel staying there."""
        px, py = about or (self.width / 2, self.height / 2)
        x, y = self.place_at(px, py)
        closer = replace(self, x=x, y=y, scale=_allowed(self.scale * factor))
        return closer.panned(px - self.width / 2, py - self.height / 2)

    def place_at(self, px: float, py: float) -> tuple[float, float]:
        return self.x + (px - self.width / 2) / self.scale, self.y - (py - self.height / 2) / self.scale

    def pixel_at(self, x: float, y: float) -> tuple[float, float]:
        return self.width / 2 + (x - self.x) * self.scale, self.height / 2 - (y - self.y) * self.scale

    @property
    def bounds(self) -> Bounds:
        return (*self.place_at(0, self.height), *self.place_at(self.width, 0))

    def matrix(self, origin: tuple[float, float]) -> Doubles:
        """Return the matrix from metres, measured from an origin, to OpenGL's clip space."""
        across, up = 2 * self.scale / self.width, 2 * self.scale / self.height
        matrix = np.diag([across, up, 0, 1])
        matrix[:2, 3] = (origin[0] - self.x) * across, (origin[1] - self.y) * up
        return matrix

    def transform_from(self, origin: tuple[float, float]) -> QTransform:
        """Return the transform from metres, measured from an origin, to pixels."""
        return QTransform(self.scale, 0, 0, -self.scale, *self.pixel_at(*origin))


def _allowed(scale: float) -> float:
    return min(max(scale, _SCALES[0]), _SCALES[1])
