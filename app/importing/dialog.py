"""The preview of a plan before it is imported, in which wrong guesses are mended."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QPlainTextEdit,
    QSizePolicy,
    QStackedWidget,
    QTabWidget,
    QToolButton,
    QWidget,
)

from app.importing.layer_table import LayerTable, build_chooser
from app.importing.pipeline import ImportChoices, ImportResult, LayerList, describe_contents
from app.importing.plan_view import PlanView
from app.panels.dialogs import fit_within
from app.panels.fields import field_for
from app.panels.widgets import Splitter, build_row, build_stack, column, label, push_button, thin_bar, tooltip
from app.render.offscreen import draw_still
from app.render.theme import Theme
from app.runner.job_runner import JobRunner
from simcore.engine.setup.filling import OCCUPANCIES
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.engine.setup.warnings import count_people
from simcore.errors import InputError
from simcore.formats.figures import format_count
from simcore.formats.plans.corrections import Correction
from simcore.formats.plans.units import COMMON_UNITS, UNITS
from simcore.frame import empty_frame
from simcore.parameters import Parameter
from simcore.scene.editing import edit_scene
from simcore.scene.layout import get_layout
from simcore.scene.schema import Scene

_JOB = "app.importing.pipeline:prepare_preview"
_OCCUPANCY = Parameter(
    10.0, "Fill the rooms, one person to", "So much floor to each person.", "m²", (OCCUPANCIES[0], 100.0), live=True
)
_CORRECTIONS = {
    "door": ("This is a door", "Click a wall to put a door into it. In an outer wall it is an exit."),
    "not_wall": ("This is not a wall", "Click a wall, a column or a piece of furniture to take it out."),
    "wall": ("This is a wall", "Click a door or an exit to wall it up."),
    "outside": ("This is outside", "Click a yard or a terrace. The doors to it become exits."),
    "above": ("Line up", "Click a point of this storey, and then the point of the storey below that it lies over."),
}
_DESTINATIONS = {"": "As a new scene", "above": "Above the open scene", "below": "Below the open scene"}


class ImportDialog(QDialog):
    """The work is done in a child process, so the window stays alive and Cancel acts at once."""

    def __init__(self, parent: QWidget, paths: Sequence[Path], theme: Theme, open_scene: Scene | None) -> None:
        """With an `open_scene`, the plan can also be added to that as a level."""
        super().__init__(parent)
        self.setWindowTitle(f"Import {', '.join(path.name for path in paths)}"[:120])
        self._paths, self._theme, self._open_scene = tuple(paths), theme, open_scene
        self.imported: ImportResult | None = None
        self._corrections: tuple[Correction, ...] = ()
        self._runner, self._is_outdated, self._occupancy = JobRunner(self), False, float(_OCCUPANCY.default)
        self._is_filling: bool | None = None
        """None until it is known whether the file brings people of its own."""
        self._asked = self._shown = ImportChoices(self._paths)
        self.view, self.picture, self._pages = PlanView(theme), QLabel(), QStackedWidget()
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        for page in (self.view, self.picture):
            self._pages.addWidget(page)
        self.view.clicked.connect(self._click)
        self.hint, self.summary, self.bar = label(role="muted", wrap=True), label(role="heading", wrap=True), thin_bar()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.take = self.buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.take.setDefault(True)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(lambda _: self._runner.stop())
        right = build_stack(self._build_tools(), self._pages, self.hint, growing=1, spacing=4)
        layout = column(self, margin=10)
        layout.addWidget(Splitter(Qt.Orientation.Horizontal, {self._build_side(): 340, right: 0}), 1)
        layout.addWidget(self.bar)
        layout.addWidget(build_row(self.summary, self.buttons, growing=0))
        fit_within(self, parent, 1200, 660)
        self._refresh()

    @property
    def is_busy(self) -> bool:
        return self._runner.busy

    @property
    def is_added(self) -> bool:
        """Whether the result is the open scene with more levels, and not a new one."""
        return self._shown.into is not None

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.imported is not None and self.imported.plan is None:
            self._paint_scene(self.imported.scene)

    def _build_tools(self) -> QWidget:
        self.storey, self.tools = QComboBox(), QButtonGroup(self)
        self.storey.setAccessibleName("Storey")
        self.storey.currentIndexChanged.connect(lambda _: self._show_storey())
        for number, (text, help) in enumerate(_CORRECTIONS.values()):
            button = QToolButton()
            button.setText(text)
            button.setToolTip(tooltip(help))
            button.setCheckable(True)
            button.setChecked(not number)
            self.tools.addButton(button, number)
        self.tools.idClicked.connect(lambda _: self._choose_tool())
        self.undo = push_button("Undo", "Take back the last correction", lambda: self._correct(self._corrections[:-1]))
        fit = push_button("Fit", "Show the whole plan", self.view.fit)
        for each in (self.undo, fit):
            each.setAutoDefault(False)
        self._tool_row = build_row(self.storey, *self.tools.buttons(), None, self.undo, fit)
        self._tool_row.hide()
        return self._tool_row

    def _build_side(self) -> QWidget:
        self.notes, self.layers, self._tabs = QPlainTextEdit(readOnly=True), LayerTable(self._refresh), QTabWidget()
        self.notes.setAccessibleName("What was guessed or left out")
        self._tabs.addTab(self.notes, "Notes")
        self._tabs.addTab(self.layers, "Layers")
        self._tabs.setTabVisible(1, False)
        units = {"": "As found in the drawing"} | {unit: UNITS[unit].name.capitalize() for unit in COMMON_UNITS}
        self.unit = build_chooser(units, "", lambda: self._correct(()))
        self.destination = build_chooser(_DESTINATIONS, "", lambda: self._correct(()))
        self.occupancy = field_for(_OCCUPANCY, True)
        self.occupancy.show_value(None, self._occupancy)
        self.occupancy.edited.connect(self._fill)
        self._unit_row = build_row(label("Unit"), self.unit, growing=1)
        self._destination_row = build_row(label("Import it"), self.destination, growing=1)
        for row in (self._unit_row, self._destination_row):
            row.hide()
        side = build_stack(self._tabs, self._unit_row, self._destination_row, self.occupancy, growing=0, spacing=6)
        side.setContentsMargins(0, 0, 8, 0)
        return side

    def _fill(self, occupancy: float | None) -> None:
        self._is_filling, self._occupancy = occupancy is not None, occupancy or self._occupancy
        self.occupancy.show_value(occupancy, self._occupancy)
        self._refresh()

    def _correct(self, corrections: tuple[Correction, ...]) -> None:
        self._corrections = corrections
        self._refresh()

    @property
    def _tool(self) -> str:
        return list(_CORRECTIONS)[self.tools.checkedId()]

    def _choose_tool(self) -> None:
        self.view.mark = None
        self.view.update()
        self.hint.setText(_CORRECTIONS[self._tool][1])

    def _click(self, x: float, y: float) -> None:
        number, first = self.storey.currentIndex(), self.view.mark
        if self.imported is None:
            return
        if self._tool != "above":
            self._correct((*self._corrections, Correction(self._tool, number, (x, y))))
        elif first is not None:
            self.view.mark = None
            self.storey.setCurrentIndex(number + 1)
            self._correct((*self._corrections, Correction("above", number + 1, first, (x, y))))
        elif number:
            self.storey.setCurrentIndex(number - 1)
            self.view.mark = x, y
            self.hint.setText("This is the storey below. Click the point that it lies over.")
        else:
            self.hint.setText("The lowest storey stays where it is. Choose one above it.")

    def _refresh(self) -> None:
        """Work the preview out again, once the last job has ended."""
        self.take.setEnabled(False)
        self._is_outdated = self._runner.busy
        if self._is_outdated:
            return
        destination = self.destination.currentData()
        self._asked = ImportChoices(
            self._paths,
            self.layers.roles,
            self.unit.currentData() or None,
            self._corrections,
            self._occupancy if self._is_filling else None,
            self._open_scene if destination else None,
            destination != "below",
        )
        self.bar.setRange(0, 0)
        if self.imported is None:
            self.summary.setText("Reading…")
        self._runner.start(_JOB, (self._asked,), self._hear, self._end)

    def _hear(self, news: float | LayerList | ImportResult) -> None:
        if isinstance(news, ImportResult):
            self._show(news)
        elif not isinstance(news, LayerList):
            self.bar.setRange(0, 100)
            self.bar.setValue(round(100 * news))
        elif news.layers and not self.layers.boxes:
            self.layers.show_layers(news.layers)
            self._tabs.setTabVisible(1, True)
            self._unit_row.show()

    def _end(self, failure: str) -> None:
        self.bar.setRange(0, 100)
        self.bar.setValue(0)
        if (
            failure
            and self._asked.corrections != self._shown.corrections
            and self.imported is not None
            and self._asked.corrections
        ):
            self._corrections = self._shown.corrections  # the click met nothing that it could mend
            self.hint.setText(failure)
        elif failure:
            self.imported = None
            self.summary.setText("It cannot be imported this way." if self.layers.boxes else "It cannot be read.")
            self.notes.setPlainText(failure)
            self._tabs.setCurrentIndex(0)
        self.take.setEnabled(self.imported is not None)
        if self._is_outdated:
            self._refresh()

    def _show(self, result: ImportResult) -> None:
        self.imported, self._shown = result, self._asked
        if self._is_filling is None:
            self._is_filling = False
            if result.plan is not None:
                self._fill(self._occupancy)
        self.summary.setText(_sum_up(result))
        # The last note says who cannot get out, which matters most.
        notes = [result.notes[-1], *result.notes[:-1]] if result.stranded else result.notes
        self.notes.setPlainText("\n\n".join(notes))
        self.undo.setEnabled(bool(self._shown.corrections))
        self._tool_row.setVisible(result.plan is not None)
        self._destination_row.setVisible(self._open_scene is not None and result.plan is not None)
        self._pages.setCurrentWidget(self.picture if result.plan is None else self.view)
        if result.plan is None:
            self._paint_scene(result.scene)
            return
        if result.levels != [self.storey.itemText(number) for number in range(self.storey.count())]:
            with QSignalBlocker(self.storey):
                self.storey.clear()
                self.storey.addItems(result.levels)
                self.storey.setCurrentIndex(result.plan.ground if not self.is_added else 1 if self._shown.above else 0)
        for widget in (self.storey, self.tools.button(len(_CORRECTIONS) - 1)):
            widget.setVisible(len(result.levels) > 1)
        self._show_storey()

    def _show_storey(self) -> None:
        if self.imported is not None and self.imported.plan is not None:
            self.view.show_storey(self.imported, self.storey.currentIndex())
            self._choose_tool()

    def _paint_scene(self, scene: Scene) -> None:
        frame, ratio = empty_frame(), self.devicePixelRatioF()
        with suppress(InputError):  # Problems says what is wrong, once it is open
            frame = PreparedScene(scene).first_frame() if scene.groups else frame
        size = round(self._pages.width() * ratio), round(self._pages.height() * ratio)
        picture = QPixmap.fromImage(
            draw_still(edit_scene(scene, {"view.colour_by": "group"}), [frame], size, self._theme)
        )
        picture.setDevicePixelRatio(ratio)
        self.picture.setPixmap(picture)


def _sum_up(result: ImportResult) -> str:
    scene, lost = result.scene, sum(each.people for each in result.stranded)
    exits = sum(len(get_layout(scene, level).exits) for level in scene.elevations)
    people = count_people(sum(group.size for group in scene.groups))
    ending = f", of whom {lost:,} cannot get out" if lost else ""
    return f"{describe_contents(scene)}, {format_count(exits, 'exit')}. {people.capitalize()}{ending}."
