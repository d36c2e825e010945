"""Errors that nobody foresaw."""

import threading

import pytest
from PySide6.QtGui import QGuiApplication

from app.crash_report import log_path
from app.results.job_dialog import JobDialog
from app.runner.status import Phase
from app.window.exception_handler import CrashDialog, ExceptionHandler
from simcore import Simulation, load_scene
from tests.app.driving import LEFT, saved
from tests.support import keep_state_in, one_door


def fail(*_):
    raise KeyError("<b>unforeseen</b>")


@pytest.fixture
def window(open_window, tmp_path, monkeypatch):
    keep_state_in(tmp_path / "state", monkeypatch)
    return open_window(saved(tmp_path, one_door()))


def dialog_over(qtbot, window):
    qtbot.waitUntil(lambda: bool(window.findChildren(CrashDialog)))
    (dialog,) = window.findChildren(CrashDialog)
    return dialog


def test_one_in_the_window_is_shown_once_and_logged_and_the_work_is_saved_beside_its_file(qtbot, window, monkeypatch):
    window.document.edit({"title": "Hours of work"})
    monkeypatch.setattr(window.viewport, "zoom", fail)
    with ExceptionHandler(window, window.document).spread():
        for _ in range(3):
            window.commands["zoom_in"].trigger()
        dialog = dialog_over(qtbot, window)
    qtbot.mouseClick(dialog.copy, LEFT)
    report, (copy,) = QGuiApplication.clipboard().text(), log_path().parent.glob("*.jostle")
    assert "KeyError: '<b>unforeseen</b>'" in report and "in fail" in report
    assert log_path().read_text().count(report) == 1
    assert load_scene(copy) == window.document.scene and str(copy) in dialog.text.text()
    assert load_scene(window.document.path) == one_door()


def test_one_in_the_simulation_stops_the_run_and_the_next_works(qtbot, window, monkeypatch):
    with ExceptionHandler(window, window.document).spread(), monkeypatch.context() as patch:
        patch.setattr(Simulation, "step", fail)
        window.playback.play()
        assert "no unsaved changes" in dialog_over(qtbot, window).text.text()
        qtbot.waitUntil(lambda: window.playback.status.phase is Phase.FAILED)
    window.playback.play()
    qtbot.waitUntil(lambda: window.playback.time > 0.1)


def test_one_in_another_thread_is_shown_where_nothing_can_be_written(qtbot, window, tmp_path, monkeypatch):
    keep_state_in(window.document.path, monkeypatch)
    window.document.edit({"title": "Hours of work"})
    with ExceptionHandler(window, window.document).spread():
        threading.Thread(target=fail).start()
        said = dialog_over(qtbot, window).text.text()
    assert "Save it now" in said and "could not be logged" in said


def test_one_in_another_process_comes_with_its_traceback(qtbot, window):
    with ExceptionHandler(window, window.document).spread():
        JobDialog(window, "Dividing", "operator:truediv", 1)
        assert "TypeError" in dialog_over(qtbot, window).report.toPlainText()


def test_one_on_the_command_line_is_a_line_that_names_the_log(jostle, tmp_path, monkeypatch):
    keep_state_in(tmp_path / "state", monkeypatch)
    monkeypatch.setattr(Simulation, "step", fail)
    code, _, said = jostle("run", "evacuation", "--out", "run")
    assert code == 1 and str(log_path()) in said and "Traceback" not in said
    assert "in fail" in log_path().read_text()
