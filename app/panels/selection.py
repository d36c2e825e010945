"""The picked people or the selected elements or, with neither, the scene itself."""

import math
from collections.abc import Sequence
from typing import Any

import shapely
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from app.document import Change, Document
from app.document.furniture import is_seating, seats_filled
from app.document.levels import level_renamed
from app.document.operations import holes_as_obstacles, is_floor, list_levels, renamed, rewritten
from app.panels.applicable import list_own_parameters, list_parameters
from app.panels.describing import describe, describe_person, describe_role, describe_scene, listed
from app.panels.dialogs import attempt, edit_text
from app.panels.editors import build_editors
from app.panels.fields import TextField
from app.panels.form import Form, at_path
from app.panels.geometry import GeometryForm
from app.panels.journeys import AreaEditor, DelayEditor, KeyEditor
from app.panels.shares import SharesDialog, list_destinations
from app.panels.storeys import ElevationEditor, StopsEditor, StoreysEditor, build_reverse_button, change_stair
from app.panels.widgets import ScrollPage, build_row, label, push_button
from simcore.errors import InputError
from simcore.frame import Frame
from simcore.layers import Layer
from simcore.parameters import Parameter, declared
from simcore.scene.assistance import Assisted, Refuge
from simcore.scene.elements import Backdrop, Element, Obstacle, Zone
from simcore.scene.groups import Group, Source
from simcore.scene.hazards import Fire, FireSettings, Hazard, Vent
from simcore.scene.inactive.table import InactiveKeys
from simcore.scene.schedules import Scheduled, Timed
from simcore.scene.schema import FLOOR, ElementRef, Scene
from simcore.scene.services import Service
from simcore.scene.storage import element_text, scene_text
from simcore.scene.storeys import Lift, Stair
from simcore.scene.trains import Train
from simcore.scene.ways_out import list_ways_out

_STARTING_POINTS: dict[str, Any] = {
    "height": 1.0,
    "stop": 60.0,
    "every": 15.0,
    "density": 4.0,
    "total": 100,
    "rate": 0.5,
    "opens_at": 30.0,
    "closes_at": 60.0,
    "bank": "bank 1",
    "speed_down": 0.7,
    "speed_up": 0.55,
    "ramp_speed": 1.0,
    "alarm": 60.0,
    "room": 100,
    "ceiling_height": 3.0,
}
"""What an optional value becomes when its box is first ticked."""
_TITLE = {"title": Parameter("", "Title", "What the scene is called in the window and in pictures.")}
_NAME = Parameter("", "Name", "The name by which routes and results refer to it.")


def _effective_defaults(scene: Scene, subject: object) -> dict[str, Any]:
    """What applies while an optional value is left out, or what it can start from."""
    if isinstance(subject, Timed):
        times: dict[str, Any] = {"every": 2 * abs((subject.opens_at or 0) - (subject.closes_at or 0)) or 60}
        if isinstance(subject, Scheduled):
            times["one_way_from"] = (subject.one_way_until or 60) / 2
            times["one_way_until"] = (subject.one_way_from or 0) + 60
        if isinstance(subject, Lift):
            start = min(subject.levels, key=lambda name: abs(scene.elevations[name]))
            return times | {"capacity": min(subject.places, 200), "start_level": start}
        return times
    if isinstance(subject, Fire):
        return {"stop": subject.start + 120}
    if isinstance(subject, Train):
        return {"doors": subject.door_count}
    if isinstance(subject, Refuge):
        return {"capacity": subject.places}
    if "3d" in scene.model.traits():
        height = dict(scene.model)["height"]
        return {"base": 0.0, "top": height, "level": height / 2}
    if not isinstance(subject, Group):
        return {}
    speed, spread = scene.speed_distribution(subject)
    found: dict[str, Any] = {"speed": speed, "speed_spread": spread, "queue_weight": scene.model.usual_queue_weight()}
    if (device := subject.device) is not None:
        found |= {"helpers_needed": device.helpers, "assisted_speed": device.speed}
        found["assisted_stair_speed"] = device.stair_speed
    return found


