"""The scene: a place, its people, and the model that moves them."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal, NamedTuple, Self

import shapely
from pydantic import Field, SerializeAsAny, ValidationInfo, field_validator, model_validator

from simcore.errors import InputError, suggestion
from simcore.layers import Layer
from simcore.limits import LONGEST_RUN, MOST_ELEMENTS, MOST_LEVELS, MOST_PEOPLE, MOST_SEGMENTS, WIDEST_SITE, check_count
from simcore.measure.tenability import SPEED_LAWS
from simcore.models import DEFAULT_MODEL, MODELS, kind_for
from simcore.models.declaration import ModelParameters
from simcore.parameters import Settings, left_out_if, parameter, quoted
from simcore.people.materials import Materials
from simcore.people.mobility import MOBILITIES
from simcore.people.random import Delay
from simcore.people.soft_tissue import supply_soft_tissue
from simcore.scene.assistance import Refuge
from simcore.scene.bodies import LemonsCase, Spring
from simcore.scene.elements import (
    GROUND,
    Backdrop,
    Branching,
    Door,
    Element,
    Exit,
    Force,
    Gauge,
    LevelElement,
    Link,
    MeasuredTracks,
    Obstacle,
    PushEvent,
    Room,
    Waypoint,
    Zone,
)
from simcore.scene.fluids import FloatingObject, Inflow, MovingObstacle, Pool, SmokeSource, VortexRing
from simcore.scene.footage import Footage
from simcore.scene.groups import Group, Source
from simcore.scene.hazards import Detector, Fire, FireSettings, Hazard, Vent
from simcore.scene.lessons import Lesson
from simcore.scene.project import Criteria, Project
from simcore.scene.services import Service
from simcore.scene.shapes import Area, Many, segments_in
from simcore.scene.storeys import Level, Lift, Stair
from simcore.scene.trains import Train, check_sources
from simcore.scene.view import View

FORMAT, VERSION = "jostle-scene", 1
PLAN_LISTS = (
    *("rooms", "obstacles", "doors", "exits", "waypoints", "zones", "links", "stairs", "lifts"),
    *("services", "refuges", "trains"),
)
FLUID_LISTS = ("smokers", "pools", "inflows", "movers", "floats", "rings")
FIRE_LISTS = ("hazards", "fires", "vents", "detectors")
ELEMENT_LISTS = (
    *PLAN_LISTS,
    *("groups", "sources", "events", "forces", "gauges", "tracks", "backdrops"),
    *FIRE_LISTS,
    *FLUID_LISTS,
)
ROUTE_LISTS = ("exits", "doors", "waypoints", "services", "trains")
"""What a route may name, and so must have distinct names."""
SCHEDULED_LISTS = ("doors", "stairs", "lifts")
"""What can be closed, or made one-way."""
SWITCHED_LISTS = (*SCHEDULED_LISTS, "vents")
"""What can be opened and closed."""
FLOW_LIMITS = {"none": "None: the model decides", "sfpe": "SFPE Handbook", "imo": "IMO MSC.1/Circ.1533"}


class ElementRef(NamedTuple):
    """The list of a scene in which an element stands, and its number there."""

    key: str
    number: int

    def describe(self, name: str) -> str:
        return f"{self.key}[{self.number}] ({quoted(name)})"


FLOOR = ElementRef("walkable", 0)
"""The walkable area, where it is handled as the first room."""


def _unless_empty() -> Any:
    return Field(default=(), exclude_if=lambda elements: not elements)


def _within(element: Element, names: set[str]) -> Element:
    """The element on the ground level of a scene in which routes can name only some places."""
    changes: dict[str, Any] = {"level": GROUND} if isinstance(element, LevelElement) else {}
    if isinstance(element, Branching):
        changes["branches"] = {name: weight for name, weight in element.branches.items() if weight and name in names}
    if isinstance(element, Service) and element.give_up_to not in names:
        changes["give_up_to"] = None
    if isinstance(element, Group):
        changes |= {key: tuple(filter(names.__contains__, getattr(element, key))) for key in ("route", "known_exits")}
        changes["entrance"] = element.entrance if element.entrance in names else None
        changes |= {"goal": element.goal if element.goal_level in (None, element.level) else None, "goal_level": None}
    return element.model_copy(update=changes)


class Scene(Settings):
    """A place, its people and the model that moves them. It has the keys of a scene file as attributes.

    It is immutable: `edit_scene` makes a changed copy.
    """

    LIVE = ("alarm_delay",)

    format: Literal["jostle-scene"]
    version: Literal[1]
    title: str = ""
    topic: str = ""
    notes: str = ""
    lesson: Lesson | None = None
    project: Project = Field(default_factory=Project, exclude_if=lambda settings: settings == Project())
    criteria: Criteria = Field(default_factory=Criteria, exclude_if=lambda settings: settings == Criteria())
    seed: int = parameter(
        1,
        "Random seed",
        "Another seed gives other body sizes and starting positions.",
        limits=(0, 2**32 - 1),
        whole=True,
    )
    duration: float = parameter(
        600.0,
        "Time limit",
        "The run ends then, or as soon as everyone has left.",
        unit="s",
        limits=(0, LONGEST_RUN),
        live=True,
    )
    critical_density: float = parameter(
        4.0,
        "Critical density",
        "The time that people spend above it is measured.",
        unit="/m²",
        limits=(0.1, 12),
    )
    flow_limits: Annotated[str, left_out_if("none")] = parameter(
        "none",
        "Flow limits",
        "Holds every door, exit and stair to the flow that a design method allows for its effective width.",
        choices=FLOW_LIMITS,
    )
    alarm: Annotated[float | None, left_out_if(None)] = parameter(
        None,
        "Alarm at",
        "From then on nobody arrives, and everyone drops what they are doing and takes the quickest exit.",
        unit="s",
        limits=(0, LONGEST_RUN),
        live=True,
    )
    alarm_delay: Annotated[Delay | None, left_out_if(None)] = None
    """How long people go on with what they are doing after the alarm."""
    smoke_speed: Annotated[str, left_out_if("frantzich")] = parameter(
        "frantzich",
        "Speed in smoke",
        "The law by which smoke slows people down. The two differ twofold in thick smoke.",
        choices=SPEED_LAWS,
        live=True,
    )
    fire: FireSettings = Field(default_factory=FireSettings, exclude_if=lambda settings: settings == FireSettings())
    model: SerializeAsAny[ModelParameters] = Field(default_factory=lambda: MODELS[DEFAULT_MODEL].parameters())  # type: ignore[call-arg]
    view: View = Field(default_factory=View)
    materials: Materials = Field(default_factory=Materials)
    walkable: Area
    levels: tuple[Level, ...] = _unless_empty()
    rooms: tuple[Room, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    doors: tuple[Door, ...] = ()
    exits: tuple[Exit, ...] = ()
    waypoints: tuple[Waypoint, ...] = ()
    zones: tuple[Zone, ...] = ()
    links: tuple[Link, ...] = ()
    stairs: tuple[Stair, ...] = _unless_empty()
    lifts: tuple[Lift, ...] = _unless_empty()
    services: tuple[Service, ...] = _unless_empty()
    refuges: tuple[Refuge, ...] = _unless_empty()
    trains: tuple[Train, ...] = _unless_empty()
    groups: tuple[Group, ...] = ()
    sources: tuple[Source, ...] = ()
    events: tuple[PushEvent, ...] = ()
    forces: tuple[Force, ...] = ()
    gauges: tuple[Gauge, ...] = ()
    tracks: tuple[MeasuredTracks, ...] = ()
    backdrops: tuple[Backdrop, ...] = ()
    hazards: tuple[Hazard, ...] = _unless_empty()
    fires: tuple[Fire, ...] = _unless_empty()
    vents: tuple[Vent, ...] = _unless_empty()
    detectors: tuple[Detector, ...] = _unless_empty()
    smokers: tuple[SmokeSource, ...] = _unless_empty()
    pools: tuple[Pool, ...] = _unless_empty()
    inflows: tuple[Inflow, ...] = _unless_empty()
    movers: tuple[MovingObstacle, ...] = _unless_empty()
    floats: tuple[FloatingObject, ...] = _unless_empty()
    rings: tuple[VortexRing, ...] = _unless_empty()
    contacts: Many[Spring] = ()
    lemons: LemonsCase | None = None
    footage: Footage | None = None

    @field_validator("model", mode="before")
    @classmethod
    def _by_kind(cls, model: Any) -> Any:
        if not isinstance(model, dict):
            return model
        given = model.get("kind", kind_for(model))
        kind = str(given).strip().lower()
        if kind not in MODELS:
            raise ValueError(f"{quoted(given)} is not a kind of model; {suggestion(kind, MODELS)}")
        return MODELS[kind].parameters.model_validate(model | {"kind": kind})

    @field_validator("materials", mode="before")
    @classmethod
    def _know_soft_tissue(cls, materials: Any) -> Any:
        return supply_soft_tissue(materials)

    @field_validator(*ELEMENT_LISTS, mode="before")
    @classmethod
    def _are_not_too_many(cls, elements: Any) -> Any:
        if isinstance(elements, list | tuple):
            check_count(len(elements), MOST_ELEMENTS, "elements")
        return elements

    @field_validator(*ELEMENT_LISTS)
    @classmethod
    def _name_the_nameless(cls, elements: tuple[Element, ...], info: ValidationInfo) -> tuple[Element, ...]:
        stem = str(info.field_name).removesuffix("s")
        return tuple(
            element if element.name else element.model_copy(update={"name": f"{stem} {number}"})
            for number, element in enumerate(elements, 1)
        )

    @model_validator(mode="after")
    def _is_of_a_workable_size(self) -> Self:
        floors = [self.walkable, *(level.walkable for level in self.levels), *(room.shape for room in self.rooms)]
        left, bottom, right, top = shapely.total_bounds(floors)
        if not 0.5 <= max(right - left, top - bottom) <= WIDEST_SITE:
            raise ValueError(
                f"walkable: it measures {right - left:g} by {top - bottom:g} m, and a site may be 0.5 to "
                f"{WIDEST_SITE} m across; are its coordinates in metres?"
            )
        walls = [*floors, *(each.shape for each in self.obstacles)]
        check_count(segments_in(walls), MOST_SEGMENTS, "wall segments in its floor, rooms and obstacles")
        return self

    @model_validator(mode="after")
    def _levels_exist(self) -> Self:
        check_count(len(self.levels), MOST_LEVELS, "levels")
        names = [GROUND]
        for number, level in enumerate(self.levels):
            if level.name in names:
                taken = 'the scene\'s own "walkable"' if level.name == GROUND else "another level"
                raise ValueError(f"levels[{number}]: {quoted(level.name)} is the name of {taken}; each needs its own")
            names.append(level.name)
        for ref, element in self.elements():
            for key in ("level", "goal_level", "from", "to", "levels"):
                given = vars(element).get(key)
                for name in [given] if isinstance(given, str) else given if isinstance(given, tuple) else ():
                    if name not in names:
                        hint = suggestion(name, names)
                        raise ValueError(
                            f"{ref.describe(element.name)}.{key}: no level is called {quoted(name)}; {hint}"
                        )
        return self

    @model_validator(mode="after")
    def _elements_agree(self) -> Self:
        targets: dict[str, str] = {}
        for keys, seen in ((ROUTE_LISTS, targets), (("gauges",), {}), (("refuges",), {}), (("stairs", "lifts"), {})):
            for ref, element in self.elements(keys):
                if element.name in seen:
                    where = ref.describe(element.name)
                    raise ValueError(f"{where}: another of the {seen[element.name]} has this name; each needs its own")
                seen[element.name] = ref.key
        for number, group in enumerate(self.all_groups):
            exits = [name for name, key in targets.items() if key not in ("waypoints", "services")]
            for key, names in (("known_exits", group.known_exits), ("entrance", filter(None, [group.entrance]))):
                for name in set(names) - set(exits):
                    hint = suggestion(name, exits)
                    raise ValueError(f"{self.describe_group(number)}.{key}: no exit is called {quoted(name)}; {hint}")
            for name in group.route:
                if name not in targets:
                    hint = suggestion(name, targets)
                    raise ValueError(f"{self.describe_group(number)}.route: no exit is called {quoted(name)}; {hint}")
                if group.goal is not None and targets[name] == "exits":
                    raise ValueError(f'{self.describe_group(number)}: give an exit in "route" or a "goal", not both')
        for ref, element in self.elements(("waypoints", "services", "groups", "sources")):
            where = ref.describe(element.name)
            for name in element.branches if isinstance(element, Branching) else ():
                if name not in targets:
                    hint = suggestion(name, targets)
                    raise ValueError(f"{where}.branches: no exit, door or waypoint is called {quoted(name)}; {hint}")
                if ref.key == "waypoints" and name == element.name:
                    raise ValueError(f"{where}.branches: a waypoint cannot lead to itself")
            if isinstance(element, Service) and element.give_up_to not in (None, *targets):
                hint = suggestion(str(element.give_up_to), targets)
                raise ValueError(f"{where}.give_up_to: no exit is called {quoted(element.give_up_to)}; {hint}")
        check_sources(self.trains, self.sources)
        if (people := sum(group.size for group in self.groups)) > MOST_PEOPLE:
            raise ValueError(f"groups: they hold {people} people, and the limit is {MOST_PEOPLE}")
        return self

    @model_validator(mode="after")
    def _names_and_ids_exist(self) -> Self:
        disks: dict[int, int] = {}
        groups = [group.name for group in self.all_groups]
        for ref, element in self.elements(("obstacles", "groups", "sources", "forces")):
            if isinstance(element, Obstacle) and element.material is None:
                continue
            where = ref.describe(element.name)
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

    def elements(self, keys: Iterable[str] = ELEMENT_LISTS) -> Iterator[tuple[ElementRef, Element]]:
        for key in keys:
            for number, element in enumerate(getattr(self, key)):
                yield ElementRef(key, number), element

    def element(self, ref: ElementRef) -> Element:
        if ref == FLOOR:
            return Room.model_construct(name="floor", shape=self.walkable)
        if ref.key == FLOOR.key:
            level = self.levels[ref.number - 1]
            return Room.model_construct(name="floor", level=level.name, shape=level.walkable)
        return getattr(self, ref.key)[ref.number]

    @property
    def all_levels(self) -> tuple[Level, ...]:
        """The ground level and then the `levels`: what a frame's `levels` counts through."""
        return Level.model_construct(name=GROUND, elevation=0.0, walkable=self.walkable), *self.levels

    @property
    def elevations(self) -> dict[str, float]:
        """The elevation of each level in metres, by name, in the order of `all_levels`."""
        return {GROUND: 0.0} | {level.name: level.elevation for level in self.levels}

    @property
    def shown_level(self) -> str:
        """The name of the level that the view shows in plan."""
        return self.view.level if self.view.level in self.elevations else GROUND

    def floor_ref(self, level: str) -> ElementRef:
        """Return the reference of a level's walkable area. That of the ground level is `FLOOR`."""
        return ElementRef(FLOOR.key, list(self.elevations).index(level))

    def on_level(self, name: str) -> "Scene":
        """Return one level as an ordinary scene, without stairs and lifts. Raises InputError if there is none.

        Args:
            name: The level's name. Whatever routes name on other levels is left out of them.
        """
        if name not in self.elevations:
            raise InputError(f"no level is called {quoted(name)}; {suggestion(name, self.elevations)}")
        if not self.levels:
            return self
        here = {each.name for _, each in self.elements((*ROUTE_LISTS, "groups", "sources")) if each.is_on(name)}
        lists = {
            key: tuple(_within(each, here) for each in getattr(self, key) if each.is_on(name)) for key in ELEMENT_LISTS
        }
        lists["forces"] = tuple(each for each in lists["forces"] if vars(each)["shape"] is not None)
        walkable = self.element(self.floor_ref(name)).footprint
        others = {"walkable": walkable, "levels": (), "stairs": (), "lifts": (), "contacts": ()}
        return self.model_copy(update=lists | others)

    @property
    def layers(self) -> frozenset[Layer]:
        """What the frames of its run hold."""
        layers = MODELS[self.model.kind].layers
        return layers | {Layer.SMOKE} if self.has_hazards else layers

    @property
    def has_hazards(self) -> bool:
        """Whether it has a hazard or a live fire, and a model that honours them."""
        return bool(self.hazards or self.fires) and "hazards" in MODELS[self.model.kind].supports

    @property
    def has_live_fire(self) -> bool:
        return bool(self.fires) and self.has_hazards

    @property
    def is_continuum(self) -> bool:
        return MODELS[self.model.kind].continuum

    @property
    def all_groups(self) -> tuple[Group, ...]:
        """The groups and then the sources: what a frame's `groups` counts through."""
        return self.groups + self.sources

    def has_errands(self, group: Group) -> bool:
        """Return whether a group is bound for a goal, a service point, a train or a wait, not just for an exit."""
        stops = [*self.services, *self.trains, *(each for each in self.waypoints if each.wait or each.branches)]
        return group.goal is not None or any(each.name in (*group.route, *group.branches) for each in stops)

    def is_shaped(self, group: Group) -> bool:
        """Return whether a group is placed by its bodies' outlines, rather than as points some way apart."""
        own = group.population is not None or group.bodies is not None or group.layout == "packed" or group.is_seated
        return (own and not self.is_continuum) or MODELS[self.model.kind].mechanical

    @property
    def has_shapes(self) -> bool:
        """Whether a run of it knows everyone's body."""
        return MODELS[self.model.kind].mechanical or any(map(self.is_shaped, self.all_groups))

    def speed_distribution(self, group: Group) -> tuple[float, float]:
        """Return the mean and the standard deviation, in m/s."""
        mean, spread = self.model.usual_speed()
        if group.own_speed is not None:
            mean, spread = group.own_speed, MOBILITIES[group.mobility].spread if group.mobility else 0.0
        return mean, spread if group.speed_spread is None else group.speed_spread

    def queue_weight(self, group: Group) -> float:
        """Return what a second of queueing counts for against one of walking, when a group chooses its route."""
        return self.model.usual_queue_weight() if group.queue_weight is None else group.queue_weight

    def group_ref(self, number: int) -> ElementRef:
        """Return the reference of one of `all_groups`."""
        return (
            ElementRef("groups", number)
            if number < len(self.groups)
            else ElementRef("sources", number - len(self.groups))
        )

    def describe_group(self, number: int) -> str:
        """Return how a message names one of `all_groups`."""
        return self.group_ref(number).describe(self.all_groups[number].name)
