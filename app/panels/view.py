"""How the scene is shown."""

from app.document import Change, Document
from app.panels.fields import ChoiceField
from app.panels.form import Form
from app.panels.widgets import Page
from app.picture.colouring import Ramp, colour_choices, colouring_of
from simcore.models import MODELS
from simcore.parameters import declared
from simcore.scene.view import View

USUAL_SLICE = 1.3  # m: through most adults' chests


def view_change(name: str, value: object) -> dict[str, object]:
    """A top of scale for one quantity means nothing for the next, and the floor shows one map at a time."""
    others: dict[str, dict[str, object]] = {
        "colour_by": {"view.colour_limit": None},
        "floor_map": {"view.density_map": False},
        "density_map": {"view.floor_map": "none"},
    }
    return {f"view.{name}": value} | others.get(name, {})


class ViewPanel(Page):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._choices: dict[str, str] = {}
        self.form = Form(
            document, declared(View), view_change, optional={"colour_limit", "slice_height"}, affects_run=False
        )
        self.fill(self.form)
        self._follow(Change.OPENED)
        document.subscribe(self._follow)

    def _follow(self, change: Change) -> None:
        scene, chooser = self._document.scene, self.form.fields["colour_by"]
        if isinstance(chooser, ChoiceField) and colour_choices(scene) != self._choices:
            self._choices = colour_choices(scene)
            chooser.offer(self._choices)
        colouring = colouring_of(scene)
        top = colouring.top if isinstance(colouring, Ramp) else None
        self.form.show_values(dict(scene.view), {"colour_limit": top, "slice_height": USUAL_SLICE})
        for name in ("force_chains", "wall_loads"):
            self.form.fields[name].setVisible(MODELS[scene.model.kind].mechanical)
        self.form.fields["colour_limit"].setEnabled(top is not None)
