"""The window with no pointer."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.app.driving import CTRL, time_of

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
    QTest.keyClicks(window.gallery.search, "Walkers THEATRE")
    type_key(Key.Key_Tab)
    type_key(Key.Key_Return)
    qtbot.waitUntil(lambda: window.document.name == "theatre" and time_of(window) > 0.1, timeout=30_000)
    before = window.viewport.camera
    for key in (Key.Key_Right, Key.Key_Up):
        QTest.keyClick(window.viewport.widget, key)
    assert window.viewport.camera.x > before.x and window.viewport.camera.y > before.y


def test_tab_goes_round_every_part_and_a_lesson_s_button_is_pressed_on_the_way(qtbot, open_window):
    window, visited = open_window(), []
    first = window.document.scene
    window.viewport.widget.setFocus()
    while len(visited) < 200 and (not visited or visited[-1] is not window.viewport.widget):
        type_key(Key.Key_Tab)
        visited.append(QApplication.focusWidget())
        if visited[-2:] == [window.lesson] * 2 and window.document.scene == first:
            type_key(Key.Key_Return)
    slider = window.model_panel.telling.fields["viscosity"].slider
    assert {window.viewport.widget, window.outline, window.transport.timeline, slider} <= set(visited)
    assert window.document.scene != first
