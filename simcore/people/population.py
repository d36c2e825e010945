"""Who is in a crowd: the statistics of their measures, or a table of them."""

import json
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from simcore.arrays import Doubles
from simcore.limits import MOST_PEOPLE
from simcore.parameters import Settings, declared, parameter, quoted
from simcore.people.bodies import BUILDS, LOADS
from simcore.resources import resource

MEASURES = ("breadth", "depth", "height", "mass")


@cache
def ansur() -> dict[str, Any]:
    """Return what resources/scripts/fit_ansur.py found in ANSUR II."""
    return json.loads(resource("bodies", "ansur2.json").read_text(encoding="utf-8"))


class Person(Settings):
    """One person's own measures, instead of those drawn for them."""

    # fmt: off
    number: int = parameter(
        0, "Person", "Who it is, counting through the group from 0.",
        limits=(0, MOST_PEOPLE), whole=True)
    build: str = parameter(
        "man", "Build", "The template of the body in 3D.",
        choices={name: name.capitalize() for name in BUILDS})
    carries: str = parameter(
        "nothing", "Carries", "A backpack or a bicycle, as the population describes them.",
        choices={name: name.capitalize() for name in LOADS if name != "wheelchair"})
    breadth: float = parameter(
        0.51, "Shoulder breadth", "Bideltoid breadth: across the outsides of the upper arms.",
        unit="m", limits=(0.2, 0.9))
    depth: float = parameter(
        0.254, "Chest depth", "From the front of the chest to the back.",
        unit="m", limits=(0.1, 0.55))
    height: float = parameter(1.756, "Height", "Their standing height.", unit="m", limits=(0.7, 2.4))
    mass: float = parameter(85.5, "Mass", "Their body mass, without any load.", unit="kg", limits=(8, 300))
    # fmt: on


class TruncatedNormal(Settings):
    """A normal distribution, cut off at two limits."""

    mean: float
    spread: float
    least: float
    most: float

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.spread < 0:
            raise ValueError(f"a spread of {self.spread:g} is not allowed; give 0 or more")
        if not self.least <= self.mean <= self.most:
            raise ValueError(f"the mean, {self.mean:g}, must lie within the limits, {self.least:g} to {self.most:g}")
        return self


class MeasureDistributions(Settings):
    """Some measures, each with a distribution."""

    ALLOWED: ClassVar[dict[str, tuple[str, str, float, float]]]
    """For each measure its label, its unit, and the limits of its limits."""

    @model_validator(mode="after")
    def _are_believable(self) -> Self:
        for name, (_, unit, low, high) in self.ALLOWED.items():
            spread = getattr(self, name)
            if not low <= spread.least <= spread.most <= high:
                raise ValueError(
                    f"{name} from {spread.least:g} to {spread.most:g} is not allowed; "
                    f"keep it within {low:g} to {high:g} {unit}"
                )
        return self

    def spreads(self) -> list[TruncatedNormal]:
        return [getattr(self, name) for name in self.ALLOWED]


class Build(MeasureDistributions):
    """The distributions of the body measures of one sex, and their correlations."""

    ALLOWED: ClassVar = {
        name: (each.label, each.unit, each.limits[0], each.limits[1])
        for name, each in declared(Person).items()
        if name in MEASURES and each.limits
    }

    breadth: TruncatedNormal
    depth: TruncatedNormal
    height: TruncatedNormal
    mass: TruncatedNormal
    correlations: tuple[float, ...]
    """Of breadth with depth, height and mass; of depth with height and mass; of height with mass."""

    def correlation_matrix(self) -> Doubles:
        upper = np.zeros((4, 4))
        upper[np.triu_indices(4, 1)] = self.correlations
        return np.eye(4) + upper + upper.T

    @model_validator(mode="after")
    def _can_all_hold(self) -> Self:
        if len(self.correlations) != 6 or np.linalg.eigvalsh(self.correlation_matrix())[0] < 1e-6:
            raise ValueError("correlations: give six numbers between -1 and 1 that can all hold at once")
        return self


class Backpack(MeasureDistributions):
    """The distributions of a backpack's size and mass."""

    ALLOWED: ClassVar = {
        "width": ("Width", "m", 0.1, 0.7),
        "depth": ("Depth", "m", 0.05, 0.5),
        "mass": ("Mass", "kg", 0, 50),
    }

    width: TruncatedNormal
    depth: TruncatedNormal
    mass: TruncatedNormal


