"""What the features of the window share, and how each of them registers itself."""

from collections.abc import Callable
from enum import Enum, auto
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from app.document import Document
from app.render.theme import Theme
from app.runner.playback import Playback
from app.viewport.canvas import Viewport
from app.window.action_spec import ActionState
from app.window.actions import Actions
from app.window.inspector import Inspector
from app.window.recovery import Recovery
from app.window.status_line import StatusLine

Part = TypeVar("Part")


class Slot(Enum):
    """A place in the window's layout, which one feature fills."""

    TOOLS = auto()
    OUTLINE = auto()
    PROBLEMS = auto()
    LEVELS = auto()
    SCENE = auto()
    TRANSPORT = auto()
    PLOTS = auto()
    NOTES = auto()
    PRESENTATION = auto()


class WindowContext(QObject):
    """The document, its run and its viewport. Features find each other through `find`, and not through the window."""

    theme_changed = Signal(Theme)
    refreshed = Signal()
    """The document, the run or the tool has changed."""
    laid_out = Signal()
    """Every feature has registered, and the slots are in the window."""
    catch_up = Signal()
    """Every plot and counter must show the present moment at once, because a picture is about to be taken."""
    closing = Signal()
    stopping = Signal()
    """Threads and child processes must end, and viewports give their memory back."""

    def __init__(self, window: QMainWindow, document: Document, theme: Theme) -> None:
        super().__init__(window)
        self.window, self.document, self.theme = window, document, theme
        self.recovery = Recovery(document, window)
        self.playback = Playback(document, window, self.recovery.cache_folder)
        self.commands, self.viewport = Actions(window), Viewport(document, theme, steady=True)
        self.inspector, self.status_line = Inspector(document), StatusLine()
        self.pages = QStackedWidget()
        """The first shows the scene. A feature may add a page that takes its place for a while."""
        self.viewport_in_front = self.viewport
        self.slots: dict[Slot, QWidget] = {}
        self.chrome: list[QWidget] = []
        """The parts of the layout that surround the scene, once it is laid out."""
        self.is_comparing = self.is_presenting = False
        self._parts: list[object] = []
        self._escapes: list[Callable[[], object]] = []
        self.theme_changed.connect(self.viewport.set_theme)
        self.theme_changed.connect(self.commands.set_theme)
        self.stopping.connect(self.viewport.release)
        self.playback.changed.connect(self.refresh)
        self.commands.connect(escape=lambda: any(escape() for escape in reversed(self._escapes)))

    def add(self, part: Part, slot: Slot | None = None) -> Part:
        """Keep a part of the window so that others can find it, and give it a place if it is a widget with one."""
        self._parts.append(part)
        if slot is not None:
            assert isinstance(part, QWidget)
            self.slots[slot] = part
        if hasattr(part, "set_theme"):
            self.theme_changed.connect(part.set_theme)
        return part

    def find(self, kind: type[Part]) -> Part:
        """Return the part of some class that an earlier feature has added."""
        return next(part for part in self._parts if isinstance(part, kind))

    def on_escape(self, give_up: Callable[[], object]) -> None:
        """Have Esc call a function. Those of later features come first, and one that returns True ends the round."""
        self._escapes.append(give_up)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit(theme)

    def refresh(self) -> None:
        """Let every feature show the present state, and every action say whether it applies."""
        self.refreshed.emit()
        in_scene = not self.pages.currentIndex()
        self.commands.refresh(ActionState(self.document, self.playback.status, in_scene, self.is_comparing))
