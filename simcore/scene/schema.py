"""The scene: a place, its people, and the model that moves them."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, Self

from pydantic import Field, SerializeAsAny, ValidationInfo, field_validator, model_validator

from simcore.errors import suggestion
from simcore.models import DEFAULT_MODEL, MODELS
from simcore.models.declaration import ModelParameters
from simcore.parameters import Settings, parameter, quoted
from simcore.people.materials import Materials
from simcore.people.population import MOST_PEOPLE
from simcore.scene.bodies import LemonsCase, Spring
from simcore.scene.elements import (
    LONGEST_RUN,
    Element,
    Exit,
    Force,
    Gauge,
    Group,
    Obstacle,
    Push,
    Source,
    Tracks,
)
from simcore.scene.shapes import Area
from simcore.scene.view import View

FORMAT, VERSION = "jostle-scene", 1
ELEMENT_LISTS = ("obstacles", "exits", "groups", "sources", "events", "forces", "gauges", "tracks")
WIDEST_SITE = 10_000  # m: single precision still resolves half a millimetre at its edge


class Place(NamedTuple):
    """Where an element stands in its scene."""

    key: str
    number: int

    def describe(self, name: str) -> str:
        return f"{self.key}[{self.number}] ({quoted(name)})"


class Scene(Settings):
    """Immutable. `simcore.edit_scene` makes a changed copy."""

    format: Literal["jostle-scene"]
    version: Literal[1]
    title: str = ""
    topic: str = ""
    notes: str = ""
    seed: int = parameter(
        1, "Seed", "Another seed gives other body sizes and places.", limits=(0, 2**32 - 1), whole=True
    )
    duration: float = parameter(
        600.0,
        "Time limit",
        "The run ends then, or as soon as everyone has left.",
        unit="s",
        limits=(0, LONGEST_RUN),
        live=True,
    )
    model: SerializeAsAny[ModelParameters] = Field(default_factory=lambda: MODELS[DEFAULT_MODEL].parameters())  # type: ignore[call-arg]
    view: View = Field(default_factory=View)
    materials: Materials = Field(default_factory=Materials)
    walkable: Area
    obstacles: tuple[Obstacle, ...] = ()
    exits: tuple[Exit, ...] = ()
    groups: tuple[Group, ...] = ()
    sources: tuple[Source, ...] = ()
    events: tuple[Push, ...] = ()
    forces: tuple[Force, ...] = ()
    gauges: tuple[Gauge, ...] = ()
    tracks: tuple[Tracks, ...] = ()
    contacts: tuple[Spring, ...] = ()
    lemons: LemonsCase | None = None

    @field_validator("model", mode="before")
    @classmethod
    def _by_kind(cls, model: Any) -> Any:
        if not isinstance(model, dict):
            return model
        given = model.get("kind", DEFAULT_MODEL)
        kind = str(given).strip().lower()
        if kind not in MODELS:
            raise ValueError(f"{quoted(given)} is not a kind of model; {suggestion(kind, MODELS)}")
        return MODELS[kind].parameters.model_validate(model | {"kind": kind})

    @field_validator(*ELEMENT_LISTS)
    @classmethod
    def _name_the_nameless(cls, elements: tuple[Element, ...], info: ValidationInfo) -> tuple[Element, ...]:
        stem = str(info.field_name).removesuffix("s")
        return tuple(
            element if element.name else element.model_copy(update={"name": f"{stem} {number}"})
            for number, element in enumerate(elements, 1)
        )

    @field_validator("walkable")
    @classmethod
    def _is_of_a_workable_size(cls, walkable: Any) -> Any:
        left, bottom, right, top = walkable.bounds
        if not 0.5 <= max(right - left, top - bottom) <= WIDEST_SITE:
            raise ValueError(
                f"it measures {right - left:g} by {top - bottom:g} m, and a site may be 0.5 to {WIDEST_SITE} m "
                "across; are its coordinates in metres?"
            )
        return walkable

    @model_validator(mode="after")
    def _elements_agree(self) -> Self:
        exits = [exit.name for exit in self.exits]
        seen: set[tuple[str, str]] = set()
        for place, element in self.elements():
            where = place.describe(element.name)
            if place.key in ("exits", "gauges") and (place.key, element.name) in seen:
                raise ValueError(f"{where}: another of the {place.key} has this name; each needs its own")
            seen.add((place.key, element.name))
            for name in element.route if isinstance(element, Group) else ():
                if name not in exits:
                    raise ValueError(f"{where}.route: no exit is called {quoted(name)}; {suggestion(name, exits)}")
        if (people := sum(group.size for group in self.groups)) > MOST_PEOPLE:
            raise ValueError(f"groups: they hold {people} people, and the limit is {MOST_PEOPLE}")
        return self

    @model_validator(mode="after")
    def _names_and_ids_exist(self) -> Self:
        disks: dict[int, int] = {}
        groups = [group.name for group in self.all_groups]
        for place, element in self.elements():
            where = place.describe(element.name)
            bodies = (element.bodies or ()) if isinstance(element, Group) else ()
            materials = {getattr(element, "material", None), *(name for body in bodies for name in body.materials)}
            for name in sorted(materials - {None, *self.materials.names}, key=str):
                hint = suggestion(str(name), self.materials.names)
                raise ValueError(f"{where}: no material is called {quoted(name)}; {hint}")
            for body in bodies:
                if body.id in disks:
                    raise ValueError(f"{where}: two bodies have the id {body.id}; each needs its own")
                disks[body.id] = len(body.disks or body.boxes)
            if isinstance(element, Force) and element.group not in (None, *groups):
                hint = suggestion(str(element.group), groups)
                raise ValueError(f"{where}.group: no group is called {quoted(element.group)}; {hint}")
        for number, spring in enumerate(self.contacts):
            for person, disk in ((spring.id, spring.disk), (spring.other, spring.part)):
                if person is not None and disk >= disks.get(person, 0):
                    raise ValueError(f"contacts[{number}]: there is no body with the id {person} and a disk {disk}")
        return self

    def elements(self) -> Iterator[tuple[Place, Element]]:
        for key in ELEMENT_LISTS:
            for number, element in enumerate(getattr(self, key)):
                yield Place(key, number), element

    def element(self, place: Place) -> Element:
        return getattr(self, place.key)[place.number]

    @property
    def all_groups(self) -> tuple[Group, ...]:
        """The groups and then the sources: what a frame's `groups` counts through."""
        return self.groups + self.sources

    @property
    def solid_obstacles(self) -> list[Obstacle]:
        """Those that are present: what a floor's `owners` count through."""
        return [obstacle for obstacle in self.obstacles if obstacle.present]

    def describe_group(self, number: int) -> str:
        """How a message names one of `all_groups`."""
        place = Place("groups", number) if number < len(self.groups) else Place("sources", number - len(self.groups))
        return place.describe(self.all_groups[number].name)
