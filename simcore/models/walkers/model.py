"""The loop of `walkers`: ten times a second everyone decides, and in between their bodies move and touch."""

from collections.abc import Sequence

import numpy as np

from simcore.arrays import Floats
from simcore.frame import Contacts
from simcore.jit import f32, lane_count
from simcore.models.model import GroupSettings, Mechanical, Stage, listed_contacts
from simcore.models.walkers import calibration, contact, steering
from simcore.models.walkers.corners import corner_widths
from simcore.models.walkers.neighbours import TABLE_ROWS
from simcore.models.walkers.parameters import WalkerParameters
from simcore.models.walkers.state import (
    INTERVAL,
    SIGHT,
    AgentState,
    PerceivedState,
    group_parameters,
    kernel_parameters,
    perceive,
    traits_of,
)
from simcore.people.bodies import Bodies
from simcore.people.crowd import Bound, Crowd, Outside, People, Shaped
from simcore.people.materials import Materials
from simcore.people.touching import Neighbourhood, Pairs, Parts, parts_of, spots_of
from simcore.space.walls import WallSearch

_SKIN = 0.06  # m within which pairs are listed for a step. Who comes from farther is felt a step late, and softly.


class Walkers(Mechanical[WalkerParameters]):
    time_step = 0.05

    _now: contact.Touching
    _parts: Parts
    _pairs: Pairs

    def __init__(self, stage: Stage, crowd: Crowd, parameters: WalkerParameters) -> None:
        super().__init__(stage, crowd, parameters)
        assert stage.roster is not None
        for columns in (AgentState, Bound):
            crowd.add_columns(columns)
        self._roster, self._walls = stage.roster, WallSearch(stage.floor, SIGHT)
        self._take_up(stage.roster.bodies)
        self._corner_widths = corner_widths(stage.floor.walls)
        self._fit = calibration.Calibration(*map(f32, calibration.FITTED))
        self._steps, self._first_occasion = 0, int(np.random.default_rng(stage.seed).integers(2**31))

    def tune(
        self, parameters: WalkerParameters, groups: Sequence[GroupSettings[WalkerParameters]], materials: Materials
    ) -> None:
        self.parameters, self._shared = parameters, kernel_parameters(parameters, self._fit)
        self._groups = group_parameters(groups or [GroupSettings(parameters, None)], self._fit)
        self._law = contact.Law(parameters.stiffness, parameters.friction)

    def sense(self) -> None:
        if self._bodies is not self._roster.bodies:
            self._take_up(self._roster.bodies)
        self.crowd.reorder(self._near.order(self.crowd.people.x, self.crowd.people.y))
        (people, shaped, _), count = self._columns(), self.crowd.count
        poses, self._parts = np.empty((count, 8)), parts_of(self._bodies, shaped.body)
        contact.load_poses(people, shaped, poses)
        spots = spots_of(poses, self._parts)
        self._pairs = self._near.pairs(poses, self._parts, spots)
        self._now = contact.Touching(poses, spots, self._near.borders, np.empty((count, 5)), self._traits)

    def step(self) -> None:
        people, shaped, state = self._columns()
        contact.load_poses(people, shaped, self._now.poses)
        if not self.obeying:
            if self._steps % round(INTERVAL / self.time_step) == 0:
                self._decide()
            contact.propel(shaped, state, self._traits)
        pushed = self.crowd.has(Outside)
        outside = np.array(self.crowd.columns(Outside), float) if pushed else np.zeros((2, self.crowd.count))
        surroundings = self._now, self._parts, self._pairs, self._near.walls, self._law
        contact.advance(people, shaped, state, outside, *surroundings, self.time_step)
        self._steps += 1

    def channel(self, name: str) -> Floats:
        return self.felt_density() if name == "density" else self.crowd.columns(AgentState).compression

    def contacts(self) -> Contacts:
        found = np.empty((len(self._pairs.first), 7))
        contact.list_contacts(self._now, self._parts, self._pairs, self._law, found)
        touching = np.flatnonzero(found[:, 0] > 0)
        return listed_contacts(self._parts, self._pairs, touching, found[touching], np.zeros(len(touching)))

    def restore(self, contacts: Contacts) -> None:
        """Its contacts have no memory."""

    def _columns(self) -> tuple[People, Shaped, AgentState]:
        return self.crowd.people, self.crowd.columns(Shaped), self.crowd.columns(AgentState)

    def _take_up(self, bodies: Bodies) -> None:
        floor, self._bodies, self._traits = self.stage.floor, bodies, traits_of(bodies)
        self._near = Neighbourhood(floor.walls, float(bodies.reach.max(initial=0.3)), _SKIN, floor.setbacks)

    def _decide(self) -> None:
        (people, shaped, state), bound = self._columns(), self.crowd.columns(Bound)
        seen, sorter = self.crowd.scratch(PerceivedState), self._near.sorter
        perceive(people, shaped, bound, state, self._traits, self._groups, seen)
        tables = steering.Tables(self._traits, self._corner_widths, self._first_occasion + self._steps)
        search = sorter.cells, sorter.nearby(SIGHT, TABLE_ROWS), *self._walls.parts()
        steering.decide(
            people, shaped, bound, state, seen, self._groups, self._shared, self._fit, tables, *search, lane_count()
        )
