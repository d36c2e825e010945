"""The viewport and, while comparing, a second one with the same clock and the same camera."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Signal
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from app.document import Change, Document
from app.panels.notices import Banner, announce
from app.panels.widgets import build_row, build_stack, label, push_button, tooltip
from app.plots.panel import PlotPanel
from app.render.theme import Theme
from app.runner.playback import Playback
from app.tools.navigate import Navigate
from app.viewport.canvas import Viewport
from simcore.models import MODELS
from simcore.replay.recording_files import RecordingFile
from simcore.scene.editing import acting_changes


class Side(NamedTuple):
    """One of the two runs that are compared, with its widgets."""

    document: Document
    playback: Playback
    viewport: Viewport
    banner: Banner
    widget: QWidget


class Comparison(QWidget):
    """The first side, A, is the one that is edited. B's curves are dashed in the plots."""

    ended = Signal()

    def __init__(
        self,
        document: Document,
        playback: Playback,
        viewport: Viewport,
        plot_panels: Sequence[PlotPanel],
        cache_folder: Path,
        theme: Theme,
    ) -> None:
        super().__init__()
        self._document, self._playback, self._viewport = document, playback, viewport
        self._plot_panels, self._cache_folder, self._theme = plot_panels, cache_folder, theme
        self.other: Side | None = None
        self.names = label(role="heading"), label(role="heading")
        for name in self.names:
            name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        swap = push_button("Swap", "Edit the other side", self.swap)
        self._heads = (
            build_row(self.names[0], swap, margin=3, growing=0),
            build_row(self.names[1], push_button("Close", "Stop comparing", self.ended.emit), margin=3, growing=0),
        )
        self._heads[1].setParent(self)
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(2)
        self._row.addWidget(build_stack(self._heads[0], viewport.widget), 1)
        for head in self._heads:
            head.hide()
        viewport.on_camera_moved = self._match_camera
        viewport.widget.installEventFilter(self)
        self._least_width = viewport.widget.minimumWidth()
        document.subscribe(self._follow)

    def begin(self, source: Document | Path | RecordingFile) -> None:
        """Start comparing with a copy of a document, or with a file. Raises InputError."""
        document = Document(self._document.scene)
        document.stand_in_for(source) if isinstance(source, Document) else document.open(
            source, plan=self._document.scene
        )
        self.end()
        playback, viewport = Playback(document, self, self._cache_folder), Viewport(document, self._theme)
        viewport.tool = viewport.other_buttons = Navigate(viewport, document, selecting=False)
        viewport.on_camera_moved = lambda: self._viewport.look_as(viewport)
        self.other = Side(
            document, playback, viewport, Banner(viewport.widget), build_stack(self._heads[1], viewport.widget)
        )
        self._row.addWidget(self.other.widget, 1)
        for each in (viewport, self._viewport):
            each.widget.setMinimumWidth(self._least_width // 2)
        for head, panel in zip(self._heads, self._plot_panels, strict=True):
            head.show()
            panel.compare(True)
            playback.sampled.connect(panel.extend_rival)
            playback.restarted.connect(lambda panel=panel: panel.compare(True))
        playback.changed.connect(self._show_status)
        self._playback.lead(playback)
        self._viewport.fit()
        self._follow(Change.EDITED)

    def end(self) -> None:
        if (other := self.other) is None:
            return
        self.other = None
        self._playback.lead(None)
        other.playback.close()
        self._heads[1].setParent(self)
        for head, panel in zip(self._heads, self._plot_panels, strict=True):
            head.hide()
            panel.compare(False)
        other.viewport.close()
        for each in (other.widget, other.playback):
            each.deleteLater()
        self._viewport.widget.setMinimumWidth(self._least_width)
        self._viewport.fit()

    def swap(self) -> None:
        """Both start again."""
        if self.other is not None:
            first, second = Document(self._document.scene), Document(self._document.scene)
            first.stand_in_for(self._document)
            second.stand_in_for(self.other.document)
            self.other.document.stand_in_for(first)
            self._document.stand_in_for(second)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        if self.other is not None:
            self.other.viewport.set_theme(theme)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._match_camera()
        return False

    def _match_camera(self) -> None:
        if self.other is not None:
            self.other.viewport.look_as(self._viewport)

    def _follow(self, change: Change) -> None:
        if self.other is None or change not in (Change.OPENED, Change.EDITED):
            return
        own, other = self._document, self.other.document
        if other.scene.view != own.scene.view and other.scene.layers == own.scene.layers:
            other.edit({"view": own.scene.view})
        for name, letter, each in zip(self.names, ("A", "B, dashed"), (own, other), strict=True):
            name.setText(
                f" {letter}: {'recorded' if each.recording else MODELS[each.scene.model.kind].title}, {each.title}"
            )
        changes = ", ".join(acting_changes(other.scene, own.scene)[:8])
        self.names[0].setToolTip(
            tooltip(f"It differs from B in {changes}." if changes else "It is the same as B. Change it.")
        )
        self._match_camera()

    def _show_status(self) -> None:
        if (other := self.other) is not None:
            status = other.playback.status
            if status.frame is not None:
                other.viewport.show_frame(status.frame)
            announce(other.banner, status, recorded=bool(other.document.recording))
            self._playback.changed.emit()
