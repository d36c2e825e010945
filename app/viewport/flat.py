"""Draws the scene from above."""

from vispy import gloo

from app.picture.bodies import body_marks, shows_outlines, slice_marks
from app.picture.camera import Camera
from app.picture.colouring import drawn_size
from app.picture.layers import blank_image, paint_above_people, paint_below_people, painting
from app.viewport.moment import Moment, Setting
from app.viewport.visuals import Discs, Shapes, Sheet


class FlatView:
    """The still layers are painted again only when the camera or the setting changes.

    While the camera is `moving` over a heavy plan, the last ones are shifted and stretched instead.
    """

    def __init__(self) -> None:
        self._ground, self._overlay = Sheet("nearest"), Sheet("nearest")
        self._discs, self._shapes = Discs(), Shapes()
        self.moving = False
        self._painted: tuple[Camera, object] | None = None
        self._sent: object = None

    def draw_ground(self, setting: Setting, camera: Camera) -> None:
        if self.moving and setting.plan.heavy and self._painted and self._painted[1] == setting.look:
            gloo.clear(color=setting.theme.outside)
        elif (state := (camera, setting.look)) != self._painted:
            self._painted = state
            ground, overlay = blank_image(camera, setting.ratio), blank_image(camera, setting.ratio)
            with painting(ground) as painter:
                paint_below_people(painter, setting.plan, camera, setting.theme, setting.scene)
            with painting(overlay) as painter:
                paint_above_people(
                    painter, setting.plan, camera, setting.theme, setting.scene, setting.selected, setting.drawing
                )
            self._ground.show_painting(ground, camera)
            self._overlay.show_painting(overlay, camera)
        gloo.set_state(blend=False)
        self._ground.draw(camera)
        gloo.set_state(blend=True)

    def draw_people(self, setting: Setting, moment: Moment, camera: Camera) -> None:
        frame, view, origin = moment.frame, setting.scene.view, setting.plan.origin
        if view.slice_height is not None or shows_outlines(setting.scene, frame, camera):
            if (moment, camera) != self._sent:
                self._sent, cut = (moment, camera), moment.cut
                pixel = 1 / camera.scale
                shapes = slice_marks(cut, moment.colours, pixel) if cut else body_marks(frame, moment.colours, camera)
                self._shapes.show(shapes, origin)
            self._shapes.draw(camera)
            return
        if moment is not self._sent:
            self._sent = moment
            radii = frame.radii * drawn_size(setting.scene)
            self._discs.show(frame.positions, radii, frame.headings, moment.colours, origin)
        self._discs.draw(camera, setting.ratio)

    def draw_walls(self, setting: Setting, camera: Camera) -> None:
        self._overlay.draw(camera)
