"""The window with no pointer."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.panels.new_scene import NewSceneDialog
from app.teaching.lesson_progress import LessonStep
from tests.app.driving import CTRL, SHIFT, time_of

Key = Qt.Key


def type_key(key, *modifiers):
    QTest.keyClick(QApplication.focusWidget(), key, *modifiers)


def test_a_scene_is_found_played_and_panned(qtbot, open_window):
    window = open_window()
    type_key(Key.Key_G, CTRL)
    qtbot.waitUntil(window.gallery.search.hasFocus)
    QTest.keyClicks(window.gallery.search, "no such thing")
    type_key(Key.Key_Return)
    assert window.gallery.isVisible()
    window.gallery.search.selectAll()
    QTest.keyClicks(window.gallery.search, "Walkers STADIUM")
    type_key(Key.Key_Tab)
    type_key(Key.Key_Return)
    qtbot.waitUntil(lambda: window.document.name == "stadium-stand" and time_of(window) > 0.1)
    before = window.viewport.camera
    for key in (Key.Key_Right, Key.Key_Up):
        QTest.keyClick(window.viewport.widget, key)
    assert window.viewport.camera.x > before.x and window.viewport.camera.y > before.y


def test_tab_goes_round_every_part_and_a_lesson_s_button_is_pressed_on_the_way(qtbot, open_window):
    window, visited = open_window(), []
    first = window.document.scene
    window.lesson_progress.go_to(LessonStep.ANSWER)
    window.viewport.widget.setFocus()
    while len(visited) < 200 and (not visited or visited[-1] is not window.viewport.widget):
        type_key(Key.Key_Tab)
        visited.append(QApplication.focusWidget())
        if visited[-2:] == [window.lesson.text] * 2 and window.document.scene == first:
            type_key(Key.Key_Return)
    tabs, tool = window.inspector.tabBar(), window.toolbox.buttons[0]
    assert {window.viewport.widget, tool, window.transport.timeline, tabs} <= set(visited)
    assert window.document.scene != first


def move_cross(*moves):
    for key, times in zip(moves[::2], moves[1::2], strict=True):
        for _ in range(times):
            type_key(key, SHIFT)


def test_a_room_is_drawn_filled_and_emptied(qtbot, open_window):
    window = open_window()
    type_key(Key.Key_N, CTRL)
    qtbot.waitUntil(lambda: QApplication.focusWidget() is window.findChild(NewSceneDialog).cards["room"].button)
    for key in (Key.Key_Tab, Key.Key_Tab, Key.Key_Return):
        type_key(key)
    window.activateWindow()
    qtbot.waitUntil(window.viewport.widget.hasFocus)
    stride, view = 4 * window.toolbox.context.step, window.viewport.widget
    move_cross(Key.Key_Left, 2)
    QTest.keyPress(view, Key.Key_Return)
    move_cross(Key.Key_Right, 4, Key.Key_Up, 2)
    QTest.keyRelease(view, Key.Key_Return)
    assert window.document.scene.walkable.area == pytest.approx(8 * stride**2)

    qtbot.waitUntil(lambda: QApplication.activeWindow() is window)  # shortcuts need that, and Windows is late with it
    type_key(Key.Key_D, SHIFT)
    move_cross(Key.Key_Down, 1)
    type_key(Key.Key_Return)
    (door,) = window.document.scene.doors
    assert door.shape.centroid.x == pytest.approx(window.document.scene.walkable.bounds[2])

    type_key(Key.Key_A)
    move_cross(Key.Key_Left, 1)
    type_key(Key.Key_Return, SHIFT)
    for move in ((Key.Key_Left, 2), (Key.Key_Up, 1)):
        move_cross(*move)
        type_key(Key.Key_Return)
    assert not window.document.scene.groups
    type_key(Key.Key_Return)
    (crowd,) = window.document.scene.groups
    assert crowd.area.area == pytest.approx(stride**2)

    window.transport.speed.setValue(9)
    type_key(Key.Key_Space)
    qtbot.waitUntil(lambda: window.playback.status.exited == crowd.count > 0)


def test_the_cross_takes_the_view_along(open_window):
    window = open_window()
    before = window.viewport.camera
    type_key(Key.Key_I)
    move_cross(Key.Key_Right, 30)
    left, _, right, _ = window.viewport.camera.bounds
    assert left < before.x + 120 * window.toolbox.context.step < right and left > before.x
    assert (window.viewport.camera.y, window.viewport.camera.scale) == (before.y, before.scale)
