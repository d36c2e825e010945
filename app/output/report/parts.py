"""What a report is made of, whichever kind of file it becomes. All of its text is plain text."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from PySide6.QtGui import QImage

from app.plots.result_tables import ResultTable
from simcore.formats.measurements import Table


class Heading(NamedTuple):
    """The heading of a section, which is numbered and listed in the contents; or of a part of one."""

    text: str
    is_section: bool = True


class Text(NamedTuple):
    """A paragraph."""

    text: str
    style: str = ""
    """Empty, "note", "warning" or "finding"."""


class Bullets(NamedTuple):
    """A list with bullets."""

    items: Sequence[str]


class Rows(NamedTuple):
    """A table. Numbers from `format_number` become numbers in a workbook."""

    title: str
    """It also names the table's sheet in a workbook."""
    head: Sequence[str]
    rows: Sequence[Sequence[str]]


class Figure(NamedTuple):
    """A picture or a chart, with its caption."""

    draw: Callable[[], QImage | str]
    """Returns an image, or SVG. A workbook does not call it."""
    caption: str


Part: TypeAlias = Heading | Text | Bullets | Rows | Figure


class Report(NamedTuple):
    """A whole report."""

    title: str
    subtitle: str
    facts: Sequence[tuple[str, str]]
    """What the title page lists, such as the client and the date."""
    cover: Figure
    notice: str
    """What the title page and every footer say of the program."""
    parts: Sequence[Part]
    data: Mapping[str, Table]
    """Further tables, which only a workbook has."""


def subheading(text: str) -> Heading:
    """Return the heading of a part of a section."""
    return Heading(text, is_section=False)


def list_rows(title: str, table: ResultTable) -> Iterator[Part]:
    """Yield a table of results, unless it is empty."""
    if table.rows:
        yield Rows(title, [each.title for each in table.columns], list(map(table.texts, table.rows)))
