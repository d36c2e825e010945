"""The loop of `bodies`: decide, then take mechanical steps, listing the pairs afresh whenever someone has moved far."""

import math
from collections.abc import Sequence

import numpy as np

from simcore.arrays import Doubles, Floats, Ints
from simcore.errors import InputError
from simcore.frame import Contacts
from simcore.jit import lane_count
from simcore.measure.density import density_felt
from simcore.models.bodies import decisions, mechanics, springs
from simcore.models.bodies.parameters import BodyParameters
from simcore.models.bodies.state import Generation, Memory, Motion, load_poses, prepare, store, traits_of
from simcore.models.model import GroupSettings, Mechanical, Stage
from simcore.people.bodies import Bodies
from simcore.people.crowd import Crowd, Outside, People, Shaped
from simcore.people.materials import FRICTION, NORMAL_DAMPING, Materials
from simcore.people.touching import Neighbourhood, parts_of, spots_of

_LONGEST_SUBSTEP = 0.001  # s
_MOST_SUBSTEPS = 20_000


def briefest_contact(bodies: Bodies, wall_materials: Ints, laws: Doubles) -> float:
    """In seconds: π over the fastest rate at which any two of these can ring, √(k/m), or be damped, γ/m.

    The mass that a contact feels is least where it also turns the body.
    """
    centres = np.hypot(bodies.disks[..., 0], bodies.disks[..., 1])
    arms = np.stack([centres, centres + bodies.disks[..., 2]], axis=-1)  # of a normal and of a tangential force
    real = bodies.disks[..., 2] > 0
    mobility = np.zeros((len(laws), 2))
    np.maximum.at(
        mobility,
        bodies.materials[real],
        (1 / bodies.mass[:, None, None] + arms**2 / bodies.inertia[:, None, None])[real],
    )
    worn = np.flatnonzero(mobility[:, 0])
    mobility_of_other = np.vstack([mobility[worn], np.zeros((len(wall_materials), 2))])
    both = mobility[worn, None] + mobility_of_other
    used = laws[np.ix_(worn, np.concatenate([worn, wall_materials]))]
    ringing, damping = np.sqrt(used[..., :NORMAL_DAMPING] * both), used[..., NORMAL_DAMPING:FRICTION] * both
    return math.pi / max(ringing.max(initial=1), damping.max(initial=1))


