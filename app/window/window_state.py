"""The window's size and place, and the sizes of its parts, from one start to the next."""

from collections.abc import Mapping

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtWidgets import QMainWindow

from app.panels.preferences import preferences
from app.panels.widgets import Splitter

_USUAL = QSize(1366, 768)
_TITLE_BAR = 60  # pixels, at most


class WindowState:
    """Saves and restores the window's layout."""

    def __init__(self, window: QMainWindow, splitters: Mapping[str, Splitter]) -> None:
        self._window, self._splitters, kept = window, splitters, preferences()
        geometry = kept.value("geometry")
        if not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
            self._usual_size()
        for name, splitter in splitters.items():
            sizes = str(kept.value(f"sizes/{name}", "")).split()
            if len(sizes) == splitter.count() and all(size.isdecimal() and len(size) < 6 for size in sizes):
                splitter.arrange([int(size) for size in sizes])

    def keep(self) -> None:
        kept = preferences()
        kept.setValue("geometry", self._window.saveGeometry())
        for name, splitter in self._splitters.items():
            kept.setValue(f"sizes/{name}", " ".join(map(str, splitter.saved_sizes)))

    def reset(self) -> None:
        for splitter in self._splitters.values():
            splitter.arrange()

    def _usual_size(self) -> None:
        room = self._window.screen().availableSize()
        self._window.resize(_USUAL.boundedTo(room))
        if room.height() <= _USUAL.height() + _TITLE_BAR:
            self._window.setWindowState(Qt.WindowState.WindowMaximized)
