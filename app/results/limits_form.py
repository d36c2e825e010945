"""The fields for the limits on time, wait, density and smoke margin."""

from functools import partial

from PySide6.QtWidgets import QWidget

from app.panels.fields import field_for
from app.panels.widgets import column
from simcore.parameters import declared
from simcore.scene.project import Criteria
from simcore.scene.schema import Scene
from simcore.study.criteria import list_limits

_USUAL = {"time": 150.0, "wait": 60.0, "density": 4.0, "margin": 30.0}
"""What a field offers when it is first ticked."""


class LimitsForm(QWidget):
    """It starts from a scene's criteria, and offers only those that apply to the scene."""

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self.limits = list_limits(scene.criteria)
        self.fields = {name: field_for(parameter, True) for name, parameter in declared(Criteria).items()}
        applies, layout = {"margin": scene.has_hazards, "wait": not scene.is_continuum}, column(self, spacing=5)
        for name, field in self.fields.items():
            field.setObjectName(name)
            field.explain(restarts=False)
            field.hide_slider()
            field.show_value(self.limits.get(name), _USUAL[name])
            field.edited.connect(partial(self.set_limit, name))
            layout.addWidget(field)
            if not applies.get(name, True) and name not in self.limits:
                field.hide()

    def set_limit(self, name: str, limit: float | None) -> None:
        """Set one of the limits, or with None clear it."""
        if limit is None:
            self.limits.pop(name, None)
        else:
            self.limits[name] = limit
        for editor in self.fields[name].editors:
            editor.setEnabled(limit is not None)
