"""Sets a study up, runs it in the background, and shows what it finds."""

from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFileDialog, QLineEdit, QTabBar, QWidget

from app.document import Document
from app.panels.dialogs import FOLDER, FormDialog, ask_where_to_save, attempt, fit_within, tell
from app.panels.preferences import usual_folder
from app.panels.widgets import (
    ScrollPage,
    Splitter,
    build_row,
    build_stack,
    column,
    label,
    push_button,
    thin_bar,
    tooltip,
)
from app.render.theme import Theme
from app.results.job_dialog import JobDialog
from app.results.report_dialog import ask_for_report
from app.results.search_form import SearchForm
from app.results.study_form import RemediesForm, StudyForm
from app.results.study_view import StudyView
from app.runner.job_runner import JobRunner
from simcore.errors import InputError
from simcore.layers import Layer
from simcore.scene.editing import acting_changes
from simcore.scene.naming import upper_first
from simcore.study.design import Study
from simcore.study.folder import open_study
from simcore.study.outcomes import DONE
from simcore.study.remedies import USUAL_SEEDS
from simcore.study.statistics import StudyResults
from simcore.study.variables import expand_values

_REDRAW = 700  # ms
_SEEDS = 10
_REMEDIES_JOB = "simcore.study.remedies:run_remedies"
COMPARE, SEARCH, REMEDIES = range(3)


