"""The pictures of a scene in a report."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtGui import QImage

from app.output.report.parts import Figure
from app.render.offscreen import OffscreenRenderer
from app.render.storeys import compute_ground_bounds
from app.render.theme import LIGHT
from simcore.frame import Frame
from simcore.layers import Layer
from simcore.scene.schema import Scene
from simcore.scene.view import View

_WIDTH, _HEIGHTS = 1400, (450, 880)  # pixels
_TEXT = 1.6  # times the usual size, so that the names on a plan can be read in print
_MARGINS = 200  # pixels of height for the caption and the legend


def picture(
    scene: Scene, frame: Frame, caption: str, bottlenecks: Sequence[Mapping[str, Any]] = (), **view: Any
) -> Figure:
    """Return a picture of a frame, whose height suits the shape of the floor. `view` are settings of the view."""
    return Figure(partial(_paint, scene, frame, bottlenecks, view), caption)


def picture_cover(scene: Scene, frame: Frame) -> Figure:
    """Return the picture of a title page, which has no text. A building is seen in three dimensions."""
    renderer = OffscreenRenderer((_WIDTH, 900), LIGHT, bare=True, in_3d=bool(scene.levels))
    return Figure(partial(renderer.paint, _with_view(scene, {"colour_by": "group"}), frame), "The scene")


def _with_view(scene: Scene, view: Mapping[str, Any]) -> Scene:
    usual = scene.view if Layer.FLUID in scene.layers else View()
    return scene.model_copy(update={"view": usual.model_copy(update=view), "title": ""})


def _paint(scene: Scene, frame: Frame, bottlenecks: Sequence[Mapping[str, Any]], view: Mapping[str, Any]) -> QImage:
    left, bottom, right, top = compute_ground_bounds(scene)
    height = _HEIGHTS[1] if "3d" in scene.model.traits() else _WIDTH * (top - bottom) / (right - left) + _MARGINS
    size = _WIDTH, int(min(max(height, _HEIGHTS[0]), _HEIGHTS[1]))
    renderer = OffscreenRenderer(size, LIGHT, magnified=_TEXT, names_doors="floor_map" not in view)
    renderer.bottlenecks = bottlenecks
    return renderer.paint(_with_view(scene, view), frame)
