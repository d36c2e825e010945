"""The loop of `bodies`: decide, shortlist what can touch, and take mechanical steps for as long as that holds."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from simcore.arrays import Doubles, Floats, Ints
from simcore.errors import InputError
from simcore.frame import Contacts
from simcore.jit import chunk_count
from simcore.models.bodies import decisions, mechanics, shortlist, springs
from simcore.models.bodies.parameters import BodyParameters
from simcore.models.bodies.state import AgentState, Generation, Motion, load_poses, prepare, store, tabulate_bodies
from simcore.models.model import GroupSettings, Mechanical, ModelContext, listed_contacts
from simcore.people.bodies import Bodies
from simcore.people.crowd import BodyState, ColumnTable, ExternalForce, People
from simcore.people.materials import FRICTION, NORMAL_DAMPING, Materials
from simcore.people.touching import Neighbourhood, Pairs, Parts, compute_disk_positions, list_parts
from simcore.space.floor import Floor

_LONGEST_SUBSTEP = 0.001  # s
_MOST_SUBSTEPS = 20_000
_SKIN = 0.06  # m within which pairs are listed
_LEAST_LEEWAY = 0.0004  # m


def briefest_contact(bodies: Bodies, wall_materials: Ints, laws: Doubles) -> float:
    """Return π over the fastest rate at which any pair can ring, √(k/m), or be damped, γ/m, in seconds.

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
    """People as rigid bodies of several disks that touch with friction (Dufour et al.)."""

    STATE = ("_body_table", "_near", "_poses", "_stretches", "_short", "_motion")

    time_step = 0.01

    _poses: Doubles
    _parts: Parts
    _pairs: Pairs
    _short: shortlist.Shortlist
    _motion: Motion

    def __init__(self, context: ModelContext, crowd: ColumnTable, parameters: BodyParameters) -> None:
        super().__init__(context, crowd, parameters)
        assert context.body_table is not None
        crowd.add_columns(AgentState)
        self._body_table = context.body_table
        self.index_walls()
        self._keys, self._stretches = np.zeros(0, np.uint64), np.zeros(0)
        self._steps = 0

    def index_walls(self) -> None:
        self._wall_materials, self._near, self._listed_at = self.context.wall_materials(), self._neighbourhood(), -1

    def set_floor(self, floor: Floor, wall_materials: Callable[[], Ints]) -> None:
        super().set_floor(floor, wall_materials)
        self._choose_step(self.parameters, self._laws)

    def set_parameters(
        self, parameters: BodyParameters, groups: Sequence[GroupSettings[BodyParameters]], materials: Materials
    ) -> None:
        laws = materials.laws()
        laws[..., FRICTION] *= parameters.friction_scale
        self._choose_step(parameters, laws)
        self.parameters, self._group_params = (
            parameters,
            decisions.group_parameters(groups or [GroupSettings(parameters, None)]),
        )

    def update_neighbours(self) -> None:
        if self._bodies is not self._body_table.bodies:
            self._choose_step(self.parameters, self._laws)
        if self._listed_at != self.crowd.changes:
            self._list_pairs()

    def step(self) -> None:
        self.update_neighbours()
        self._decide()
        load_poses(*self._columns(), self._poses)
        self.crowd.columns(AgentState).compression[:] = 0
        left, dt = self._substeps, self.time_step / self._substeps
        while left:
            leeway = self._leeway(left * dt)
            now, chosen = self._shortlist(leeway)
            then = Generation(np.empty_like(now.poses), np.empty_like(now.stretches))
            stale = np.zeros(chunk_count(), np.int32)
            prepare(*self._columns()[1:], self._traits, self._parts, self._motion, dt)
            if self.crowd.has(ExternalForce):
                self._motion.drive[:, :2] += np.transpose(self.crowd.columns(ExternalForce))
            surroundings = self._short, self._near.borders, self._near.walls, self._laws.reshape(-1, 5)
            done = mechanics.advance(now, then, *surroundings, self._motion, dt, leeway, left, stale)
            now = then if done % 2 else now
            self._stretches[:] = 0
            self._stretches[chosen] = now.stretches
            store(*self._columns(), now.poses, self._motion.sums, self._substeps)
            self._poses = now.poses
            left -= done
        self._steps += 1

    def channel(self, name: str) -> Floats:
        if name == "density":
            return self.felt_density()
        _, body_state, state = self._columns()
        return body_state.spin if name == "spin" else np.maximum(state.compression, 0)

    def contacts(self) -> Contacts:
        now, chosen = self._shortlist(0.0)
        found = np.empty((len(chosen), 7))
        mechanics.list_contacts(now, self._short, self._near.borders, self._laws.reshape(-1, 5), found)
        self._touching, found = chosen[found[:, 0] > 0], found[found[:, 0] > 0]
        return listed_contacts(self._parts, self._pairs, self._touching, found, self._stretches[self._touching])

    def set_contact_stretches(self, contacts: Contacts) -> None:
        self._stretches[self._touching] = contacts.stretches

    def propulsion(self) -> Floats:
        if not self._steps:
            self._decide()
        return super().propulsion()

    def _columns(self) -> tuple[People, BodyState, AgentState]:
        return self.crowd.people, self.crowd.columns(BodyState), self.crowd.columns(AgentState)

    def _decide(self) -> None:
        if not self.controlled:
            clock = self._steps * self.time_step, self.time_step
            decisions.decide(*self._columns(), self._traits, self._group_params, self.context.seed, *clock)

    def _choose_step(self, parameters: BodyParameters, laws: Doubles) -> None:
        bodies = self._body_table.bodies
        briefest = briefest_contact(bodies, np.unique(self._wall_materials), laws)
        substeps = math.ceil(self.time_step / min(briefest / parameters.steps_per_contact, _LONGEST_SUBSTEP))
        if substeps > _MOST_SUBSTEPS:
            raise InputError(
                f"materials: their contacts are over in {briefest * 1e6:.2g} µs, which needs {substeps * 100:,} steps "
                f"a second, and the limit is {_MOST_SUBSTEPS * 100:,}; lower the people's moduli or the damping"
            )
        self._bodies, self._laws, self._substeps, self._traits = (
            bodies,
            laws,
            substeps,
            tabulate_bodies(bodies, parameters),
        )
        if self._near.reach < bodies.reach.max(initial=0):
            self._near, self._listed_at = self._neighbourhood(), -1

    def _neighbourhood(self) -> Neighbourhood:
        floor = self.context.floor
        return Neighbourhood(floor.walls, float(self._body_table.bodies.reach.max(initial=0.3)), _SKIN, floor.setbacks)

    def _leeway(self, time: float) -> float:
        """How far anyone is likely to move in some time. Lists the pairs afresh if they would not hold for that."""
        fastest, farthest = shortlist.fastest_and_farthest(self._poses, self._anchors, self._parts)
        wanted = _LEAST_LEEWAY + 1.3 * fastest * time
        if farthest + min(wanted, _SKIN / 4) > _SKIN / 2:
            self._list_pairs()
            farthest = 0.0
        return min(wanted, _SKIN / 2 - farthest)

    def _shortlist(self, leeway: float) -> tuple[Generation, Ints]:
        """The state of what can touch, and which pairs those are."""
        listed = self._poses, self._parts, self._spots, self._pairs, self._near.walls, self._law_of
        count = shortlist.select(*listed, leeway, self._short, self._motion.by_wall)
        chosen = self._short.who[:count, shortlist.PAIR].copy()
        return Generation(self._poses, self._stretches.take(chosen)), chosen

    def _list_pairs(self) -> None:
        self.crowd.reorder(self._near.order(self.crowd.people.x, self.crowd.people.y))
        (people, body_state, state), count = self._columns(), self.crowd.count
        self._poses = np.empty((count, 8))
        load_poses(people, body_state, state, self._poses)
        self._parts = parts = list_parts(self._bodies, body_state.body)
        self._spots, self._anchors = compute_disk_positions(self._poses, parts), self._poses.copy()
        self._pairs = pairs = self._near.pairs(self._poses, parts, self._spots)
        keys, self._law_of = np.empty(len(pairs.first), np.uint64), np.empty(len(pairs.first), np.int32)
        springs.describe_pairs(people.id, parts, pairs, self._wall_materials, len(self._laws), keys, self._law_of)
        self._keys, self._stretches = keys, springs.carried_over(self._keys, self._stretches, keys)
        self._motion = Motion(np.empty((count, 8)), np.empty((count, 5)), np.empty(count, bool))
        self._short, self._listed_at = shortlist.room_for(pairs), self.crowd.changes
