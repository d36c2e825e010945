"""What one draw of the viewport is made from."""

from functools import cached_property
from typing import NamedTuple

from app.render.colouring import get_colouring
from app.render.plan import Plan
from app.render.theme import Theme
from simcore.frame import Frame
from simcore.measure.slices import Slice, covered_area, slice_at
from simcore.scene.schema import ElementRef, Scene


class RenderContext(NamedTuple):
    """The scene, theme and selection that the viewport's layers draw from."""

    scene: Scene
    plan: Plan
    theme: Theme
    selected: tuple[ElementRef, ...]
    drawing: bool
    ratio: float
    """Device pixels to a logical one."""

    @property
    def appearance(self) -> object:
        """Differs whenever the still layers would."""
        return self.plan, self.theme, self.scene.view, self.scene.model.kind, self.selected, self.drawing, self.ratio


class FrameRenderData:
    """A frame as a scene's view settings show it."""

    def __init__(self, scene: Scene, frame: Frame) -> None:
        self.frame, self.colours = frame, get_colouring(scene).of(frame)
        height = scene.view.slice_height
        self.cut: Slice | None = None if height is None else slice_at(frame=frame, height=height)

    @cached_property
    def covered(self) -> float | None:
        return self.cut and covered_area(cut=self.cut)
