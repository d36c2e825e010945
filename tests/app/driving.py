"""Driving the window, and looking at it."""

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from simcore import save_scene
from tests.pixels import as_array

LEFT = Qt.MouseButton.LeftButton


def picture(window):
    return as_array(window.viewport.widget.grabFramebuffer())


def colour_at(window, x, y):
    column, row = np.multiply(window.viewport.camera.pixel_at(x, y), window.devicePixelRatioF()).astype(int)
    return picture(window)[row, column]


def time_of(window):
    frame = window.playback.status.frame
    return -1 if frame is None else frame.time


def press(qtbot, window, key, modifier=Qt.KeyboardModifier.NoModifier):
    qtbot.keyClick(window.viewport.widget, key, modifier)


def play_until(qtbot, window, seconds):
    window.transport.speed.setValue(7)
    qtbot.mouseClick(window.transport.play_button, LEFT)
    qtbot.waitUntil(lambda: time_of(window) >= seconds, timeout=60_000)


def pause(qtbot, window):
    window.playback.play(False)
    qtbot.waitUntil(lambda: window.playback.status.pace is None)
    qtbot.wait(150)


def saved(tmp_path, scene):
    save_scene(scene, tmp_path / "mine.jostle")
    return tmp_path / "mine.jostle"


def answer_dialog(respond):
    """Have `respond` deal with the next modal dialog."""

    def look():
        dialog = QApplication.activeModalWidget()
        QTimer.singleShot(20, look) if dialog is None else respond(dialog)

    QTimer.singleShot(20, look)


def choose_file(path):
    """Answer the next file dialog."""

    def respond(dialog):
        assert isinstance(dialog, QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    answer_dialog(respond)


def point_at(viewport, x, y):
    return QPoint(*map(round, viewport.lens.pixel_at(x, y)))
