"""Draws a fluid: between the floor and the walls from above, or by itself in three dimensions."""

from app.picture.fluid import FluidPainter
from app.picture.fluid.lenses import Lens, flat_of
from app.picture.layers import blank_image, painting
from app.viewport.moment import Setting
from app.viewport.visuals import Sheet
from simcore.frame import Frame

_MOST_RAYS = 130_000


class FluidView:
    def __init__(self) -> None:
        self._sheet, self._painter = Sheet("nearest"), FluidPainter(_MOST_RAYS)
        self._painted: object = None

    def draw(self, setting: Setting, frame: Frame, lens: Lens) -> None:
        camera = flat_of(lens)
        if (state := (frame, lens, setting.look, setting.scene.model)) != self._painted:
            self._painted, image = state, blank_image(camera, setting.ratio)
            with painting(image) as painter:
                self._painter.paint(painter, lens, setting.theme, setting.scene, frame)
            self._sheet.show_painting(image, camera)
        self._sheet.draw(camera)
