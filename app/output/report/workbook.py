"""A report's tables as one workbook, a sheet to each. Text is always written as text, and never as a formula."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import xlsxwriter

from app.output.report.parts import Bullets, Heading, Report, Rows, Text
from simcore.formats.figures import FormattedNumber
from simcore.formats.ownership import WORKBOOK_MARK

_MOST_ROWS = 1_048_575  # that a sheet can hold under its head
_LONGEST_NAME, _WIDEST = 31, 70  # letters of a sheet's name, and of a column


class _Workbook:
    def __init__(self, file: io.BytesIO) -> None:
        self.book = xlsxwriter.Workbook(file, {"in_memory": True})
        self._head = self.book.add_format({"bold": True, "bg_color": "#eef1f5", "text_wrap": True, "valign": "top"})
        self._text = self.book.add_format({"text_wrap": True, "valign": "top"})
        self._numbers = [
            self.book.add_format({"num_format": f"#,##0.{'0' * digits}".rstrip("."), "valign": "top"})
            for digits in range(7)
        ]

    def add_sheet(self, title: str, head: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        sheet, widths = self.book.add_worksheet(self._name_sheet(title)), [min(len(each), 16) for each in head]
        for column, text in enumerate(head):
            sheet.write_string(0, column, text, self._head)
        for row, cells in enumerate(islice(rows, _MOST_ROWS), 1):
            for column, cell in enumerate(cells):
                value = cell.value if isinstance(cell, FormattedNumber) else cell
                if isinstance(value, str) and value not in ("", "–"):
                    sheet.write_string(row, column, value, self._text)
                    widths[column] = max(widths[column], min(len(value), _WIDEST))
                elif isinstance(value, int | float) and math.isfinite(value):
                    look = self._numbers[cell.digits] if isinstance(cell, FormattedNumber) else None
                    sheet.write_number(row, column, value, look)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, max(width, 8) + 3)
        sheet.freeze_panes(1, 0)

    def _name_sheet(self, title: str) -> str:
        stem = " ".join(re.sub(r"[][:*?/\\'\0-\x1f]", " ", title).split()) or "Table"
        taken = {sheet.name.lower() for sheet in self.book.worksheets()}
        name, number = stem[:_LONGEST_NAME].rstrip(), 1
        while name.lower() in taken:
            number += 1
            name = f"{stem[: _LONGEST_NAME - 4].rstrip()} {number}"
        return name


def _list_sentences(report: Report) -> Iterable[tuple[str, str]]:
    yield from [("Project", report.title), ("Report", report.subtitle), *report.facts, ("Notice", report.notice)]
    heading = ""
    for part in report.parts:
        if isinstance(part, Heading):
            heading = part.text
        elif isinstance(part, Text | Bullets):
            yield from ((heading, text) for text in (part.items if isinstance(part, Bullets) else [part.text]))


def build_workbook(report: Report) -> bytes:
    """Return a report's sentences, its tables and its data as the bytes of an .xlsx file."""
    file = io.BytesIO()
    workbook = _Workbook(file)
    workbook.book.set_properties({"title": report.title, "author": dict(report.facts).get("Author", "")})
    workbook.add_sheet("Summary", ["Section", "Text"], _list_sentences(report))
    for part in report.parts:
        if isinstance(part, Rows):
            workbook.add_sheet(part.title, part.head, part.rows)
    for name, table in report.data.items():
        workbook.add_sheet(name, list(table), zip(*table.values(), strict=True))
    workbook.book.close()
    with zipfile.ZipFile(file, "a") as archive:
        archive.comment = WORKBOOK_MARK
    return file.getvalue()
