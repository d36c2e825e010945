"""The full screen for a classroom: the scene, its lesson in large type, and a few sliders."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMainWindow, QSplitter, QWidget

from app.document import Change, Document
from app.panels.form import Form, at_path
from app.panels.gallery import scenes_by_topic
from app.panels.lesson import LessonPanel
from app.panels.widgets import column, label
from app.runner.playback import Playback
from app.viewport.canvas import Viewport
from app.window.actions import Actions
from simcore.parameters import Parameter
from simcore.scene.editing import value_at
from simcore.scene.settings import list_sliders
from simcore.scene.storage import SUFFIX

_KEYS = "Space: play    R: reset    Page Down: next scene    Esc: leave"
_SHARE, _LEGEND = 0.36, 1.4


def find_adjacent_scene(document: Document, by: int) -> str | Path | None:
    """Return the next or the previous scene in the gallery or, for a file, in its folder."""
    order: list[str | Path] = [name for names in scenes_by_topic().values() for name in names]
    if document.path is not None:
        order = [*sorted(document.path.parent.glob(f"*{SUFFIX}"), key=lambda path: path.name.casefold())]
    own = document.path or document.name * document.builtin
    following = order[(order.index(own) + by) % len(order)] if own in order else next(iter(order), None)
    return None if following == own else following


class PresentationMode:
    """Switches the window into and out of presenting."""

    def __init__(
        self, window: QMainWindow, document: Document, playback: Playback, commands: Actions, viewport: Viewport
    ) -> None:
        self._window, self._document, self._viewport, self._commands = window, document, viewport, commands
        self.panel, self.title = QWidget(), label(role="heading", wrap=True)
        self.panel.setObjectName("presenting")
        self.lesson, self.sliders = LessonPanel(document, playback.try_out), Form(document, {}, at_path(""))
        self._settings: dict[str, Parameter] = {}
        self._layout = column(self.panel, margin=12, spacing=8)
        for widget in (self.title, self.lesson, self.sliders, label(_KEYS, "muted", wrap=True)):
            self._layout.addWidget(widget, widget is self.lesson)
        self._state = Qt.WindowState.WindowNoState
        commands.connect(present=lambda: self.show(commands["present"].isChecked()))
        document.subscribe(self._follow)

    def hides(self, *widgets: QWidget) -> None:
        self._others = widgets
        self.panel.hide()

    def leave(self) -> bool:
        """Returns whether it was presenting."""
        if presenting := not self.panel.isHidden():
            self.show(False)
        return presenting

    def show(self, shown: bool) -> None:
        window, splitters = self._window, self._window.findChildren(QSplitter)
        if shown:
            self._state, self._sizes = window.windowState(), [(each, each.sizes()) for each in splitters]
            self._commands["hand"].trigger()
            self._document.select()
        self._commands["present"].setChecked(shown)
        self.panel.hide()  # with both on show for a moment, the window would widen
        for widget in self._others:
            widget.setHidden(shown)
        self.panel.setVisible(shown)
        self.panel.setFixedWidth(round(_SHARE * window.screen().size().width()))
        window.setWindowState(Qt.WindowState.WindowFullScreen if shown else self._state)
        for splitter, sizes in self._sizes:
            splitter.setSizes(
                [size * (splitter.widget(n) is not self._others[2].parent()) or 1 for n, size in enumerate(sizes)]
                if shown
                else sizes
            )
        self._viewport.magnified = _LEGEND if shown else 1
        self._viewport.fit()
        self._viewport.widget.setFocus()
        self._follow(Change.OPENED)

    def _follow(self, change: Change) -> None:
        if self.panel.isHidden() or change not in (Change.OPENED, Change.EDITED):
            return
        scene = self._document.scene
        settings = {} if self._document.recording else list_sliders(scene)
        self.title.setText(self._document.title)
        if change is Change.OPENED or list(settings) != list(self._settings):
            self._settings, old, self.sliders = settings, self.sliders, Form(self._document, settings, at_path(""))
            self._layout.replaceWidget(old, self.sliders)
            old.deleteLater()
        self.sliders.show_values(
            {path: value_at(scene, path) for path in settings},
            {f"model.{name}": value for name, value in scene.model.effective_defaults().items()},
        )
