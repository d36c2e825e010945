"""The viewport: a camera on the document and the newest frame."""

import math
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from vispy import app, gloo

from app.document import Change, Document
from app.render.arrangement import Arrangement, PlanCache
from app.render.bottlenecks import mark_bottlenecks
from app.render.camera import Bounds, Camera
from app.render.fluid import first_orbit, orbit_round
from app.render.forces import shows_forces
from app.render.marks import together
from app.render.orbit import CHEST, Orbit
from app.render.person_camera import CameraMode, Look, PersonCamera, PersonView, select_tags
from app.render.plan import FOOTER, Plan
from app.render.stacking import choose_pitch
from app.render.storeys import select_people
from app.render.theme import Theme
from app.render.trails import LONGEST_STRIDE
from app.viewport.antialiasing import Antialiasing
from app.viewport.foreground import Foreground, Label
from app.viewport.input import InputDispatcher
from app.viewport.layers import VISUALS, DrawRequest, Overlay
from app.viewport.render_data import RenderContext
from app.viewport.tool import Tool
from app.viewport.view_2d import View2D
from app.viewport.view_3d import View3D
from app.viewport.visuals import clear_to, set_clear_colour
from simcore.arrays import Doubles
from simcore.frame import Frame, empty_frame
from simcore.layers import Layer
from simcore.scene.schema import Scene

_REST = 150  # ms after which the camera counts as still
_MANY_PEOPLE, _SMALL_FIGURES = 700, 23  # the second in pixels per metre
_PATH = 3000  # points kept of the path of someone who is followed


