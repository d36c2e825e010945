"""The things that a scene lists."""

import base64
import binascii
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator
from shapely import Geometry, MultiPoint

from simcore.errors import suggestion
from simcore.models import MODELS
from simcore.parameters import Settings, declared, parameter
from simcore.people.population import MOST_PEOPLE, Population
from simcore.scene.bodies import Body, Id
from simcore.scene.shapes import Area, AreaOrLine, Coordinate, Line, Point

LONGEST_RUN = 7 * 24 * 3600  # s

_Time = Annotated[float, Field(ge=-LONGEST_RUN, le=LONGEST_RUN)]
_Force = Annotated[float, Field(ge=-1e6, le=1e6)]


def _unless_set() -> Any:
    return Field(default=False, exclude_if=lambda value: not value)


class Element(Settings):
    name: str = ""
    hidden: bool = _unless_set()
    """It is not drawn, but acts in a run all the same."""
    locked: bool = _unless_set()
    """The mouse cannot take hold of it."""

    @property
    def footprint(self) -> Geometry:
        """Where it is."""
        return vars(self)["shape"]


class Room(Element):
    """More floor, with a thin wall round it."""

    shape: Area


class Door(Element):
    """An opening in a wall. In an outer wall it is an exit."""

    shape: Line
    """From one jamb to the other."""
    depth: float = parameter(0.2, "Cuts through", "How thick a wall it opens.", unit="m", limits=(0.02, 10))

    @field_validator("shape")
    @classmethod
    def _is_straight(cls, line: Geometry) -> Geometry:
        if len(line.coords) != 2 or line.length < 0.01:
            raise ValueError("give a LINESTRING of two points, one at each jamb, at least 0.01 m apart")
        return line


class Waypoint(Element):
    """A place that routes lead by."""

    shape: AreaOrLine


class Zone(Element):
    """Stairs, or other ground on which people walk more slowly."""

    shape: Area
    speed_factor: float = parameter(
        0.5, "Speed", "The share of their usual speed at which people want to walk here.", unit="×", limits=(0.05, 1)
    )


class Backdrop(Element):
    """A picture to trace. It has no effect on a run."""

    shape: Area
    """The picture's corners: bottom left, bottom right, top right, top left."""
    image: str = Field(repr=False)
    """A PNG or JPEG file, in Base64."""
    opacity: float = parameter(0.6, "Opacity", "How strongly it shows.", limits=(0.05, 1))

    @field_validator("shape")
    @classmethod
    def _has_four_corners(cls, shape: Geometry) -> Geometry:
        if shape.geom_type != "Polygon" or shape.interiors or len(shape.exterior.coords) != 5:
            raise ValueError("give a POLYGON of the picture's four corners, from its bottom left")
        return shape

    @field_validator("image")
    @classmethod
    def _is_a_picture(cls, text: str) -> str:
        try:
            if base64.b64decode(text, validate=True).startswith((b"\x89PNG", b"\xff\xd8")):
                return text
        except (binascii.Error, ValueError):
            pass
        raise ValueError("give a PNG or JPEG file in Base64")