class RigidBodies(Mechanical[BodyParameters]):
    time_step = 0.01

    def __init__(self, stage: Stage, crowd: Crowd, parameters: BodyParameters) -> None:
        super().__init__(stage, crowd, parameters)
        assert stage.roster is not None
        crowd.add_columns(Memory)
        self._roster, self._wall_materials = stage.roster, stage.wall_materials()
        self._near: Neighbourhood | None = None
        self._keys = np.zeros(0, np.uint64)
        self._now = self._then = Generation(np.zeros((0, 8)), np.zeros((0, 3)), np.zeros(0))
        self._listed_at, self._steps, self._obeying = -1, 0, False

    def tune(
        self, parameters: BodyParameters, groups: Sequence[GroupSettings[BodyParameters]], materials: Materials
    ) -> None:
        laws = materials.laws()
        laws[..., FRICTION] *= parameters.friction_scale
        self._choose_step(parameters, laws)
        self.parameters, self._habits = parameters, decisions.habits_of(groups or [GroupSettings(parameters, None)])

    def sense(self) -> None:
        if self._bodies is not self._roster.bodies:
            self._choose_step(self.parameters, self._laws)
        if self._listed_at != self.crowd.changes:
            self._list_pairs()

    def step(self) -> None:
        self.sense()
        self._decide()
        self.crowd.columns(Memory).compression[:] = 0
        left, dt = self._substeps, self.time_step / self._substeps
        while left:
            prepare(*self._columns(), self._traits, self._parts, self._now, self._motion, dt)
            if self.crowd.has(Outside):
                self._motion.drive[:, :2] += np.transpose(self.crowd.columns(Outside))
            stale = np.zeros(lane_count(), np.int32)
            layout = self._parts, self._pairs, self._borders, self._walls, self._laws.reshape(-1, 5), self._law_of
            done = mechanics.advance(self._now, self._then, *layout, self._motion, dt, left, stale)
            if done % 2:
                self._now, self._then = self._then, self._now
            store(*self._columns(), self._now.poses, self._motion.sums, self._substeps)
            left -= done
            if stale.any():
                self._list_pairs()
        self._steps += 1

    def channel(self, name: str) -> Floats:
        people, shaped, memory = self._columns()
        if name == "density":
            positions = np.column_stack([people.x, people.y]).astype(float)
            return density_felt(positions=positions, floor=self.stage.floor.area)
        return shaped.spin if name == "spin" else np.maximum(memory.compression, 0)

    def headings(self) -> Floats:
        return self.crowd.columns(Shaped).heading.copy()

    def contacts(self) -> Contacts:
        parts, pairs, found = self._parts, self._pairs, np.empty((len(self._keys), 7))
        mechanics.list_contacts(self._now, parts, pairs, self._borders, self._laws.reshape(-1, 5), self._law_of, found)
        self._touching = touching = np.flatnonzero(found[:, 0] > 0)
        disks, found = np.column_stack([pairs.first[touching], pairs.second[touching]]), found[touching]
        owners, values = parts.owner[np.maximum(disks, 0)], found[:, 3:].astype(np.float32)
        return Contacts(
            ids=np.where(disks < 0, -1, owners),
            disks=np.where(disks < 0, -1, disks - parts.start[owners]),
            points=found[:, 1:3],
            normals=values[:, :2],
            normal_forces=values[:, 2],
            tangential_forces=values[:, 3],
            stretches=self._now.stretches[touching].astype(np.float32),
        )

    def restore(self, contacts: Contacts) -> None:
        self._now.stretches[self._touching] = contacts.stretches

    def propulsion(self) -> Floats:
        if not self._steps:
            self._decide()
        memory = self.crowd.columns(Memory)
        return np.column_stack([memory.drive_x, memory.drive_y, memory.drive_torque])

    def obey(self, propulsion: Doubles) -> None:
        memory, self._obeying = self.crowd.columns(Memory), True
        memory.drive_x[:], memory.drive_y[:], memory.drive_torque[:] = propulsion.T

    def _columns(self) -> tuple[People, Shaped, Memory]:
        return self.crowd.people, self.crowd.columns(Shaped), self.crowd.columns(Memory)

    def _decide(self) -> None:
        if not self._obeying:
            decisions.decide(
                *self._columns(), self._traits, self._habits, self.stage.seed, self._steps * self.time_step
            )

    def _choose_step(self, parameters: BodyParameters, laws: Doubles) -> None:
        bodies = self._roster.bodies
        briefest = briefest_contact(bodies, np.unique(self._wall_materials), laws)
        substeps = math.ceil(self.time_step / min(briefest / parameters.steps_per_contact, _LONGEST_SUBSTEP))
        if substeps > _MOST_SUBSTEPS:
            raise InputError(
                f"materials: their contacts are over in {briefest * 1e6:.2g} µs, which needs {substeps * 100:,} steps "
                f"a second, and the limit is {_MOST_SUBSTEPS * 100:,}; lower the people's moduli or the damping"
            )
        self._bodies, self._laws, self._substeps, self._traits = bodies, laws, substeps, traits_of(bodies, parameters)
        reach, floor = float(bodies.reach.max(initial=0.3)), self.stage.floor
        if self._near is None or self._near.reach < reach:
            self._near = Neighbourhood(floor.walls, reach, mechanics.SKIN, floor.setbacks)
            self._borders, self._walls, self._listed_at = self._near.borders, self._near.walls, -1

    def _list_pairs(self) -> None:
        assert self._near is not None
        self.crowd.reorder(self._near.order(self.crowd.people.x, self.crowd.people.y))
        (people, shaped, memory), count = self._columns(), self.crowd.count
        poses = np.empty((count, 8))
        load_poses(people, shaped, memory, poses)
        self._parts = parts = parts_of(self._bodies, shaped.body)
        spots = spots_of(poses, parts)
        self._pairs = pairs = self._near.pairs(poses, parts, spots)
        keys, self._law_of = np.empty(len(pairs.first), np.uint64), np.empty(len(pairs.first), np.int32)
        springs.describe_pairs(people.id, parts, pairs, self._wall_materials, len(self._laws), keys, self._law_of)
        self._now = Generation(poses, spots, springs.carried_over(self._keys, self._now.stretches, keys))
        self._then = Generation(*(array.copy() for array in self._now))
        self._motion = Motion(np.empty((count, 4)), np.empty((count, 3)), np.empty((count, 4)), poses.copy())
        self._keys, self._listed_at = keys, self.crowd.changes
