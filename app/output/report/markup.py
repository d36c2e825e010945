"""Fills the HTML template of reports. Jinja2 escapes all text."""

import base64
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jinja2 import Environment, StrictUndefined
from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from app.output.report.parts import Figure, Heading, Report, Rows
from app.render.offscreen import png_bytes
from simcore.formats.figures import FormattedNumber
from simcore.resources import resource
from simcore.version import __version__

TEXT_WIDTH = 660  # pixels of a page's text, at 96 to an inch
_CHART_WIDTH = 2000  # pixels of a chart in a PDF
_MOST_ROWS = 400
_WIDE = 8  # columns, beyond which a table has smaller letters
_BOLD = 1.2  # the width of a heading over that of other text
_LETTERS_ACROSS = 102, 124  # of a table with the usual letters, and with smaller ones


class _Image(NamedTuple):
    source: str
    width: int
    height: int


def _embed(figure: Figure, *, for_print: bool) -> _Image:
    image = figure.draw()
    if isinstance(image, str):
        renderer = QSvgRenderer(QByteArray(image.encode()))
        size = renderer.defaultSize()
        if not for_print:
            source = f"data:image/svg+xml;base64,{base64.b64encode(image.encode()).decode()}"
            return _Image(source, TEXT_WIDTH, TEXT_WIDTH * size.height() // size.width())
        image = QImage(size * (_CHART_WIDTH / size.width()), QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            renderer.render(painter)
    source = f"data:image/png;base64,{base64.b64encode(png_bytes(image)).decode()}"
    return _Image(source, TEXT_WIDTH, TEXT_WIDTH * image.height() // image.width())


def _list_number_columns(table: Rows) -> set[int]:
    columns = [set(column) - {"–"} for column in zip(*table.rows, strict=True)]
    return {n for n, cells in enumerate(columns) if all(isinstance(cell, FormattedNumber) for cell in cells)}


def _count_letters(column: Sequence[str], *, is_wide: bool) -> tuple[float, float]:
    """The letters that a column needs so that no word is broken, and those that it needs so that no line is."""
    head, *cells = column
    words = [_BOLD * len(word) for word in head.split()] + [len(word) for cell in cells for word in cell.split()]
    least = min(max(words, default=0), 24)
    return least + 2, min(max(least, 0 if is_wide else len(head) / 1.5, *map(len, cells)), 120) + 2


def _share_width(table: Rows) -> list[float]:
    """Return each column's width in per cent. No word is broken if that can be helped, and long texts get the rest."""
    columns, numbers = list(zip(table.head, *table.rows[:_MOST_ROWS], strict=True)), _list_number_columns(table)
    least, wanted = np.transpose([_count_letters(each, is_wide=len(columns) > _WIDE) for each in columns])
    after_numbers = 2 * np.array([n - 1 in numbers and n not in numbers for n in range(len(columns))])
    least, wanted = least + after_numbers, wanted + after_numbers
    spare = _LETTERS_ACROSS[len(columns) > _WIDE] - least.sum()
    if (wanted - least).sum() > spare:
        wanted = least + max(spare, 0) * (wanted - least) / max((wanted - least).sum(), 1)
    return (np.floor(1000 * wanted / wanted.sum()) / 10).tolist()


class Markup:
    """A report with its pictures drawn, ready to be turned into HTML for a browser or for print."""

    def __init__(self, report: Report, *, for_print: bool) -> None:
        environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
        environment.filters["number_columns"] = _list_number_columns
        environment.filters["column_widths"] = _share_width
        self._template = environment.from_string(resource("report", "report.html").read_text(encoding="utf-8"))
        self.sections = [part.text for part in report.parts if isinstance(part, Heading) and part.is_section]
        self._values = {
            "report": report,
            "version": __version__,
            "for_print": for_print,
            "wide": _WIDE,
            "most_rows": _MOST_ROWS,
            "sections": self.sections,
            "cover": _embed(report.cover, for_print=for_print),
            "parts": [
                (type(part).__name__, part, _embed(part, for_print=for_print) if isinstance(part, Figure) else None)
                for part in report.parts
            ],
        }

    def render(self, pages: Sequence[int] = ()) -> str:
        """Return the HTML. `pages` are those on which the sections begin, for the printed table of contents."""
        return self._template.render(self._values, pages=pages or [0] * len(self.sections))
