"""Writes a report as the kind of file that its name asks for."""

from pathlib import Path

from app.output.report.parts import Report
from simcore.errors import InputError
from simcore.files import write_atomically

SUFFIXES = ".pdf", ".html", ".xlsx"


def check_report_name(path: Path) -> None:
    """Raise InputError unless a file's name says which kind of report it is."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: give a name that ends in .html, .pdf or .xlsx")


def write_report(path: Path, report: Report) -> None:
    """Write a report as a web page, a PDF or a workbook. Raises InputError and OSError."""
    from app.output.report.markup import Markup
    from app.output.report.pdf import build_pdf
    from app.output.report.workbook import build_workbook

    check_report_name(path)
    if path.suffix.lower() == ".html":
        write_atomically(path, Markup(report, for_print=False).render().encode())
    else:
        write_atomically(path, build_pdf(report) if path.suffix.lower() == ".pdf" else build_workbook(report))
