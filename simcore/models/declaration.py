"""What a model says about itself. Panels, menus, checks and the reference docs are made from this."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from simcore.parameters import Settings


class BodySize(NamedTuple):
    radius: float
    """The mean, in metres. People are placed no nearer to each other than twice this."""
    spread: float
    """Radii are uniform within this of the mean."""


class ModelParameters(Settings):
    """The `model` key of a scene. A model declares its parameters in a subclass."""

    kind: str

    def body_size(self) -> BodySize:
        return BodySize(0.24, 0.0)

    def follows_route(self) -> bool:
        """Whether people with these parameters try to get anywhere."""
        return True

    def usual_speed(self) -> tuple[float, float]:
        """The mean and the standard deviation of the speeds of groups that give none, in m/s."""
        return float(dict(self).get("walking_speed", 1.0)), 0.0

    def usual_queue_weight(self) -> float:
        """Of groups that give none."""
        return 0.0

    def traits(self) -> set[str]:
        """What the scene holds, by which tools and settings are offered: `crowd`; or `fluid`, its medium, its space
        and perhaps `open`."""
        return {"crowd"}

    def suited_to(self, key: str) -> Self:
        """Changed as the first element of one of the scene's lists needs."""
        return self

    def in_force(self) -> dict[str, Any]:
        """What applies for each optional parameter while it is left out."""
        return {}

    def idle(self) -> set[str]:
        """The parameters that have no effect at these values of the others. Panels hide them."""
        return set()

    def overridden(self, values: Mapping[str, Any]) -> Self:
        """These parameters with a group's own values, where this model has them."""
        known = {name: value for name, value in values.items() if name in type(self).model_fields}
        return self.model_validate(dict(self) | known) if known else self


@dataclass(frozen=True)
class Channel:
    """A number that a model reports for each person."""

    name: str
    label: str
    unit: str
    usual: tuple[float, float]
    """The range that a colour scale should cover."""


DENSITY = Channel("density", "Density", "people/m²", (0, 8))
OF_CROWDS = frozenset(
    {"rooms", "obstacles", "doors", "exits", "waypoints", "zones", "links"}
    | {"groups", "sources", "events", "forces", "gauges", "tracks", "backdrops"}
)
"""The lists of elements that the engine honours for any model of individuals."""
OF_FLUIDS = frozenset(
    {"rooms", "obstacles", "doors", "exits", "gauges", "backdrops"} | {"smokers", "pools", "inflows", "movers", "rings"}
)


@dataclass(frozen=True)
class Declaration:
    """One line of the model table. It imports no kernel: `load` does."""

    title: str
    summary: str
    credit: str
    parameters: type[ModelParameters]
    channels: tuple[Channel, ...]
    """Every crowd model reports `DENSITY`."""
    supports: frozenset[str]
    """The keys of the scene's lists of elements that it honours."""
    load: Callable[[], type[Any]]
    rehearsals: tuple[Mapping[str, Any], ...] = ({},)
    """Parameter values that between them call every kernel, so that all are compiled before a run."""
    mechanical: bool = False
    """Whether people have real shapes, and report their contacts. They are ANSUR II's by default."""
    materials: bool = False
    """Whether its contacts follow the scene's materials."""
    strain: str = ""
    """The channel that says how hard someone is pressed."""
    foresees: bool = False
    """Whether it can say what a person foresees."""
    fluid: bool = False
    """Whether it moves smoke or water, and no people."""

    @property
    def kind(self) -> str:
        return self.parameters.model_fields["kind"].default
