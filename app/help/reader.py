"""Shows one page of the manual. It opens nothing that is not part of the manual."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QFontDatabase, QImage, QPalette, QResizeEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QApplication, QFrame, QTextBrowser, QTextEdit

from app.help.pages import all_pages, page_at
from simcore.resources import manual

_MARGIN = 20  # pixels
_SHEET = """
body {{ font-size: {size}pt; }}
h1 {{ font-size: x-large; margin-bottom: 10px; }}
h2 {{ font-size: large; margin-top: 22px; margin-bottom: 6px; }}
h3 {{ font-size: medium; margin-top: 16px; margin-bottom: 6px; }}
p, li {{ line-height: 120%; }}
a {{ color: {link}; text-decoration: none; }}
code, pre {{ font-family: "{fixed}"; font-size: {small}pt; }}
pre {{ white-space: pre-wrap; margin: 0; }}
table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 6px; }}
th, td {{ padding: 5px 8px; border-bottom: 1px solid {rule}; }}
th {{ background-color: {shade}; text-align: left; }}
td.code {{ background-color: {shade}; border-bottom: none; padding: 10px; }}
"""
# Qt pads only the cells of tables, and would stretch the line that holds a picture. At 100% a table overflows.
_FOR_QT = {
    "<table>": '<table width="99%">',
    "<pre>": '<table width="99%"><tr><td class="code"><pre>',
    "\n</code></pre>": "</code></pre></td></tr></table>",
    "<p><img ": '<p style="line-height: 100%"><img style="max-width: 100%" ',
}


class Reader(QTextBrowser):
    """A text browser for the pages of the manual."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.path = manual("README.md")
        """Of the page that is shown. `source` lags behind while a page loads."""
        self.setAccessibleName("Page")
        self.document().setDocumentMargin(_MARGIN)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # or it would narrow a fitted picture
        self._refit = QTimer(self, singleShot=True, interval=150)
        self._refit.timeout.connect(self._show_again)
        self.anchorClicked.connect(self._follow)
        self.sourceChanged.connect(lambda: self.setExtraSelections([]))
        self.apply_theme()

    def open(self, path: Path, anchor: str = "") -> None:
        url, top = QUrl.fromLocalFile(path), page_at(path).sections[0].anchor
        url.setFragment(anchor or top)
        self.setSource(url, QTextDocument.ResourceType.HtmlResource)
        if url.fragment() == top:
            self.verticalScrollBar().setValue(0)

    def mark(self, words: list[str]) -> None:
        """Highlight them, and scroll on to the first if it is out of sight."""
        marks, colour = [], self.palette().color(QPalette.ColorRole.Link)
        colour.setAlpha(70)
        for word in words:
            cursor = QTextCursor(self.document())
            while not (cursor := self.document().find(word, cursor)).isNull():
                mark: Any = QTextEdit.ExtraSelection()
                mark.cursor = cursor
                mark.format.setBackground(colour)
                marks.append(mark)
        self.setExtraSelections(marks)
        tops = (self.cursorRect(mark.cursor).top() for mark in marks)
        first, bar = min((top for top in tops if top >= 0), default=0), self.verticalScrollBar()
        if first > 0.8 * self.viewport().height():
            bar.setValue(bar.value() + first - self.viewport().height() // 3)

    def apply_theme(self) -> None:
        """Show the page in the application's colours."""
        palette, size = QApplication.palette(), self.font().pointSizeF()
        shade = palette.window().color()
        self.document().setDefaultStyleSheet(
            _SHEET.format(
                size=size + 1,
                small=size,
                fixed=QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family(),
                link=palette.link().color().name(),
                shade=shade.name(),
                rule=(shade.darker(112) if shade.lightness() > 127 else shade.lighter(190)).name(),
            )
        )
        self._show_again()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if "<img " in page_at(self.path).html:
            self._refit.start()

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind == QTextDocument.ResourceType.ImageResource.value:
            picture = QImage(self._file_of(QUrl(name)))
            return picture if picture.isNull() else self._fitted(picture)
        self.path = Path(QUrl(name).toLocalFile())
        html = page_at(self.path).html
        for plain, suited in _FOR_QT.items():
            html = html.replace(plain, suited)
        return f"<body>{html}</body>"

    def _show_again(self) -> None:
        if not self.source().isEmpty():
            place = self.verticalScrollBar().value()
            self.reload()
            self.verticalScrollBar().setValue(place)

    def _fitted(self, picture: QImage) -> QImage:
        """Qt's own scaling drops pixels, and with them thin lines and text."""
        ratio, width = self.devicePixelRatioF(), min(picture.width(), self.viewport().width() - 2 * _MARGIN - 2)
        fitted = picture.scaledToWidth(int(width * ratio), Qt.TransformationMode.SmoothTransformation)
        fitted.setDevicePixelRatio(ratio)
        return fitted

    def _file_of(self, link: QUrl) -> Path:
        return Path(QUrl.fromLocalFile(self.path).resolved(link).toLocalFile() or manual())

    def _follow(self, link: QUrl) -> None:
        if (path := self._file_of(link)) in all_pages():
            self.open(path, link.fragment())
