"""A fluid in space: smoke as a lit haze, water with a surface, and the solids in them."""

import math
from contextlib import suppress

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from app.render.fluid.dyes import mix_dyes
from app.render.fluid.floats import get_float_colour, get_float_poses
from app.render.fluid.projection import Lens, box_edges, flat_camera, paint_lines, project_points
from app.render.fluid.scales import FluidRamp, get_field
from app.render.layers import to_image
from app.render.orbit import Orbit
from app.render.theme import Theme, rgba, translucent
from simcore.arrays import Floats
from simcore.engine.setup.fluid_domain import FluidDomain
from simcore.errors import InputError
from simcore.fields import FluidFrame, GridField
from simcore.scene.schema import Scene
from simcore.space.lattice import Lattice, blurred

_WATER = (0.13, 0.5, 0.86)


def _box_of(fluid: FluidFrame) -> np.ndarray:
    return np.array([[np.zeros(3), fluid.size]])


def paint_bounding_box(painter: QPainter, orbit: Orbit, theme: Theme, fluid: FluidFrame) -> None:
    """The floor, and the edges of the scene's box."""
    floor = project_points(orbit, fluid, np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]) * fluid.size)
    if np.isfinite(floor).all():
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.floor))
        painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in floor.tolist()]))
    paint_lines(painter, project_points(orbit, fluid, box_edges(_box_of(fluid))), translucent(theme.muted, 0.6))


def _haze_table(ramp: FluidRamp, cells: int) -> Floats:
    """Thicker with the value; as thick to the eye whatever the number of cells."""
    table, shares = ramp.table / np.float32(255), np.linspace(0, 1, 256)
    if ramp.colour_map == "smoke":
        table[:, :3], table[:, 3] = np.maximum(table[:, :3], (0.38, 0.44, 0.56)), 28 * shares
    elif ramp.colour_map == "signed":
        table[:, 3] = 16 * table[:, 3] ** 3
    else:
        table[:, 3] = 40 * np.maximum(np.abs(shares - ramp.undisturbed / ramp.top) - 0.05, 0) ** 1.5
    table[:, 3] /= cells
    return table.astype(np.float32)


class SpacePainter:
    """Keeps the volume between moves of the camera, and the solids for as long as they stand still."""

    def __init__(self, most_rays: float) -> None:
        self._most_rays = most_rays
        self._solids_of: object = None
        self._volume_of: object = None
        self._domain: FluidDomain | None = None

    def paint(
        self,
        painter: QPainter,
        projection: Lens,
        theme: Theme,
        scene: Scene,
        time: float,
        fluid: FluidFrame,
        ramp: FluidRamp | None,
    ) -> None:
        camera = flat_camera(projection)
        if (state := (fluid, ramp, theme, scene)) != self._volume_of:
            self._volume_of = state
            self._fill(scene, time, theme, fluid, ramp)
        corners = project_points(projection, fluid, box_edges(_box_of(fluid))).reshape(-1, 2)
        low, high = np.zeros(2), np.array([camera.width, camera.height])
        if np.isfinite(corners).all():
            low, high = np.maximum(corners.min(axis=0), low), np.minimum(corners.max(axis=0), high)
        if (high - low).min() < 1:
            return
        fineness = min(painter.device().devicePixelRatioF(), math.sqrt(self._most_rays / np.prod(high - low)))
        width, height = np.ceil((high - low) * fineness).astype(int).tolist()
        rays = np.array([_ray(projection, fluid, *pixel) for pixel in (low, (high[0], low[1]), (low[0], high[1]))])
        rays[1:] -= rays[0]
        rays[:, 0] /= self._cell
        rays[0, 0] -= 0.5
        pixels = self._volume.picture(rays.transpose(1, 0, 2).reshape(6, 3), width, height)
        image = to_image(pixels)
        painter.drawImage(QRectF(QPointF(*low), QPointF(*high)), image)

    def _fill(self, scene: Scene, time: float, theme: Theme, fluid: FluidFrame, ramp: FluidRamp | None) -> None:
        from simcore.measure.rays import Volume, build_volume_style

        water, shown = fluid.fields.get("water"), ramp and get_field(fluid, ramp)
        own = shown or water or fluid.fields["smoke"]
        solids, self._cell, cells = self._solids_on(scene, time, own), own.cell, max(own.values.shape)
        haze, table = None, np.zeros((256, 4), np.float32)
        if ramp and shown:
            haze, table = ramp.shares(shown.values), _haze_table(ramp, cells)
            haze = haze if water is None else haze * (water.values > 0.5)
        murk = 0 if water is None else (9 if ramp is None else 0.3) / cells
        style = build_volume_style(table, QColor(theme.solid).getRgbF()[:3], _WATER, murk)  # type: ignore[index]
        tint = mix_dyes(fluid) if ramp is None or ramp.colour_map == "smoke" else None
        if scene.floats and self._domain is not None:
            tint = np.zeros((4, *solids.shape), np.float32) if tint is None else tint
            raster = Lattice((0, 0, 0), solids.shape[::-1], own.cell, 3)
            for body, taken in zip(
                scene.floats, self._domain.floats_on(raster, get_float_poses(scene, fluid)), strict=True
            ):
                solids = np.maximum(solids, taken := blurred(taken))
                tint[:, taken > 0.1] = rgba(get_float_colour(body)).T / 255
        self._volume = Volume(solids, water and water.values, haze, style, tint)

    def _solids_on(self, scene: Scene, time: float, like: GridField) -> Floats:
        if (state := (scene, time if scene.movers else 0, like.values.shape)) != self._solids_of:
            self._solids_of, self._solids, self._domain = state, np.zeros_like(like.values), None
            with suppress(InputError):  # the run says why
                raster = Lattice((0, 0, 0), like.values.shape[::-1], like.cell, 3)
                self._domain = FluidDomain(scene, time)
                self._solids = blurred(self._domain.solids_on(raster, time))
        return self._solids


def _ray(projection: Lens, fluid: FluidFrame, px: float, py: float) -> list[np.ndarray]:
    """Its start and its direction."""
    if isinstance(projection, Orbit):
        return [projection.eye - fluid.origin, projection.ray_at(px, py)]
    return [np.array([*projection.place_at(px, py), 2 * fluid.size[2]]) - fluid.origin, np.array([0.0, 0, -1])]
