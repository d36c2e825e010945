"""Makes the manual's pictures: `python docs/scripts/make_pictures.py [NAME...]`. It needs a screen, or `xvfb-run`.

`import` needs JOSTLE_DATA, with KIT's Institute in its folder `buildings`. Studies are kept in build/pictures.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pypdfium2
from PIL import Image, ImageOps
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from app.document import Document
from app.runner.status import Phase
from app.window.launch import start_qt

DOCS = Path(__file__).resolve().parents[1]
PICTURES, STUDIES = DOCS / "pictures", DOCS.parent / "build" / "pictures"
ENTRANCE, FIRE = str(DOCS / "examples" / "entrance.jostle"), str(DOCS / "examples" / "fire.jostle")
SEARCH = "--search", "services.gates 1.servers", "--limit", "wait=60"


def jostle(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "app", *map(str, arguments)], check=True)


def wait(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def save(widget: QWidget, name: str) -> None:
    wait(2)
    widget.grab().save(str(PICTURES / f"{name}.png"))


@contextmanager
def open_window(scene: str, moment: float = 0, actions: Sequence[str] = (), **view: Any) -> Iterator[Any]:
    """Yield the window at some second of a scene, or at the end of its run, after some of its actions."""
    from app.window.main_window import MainWindow

    window = MainWindow(Document(scene))
    playback = window.context.playback
    window.resize(1280, 720)
    window.show()
    window.context.document.edit({f"view.{key}": value for key, value in view.items()})
    while playback.status.frame is None:
        wait(0.2)
    for action in actions:
        window.context.commands[action].trigger()
        wait(1)
    playback.set_speed(1 if moment < 30 else 100)
    playback.play(moment > 0)
    while playback.status.time < moment and playback.status.phase is not Phase.FINISHED:
        wait(0.05)
    playback.play(False)
    yield window
    window.stop_workers()
    window.hide()


def grab_window(name: str, scene: str, moment: float = 0, actions: Sequence[str] = (), **view: Any) -> None:
    with open_window(scene, moment, actions, **view) as window:
        save(window, name)


def grab_study(name: str, scene: str, command: str, *flags: str) -> None:
    from app.results.export_actions import ExportActions

    jostle(command, scene, "--out", STUDIES / name, *flags)
    with open_window(scene) as window:
        (actions := window.context.find(ExportActions)).show_study(STUDIES / name)
        save(actions.study, name)
        actions.study.hide()


def grab_import() -> None:
    from app.window.files import Files

    def take() -> None:
        dialog = QApplication.activeModalWidget()
        assert dialog is not None
        save(dialog, "import")
        dialog.close()

    with open_window("wider-door") as window:
        QTimer.singleShot(40_000, take)
        window.context.find(Files).take(Path(os.environ["JOSTLE_DATA"], "buildings", "AC11-Institute-Var-2-IFC.ifc"))


def draw_report() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, front = Path(folder, "report.pdf"), ("--project", "Primary school", "--client", "School board")
        jostle("report", "classroom-wing", "-o", path, *front, "--limit", "time=150", "--limit", "wait=20")
        pages = list(pypdfium2.PdfDocument(path.read_bytes()))
    maps = next(page for page in pages[2:] if "The highest density" in page.get_textpage().get_text_range())
    images = [ImageOps.expand(page.render(scale=0.72).to_pil(), 5, "#dde2e9") for page in (*pages[:2], maps)]
    sheet = Image.new("RGB", (3 * images[0].width, images[0].height))
    for number, image in enumerate(images):
        sheet.paste(image, (number * image.width, 0))
    sheet.save(PICTURES / "report.png")


def render(name: str, scene: str, *flags: object) -> None:
    jostle("render", scene, "--size", "900x480", *flags, "-o", PICTURES / name, "--overwrite")


MAKERS: Mapping[str, Callable[[], None]] = {
    "window": lambda: grab_window("window", "theatre", 17),
    "first": lambda: grab_window("first", "wider-door"),
    "present": lambda: grab_window("present", "wider-door", 20, ["present", "next", "next"]),
    "bottlenecks": lambda: grab_window("bottlenecks", str(DOCS / "examples" / "hall.jostle"), 1e9),
    "entrance": lambda: grab_window("entrance", ENTRANCE, 100),
    "fire": lambda: grab_window("fire", FIRE, 1e9, floor_map="margin"),
    "remedies": lambda: grab_study("remedies", str(DOCS / "examples" / "hall.jostle"), "improve"),
    "search": lambda: grab_study("search", ENTRANCE, "study", *SEARCH),
    "import": grab_import,
    "report": draw_report,
    "building": lambda: render("building.png", "office", "--at", 40, "--view", "3d"),
    "queue": lambda: render("queue.png", "airport-security", "--at", 240),
    "smoke": lambda: render("smoke.png", "night-club", "--at", 70),
    "water": lambda: render("water.png", "dam-break", "--at", 1.2),
    "crush": lambda: render(
        "crush.gif", "barrier-crush", "--view", "3d", "--at", 1, "--until", 9, "--speed", 2, "--size", "680x340"
    ),
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:  # so that it looks as it does at the first start
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_STATE_HOME"] = home
        _application = start_qt("There is no screen.")
        for each in sys.argv[1:] or MAKERS:
            MAKERS[each]()
