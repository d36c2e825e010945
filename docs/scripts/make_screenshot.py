"""Makes the manual's pictures: `python docs/scripts/make_screenshot.py`. It needs a screen, or `xvfb-run`."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from app.document import Document
from app.window.launch import start_qt

DOCS = Path(__file__).resolve().parents[1]
ANIMATION = "barrier-crush", "--view", "3d", "--at", "1", "--until", "9", "--speed", "2", "--size", "680x340"


def wait(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def take_picture(name: str, scene: str, moment: float, actions: Sequence[str] = ()) -> None:
    """Save the window as it is at some second of a scene, after some of its actions."""
    from app.window.main_window import MainWindow

    window = MainWindow(Document(scene))
    window.resize(1280, 720)
    window.show()
    wait(3)
    for action in actions:
        window.context.commands[action].trigger()
        wait(1)
    window.context.playback.play()
    while (frame := window.context.playback.status.frame) is None or frame.time < moment:
        wait(0.05)
    window.grab().save(str(DOCS / name))
    window.close()


def main() -> None:
    _application = start_qt("There is no screen.")
    take_picture("window.png", "theatre", 17)
    take_picture("present.png", "wider-door", 20, ["present", "next", "next"])
    subprocess.run([sys.executable, "-m", "app", "render", *ANIMATION, "-o", DOCS / "crush.gif"], check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:  # so that it looks as it does at the first start
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_STATE_HOME"] = home
        main()
