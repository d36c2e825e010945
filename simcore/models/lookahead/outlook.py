"""What `lookahead` and `turbulence` share: people who see the crowd as a field, now and at later times."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from simcore.arrays import Floats
from simcore.frame import Foresight
from simcore.jit import f32, lane_count, threads_for
from simcore.models.lookahead import continuum, curtailing, separation
from simcore.models.lookahead.parameters import DEEPEST, OutlookParameters
from simcore.models.lookahead.state import Memory, Work, habits_of
from simcore.models.model import PERSON_MASS, GroupSettings, Model, Stage
from simcore.people.crowd import Crowd, Outside, People
from simcore.people.materials import Materials
from simcore.people.motion import move_within_walls
from simcore.space.cells import CellSorter
from simcore.space.nets import affordable_cell, nets_over
from simcore.space.walls import WallSearch

P = TypeVar("P", bound=OutlookParameters)


class Outlook(Model[P]):
    def __init__(self, stage: Stage, crowd: Crowd, parameters: P) -> None:
        super().__init__(stage, crowd, parameters)
        crowd.add_columns(Memory)
        floor, self.time_step = stage.floor, parameters.time_step
        self._reach = max(2 * stage.radii[1], 0.8)
        self._sorter = CellSorter(floor.area.bounds, self._reach)
        self._near_walls, self._far_walls = WallSearch(floor, self._reach), WallSearch(floor, curtailing.WALL_REACH)
        self._clearances = curtailing.clearances_of(self._far_walls.index)
        cell = affordable_cell(floor.area.bounds, parameters.cell_size)
        self._nets = nets_over(floor, [cell * parameters.blur**level for level in range(DEEPEST + 1)])
        self._fields, self._sums = self._nets.zeros(5), self._nets.zeros(3)
        self._sensed = False

    def tune(self, parameters: P, groups: Sequence[GroupSettings[P]], materials: Materials) -> None:
        self.parameters, self._habits = parameters, habits_of(groups or [GroupSettings(parameters, None)])
        times = np.array(parameters.times(), np.float32)
        self._pyramid = continuum.Pyramid._make(
            [times, *self._fields, f32(parameters.first_horizon), f32(parameters.jam_density)]
        )
        self._take_up(parameters)
        if self._sensed:  # nobody may be left with a depth that there is no longer a level for
            with threads_for(self.crowd.count, None):
                self._weigh()
                self._curtail()

    def sense(self) -> None:
        people = self.crowd.people
        self.crowd.reorder(self._sorter.sort(people.x, people.y))
        continuum.fill_present(self._nets, self._pyramid, *self._arrays())
        self._weigh()
        self._curtail()
        self._sensed = True

    def channel(self, name: str) -> Floats:
        if name == "squeeze":
            with threads_for(self.crowd.count, None):
                self._separate()
        return getattr(self.crowd.scratch(Work), name)

    def foresight(self, row: int) -> Foresight:
        (people, memory, work), pyramid = self._arrays(), self._pyramid
        self._wish()
        times = pyramid.times[1 : int(work.depth[row]) + 1].astype(float)
        drift = np.array([memory.drift_x[row], memory.drift_y[row]], float)
        patches = np.zeros((0, 3))
        if work.continuum[row] > 0 and len(times):
            continuum.fill_future(self._nets, pyramid, people, memory, work)
            found = [
                continuum.foreseen_density(self._nets, pyramid, people, memory, row, n + 1) for n in range(len(times))
            ]
            patches = np.column_stack([times, 1 / self._nets.places[1 : len(times) + 1, 2], found])
        wish = np.array([work.wish_x[row], work.wish_y[row]], float)
        return Foresight(int(people.id[row]), wish, drift, times, patches, np.zeros(0), np.zeros((0, 6)))

    def _take_up(self, parameters: P) -> None:
        """The live parameters that are a subclass's own."""

    def _arrays(self) -> tuple[People, Memory, Work]:
        return self.crowd.people, self.crowd.columns(Memory), self.crowd.scratch(Work)

    def _wish(self) -> None:
        people, _, work = self._arrays()
        speeds = self._habits.speed.take(people.group)
        np.multiply(speeds, people.way_x, out=work.wish_x)
        np.multiply(speeds, people.way_y, out=work.wish_y)

    def _weigh(self) -> None:
        """Say how much the continuum counts for each."""
        self.crowd.scratch(Work).continuum[:] = 1

    def _curtail(self) -> None:
        p, arrays = self.parameters, self._arrays()
        if p.depth and p.curtail:
            curtailing.curtail_by_chaos(
                self._nets, self._pyramid.counts, self._sums, *arrays, p.depth, f32(p.max_inconsistency)
            )
        else:
            arrays[2].depth[:] = p.depth
        if p.depth:
            curtailing.curtail_by_walls(
                self._far_walls.index, self._clearances, self._pyramid.times, *arrays, lane_count()
            )

    def _avoid_congestion(self) -> None:
        if self.parameters.depth:
            continuum.fill_future(self._nets, self._pyramid, *self._arrays())
        continuum.steer(self._nets, self._pyramid, *self._arrays(), lane_count())

    def _separate(self) -> None:
        people, _, work = self._arrays()
        nearby = self._sorter.nearby(self._reach, separation.QUANTITIES)
        least = f32(self.parameters.personal_space / 2)
        separation.separate(people, work, least, self._sorter.cells, nearby, *self._near_walls.parts())

    def _yield_to_forces(self, gain: float) -> None:
        if self.crowd.has(Outside):
            work = self.crowd.scratch(Work)
            for acceleration, force in zip((work.ax, work.ay), self.crowd.columns(Outside), strict=True):
                acceleration += force * (gain / PERSON_MASS)

    def _move(self) -> None:
        (people, _, work), walls = self._arrays(), self._near_walls.index
        move_within_walls(people, work.ax, work.ay, self._habits.max_speed, walls, f32(self.time_step), lane_count())
