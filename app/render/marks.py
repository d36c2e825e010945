"""Ellipses and rectangles on the floor: what bodies, forces and tracks are drawn with."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from app.render.camera import Camera
from app.render.colouring import Colours
from app.render.theme import rgba
from simcore.arrays import Doubles, Flags


class Marks(NamedTuple):
    """A batch of capsules to draw, in metres. Later ones lie on top."""

    centres: Doubles
    halves: Doubles
    """(n, 2): along the angle and across it."""
    angles: Doubles
    colours: Colours
    square: Flags


class Tag(NamedTuple):
    """A few words beside a place, on the side that a direction points to."""

    place: tuple[float, float]
    side: tuple[float, float]
    text: str
    colour: str


def marks(centres: Doubles, halves: Any, angles: Any, colours: Colours | str, *, square: bool = False) -> Marks:
    """Build marks from their centres, half sizes, angles and colours. One value of anything serves for all."""
    count = len(centres)
    rows = rgba(colours) if isinstance(colours, str) else colours
    return Marks(
        centres,
        np.broadcast_to(halves, (count, 2)),
        np.broadcast_to(angles, count),
        np.broadcast_to(rows, (count, 4)),
        np.full(count, square),
    )


def strokes(starts: Doubles, ends: Doubles, widths: Any, colours: Colours | str) -> Marks:
    """Return marks for line segments. Lengths are in metres."""
    dx, dy = (ends - starts).T
    halves = np.column_stack(np.broadcast_arrays(np.hypot(dx, dy), widths)) / 2
    return marks((starts + ends) / 2, halves, np.arctan2(dy, dx), colours, square=True)


def rims(centres: Doubles, radii: Doubles, sides: int = 48) -> Doubles:
    """(circles, sides + 1, 2): the corners of each, with the first again at the end."""
    turn = np.linspace(0, math.tau, sides + 1)
    return centres[:, None] + radii[:, None, None] * np.column_stack([np.cos(turn), np.sin(turn)])


def circles(centres: Doubles, radii: Doubles, width: float, colour: str, *, dashed: bool = False) -> Marks:
    rim, step = rims(centres, radii, 96 if dashed else 48), 1 + dashed
    return strokes(rim[:, :-1:step].reshape(-1, 2), rim[:, 1::step].reshape(-1, 2), width, colour)


def arrows(starts: Doubles, ends: Doubles, pixel: float, colour: str) -> Marks:
    angles = np.arctan2(*(ends - starts).T[::-1])
    barbs = (
        ends - 11 * pixel * np.column_stack([np.cos(angles + turn), np.sin(angles + turn)]) for turn in (-0.5, 0.5)
    )
    return together(strokes(tail, ends, 3 * pixel, colour) for tail in (starts, *barbs))


def rimmed(shapes: Marks, pixel: float) -> list[Marks]:
    """Darker shapes, and over them all the same a little smaller, so that a union has one outline."""
    return [
        shapes._replace(colours=edge_colours(shapes.colours)),
        shapes._replace(halves=np.maximum(shapes.halves - pixel, 0)),
    ]


def darker(colours: Colours) -> Colours:
    return (colours * np.array([0.67, 0.67, 0.67, 1], np.float32)).astype(np.uint8)


def edge_colours(colours: Colours) -> Colours:
    """Darker, but lighter for those that would be lost on a dark floor."""
    lift = np.clip(255 - 2.8 * colours[:, :2].max(axis=1, keepdims=True), 0, 76) * [1, 1, 1, 0]
    return darker(colours) + lift.astype(np.uint8)


def together(parts: Iterable[Marks]) -> Marks:
    return Marks(*map(np.concatenate, zip(marks(np.zeros((0, 2)), 0.0, 0.0, "black"), *parts, strict=True)))


def in_view(camera: Camera, points: Doubles, margin: float) -> Flags:
    left, bottom, right, top = camera.bounds
    x, y = points.T
    return (x > left - margin) & (x < right + margin) & (y > bottom - margin) & (y < top + margin)


def paint_marks(painter: QPainter, camera: Camera, shapes: Marks) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    for centre, (a, b), angle, colour, square in zip(*(column.tolist() for column in shapes), strict=True):
        painter.save()
        painter.translate(*camera.pixel_at(*centre))
        painter.rotate(-math.degrees(angle))
        painter.setBrush(QColor(*colour))
        box = QRectF(-a * camera.scale, -b * camera.scale, 2 * a * camera.scale, 2 * b * camera.scale)
        painter.drawRect(box) if square else painter.drawEllipse(box)
        painter.restore()
