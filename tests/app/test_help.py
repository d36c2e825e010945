"""The manual, as the window shows it."""

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextCursor, QTextDocument
from PySide6.QtWidgets import QApplication, QWidget

from app.help.menu import model_page
from app.help.pages import all_pages, contents, page_at
from app.help.window import ManualWindow
from app.render.theme import DARK, LIGHT
from app.window.style import apply_theme
from simcore.models import MODELS
from simcore.resources import manual
from tests.app.driving import CTRL, LEFT, SHIFT, press
from tests.app.timing import lay_out
from tests.pixels import as_array


@pytest.fixture
def shown(qtbot):
    parent = QWidget()
    window = ManualWindow(parent)
    with qtbot.waitActive(window):
        window.open()
    yield window
    window.close()
    parent.deleteLater()


def click_text(qtbot, reader, text):
    cursor = reader.document().find(text, 0, QTextDocument.FindFlag.FindCaseSensitively)
    cursor.setPosition(cursor.selectionStart() + 2)
    reader.setTextCursor(cursor)
    qtbot.mouseClick(reader.viewport(), LEFT, pos=reader.cursorRect(cursor).center())


def top_line(reader):
    cursor = reader.cursorForPosition(reader.viewport().rect().topLeft())
    cursor.select(QTextCursor.SelectionType.LineUnderCursor)
    return cursor.selectedText()


def test_the_help_menu_opens_the_manual_the_first_steps_and_the_scenes_model(qtbot, open_window):
    window = open_window()
    press(qtbot, window, Qt.Key.Key_F1, SHIFT)
    help = window.help.window
    assert help.isVisible() and help.reader.toPlainText().startswith("SPH crowds")
    qtbot.waitUntil(lambda: QApplication.activeWindow() is help)
    qtbot.keyClick(help.reader, Qt.Key.Key_Space)
    assert help.reader.verticalScrollBar().value() > 0 and not window.playback.playing
    qtbot.keyClick(help.reader, Qt.Key.Key_F, CTRL)
    assert help.query.hasFocus()
    window.commands["first_steps"].trigger()
    assert help.listing.currentItem().text().strip() == "First ten minutes"
    help.close()
    window.commands["manual"].trigger()
    assert help.isVisible() and help.windowTitle().startswith("First ten minutes")


def test_every_model_has_a_page_and_the_contents_have_every_page():
    assert all(model_page(kind).parent.name == "models" for kind in MODELS)
    assert sorted(path for pages in contents().values() for path in pages) == all_pages()[1:]


def test_a_link_leads_to_its_heading_and_back_and_forward_retrace_it(qtbot, shown):
    shown.open(manual("docs", "models", "bodies.md"))
    click_text(qtbot, shown.reader, "parameters")
    assert (shown.reader.path.name, top_line(shown.reader)) == ("parameters.md", "bodies")
    qtbot.keyClick(shown.reader, Qt.Key.Key_Left, Qt.KeyboardModifier.AltModifier)
    assert shown.reader.path.name == "bodies.md" and shown.listing.currentItem().text().strip() == "Real bodies"
    shown.forward.trigger()
    assert top_line(shown.reader) == "bodies"


@pytest.mark.parametrize("link", ["missing.md", "pyproject.toml", "mailto:nobody"])
def test_a_link_out_of_the_manual_opens_nothing(shown, link):
    shown.reader.anchorClicked.emit(QUrl(link))
    assert shown.reader.path == manual("README.md")


def test_a_search_finds_words_on_any_page_and_shows_them(qtbot, shown):
    qtbot.keyClicks(shown.query, "PRAGER limit\r")
    reader = shown.reader
    assert reader.path.name == "turbulence.md"
    marks = {mark.cursor.selectedText(): reader.cursorRect(mark.cursor) for mark in reader.extraSelections()}
    assert reader.viewport().rect().contains(marks["Prager"])
    qtbot.keyClicks(shown.query, "zzz\r")
    assert [shown.listing.item(row).text() for row in range(shown.listing.count())] == ["Nothing found"]
    qtbot.keyClick(shown.query, Qt.Key.Key_Escape)
    assert shown.listing.currentItem().text().strip() == "Turbulence"


def test_every_page_fits_the_window(shown):
    for path in all_pages():
        shown.open(path)
        assert shown.reader.toPlainText().startswith(page_at(path).title)
        assert shown.reader.document().size().width() <= shown.reader.viewport().width(), path.name


def test_a_picture_is_shown_and_follows_the_width(qtbot, shown):
    def width():
        name = QUrl("pictures/walkers.png")
        return shown.reader.document().resource(QTextDocument.ResourceType.ImageResource, name).width()

    shown.open(manual("docs", "models", "walkers.md"))
    click_text(qtbot, shown.reader, "its results")
    wide = width()
    assert 600 < wide < shown.reader.viewport().width()
    shown.resize(shown.width() - 200, shown.height())
    qtbot.waitUntil(lambda: width() == wide - 200)


def test_an_open_page_follows_the_theme(shown):
    shown.open(manual("docs", "shortcuts.md"))
    for theme, bright in ((DARK, False), (LIGHT, True)):
        apply_theme(theme)
        lay_out()
        rows = as_array(shown.grab().toImage())[..., :3].mean(axis=(1, 2))
        assert ((rows > 128) == bright).mean() > 0.98
