"""Drag someone in a running crowd to push them, as if by a rubber band."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from app.picture.marks import Tag, arrows, together
from app.picture.theme import Theme
from app.tools.navigate import REACH, person_at
from app.viewport.canvas import Pixel, Pointer, Tool, Viewport

_NEWTONS_PER_PIXEL = 5.0
_STRONGEST = 2000.0  # N on each person
_SLACK = 0.2  # m, so that a grab into a crowd does not fall between two people
_HAND = 14  # pixels: from afar, everyone this near to the one who is grabbed is pushed too


class Push:
    """Whatever is not a push is left to another tool."""

    def __init__(
        self,
        viewport: Viewport,
        otherwise: Tool,
        theme: Theme,
        allowed: Callable[[], bool],
        apply: Callable[[Sequence[int], tuple[float, float]], None],
    ) -> None:
        self._viewport, self._otherwise, self._allowed, self._apply = viewport, otherwise, allowed, apply
        self.theme = theme
        self._held: list[int] = []
        self._start: Pixel = (0.0, 0.0)
        self._hand: Pixel | None = None

    def press(self, pointer: Pointer) -> None:
        self._let_go()
        self._otherwise.press(pointer)
        frame, self._start = self._viewport.frame, pointer.pixel
        wanted = self._allowed() and pointer.main_button and not pointer.adding
        if frame is not None and wanted and (person := person_at(self._viewport, pointer.pixel, _SLACK)) is not None:
            apart = np.hypot(*(frame.positions - frame.positions[frame.rows_of(person)]).T)
            self._held = frame.ids[apart <= _HAND / self._viewport.camera.scale].tolist()

    def drag(self, pointer: Pointer) -> None:
        if not self._held:
            self._otherwise.drag(pointer)
        elif self._hand is not None or math.dist(pointer.pixel, self._start) > REACH:
            self._hand = pointer.pixel
            self.follow()

    def release(self, pointer: Pointer) -> None:
        if self._hand is None:
            self._otherwise.release(pointer)
        self._let_go()

    def follow(self) -> None:
        """Call this for each new frame: the band slackens as they come nearer to the pointer."""
        frame = self._viewport.frame
        if self._hand is None or frame is None:
            return
        rows, scale = frame.rows_of(self._held), self._viewport.camera.scale
        if not len(rows := rows[rows >= 0]):
            self._viewport.show_gesture(together([]), [])
            return
        start, end = frame.positions[rows].mean(axis=0), np.array(self._viewport.lens.place_at(*self._hand))
        way = (end - start) / max(math.dist(start, end), 1e-9)
        size = min(_NEWTONS_PER_PIXEL * scale * math.dist(start, end), _STRONGEST)
        text = f"{size:,.0f} N" + f" on each of {len(rows)}" * (len(rows) > 1)
        tag = Tag(tuple(end), tuple(way), text, self.theme.accent)
        self._viewport.show_gesture(arrows(start[None], end[None], 1 / scale, self.theme.accent), [tag])
        self._apply(self._held, (size * way[0], size * way[1]))

    def _let_go(self) -> None:
        if self._hand is not None:
            self._viewport.show_gesture(together([]), [])
            self._apply([], (0.0, 0.0))
        self._held, self._hand = [], None
