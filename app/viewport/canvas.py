"""The viewport: a camera on the document and the newest frame."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from vispy import app, gloo

from app.document import Change, Document
from app.picture.camera import Bounds, Camera
from app.picture.colouring import DOT, colouring_of, shaded_floor
from app.picture.layers import blank_image, paint_above_people, paint_below_people, painting
from app.picture.plan import FOOTER, Plan
from app.picture.theme import Theme
from app.picture.trails import Trails
from app.viewport.visuals import Discs, Lines, Sheet
from simcore.frame import Frame

Pixel = tuple[float, float]
_ZOOM_PER_NOTCH = 1.2


class Tool(Protocol):
    """What the mouse does in the viewport."""

    def press(self, pixel: Pixel) -> None: ...
    def drag(self, pixel: Pixel) -> None: ...
    def release(self, pixel: Pixel) -> None: ...


class Viewport:
    """Layers are only made again when drawn, so many changes between two draws cost one."""

    def __init__(self, document: Document, theme: Theme) -> None:
        self._document, self._theme = document, theme
        self._canvas = app.Canvas(app="pyside6", keys=None, size=(800, 500), autoswap=False)  # Qt swaps
        self.widget: QOpenGLWidget = self._canvas.native
        self.widget.setMinimumSize(420, 240)
        self.widget.setAccessibleName("Scene view")
        self.tool: Tool | None = None
        self.on_hover: Callable[[float, float], None] = lambda x, y: None

        self._ground, self._overlay, self._density = Sheet("nearest"), Sheet("nearest"), Sheet("linear")
        self._discs, self._lines, self._trails = Discs(), Lines(), Trails()
        self._plan = Plan(document.scene)
        self._camera = Camera(800, 500)
        self._fitting = True
        self._frame: Frame | None = None
        self._painted: object = None
        self._people_stale = False

        events = self._canvas.events
        events.draw.connect(self._draw)
        events.mouse_wheel.connect(self._wheel)
        for event in (events.mouse_press, events.mouse_move, events.mouse_release):
            event.connect(self._mouse)
        document.subscribe(self._follow)

    @property
    def camera(self) -> Camera:
        camera = replace(self._camera, width=self.widget.width(), height=self.widget.height())
        return camera.fitted(self._plan.bounds, FOOTER) if self._fitting else camera

    def look(self, camera: Camera) -> None:
        self._camera, self._fitting = camera, False
        self.widget.update()

    def fit(self) -> None:
        """Show the whole scene, and keep doing so through resizes until the user pans or zooms."""
        self._fitting = True
        self.widget.update()

    def zoom(self, factor: float) -> None:
        self.look(self.camera.zoomed(factor))

    def zoom_to(self, bounds: Bounds) -> None:
        self.look(self.camera.fitted(bounds, FOOTER).zoomed(0.6))

    def show_frame(self, frame: Frame | None) -> None:
        if frame is not self._frame:
            self._frame, self._people_stale = frame, True
            self.widget.update()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.widget.update()

    def close(self) -> None:
        self._canvas.close()

    def _follow(self, change: Change) -> None:
        if not self._plan.shows(self._document.scene):
            self._plan = Plan(self._document.scene)
        if change is Change.OPENED:
            self._frame, self._fitting, self._trails = None, True, Trails()
        self._people_stale = True
        self.widget.update()

    def _wheel(self, event: Any) -> None:
        self.look(self.camera.zoomed(_ZOOM_PER_NOTCH ** event.delta[1], (float(event.pos[0]), float(event.pos[1]))))

    def _mouse(self, event: Any) -> None:
        pixel = float(event.pos[0]), float(event.pos[1])
        self.on_hover(*self.camera.place_at(*pixel))
        if self.tool is None:
            return
        if event.type == "mouse_press":
            self.tool.press(pixel)
        elif event.type == "mouse_release":
            self.tool.release(pixel)
        elif event.is_dragging:
            self.tool.drag(pixel)

    def _draw(self, _: Any) -> None:
        camera, ratio, view = self.camera, self.widget.devicePixelRatioF(), self._document.scene.view
        self._paint_layers(camera, ratio)
        if self._people_stale and self._frame is not None:
            self._send_people(self._frame)
        gloo.set_viewport(0, 0, round(camera.width * ratio), round(camera.height * ratio))
        gloo.set_state(blend=False, depth_test=False)
        gloo.set_clear_color("black")  # VisPy clears the alpha channel to this after drawing; it must be opaque
        self._ground.draw(camera)
        gloo.set_state(blend=True, blend_func=("one", "one_minus_src_alpha"))
        if self._frame is not None:
            if view.density_map:
                self._density.draw(camera)
            if view.trails:
                self._lines.draw(camera, self._theme.muted)
            self._discs.draw(camera, ratio)
        self._overlay.draw(camera)

    def _paint_layers(self, camera: Camera, ratio: float) -> None:
        scene, selection = self._document.scene, self._document.selection
        state = camera, ratio, self._plan, self._theme, scene.view, scene.model.kind, selection
        if state == self._painted:
            return
        self._painted = state
        ground, overlay = blank_image(camera, ratio), blank_image(camera, ratio)
        with painting(ground) as painter:
            paint_below_people(painter, self._plan, camera, self._theme, scene)
        with painting(overlay) as painter:
            paint_above_people(painter, self._plan, camera, self._theme, scene, selection)
        self._ground.show_painting(ground, camera)
        self._overlay.show_painting(overlay, camera)

    def _send_people(self, frame: Frame) -> None:
        scene, origin = self._document.scene, self._plan.origin
        radii = frame.radii * DOT if scene.view.density_map else frame.radii
        self._discs.show(frame.positions, radii, frame.headings, colouring_of(scene).of(frame), origin)
        if scene.view.density_map:
            shades, bounds = shaded_floor(frame, self._plan.floor_area)
            shades[..., :3] = shades[..., :3] * shades[..., 3:].astype(np.uint16) // 255
            self._density.show(shades, bounds)
        if scene.view.trails:
            self._lines.show(*self._trails.follow(frame), origin)
        self._people_stale = False
