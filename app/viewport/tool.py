"""What the viewport asks of a tool."""

from typing import NamedTuple

from app.render.marks import Marks, Tag, together
from app.render.theme import Theme

Pixel = tuple[float, float]
Overlay = tuple[Marks, list[Tag]]


class Pointer(NamedTuple):
    """The position of the mouse in pixels, with its button and modifier keys."""

    pixel: Pixel
    main_button: bool
    adding: bool
    """Shift or Ctrl is held."""
    free: bool = False
    """Alt is held, or snapping is off."""


class Tool:
    """What the mouse and the keys do in the viewport. A tool overrides what it needs."""

    aimed = False
    """Whether the arrow keys and Enter stand in for the mouse, instead of going to `key`."""

    def press(self, pointer: Pointer) -> None: ...
    def drag(self, pointer: Pointer) -> None: ...
    def release(self, pointer: Pointer) -> None: ...
    def hover(self, pointer: Pointer | None) -> None: ...
    def double_click(self, pointer: Pointer) -> None: ...

    def key(self, name: str) -> None:
        """Enter, Backspace, or an arrow such as Left."""

    def cancel(self) -> bool:
        """Give up what is under way, and say whether anything was."""
        return False

    def follow(self) -> None:
        """Called for each new frame."""

    def overlay(self, theme: Theme) -> Overlay:
        """Return what it draws over the scene."""
        return together([]), []


class HeldTool(Tool):
    """One that acts on the run for as long as the button is held."""

    aimed = True
    _pointer: Pointer | None = None
    _held = False

    def hover(self, pointer: Pointer | None) -> None:
        self._pointer = pointer

    def press(self, pointer: Pointer) -> None:
        self._held = True
        self.drag(pointer)

    def drag(self, pointer: Pointer) -> None:
        self._pointer = pointer
        if self._held:
            self._act(pointer)

    def release(self, pointer: Pointer) -> None:
        self.cancel()

    def cancel(self) -> bool:
        busy, self._held = self._held, False
        if busy:
            self._let_go()
        return busy

    def _act(self, pointer: Pointer) -> None: ...
    def _let_go(self) -> None: ...
