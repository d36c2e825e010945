"""Work is not lost: prompts, failed saves, recovery, recent and dropped files, and imports."""

import errno
import os
import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QMessageBox
from shapely import box

from app.panels.fields import NumberBox
from simcore import load_scene
from tests.app.driving import Hand, answer_dialog, colour_at, drop, saved
from tests.pixels import colourful
from tests.support import ROOT, SAMPLES, keep_state_in, one_door

PLANS = SAMPLES / "v1" / "plans"
KILLED = """
import os, sys
from pathlib import Path
from PySide6.QtCore import QTimer
from app.cli import main
from app.window.main_window import MainWindow
from tests.app.window import Window

def work(window):
    window.document.add("obstacles", {"name": "new", "shape": "LINESTRING (1 8, 2 9)"})
    die_once_kept()

def die_once_kept():
    if any(Path(os.environ["XDG_STATE_HOME"]).rglob("*.jostle")):
        os._exit(9)
    QTimer.singleShot(50, die_once_kept)

show = MainWindow.show
MainWindow.__getattr__ = Window.__getattr__
MainWindow.show = lambda window: (show(window), work(window))
main(sys.argv[1:])
"""


def press_button(text):
    answer_dialog(lambda box: next(each for each in box.buttons() if text in each.text()).click())


def test_work_is_recovered_after_a_kill_and_its_file_is_untouched(open_window, tmp_path, monkeypatch):
    keep_state_in(tmp_path / "state", monkeypatch)
    path = saved(tmp_path, one_door())
    assert subprocess.run([sys.executable, "-c", KILLED, path], cwd=ROOT).returncode == 9
    assert load_scene(path) == one_door()
    window = open_window()
    press_button("Recover")
    assert window.recovery.offer(window)
    assert window.document.scene.obstacles[-1].name == "new" and window.document.unsaved
    assert not open_window().recovery.offer(window)  # its copy now belongs to a running window
    assert window.files.save()
    assert load_scene(path).obstacles[-1].name == "new"
    assert not list((tmp_path / "state").rglob("*.jostle"))


@pytest.mark.parametrize("fault", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk_loses_nothing(qtbot, open_window, tmp_path, monkeypatch, fault):
    def refuse(_):
        raise OSError(fault, os.strerror(fault))

    (folder := tmp_path / "work").mkdir()
    window, said = open_window(path := saved(folder, one_door())), []
    window.document.add("obstacles", {"shape": box(1, 8, 2, 9)})
    with monkeypatch.context() as broken:
        broken.setattr(os, "fsync", refuse)
        window.recovery.keep()
        assert "No safety copy" in window.problems.problems[0].text

        def choose_save(box):
            answer_dialog(lambda error: (said.append(error.text()), error.accept()))
            box.button(QMessageBox.StandardButton.Save).click()

        answer_dialog(choose_save)
        assert not window.close()
    assert os.strerror(fault) in said[0]
    assert load_scene(path) == one_door() and list(folder.iterdir()) == [path]
    assert window.files.save() and len(load_scene(path).obstacles) == 3


def test_drawing_in_a_built_in_scene_is_asked_about(open_window):
    window = open_window()
    window.document.add("obstacles", {"shape": box(1, 8, 2, 9)})
    press_button("Cancel")
    assert not window.files.new() and window.document.scene.obstacles


def test_a_dropped_scene_opens_and_is_then_among_the_recent(qtbot, open_window, tmp_path):
    (folder := tmp_path / "Übung & é").mkdir()
    window = open_window()
    drop(window, saved(folder, one_door()))
    qtbot.waitUntil(lambda: window.document.scene == one_door())
    other = open_window()
    other.commands.recent.aboutToShow.emit()
    other.commands.recent.actions()[0].trigger()
    assert other.document.path == folder / "mine.jostle"


def test_a_pdf_page_is_laid_under_the_scene_scaled_by_two_clicks_and_traced(qtbot, open_window, tmp_path):
    pdf = QPdfWriter(str(tmp_path / "plan.pdf"))
    pdf.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    with QPainter(pdf) as painter:
        pdf.newPage()
        painter.fillRect(0, 0, pdf.width() // 2, pdf.height() // 2, Qt.GlobalColor.red)
    window = open_window()
    hand = Hand(window)
    hand.start_new()
    answer_dialog(lambda dialog: (dialog.findChild(NumberBox).setValue(2), dialog.accept()))
    assert window.files.take(tmp_path / "plan.pdf")
    assert "two points" in window.banner.text.text()
    hand.click(2, 10)
    answer_dialog(lambda dialog: (dialog.findChild(NumberBox).setValue(10), dialog.accept()))
    hand.click(22, 10)
    assert window.document.scene.backdrops[0].shape.bounds == pytest.approx((0, 0, 12, 12 * 2**0.5), rel=0.01)
    assert (
        colourful(colour_at(window, 3, 12))
        and not colourful(colour_at(window, 9, 12))
        and not colourful(colour_at(window, 3, 4))
    )
    hand.drag((2, 2), (5, 5), (10, 8))
    assert window.document.scene.walkable.equals(box(2, 2, 10, 8))
    window.document.save(tmp_path / "traced.jostle")
    assert load_scene(tmp_path / "traced.jostle") == window.document.scene
