"""Dragging in a large plan, and editing a running hall, in the real window."""

import math
import statistics
import sys
import time

from PySide6.QtCore import QEvent
from shapely import Point, box

from app.document import Document
from app.runner.status import Phase
from app.window.launch import start_qt
from tests.app.driving import NO_KEY, Hand
from tests.benchmarks.report import report
from tests.support import scene, shapes


def wait(application, done):
    while not done():
        application.processEvents()
        time.sleep(0.001)


def opened(scene):
    application = start_qt("")
    from tests.app.window import Window

    window = Window(Document(scene))
    window.show()
    wait(application, lambda: window.playback.status.phase in (Phase.READY, Phase.FINISHED))
    wait(application, lambda: window.problems._checking is None and window.problems._checked is not None)
    return application, window, Hand(window)


def dragging(segments):
    """Frames a second over two seconds of a drag, from its first move on. Each block has four segments."""
    side = round(math.sqrt(int(segments) / 4))
    blocks = [box(4 * i + 1, 4 * j + 1, 4 * i + 3, 4 * j + 3) for i in range(side) for j in range(side)]
    application, window, hand = opened(scene(walkable=box(0, 0, 4 * side, 4 * side), obstacles=shapes(*blocks)))
    frames, figures, middle = [], {}, 4 * (side // 2) + 2
    window.viewport.widget.frameSwapped.connect(lambda: frames.append(1))
    for what, tool in (("obstacle", "select"), ("everything", "select"), ("view", "hand")):
        window.toolbox.choose(tool)
        window.commands["select_all"].trigger() if what == "everything" else window.document.select()
        start = (-3 - side / 5, middle) if what == "view" else (middle, middle)
        window.viewport.widget.repaint()
        hand.send(QEvent.Type.MouseButtonPress, start, NO_KEY)
        began, first, camera = time.perf_counter(), len(frames), window.viewport.camera
        while (seconds := time.perf_counter() - began) < 2:
            drawn, (x, y) = len(frames), camera.pixel_at(*start)
            place = window.viewport.camera.place_at(x + 30 + 40 * seconds, y + 30 * seconds)
            hand.send(QEvent.Type.MouseMove, place, NO_KEY)
            wait(application, lambda: len(frames) > drawn or time.perf_counter() - began - seconds > 0.5)  # noqa: B023
            time.sleep(max(0.011 - (time.perf_counter() - began - seconds), 0))
        figures[what], began = (len(frames) - first) / seconds, time.perf_counter()
        hand.send(QEvent.Type.MouseButtonRelease, place, NO_KEY)
        window.viewport.widget.repaint()
        figures.setdefault("release", time.perf_counter() - began)
        assert window.document.can_undo == (what != "view")
        window.document.undo()
        wait(application, lambda: window.playback.status.phase is Phase.FINISHED and window.problems._checking is None)
    report(**figures)
    window.recovery.close()
    window.stop_workers()


def live(kind):
    """From the edit to the first frame of the edited run, with a pillar moved through the walking crowd."""
    hall = scene(
        model={"kind": kind},
        walkable=box(0, 0, 50, 50),
        obstacles=shapes(*(Point(x, y).buffer(0.5, quad_segs=6) for x in (10, 20, 30, 40) for y in (10, 20, 30, 40))),
        doors=shapes("LINESTRING (50 10, 50 12)", "LINESTRING (50 38, 50 40)"),
        groups=[{"area": box(0, 10, 25, 40), "count": 1000}],
    )
    application, window, _ = opened(hall)
    window.playback.play()
    delays = []
    for number in range(10):
        wait(application, lambda: window.playback.status.frame.time > 1 + number / 2)  # noqa: B023
        began = time.perf_counter()
        window.document.edit({"obstacles.0.shape": Point(12 + number, 25).buffer(1, quad_segs=6)})
        wait(application, lambda: window.playback.status.scene is window.document.scene)
        delays.append(time.perf_counter() - began)
    report(slowest=max(delays), median=statistics.median(delays))
    window.recovery.close()
    window.stop_workers()


if __name__ == "__main__":
    {"dragging": dragging, "live": live}[sys.argv[1]](*sys.argv[2:])
