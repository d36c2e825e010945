"""The things that a scene lists."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator
from shapely import Geometry, MultiPoint

from simcore.errors import suggestion
from simcore.models import MODELS
from simcore.parameters import Settings, declared, parameter
from simcore.scene.shapes import FARTHEST, Area, AreaOrLine

MOST_PEOPLE = 2_000_000
LONGEST_RUN = 7 * 24 * 3600  # s

Coordinate = Annotated[float, Field(ge=-FARTHEST, le=FARTHEST)]
Point = tuple[Coordinate, Coordinate]


class Element(Settings):
    name: str = ""

    @property
    def footprint(self) -> Geometry:
        """Where it is."""
        return vars(self)["shape"]


class Obstacle(Element):
    """A solid area, or a wall of no thickness."""

    shape: AreaOrLine


class Exit(Element):
    """People who are heading for it leave the scene when they reach it."""

    shape: AreaOrLine


class Gauge(Element):
    """A line counts those who cross it; an area measures their density."""

    shape: AreaOrLine


class Group(Element):
    """People who are there from the start."""

    area: Area | None = None
    positions: tuple[Point, ...] | None = None
    route: tuple[str, ...] = ()
    """Names of exits; they take the nearest of these, or of all if none is named."""
    goal: Point | None = None
    """A place to make for and stay at, instead of an exit."""
    model: dict[str, Any] = Field(default_factory=dict)
    """Their own values of model parameters."""

    # fmt: off
    count: int | None = parameter(
        None, "People", "How many are placed in the area.",
        limits=(0, MOST_PEOPLE), whole=True)
    layout: str = parameter(
        "scattered", "Layout", "How they are spread over the area.",
        choices={"scattered": "Scattered", "grid": "Square grid"})
    navigation: str = parameter(
        "shortest", "Way-finding", "Whether they walk round obstacles or head straight for their target.",
        choices={"shortest": "Shortest route", "straight": "Straight line"})
    speed: float | None = parameter(
        None, "Own walking speed", "Their preferred speed, instead of the model's.",
        unit="m/s", limits=(0, 5), live=True)
    # fmt: on

    @field_validator("route", mode="before")
    @classmethod
    def _one_name_is_a_route(cls, route: Any) -> Any:
        return [route] if isinstance(route, str) else route

    @field_validator("model")
    @classmethod
    def _own_parameters(cls, values: dict[str, Any]) -> dict[str, Any]:
        """Any model's are accepted, so that switching the model keeps the scene."""
        owners = {
            name: model.parameters
            for model in MODELS.values()
            for name, declaration in declared(model.parameters).items()
            if declaration.per_group
        }
        for name in values:
            if name not in owners:
                raise ValueError(f'"{name}" cannot be set for a group; {suggestion(name, owners)}')
        return {name: getattr(owners[name].model_validate({name: value}), name) for name, value in values.items()}

    @model_validator(mode="after")
    def _says_where_and_whither(self) -> Self:
        if (self.area is None) == (self.positions is None):
            raise ValueError('give either "area" with "count", or "positions"')
        if self.area is not None and self.count is None:
            raise ValueError('"area" needs a "count" of people')
        if self.positions is not None and self.count not in (None, len(self.positions)):
            raise ValueError(f'"count" is {self.count} but there are {len(self.positions)} positions')
        if self.route and self.goal is not None:
            raise ValueError('give either "route" or "goal", not both')
        return self

    @property
    def size(self) -> int:
        return len(self.positions) if self.positions is not None else self.count or 0

    @property
    def footprint(self) -> Geometry:
        return MultiPoint(self.positions) if self.area is None else self.area


class Source(Group):
    """People who arrive in batches during the run. Those who find no room wait until there is some."""

    # fmt: off
    count: int | None = parameter(
        None, "People per batch", "How many arrive in the area each time.",
        limits=(0, MOST_PEOPLE), whole=True)
    every: float = parameter(
        1.0, "Every", "The time between batches.",
        unit="s", limits=(0.01, LONGEST_RUN))
    start: float = parameter(
        0.0, "Start", "When the first batch arrives.",
        unit="s", limits=(0, LONGEST_RUN))
    stop: float | None = parameter(
        None, "Stop", "No batch is due at or after this time.",
        unit="s", limits=(0, LONGEST_RUN))
    # fmt: on

    @model_validator(mode="after")
    def _stops_after_it_starts(self) -> Self:
        if self.stop is not None and self.stop <= self.start:
            raise ValueError(f'"stop" is {self.stop:g} s; it must be later than "start", {self.start:g} s')
        return self


class Push(Element):
    """Everyone in an area pushes for a moment, heedless of those around them."""

    kind: Literal["push"] = "push"
    shape: Area

    # fmt: off
    time: float = parameter(
        0.0, "Time", "When they push.",
        unit="s", limits=(0, LONGEST_RUN))
    duration: float = parameter(
        0.5, "Lasts", "For how long they push.",
        unit="s", limits=(0.02, 600))
    strength: float = parameter(
        1.0, "Strength", "1 is the effort of walking freely.",
        limits=(0.1, 5))
    direction: float | None = parameter(
        None, "Direction", "Anticlockwise from the x axis; without it, each pushes along their route.",
        unit="rad", limits=(-6.284, 6.284))
    every: float | None = parameter(
        None, "Repeat every", "The time from one push to the next; without it, they push once.",
        unit="s", limits=(0.1, LONGEST_RUN))
    # fmt: on