class SelectionPanel(ScrollPage):
    """The panel that inspects and edits whatever is selected."""

    wanted = Signal(str)
    """The user wants something done to the selection that is the window's to do: the name of its command."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._built_for: object = None
        self._frame: Frame | None = None
        self._follow(Change.OPENED)
        document.subscribe(self._follow)

    def show_frame(self, frame: Frame | None) -> None:
        self._frame = frame
        if self._document.picked and self.isVisible():
            self.description.setText(describe_person(self._document.scene, frame, self._document.picked[-1]))

    def _follow(self, change: Change) -> None:
        document, scene, ref = self._document, self._document.scene, self._document.selection
        subject = scene if ref is None else scene.element(ref)
        kind = (
            [
                *list_parameters(scene, subject),
                getattr(subject, "population", None) is None,
                *getattr(subject, "branches", ()),
                *(list_own_parameters(scene, subject) if isinstance(subject, Group) else ()),
            ]
            if isinstance(subject, Element)
            else []
        )
        exits = list_ways_out(scene) if isinstance(subject, Group | Service) else []
        shape = (
            document.selected,
            document.picked,
            scene.model.kind,
            scene.model.traits(),
            scene.materials.names,
            scene.has_hazards,
            exits,
            [source.name for source in scene.sources] if isinstance(subject, Train) else None,
            len(list_destinations(scene)) > 1 if isinstance(subject, Source) else None,
            list_levels(scene),
            getattr(subject, "levels", None) if isinstance(subject, Lift) else None,
            kind,
        )
        if change is Change.OPENED or shape != self._built_for:
            self._built_for = shape
            self._build()
        if document.picked:
            self.description.setText(describe_person(scene, self._frame, document.picked[-1]))
        elif isinstance(subject, Element):
            role = "" if is_floor(ref) or isinstance(subject, Stair | Lift) else describe_role(scene, subject)
            self.description.setText(f"{role}\n{describe(scene, subject)}".strip())
            self.name.show_value(scene.shown_level if is_floor(ref) and scene.levels else subject.name)
        elif document.selected:
            self.description.setText(listed([scene.element(each).name for each in document.selected]))
        else:
            self.description.setText(describe_scene(scene))
        if self.form is not None:
            self.form.show_values(dict(subject), _STARTING_POINTS | _effective_defaults(scene, subject))
            if subject is scene:
                self.form.hide_only(InactiveKeys(scene).list_hidden(scene))
        if self.fire_form is not None:
            self.fire_form.show_values(dict(scene.fire), {"cell": 0.4})
            self.fire_form.hide_only(InactiveKeys(scene).list_hidden(scene.fire))
        for part in self.parts.values():
            part.refresh()
        if self.own is not None and isinstance(subject, Group):
            self.own.show_values(subject.model, dict(scene.model))
            self.own.hide_only(InactiveKeys(scene).explain_own_values(subject).keys() - subject.model.keys())
        if self.geometry_form is not None:
            self.geometry_form.refresh()

    def _build(self) -> None:
        document = self._document
        self.form: Form | None = None
        self.own: Form | None = None
        """A group's own values of model parameters."""
        self.fire_form: Form | None = None
        self.parts: dict[str, KeyEditor] = {}
        self.description = label(role="muted", wrap=True)
        self.geometry_form = GeometryForm(document) if document.selected else None
        if document.picked:
            self.fill(*self._for_people(document.picked))
        elif document.selection is not None:
            self.fill(*self._for_element(document.scene, document.selection))
        elif self.geometry_form is not None:
            heading = label(f"{len(document.selected):,} elements", "heading")
            self.fill(
                heading,
                self.description,
                self.geometry_form,
                build_row(self._repeat_button(), self._asks("Delete", "delete", "Remove them")),
            )
        else:
            self.fill(*self._for_scene())

    def _asks(self, text: str, command: str, help: str) -> QWidget:
        return push_button(text, help, lambda: self.wanted.emit(command))

    def _repeat_button(self) -> QWidget:
        return self._asks("Repeat…", "repeat_grid", "Copy the selection into rows and columns")

    def _force_button(self) -> QWidget:
        return self._asks("Force table…", "force", "Let a force from a CSV file act on them")

    def _text_button(self, ref: ElementRef | None) -> QWidget:
        def edit() -> None:
            document = self._document
            text = scene_text(document.scene) if ref is None else element_text(document.scene.element(ref))
            edit_text(
                self, "Edit as text", text, lambda new: document.apply(rewritten(document.scene, ref, new)), code=True
            )

        return push_button("As text…", "Edit every key of it, as it stands in the scene's file", edit)

    def _for_people(self, picked: Sequence[int]) -> list[QWidget]:
        title = f"Person {picked[-1]}" + f" (with {listed(picked[:-1])})" * (len(picked) > 1)
        hint = label("Once you zoom in, the view follows them. Hold Shift and click to pick more.", "muted", wrap=True)
        buttons = build_row(self._asks("Zoom to them", "visit", "Follow them from close up"), self._force_button())
        return [label(title, "heading", wrap=True), self.description, buttons, hint]

    def _for_scene(self) -> list[QWidget]:
        document = self._document

        self.form = Form(document, _TITLE | declared(Scene), at_path(""), optional={"alarm"})
        help = "How long people go on with what they are doing after the alarm."
        self.parts = {"alarm_delay": DelayEditor(document, None, "alarm_delay", "Time to react to it", help)}
        self.form.insert_after("alarm", self.parts["alarm_delay"])
        self.form.fields["title"].explain(restarts=False)
        notes = self._asks("Lesson…", "lesson", "Write the text and the buttons that are shown beside the scene")
        hint = "Click something in the scene, or in the list above, to see its settings."
        buttons, of_fires = build_row(notes, self._text_button(None)), list[QWidget]()
        if document.scene.has_hazards:
            self.fire_form = Form(
                document, declared(FireSettings), at_path("fire."), optional={"cell"}, affects_run=False
            )
            of_fires = [label("Fire and smoke", "heading"), self.fire_form]
        return [self.form, self.description, *of_fires, buttons, label(hint, "muted", wrap=True)]

    def _rename(self, ref: ElementRef, name: str) -> None:
        scene = self._document.scene
        try:
            self._document.apply(
                level_renamed(scene, scene.shown_level, name) if is_floor(ref) else renamed(scene, ref, name)
            )
        except InputError:
            self.name.show_error(f"Not applied: another {'level' if is_floor(ref) else 'element'} has this name.")

    def _for_floor(self, scene: Scene, ref: ElementRef) -> list[QWidget]:
        document, rows = self._document, []
        if ref != FLOOR:
            self.parts = {"elevation": ElevationEditor(document, ref)}
        buttons = [self._text_button(ref)]
        if not scene.levels:
            buttons.append(self._asks("Delete", "delete", "Take it out of the scene"))
        elif ref != FLOOR:
            buttons.append(self._asks("Delete level", "delete_level", "Remove this level, with all that is on it"))
        if shapely.get_num_interior_rings(shapely.get_parts(scene.element(ref).footprint)).any():

            def free() -> None:
                attempt(
                    self,
                    "The holes cannot be made into obstacles.",
                    lambda: document.apply(holes_as_obstacles(document.scene)),
                )

            help = "Make an obstacle of each hole in the floor, to move or delete it"
            buttons.insert(0, push_button("Holes to obstacles", help, free))
        if Layer.PEOPLE in scene.layers and not scene.levels:
            rows.append(
                build_row(self._asks("Repeat this floor…", "repeat_floor", "Make a building of several storeys"))
            )
        assert self.geometry_form is not None
        return [self.name, *self.parts.values(), self.description, self.geometry_form, *rows, build_row(*buttons)]

    def _turn(self, ref: ElementRef, angle: float) -> None:
        rises = self._document.scene.zones[ref.number].rises or 0.0
        self._document.edit({f"zones.{ref.number}.rises": round(math.remainder(rises + angle, math.tau), 4)})

    def _for_element(self, scene: Scene, ref: ElementRef) -> list[QWidget]:
        document, element, path = self._document, scene.element(ref), f"{ref.key}.{ref.number}."
        parameters = list_parameters(scene, element)
        optional = {name for name, each in parameters.items() if each.default is None} - {"count"}
        self.name = TextField(_NAME, False)
        self.name.setEnabled(ref != FLOOR)
        self.name.edited.connect(lambda name: self._rename(ref, name))
        if is_floor(ref):
            return self._for_floor(scene, ref)
        edit = change_stair(document, ref) if isinstance(element, Stair) else at_path(path)
        self.form = Form(document, parameters, edit, optional=optional, affects_run=False)
        buttons = [self._text_button(ref), self._asks("Delete", "delete", "Take it out of the scene")]
        if is_seating(element):
            help = "Put one person in each seat"
            buttons.insert(0, push_button("Fill", help, lambda: document.apply(seats_filled(document.scene, ref, 1))))
        elif isinstance(element, Obstacle):
            buttons.insert(0, self._repeat_button())
        if isinstance(element, Backdrop):
            buttons.insert(
                0, self._asks("Set scale", "scale", "Click two points of the picture, and give their distance")
            )
        turns = []
        if isinstance(element, Zone) and element.rises is not None:
            turns = [
                push_button("Reverse", "Swap the top and the foot", lambda: self._turn(ref, math.pi)),
                push_button("Turn", "Turn the steps by 90°", lambda: self._turn(ref, math.pi / 2)),
            ]
        assert self.geometry_form is not None
        if isinstance(element, Stair | Lift):
            is_stair = isinstance(element, Stair)
            self.parts = {"levels": StoreysEditor(document, ref) if is_stair else StopsEditor(document, ref)}
            place = [label("Position and size", "heading"), self.geometry_form]
            self.form.hide_sliders(
                *(["width"] if is_stair else ["speed", "opening_time", "closing_time", "transfer_time"])
            )
            if is_stair:
                buttons.insert(0, build_reverse_button(document, ref))
            return [self.name, self.description, self.parts["levels"], self.form, *place, build_row(*buttons)]
        self.parts = build_editors(document, ref, element)
        if isinstance(element, Service):
            return self._for_service(buttons)
        if isinstance(element, Train | Refuge | Fire | Hazard | Vent):
            place = [label("Position and size", "heading"), self.geometry_form]
            return [self.name, self.description, self.form, *self.parts.values(), *place, build_row(*buttons)]
        if not isinstance(element, Group):
            more = *[build_row(*turns)] * bool(turns), *self.parts.values()
            return [self.name, self.description, self.geometry_form, self.form, *more, build_row(*buttons)]
        for name in ("count", "layout", "density", "facing", "heading", "material"):
            if name in self.form.fields and not isinstance(element, Source):
                self.form.fields[name].explain(restarts=True)

        def change(name: str, value: Any) -> dict[str, Any]:
            values = dict(document.scene.element(ref))["model"] | {name: value}
            return {f"{path}model": {key: each for key, each in values.items() if each is not None}}

        own = list_own_parameters(scene, element)
        self.own = Form(document, own, change, optional=own)
        route, bodies = self._group_buttons(element, path)
        first = [self.parts[key] for key in ("rate",) if key in self.parts]
        journey: list[QWidget] = [part for key, part in self.parts.items() if key not in ("rate", "parties")]
        journey.sort(key=lambda part: part is not self.parts.get("preparation"))  # under the other keys of help
        if isinstance(element, Source) and len(list_destinations(scene)) > 1:
            help = "Divide the people of every entrance between the destinations, in one table"
            journey.append(build_row(push_button("Table of shares…", help, self._edit_shares)))
        self.form.move_to_end([name for name in declared(Assisted) if name in self.form.fields])
        if above := [name for name in ("count", "every", "start", "stop", "total") if name in self.form.fields]:
            self.form.move_to_top(above)
            self.form.insert_after(above[-1], self.parts["parties"])
        else:
            first.append(self.parts["parties"])
        if ref.key == "groups" and element.area is not None:
            self.parts["area"] = AreaEditor(document, ref)
            self.form.insert_after("count", self.parts["area"])
        return [
            *(self.name, self.description, route, *first, self.form, *journey, bodies),
            *(label("Position and size", "heading"), self.geometry_form),
            *(label("Model parameters for this group", "heading"), self.own, build_row(*buttons)),
        ]

    def _for_service(self, buttons: list[QWidget]) -> list[QWidget]:
        assert self.form is not None and self.geometry_form is not None
        self.form.insert_after("servers", self.parts["time"])
        self.form.insert_after("servers", self.parts["staffing"])
        self.form.hide_sliders("servers")
        self.form.insert_after([name for name in self.form.fields if name != "give_up_to"][-1], self.parts["patience"])
        place = label("Position and size", "heading"), self.geometry_form
        return [self.name, self.description, self.form, self.parts["branches"], *place, build_row(*buttons)]

    def _edit_shares(self) -> None:
        dialog = SharesDialog(self, self._document)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

    def _group_buttons(self, group: Group, path: str) -> list[QWidget]:
        document = self._document
        no_route: dict[str, Any] = {f"{path}route": [], f"{path}goal": None, f"{path}branches": {}}
        no_route[f"{path}goal_level"] = None
        route = [
            self._asks("Draw a route", "route", "Click the places that they pass, and their exit"),
            push_button(
                "Any exit", "Forget their route, so that they take the quickest exit", lambda: document.edit(no_route)
            ),
        ]
        bodies = [] if isinstance(group, Source) else [self._force_button()]
        if group.bodies is None:
            bodies.insert(0, self._asks("Bodies…", "design", "Design this group's sizes and shapes"))
        if group.population is not None:
            usual = "Give them the model's usual bodies again"
            bodies.append(push_button("Default", usual, lambda: document.edit({f"{path}population": None})))
        return [build_row(*route), build_row(*bodies)]