class Bicycle(MeasureDistributions):
    """The distributions of a bicycle's size and mass."""

    ALLOWED: ClassVar = {
        "length": ("Length", "m", 1, 3),
        "wheel_width": ("Wheel width", "m", 0.02, 0.4),
        "handlebar": ("Handlebar", "m", 0.3, 1),
        "rider_length": ("Rider length", "m", 0.3, 1),
        "mass": ("Mass", "kg", 0, 100),
    }

    length: TruncatedNormal
    wheel_width: TruncatedNormal
    handlebar: TruncatedNormal
    rider_length: TruncatedNormal
    mass: TruncatedNormal


def _spreads(**values: tuple[float, float, float, float]) -> dict[str, Any]:
    return {name: dict(zip(TruncatedNormal.model_fields, each, strict=True)) for name, each in values.items()}


@cache
def _usual(key: str) -> dict[str, Any]:
    """Adults are ANSUR II's. The others are round figures of our own, fitted to no survey."""
    men, women = (ansur()[sex]["statistics"] for sex in ("men", "women"))
    children = _spreads(
        breadth=(0.33, 0.035, 0.25, 0.43),
        depth=(0.165, 0.02, 0.12, 0.23),
        height=(1.35, 0.12, 1.05, 1.65),
        mass=(32, 8, 16, 60),
    )
    return {
        "men": men,
        "women": women,
        "children": children | {"correlations": [0.8, 0.85, 0.9, 0.7, 0.85, 0.85]},
        "backpack": _spreads(width=(0.31, 0.03, 0.22, 0.42), depth=(0.17, 0.04, 0.08, 0.3), mass=(6, 3, 1, 18)),
        "bicycle": _spreads(
            length=(1.75, 0.07, 1.5, 2),
            wheel_width=(0.06, 0.01, 0.03, 0.1),
            handlebar=(0.6, 0.06, 0.42, 0.78),
            rider_length=(0.6, 0.04, 0.45, 0.75),
            mass=(14, 3, 7, 28),
        ),
    }[key]


def _over(usual: Any, given: Any) -> Any:
    if not (isinstance(usual, dict) and isinstance(given, dict)):
        return given
    return usual | {key: _over(usual.get(key), value) for key, value in given.items()}


def _as_usual() -> Any:
    return Field(default_factory=dict, validate_default=True)


Row = tuple[str, float, float, float, float]
"""The build, or "" if it is not known, and then the `MEASURES`."""


class Population(Settings):
    """What is left out is as in ANSUR II."""

    # fmt: off
    share_of_women: float = parameter(
        0.327, "Women", "The share of the adults who are women. In the ANSUR II survey it is about a third.",
        limits=(0, 1), percent=True)
    share_of_children: float = parameter(
        0.0, "Children", "The share of all people who are children.",
        limits=(0, 1), percent=True)
    share_of_backpacks: float = parameter(
        0.0, "With a backpack", "The share of those on foot who carry a backpack.",
        limits=(0, 1), percent=True)
    share_of_cyclists: float = parameter(
        0.0, "Cyclists", "The share of the adults who have a bicycle.",
        limits=(0, 1), percent=True)
    shape: str = parameter(
        "torso", "Shape", "Five disks fitted to shoulders and chest, or one as wide as the shoulders.",
        choices={"torso": "Torso of five disks", "disc": "Disc"})
    # fmt: on
    men: Build = _as_usual()
    women: Build = _as_usual()
    children: Build = _as_usual()
    backpack: Backpack = _as_usual()
    bicycle: Bicycle = _as_usual()
    table: tuple[Row, ...] | None = None
    """Real people to draw from, instead of the statistics."""
    own: tuple[Person, ...] = ()

    @field_validator("men", "women", "children", "backpack", "bicycle", mode="before")
    @classmethod
    def _fill_in(cls, given: Any, info: Any) -> Any:
        return _over(_usual(info.field_name), given)

    @field_validator("table")
    @classmethod
    def _holds_people(cls, rows: tuple[Row, ...] | None) -> tuple[Row, ...] | None:
        for number, (build, *values) in enumerate(rows or ()):
            if build not in ("", *BUILDS):
                raise ValueError(f'row {number}: {quoted(build)} is not allowed; give {", ".join(BUILDS)} or ""')
            for value, (name, (_, unit, low, high)) in zip(values, Build.ALLOWED.items(), strict=True):
                if not low <= value <= high:
                    raise ValueError(f"row {number}: a {name} of {value:g} is not allowed; give {low} to {high} {unit}")
        return rows or None

    @property
    def builds(self) -> tuple[Build, Build, Build]:
        """The builds, in the order of `BUILDS`."""
        return self.men, self.women, self.children
