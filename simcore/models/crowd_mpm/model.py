"""The step of CrowdMPM (He et al. 2025, section 3.2)."""

import math
from collections.abc import Sequence

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import chunk_count, f32
from simcore.models.crowd_mpm import forces, networks, transfers
from simcore.models.crowd_mpm.algebra import Algebra, Array
from simcore.models.crowd_mpm.neighbours import Neighbours
from simcore.models.crowd_mpm.networks import Features, MaterialProperties, Networks
from simcore.models.crowd_mpm.parameters import MpmParameters
from simcore.models.crowd_mpm.state import Points, Scratch, group_parameters, kernel_parameters, stable_step
from simcore.models.crowd_mpm.stencils import FARTHEST_NODE, Nodes
from simcore.models.crowd_mpm.toner_tu import NodeDifferences, toner_tu_terms
from simcore.models.crowd_mpm.trained import LATENT
from simcore.models.model import PERSON_MASS, GroupSettings, Model, ModelContext
from simcore.people.crowd import ColumnTable, ExternalForce, People, RouteState
from simcore.people.materials import Materials
from simcore.people.motion import move_within_walls
from simcore.people.random import standard_normal
from simcore.space.cells import CellSorter
from simcore.space.floor import Floor
from simcore.space.walls import WallSearch
from simcore.state import Stateful


class Searches(Stateful):
    """Finds nodes, walls and neighbours on a floor, for one run or for several side by side."""

    STATE = ("sorter", "nodes", "touching", "felt")

    def __init__(self, floor: Floor, parameters: MpmParameters, runs: int = 1) -> None:
        (left, bottom, right, top), touching = floor.area.bounds, 2 * (parameters.core_radius + parameters.comfort_zone)
        reach = max(FARTHEST_NODE * parameters.cell_size, touching, networks.REACH)
        self.walls, self.apart = WallSearch(floor, reach).index, right - left + 4 * reach
        self.sorter = CellSorter((left, bottom, right + (runs - 1) * self.apart, top), touching)
        self.nodes = Nodes(parameters.cell_size, self.walls)
        self.touching, self.felt = (Neighbours(self.sorter, self.walls, each) for each in (touching, networks.REACH))


def draws_for(seed: int, ids: Ints, ages: Ints, time_step: float, count: int) -> Floats:
    """Return `count` standard normal numbers for each person, which change at every `INTERVAL`."""
    occasions = ages // round(networks.INTERVAL / time_step)
    return standard_normal(seed, ids[:, None], occasions[:, None], np.arange(count)).astype(np.float32)


