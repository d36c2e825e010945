"""What the engine asks of a model: it says how people move, and nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from simcore.arrays import Doubles, Floats, Ints
from simcore.frame import Contacts
from simcore.models.declaration import ModelParameters
from simcore.people.bodies import Roster
from simcore.people.crowd import Crowd
from simcore.people.materials import Materials
from simcore.space.floor import Floor

P = TypeVar("P", bound=ModelParameters)


class GroupSettings(NamedTuple, Generic[P]):
    parameters: P
    """The model's parameters with the group's own values in place."""
    speed: float | None
    """The group's walking speed, or None for the model's."""


class Stage(NamedTuple):
    """What stays the same throughout a run."""

    floor: Floor
    seed: int
    radii: tuple[float, float]
    """The least and the greatest that anyone can have."""
    roster: Roster | None
    wall_materials: Callable[[], Ints]


class Model(ABC, Generic[P]):
    """In each step the engine calls `step`, removes and adds people, and calls `sense`."""

    time_step: float
    """Seconds that one `step` covers; fixed for the run. A model subdivides it as stability needs."""

    def __init__(self, stage: Stage, crowd: Crowd, parameters: P) -> None:
        self.stage, self.crowd, self.parameters = stage, crowd, parameters

    @abstractmethod
    def tune(self, parameters: P, groups: Sequence[GroupSettings[P]], materials: Materials) -> None:
        """Take new values of the live parameters. Also called once before anything else."""

    @abstractmethod
    def sense(self) -> None:
        """Bring the channels up to date with the positions. Newcomers' own columns are zero. May reorder."""

    @abstractmethod
    def step(self) -> None:
        """Move everyone on by `time_step`, through no wall."""

    @abstractmethod
    def channel(self, name: str) -> Floats:
        """One of the declared channels, in the crowd's order. Asking must not change the run."""

    def headings(self) -> Floats:
        """Where people face: along their movement or, when nearly still, along their route."""
        people = self.crowd.people
        return np.arctan2(people.vy + people.way_y / 2, people.vx + people.way_x / 2)


class Mechanical(Model[P]):
    """A model of rigid bodies in contact, in newtons. Its declaration says `mechanical`."""

    @abstractmethod
    def contacts(self) -> Contacts:
        """In the floor's frame, and with places in the crowd's order for ids."""

    @abstractmethod
    def restore(self, contacts: Contacts) -> None:
        """Take on the stretches of what `contacts` has just returned."""

    @abstractmethod
    def propulsion(self) -> Floats:
        """(n, 3): everyone's own force and torque."""

    @abstractmethod
    def obey(self, propulsion: Doubles) -> None:
        """Use this until told again, and decide nothing."""
