"""Draws what lies over the scene in a viewport: marks, labels, and the footer with its legend."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.render.camera import Camera
from app.render.colouring import floor_colouring
from app.render.layers import blank_image, painting
from app.render.legend import FOOTER_HEIGHT, paint_footer, tag_image
from app.render.marks import Marks
from app.render.orbit import Orbit
from app.viewport.render_data import RenderContext
from app.viewport.visuals import ImageVisual, ShapeVisual
from simcore.frame import Frame

_ROOM_FOR_TAGS = 600  # pixels of width. In a narrower view, larger tags would hide the people


class Label(NamedTuple):
    """Some text, and the side of a pixel on which it stands."""

    pixel: tuple[float, float]
    side: tuple[float, float]
    text: str
    colour: str


class Foreground:
    """The visuals of one viewport's marks, labels and footer. `magnified` is the size of text, over its usual size."""

    def __init__(self, *, legend: bool) -> None:
        self._with_legend = legend
        self._footer, self._label, self._marks = ImageVisual("nearest"), ImageVisual("nearest"), ShapeVisual()
        self._footer_state: object = None

    def draw_marks(self, marks: Marks, origin: tuple[float, float], projection: Camera | Orbit) -> None:
        self._marks.show(marks, origin)
        self._marks.draw(projection, projection.height if isinstance(projection, Orbit) else 0)

    def draw_labels(self, context: RenderContext, camera: Camera, labels: Sequence[Label], magnified: float) -> None:
        more = min(magnified, max(1.0, camera.width / _ROOM_FOR_TAGS))
        small = replace(camera, width=camera.width / more, height=camera.height / more)
        for pixel, side, text, colour in labels:
            place = pixel[0] / more, pixel[1] / more
            image, (x, y) = tag_image(small, context.ratio * more, context.theme, place, side, text, colour)
            image.setDevicePixelRatio(context.ratio)
            self._label.show_at(image, camera, (round(x * more), round(y * more)))
            self._label.draw(camera)

    def draw_footer(
        self, context: RenderContext, camera: Camera, frame: Frame | None, magnified: float, *, flat: bool, forces: bool
    ) -> None:
        """Draw the footer, which is painted again only when it would differ."""
        camera = camera if flat else Camera(camera.width, camera.height)  # in 3D it has no scale bar to keep up
        top = getattr(floor_colouring(context.scene, frame), "top", None)
        state = camera, flat, context.appearance, context.scene.model, top, magnified, forces
        if state != self._footer_state:
            self._footer_state = state
            strip = replace(
                camera, width=camera.width / magnified, height=FOOTER_HEIGHT, scale=camera.scale / magnified
            )
            image = blank_image(strip, context.ratio * magnified)
            with painting(image) as painter:
                scene = context.scene if self._with_legend else None
                paint_footer(painter, strip, context.theme, scene, frame, flat=flat, forces=forces)
            image.setDevicePixelRatio(context.ratio)
            # Blending its blank rows would cost time in every frame.
            is_painted = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1).any(axis=1)
            blank = int(is_painted.argmax()) if is_painted.any() else image.height() - 1
            image = image.copy(0, blank, image.width(), image.height() - blank)
            self._footer.show_at(image, camera, (0, camera.height - FOOTER_HEIGHT * magnified + blank / context.ratio))
        self._footer.draw(camera)
