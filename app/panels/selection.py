"""The picked people or the selected element or, with neither, the scene itself."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget
from shapely import Geometry

from app.document import Change, Document
from app.panels.form import Form, at_path
from app.panels.widgets import Page, label, push_button, row_of
from simcore.engine.casting import is_shaped
from simcore.frame import Frame
from simcore.measure.slices import figures_of
from simcore.models import MODELS
from simcore.parameters import Parameter, declared
from simcore.people.bodies import BUILDS, LOADS
from simcore.scene.elements import Element, Force, Group, Source, Tracks
from simcore.scene.schema import Place, Scene

_STARTING_POINTS = {"speed": 1.4, "stop": 60.0, "every": 15.0, "density": 4.0}
"""What an optional value becomes when its box is first ticked."""


def _measures(shape: Geometry) -> str:
    if shapely.get_dimensions(shape) == 1:
        return f"A line {shape.length:,.2f} m long."
    left, bottom, right, top = shape.bounds
    return f"{shape.area:,.1f} m² within {right - left:,.1f} × {top - bottom:,.1f} m."


def _listed(ids: Sequence[int]) -> str:
    return ", ".join(map(str, ids[:12])) + f" and {len(ids) - 12} more" * (len(ids) > 12)


def _describe(scene: Scene, element: Element) -> str:
    if isinstance(element, Force):
        times, x, y = np.array(element.table).T
        whom = f"ids {_listed(element.ids)}" if element.ids is not None else element.group or "those in its area"
        peak = f"{np.hypot(x, y).max():,.4g} {'N/kg' if element.per_mass else 'N'}"
        return f"From {times[0]:g} to {times[-1]:g} s, up to {peak}.\nIt acts on {whom}."
    if isinstance(element, Tracks):
        return f"{len({row[1] for row in element.table}):,} people, {len(element.table):,} points."
    if not isinstance(element, Group):
        return _measures(element.footprint)
    where = f"{element.size:,} given positions." if element.area is None else _measures(element.area)
    if not scene.model.overridden(element.model).follows_route():
        return where
    if element.goal is not None:
        return f"{where}\nThey make for ({element.goal[0]:.10g}, {element.goal[1]:.10g}) and stay."
    return f"{where}\nThey leave by: {' or '.join(element.route) or 'the nearest exit'}."


def _describe_person(scene: Scene, frame: Frame | None, person: int) -> str:
    if frame is None or (row := int(frame.rows_of(person))) < 0:
        return "Not in the scene at this moment."
    lines = [f"Of {' '.join(group.name.split())}." for group in scene.all_groups[frame.groups[row] :][:1]]
    if frame.roster is not None:
        body = figures_of(frame, slice(row, row + 1))
        load = f" with a {LOADS[body.carries[0]]}" * bool(body.carries[0])
        lines.append(f"{BUILDS[body.build[0]].capitalize()}{load}, {body.height[0]:.2f} m, {body.mass[0]:.0f} kg.")
        lines.append(f"Shoulders {100 * body.breadth[0]:.0f} cm, chest {100 * body.depth[0]:.0f} cm.")
    lines += ["", f"Speed: {np.hypot(*frame.velocities[row]):.2f} m/s"]
    for channel in MODELS[scene.model.kind].channels:
        if channel.name in frame.channels:
            lines.append(f"{channel.label}: {frame.channels[channel.name][row]:z,.1f} {channel.unit}")
    return "\n".join(lines)


def _parameters_of(scene: Scene, element: Element) -> dict[str, Parameter]:
    """Those that mean something for this element in this scene."""
    parameters, idle = dict(declared(type(element))), set()
    if "material" in parameters:
        parameters["material"] = replace(parameters["material"], choices={name: name for name in scene.materials.names})
    if not MODELS[scene.model.kind].mechanical:
        idle.add("material")
    if isinstance(element, Group):
        if element.area is None:
            idle |= {"count", "layout", "density"}
        if element.bodies is not None or not is_shaped(scene, element):
            idle |= {"facing", "heading"}
    return {name: each for name, each in parameters.items() if name not in idle}


class SelectionPanel(Page):
    design_wanted = Signal()
    """The user wants to design the selected group's bodies."""
    force_wanted = Signal()
    """The user wants a force table to act on what is picked or selected."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.own: Form | None = None
        """A group's own values of model parameters."""
        self._built_for: object = None
        self._frame: Frame | None = None
        self._follow(Change.OPENED)
        document.subscribe(self._follow)

    def show_frame(self, frame: Frame | None) -> None:
        self._frame = frame
        if self._document.picked and self.isVisible():
            self.description.setText(_describe_person(self._document.scene, frame, self._document.picked[-1]))

    def _follow(self, change: Change) -> None:
        scene, place, picked = self._document.scene, self._document.selection, self._document.picked
        subject = scene if place is None else scene.element(place)
        shape = place, picked, scene.model.kind, scene.materials.names, getattr(subject, "population", None) is None
        if change is Change.OPENED or shape != self._built_for:
            self._built_for, self.own, self.description = shape, None, label(role="muted", wrap=True)
            if picked:
                self.fill(*self._for_people(picked))
            else:
                self.fill(*self._for_element(scene, place) if place else self._for_scene())
        if picked:
            self.description.setText(_describe_person(scene, self._frame, picked[-1]))
            return
        role = (type(subject).__doc__ or "").splitlines()[0]
        self.description.setText(
            _measures(scene.walkable) if isinstance(subject, Scene) else f"{role}\n{_describe(scene, subject)}"
        )
        self.form.show_values(dict(subject), _STARTING_POINTS)
        if self.own is not None and isinstance(subject, Group):
            self.own.show_values(subject.model, dict(scene.model))
            self.own.hide_only(scene.model.overridden(subject.model).idle())

    def _force_button(self) -> QWidget:
        return push_button("Force table…", "Let a force from a CSV file act on them", self.force_wanted.emit)

    def _for_people(self, picked: Sequence[int]) -> list[QWidget]:
        title = f"Person {picked[-1]}" + f" (with {_listed(picked[:-1])})" * (len(picked) > 1)
        hint = label("Hold Shift and click to pick more people.", "muted", wrap=True)
        return [label(title, "heading", wrap=True), self.description, row_of(self._force_button()), hint]

    def _for_scene(self) -> list[QWidget]:
        self.form = Form(self._document, declared(Scene), at_path(""))
        hint = "Click something in the scene, or in the list on the left, to see its settings."
        return [
            label(self._document.title, "heading", wrap=True),
            self.description,
            self.form,
            label(hint, "muted", wrap=True),
        ]

    def _for_element(self, scene: Scene, place: Place) -> list[QWidget]:
        document, element, path = self._document, scene.element(place), f"{place.key}.{place.number}."
        parameters = _parameters_of(scene, element)
        optional = {name for name, each in parameters.items() if each.default is None} - {"count"}
        self.form = Form(
            document, parameters, at_path(path), optional=optional, affects_run=not isinstance(element, Tracks)
        )
        widgets = [label(element.name, "heading", wrap=True), self.description, self.form]
        if isinstance(element, Force | Tracks):
            widgets.append(row_of(push_button("Remove", "Take it out of the scene", lambda: document.remove(place))))
        if not isinstance(element, Group):
            return widgets

        buttons = [] if isinstance(element, Source) else [self._force_button()]
        if element.bodies is None:
            buttons.insert(0, push_button("Bodies…", "Design this group's sizes and shapes", self.design_wanted.emit))
        if element.population is not None:
            usual = "Give them the model's usual bodies again"
            buttons.append(push_button("Usual", usual, lambda: document.edit({f"{path}population": None})))

        def change(name: str, value: Any) -> dict[str, Any]:
            values = dict(document.scene.element(place))["model"] | {name: value}
            return {f"{path}model": {key: each for key, each in values.items() if each is not None}}

        own = {name: each for name, each in declared(MODELS[scene.model.kind].parameters).items() if each.per_group}
        self.own = Form(document, own, change, optional=own)
        widgets.insert(2, row_of(*buttons))
        return [*widgets, label("Different from the model", "heading"), self.own]
