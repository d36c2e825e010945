"""The scene's notes."""

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QFont, QTextCharFormat, QTextCursor, QTextDocument
from PySide6.QtWidgets import QFrame, QTextBrowser

from app.document import Change, Document

_MARKDOWN = QTextDocument.MarkdownFeature.MarkdownDialectGitHub | QTextDocument.MarkdownFeature.MarkdownNoHTML


class LessonPanel(QTextBrowser):
    """Markdown without HTML or images. Only web links open."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._notes = document, ""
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

    def _follow(self, change: Change) -> None:
        if self._notes == self._document.scene.notes:
            return
        self._notes = self._document.scene.notes
        self.document().setMarkdown(self._notes, _MARKDOWN)
        block = self.document().begin()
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
            block = block.next()
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def _open_link(self, url: QUrl) -> None:
        if url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)