class Obstacle(Element):
    """A solid area, or a wall along a line."""

    shape: AreaOrLine
    id: Id | None = None
    """Its number in LEMONS files."""

    # fmt: off
    thickness: float = parameter(0.0, "Thickness", "Of a wall that is given as a line.", unit="m", limits=(0, 5))
    present: bool = parameter(True, "Present", "Clear this to try the scene without it.")
    material: str | None = parameter(
        None, "Own material", "What it is made of, instead of the scene's material for walls.")
    # fmt: on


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
    bodies: tuple[Body, ...] | None = None
    population: Population | None = None
    """Gives them real shapes, heights and masses."""
    route: tuple[str, ...] = ()
    """Names. They pass its waypoints and inner doors in order, and take the nearest of its exits, or of all."""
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
        choices={"scattered": "Scattered", "grid": "Grid", "packed": "Packed tight"})
    density: float | None = parameter(
        None, "Gather at", "Use only as much of the middle of the area as gives this density.",
        unit="/m²", limits=(0.05, 12))
    facing: str = parameter(
        "route", "Facing", "Which way real bodies face at the start.",
        choices={"route": "Along their route", "fixed": "All one way", "random": "At random"})
    heading: float = parameter(
        0.0, "Heading", "The one way, anticlockwise from the x axis. It also serves those who have no route.",
        unit="rad", limits=(-6.284, 6.284))
    material: str | None = parameter(
        None, "Own material", "What they are made of, instead of the scene's material for people.")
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
        if sum(where is not None for where in (self.area, self.positions, self.bodies)) != 1:
            raise ValueError('give either "area" with "count", or "positions", or "bodies"')
        if self.bodies is not None and self.population is not None:
            raise ValueError('give either "bodies" or a "population" to draw them from, not both')
        if self.area is not None and self.count is None:
            raise ValueError('"area" needs a "count" of people')
        if self.area is None and self.count not in (None, self.size):
            raise ValueError(f'"count" is {self.count} but there are {self.size} positions')
        return self

    @property
    def size(self) -> int:
        return len(self.positions or self.bodies or ()) if self.area is None else self.count or 0

    @property
    def places(self) -> tuple[Point, ...]:
        """Those that are given one by one."""
        return self.positions or tuple(body.position for body in self.bodies or ())

    @property
    def footprint(self) -> Geometry:
        return MultiPoint(self.places) if self.area is None else self.area


class Source(Group):
    """People who arrive in batches during the run. Those who find no room wait until there is some."""

    # fmt: off
    count: int | None = parameter(
        None, "People per batch", "How many arrive in the area each time.",
        limits=(0, MOST_PEOPLE), whole=True)
    layout: str = parameter(
        "scattered", "Layout", "How they are spread over the area.",
        choices={"scattered": "Scattered", "grid": "Grid"})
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
    def _can_send_batches(self) -> Self:
        if self.bodies is not None:
            raise ValueError('a source cannot send the same "bodies" again and again; give it a "population"')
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


class Force(Element):
    """A force from outside that follows a table, on each of some people."""

    table: tuple[tuple[_Time, _Force, _Force], ...]
    """Rows of time, x and y. It runs straight from row to row, and is zero before the first and after the last."""
    ids: tuple[Id, ...] | None = None
    group: str | None = None
    shape: Area | None = None
    """Those who are in it when the table begins."""

    # fmt: off
    scale: float = parameter(
        1.0, "Strength", "Multiplies the table.",
        unit="×", limits=(0, 5), live=True)
    delay: float = parameter(
        0.0, "Delay", "Is added to the table's times.",
        unit="s", limits=(0, LONGEST_RUN))
    per_mass: bool = parameter(False, "Per kilogram", "The table is in N/kg, not in N.")
    # fmt: on

    @model_validator(mode="after")
    def _says_on_whom_and_when(self) -> Self:
        if sum(whom is not None for whom in (self.ids, self.group, self.shape)) != 1:
            raise ValueError('give one of "ids", "group" and "shape", to say on whom it acts')
        if len(self.table) < 2 or any(earlier[0] > later[0] for earlier, later in pairwise(self.table)):
            raise ValueError('"table" needs at least two rows, in order of time')
        return self

    @property
    def footprint(self) -> Geometry:
        return self.shape or MultiPoint()


class Tracks(Element):
    """Measured paths, drawn over the run. They have no effect on it."""

    table: tuple[tuple[_Time, Id, Coordinate, Coordinate], ...]
    """Rows of time, id, x and y."""
    shown: bool = parameter(True, "Shown", "Draw them over the simulated people.")

    @property
    def footprint(self) -> Geometry:
        return MultiPoint([row[2:] for row in self.table[:: 1 + len(self.table) // 500]])
