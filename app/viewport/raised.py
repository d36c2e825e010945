"""Draws the scene in three dimensions."""

from vispy import gloo

from app.picture.bodies import slice_marks
from app.picture.camera import Camera
from app.picture.layers import blank_image, painting
from app.picture.orbit import Orbit
from app.picture.solids import people_mesh, wall_mesh
from app.viewport.moment import Moment, Setting
from app.viewport.visuals import Shapes, Sheet, Solid

_FLOOR_PIXELS = 1600  # along the longer side of the floor's picture


class RaisedView:
    def __init__(self) -> None:
        self._floor, self._walls, self._people, self._caps = Sheet("linear"), Solid(), Solid(), Shapes()
        self._painted: object = None
        self._sent: object = None

    def draw_ground(self, setting: Setting, orbit: Orbit) -> None:
        if setting.look != self._painted:
            self._painted, plan, theme = setting.look, setting.plan, setting.theme
            left, bottom, right, top = plan.bounds
            scale = min(_FLOOR_PIXELS / 2 / max(right - left, top - bottom), 100)
            camera = Camera(round((right - left) * scale) + 4, round((top - bottom) * scale) + 4, *plan.origin, scale)
            image = blank_image(camera, 2)
            with painting(image) as painter:
                plan.paint_ground(painter, camera, theme, grid=setting.scene.view.grid)
                plan.paint_walls(painter, camera, theme)
                plan.paint_markings(painter, camera, theme, setting.selected)
            self._floor.show_painting(image, camera)
            self._walls.show(wall_mesh(setting.scene, plan.closed, theme, plan.origin), plan.origin)
        gloo.clear(color=setting.theme.outside, depth=True)
        self._floor.draw(orbit)

    def draw_people(self, setting: Setting, moment: Moment, orbit: Orbit) -> None:
        origin, height = setting.plan.origin, setting.scene.view.slice_height
        if (moment, orbit) != self._sent:
            self._sent = moment, orbit
            self._people.show(people_mesh(moment.frame, moment.colours, orbit, origin), origin)
            if moment.cut:
                self._caps.show(slice_marks(moment.cut, moment.colours, 1 / orbit.flat.scale), origin)
        gloo.set_state(depth_test=True, blend=False)
        self._people.draw(orbit, 99 if height is None else height)
        gloo.set_state(blend=True, depth_mask=False)
        if height is not None:
            self._caps.draw(orbit, height + 0.002)
        gloo.set_state(depth_test=False, depth_mask=True)

    def draw_walls(self, setting: Setting, orbit: Orbit) -> None:
        gloo.set_state(depth_test=True, blend=False)
        self._walls.draw(orbit, 99)
        gloo.set_state(depth_test=False, blend=True)
