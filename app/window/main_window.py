"""The window: it lets each feature register itself, and lays out what they add. It knows none of them."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon
from PySide6.QtWidgets import QMainWindow

from app.document import Change, Document
from app.panels.preferences import preferences
from app.panels.widgets import Splitter, build_stack
from app.render.theme import DARK, LIGHT
from app.runner.compiler import COMPILER
from app.runner.garbage import get_collector
from app.window.context import Slot, WindowContext
from app.window.features import FEATURES
from app.window.files import Files
from app.window.style import apply_theme
from app.window.tool_card import ToolCard
from app.window.window_state import WindowState
from simcore.resources import resource


class MainWindow(QMainWindow):
    """Shows one document. Its `context` holds everything in it."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        get_collector()
        system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        theme = DARK if preferences().value("dark", system_dark, bool) else LIGHT
        apply_theme(theme)
        self.context = context = WindowContext(self, document, theme)
        for register in FEATURES:
            register(context)
        self._lay_out()
        context.commands.set_theme(theme)
        context.commands["dark"].setChecked(theme is DARK)
        context.commands.connect(quit=self.close, arrange=self._state.reset, dark=self._switch_theme)
        context.laid_out.emit()
        self._follow(Change.OPENED)
        document.subscribe(self._follow)
        context.viewport.widget.setFocus()

    def stop_workers(self) -> None:
        """End every thread and child process of the window."""
        self.context.playback.close()
        self.context.stopping.emit()
        COMPILER.stop()

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.context.find(Files).may_leave())
        if event.isAccepted():
            self.context.closing.emit()
            self._state.keep()
            self.stop_workers()
            self.context.recovery.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            files = self.context.find(Files)
            QTimer.singleShot(0, self, lambda: files.take_all(paths))  # a dialog must not hold up the dropper

    def _lay_out(self) -> None:
        context, slots = self.context, self.context.slots
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        left = slots[Slot.TOOLS]
        scene = build_stack(slots[Slot.LEVELS], slots[Slot.SCENE])
        middle = Splitter(down, {scene: 0, build_stack(slots[Slot.TRANSPORT], slots[Slot.PLOTS]): 150})
        context.inspector.add_lesson(slots[Slot.NOTES])
        panels = Splitter(down, {context.inspector: 0, slots[Slot.PROBLEMS]: 120})
        right = build_stack(context.find(ToolCard), panels)
        right.setMinimumWidth(self.fontMetrics().averageCharWidth() * 41)
        columns = Splitter(across, {left: 1, middle: 0, right: 290, slots[Slot.PRESENTATION]: 1})
        context.pages.addWidget(columns)
        context.chrome = [left, right, slots[Slot.PLOTS], self.menuBar(), context.commands.toolbar, context.status_line]
        self.setCentralWidget(context.pages)
        self.setAcceptDrops(True)
        self.setStatusBar(context.status_line)
        self.setWindowIcon(QIcon(str(resource("icons", "jostle.svg"))))
        self._state = WindowState(self, {"across": columns, "under": middle, "beside": panels})

    def _follow(self, change: Change) -> None:
        document = self.context.document
        self.setWindowTitle(f"{' '.join(document.title.split())}{' •' if document.unsaved else ''} – Jostle")
        self.context.refresh()
        self.context.inspector.follow(change)

    def _switch_theme(self) -> None:
        theme = DARK if self.context.commands["dark"].isChecked() else LIGHT
        apply_theme(theme)
        self.context.set_theme(theme)
        preferences().setValue("dark", theme is DARK)
