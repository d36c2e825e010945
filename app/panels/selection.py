"""The selected element or, with none, the scene itself."""

from typing import Any

import shapely
from PySide6.QtWidgets import QWidget
from shapely import Geometry

from app.document import Change, Document
from app.panels.form import Form, at_path
from app.panels.widgets import Page, label
from simcore.models import MODELS
from simcore.parameters import declared
from simcore.scene.elements import Element, Group
from simcore.scene.schema import Place, Scene


def _measures(shape: Geometry) -> str:
    if shapely.get_dimensions(shape) == 1:
        return f"A line {shape.length:,.2f} m long."
    left, bottom, right, top = shape.bounds
    return f"{shape.area:,.1f} m² within {right - left:,.1f} × {top - bottom:,.1f} m."


def _describe(element: Element) -> str:
    role = (type(element).__doc__ or "").splitlines()[0]
    if not isinstance(element, Group):
        return f"{role}\n{_measures(element.footprint)}"
    where = f"{element.size:,} given positions." if element.area is None else _measures(element.area)
    if element.goal is not None:
        return f"{role}\n{where}\nThey make for ({element.goal[0]:.10g}, {element.goal[1]:.10g}) and stay."
    return f"{role}\n{where}\nThey leave by: {' or '.join(element.route) or 'the nearest exit'}."


class SelectionPanel(Page):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.own: Form | None = None
        """A group's own values of model parameters."""
        self._follow(Change.OPENED)
        document.subscribe(self._follow)

    def _follow(self, change: Change) -> None:
        scene, place = self._document.scene, self._document.selection
        if change in (Change.OPENED, Change.SELECTED):
            self.own = None
            self.fill(*(self._for_scene(scene) if place is None else self._for_element(scene, place)))
        subject = scene if place is None else scene.element(place)
        self.form.show_values(dict(subject), _STARTING_POINTS)
        if self.own is not None and isinstance(subject, Group):
            self.own.show_values(subject.model, dict(scene.model))

    def _for_scene(self, scene: Scene) -> list[QWidget]:
        self.form = Form(self._document, declared(Scene), at_path(""))
        hint = "Click something in the scene, or in the list on the left, to see its settings."
        return [
            label(self._document.title, "heading", wrap=True),
            label(_measures(scene.walkable), "muted", wrap=True),
            self.form,
            label(hint, "muted", wrap=True),
        ]

    def _for_element(self, scene: Scene, place: Place) -> list[QWidget]:
        element, path = scene.element(place), f"{place.key}.{place.number}."
        parameters = dict(declared(type(element)))
        if isinstance(element, Group) and element.area is None:
            del parameters["count"], parameters["layout"]
        optional = {name for name, each in parameters.items() if each.default is None} - {"count"}
        self.form = Form(self._document, parameters, at_path(path), optional=optional)
        widgets = [
            label(element.name, "heading", wrap=True),
            label(_describe(element), "muted", wrap=True),
            self.form,
        ]
        if not isinstance(element, Group):
            return widgets

        def change(name: str, value: Any) -> dict[str, Any]:
            values = dict(self._document.scene.element(place))["model"] | {name: value}
            return {f"{path}model": {key: each for key, each in values.items() if each is not None}}

        own = {name: each for name, each in declared(MODELS[scene.model.kind].parameters).items() if each.per_group}
        self.own = Form(self._document, own, change, optional=own)
        return [*widgets, label("Different from the model", "heading"), self.own]


_STARTING_POINTS = {"speed": 1.4, "stop": 60.0, "every": 15.0}
"""What an optional value becomes when its box is first ticked."""
