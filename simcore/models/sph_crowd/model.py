"""The simulation loop of section 4.1."""

import math
from collections.abc import Sequence

import numpy as np

from simcore.arrays import Floats
from simcore.jit import chunk_count, f32
from simcore.models.model import PERSON_MASS, GroupSettings, Model, ModelContext
from simcore.models.sph_crowd import density, forces, rvo, social
from simcore.models.sph_crowd.parameters import SphParameters
from simcore.models.sph_crowd.state import RVO, SOCIAL, SPH, AgentState, Scratch, group_parameters, kernel_parameters
from simcore.people.crowd import ColumnTable, ExternalForce, People
from simcore.people.materials import Materials
from simcore.people.motion import move_within_walls
from simcore.space.cells import PADDING, Cells, CellSorter, Nearby
from simcore.space.index import Index
from simcore.space.walls import Faces, WallSearch


def stable_step(parameters: SphParameters, lightest: float = 1.0) -> float:
    """Return the longest step that one group's stiffest term allows. The paper's settings allow its 0.02 s."""
    p, h = parameters, parameters.kernel_radius
    terms = np.array([stage.terms for stage in p.stages()])
    stiffness = [1.0]
    limits = [p.relaxation_time / max(p.goal_strength, 1.0)]
    if not terms[:, SPH].all():
        stiffness += [p.contact_stiffness, p.wall_stiffness]
    if terms[:, SOCIAL].any():
        stiffness += [p.social_strength / p.social_range**2, p.wall_avoidance / p.wall_avoidance_range**2]
    if terms[:, SPH].any():
        stiffness += [p.sph_contact_stiffness, p.sph_wall_stiffness]
        limits.append(0.4 * h / math.sqrt(p.gas_constant + 1e-9))  # CFL: sound travels at √k
        limits.append(0.4 * h * h / (p.viscosity + 1e-9))
    # A honeycomb of unit masses rings at up to √(6K), and the integrator needs that times dt under 2.
    return min(*limits, 0.64 / math.sqrt(max(stiffness) * max(1.0, 0.7 / lightest)))


class SphCrowd(Model[SphParameters]):
    """Agents that also feel SPH pressure and viscosity where it is dense (van Toll et al. 2021)."""

    STATE = ("_sorter",)

    def __init__(self, context: ModelContext, crowd: ColumnTable, parameters: SphParameters) -> None:
        super().__init__(context, crowd, parameters)
        floor = context.floor
        crowd.add_columns(AgentState)
        self.time_step = parameters.time_step
        self._reach = max(parameters.kernel_radius, 2 * context.radii[1])
        self._sorter = CellSorter(floor.area.bounds, self._reach)
        self.index_walls()
        self._pool = rvo.make_pool(context.seed)
        self._steps_per_decision = max(1, round(parameters.coarse_step / self.time_step))
        self._steps = 0

    def index_walls(self) -> None:
        self._near_walls = WallSearch(self.context.floor, self._reach)
        self._far_walls = WallSearch(self.context.floor, self.parameters.sight)

    def set_parameters(
        self, parameters: SphParameters, groups: Sequence[GroupSettings[SphParameters]], materials: Materials
    ) -> None:
        groups = groups or [GroupSettings(parameters, None)]
        self.parameters, self._params, self._group_params = (
            parameters,
            kernel_parameters(parameters),
            group_parameters(groups),
        )
        self._in_use = self._group_params.stage_terms.max(axis=(0, 1)) > 0
        lightest = (self.context.radii[0] / parameters.body_radius) ** 2
        longest = min(stable_step(group.parameters, lightest) for group in groups)
        self._substeps = math.ceil(self.time_step / longest - 1e-6)

    def update_neighbours(self) -> None:
        people = self.crowd.people
        self.crowd.reorder(self._sorter.sort(people.x, people.y))
        people, state, scratch = self._arrays()
        density.weigh(people, scratch, self._params)
        density.measure_density(
            people, state, scratch, self._params, self._group_params, *self._search_near(density.QUANTITIES)
        )

    def step(self) -> None:
        if self._in_use[RVO] and self._steps % self._steps_per_decision == 0:
            self._choose_velocities()
        for substep in range(self._substeps):
            if substep:
                self.update_neighbours()
            self._advance(f32(self.time_step / self._substeps))
        self._steps += 1

    def channel(self, name: str) -> Floats:
        people, state, scratch = self._arrays()
        if name == "pressure":
            density.adapt_rest_density(people, state, scratch, self._params, self._group_params, f32(0))
        return getattr(scratch, name)

    def _advance(self, dt: float) -> None:
        (people, state, scratch), params, group_params = self._arrays(), self._params, self._group_params
        density.adapt_rest_density(people, state, scratch, params, group_params, dt)
        forces.accelerate(people, state, scratch, params, group_params, *self._search_near(forces.QUANTITIES))
        if self._in_use[SOCIAL]:
            social.add_social_forces(people, scratch, params, group_params, *self._search_far(social.QUANTITIES))
        if self.crowd.has(ExternalForce):
            for acceleration, force in zip((scratch.ax, scratch.ay), self.crowd.columns(ExternalForce), strict=True):
                acceleration += force / (PERSON_MASS * scratch.mass)
        move_within_walls(
            people, scratch.ax, scratch.ay, group_params.max_speed, self._near_walls.index, dt, chunk_count()
        )

    def _choose_velocities(self) -> None:
        trials = rvo.Trials(
            *self._pool,
            scratch=np.zeros((chunk_count(), 3, self.parameters.rvo_samples + 2 * PADDING), np.float32),
            samples=self.parameters.rvo_samples,
            decision=self._steps // self._steps_per_decision,
            interval=f32(self._steps_per_decision * self.time_step),
        )
        people, state, scratch = self._arrays()
        rvo.choose_velocities(
            people, state, scratch, self._params, self._group_params, trials, *self._search_far(rvo.QUANTITIES)
        )

    def _arrays(self) -> tuple[People, AgentState, Scratch]:
        return self.crowd.people, self.crowd.columns(AgentState), self.crowd.scratch(Scratch)

    def _search_near(self, quantities: int) -> tuple[Cells, Nearby, Index, Faces]:
        return self._sorter.cells, self._sorter.nearby(self._reach, quantities), *self._near_walls.parts()

    def _search_far(self, quantities: int) -> tuple[Cells, Nearby, Index, Faces]:
        nearby = self._sorter.nearby(self.parameters.sight, quantities)
        return self._sorter.cells, nearby, *self._far_walls.parts()
