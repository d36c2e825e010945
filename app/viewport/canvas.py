"""The viewport: a camera on the document and the newest frame."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from vispy import app, gloo

from app.document import Change, Document
from app.picture.annotations import Annotations
from app.picture.camera import Bounds, Camera
from app.picture.colouring import shaded_floor
from app.picture.layers import blank_image, painting
from app.picture.legend import FOOTER_HEIGHT, paint_footer, slice_caption, tag_image
from app.picture.marks import Marks, Tag, together
from app.picture.orbit import CHEST, Orbit
from app.picture.plan import FOOTER, Plan
from app.picture.solids import WALL_HEIGHT
from app.picture.theme import Theme
from app.picture.trails import Trails
from app.viewport.flat import FlatView
from app.viewport.moment import Moment, Setting
from app.viewport.raised import RaisedView
from app.viewport.visuals import Lines, Shapes, Sheet
from simcore.frame import Frame

Pixel = tuple[float, float]
_ZOOM_PER_NOTCH = 1.2
_RAISED_FIT = 0.78  # of the flat scale: a turned floor needs more room


class Pointer(NamedTuple):
    pixel: Pixel
    main_button: bool
    adding: bool
    """Shift or Ctrl is held."""


class Tool(Protocol):
    """What the mouse does in the viewport."""

    def press(self, pointer: Pointer) -> None: ...
    def drag(self, pointer: Pointer) -> None: ...
    def release(self, pointer: Pointer) -> None: ...


class Viewport:
    """Layers are only made again when drawn, so many changes between two draws cost one."""

    def __init__(self, document: Document, theme: Theme, *, legend: bool = True) -> None:
        self._document, self._theme, self._with_legend = document, theme, legend
        self._canvas = app.Canvas(app="pyside6", keys=None, size=(800, 500), autoswap=False)  # Qt swaps
        self.widget: QOpenGLWidget = self._canvas.native
        self.widget.setMinimumSize(420 if legend else 200, 240)
        self.widget.setAccessibleName("Scene view")
        self.tool: Tool | None = None
        self.on_hover: Callable[[float, float], None] = lambda x, y: None
        self.frame: Frame | None = None

        self._flat, self._raised = FlatView(), RaisedView()
        self._density, self._footer, self._label = Sheet("linear"), Sheet("nearest"), Sheet("nearest")
        self._lines, self._trails, self._marks = Lines(), Trails(), Shapes()
        self._plan = Plan(document.scene)
        self._annotations = Annotations(self._plan, document.scene)
        self._camera, self._orbit = Camera(800, 500), Orbit(Camera(800, 500))
        self._fitting, self.raised = True, False
        self._moment: Moment | None = None
        self._footer_state: object = None
        self._gesture: tuple[Marks, list[Tag]] = together([]), []

        events = self._canvas.events
        events.draw.connect(self._draw)
        events.mouse_wheel.connect(self._wheel)
        for event in (events.mouse_press, events.mouse_move, events.mouse_release):
            event.connect(self._mouse)
        document.subscribe(self._follow)

    @property
    def camera(self) -> Camera:
        camera = replace(self._camera, width=self.widget.width(), height=self.widget.height())
        if not self._fitting:
            return camera
        return (
            camera.fitted(self._plan.bounds).zoomed(_RAISED_FIT)
            if self.raised
            else camera.fitted(self._plan.bounds, FOOTER)
        )

    @property
    def lens(self) -> Camera | Orbit:
        """What the scene is seen through: the flat camera, or its orbit in 3D."""
        return replace(self._orbit, flat=self.camera) if self.raised else self.camera

    def look(self, lens: Camera | Orbit) -> None:
        if isinstance(lens, Orbit):
            self._orbit, lens = lens, lens.flat
        self._fitting &= lens == self.camera
        self._camera = lens
        self.widget.update()

    def set_raised(self, raised: bool) -> None:
        self.raised = raised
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
        if frame is not self.frame:
            self.frame, self._moment = frame, None
            self.widget.update()

    def show_gesture(self, shapes: Marks, tags: list[Tag]) -> None:
        """What a tool draws while it is in use."""
        self._gesture = shapes, tags
        self.widget.update()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.widget.update()

    def close(self) -> None:
        self._canvas.close()

    def _follow(self, change: Change) -> None:
        if not self._plan.shows(self._document.scene):
            self._plan = Plan(self._document.scene)
            self._annotations = Annotations(self._plan, self._document.scene)
        if change is Change.OPENED:
            self.frame, self._fitting, self._trails = None, True, Trails()
        self._moment = None
        self.widget.update()

    def _wheel(self, event: Any) -> None:
        about = None if self.raised else (float(event.pos[0]), float(event.pos[1]))
        self.look(self.camera.zoomed(_ZOOM_PER_NOTCH ** event.delta[1], about))

    def _mouse(self, event: Any) -> None:
        pointer = Pointer((float(event.pos[0]), float(event.pos[1])), event.button == 1, bool(event.modifiers))
        self.on_hover(*self.lens.place_at(*pointer.pixel))
        if self.tool is None:
            return
        if event.type == "mouse_press":
            self.tool.press(pointer)
        elif event.type == "mouse_release":
            self.tool.release(pointer)
        elif event.is_dragging:
            self.tool.drag(pointer)

    def _draw(self, _: Any) -> None:
        document, camera, lens = self._document, self.camera, self.lens
        setting = Setting(document.scene, self._plan, self._theme, document.selection, self.widget.devicePixelRatioF())
        if self._moment is None and self.frame is not None:
            self._take_up(self.frame)
        view: Any = self._raised if self.raised else self._flat
        gloo.set_viewport(0, 0, round(camera.width * setting.ratio), round(camera.height * setting.ratio))
        gloo.set_state(blend=True, blend_func=("one", "one_minus_src_alpha"), depth_test=False)
        view.draw_ground(setting, lens)
        gloo.set_clear_color("black")  # VisPy clears the alpha channel to this after drawing; it must be opaque
        if self._moment is not None:
            if setting.scene.view.density_map:
                self._density.draw(lens)
            if setting.scene.view.trails:
                self._lines.draw(lens, self._theme.muted)
            view.draw_people(setting, self._moment, lens)
        view.draw_walls(setting, lens)
        if self._moment is not None:
            self._annotate(setting, self._moment, lens)
        self._draw_footer(setting, camera)

    def _take_up(self, frame: Frame) -> None:
        scene = self._document.scene
        self._moment = Moment(scene, frame)
        self._annotations.follow(frame)
        if scene.view.density_map:
            shades, bounds = shaded_floor(frame, self._plan.floor_area)
            shades[..., :3] = shades[..., :3] * shades[..., 3:].astype(np.uint16) // 255
            self._density.show(shades, bounds)
        if scene.view.trails:
            self._lines.show(*self._trails.follow(frame), self._plan.origin)

    def _annotate(self, setting: Setting, moment: Moment, lens: Camera | Orbit) -> None:
        scene, camera = setting.scene, self.camera
        wide = replace(camera, width=1e9, height=1e9) if self.raised else camera
        loads, tags = self._annotations.loads(scene, wide, self._theme)
        self._marks.show(loads, self._plan.origin)
        gloo.set_state(depth_test=self.raised)
        self._marks.draw(lens, WALL_HEIGHT + 0.01)
        gloo.set_state(depth_test=False)
        picked, chains = self._document.picked, not self.raised  # in 3D they would hang in front of the people
        shapes, more_tags = self._annotations.marks(scene, moment.frame, wide, self._theme, picked, chains=chains)
        self._marks.show(together([shapes, self._gesture[0]]), self._plan.origin)
        self._marks.draw(lens, CHEST)
        tags += self._gesture[1] or more_tags
        labels = [(lens.pixel_at(*tag.place), tag.side, tag.text, tag.colour) for tag in tags]
        if moment.covered is not None:
            labels.append(((8, 4), (1, -1), slice_caption(scene, moment.covered, len(moment.frame)), self._theme.text))
        for pixel, side, text, colour in labels:
            image, corner = tag_image(camera, setting.ratio, self._theme, pixel, side, text, colour)
            self._label.show_at(image, camera, corner)
            self._label.draw(camera)

    def _draw_footer(self, setting: Setting, camera: Camera) -> None:
        if (state := (camera, self.raised, setting.look)) != self._footer_state:
            self._footer_state, strip = state, replace(camera, height=FOOTER_HEIGHT)
            image = blank_image(strip, setting.ratio)
            with painting(image) as painter:
                scene = setting.scene if self._with_legend else None
                paint_footer(painter, strip, self._theme, scene, flat=not self.raised)
            self._footer.show_at(image, camera, (0, camera.height - FOOTER_HEIGHT))
        self._footer.draw(camera)
