"""The camera in three dimensions. It circles the place that the flat camera is centred on, at the same scale."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from app.render.camera import Camera
from simcore.arrays import Doubles

CHEST = 1.0  # m
_LENS = 1 / math.tan(math.radians(16))
_PITCHES = (0.06, 1.55)  # rad


@dataclass(frozen=True)
class Orbit:
    """A perspective camera, given by the plan view and the angles from which it is seen."""

    flat: Camera
    yaw: float = -0.5
    pitch: float = 0.62
    height: float = CHEST
    """That it looks at, and at which the mouse points."""

    def turned(self, dx: float, dy: float) -> Self:
        """Return the camera after a drag of some pixels."""
        pitch = min(max(self.pitch + dy * 0.006, _PITCHES[0]), _PITCHES[1])
        return replace(self, yaw=self.yaw - dx * 0.006, pitch=pitch)

    def panned(self, dx: float, dy: float) -> Self:
        cos, sin, dy = math.cos(self.yaw), math.sin(self.yaw), dy / max(math.sin(self.pitch), 0.3)
        return replace(self, flat=self.flat.panned(dx * cos + dy * sin, dy * cos - dx * sin))

    @property
    def distance(self) -> float:
        return _LENS * self.flat.height / 2 / self.flat.scale

    @cached_property
    def axes(self) -> Doubles:
        """Right, up and backwards."""
        cos, sin, level, rise = math.cos(self.yaw), math.sin(self.yaw), math.cos(self.pitch), math.sin(self.pitch)
        return np.array([[cos, sin, 0], [-sin * rise, cos * rise, level], [sin * level, -cos * level, rise]])

    @property
    def eye(self) -> Doubles:
        return np.array([self.flat.x, self.flat.y, self.height]) + self.distance * self.axes[2]

    def matrix(self, origin: tuple[float, float]) -> Doubles:
        """Return the matrix from metres, measured from an origin, to OpenGL's clip space."""
        near, far = self.distance / 30, self.distance * 300
        view = np.vstack([np.column_stack([self.axes, -self.axes @ (self.eye - [*origin, 0])]), [0, 0, 0, 1]])
        projection = np.diag([_LENS * self.flat.height / self.flat.width, _LENS, (far + near) / (near - far), 0])
        projection[2, 3], projection[3, 2] = 2 * far * near / (near - far), -1
        return projection @ view

    def seen(self, points: Doubles, height: float | Doubles) -> tuple[Doubles, Doubles]:
        """Return the pixels of some places, and the pixels per metre there: 0 or less behind the camera."""
        right, up, back = (self.axes[:, :2] @ (points - self.eye[:2]).T) + self.axes[:, 2:] * (height - self.eye[2])
        scales = _LENS * self.flat.height / 2 / np.where(np.abs(back) < 1e-6, 1e-6, -back)
        return np.column_stack([self.flat.width / 2 + right * scales, self.flat.height / 2 - up * scales]), scales

    def pixel_at(self, x: float, y: float) -> tuple[float, float]:
        px, py = self.seen(np.array([[x, y]]), self.height)[0][0].tolist()
        return px, py

    def ray_at(self, px: float, py: float) -> Doubles:
        return (
            np.array([px - self.flat.width / 2, self.flat.height / 2 - py, -_LENS * self.flat.height / 2]) @ self.axes
        )

    def place_at(self, px: float, py: float) -> tuple[float, float]:
        """Above the horizon, a place far off in that direction."""
        ray = self.ray_at(px, py)
        x, y, _ = (self.eye + ray * (self.eye[2] - self.height) / max(-ray[2], 0.02 * self.flat.height)).tolist()
        return x, y