class StudyWindow(FormDialog):
    """Closing it leaves the study running."""

    def __init__(self, parent: QWidget, document: Document, theme: Callable[[], Theme]) -> None:
        super().__init__(parent)
        self._document, self._theme, self.job_runner = document, theme, JobRunner(self)
        self.folder: Path | None = None
        self.results: StudyResults | None = None
        self._scratch: TemporaryDirectory[str] | None = None
        self._side, self.scheduler, self.kinds = ScrollPage(), QLineEdit(), QTabBar()
        for title in ("Compare", "Search", "Remedies"):
            self.kinds.addTab(title)
        self.kinds.currentChanged.connect(self._change_kind)
        self.scheduler.setPlaceholderText("This computer, or tcp://scheduler:8786")
        self.scheduler.setToolTip(
            tooltip("The address of a Dask scheduler whose workers have Jostle. It needs the cluster extra.")
        )
        self.start = push_button(
            "Start…", "Choose a folder for the results, and do the runs that are not in it yet", self._start_or_cancel
        )
        self.open_button = push_button("Open…", "Open a saved study, to look at it or to continue it", self._choose)
        self.apply = push_button("Apply to the scene", "Change the scene as in the row that is selected", self._apply)
        self.report = push_button("Report…", "Write the study up as a PDF, a web page or a workbook", self._report)
        self.bar, self.status, self.view = thin_bar(), label(wrap=True), StudyView(self.apply, self.report)
        self.view.table.itemSelectionChanged.connect(
            lambda: self.apply.setEnabled(self.view.chosen_variant is not None)
        )
        self._later = QTimer(self, interval=_REDRAW, singleShot=True)
        self._later.timeout.connect(self._show)
        buttons = build_row(self.start, self.open_button)
        foot = build_stack(label("Run on", "heading"), self.scheduler, buttons, self.bar, self.status, spacing=6)
        foot.setContentsMargins(10, 8, 10, 10)
        left = build_stack(self.kinds, self._side, foot, growing=1)
        column(self).addWidget(Splitter(Qt.Orientation.Horizontal, {left: 330, self.view: 0}))
        fit_within(self, parent, 1150, 660)
        self._take_up(Study(document.scene, _SEEDS, {}))

    def present(self, folder: Path | None) -> None:
        """Show the window with a folder's study, or else ready to study the open scene."""
        if folder is not None and not self.job_runner.busy:
            attempt(self.parentWidget() or self, "The study cannot be opened.", lambda: self._open(folder))
        elif not self.job_runner.busy and acting_changes(self.form.scene, self._document.scene):
            self._change_kind(
                COMPARE if self.kinds.currentIndex() == REMEDIES else self.kinds.currentIndex(), anew=True
            )
        self.show()
        self.activateWindow()

    def try_remedies(self, summary: Mapping[str, Any], rank: int | None) -> None:
        """Show the window and try the remedies for a bottleneck at once, in a folder that lasts until the next time."""
        self.show()
        self.activateWindow()
        if self.job_runner.busy:
            tell(self, "A study is still running.", "Wait for it to end, or cancel it, and then try again.")
            return
        self.stop()
        self._scratch = TemporaryDirectory(prefix="jostle-", ignore_cleanup_errors=True)
        self.folder, self.results, self._chosen = None, None, Path(self._scratch.name)
        scene = self._document.scene
        self.job_runner.start(_REMEDIES_JOB, (scene, summary, rank, self._chosen), self._hear, self._ended)
        self._fill(REMEDIES, RemediesForm(Study(scene, USUAL_SEEDS, {})))
        self.status.setText("Looking for remedies…")

    def stop(self) -> None:
        """End any runs, and remove the folder of the last remedies."""
        self.job_runner.stop()
        if self._scratch is not None:
            self._scratch.cleanup()

    def _change_kind(self, kind: int, *, anew: bool = False) -> None:
        if kind in (COMPARE, SEARCH) and (anew or kind != self._kind):
            self.folder = self.results = None
            scene = self._document.scene
            self._fill(kind, StudyForm(scene, _SEEDS) if kind == COMPARE else SearchForm(scene))

    def _take_up(self, study: Study) -> None:
        if study.search:
            self._fill(SEARCH, SearchForm(study.scene, study.search, study.seeds))
        elif study.named:
            self._fill(REMEDIES, RemediesForm(study))
        else:
            self._fill(COMPARE, StudyForm(study.scene, study.seeds, study.vary))

    def _fill(self, kind: int, form: StudyForm | SearchForm | RemediesForm) -> None:
        self._kind, self.form = kind, form
        self.kinds.blockSignals(True)
        self.kinds.setTabVisible(SEARCH, Layer.PEOPLE in form.scene.layers)
        self.kinds.setTabVisible(REMEDIES, kind == REMEDIES)
        self.kinds.setCurrentIndex(kind)
        self.kinds.blockSignals(False)
        self.setWindowTitle(f"Study: {form.scene.title or self._document.name}")
        self._side.fill(form)
        self.status.setText("")
        self.view.table.clearSelection()
        self._show()

    def _choose(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Open a study's folder"):
            self.present(Path(name))

    def _open(self, folder: Path) -> None:
        self.results, self.folder = open_study(folder), folder
        self._take_up(self.results.study)

    def _get_usual_path(self) -> Path:
        folder = self._document.path.parent if self._document.path else usual_folder()
        return folder / f"{self._document.name} {('study', 'search', 'remedies')[self._kind]}"

    def _start_or_cancel(self) -> None:
        if self.job_runner.busy:
            self.job_runner.stop()
            self._ended("Cancelled. The finished runs are kept, so the study can be continued.")
            return
        try:
            study = self.form.study()
        except InputError as error:
            self.status.setText(str(error))
            return
        if not acting_changes(study.scene, self._document.scene):  # its criteria or its title may be newer
            study = study._replace(scene=self._document.scene)
        if folder := self.folder or ask_where_to_save(self, "A folder for the study", self._get_usual_path(), FOLDER):
            self._chosen, address = folder, self.scheduler.text().strip() or None
            self.job_runner.start(
                "simcore.study.running:running", (study, folder, None, address), self._hear, self._ended
            )
            self._show()
            self.status.setText("Starting…")

    def _hear(self, results: StudyResults) -> None:
        is_first = self.results is None
        self.results, self.folder = results, self._chosen
        if is_first and self._kind == REMEDIES:
            self._take_up(results.study)
        if not self._later.isActive():
            self._later.start()

    def _ended(self, failure: str) -> None:
        self._later.stop()
        self.status.setText("")
        self._show()
        self.status.setText(failure or self.status.text())
        if self._kind == REMEDIES and self.results is None:
            self.view.verdict.setText(f"No remedies were tried. {upper_first(failure).removesuffix('.')}.")
            self.status.setText("")

    def _apply(self) -> None:
        if self.results is None or (number := self.view.chosen_variant) is None:
            return
        study = self.results.study
        if acting_changes(study.scene, self._document.scene):
            tell(self, "It was not applied.", "The open scene is not the one that was studied. Undo its changes first.")
        elif attempt(
            self, "It was not applied.", lambda: self._document.edit(expand_values(study.scene, study.variants[number]))
        ):
            self.hide()

    def _report(self) -> None:
        if self.folder is None or self.results is None:
            return
        is_open = not acting_changes(self.results.study.scene, self._document.scene)
        if asked := ask_for_report(
            self, self._document if is_open else Document(self.form.scene), self._get_usual_path()
        ):
            JobDialog(self, "Writing the report", "app.output.jobs:save_study_report", self.folder, *asked)

    def _show(self) -> None:
        results, busy = self.results, self.job_runner.busy
        self.start.setText("Cancel" if busy else "Go on" if self.folder else "Start…")
        for widget in (self.kinds, self.form, self.open_button):
            widget.setEnabled(not busy)
        self.start.setEnabled(busy or self._kind != REMEDIES or results is not None)
        self.report.setEnabled(self.folder is not None)
        self.bar.setVisible(busy)
        self.bar.setValue(100 * len(results.outcomes) // max(len(results.rows), 1) if results else 0)
        if results is not None:
            faults = [each for each in results.outcomes.values() if each.status != DONE]
            texts = [f"{len(results.outcomes):,} of {len(results.rows):,} runs."]
            if faults:
                texts.append(f"{len(faults)} failed or did not finish, and are not counted. {faults[0].message[:160]}")
            self.status.setText(" ".join([*texts, *results.warnings]))
        self.view.show_results(results, self._theme().text)
        if results is None and not busy:
            self.view.verdict.setText("Choose what to vary or to search, and start. Results come in as runs end.")
        state = results.study.state if results else None
        if results and state and state.answer is not None and self.view.chosen_variant is None:
            self.view.table.selectRow(sorted(state.seeds).index(state.answer))
        self.apply.setEnabled(self.view.chosen_variant is not None)
