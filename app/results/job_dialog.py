"""A long job with a progress bar, beside which the window stays in use."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from app.panels.widgets import build_row, column, label, push_button, thin_bar
from app.runner.job_runner import JobRunner


class JobDialog(QDialog):
    """Shows the progress of a job, and stays open to say what was made or why nothing was."""

    def __init__(self, parent: QWidget, title: str, job: str, *arguments: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setMinimumWidth(420)
        self.job_runner, self.text, self.bar = (
            JobRunner(self),
            label(f"{title}…", wrap=True),
            thin_bar(),
        )
        self.button = push_button("Cancel", "A file that is there already stays as it is", self.reject)
        layout = column(self, margin=14, spacing=10)
        for widget in (self.text, self.bar, build_row(None, self.button)):
            layout.addWidget(widget)
        self.job_runner.start(job, arguments, self._hear, self._ended)
        self.show()

    def done(self, result: int) -> None:
        self.job_runner.stop()
        super().done(result)

    def _hear(self, news: float | str) -> None:
        self.text.setText(f"{news}.") if isinstance(news, str) else self.bar.setValue(round(100 * min(news, 1)))

    def _ended(self, failure: str) -> None:
        if failure:
            self.text.setText(f"It was not saved. {failure}")
        self.bar.hide()
        self.button.setText("Close")
        self.job_runner.stop()
