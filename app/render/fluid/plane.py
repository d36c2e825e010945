"""A fluid in a plane. Its fields are enlarged first and coloured after, so that a surface is sharp at any zoom."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from app.render.camera import Camera
from app.render.fluid.dyes import mix_dyes
from app.render.fluid.scales import FluidRamp, get_field
from app.render.layers import blank_image, painting, to_image
from app.render.theme import Theme, rgba
from simcore.arrays import Floats
from simcore.fields import FluidFrame, GridField
from simcore.space.lattice import blurred, dilated, layers_from

_SHALLOW, _DEEP, _FOAM = "#4db8ee", "#0f56a6", "#f2fbff"
_DEEPEST = 24  # cells from the air at which water is darkest
_FOAMY = 64  # the shades below this run from foam to shallow water


def _water_table() -> np.ndarray:
    anchors = rgba(_FOAM, _SHALLOW, _DEEP)
    return np.column_stack([np.interp(range(256), (0, _FOAMY, 255), part) for part in anchors.T])


@lru_cache(maxsize=8)
def _colours(ramp: FluidRamp | None, sharpness: int, surface: str) -> np.ndarray:
    """A premultiplied pixel for each shade and each fill. `sharpness` is the pixels to a cell."""
    inside = (np.arange(256) / 255 - 0.5) * sharpness / 0.55  # pixels from the surface
    colours = np.empty((256, 256, 4))
    colours[:] = (_water_table() if ramp is None else ramp.table)[:, None]
    if surface:
        line = np.clip(2.2 - inside, 0, 1)[:, None] * np.clip((230 - np.arange(256)) / 40, 0, 1)[:, None]
        colours += line * (rgba(surface) - colours)
    colours[..., 3] *= np.clip(inside + 0.5, 0, 1) * (np.arange(256) > 20)
    colours[..., :3] *= colours[..., 3:] / 255
    return colours.astype(np.uint8).view(np.uint32).ravel()


def _water_shades(water: Floats) -> Floats:
    """Darker away from the air, and white where air is mixed in."""
    depth = blurred(blurred(layers_from(water < 0.5, _DEEPEST).astype(np.float32))) / _DEEPEST
    foam = np.clip((0.72 - blurred(blurred(np.minimum(water, 1)))) * 4, 0, 1)
    return (_FOAMY + (255 - _FOAMY) * depth * (2 - depth)) / 255 * (1 - foam)


def field_rectangle(camera: Camera, fluid: FluidFrame, field: GridField) -> QRectF:
    """Return the pixels that a field covers."""
    (x, y), (high, wide) = fluid.origin[:2], np.multiply(field.values.shape[1:], field.cell)
    return QRectF(QPointF(*camera.pixel_at(x, y + high)), QPointF(*camera.pixel_at(x + wide, y)))


def paint_tint(painter: QPainter, place: QRectF, opacity: Floats, colour: str) -> None:
    table = (np.linspace(0, 1, 256)[:, None] * rgba(colour)).astype(np.uint8).view(np.uint32)[:, 0]
    pixels = table.take((255 * opacity[0, ::-1]).astype(np.uint8))
    painter.drawImage(place, to_image(pixels))


def _paint_spray(painter: QPainter, place: QRectF, water: Floats, colour: str) -> None:
    """Water that is too thinly spread to have a surface."""
    opacity = np.minimum(5 * water * ~dilated(dilated(water >= 0.5)), 0.9)
    paint_tint(painter, place, opacity, colour)


def paint_plane(painter: QPainter, camera: Camera, theme: Theme, fluid: FluidFrame, ramp: FluidRamp | None) -> None:
    water = fluid.fields.get("water")
    field = water if ramp is None else get_field(fluid, ramp)
    if field is None:
        return
    (values, cell), ratio = field, painter.device().devicePixelRatioF()
    pixels = np.full((*values.shape[1:], 4), 255, np.uint8)
    pixels[::-1, :, 0] = 255 * (
        np.isfinite(values[0]) if water is None else np.clip(water.values, ~dilated(dilated(water.values < 0.5)), 1)[0]
    )
    pixels[::-1, :, 1] = 255 * (_water_shades(values) if ramp is None else ramp.shares(values))[0] + 0.5
    place = field_rectangle(camera, fluid, field)
    if water is not None:
        _paint_spray(painter, place, water.values, _SHALLOW)
    image = blank_image(camera, ratio)
    with painting(image) as enlarging:
        enlarging.drawImage(place, to_image(pixels))
    colours = _colours(
        ramp, min(max(round(cell * camera.scale * ratio), 1), 40), "" if water is None else theme.surface
    )
    enlarged = np.frombuffer(image.bits(), np.uint32)
    enlarged[:] = colours.take(enlarged & 0xFFFF)
    if (ramp is None or ramp.colour_map == "smoke") and (mixed := mix_dyes(fluid)) is not None:
        with painting(image) as dyeing:
            dyeing.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceAtop)
            dyeing.drawImage(
                place, to_image(np.ascontiguousarray(255 * mixed[:, 0, ::-1].transpose(1, 2, 0), np.uint8))
            )
    painter.drawImage(0, 0, image)
