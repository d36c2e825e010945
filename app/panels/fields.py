"""The widget for one declared parameter."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QSizePolicy,
    QWidget,
)

from app.panels.widgets import Slider, column, label, spare_from_wheel, tooltip
from simcore.formats.figures import read_typed_number
from simcore.parameters import Parameter

_FROM_A_FILE = "…"
_WIDEST_SLIDER = 5000  # a range beyond this is typed, not dragged


class ParameterField(QWidget):
    """An optional field has a tick box, and its value is None while that is clear."""

    edited = Signal(object)

    def __init__(self, parameter: Parameter, optional: bool) -> None:
        super().__init__()
        self.parameter = parameter
        self.gesture: object = None
        """The same object for all the edits of one drag of its slider."""
        self._column = column(self, spacing=1)
        self._row = QHBoxLayout()
        self._row.setSpacing(10)
        self._column.addLayout(self._row)
        self._error = label(role="error", wrap=True)
        self._error.hide()
        self.tick = QCheckBox(parameter.label) if optional or isinstance(parameter.default, bool) else None
        self._row.addWidget(self.tick or label(parameter.label), 1)
        self.editors = self._make_editors()
        self._column.addWidget(self._error)
        for editor in self.editors:
            editor.setAccessibleName(parameter.label)
            spare_from_wheel(editor)
        if self.tick is not None:
            self.tick.clicked.connect(lambda on: self.edited.emit(self._value_when(on)))

    def explain(self, restarts: bool) -> None:
        self.setToolTip(tooltip(self.parameter.help + " Changing it restarts the run." * restarts))

    def show_value(self, value: Any, fallback: Any = None) -> None:
        """`fallback` is what applies, and is shown greyed, while the value is None."""
        self.show_error("")
        if self.tick is not None:
            self.tick.setChecked(value is not None and value is not False)
        for editor in self.editors:
            editor.setEnabled(value is not None)
        if (shown := fallback if value is None else value) is not None:
            blockers = [QSignalBlocker(editor) for editor in self.editors]
            self._show(shown)
            del blockers

    def show_error(self, text: str) -> None:
        self._error.setText(text)
        self._error.setVisible(bool(text))

    def hide_slider(self) -> None:
        """Have a number typed, where its slider would be too coarse or take too much room."""
        for slider in self.findChildren(Slider):
            slider.hide()

    def _value_when(self, ticked: bool) -> Any:
        return ticked

    def _make_editors(self) -> list[QWidget]:
        return []

    def _show(self, value: Any) -> None:
        pass


class NumberField(ParameterField):
    """A spin box for a number, with its unit and range. It shows degrees and per cent, and gives stored values."""

    def _make_editors(self) -> list[QWidget]:
        shown = self.parameter.for_display()
        low, high = shown.limits or (0, 0)
        draggable = high - low <= _WIDEST_SLIDER
        self._notch = 10.0 ** math.floor(math.log10((high - low) / 40)) if draggable else min(low or 1, 1)
        if self.parameter.whole:
            self._notch = max(self._notch, 1)
        elif shown.unit == "°" and self._notch > 1:
            self._notch = 5
        self.box = NumberBox(shown, self._notch)
        self.box.refused.connect(self.show_error)
        self.box.valueChanged.connect(lambda _: self.show_error(""))
        self.box.valueChanged.connect(lambda _: self.edited.emit(self._value_when(True)))
        self._row.addWidget(self.box)
        self.slider = Slider() if draggable else None
        if self.slider is None:
            if not self.parameter.whole:
                self.box.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
            return [self.box]
        self.slider.setRange(math.floor(low / self._notch), math.ceil(high / self._notch))
        self.slider.setTracking(self.parameter.live)  # anything else restarts the run, so only on release
        self.slider.sliderPressed.connect(lambda: setattr(self, "gesture", object()))
        self.slider.sliderReleased.connect(lambda: setattr(self, "gesture", None))
        self.slider.valueChanged.connect(lambda notches: self.box.setValue(notches * self._notch))
        self._column.addWidget(self.slider)
        return [self.box, self.slider]

    def _value_when(self, ticked: bool) -> Any:
        if not ticked:
            return None
        return round(self.box.value()) if self.parameter.whole else self.parameter.from_display(self.box.value())

    def _show(self, value: Any) -> None:
        value = self.parameter.to_display(value)
        self.box.setValue(value)
        if self.slider is not None:
            self.slider.setValue(round(value / self._notch))


class NumberBox(QDoubleSpinBox):
    """Takes a decimal point or comma, and powers of ten as in 4e6.

    What it cannot take it refuses with a sentence that gives its range, and then shows its last value again.
    """

    refused = Signal(str)

    def __init__(self, parameter: Parameter, step: float) -> None:
        super().__init__()
        self.has_refused = False
        """Whether the last thing that was typed into it has been refused."""
        self.valueChanged.connect(lambda _: setattr(self, "has_refused", False))
        self.setDecimals(0 if parameter.whole else 9)
        self.setRange(*parameter.limits or (0, 0))
        self.setSingleStep(step)
        self.setSuffix(f" {parameter.unit}" if parameter.unit and parameter.unit[0] != "°" else parameter.unit)
        self.setKeyboardTracking(False)
        self.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.changeEvent(QEvent(QEvent.Type.FontChange))
        self.lineEdit().returnPressed.connect(self.clearFocus)  # gives the space bar back to play and pause

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self.setFixedWidth(self.fontMetrics().horizontalAdvance("2000 m²/s²") + 14)

    def textFromValue(self, value: float) -> str:
        text = f"{value:.4g}" if abs(value) < 0.1 else f"{round(value, 4):.10g}"
        if abs(value) >= 1e6 and self.decimals():
            text = np.format_float_scientific(value, 9, trim="-", exp_digits=1).replace("+", "")
        return text.replace(".", self.locale().decimalPoint())

    def valueFromText(self, text: str) -> float:
        typed = text.removesuffix(self.suffix()).strip()
        if typed == self.textFromValue(self.value()):  # it may have more digits than are shown
            return self.value()
        return read_typed_number(typed, whole=not self.decimals())

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        if not re.fullmatch(r"[-+\d.,eE ]*", text.removesuffix(self.suffix())):
            return QValidator.State.Invalid, text, position
        return QValidator.State.Acceptable if self._allows(text) else QValidator.State.Intermediate, text, position

    def fixup(self, text: str) -> str:
        """Qt calls this when typing ends with a text that is not acceptable."""
        if (typed := text.removesuffix(self.suffix()).strip()) and not self._allows(text):
            low, high = (f"{each:,.10g}" for each in (self.minimum(), self.maximum()))
            kind = "number" if self.decimals() else "whole number"
            self.has_refused = True
            self.refused.emit(f"{typed} was not applied. Enter a {kind} from {low} to {high}{self.suffix()}.")
        return text

    def _allows(self, text: str) -> bool:
        value = self.valueFromText(text)
        return self.minimum() <= value <= self.maximum() and (self.decimals() > 0 or value == round(value))


class ChoiceField(ParameterField):
    """A drop-down list for a parameter with fixed choices."""

    def _make_editors(self) -> list[QWidget]:
        self.box = QComboBox()
        self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.offer(self.parameter.choices)
        self.box.activated.connect(lambda _: self.edited.emit(self.box.currentData()))
        self._row.setStretch(0, 0)
        self._row.addWidget(self.box, 1)
        return [self.box]

    def offer(self, choices: Mapping[str, str]) -> None:
        if list(choices) == [self.box.itemData(row) for row in range(self.box.count())]:
            return
        self.box.clear()
        for value, text in choices.items():
            self.box.addItem(text, value)

    def _value_when(self, ticked: bool) -> Any:
        return self.box.currentData() if ticked else None

    def _show(self, value: Any) -> None:
        self.box.setCurrentIndex(max(self.box.findData(value), 0))


class FileField(ChoiceField):
    """Besides its names it offers a file, and keeps offering the one whose content it last held."""

    def _make_editors(self) -> list[QWidget]:
        editors = super()._make_editors()
        self.box.activated.disconnect()
        self.box.activated.connect(self._chosen)
        self._value, self._own = "", dict[str, str]()
        return editors

    def _show(self, value: Any) -> None:
        assert self.parameter.embeds is not None
        names, self._value = self.parameter.embeds.names, value
        self._own = self._own if value in names else {value: "Saved in this scene"}
        self.offer({**names, **self._own, _FROM_A_FILE: "From a file…"})
        super()._show(value)

    def _chosen(self) -> None:
        assert self.parameter.embeds is not None
        (title, suffix, _), value = self.parameter.embeds, self.box.currentData()
        self._show(self._value)
        if value != _FROM_A_FILE:
            self.edited.emit(value)
        elif name := QFileDialog.getOpenFileName(self, title, "", f"{title} (*{suffix});;All files (*)")[0]:
            self.edited.emit(Path(name))


class TextField(ParameterField):
    """A line edit for a parameter that is text."""

    def _make_editors(self) -> list[QWidget]:
        self.box = QLineEdit()
        self._shown = ""
        self.box.editingFinished.connect(self._finished)
        self.box.returnPressed.connect(self.box.clearFocus)
        self._row.setStretch(0, 0)
        self._row.addWidget(self.box, 1)
        return [self.box]

    def _value_when(self, ticked: bool) -> Any:
        return self.box.text() if ticked else None

    def _show(self, value: Any) -> None:
        self._shown = value
        self.box.setText(value)

    def _finished(self) -> None:
        if self.box.text() != self._shown:
            self.edited.emit(self.box.text())


def field_for(parameter: Parameter, optional: bool) -> ParameterField:
    """Return the widget that suits a parameter's type."""
    if isinstance(parameter.default, bool):
        return ParameterField(parameter, False)
    if parameter.embeds:
        return FileField(parameter, False)
    kind = ChoiceField if parameter.choices else NumberField if parameter.limits else TextField
    return kind(parameter, optional)
