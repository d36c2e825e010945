"""What the viewport asks of a tool."""

from typing import NamedTuple

from app.picture.marks import Marks, Tag, together
from app.picture.theme import Theme

Pixel = tuple[float, float]
Overlay = tuple[Marks, list[Tag]]


class Pointer(NamedTuple):
    pixel: Pixel
    main_button: bool
    adding: bool
    """Shift or Ctrl is held."""
    free: bool = False
    """Alt is held, or snapping is off."""


class Tool:
    """What the mouse and the keys do in the viewport. A tool overrides what it needs."""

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
        """What it draws over the scene."""
        return together([]), []
