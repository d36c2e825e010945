"""What the engine asks of a model: it says how people move, and nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from simcore.arrays import Floats
from simcore.models.declaration import ModelParameters
from simcore.people.crowd import Crowd
from simcore.space.floor import Floor

P = TypeVar("P", bound=ModelParameters)


class GroupSettings(NamedTuple, Generic[P]):
    parameters: P
    """The model's parameters with the group's own values in place."""
    speed: float | None
    """The group's walking speed, or None for the model's."""


class Model(ABC, Generic[P]):
    """In each step the engine calls `step`, removes and adds people, and calls `sense`."""

    time_step: float
    """Seconds that one `step` covers; fixed for the run. A model subdivides it as stability needs."""

    def __init__(self, floor: Floor, crowd: Crowd, parameters: P, seed: int) -> None:
        self.floor, self.crowd, self.parameters, self.seed = floor, crowd, parameters, seed

    @abstractmethod
    def tune(self, parameters: P, groups: Sequence[GroupSettings[P]]) -> None:
        """Take new values of the live parameters. Also called once before anything else."""

    @abstractmethod
    def sense(self) -> None:
        """Bring the channels up to date with the positions. Newcomers' own columns are zero. May reorder."""

    @abstractmethod
    def step(self) -> None:
        """Move everyone on by `time_step`, through no wall."""

    @abstractmethod
    def channels(self) -> dict[str, Floats]:
        """The declared channels, in the crowd's order."""

    def headings(self) -> Floats:
        """Where people face: along their movement or, when nearly still, along their route."""
        people = self.crowd.people
        return np.arctan2(people.vy + people.way_y / 2, people.vx + people.way_x / 2)
