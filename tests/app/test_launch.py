"""The whole program in a process of its own."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import ROOT

# Starts Jostle as a user does, notes what the window shows once `ready` holds, and closes it.
WATCHER = """
import json, sys
import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from app.cli import main
from app.runner.compiler import COMPILER
from app.window.main_window import MainWindow
from tests.app.window import Window
from tests.pixels import as_array

def look(window):
    status = window.playback.status
    if not ({ready}):
        return QTimer.singleShot(50, lambda: look(window))
    widget, camera, ratio = window.viewport.widget, window.viewport.camera, window.devicePixelRatioF()
    pixels = as_array(widget.grabFramebuffer())
    spots = [np.multiply(camera.pixel_at(x, y), ratio).astype(int) for x, y in status.frame.positions[:20]]
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(*map(round, camera.pixel_at(11.3, 0))))
    children = [each.pid for each in COMPILER.current._children] if COMPILER.current else []
    print(json.dumps(dict(
        people=max(int(pixels[row, column].min()) for column, row in spots), background=int(pixels[2, 2].min()),
        ratio=ratio, children=children,
        banner=window.banner.isVisible() and window.banner.bar.value(), selection=window.document.selection,
    )))
    window.close()

show = MainWindow.show
MainWindow.__getattr__ = Window.__getattr__
MainWindow.show = lambda window: (show(window), look(window))
main(sys.argv[1:])
"""


def launch(ready, *arguments, **environment):
    command = [sys.executable, "-X", "faulthandler", "-c", WATCHER.format(ready=ready), *arguments]
    return subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True)


def seen(done):
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    return json.loads(done.stdout)


def test_on_a_scaled_screen_it_draws_and_picks_in_place_and_closes_cleanly_while_running():
    is_running = "window.playback.play() or (status.frame is not None and status.frame.time > 0.1)"
    report = seen(launch(is_running, "evacuation", QT_SCALE_FACTOR="1.8"))
    assert report["ratio"] == pytest.approx(1.8)
    assert report["people"] < 150 < report["background"]
    assert report["selection"] == ["exits", 0]


def test_a_scene_with_no_question_plays_by_itself_and_closing_it_is_clean():
    report = seen(launch("status.frame is not None and status.frame.time > 0.1", "festival"))
    assert report["ratio"] == 1 and report["people"] < 170 < report["background"]


def test_a_first_start_shows_people_and_progress_and_closing_it_leaves_no_compiler_running(tmp_path):
    report = seen(launch("status.compiled > 0.05", JOSTLE_CACHE_DIR=str(tmp_path), XDG_CONFIG_HOME=str(tmp_path)))
    assert 5 <= report["banner"] < 100
    assert report["people"] < 170 < report["background"]
    assert not list(tmp_path.rglob("*.compiled"))
    assert report["children"]
    for child in report["children"] if os.name == "posix" else ():
        with pytest.raises(ProcessLookupError):
            os.kill(child, 0)


def test_a_double_clicked_file_that_is_refused_is_handed_to_the_window(jostle, tmp_path, monkeypatch):
    (tmp_path / "bad.jostle").write_text("{}")
    offered = []
    monkeypatch.setattr("app.window.launch.show_window", lambda document, _, path: offered.append(path.name) or 0)
    assert jostle("open", "bad.jostle")[0] == 2
    assert jostle("open", "--desktop", "bad.jostle")[0] == 0 and offered == ["bad.jostle"]


def test_without_opengl_it_explains_instead_of_showing_an_empty_window():
    done = launch("True", QT_QPA_PLATFORM="minimal")
    assert done.returncode == 1
    assert "needs OpenGL 2.1" in done.stderr