class Viewport:
    """Layers are only made again when drawn, so many changes between two draws cost one."""

    def __init__(self, document: Document, theme: Theme, *, legend: bool = True, steady: bool = False) -> None:
        """A `steady` one does not fit itself anew when an edit changes the scene's size."""
        self._document, self._theme, self._steady = document, theme, steady
        self._canvas = app.Canvas(app="pyside6", keys=None, size=(800, 500), dpi=96, autoswap=False)  # Qt swaps
        self.widget: QOpenGLWidget = self._canvas.native
        self.widget.setMinimumSize(420 if legend else 200, 240)
        self.widget.setAccessibleName("Scene view")
        self.widget.setMouseTracking(True)
        self.tool = self.other_buttons = Tool()
        """For the main button, and for the others."""
        self.drawing = False
        """Whether to show what only matters while editing."""
        self.snapping = True
        self.on_hover: Callable[[float, float], None] = lambda x, y: None
        self.on_camera_moved: Callable[[], None] = lambda: None
        """Called when the camera has been moved."""
        self.frame: Frame | None = None
        self._bottlenecks: Sequence[Mapping[str, Any]] = ()
        self.magnified = 1.0
        """The size of the legend."""
        self.is_being_filmed = False
        """Whether a video chooses its frames. Every picture is then the finest, however long it takes."""
        self._is_playing = False
        self.person_camera = PersonCamera()
        """Change it with `set_camera_mode`."""
        self._antialiasing = Antialiasing()
        self._plans, self._past_plans = PlanCache(), PlanCache()
        self._past: Arrangement | None = None
        self._placed: tuple[Frame, Arrangement, Frame] | None = None

        self._view_2d, self._view_3d = View2D(), View3D()
        self._visuals = {layer: visual() for layer, visual in VISUALS.items()}
        self._foreground = Foreground(legend=legend)
        self._camera, self._orbit = Camera(800, 500), Orbit(Camera(800, 500))
        self._fitting, self.is_3d = True, False
        self._fitted: tuple[object, Orbit] | None = None
        self.levels = self._arrange(document.scene, self._plans)
        """The levels that are in view, and where."""
        self._has_forces = False
        self._path: deque[Doubles] = deque(maxlen=_PATH)
        self._rest = QTimer(self.widget, interval=_REST, singleShot=True)
        self._rest.timeout.connect(self.widget.update)

        events = self._canvas.events
        events.ignore_callback_errors = False
        events.draw.connect(self._draw)
        self._input = InputDispatcher(self, document, events)
        document.subscribe(self._follow)

    @property
    def plan(self) -> Plan:
        """That of the level which the scene's view shows."""
        return self.levels.plan

    @property
    def shown_frame(self) -> Frame | None:
        """The people of the frame who can be seen, where they are drawn. In a building, that is not all of them."""
        if self.frame is None:
            return None
        placed = self._place(self.frame, self.levels)
        if (view := self._person_view) is not None and view.through_eyes:
            return select_people(placed, np.flatnonzero(~view.is_in_the_way(placed)).astype(np.int32))
        return placed

    @property
    def camera(self) -> Camera:
        """The view from above or, in 3D, the place that is looked at and the scale there."""
        return self._free_camera if (view := self._person_view) is None else view.flat

    @property
    def _person_view(self) -> PersonView | None:
        return self.person_camera.project(self._size, self.levels)

    @property
    def _free_camera(self) -> Camera:
        camera = replace(self._camera, width=self.widget.width(), height=self.widget.height())
        if not self._fitting:
            return camera
        if self._shows_volume:
            return first_orbit(self._document.scene, camera).flat
        return self._fit_orbit(camera).flat if self.is_3d else camera.fitted(self.levels.bounds, FOOTER)

    @property
    def projection(self) -> Camera | Orbit:
        """What the scene is seen through: the flat camera, or in 3D its orbit or someone's own view."""
        return self._person_view or self._free_projection

    @property
    def _free_projection(self) -> Camera | Orbit:
        if not self.is_3d:
            return self._free_camera
        orbit = self._level_orbit(self._free_camera)
        if self._shows_volume:
            return orbit_round(self._document.scene, orbit, fitted=False)
        return replace(orbit, above=self._fit_orbit(orbit.flat).above) if self._fitting else orbit

    def _level_orbit(self, camera: Camera) -> Orbit:
        """The mouse points at the level that is being edited."""
        above = (self._orbit.above or 0.0) if self.levels.stacked else None
        return replace(self._orbit, flat=camera, height=self.levels.own_pane.elevation + CHEST, above=above)

    def _fit_orbit(self, camera: Camera) -> Orbit:
        """Turning does not fit it anew, or the scene would swell and shrink under the mouse."""
        state = self.levels.key, self.plan, camera.width, camera.height
        if self._fitted is None or self._fitted[0] != state:
            self._fitted = state, self._level_orbit(camera).fitted(self.levels.corners, FOOTER)
        return self._fitted[1]

    @property
    def time(self) -> float:
        return 0.0 if self.frame is None else self.frame.time

    def set_camera_mode(self, mode: CameraMode, person: int | None = None) -> None:
        """Orbit, or go along with someone in 3D. Without a `person` it stays with the same one, or chooses one."""
        before = self.person_camera
        mode = mode if self.is_3d and Layer.PEOPLE in self._document.scene.layers else CameraMode.ORBIT
        person = before.person if person is None and mode is not CameraMode.ORBIT else person
        self.person_camera = PersonCamera(mode, person)
        self.person_camera.look = before.look if mode is before.mode else Look()
        self._follow_person()
        self._show_moved_camera()

    def look_round(self, dx: float, dy: float) -> None:
        """Turn someone's own camera after a drag of some pixels."""
        self.person_camera.turn(dx, dy)
        self._show_moved_camera()

    def set_camera(self, projection: Camera | Orbit) -> None:
        if self.person_camera.mode is not CameraMode.ORBIT:
            self.set_camera_mode(CameraMode.ORBIT)
        if isinstance(held := self.projection, Orbit) and self.levels.stacked:
            self._orbit = held
        if isinstance(projection, Orbit):
            self._fitting &= projection.above == getattr(held, "above", None)
            self._orbit, projection = projection, projection.flat
        self._fitting &= projection == self.camera
        self._camera = projection
        self._show_moved_camera()

    def _show_moved_camera(self) -> None:
        self._rest.start()
        self.widget.update()
        self.on_camera_moved()

    def look_as(self, other: "Viewport") -> None:
        """Take another's camera. With someone's own, each goes along with the person of that id in its own run."""
        if self.is_3d != other.is_3d:
            self.is_3d = other.is_3d
            self._renew_plan()
        own, theirs = self.person_camera, other.person_camera
        if (own.mode, own.wanted) != (theirs.mode, theirs.wanted):
            self.person_camera = PersonCamera(theirs.mode, theirs.wanted)
            self._follow_person()
        self.person_camera.look = theirs.look
        if other.levels.viewpoint is None:
            self._camera = other._free_camera
            self._fitting = other._fitting and other.levels.grid is not None  # a resize may rearrange the levels
            self._orbit = seen if isinstance(seen := other._free_projection, Orbit) else other._orbit
        self._rest.start()
        self.widget.update()

    def show_past(self, scene: Scene | None) -> None:
        """Draw the plan as it was at the time of the frame, while nothing is being edited."""
        if scene is None or self.plan.level not in scene.elevations or self.plan.shows(scene, self.time):
            self._past = None
        else:
            past = self._arrange(scene.model_copy(update={"view": self._document.scene.view}), self._past_plans)
            self._past = self._past if self._past is not None and self._past.key == past.key else past
        self._update_unless_filmed()

    def set_3d(self, is_3d: bool) -> None:
        if is_3d and not self.is_3d and "3d" in self._document.scene.model.traits():
            self._orbit = first_orbit(self._document.scene, self._camera)
        self.is_3d = is_3d
        self.person_camera = self.person_camera if is_3d else PersonCamera()
        self._renew_plan()
        self.widget.update()
        self.on_camera_moved()

    def fit(self) -> None:
        """Show the whole scene, and keep doing so through resizes until the user pans or zooms."""
        self._fitting, self._fitted = True, None
        self.person_camera.look = Look()
        self.widget.update()
        self.on_camera_moved()

    def zoom(self, factor: float, about: tuple[float, float] | None = None) -> None:
        """Come closer by a factor. The place under the pixel `about` stays there."""
        if self._person_view is None:
            self.set_camera(self.camera.zoomed(factor, about))
        else:
            self.person_camera.zoom(factor)
            self._show_moved_camera()

    def zoom_to(self, bounds: Bounds) -> None:
        """Fit the view to some bounds, with a margin round them."""
        left, bottom, right, top = bounds
        self.set_camera(self.camera.fitted((left - 1.5, bottom - 1.5, right + 1.5, top + 1.5), FOOTER).zoomed(0.7))

    def enter_level_at(self, pixel: tuple[float, float]) -> None:
        """Where levels lie side by side, make the one under a pixel the one that is edited."""
        level = self.levels.level_at(*self.camera.place_at(*pixel))
        if level not in (None, self.plan.level):
            self.tool.cancel()
            self._document.edit({"view.level": level})

    def show_frame(self, frame: Frame | None) -> None:
        if not self.is_being_filmed:
            self.show_filmed_frame(frame)

    def show_bottlenecks(self, places: Sequence[Mapping[str, Any]]) -> None:
        """Mark some of a summary's `bottlenecks` on the plan."""
        if places != self._bottlenecks:
            self._bottlenecks = places
            self.widget.update()

    def show_filmed_frame(self, frame: Frame | None) -> None:
        """Show a frame even while it is being filmed."""
        if frame is not self.frame:
            before, self.frame = self.frame, frame
            self._has_forces = shows_forces(frame) or (self._has_forces and self.time > 0)
            if not self.levels.is_current(self.time, self._size):
                self._renew_plan()
            if self.person_camera.mode is CameraMode.ORBIT:
                self._keep_up(before, self.shown_frame)
            else:
                self._follow_person()
            self.tool.follow()
            self._update_unless_filmed()

    def set_playing(self, playing: bool) -> None:
        """Say whether frames come fast. A quick picture then matters more than the finest edges."""
        if playing != self._is_playing:
            self._is_playing = playing
            self.widget.update()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.widget.update()

    def release(self) -> None:
        """Stop drawing, and delete its textures, buffers and programs.

        All viewports share one store of these, so OpenGL would keep them until the program ends.
        """
        self._canvas.events.draw.disconnect(self._draw)
        if self.widget.isValid():
            self.widget.makeCurrent()
            parser = self._canvas.context.shared.parser
            parser.parse([])  # it forgets those that are deleted already
            parser.parse([("DELETE", key) for key in parser._objects])

    def close(self) -> None:
        self.release()
        self._canvas.close()

    def _update_unless_filmed(self) -> None:
        """Each picture of a video draws it anyway."""
        if not self.is_being_filmed:
            self.widget.update()

    def _follow(self, change: Change) -> None:
        if change is Change.OPENED:
            self.frame, self.person_camera = None, PersonCamera()
            self._view_3d.forget_people()
        self._renew_plan()
        self._fitting |= change is Change.OPENED
        if change in (Change.OPENED, Change.SELECTED):
            self._path.clear()
        for visual in self._visuals.values():
            visual.clear(opened=change is Change.OPENED)
        self.widget.update()

    @property
    def _size(self) -> tuple[float, float]:
        return self.widget.width(), self.widget.height()

    def _arrange(self, scene: Scene, plans: PlanCache) -> Arrangement:
        viewpoint = self.person_camera.find_viewpoint(scene)
        return Arrangement(scene, plans, self.time, self._size, stacked=self.is_3d, viewpoint=viewpoint)

    def _follow_person(self) -> None:
        self.person_camera.follow(self.frame)
        self._path.clear()
        if self.person_camera.find_viewpoint(self._document.scene) != self.levels.viewpoint:
            self._renew_plan()
            for visual in self._visuals.values():
                visual.clear(opened=False)

    def _place(self, frame: Frame, levels: Arrangement) -> Frame:
        if self._placed is None or self._placed[0] is not frame or self._placed[1] is not levels:
            self._placed = frame, levels, levels.place(frame)
        return self._placed[2]

    def _renew_plan(self) -> None:
        held, before = self._free_camera, self.levels
        self.levels = after = self._arrange(self._document.scene, self._plans)
        if self._past is not None:
            self.show_past(self._past.scene)
        if [pane[1:] for pane in after.panes] != [pane[1:] for pane in before.panes]:
            self._path.clear()
        if after.stacked != before.stacked:
            self._orbit = replace(self._orbit, pitch=choose_pitch(after))
        if (after.grid is None, after.stacked) != (before.grid is None, before.stacked):
            self._fitting = True
        elif after.grid is not None:  # the level that is edited lies at its true place, so the others have moved
            dx, dy = np.subtract(after.panes[0].offset, before.panes[0].offset).tolist()
            self._camera = replace(self._camera, x=self._camera.x + dx, y=self._camera.y + dy)
        elif self._steady and not after.stacked and not before.stacked and after.bounds != before.bounds:
            self._camera, self._fitting = held, self._fitting and self._free_camera == held

    def _keep_up(self, before: Frame | None, frame: Frame | None) -> None:
        """Note the path of whoever was picked last. Unless all of the scene is in view, go along with them."""
        if before is None or frame is None or frame.time < before.time or not self._document.picked:
            self._path.clear()
        elif (row := frame.rows_of(self._document.picked[-1])) >= 0:
            here = np.append(frame.positions[row], 0.0 if frame.z is None else frame.z[row])
            (low, high), corners = np.reshape(self.camera.bounds, (2, 2)), np.reshape(self.levels.bounds, (2, 2))
            jumped = self._path and math.dist(here[:2], self._path[-1][:2]) > LONGEST_STRIDE
            if jumped and (frame.time - before.time < 0.5 or self.levels.grid is not None):
                self._path = deque([here], _PATH)  # they are on another floor now
                self.set_camera(replace(self.camera, x=here[0], y=here[1]) if not self._fitting else self.camera)
            all_in_view = self._fitting or ((corners >= low) & (corners <= high)).all()
            if self._path and self._input.in_hand is None and not all_in_view:
                x, y, z = here - self._path[-1]
                self.set_camera(self.camera.panned(-x * self.camera.scale, y * self.camera.scale))
                self._orbit = replace(self._orbit, above=(self._orbit.above or 0.0) + z)
            if len(self._path) > 1 and math.dist(self._path[-1], self._path[-2]) < 0.1:
                self._path.pop()
            self._path.append(here)

    def _draw(self, _: Any) -> None:
        if not self.levels.is_current(self.time, self._size):
            self._renew_plan()
        document, camera, projection, frame = self._document, self.camera, self.projection, self.frame
        ratio, self._view_2d.moving = self.widget.devicePixelRatioF(), self._rest.isActive()
        levels = self.levels if self.drawing or document.selected else self._past or self.levels
        context = RenderContext(document.scene, levels, self._theme, document.selected, self.drawing, ratio)
        view: Any = self._view_3d if self.is_3d else self._view_2d
        layers = frozenset() if frame is None else frame.layers & document.scene.layers
        visuals = [visual for layer, visual in self._visuals.items() if layer in layers]
        frame = empty_frame() if frame is None else frame
        placed = self._place(frame, levels)
        drawing = DrawRequest(context, frame, projection, view, tuple(document.picked), self._path, placed)
        gloo.set_viewport(0, 0, *camera.device_size(ratio))
        gloo.set_state(blend=True, blend_func=("one", "one_minus_src_alpha"), depth_test=False, scissor_test=False)
        moving = (self._is_playing or self._rest.isActive()) and not self.is_being_filmed
        is_crowd_in_3d = self.is_3d and not self._shows_volume
        smoothing = self._antialiasing.smoothing(*camera.device_size(ratio), moving=moving)
        keeps_ground = is_crowd_in_3d and self._is_crowded_in_software(len(placed))
        with smoothing if is_crowd_in_3d and not keeps_ground else nullcontext():
            if self._shows_volume:
                clear_to(self._theme.outside)
            elif keeps_ground:
                view.draw_kept_ground(context, projection, self._antialiasing)
            else:
                view.draw_ground(context, projection)
            set_clear_colour("black")  # VisPy clears the alpha channel to this after drawing; it must be opaque
            for visual in visuals:
                visual.draw(drawing)
            if not self._shows_volume:
                view.draw_walls(context, projection)
            if is_crowd_in_3d:
                gloo.flush()  # so that the people are painted while their marks are made
            overlays = [visual.draw_over_walls(drawing) for visual in visuals]
        if is_crowd_in_3d:
            view.draw_level_names(context, projection)
        self._draw_foreground(context, overlays, projection)
        if is_crowd_in_3d:  # it is opaque already, so this spares the pass in which VisPy makes it so
            gloo.set_state(scissor_test=True, scissor=(0, 0, 0, 0))

    def _is_crowded_in_software(self, people: int) -> bool:
        """Whether many small figures are playing before a still camera. Only what stands still is then smoothed."""
        is_still = not (self._rest.isActive() or self.levels.stacked or self.levels.viewpoint or self.is_being_filmed)
        is_crowded = people >= _MANY_PEOPLE and self.camera.scale < _SMALL_FIGURES
        return self._is_playing and is_still and is_crowded and self._antialiasing.is_software

    @property
    def _shows_volume(self) -> bool:
        """A fluid in three dimensions brings its own floor and walls."""
        return self.is_3d and Layer.FLUID in self._document.scene.layers

    def _draw_foreground(self, context: RenderContext, overlays: list[Overlay], projection: Camera | Orbit) -> None:
        """Draw the marks and tags of the layers, the bottlenecks and the tool, and then the legend."""
        foreground, camera = self._foreground, self.camera
        of_tool, tags = self.tool.overlay(self._theme)
        cross, hints = self._input.overlay(self._theme)
        rings, ranks = mark_bottlenecks(self._bottlenecks, self.levels, camera, self._theme)
        marks = together([*(each for own in overlays for each in own.marks), rings, of_tool, cross])
        foreground.draw_marks(marks, self.plan.origin, projection)
        minor = tags or hints or [tag for own in overlays for tag in own.minor_tags]
        tags = select_tags([*(tag for own in overlays for tag in own.tags), *ranks, *minor], projection)
        labels = [Label(projection.pixel_at(*tag.place), tag.side, tag.text, tag.colour) for tag in tags]
        labels += [Label((8, 4), (1, -1), own.caption, self._theme.text) for own in overlays if own.caption]
        foreground.draw_labels(context, camera, labels, self.magnified)
        foreground.draw_footer(
            context, camera, self.frame, self.magnified, flat=not self.is_3d, forces=self._has_forces
        )
        if whose_view := self.person_camera.caption:
            caption = Label((4, camera.height), (1, 1), whose_view, self._theme.text)
            foreground.draw_labels(context, camera, [caption], self.magnified)
