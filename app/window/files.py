"""Opening and saving, with the dialogs that go with them."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from app.document import Document
from simcore.errors import InputError
from simcore.scene.storage import SUFFIX

_FILTER = f"Jostle scenes (*{SUFFIX} *{SUFFIX.upper()});;All files (*)"
_Button = QMessageBox.StandardButton


def tell(parent: QWidget | None, headline: str, text: str, buttons: _Button = _Button.Ok) -> _Button:
    box = QMessageBox(QMessageBox.Icon.Warning, "Jostle", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{headline}\n\n{text}")
    return _Button(box.exec())


class Files:
    """Each method returns whether it went through."""

    def __init__(self, document: Document, window: QWidget) -> None:
        self._document, self._window = document, window

    @property
    def unsaved(self) -> bool:
        """Playing with the sliders of a built-in scene is not asked about."""
        return self._document.path is not None and self._document.modified

    def may_leave(self) -> bool:
        if not self.unsaved:
            return True
        buttons = _Button.Save | _Button.Discard | _Button.Cancel
        answer = tell(self._window, f"Save the changes to {self._document.name}?", "Otherwise they are lost.", buttons)
        return self.save() if answer == _Button.Save else answer == _Button.Discard

    def open(self, source: str | Path) -> bool:
        if not self.may_leave():
            return False
        try:
            self._document.open(source)
        except InputError as error:
            tell(self._window, "The scene cannot be opened.", str(error))
            return False
        return True

    def choose_and_open(self) -> bool:
        name, _ = QFileDialog.getOpenFileName(self._window, "Open a scene", str(self._usual_path.parent), _FILTER)
        return bool(name) and self.open(Path(name))

    def save(self) -> bool:
        return self.save_as() if self._document.path is None else self._save_to(self._document.path)

    def save_as(self) -> bool:
        dialog = QFileDialog(self._window, "Save the scene", str(self._usual_path), _FILTER)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(SUFFIX)
        return bool(dialog.exec()) and self._save_to(Path(dialog.selectedFiles()[0]))

    @property
    def _usual_path(self) -> Path:
        return self._document.path or Path.cwd() / f"{self._document.name}{SUFFIX}"

    def _save_to(self, path: Path) -> bool:
        try:
            self._document.save(path)
        except OSError as error:
            tell(
                self._window,
                "The scene was not saved.",
                f"{path}: {error.strerror}. It is still open; try Save As.",
            )
            return False
        return True
