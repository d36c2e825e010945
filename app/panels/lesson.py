"""The scene's notes, and its buttons."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QEvent, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QFont,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextLength,
    QTextTableFormat,
)
from PySide6.QtWidgets import QFrame, QTextBrowser

from app.document import Change, Document
from app.panels.dialogs import attempt
from app.render.theme import translucent
from simcore.errors import InputError
from simcore.scene.editing import edit_scene
from simcore.scene.lessons import LessonAction
from simcore.scene.schema import Scene
from simcore.scene.settings import taken_back

_MARKDOWN = QTextDocument.MarkdownFeature.MarkdownDialectGitHub | QTextDocument.MarkdownFeature.MarkdownNoHTML
_TRY = "try"


class LessonPanel(QTextBrowser):
    """Markdown without HTML or images. Only web links open. The buttons stand under the heading "Try", or at the end.

    A button takes the last one's change back, so that each starts from the lesson's own scene.
    """

    def __init__(self, document: Document, play: Callable[[Scene, bool], None]) -> None:
        """`play` is given the changed scene, and whether to start again."""
        super().__init__()
        self._document, self._play = document, play
        self._shown: object = None
        self.setAccessibleName("Lesson")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setOpenLinks(False)
        self.anchorClicked.connect(self._open_link)
        self.document().setDocumentMargin(10)
        self.document().setIndentWidth(16)
        self._follow(Change.OPENED)
        document.subscribe(self._follow)

    def loadResource(self, type: int, name: QUrl | str) -> object:
        return b""

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._shown is not None:
            self._follow(Change.EDITED)

    def press(self, number: int) -> None:
        """Pressing one that is in force takes it back."""
        document, scene, chosen = self._document, self._document.scene, self._tries[number]
        was_on = self._is_on(chosen)
        for each in filter(self._is_on, self._tries):
            with suppress(InputError):
                scene = taken_back(scene, document.as_saved, each)
        attempt(
            self,
            "The scene no longer has what this changes.",
            lambda: self._play(scene if was_on else edit_scene(scene, chosen.changes), chosen.restart),
        )

    @property
    def _tries(self) -> tuple[LessonAction, ...]:
        return self._document.scene.lesson.tries if self._document.scene.lesson else ()

    def _is_on(self, attempt: LessonAction) -> bool:
        with suppress(InputError):
            return edit_scene(self._document.scene, attempt.changes) == self._document.scene
        return False

    def _follow(self, change: Change) -> None:
        if change not in (Change.OPENED, Change.EDITED):
            return
        notes, pressed = self._document.scene.notes, [self._is_on(each) for each in self._tries]
        if (state := (notes, self._tries, pressed, self.palette().accent().color().name())) == self._shown:
            return
        self._shown, scrolled = state, self.verticalScrollBar().value() * (change is Change.EDITED)
        self.document().setMarkdown(notes, _MARKDOWN)
        block, place = self.document().begin(), self.document().lastBlock()
        while block.isValid():  # Qt's headings are too loud, and its spacing too tight, for a side panel
            cursor, layout = QTextCursor(block), block.blockFormat()
            heading = layout.headingLevel() > 0
            layout.setTopMargin(8 if heading else 3)
            layout.setBottomMargin(2)
            cursor.setBlockFormat(layout)
            if heading:
                plain = QTextCharFormat()
                plain.setFontWeight(QFont.Weight.Bold)
                cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
                cursor.setCharFormat(plain)
                place = block if block.text().strip().casefold().startswith(_TRY) else place
            block = block.next()
        if pressed:
            self._add_buttons(QTextCursor(place), pressed)
        self.moveCursor(QTextCursor.MoveOperation.Start)
        self.verticalScrollBar().setValue(scrolled)

    def _add_buttons(self, cursor: QTextCursor, pressed: list[bool]) -> None:
        palette, table_format = self.palette(), QTextTableFormat()
        table_format.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
        table_format.setBorderCollapse(False)
        table_format.setBorder(0)
        table_format.setCellSpacing(3)
        table_format.setCellPadding(6)
        cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock)
        table = cursor.insertTable(len(pressed), 1, table_format)
        for number, (each, on) in enumerate(zip(self._tries, pressed, strict=True)):
            cell, words = table.cellAt(number, 0), QTextCharFormat()
            ground = cell.format()
            ground.setBackground(palette.accent() if on else translucent(palette.accent().color().name(), 0.16))
            cell.setFormat(ground)
            words.setAnchor(True)
            words.setAnchorHref(f"{_TRY}:{number}")
            words.setForeground(palette.base() if on else palette.text())
            words.setToolTip("Take it back" if on else "Make this change, and play")
            cell.firstCursorPosition().insertText(f"{'✓' if on else '▶'} {' '.join(each.text.split())}", words)

    def _open_link(self, url: QUrl) -> None:
        if url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)
        elif url.scheme() == _TRY and url.path() in map(str, range(len(self._tries))):
            self.press(int(url.path()))
