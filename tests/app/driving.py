"""Driving the window, and looking at it."""

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QToolButton

from app.panels.new_scene import NewSceneDialog
from simcore import save_scene
from tests.app import staging
from tests.app.timing import PATIENCE, holding_clock, settle

LEFT = Qt.MouseButton.LeftButton
NO_KEY, SHIFT, CTRL, ALT = (getattr(Qt.KeyboardModifier, f"{key}Modifier") for key in ("No", "Shift", "Control", "Alt"))
_ANSWERS = []


def picture(window):
    return staging.picture(window.viewport)


def colour_at(window, x, y):
    column, row = np.multiply(window.viewport.camera.pixel_at(x, y), window.devicePixelRatioF()).astype(int)
    return picture(window)[row, column]


def time_of(window):
    frame = window.playback.status.frame
    return -1 if frame is None else frame.time


def press(qtbot, window, key, modifier=Qt.KeyboardModifier.NoModifier):
    qtbot.keyClick(window.viewport.widget, key, modifier)


def play_until(qtbot, window, seconds):
    """The window has the frame of just that time until events are next handled. The run plays on, fast."""
    with holding_clock(qtbot, window) as clock:
        _press_play(qtbot, window)
        clock.advance_to(seconds)


def play_and_pause(qtbot, window, seconds):
    """Play up to just that time, and leave the window settled there."""
    with holding_clock(qtbot, window) as clock:
        _press_play(qtbot, window)
        clock.advance_to(seconds)
        pause(qtbot, window)


def _press_play(qtbot, window):
    window.transport.speed.setValue(7)
    qtbot.mouseClick(window.transport.play_button, LEFT)


def pause(qtbot, window):
    window.playback.play(False)
    settle(qtbot, window)


def seek(qtbot, window, seconds):
    """Go to a time. Its exact frame comes after a first one from the cache."""
    window.playback.seek(seconds)
    settle(qtbot, window)
    assert time_of(window) == pytest.approx(seconds)


def saved(tmp_path, scene):
    save_scene(scene, tmp_path / "mine.jostle")
    return tmp_path / "mine.jostle"


def answer_dialog(respond):
    """Have `respond` deal with the next modal dialog. If it fails, the dialog is closed, so that the test ends."""
    already_open, timer = QApplication.activeModalWidget(), QTimer(interval=10)

    def look():
        if (dialog := QApplication.activeModalWidget()) in (None, already_open):
            return
        timer.stop()
        try:
            respond(dialog)
        except BaseException:
            dialog.reject()
            raise

    timer.timeout.connect(look)
    timer.start()
    _ANSWERS.append(timer)


def forget_answers():
    while _ANSWERS:
        timer = _ANSWERS.pop()
        timer.stop()
        timer.timeout.disconnect()


def choose_file(path, then=lambda: None):
    """Answer the next file dialog."""

    def respond(dialog):
        assert isinstance(dialog, QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        then()

    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    answer_dialog(respond)


def drop(window, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    at, copy = QPointF(window.rect().center()), Qt.DropAction.CopyAction
    try:
        entering = QDragEnterEvent(at, copy, data, LEFT, NO_KEY)
    except TypeError:  # Qt 6.9 takes only whole pixels, which later versions deprecate
        entering = QDragEnterEvent(at.toPoint(), copy, data, LEFT, NO_KEY)
    QApplication.sendEvent(window, entering)
    QApplication.sendEvent(window, QDropEvent(at, copy, data, LEFT, NO_KEY))


def point_at(viewport, x, y):
    return QPoint(*map(round, viewport.projection.pixel_at(x, y)))


def allow_move(widget):
    """VisPy drops a move of the mouse that comes within 10 ms of the last."""
    widget._last_time = 0


class Hand:
    """The mouse over the scene, in metres. It counts its gestures."""

    def __init__(self, window):
        self.window, self.gestures = window, 0

    def choose(self, name):
        """Click an action's button; for a tool, first that of its group. One with none is taken from its menu."""
        action = self.window.commands[name]
        group = next((each for each in self.window.toolbox.buttons if name in each.offered), None)
        if group is not None and not group.isChecked():
            self._press(group)
        if group is None or not action.isChecked():
            buttons = [each for each in self.window.findChildren(QToolButton) if each.defaultAction() is action]
            self._press(buttons[0]) if buttons else action.trigger()

    def start_new(self, name="empty"):
        """Click New, and then one of its cards."""
        self.choose("new")
        self._press(self.window.findChild(NewSceneDialog).cards[name].button)
        self.window.activateWindow()
        assert QTest.qWaitForWindowActive(self.window, PATIENCE)

    def _press(self, button):
        self.gestures += 1
        QTest.mouseClick(button, LEFT)

    def click(self, x, y, modifier=NO_KEY):
        self.drag((x, y), modifier=modifier)

    def double_click(self, x, y):
        self.click(x, y)
        self.send(QEvent.Type.MouseButtonDblClick, (x, y), NO_KEY)
        self.send(QEvent.Type.MouseButtonRelease, (x, y), NO_KEY)

    def drag(self, *places, modifier=NO_KEY, after_move=lambda place: None, before_release=lambda: None):
        self.gestures += 1
        self.send(QEvent.Type.MouseButtonPress, places[0], modifier)
        for place in places[1:]:
            QApplication.processEvents()
            self.send(QEvent.Type.MouseMove, place, modifier)
            after_move(place)
        before_release()
        self.send(QEvent.Type.MouseButtonRelease, places[-1], modifier)

    def send(self, kind, place, modifier):
        widget, at = self.window.viewport.widget, QPointF(point_at(self.window.viewport, *place))
        button = Qt.MouseButton.NoButton if kind == QEvent.Type.MouseMove else LEFT
        held = Qt.MouseButton.NoButton if kind == QEvent.Type.MouseButtonRelease else LEFT
        allow_move(widget)
        QApplication.sendEvent(widget, QMouseEvent(kind, at, widget.mapToGlobal(at), button, held, modifier))
