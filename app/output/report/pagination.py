"""Cuts a laid-out document into pages: between lines and table rows, and never after a heading."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtGui import QTextBlock, QTextCursor, QTextDocument, QTextFormat, QTextTable

_SHORT_TABLE = 300  # pixels, up to which a table is not split
_SECTION = 2  # the level of its heading
_NO_HEAD = 0.0, 0.0


class Page(NamedTuple):
    """A stretch of a document, in pixels from its top."""

    top: float
    bottom: float
    table_head: tuple[float, float]
    """The top and the bottom of the row that is repeated above it, if it begins inside a table."""


class _Strip(NamedTuple):
    """A line of text, a picture or a row of a table."""

    top: float
    bottom: float
    stays_with_next: bool
    starts_page: bool = False
    is_section: bool = False
    table_head: tuple[float, float] = _NO_HEAD


def _list_lines(document: QTextDocument, block: QTextBlock) -> list[tuple[float, float]]:
    top, layout = document.documentLayout().blockBoundingRect(block).top(), block.layout()
    boxes = [layout.lineAt(number).rect() for number in range(layout.lineCount())]
    return [(top + box.top(), top + box.bottom()) for box in boxes]


def _cut_paragraph(document: QTextDocument, block: QTextBlock) -> Iterator[_Strip]:
    look, lines = block.blockFormat(), _list_lines(document, block)
    is_whole = look.headingLevel() > 0 or "\ufffc" in block.text()  # which stands for a picture
    starts_page = bool(look.pageBreakPolicy() & QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
    for number, (top, bottom) in enumerate(lines):
        is_last = number == len(lines) - 1
        stays = look.headingLevel() > 0 if is_last else is_whole or number in (0, len(lines) - 2)
        yield _Strip(top, bottom, stays, starts_page and not number, look.headingLevel() == _SECTION and not number)


def _cut_table(document: QTextDocument, table: QTextTable) -> Iterator[_Strip]:
    """A row begins where its first cell's padding does, and ends where the next row begins."""
    padding = table.format().cellPadding() + table.format().border()
    cells = (table.cellAt(row, 0).firstCursorPosition().block() for row in range(table.rows()))
    tops = [_list_lines(document, block)[0][0] - padding for block in cells]
    last = (table.cellAt(table.rows() - 1, column).lastCursorPosition().block() for column in range(table.columns()))
    bottoms = [*tops[1:], max(_list_lines(document, block)[-1][1] for block in last) + padding]
    head = (tops[0], bottoms[0]) if table.format().headerRowCount() else _NO_HEAD
    for row, (top, bottom) in enumerate(zip(tops, bottoms, strict=True)):
        stays = bottoms[-1] - tops[0] < _SHORT_TABLE or row in (0, 1, len(tops) - 2)
        yield _Strip(top, bottom, stays and row < len(tops) - 1, table_head=head if row else _NO_HEAD)


def _list_strips(document: QTextDocument) -> Iterator[_Strip]:
    document.documentLayout().documentSize()  # lays all of it out
    block = document.begin()
    while block.isValid():
        if (table := QTextCursor(block).currentTable()) is not None:
            yield from _cut_table(document, table)
            block = table.lastCursorPosition().block()
        elif block.text():
            yield from _cut_paragraph(document, block)
        block = block.next()


def paginate(document: QTextDocument, height: float) -> tuple[list[Page], list[int]]:
    """Return the pages of some height in pixels, and the number of the page on which each section begins."""
    strips, pages, sections = list(_list_strips(document)), list[Page](), list[int]()
    first, top = 0, 0.0
    while first < len(strips):
        head = strips[first].table_head
        limit, end = top + height - (head[1] - head[0]), first + 1
        while end < len(strips) and strips[end].bottom <= limit and not strips[end].starts_page:
            end += 1
        if end < len(strips):
            end = next((each for each in range(end, first, -1) if not strips[each - 1].stays_with_next), end)
        pages.append(Page(top, min(strips[end - 1].bottom, limit), head))
        sections += [len(pages) for strip in strips[first:end] if strip.is_section and strip.top >= top]
        if strips[end - 1].bottom > limit:  # a row that is taller than a page
            top = limit
        else:
            first, top = end, strips[end].top if end < len(strips) else 0.0
    return pages, sections
