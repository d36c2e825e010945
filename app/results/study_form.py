"""What a study varies, and how often."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from PySide6.QtWidgets import QLineEdit, QWidget

from app.panels.fields import NumberField
from app.panels.setting_box import SettingBox
from app.panels.widgets import column, label
from simcore.errors import InputError
from simcore.parameters import Parameter
from simcore.scene.schema import Scene
from simcore.study.design import Study, design_named, designed, values_in
from simcore.study.statistics import shown, shown_in_units
from simcore.study.variables import list_variables, read_variable

SEEDS = Parameter(
    10,
    "Runs per variant",
    "Each run has another random seed, and so other people in other places.",
    limits=(1, 100_000),
    whole=True,
)
_MOST_VARIED = 3


def _suggested(parameter: Parameter, now: Any) -> list[Any]:
    if parameter.limits is None:
        return list(parameter.choices)[:3] or ([False, True] if isinstance(parameter.default, bool) else [now])
    low, high = parameter.limits
    values = [now * share for share in (1, 1.5, 2)] if now else [low, low + (min(high, 10) - low) / 2]
    return list(dict.fromkeys(round(min(each, high), None if parameter.whole else 3) for each in values))


class StudyForm(QWidget):
    """The form that sets up a study."""

    def __init__(self, scene: Scene, seeds: int = 10, vary: Mapping[str, Any] | None = None) -> None:
        super().__init__()
        self.scene, self._settings, given = scene, list_variables(scene), list((vary or {}).items())
        self._settings |= {path: Parameter("", path, "") for path, _ in given if path not in self._settings}
        self.seeds, self.rows = NumberField(SEEDS, False), list[tuple[SettingBox, QLineEdit]]()
        self.seeds.show_value(seeds)
        self.seeds.explain(restarts=False)
        layout = column(self)
        layout.addWidget(self.seeds)
        for number, (path, values) in enumerate([*given, *[("", ())] * (_MOST_VARIED - len(given))]):
            box, line = SettingBox(self._settings, path, "Nothing"), QLineEdit(self._to_text(path, values, "; "))
            line.setAccessibleName("Values")
            line.setPlaceholderText("Values, with commas between")
            line.setVisible(bool(path))
            box.activated.connect(lambda _, box=box, line=line: self._suggest(box.currentData(), line))
            self.rows.append((box, line))
            for widget in (label("And" if number else "Vary", "heading"), box, line):
                layout.addWidget(widget)

    def study(self) -> Study:
        """Raises InputError."""
        vary = [
            (box.currentData(), self._from_text(box.currentData(), line.text()))
            for box, line in self.rows
            if box.currentData()
        ]
        return designed(self.scene, round(self.seeds.box.value()), vary)

    def _suggest(self, path: str, line: QLineEdit) -> None:
        line.setVisible(bool(path))
        if path:
            line.setText(self._to_text(path, _suggested(self._settings[path], read_variable(self.scene, path)), ", "))
            line.setFocus()

    def _to_text(self, path: str, values: Iterable[Any], separator: str) -> str:
        return separator.join(shown_in_units(value, self._settings.get(path)) for value in values)

    def _from_text(self, path: str, text: str) -> list[Any]:
        """Angles are typed in degrees and shares in per cent, with or without their signs."""
        parameter = self._settings[path]
        if parameter.display_factor == 1:
            return values_in(text)
        values, as_typed = [], parameter.for_display()
        for typed in values_in(text.replace(parameter.display_unit, "")):
            try:
                number = float(typed)
            except (TypeError, ValueError):
                number = math.nan
            if not as_typed.allows(number):
                raise InputError(f"{parameter.label}: {shown(typed)} is not allowed; give {as_typed.allowed}")
            values.append(parameter.from_display(number))
        return values


class RemediesForm(QWidget):
    """Lists the remedies that a study tries, and says with how many seeds."""

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.scene, self._study, self.seeds = study.scene, study, NumberField(SEEDS, False)
        self.seeds.show_value(study.seeds)
        self.seeds.explain(restarts=False)
        layout = column(self)
        for widget in (
            self.seeds,
            label("Remedies", "heading"),
            *(label(name, wrap=True) for name in list(study.named)[1:]),
        ):
            layout.addWidget(widget)

    def study(self) -> Study:
        """Raises InputError."""
        return design_named(self.scene, round(self.seeds.box.value()), self._study.named, self._study.figure)
