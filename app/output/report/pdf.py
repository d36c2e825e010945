"""Lays a report out on A4 pages, each with a header, a footer and its number."""

from PySide6.QtCore import QBuffer, QIODevice, QLineF, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextDocument,
)

from app.output.report.markup import TEXT_WIDTH, Markup
from app.output.report.pagination import paginate
from app.output.report.parts import Report
from app.render.theme import LIGHT
from simcore.version import __version__

_TOP, _BOTTOM = 78, 70  # pixels above and below the text, at 96 to an inch


def build_pdf(report: Report) -> bytes:
    """Return a report as the bytes of a PDF file."""
    buffer = QBuffer()  # Qt does not tell when writing to a file fails
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(report.title)
    writer.setCreator(f"Jostle {__version__}")
    writer.setAuthor(dict(report.facts).get("Author", ""))
    writer.setResolution(96)
    writer.setPageLayout(QPageLayout(QPageSize(QPageSize.PageSizeId.A4), QPageLayout.Orientation.Portrait, QMarginsF()))
    markup = Markup(report, for_print=True)
    height = writer.height() - _TOP - _BOTTOM
    _, sections = paginate(_lay_out(markup.render(), writer), height)
    document = _lay_out(markup.render(sections[1:]), writer)  # the first section is the table of contents
    pages, _ = paginate(document, height)
    with QPainter(writer) as painter:
        for number, page in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
                _paint_margins(painter, writer, report, f"Page {number} of {len(pages)}")
            y = float(_TOP)
            for top, bottom in (page.table_head, page[:2]):
                if bottom > top:
                    painter.save()
                    painter.translate((writer.width() - TEXT_WIDTH) / 2, y - top)
                    document.drawContents(painter, QRectF(-2, top + 0.5, TEXT_WIDTH + 4, bottom - top + 1))
                    painter.restore()
                    y += bottom - top
    del writer
    return bytes(buffer.data().data())


def _choose_font(pixels: int) -> QFont:
    font = QFont()
    font.setPixelSize(pixels)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def _lay_out(html: str, writer: QPdfWriter) -> QTextDocument:
    document = QTextDocument()
    document.setDefaultFont(_choose_font(12))
    document.setDocumentMargin(0)
    document.documentLayout().setPaintDevice(writer)
    document.setHtml(html)
    document.setTextWidth(TEXT_WIDTH)
    return document


def _paint_margins(painter: QPainter, writer: QPdfWriter, report: Report, page: str) -> None:
    left, facts = (writer.width() - TEXT_WIDTH) / 2, dict(report.facts)
    head, foot = QRectF(left, 36, TEXT_WIDTH, 18), QRectF(left, writer.height() - 50, TEXT_WIDTH, 18)
    painter.setFont(_choose_font(9))
    painter.setPen(QColor(LIGHT.border))
    painter.drawLines([QLineF(head.bottomLeft(), head.bottomRight()), QLineF(foot.topLeft(), foot.topRight())])
    painter.setPen(QColor(LIGHT.muted))
    byline = " · ".join(filter(None, map(facts.get, ("Reference", "Author", "Date"))))
    texts = [(head, report.title, byline), (foot, "Not certified for life-safety approval", page)]
    for box, *ends in texts:
        for text, side in zip(ends, (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight), strict=True):
            line = painter.fontMetrics().elidedText(
                " ".join(text.split()), Qt.TextElideMode.ElideMiddle, TEXT_WIDTH // 2 - 8
            )
            painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter, line)
