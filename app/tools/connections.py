"""Tools for what acts on a crowd's way: a link between floors, and a door's opening and closing."""

import math

import numpy as np
import shapely

from app.document.operations import added, door_switched
from app.render.marks import Tag, together
from app.render.theme import Theme
from app.tools.context import EditingTool, ToolContext, outline_marks
from app.tools.drawing import Ruler
from app.tools.hitting import element_at
from app.viewport.tool import Overlay, Pointer
from simcore.arrays import Doubles
from simcore.scene.elements import Link
from simcore.scene.layout import opening
from simcore.scene.schema import ElementRef


class JoinFloors(Ruler):
    """A drag, or two clicks, from one landing to the other."""

    def __init__(self, context: ToolContext) -> None:
        super().__init__(context, self._join, snapping=True)

    def overlay(self, theme: Theme) -> Overlay:
        if self._snap is None:
            return super().overlay(theme)
        ends = [self._snap.point if self._start is None else self._start, self._snap.point]
        link = Link.model_construct(shape=shapely.LineString(ends))
        shapes = np.array([*link.landings, link.shape][: 2 + (math.dist(*ends) > 0)], object)
        return outline_marks(shapes, self.context.pixel, theme.accent), []

    def _join(self, start: Doubles, end: Doubles) -> None:
        self.context.apply(lambda: added(self.document.scene, "links", {"shape": shapely.LineString([start, end])}))
        self.cancel()


class SwitchDoor(EditingTool):
    """The tool that opens or closes the door that is clicked."""

    def __init__(self, context: ToolContext) -> None:
        super().__init__(context)
        self._door: ElementRef | None = None

    def hover(self, pointer: Pointer | None) -> None:
        self._door = pointer and element_at(self.context.viewport, pointer.pixel, ("doors",), locked=True)

    def release(self, pointer: Pointer) -> None:
        self.hover(pointer)
        if (door := self._door) is not None:
            self.context.apply(lambda: door_switched(self.document.scene, door, self.context.viewport.time))

    def double_click(self, pointer: Pointer) -> None:
        self.release(pointer)

    def overlay(self, theme: Theme) -> Overlay:
        doors = self.document.scene.doors
        if self._door is None or self._door.number >= len(doors):
            return together([]), []
        door = doors[self._door.number]
        text = "Click to close" if door.is_open(self.context.viewport.time) else "Click to open"
        tag = Tag(door.shape.centroid.coords[0], (0, 2.5), text, theme.accent)
        return outline_marks(opening(door), self.context.pixel, theme.accent), [tag]
