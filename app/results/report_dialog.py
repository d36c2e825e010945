"""Asks what a report's title page says, and by which criteria it judges."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from app.document import Document
from app.output.report.files import SUFFIXES
from app.panels.dialogs import REPORTS, FormDialog, answer_to, ask_where_to_save, ok_or_cancel, tell
from app.panels.form import Form, at_path
from app.panels.widgets import column, label
from app.results.limits_form import LimitsForm
from simcore.layers import Layer
from simcore.parameters import declared
from simcore.scene.project import Project


def ask_for_report(parent: QWidget, document: Document, usual: Path) -> tuple[Path, dict[str, Any]] | None:
    """Return the report's file with its project and criteria, or None if the user gives up.

    What is entered is kept in the document's scene, so that the next report has it too.

    Args:
        usual: The name to offer for the file, without an ending.
    """
    dialog, draft = FormDialog(parent), Document(document.scene)
    dialog.setWindowTitle("Report")
    dialog.setMinimumWidth(440)
    project = Form(draft, declared(Project), at_path("project."), affects_run=False)
    project.show_values(dict(draft.scene.project))
    for field in project.fields.values():
        field.editors[0].setFixedWidth(320)
    limits, layout = LimitsForm(draft.scene), column(dialog, margin=14, spacing=8)
    widgets: list[QWidget] = [label("Title page", "heading"), project]
    if Layer.PEOPLE in draft.scene.layers:
        widgets += [label("Criteria", "heading"), label("The report says whether each passes.", "muted"), limits]
    for widget in (*widgets, ok_or_cancel(dialog)):
        layout.addWidget(widget)
    if not answer_to(dialog):
        return None
    texts = {name: vars(field)["box"].text().strip() for name, field in project.fields.items()}
    front = {"project": texts, "criteria": limits.limits}
    if (path := ask_where_to_save(parent, "Save the report", f"{usual}.pdf", REPORTS)) is None:
        return None
    if path.suffix.lower() not in SUFFIXES:
        tell(parent, "It was not saved.", f"{path.name}: give it one of the endings {', '.join(SUFFIXES)}.")
        return None
    draft.edit(front)
    if (draft.scene.project, draft.scene.criteria) != (document.scene.project, document.scene.criteria):
        document.edit(front)
    return path, front
