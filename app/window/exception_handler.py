"""Catches an unexpected error in any thread: saves a copy of the scene, logs it, and shows a report to copy."""

import re
import sys
import time
import traceback
from contextlib import AbstractContextManager
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from app.crash_report import catching, format_report, log_path, write_to_log
from app.document import Document
from app.panels.widgets import build_row, column, label, push_button
from simcore.scene.storage import SUFFIX, save_scene


class CrashDialog(QDialog):
    """Shows the report of an unexpected error."""

    def __init__(self, parent: QWidget, about_work: str, log: Path | None, report: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Jostle")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        logged = f"This report is also in {log}." if log else "This report could not be logged."
        self.text = label(f"{about_work} You can go on; if Jostle acts oddly, restart it.\n\n{logged}", wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.report = QPlainTextEdit(report, readOnly=True, tabChangesFocus=True)
        self.report.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.copy = push_button("&Copy report", "It names files, but holds none of your scene", self._copy)
        close = push_button("Close", "Go on working", self.accept)
        close.setDefault(True)
        layout = column(self, margin=14, spacing=10)
        heading = label("Jostle met an error that it did not expect.", "heading")
        for widget in (heading, self.text, self.report, build_row(self.copy, None, close)):
            layout.addWidget(widget)
        self.resize(720, 440)

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.report.toPlainText())
        self.copy.setText("&Copied")


class ExceptionHandler(QObject):
    """An error that comes again from the same place, as one in drawing does with every frame, is told of once."""

    _caught = Signal(object)

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self._seen: set[object] = set()
        self._caught.connect(self._tell, Qt.ConnectionType.QueuedConnection)

    def spread(self) -> AbstractContextManager[None]:
        return catching(self._caught.emit)

    def _tell(self, error: BaseException) -> None:
        places = [(each.filename, each.lineno) for each in traceback.extract_tb(error.__traceback__)]
        if (key := (type(error), *places[-1:]) if places else repr(error)) in self._seen:
            return
        self._seen.add(key)
        report = f"{format_report(error)}\nThe scene's model: {self._document.scene.model.kind}\n"
        print(report, file=sys.stderr)
        CrashDialog(self._window, self._keep_work(), write_to_log(report), report).show()

    def _keep_work(self) -> str:
        """Never over the user's own file."""
        if not self._document.modified:
            return "Your scene has no unsaved changes."
        name = re.sub(r"[^\w -]", "_", self._document.name)[:60]
        path = log_path().with_name(f"{name} {time.strftime('%Y-%m-%d %H.%M.%S')}{SUFFIX}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            save_scene(self._document.scene, path)
        except Exception as error:  # the scene itself may be what is wrong
            return f"No copy of your scene could be saved ({error}). Save it now."
        return f"A copy of your scene, with all its changes, is saved as {path}."
