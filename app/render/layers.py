"""The two still layers of a picture, between which the people go."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter

from app.render.camera import Camera
from app.render.plan import Plan
from app.render.theme import Theme
from simcore.scene.schema import ElementRef, Scene

SMALLEST_RADIUS = 1.0  # pixels, added in quadrature: from afar nobody vanishes and a packed crowd looks solid


def blank_image(camera: Camera, pixel_ratio: float = 1.0) -> QImage:
    width, height = camera.device_size(pixel_ratio)
    image = QImage(width, height, QImage.Format.Format_RGBA8888_Premultiplied)
    image.setDevicePixelRatio(pixel_ratio)
    image.fill(Qt.GlobalColor.transparent)
    return image


def to_image(pixels: np.ndarray) -> QImage:
    """Wrap premultiplied rows, top first, as an image. They are not copied: keep them while it is in use."""
    return QImage(pixels.data, pixels.shape[1], len(pixels), QImage.Format.Format_RGBA8888_Premultiplied)


@contextmanager
def painting(image: QImage) -> Iterator[QPainter]:
    with QPainter(image) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        font = painter.font()
        font.setPixelSize(12)
        painter.setFont(font)
        yield painter


def paint_below_people(painter: QPainter, plan: Plan, camera: Camera, theme: Theme, scene: Scene) -> None:
    plan.paint_ground(painter, camera, theme, grid=scene.view.grid)
    if scene.view.labels:
        plan.paint_names(painter, camera, theme, on_floor=True)


def paint_above_people(
    painter: QPainter,
    plan: Plan,
    camera: Camera,
    theme: Theme,
    scene: Scene,
    selected: Sequence[ElementRef] = (),
    drawing: bool = False,
) -> None:
    plan.paint_walls(painter, camera, theme, drawing=drawing)
    plan.paint_markings(painter, camera, theme, selected, drawing=drawing)
    if scene.view.labels:
        plan.paint_names(painter, camera, theme, on_floor=False)
