"""Fields that edit one part of the document, made from its declarations."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QBoxLayout, QWidget

from app.document import Document
from app.panels.fields import ParameterField, field_for
from app.panels.widgets import column
from simcore.errors import InputError
from simcore.parameters import Parameter

Change = Callable[[str, Any], Mapping[str, Any]]
"""The edit of the scene that gives a parameter a value."""


def at_path(prefix: str) -> Change:
    """Return a function that turns an edited field into a change of the scene under `prefix`."""
    return lambda name, value: {prefix + name: value}


class Form(QWidget):
    """A column of labelled fields, one for each declared parameter."""

    def __init__(
        self,
        document: Document,
        parameters: Mapping[str, Parameter],
        change: Change,
        *,
        optional: Collection[str] = (),
        affects_run: bool = True,
        across: bool = False,
    ) -> None:
        super().__init__()
        self._document, self._change = document, change
        self.fields: dict[str, ParameterField] = {}
        layout = self._layout = column(self, spacing=24 if across else 5)
        if across:
            layout.setDirection(QBoxLayout.Direction.LeftToRight)
        for name, parameter in parameters.items():
            field = self.fields[name] = field_for(parameter, name in optional)
            field.explain(restarts=affects_run and not parameter.live)
            field.edited.connect(partial(self._edit, name))
            field.setMinimumWidth(230 * across)
            layout.addWidget(field)

    def insert_after(self, name: str, widget: QWidget) -> None:
        """Put a widget of another kind under one of the fields, or last if the form lacks that field."""
        self._layout.insertWidget(self._layout.indexOf(self.fields[name]) + 1 if name in self.fields else -1, widget)

    def hide_sliders(self, *names: str) -> None:
        """Leave only the boxes of some fields, as far as the form has them."""
        for name in self.fields.keys() & names:
            self.fields[name].hide_slider()

    def move_to_top(self, names: Sequence[str]) -> None:
        """Show some of the fields first, in this order."""
        for name in reversed(names):
            self._layout.removeWidget(self.fields[name])
            self._layout.insertWidget(0, self.fields[name])

    def move_to_end(self, names: Sequence[str]) -> None:
        """Show some of the fields last, in this order."""
        for name in names:
            self._layout.removeWidget(self.fields[name])
            self._layout.addWidget(self.fields[name])

    def show_values(self, values: Mapping[str, Any], fallbacks: Mapping[str, Any] | None = None) -> None:
        for name, field in self.fields.items():
            field.show_value(values.get(name), (fallbacks or {}).get(name))

    def hide_only(self, names: Collection[str]) -> None:
        for name, field in self.fields.items():
            field.setHidden(name in names)

    def _edit(self, name: str, value: Any) -> None:
        try:
            self._document.edit(self._change(name, value), self.fields[name].gesture)
        except InputError as error:
            self.fields[name].show_error(f"Not applied: {error.reason}")
        else:
            self.fields[name].show_error("")
