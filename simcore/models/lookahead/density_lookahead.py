"""What `lookahead` and `turbulence` share: people who see the crowd as a field, now and at later times."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from simcore.arrays import Floats
from simcore.frame import LookaheadDiagnostics
from simcore.jit import chunk_count, f32, threads_for
from simcore.models.lookahead import continuum, curtailing, separation
from simcore.models.lookahead.parameters import DEEPEST, DensityLookaheadParameters
from simcore.models.lookahead.state import AgentState, Scratch, group_parameters
from simcore.models.model import PERSON_MASS, GroupSettings, Model, ModelContext
from simcore.people.crowd import ColumnTable, ExternalForce, People
from simcore.people.materials import Materials
from simcore.people.motion import move_within_walls
from simcore.space.cells import CellSorter
from simcore.space.node_grids import affordable_cell, build_node_grids
from simcore.space.walls import WallSearch

P = TypeVar("P", bound=DensityLookaheadParameters)


class DensityLookaheadModel(Model[P]):
    """The base of the models that steer by predicted density."""

    STATE: tuple[str, ...] = ("_sorter", "_fields", "_pyramid", "_sums")

    def __init__(self, context: ModelContext, crowd: ColumnTable, parameters: P) -> None:
        super().__init__(context, crowd, parameters)
        crowd.add_columns(AgentState)
        self.time_step = parameters.time_step
        self._reach = max(2 * context.radii[1], 0.8)
        self._sorter = CellSorter(context.floor.area.bounds, self._reach)
        self.index_walls()
        self._sums = self._grids.zeros(3)
        self._fields = tuple(self._grids.zeros(5))
        self._has_densities = False

    def index_walls(self) -> None:
        floor, parameters = self.context.floor, self.parameters
        self._near_walls, self._far_walls = WallSearch(floor, self._reach), WallSearch(floor, curtailing.WALL_REACH)
        self._clearances = curtailing.compute_clearances(self._far_walls.index)
        cell = affordable_cell(floor.area.bounds, parameters.cell_size)
        self._grids = build_node_grids(floor, [cell * parameters.blur**level for level in range(DEEPEST + 1)])

    def set_parameters(self, parameters: P, groups: Sequence[GroupSettings[P]], materials: Materials) -> None:
        self.parameters, self._group_params = parameters, group_parameters(groups or [GroupSettings(parameters, None)])
        times = np.array(parameters.times(), np.float32)
        self._pyramid = continuum.Pyramid._make(
            [
                times,
                *self._fields,
                f32(parameters.effective_defaults()["planning_horizon"]),
                f32(parameters.jam_density),
            ]
        )
        self._set_own_parameters(parameters)
        if self._has_densities:  # nobody may be left with a depth that there is no longer a level for
            with threads_for(self.crowd.count, None):
                self._weigh()
                self._curtail()

    def update_neighbours(self) -> None:
        people = self.crowd.people
        self.crowd.reorder(self._sorter.sort(people.x, people.y))
        continuum.fill_present(self._grids, self._pyramid, *self._arrays())
        self._weigh()
        self._curtail()
        self._has_densities = True

    def channel(self, name: str) -> Floats:
        if name == "squeeze":
            with threads_for(self.crowd.count, None):
                self._separate()
        return getattr(self.crowd.scratch(Scratch), name)

    def diagnose_lookahead(self, row: int) -> LookaheadDiagnostics:
        (people, state, scratch), pyramid = self._arrays(), self._pyramid
        self._update_preferred_velocities()
        times = pyramid.times[1 : int(scratch.depth[row]) + 1].astype(float)
        drift = np.array([state.drift_x[row], state.drift_y[row]], float)
        patches = np.zeros((0, 3))
        if scratch.continuum[row] > 0 and len(times):
            continuum.fill_future(self._grids, pyramid, people, state, scratch)
            found = [
                continuum.foreseen_density(self._grids, pyramid, people, state, row, n + 1) for n in range(len(times))
            ]
            patches = np.column_stack([times, 1 / self._grids.places[1 : len(times) + 1, 2], found])
        wish = np.array([scratch.preferred_x[row], scratch.preferred_y[row]], float)
        return LookaheadDiagnostics(int(people.id[row]), wish, drift, times, patches, np.zeros(0), np.zeros((0, 6)))

    def _set_own_parameters(self, parameters: P) -> None:
        """The live parameters that are a subclass's own."""

    def _arrays(self) -> tuple[People, AgentState, Scratch]:
        return self.crowd.people, self.crowd.columns(AgentState), self.crowd.scratch(Scratch)

    def _update_preferred_velocities(self) -> None:
        people, _, scratch = self._arrays()
        speeds = self._group_params.speed.take(people.group)
        np.multiply(speeds, people.desired_x, out=scratch.preferred_x)
        np.multiply(speeds, people.desired_y, out=scratch.preferred_y)

    def _weigh(self) -> None:
        """Say how much the continuum counts for each."""
        self.crowd.scratch(Scratch).continuum[:] = 1

    def _curtail(self) -> None:
        p, arrays = self.parameters, self._arrays()
        if p.depth and p.curtail:
            curtailing.curtail_by_chaos(
                self._grids, self._pyramid.counts, self._sums, *arrays, p.depth, f32(p.max_inconsistency)
            )
        else:
            arrays[2].depth[:] = p.depth
        if p.depth:
            curtailing.curtail_by_walls(
                self._far_walls.index, self._clearances, self._pyramid.times, *arrays, chunk_count()
            )

    def _avoid_congestion(self) -> None:
        if self.parameters.depth:
            continuum.fill_future(self._grids, self._pyramid, *self._arrays())
        continuum.steer(self._grids, self._pyramid, *self._arrays(), chunk_count())

    def _separate(self) -> None:
        people, _, scratch = self._arrays()
        nearby = self._sorter.nearby(self._reach, separation.QUANTITIES)
        least = f32(self.parameters.personal_space / 2)
        separation.separate(people, scratch, least, self._sorter.cells, nearby, *self._near_walls.parts())

    def _yield_to_forces(self, gain: float) -> None:
        if self.crowd.has(ExternalForce):
            scratch = self.crowd.scratch(Scratch)
            for acceleration, force in zip((scratch.ax, scratch.ay), self.crowd.columns(ExternalForce), strict=True):
                acceleration += force * (gain / PERSON_MASS)

    def _move(self) -> None:
        (people, _, scratch), walls = self._arrays(), self._near_walls.index
        move_within_walls(
            people, scratch.ax, scratch.ay, self._group_params.max_speed, walls, f32(self.time_step), chunk_count()
        )
