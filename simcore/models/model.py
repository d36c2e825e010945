"""What the engine asks of a model: it says how people move, and nothing else.

This imports no kernel, so that a small model can share a file with its declaration.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Doubles, Floats, Ints
from simcore.frame import Contacts, LookaheadDiagnostics
from simcore.measure.density import density_felt
from simcore.models.declaration import ModelParameters
from simcore.people.materials import Materials
from simcore.space.floor import Floor
from simcore.state import Stateful

if TYPE_CHECKING:
    from simcore.people.bodies import BodyTable
    from simcore.people.crowd import ColumnTable
    from simcore.people.touching import Pairs, Parts

P = TypeVar("P", bound=ModelParameters)

CONTINUUM_STEP = 0.05  # s
PERSON_MASS = 80.0  # kg of an average person, where a force in newtons is given to a model that has no kilograms
_DRIVE = "drive_x", "drive_y", "drive_torque"


class GroupSettings(NamedTuple, Generic[P]):
    """One group's model parameters, and its own desired speed in m/s if it has one."""

    parameters: P
    """The model's parameters with the group's own values in place."""
    speed: float | None
    """The group's walking speed, or None for the model's."""


class ModelContext(NamedTuple):
    """What a model is told of its run. Only the walls change, when a door opens or closes."""

    floor: Floor
    seed: int
    radii: tuple[float, float]
    """The least and the greatest that anyone can have."""
    body_table: BodyTable | None
    wall_materials: Callable[[], Ints]


class Model(Stateful, ABC, Generic[P]):
    """The base of models. Each step, the engine calls `step`, removes and adds people, and updates neighbours."""

    STATE: tuple[str, ...] = ("context", "crowd")

    time_step: float
    """Seconds that one `step` covers; fixed for the run. A model subdivides it as stability needs."""

    def __init__(self, context: ModelContext, crowd: ColumnTable, parameters: P) -> None:
        self.context, self.crowd, self.parameters = context, crowd, parameters

    @abstractmethod
    def set_parameters(self, parameters: P, groups: Sequence[GroupSettings[P]], materials: Materials) -> None:
        """Take new values of the live parameters. Also called once before anything else."""

    @abstractmethod
    def update_neighbours(self) -> None:
        """Bring the channels up to date with the positions. Newcomers' own columns are zero. May reorder."""

    @abstractmethod
    def step(self) -> None:
        """Move everyone on by `time_step`, through no wall."""

    @abstractmethod
    def channel(self, name: str) -> Floats:
        """Return one of the declared channels, in the crowd's order. Asking must not change the run."""

    def set_floor(self, floor: Floor, wall_materials: Callable[[], Ints]) -> None:
        """Go on with other doors closed. The engine then calls `update_neighbours`."""
        self.context = self.context._replace(floor=floor, wall_materials=wall_materials)
        self.index_walls()

    @abstractmethod
    def index_walls(self) -> None:
        """Work out all that depends on the walls of `context.floor`, and keep all else. Call it in `__init__` too."""

    def headings(self) -> Floats:
        """Return where people face, in radians: along their movement or, when nearly still, along their route."""
        people = self.crowd.people
        return np.arctan2(people.vy + people.desired_y / 2, people.vx + people.desired_x / 2)

    def diagnose_lookahead(self, row: int) -> LookaheadDiagnostics:
        """Return what one person foresees, if the model `has_lookahead`. Asking must not change the run."""
        raise NotImplementedError


class Mechanical(Model[P]):
    """A model of rigid bodies in contact, in newtons. Its declaration says `mechanical`.

    It keeps everyone's own force and torque in the crowd's columns `drive_x`, `drive_y` and `drive_torque`.
    """

    controlled = False

    def headings(self) -> Floats:
        return self.crowd.column("heading").copy()

    def felt_density(self) -> Floats:
        people = self.crowd.people
        return density_felt(
            positions=np.column_stack([people.x, people.y]).astype(float), floor=self.context.floor.area
        )

    @abstractmethod
    def contacts(self) -> Contacts:
        """Return the contacts in the floor's frame, with rows of the crowd in place of ids."""

    @abstractmethod
    def set_contact_stretches(self, contacts: Contacts) -> None:
        """Take on the stretches of what `contacts` has just returned."""

    def propulsion(self) -> Floats:
        """(n, 3): everyone's own force and torque."""
        return np.column_stack([self.crowd.column(name) for name in _DRIVE])

    def set_propulsion(self, propulsion: Doubles) -> None:
        """Use this until told again, and decide nothing."""
        self.controlled = True
        for name, values in zip(_DRIVE, propulsion.T, strict=True):
            self.crowd.column(name)[:] = values


def listed_contacts(
    parts: Parts, pairs: Pairs, touching: NDArray[np.integer], found: Doubles, stretches: Doubles
) -> Contacts:
    """Return the pairs that touch, from rows of the overlap, the normal, the point and the two forces."""
    disks = np.column_stack([pairs.first[touching], pairs.second[touching]])
    owners = parts.owner[np.maximum(disks, 0)]
    return Contacts(
        ids=np.where(disks < 0, -1, owners),
        disks=np.where(disks < 0, -1, disks - parts.start[owners]),
        points=found[:, 3:5],
        normals=found[:, 1:3].astype(np.float32),
        normal_forces=found[:, 5].astype(np.float32),
        tangential_forces=found[:, 6].astype(np.float32),
        stretches=stretches.astype(np.float32),
    )
