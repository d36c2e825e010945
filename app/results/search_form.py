"""What a study searches, between which values, and for which limits."""

import math

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from app.panels.setting_box import SettingBox
from app.panels.widgets import build_row, column, label
from app.results.limits_form import LimitsForm
from simcore.errors import InputError
from simcore.formats.figures import read_typed_number
from simcore.scene.schema import Scene
from simcore.study import search as searching
from simcore.study.design import Study, design_search
from simcore.study.search import LEAST, MOST, USUAL_MOST_SEEDS, LimitSearch
from simcore.study.variables import list_variables


class SearchForm(QWidget):
    """The form that sets up a search."""

    def __init__(self, scene: Scene, search: LimitSearch | None = None, seeds: int = USUAL_MOST_SEEDS) -> None:
        super().__init__()
        self.scene, self._opened, self._seeds = scene, search, seeds
        self._variables = {path: each for path, each in list_variables(scene).items() if each.limits}
        self.variable = SettingBox(self._variables, search.path if search else "", "Choose a setting")
        self.goal, self.low, self.high, self._unit = QComboBox(), QLineEdit(), QLineEdit(), label()
        self.goal.addItem("Find the least", LEAST)
        self.goal.addItem("Find the most", MOST)
        for widget, name in ((self.goal, "Goal"), (self.low, "Lowest value"), (self.high, "Highest value")):
            widget.setAccessibleName(name)
        self.limits = LimitsForm(
            scene.model_copy(update={"criteria": scene.criteria.model_copy(update=search.limits)}) if search else scene
        )
        layout = column(self)
        between = build_row(label("From"), self.low, label("to"), self.high, self._unit)
        for part in (
            self.goal,
            self.variable,
            between,
            label("That meets, in 95% of the runs", "heading"),
            self.limits,
        ):
            layout.addWidget(part)
        self.variable.activated.connect(lambda _: self._suggest())
        if search is None:
            self.variable.setCurrentIndex(min(1, self.variable.count() - 1))
            self._suggest()
        else:
            self._show(search.goal, search.low, search.high)

    def study(self) -> Study:
        """Raises InputError."""
        if not (path := self.variable.currentData()):
            raise InputError("Choose the setting to search.")
        if not self.limits.limits:
            raise InputError("Tick at least one limit to meet.")
        variable = self._variables[path]
        ends = [read_typed_number(each.text(), whole=variable.whole) for each in (self.low, self.high)]
        if any(map(math.isnan, ends)):
            raise InputError("Give a number for each end of the range.")
        low, high = map(variable.from_display, ends)
        is_same = self._opened is not None and self._opened[:3] == (path, low, high)
        step = self._opened.step if self._opened and is_same else searching.choose_step(self.scene, path, low, high)
        search = LimitSearch(path, low, high, step, self.goal.currentData(), dict(self.limits.limits))
        return design_search(self.scene, self._seeds, search)

    def _suggest(self) -> None:
        if path := self.variable.currentData():
            self._show(searching.choose_goal(path), *searching.suggest_range(self.scene, path))

    def _show(self, goal: str, low: float, high: float) -> None:
        variable = self._variables.get(self.variable.currentData())
        self.goal.setCurrentIndex(self.goal.findData(goal))
        self._unit.setText(variable.display_unit if variable else "")
        for line, value in ((self.low, low), (self.high, high)):
            line.setText(f"{variable.to_display(value) if variable else value:.10g}")
