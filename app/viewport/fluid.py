"""Draws a fluid: between the floor and the walls from above, or by itself in three dimensions."""

from app.render.fluid import FluidPainter
from app.render.fluid.projection import Lens, flat_camera
from app.render.layers import blank_image, painting
from app.viewport.render_data import RenderContext
from app.viewport.visuals import ImageVisual
from simcore.frame import Frame

_MOST_RAYS = 130_000


class FluidView:
    def __init__(self) -> None:
        self._sheet, self._painter = ImageVisual("nearest"), FluidPainter(_MOST_RAYS)
        self._painted: object = None

    def draw(self, context: RenderContext, frame: Frame, projection: Lens) -> None:
        camera = flat_camera(projection)
        if (state := (frame, projection, context.look, context.scene.model)) != self._painted:
            self._painted, image = state, blank_image(camera, context.ratio)
            with painting(image) as painter:
                self._painter.paint(painter, projection, context.theme, context.scene, frame)
            self._sheet.show_painting(image, camera)
        self._sheet.draw(camera)
