"""A picture of one frame, made without OpenGL and so without a display."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QBuffer, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from app.picture.annotations import Annotations
from app.picture.bodies import body_marks, shows_outlines, slice_marks
from app.picture.camera import Camera
from app.picture.colouring import Colours, colouring_of, drawn_size, shaded_floor, shades_floor
from app.picture.fluid import FluidPainter, first_orbit
from app.picture.layers import SMALLEST_RADIUS, blank_image, paint_above_people, paint_below_people, painting
from app.picture.legend import paint_caption, paint_footer, slice_caption, tag_image
from app.picture.marks import paint_marks
from app.picture.plan import FOOTER, Plan
from app.picture.theme import Theme, translucent
from app.picture.trails import Trails
from simcore.frame import Frame
from simcore.measure.slices import covered_area, slice_at
from simcore.scene.schema import Scene

_USUAL_SIDE = 720  # pixels: in a larger picture, text and lines grow with it


def draw_still(
    scene: Scene, frames: Sequence[Frame], size: tuple[int, int], theme: Theme, *, bare: bool = False
) -> QImage:
    """The last of some frames; the earlier ones give the trails. A bare picture has no text."""
    plan, frame, ratio = Plan(scene, time=frames[-1].time), frames[-1], max(1.0, min(size) / _USUAL_SIDE)
    camera = Camera(size[0] / ratio, size[1] / ratio).fitted(plan.bounds, 0 if bare else FOOTER)
    image = blank_image(camera, ratio)
    if scene.is_fluid:
        return _with_fluid(image, camera, plan, frame, theme, bare=bare)
    with painting(image) as painter:
        paint_below_people(painter, plan, camera, theme, scene)
        if shades_floor(scene):
            _paint_shades(painter, camera, plan, frame)
        if scene.view.trails:
            _paint_trails(painter, camera, theme, frames)
        colours, covered = colouring_of(scene).of(frame), ""
        if scene.view.slice_height is not None:
            cut = slice_at(frame=frame, height=scene.view.slice_height)
            covered = slice_caption(scene, covered_area(cut=cut), len(frame))
            paint_marks(painter, camera, slice_marks(cut, colours, 1 / camera.scale))
        elif shows_outlines(scene, frame, camera):
            paint_marks(painter, camera, body_marks(frame, colours, camera))
        elif drawn_size(scene):
            _paint_discs(painter, camera, scene, frame, colours)
        if bare:
            plan.paint_walls(painter, camera, theme)
        else:
            paint_above_people(painter, plan, camera, theme, scene)
        annotations = Annotations(plan, scene)
        for each in frames:
            annotations.follow(each)
        layers = annotations.loads(scene, camera, theme), annotations.marks(scene, frame, camera, theme)
        for shapes, _ in layers:
            paint_marks(painter, camera, shapes)
        if not bare:
            for tag in (tag for _, tags in layers for tag in tags):
                plate, corner = tag_image(camera, ratio, theme, camera.pixel_at(*tag.place), *tag[1:])
                painter.drawImage(*corner, plate)
            paint_footer(painter, camera, theme, scene, frame)
            paint_caption(painter, theme, scene.title, f"{frame.time:.1f} s", f"{frame.head_count:,} inside", covered)
    return image


def _with_fluid(image: QImage, camera: Camera, plan: Plan, frame: Frame, theme: Theme, *, bare: bool) -> QImage:
    scene, flat = plan.scene, "3d" not in plan.scene.model.traits()
    with painting(image) as painter:
        if flat:
            paint_below_people(painter, plan, camera, theme, scene)
            FluidPainter().paint(painter, camera, theme, scene, frame)
            plan.paint_walls(painter, camera, theme) if bare else paint_above_people(
                painter, plan, camera, theme, scene
            )
        else:
            painter.fillRect(QRectF(0, 0, camera.width, camera.height), QColor(theme.outside))
            FluidPainter().paint(painter, first_orbit(scene, camera), theme, scene, frame)
        if not bare:
            paint_footer(painter, camera, theme, scene, frame, flat=flat)
            paint_caption(painter, theme, scene.title, f"{frame.time:.1f} s")
    return image


def png_bytes(image: QImage) -> bytes:
    buffer = QBuffer()
    image.convertToFormat(QImage.Format.Format_RGB888).save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _paint_shades(painter: QPainter, camera: Camera, plan: Plan, frame: Frame) -> None:
    shades, (left, bottom, right, top) = shaded_floor(plan.scene, frame, plan.floor_area)
    data = shades[::-1].tobytes()
    image = QImage(data, shades.shape[1], shades.shape[0], QImage.Format.Format_RGBA8888)
    painter.drawImage(QRectF(QPointF(*camera.pixel_at(left, top)), QPointF(*camera.pixel_at(right, bottom))), image)


def _paint_trails(painter: QPainter, camera: Camera, theme: Theme, frames: Sequence[Frame]) -> None:
    trails = Trails()
    pieces, opacities = [trails.follow(frame) for frame in frames][-1]
    for (start, end), opacity in zip(pieces.tolist(), opacities.tolist(), strict=True):
        painter.setPen(QPen(translucent(theme.muted, opacity), 1))
        painter.drawLine(QLineF(*camera.pixel_at(*start), *camera.pixel_at(*end)))


def _paint_discs(painter: QPainter, camera: Camera, scene: Scene, frame: Frame, colours: Colours) -> None:
    radii = np.hypot(frame.radii * camera.scale * drawn_size(scene), SMALLEST_RADIUS)
    rows = zip(frame.positions.tolist(), radii.tolist(), colours.tolist(), strict=True)
    for position, radius, rgba in rows:
        colour, rim = QColor(*rgba), radius > 3
        painter.setPen(QPen(colour.darker(150), 1) if rim else Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawEllipse(QPointF(*camera.pixel_at(*position)), radius - rim / 2, radius - rim / 2)
