"""The dialogs that several parts of the window use."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QKeyEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QLayout, QMessageBox, QPlainTextEdit, QWidget

from app.panels.fields import NumberBox, field_for
from app.panels.widgets import column, label
from simcore.errors import InputError
from simcore.files import describe_os_error
from simcore.formats.lemons_out import list_case_files, write_case
from simcore.formats.measurements import Table, files_in, write_measurements
from simcore.formats.ownership import check_not_foreign
from simcore.frame import Frame
from simcore.parameters import Parameter
from simcore.scene.schema import Scene

TABLES = "Tables (*.csv *.CSV *.tsv *.txt);;All files (*)"
FOLDER, REPORTS = "A folder (*)", "PDF (*.pdf);;Web page (*.html);;Workbook of the tables (*.xlsx)"
Button = QMessageBox.StandardButton
_AS_ZIP, _AS_FOLDER = "A zip of LEMONS files (*.zip)", "A folder of LEMONS files (*)"


class FormDialog(QDialog):
    """Enter ends a number that is typed into it, and not the dialog."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)


def fit_within(dialog: QDialog, parent: QWidget, width: int, height: int) -> None:
    """Resize a dialog to so many pixels, or as far as its parent has room."""
    dialog.resize(min(width, parent.window().width() - 40), min(height, parent.window().height() - 30))


def answer_to(dialog: QDialog) -> int:
    """Shows it until it is answered. It can be read until the caller returns, and is then deleted."""
    answer = dialog.exec()
    dialog.deleteLater()
    return answer


def message_box(parent: QWidget | None, headline: str, text: str, buttons: Button = Button.NoButton) -> QMessageBox:
    sign = QMessageBox.Icon.Question if headline.endswith("?") else QMessageBox.Icon.Warning
    box = QMessageBox(sign, "Jostle", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{headline}\n\n{text}")
    return box


def tell(parent: QWidget | None, headline: str, text: str, buttons: Button = Button.Ok) -> Button:
    """Show a message, wait for the user, and return the button that they chose."""
    return Button(answer_to(message_box(parent, headline, text, buttons)))


def attempt(parent: QWidget, headline: str, job: Callable[[], object]) -> bool:
    """Do something that bad input or the disk may refuse, and tell the user if so."""
    try:
        job()
    except InputError as error:
        tell(parent, headline, str(error))
    except OSError as error:
        tell(parent, headline, f"{describe_os_error(error)}.")
    else:
        return True
    return False


def ask_where_to_save(parent: QWidget, title: str, usual: str | Path, kinds: str) -> Path | None:
    """Ask for the path of a new file, or return None.

    A name without an ending gets that of the usual one, unless another kind of file, or a folder, is chosen.
    """
    dialog, suffix = QFileDialog(parent, title, str(usual), kinds), Path(usual).suffix
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix("".join(re.findall(r"\(\*(\.\w+)", kind))))
    if not answer_to(dialog):
        return None
    path = Path(dialog.selectedFiles()[0])
    return path.with_suffix("") if dialog.selectedNameFilter() == _AS_FOLDER and path.suffix == suffix else path


def ask_for(
    parent: QWidget,
    title: str,
    parameters: Mapping[str, Parameter],
    note: str = "",
    preview: Callable[[Mapping[str, Any]], object] = lambda values: None,
) -> dict[str, Any] | None:
    """Return some values, which start from their defaults.

    `preview` is given the values at first and after each change. While it raises InputError, they cannot be accepted.
    """
    dialog, values = QDialog(parent), {name: each.default for name, each in parameters.items()}
    dialog.setWindowTitle(title)
    layout, problem = column(dialog, margin=12, spacing=8), label(role="error", wrap=True)

    def change(changes: Mapping[str, Any]) -> None:
        values.update(changes)
        try:
            preview(values)
        except InputError as error:
            problem.setText(str(error))
        else:
            problem.clear()
        problem.setVisible(bool(problem.text()))

    if note:
        layout.addWidget(label(note, wrap=True))
    for name, each in parameters.items():
        field = field_for(each, False)
        field.setObjectName(name)
        field.explain(restarts=False)
        field.show_value(each.default)
        field.edited.connect(lambda value, name=name: change({name: value}))
        layout.addWidget(field)
    layout.addWidget(problem)
    layout.addWidget(ok_or_cancel(dialog, lambda: None if problem.text() else dialog.accept()))
    layout.setSizeConstraint(QLayout.SizeConstraint.SetMinimumSize)
    layout.addStrut(360)
    change({})
    for box in dialog.findChildren(NumberBox)[:1]:
        box.selectAll()  # so that a number can be typed over it at once
    return values if answer_to(dialog) else None


def ok_or_cancel(dialog: QDialog, accept: Callable[[], None] | None = None) -> QDialogButtonBox:
    """Return a dialog's buttons. Just after a typed number has been refused, OK leaves it open to show why."""

    def accept_unless_refused() -> None:
        if not take_refusals(dialog):
            (accept or dialog.accept)()

    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(accept_unless_refused)
    buttons.rejected.connect(dialog.reject)
    return buttons


def take_refusals(form: QWidget) -> bool:
    """End any typing in a form, and return whether a number has been refused since this was last asked."""
    boxes = form.findChildren(NumberBox)
    for box in boxes:
        if box.hasFocus():
            box.interpretText()
    refused = any(box.has_refused for box in boxes)
    for box in boxes:
        box.has_refused = False
    return refused


def edit_text(parent: QWidget, title: str, text: str, take: Callable[[str], object], *, code: bool = False) -> None:
    """Stays open, with the reason, for as long as `take` refuses the text."""
    dialog, editor, problem = QDialog(parent), QPlainTextEdit(text), label(role="error", wrap=True)
    dialog.setWindowTitle(title)
    if code:
        editor.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))

    def accept() -> None:
        try:
            take(editor.toPlainText())
        except InputError as error:
            problem.setText(str(error))
        else:
            dialog.accept()

    layout = column(dialog, margin=10)
    for widget in (editor, problem, ok_or_cancel(dialog, accept)):
        layout.addWidget(widget)
    dialog.resize(700, 480)
    answer_to(dialog)


def export_lemons(parent: QWidget, name: str, scene: Scene, frame: Frame) -> bool:
    path = ask_where_to_save(parent, "Export for LEMONS", f"{name}.zip", f"{_AS_ZIP};;{_AS_FOLDER}")
    if path is None:
        return False

    def write() -> None:
        check_not_foreign(list_case_files(path), "choose another folder")  # the dialog asks only about single files
        write_case(scene, frame, path)

    return attempt(parent, "The files were not saved.", write)


def export_measurements(parent: QWidget, name: str, tables: Mapping[str, Table]) -> bool:
    folder = ask_where_to_save(parent, "Save the measurements", f"{name.replace('.', ' ')} measurements", FOLDER)
    if folder is None:
        return False
    if old := files_in(folder):
        names = ", ".join(path.name for path in old)
        if (
            tell(parent, f"Replace the tables in {folder.name}?", f"It holds {names}.", Button.Yes | Button.Cancel)
            != Button.Yes
        ):
            return False
    return attempt(parent, "The tables were not saved.", lambda: write_measurements(folder, tables))
