import pytest
from PySide6.QtCore import QSettings

from app.document import Document
from app.runner.status import Phase
from app.window.main_window import MainWindow


@pytest.fixture
def open_window(qtbot, qapp, tmp_path):
    """Opens the real window, paused and ready to play."""
    qapp.setStyle("Fusion")
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "preferences"))
    windows = []

    def open_window(source="evacuation", phase=Phase.READY):
        window = MainWindow(Document(source))
        windows.append(window)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        qtbot.waitUntil(lambda: window.playback.status.phase is phase, timeout=30_000)
        return window

    yield open_window
    for window in windows:
        window.document.as_saved = window.document.scene
        window.close()
        window.deleteLater()
