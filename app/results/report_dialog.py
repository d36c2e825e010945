"""Asks what a report's title page says, and by which criteria it judges."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from app.document import Document
from app.output.report.files import check_report_name
from app.panels.dialogs import REPORTS, FormDialog, answer_to, ask_where_to_save, attempt, ok_or_cancel
from app.panels.widgets import column, label, tooltip
from app.results.limits_form import LimitsForm
from simcore.layers import Layer
from simcore.parameters import declared
from simcore.scene.project import Criteria, Project


def ask_for_report(parent: QWidget, document: Document, usual: Path) -> tuple[Path, dict[str, Any]] | None:
    """Return the report's file with its project and criteria, or None if the user gives up.

    What is entered is kept in the document's scene, so that the next report has it too.

    Args:
        usual: The name to offer for the file, without an ending.
    """
    dialog, scene, texts = FormDialog(parent), document.scene, QFormLayout()
    dialog.setWindowTitle("Report")
    dialog.setMinimumWidth(440)
    lines = {name: QLineEdit(text) for name, text in scene.project}
    for name, parameter in declared(Project).items():
        lines[name].setAccessibleName(parameter.label)
        lines[name].setToolTip(tooltip(parameter.help))
        texts.addRow(parameter.label, lines[name])
    limits, layout = LimitsForm(scene), column(dialog, margin=14, spacing=8)
    layout.addWidget(label("Title page", "heading"))
    layout.addLayout(texts)
    if Layer.PEOPLE in scene.layers:
        for widget in (label("Criteria", "heading"), label("The report says whether each passes.", "muted"), limits):
            layout.addWidget(widget)
    layout.addWidget(ok_or_cancel(dialog))
    if not answer_to(dialog):
        return None
    project = Project(**{name: line.text().strip() for name, line in lines.items()})
    front = {"project": project, "criteria": Criteria(**limits.limits)}
    if front != {"project": scene.project, "criteria": scene.criteria}:
        document.edit(front)
    path = ask_where_to_save(parent, "Save the report", f"{usual}.pdf", REPORTS)
    return (path, front) if path and attempt(parent, "It was not saved.", lambda: check_report_name(path)) else None
