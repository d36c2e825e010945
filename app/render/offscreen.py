"""Pictures of frames, made without OpenGL and so without a display."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QBuffer, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QImage, QPainter, QPen
from PySide6.QtWidgets import QApplication

from app.render.annotations import Annotations
from app.render.arrangement import Arrangement, PlanCache
from app.render.bodies import body_marks, shows_outlines, slice_marks
from app.render.bottlenecks import mark_bottlenecks
from app.render.camera import Bounds, Camera
from app.render.colouring import Colours, drawn_size, get_colouring, shaded_floor, shades_floor
from app.render.fluid import FluidPainter, first_orbit
from app.render.fluid.projection import flat_camera
from app.render.forces import shows_forces
from app.render.layers import (
    SMALLEST_RADIUS,
    blank_image,
    paint_above_people,
    paint_below_people,
    paint_level_names,
    painting,
)
from app.render.legend import paint_caption, paint_footer, slice_caption, tag_image
from app.render.marks import Tag, edge_colours, paint_marks, together
from app.render.offscreen_3d import Extras, StackPainter
from app.render.orbit import Orbit
from app.render.person_camera import PersonCamera, select_tags
from app.render.plan import FOOTER
from app.render.qt_platform import prepare_qt_for_wine
from app.render.smoke import shade_smoke, shows_smoke
from app.render.solids import CrowdBuilder
from app.render.stacking import choose_pitch, select_own_floor
from app.render.storeys import car_marks, get_cars, is_on_level, select_level
from app.render.theme import Theme, translucent
from app.render.trails import Trails
from simcore.arrays import Doubles
from simcore.frame import Frame
from simcore.layers import Layer
from simcore.measure.slices import covered_area, slice_at
from simcore.scene.schema import Scene

_USUAL_SIDE = 720  # pixels: in a larger picture, text and lines grow with it


def choose_magnification(size: tuple[int, int]) -> float:
    """Return how much larger than usual text and lines are in a picture of some pixels."""
    return max(1.0, min(size) / _USUAL_SIDE)


class OffscreenRenderer:
    """Paints one frame after another, and remembers what trails, tracers and wall loads need of the earlier ones."""

    def __init__(
        self,
        size: tuple[int, int],
        theme: Theme,
        *,
        bare: bool = False,
        projection: Camera | Orbit | None = None,
        magnified: float | None = None,
        names_doors: bool = False,
        in_3d: bool = False,
        person_camera: PersonCamera | None = None,
        title: str | None = None,
    ) -> None:
        """A bare picture has no text. With a `projection` it shows what that does, and else the whole scene.

        Args:
            magnified: The size of text and lines. By default they grow with a large picture.
            names_doors: Whether doors are named too, as they are in a report's tables.
            in_3d: Whether a crowd is drawn in three dimensions, and not from above.
            person_camera: In 3D, it takes the place of the projection for as long as it is with someone.
            title: What the caption says instead of the scene's title.
        """
        self._ratio, self._names_doors = magnified or choose_magnification(size), names_doors
        self._blank, self._theme, self._bare, self._projection = (
            Camera(size[0] / self._ratio, size[1] / self._ratio),
            theme,
            bare,
            projection,
        )
        self._plans, self._title = PlanCache(), title
        self.bottlenecks: Sequence[Mapping[str, Any]] = ()
        """Those of a summary, to be marked on the plan."""
        self._levels: Arrangement | None = None
        self._grid_size: tuple[float, float] | None = None
        self._has_forces, self._in_3d = False, in_3d
        self._stack: tuple[object, StackPainter] | None = None
        self._trails, self._fluid = Trails(), FluidPainter()
        self._crowd, self._person_camera = CrowdBuilder(), person_camera or PersonCamera()

    def follow(self, scene: Scene, frame: Frame) -> Arrangement:
        """Take in a frame that leads up to the one that is painted."""
        levels, view = self._levels, flat_camera(self._projection or self._blank)
        size = self._grid_size = self._grid_size or (view.width, view.height)
        self._person_camera.follow(frame)
        viewpoint = self._person_camera.find_viewpoint(scene)
        if (
            levels is None
            or levels.scene is not scene
            or levels.viewpoint != viewpoint
            or not levels.is_current(frame.time, size)
        ):
            self._levels = Arrangement(scene, self._plans, frame.time, size, stacked=self._in_3d, viewpoint=viewpoint)
            self._levels.names_doors = self._names_doors
            if levels is None or levels.key != self._levels.key:
                self._annotations = Annotations(self._levels)
            levels = self._levels
        if Layer.DIAGNOSTICS in frame.layers:
            self._annotations.follow(frame)
        self._has_forces |= shows_forces(frame)
        self._placed = levels.place(frame)
        if Layer.PEOPLE in frame.layers:
            self._pieces = self._trails.follow(self._placed) if scene.view.trails else None
        if self._in_3d:
            self._crowd.follow(self._placed, levels)
        return levels

    def paint(self, scene: Scene, frame: Frame) -> QImage:
        levels, theme, layers = self.follow(scene, frame), self._theme, frame.layers & scene.layers
        in_3d = self._in_3d and Layer.PEOPLE in scene.layers
        self._projection = self._projection or self._fit(levels, in_3d)
        seen = flat_camera(self._projection)
        scale = seen.scale * min(self._blank.width / seen.width, self._blank.height / seen.height)
        camera = replace(self._blank, x=seen.x, y=seen.y, scale=scale)
        image, flat = blank_image(camera, self._ratio), "3d" not in scene.model.traits()
        with painting(image) as painter:
            level = scene.shown_level if scene.levels and levels.grid is None and not in_3d else ""
            captions = [self._title or scene.title, level, f"{frame.time:.1f} s"]
            if in_3d and isinstance(self._projection, Orbit):
                own = self._person_camera.project((camera.width, camera.height), levels)
                self._paint_stack(painter, levels, own or replace(self._projection, flat=camera), frame)
                captions, flat, layers = [*captions, f"{frame.head_count:,} inside"], False, frozenset()
            elif not flat:
                orbit = (
                    replace(self._projection, flat=camera)
                    if isinstance(self._projection, Orbit)
                    else first_orbit(scene, camera)
                )
                painter.fillRect(QRectF(0, 0, camera.width, camera.height), QColor(theme.outside))
                self._fluid.paint(painter, orbit, theme, scene, frame)
            else:
                paint_below_people(painter, levels, camera, theme, scene)
                if Layer.PEOPLE in layers:
                    captions += self._paint_people(painter, camera, levels, scene, frame)
                if Layer.FLUID in layers:
                    self._fluid.paint(painter, camera, theme, scene, frame)
                paint_above_people(painter, levels, camera, theme, scene, bare=self._bare)
            if Layer.DIAGNOSTICS in layers:
                self._annotate(painter, camera, scene, self._placed)
            if self.bottlenecks and flat:
                rings, tags = mark_bottlenecks(self.bottlenecks, levels, camera, theme)
                paint_marks(painter, camera, rings)
                self._paint_tags(painter, camera, tags)
            if not self._bare:
                paint_footer(painter, camera, theme, scene, self._placed, flat=flat, forces=self._has_forces)
                paint_caption(painter, theme, *captions)
                if whose := self._person_camera.caption:
                    plate, corner = tag_image(camera, self._ratio, theme, (4, camera.height), (1, 1), whose, theme.text)
                    painter.drawImage(*corner, plate)
        return image

    def _fit(self, levels: Arrangement, in_3d: bool) -> Camera | Orbit:
        footer = 0 if self._bare else FOOTER
        if not in_3d:
            return self._blank.fitted(levels.bounds, footer)
        orbit = Orbit(self._blank, pitch=choose_pitch(levels), above=0.0) if levels.stacked else Orbit(self._blank)
        return orbit.fitted(levels.corners, footer)

    def _paint_stack(self, painter: QPainter, levels: Arrangement, orbit: Orbit, frame: Frame) -> None:
        if self._stack is None or self._stack[0] != (levels.key, levels.scene.view):
            self._stack = (levels.key, levels.scene.view), StackPainter(levels, self._theme, self._ratio)
        scene, theme, wide = levels.scene, self._theme, replace(orbit.flat, width=1e9, height=1e9)
        loads, load_tags = self._annotations.loads(scene, wide, theme)
        shapes, tags = self._annotations.marks(scene, select_own_floor(self._placed, levels), wide, theme, chains=False)
        self._stack[1].paint(painter, orbit, frame, self._placed, self._crowd, Extras(self._pieces, loads, shapes))
        if levels.stacked and levels.viewpoint is None and not self._bare:
            paint_level_names(painter, levels, orbit, theme)
        self._paint_tags(painter, orbit, [*load_tags, *tags])

    def _paint_people(
        self, painter: QPainter, camera: Camera, levels: Arrangement, scene: Scene, whole: Frame
    ) -> list[str]:
        """Returns what the caption says of them."""
        frame, theme = self._placed, self._theme
        for pane in levels.panes:
            plan, own = pane.plan, pane.seen_through(camera)
            if whole.smoke is not None and shows_smoke(scene):
                _paint_shades(painter, own, *shade_smoke(whole.smoke, plan, theme))
            if shades_floor(scene):
                _paint_shades(
                    painter, own, *shaded_floor(scene, select_level(scene, whole, plan.level), plan.floor_area)
                )
            if scene.lifts:
                paint_marks(painter, own, car_marks(scene, plan.layout, get_cars(scene, whole), 1 / own.scale, theme))
        if self._pieces is not None:
            _paint_trails(painter, camera, theme, *self._pieces)
        colours, covered = levels.adjust_colours(frame, get_colouring(scene).of(frame), theme), ""
        if scene.view.slice_height is not None:
            cut = slice_at(frame=frame, height=scene.view.slice_height)
            covered = slice_caption(scene, covered_area(cut=cut), len(frame))
            paint_marks(painter, camera, slice_marks(cut, colours, 1 / camera.scale))
        elif shows_outlines(scene, frame, camera):
            paint_marks(painter, camera, body_marks(frame, colours, camera))
        elif drawn_size(scene):
            _paint_discs(painter, camera, scene, frame, colours)
        is_map = not len(whole) and (whole.floor_map is not None or whole.level_maps)
        count = f"{whole.head_count:,} inside"
        if scene.levels and levels.grid is None:
            count = f"{is_on_level(scene, whole, scene.shown_level).sum():,} on this level, {count}"
        return ["" if is_map else count, covered]

    def _annotate(self, painter: QPainter, camera: Camera, scene: Scene, frame: Frame) -> None:
        theme, annotations = self._theme, self._annotations
        bars, load_tags = annotations.loads(scene, camera, theme)
        shapes, tags = annotations.marks(scene, frame, camera, theme)
        paint_marks(painter, camera, together([*(each for _, each in bars), shapes]))
        self._paint_tags(painter, camera, [*load_tags, *tags])

    def _paint_tags(self, painter: QPainter, projection: Camera | Orbit, tags: Sequence[Tag]) -> None:
        camera = flat_camera(projection)
        for tag in () if self._bare else select_tags(tags, projection):
            plate, corner = tag_image(camera, self._ratio, self._theme, projection.pixel_at(*tag.place), *tag[1:])
            painter.drawImage(*corner, plate)


def draw_still(
    scene: Scene,
    frames: Sequence[Frame],
    size: tuple[int, int],
    theme: Theme,
    *,
    bare: bool = False,
    in_3d: bool = False,
) -> QImage:
    """Return the last of some frames; the earlier ones give the trails."""
    renderer = OffscreenRenderer(size, theme, bare=bare, in_3d=in_3d)
    for frame in frames[:-1]:
        renderer.follow(scene, frame)
    return renderer.paint(scene, frames[-1])


def start_qt_without_display(*, widgets: bool = False) -> object:
    """Text needs a Qt application, and plots one with `widgets`. Keep what this returns while drawing."""
    if sys.platform == "linux" and QGuiApplication.instance() is None:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    prepare_qt_for_wine()
    return QGuiApplication.instance() or (QApplication if widgets else QGuiApplication)(["jostle"])


def png_bytes(image: QImage) -> bytes:
    buffer = QBuffer()
    image.convertToFormat(QImage.Format.Format_RGB888).save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _paint_shades(painter: QPainter, camera: Camera, shades: Colours, bounds: Bounds) -> None:
    (left, bottom, right, top), data = bounds, shades[::-1].tobytes()
    image = QImage(data, shades.shape[1], shades.shape[0], QImage.Format.Format_RGBA8888)
    painter.drawImage(QRectF(QPointF(*camera.pixel_at(left, top)), QPointF(*camera.pixel_at(right, bottom))), image)


def _paint_trails(painter: QPainter, camera: Camera, theme: Theme, pieces: Doubles, opacities: Doubles) -> None:
    for (start, end), opacity in zip(pieces.tolist(), opacities.tolist(), strict=True):
        painter.setPen(QPen(translucent(theme.muted, opacity), 1))
        painter.drawLine(QLineF(*camera.pixel_at(*start), *camera.pixel_at(*end)))


def _paint_discs(painter: QPainter, camera: Camera, scene: Scene, frame: Frame, colours: Colours) -> None:
    radii = np.hypot(frame.radii * camera.scale * drawn_size(scene), SMALLEST_RADIUS)
    rows = zip(frame.positions.tolist(), radii.tolist(), colours.tolist(), edge_colours(colours).tolist(), strict=True)
    for position, radius, rgba, edge in rows:
        colour, rim = QColor(*rgba), radius > 3
        painter.setPen(QPen(QColor(*edge), 1) if rim else Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawEllipse(QPointF(*camera.pixel_at(*position)), radius - rim / 2, radius - rim / 2)
