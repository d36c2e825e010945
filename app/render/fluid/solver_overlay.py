"""The hybrid made visible: its grids, its vortex sheets and its vortex particles."""

import numpy as np
from PySide6.QtGui import QColor, QPainter

from app.render.camera import Camera
from app.render.fluid.plane import field_rectangle, paint_tint
from app.render.fluid.projection import Lens, box_edges, flat_camera, paint_lines, project_points
from app.render.layers import blank_image, painting
from app.render.orbit import Orbit
from app.render.theme import Theme, rgba, translucent
from simcore.arrays import Doubles
from simcore.fields import FluidFrame

TURNING = "#f0661c", "#2f7fe0"
"""Anticlockwise and clockwise, as seen."""
_MASKS = "water", "interior"
_MESH_PITCH = 7  # least pixels between the lines of a grid
_MOST_FACES = 1500  # drawn of the sheets in space


def _mesh(fluid: FluidFrame, scale: float) -> Doubles:
    """Every line between cells or, from afar, every few."""
    pitch, lines = fluid.cell * np.ceil(_MESH_PITCH / (fluid.cell * scale)), [np.zeros((0, 2, 3))]
    for corners in fluid.grids.astype(float):
        for axis in range(2):
            places = pitch * np.arange(np.ceil(corners[0, axis] / pitch), corners[1, axis] / pitch)
            lines.append(np.repeat(corners[None], len(places), axis=0))
            lines[-1][:, :, axis] = places[:, None]
    return np.concatenate(lines)


def _sheet_lines(fluid: FluidFrame) -> Doubles:
    """A stroke across each face."""
    sheets = fluid.sheets if fluid.dimensions == 2 else fluid.sheets[:: 1 + len(fluid.sheets) // _MOST_FACES]
    middles, normals = sheets.transpose(1, 0, 2)
    half = fluid.cell / 2 * np.where(normals[:, :1] != 0, (0, 1, 0), (1, 0, 0))
    return np.stack([middles - half, middles + half], axis=1)


def _paint_vortices(painter: QPainter, projection: Lens, fluid: FluidFrame) -> None:
    """Dots, the bolder the stronger."""
    camera, (points, strengths), ratio = (
        flat_camera(projection),
        fluid.vortices.transpose(1, 0, 2),
        painter.device().devicePixelRatioF(),
    )
    image, sizes = blank_image(camera, ratio), np.linalg.norm(strengths, axis=1)
    canvas = np.frombuffer(image.bits(), np.uint32).reshape(image.height(), image.width())
    turning = (strengths * projection.axes[2]).sum(axis=1) if isinstance(projection, Orbit) else strengths[:, 2]
    colours = rgba(*TURNING)[(turning < 0).astype(int)]
    boldness = np.clip(sizes / (np.percentile(sizes, 85) + 1e-30), 0.12, 1)
    colours = (colours * boldness[:, None]).astype(np.uint8, order="C").view(np.uint32)[:, 0]
    side = int(np.clip(0.6 * fluid.cell * camera.scale * ratio, 1.5 * ratio, 4 * ratio) + 0.5 * (fluid.dimensions == 3))
    pixels = project_points(projection, fluid, points) * ratio - side / 2
    seen = np.flatnonzero(((pixels >= 0) & (pixels < np.array(canvas.shape[::-1]) - side)).all(axis=1))
    seen = seen[np.argsort(sizes[seen])]
    x, y = pixels[seen].astype(int).T
    for dx, dy in np.ndindex(side, side):
        canvas[y + dy, x + dx] = colours[seen]
    painter.drawImage(0, 0, image)


def _paint_mesh(painter: QPainter, camera: Camera, theme: Theme, fluid: FluidFrame) -> None:
    """Only where cells are solved: not in the air over water, nor in an interior of vortices, which is tinted."""
    image, water, interior = blank_image(camera, painter.device().devicePixelRatioF()), *map(fluid.fields.get, _MASKS)
    with painting(image) as own:
        colour = translucent(theme.exit, 0.3) if water is None else translucent("white", 0.35)
        paint_lines(own, project_points(camera, fluid, _mesh(fluid, camera.scale)), colour)
        own.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationOut)
        if water is not None:
            paint_tint(own, field_rectangle(camera, fluid, water), 1 - np.clip(water.values, 0, 1).round(), "black")
        if interior is not None:
            paint_tint(own, field_rectangle(camera, fluid, interior), interior.values, "black")
            paint_tint(painter, field_rectangle(camera, fluid, interior), 0.55 * interior.values, theme.floor)
    painter.drawImage(0, 0, image)


def paint_solver_overlay(painter: QPainter, projection: Lens, theme: Theme, fluid: FluidFrame) -> None:
    if fluid.dimensions == 2:
        _paint_mesh(painter, flat_camera(projection), theme, fluid)
    if len(fluid.vortices):
        _paint_vortices(painter, projection, fluid)
    paint_lines(
        painter, project_points(projection, fluid, _sheet_lines(fluid)), QColor(theme.gauge), 4 - fluid.dimensions
    )
    paint_lines(painter, project_points(projection, fluid, box_edges(fluid.grids)), QColor(theme.exit), 1.5)
