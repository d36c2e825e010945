"""Takes the README's picture of the window: `python packaging/make_screenshot.py`. It needs a screen, or `xvfb-run`."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from app.document import Document
from app.window.launch import start_qt

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "window.png"
SCENE, MOMENT = "theatre", 17.0  # s


def wait(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def main() -> None:
    _application = start_qt("There is no screen.")
    from app.window.main_window import MainWindow

    window = MainWindow(Document(SCENE))
    window.resize(1366, 768)
    window.show()
    window.context.playback.play()
    while (frame := window.context.playback.status.frame) is None or frame.time < MOMENT:
        wait(0.05)
    window.grab().save(str(PICTURE))
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:  # so that it looks as it does at the first start
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_STATE_HOME"] = home
        main()
