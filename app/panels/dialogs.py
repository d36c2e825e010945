"""The dialogs that several parts of the window use."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from simcore.errors import InputError
from simcore.formats.lemons_out import write_case
from simcore.frame import Frame
from simcore.scene.schema import Scene

TABLES = "Tables (*.csv *.CSV *.tsv *.txt);;All files (*)"
Button = QMessageBox.StandardButton
_AS_ZIP, _AS_FOLDER = "A zip of LEMONS files (*.zip)", "A folder of LEMONS files (*)"


def tell(parent: QWidget | None, headline: str, text: str, buttons: Button = Button.Ok) -> Button:
    box = QMessageBox(QMessageBox.Icon.Warning, "Jostle", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{headline}\n\n{text}")
    return Button(box.exec())


def attempt(parent: QWidget, headline: str, job: Callable[[], object]) -> bool:
    """Do something that bad input or the disk may refuse, and tell the user if so."""
    try:
        job()
    except InputError as error:
        tell(parent, headline, str(error))
    except OSError as error:
        tell(parent, headline, f"{error.filename}: {error.strerror}.")
    else:
        return True
    return False


def ask_where_to_save(parent: QWidget, title: str, usual: str | Path, kinds: str) -> Path | None:
    """A name without an ending gets that of the usual one, unless a folder is asked for."""
    dialog, suffix = QFileDialog(parent, title, str(usual), kinds), Path(usual).suffix
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix("" if kind == _AS_FOLDER else suffix))
    if not dialog.exec():
        return None
    path = Path(dialog.selectedFiles()[0])
    return path.with_suffix("") if dialog.selectedNameFilter() == _AS_FOLDER and path.suffix == suffix else path


def export_lemons(parent: QWidget, name: str, scene: Scene, frame: Frame) -> bool:
    path = ask_where_to_save(parent, "Export for LEMONS", f"{name}.zip", f"{_AS_ZIP};;{_AS_FOLDER}")
    return path is not None and attempt(parent, "The files were not saved.", lambda: write_case(scene, frame, path))