class CrowdMpm(Model[MpmParameters]):
    """A crowd as an active material, solved by the material point method (He et al. 2025)."""

    STATE = ("_searches", "grid")

    def __init__(self, context: ModelContext, crowd: ColumnTable, parameters: MpmParameters) -> None:
        super().__init__(context, crowd, parameters.in_effect())
        for columns in (Points, RouteState):
            crowd.add_columns(columns)
        self.time_step = self.parameters.time_step
        self.index_walls()
        self._steps_per_choice, self._steps = round(networks.INTERVAL / self.time_step), 0

    def index_walls(self) -> None:
        self._searches = Searches(self.context.floor, self.parameters)

    def set_parameters(
        self, parameters: MpmParameters, groups: Sequence[GroupSettings[MpmParameters]], materials: Materials
    ) -> None:
        self.parameters = p = parameters.in_effect()
        self._params, self._group_params = (
            kernel_parameters(p),
            group_parameters(groups or [GroupSettings(parameters, None)]),
        )
        stiffest = self._group_params.modulus.max(), self._group_params.repulsion.max()
        longest = stable_step(p, *((networks.MOST_MODULUS, networks.MOST_REPULSION) if p.trained else stiffest))
        self.substeps = math.ceil(self.time_step / longest - 1e-6)
        self._diffusions = np.array([0, p.bulk_diffusion, p.shear_diffusion, p.streamwise_diffusion], np.float32)

    def update_neighbours(self) -> None:
        people, searches = self.crowd.people, self._searches
        self.crowd.reorder(searches.sorter.sort(people.x, people.y))
        people, points, scratch = self._arrays()
        self.stencils = searches.nodes.find(people.x, people.y)
        self.grid = np.zeros((searches.nodes.count + 1, 3), np.float32)
        transfers.weigh_nodes(self.stencils, self.grid)
        transfers.feel_density(self.stencils, self.grid, points, scratch, self._params, chunk_count())
        self._touching = np.zeros((len(people.x), 0), np.int32)
        if self._group_params.solid.any():
            self._touching = searches.touching.table(people.x, people.y, self.stencils.away[:, 2])

    def step(self) -> None:
        if self.crowd.count:
            self._choose_material()
            for substep in range(self.substeps):
                if substep:
                    self.update_neighbours()
                self._advance(f32(self.time_step / self.substeps))
            self.crowd.columns(Points).age[:] += 1
        self._steps += 1

    def channel(self, name: str) -> Floats:
        people, points, scratch = self._arrays()
        if name == "density":
            return scratch.density
        forces.repel(
            people, points, scratch, self._params, self._group_params, self._touching, self.stencils.away, chunk_count()
        )
        return PERSON_MASS * scratch.density * (points.modulus * np.maximum(1 - points.volume, 0) + scratch.virial)

    def _advance(self, dt: float) -> None:
        (people, points, scratch), params, group_params, chunks = (
            self._arrays(),
            self._params,
            self._group_params,
            chunk_count(),
        )
        forces.repel(people, points, scratch, params, group_params, self._touching, self.stencils.away, chunks)
        forces.add_own_forces(
            people, points, scratch, params, group_params, self.crowd.columns(RouteState).remaining_distance
        )
        if self.crowd.has(ExternalForce):
            for acceleration, force in zip((scratch.ax, scratch.ay), self.crowd.columns(ExternalForce), strict=True):
                acceleration += force / PERSON_MASS
        transfers.to_grid(people, points, scratch, params, self.stencils, self.grid, dt)
        transfers.from_grid(people, points, scratch, params, self.stencils, self.grid, dt, chunks)
        move_within_walls(
            people, scratch.core_x, scratch.core_y, group_params.top_speed, self._searches.walls, dt, chunks
        )

    def _choose_material(self) -> None:
        points, due = self.crowd.columns(Points), self._steps % self._steps_per_choice == 0
        if due or not points.age.all() or (self._diffusions.any() and not self.parameters.trained):
            with np.errstate(invalid="ignore"):  # the engine reports a run that has blown up
                chosen = self._learned() if self.parameters.trained else self._of_sliders()
            points.modulus[:], points.repulsion[:], points.alignment[:] = chosen[:3]
            points.active_x[:], points.active_y[:] = chosen.active.T

    def _of_sliders(self) -> MaterialProperties:
        people, p, group_params = self.crowd.people, self.parameters, self._group_params
        active, solid = p.noise * self._draws(2), group_params.solid[people.group]
        if self._diffusions.any():
            terms = toner_tu_terms(self._nodes(), np.column_stack([people.vx, people.vy]))
            active += np.einsum("t,ntc->nc", self._diffusions, terms)
        return MaterialProperties(
            group_params.modulus[people.group],
            group_params.repulsion[people.group],
            p.alignment * solid,
            active * solid[:, None],
        )

    def _learned(self) -> MaterialProperties:
        (people, _, scratch), room, material = self._arrays(), self.stencils.away[:, 2], self.parameters.material
        assert material is not None
        pairs = (people.x, people.y), (people.vx, people.vy), (people.desired_x, people.desired_y)
        positions, velocities, ways = map(np.column_stack, pairs)
        features = Features(
            positions, velocities, ways, scratch.density, room, self._searches.felt.table(people.x, people.y, room)
        )
        return Networks(material.layers, self._nodes(), features).material(self._draws(LATENT))

    def _nodes(self) -> NodeDifferences:
        nodes = self._searches.nodes
        return NodeDifferences(Algebra(), nodes.cell, self.stencils.nodes, self.stencils.weights, nodes.around())

    def _draws(self, count: int) -> Floats:
        return draws_for(self.context.seed, self.crowd.people.id, self.crowd.columns(Points).age, self.time_step, count)

    def _arrays(self) -> tuple[People, Points, Scratch]:
        return self.crowd.people, self.crowd.columns(Points), self.crowd.scratch(Scratch)


def lone_model(floor: Floor, parameters: MpmParameters, positions: Array, velocities: Array, seed: int) -> CrowdMpm:
    """Return a model with no engine. The caller sets its desired directions, and steps it within `threads_for`."""
    crowd, radius, (x, y), (vx, vy) = ColumnTable(), parameters.body_size().radius, positions.T, velocities.T
    model = CrowdMpm(
        ModelContext(floor, seed, (radius, radius), None, lambda: np.zeros(0, np.int32)), crowd, parameters
    )
    model.set_parameters(parameters, [], Materials())
    crowd.add(len(x), id=np.arange(len(x)), x=x, y=y, vx=vx, vy=vy)
    return model
