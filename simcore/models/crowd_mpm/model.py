"""The step of CrowdMPM (He et al. 2025, section 3.2)."""

import math
from collections.abc import Sequence

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import f32, lane_count
from simcore.models.crowd_mpm import forces, networks, transfers
from simcore.models.crowd_mpm.algebra import Algebra, Array
from simcore.models.crowd_mpm.neighbours import Neighbours
from simcore.models.crowd_mpm.networks import Material, Networks, Senses
from simcore.models.crowd_mpm.parameters import MpmParameters
from simcore.models.crowd_mpm.state import Points, Work, habits_of, laws_of, stable_step
from simcore.models.crowd_mpm.stencils import FARTHEST_NODE, Nodes
from simcore.models.crowd_mpm.toner_tu import Grid, toner_tu_terms
from simcore.models.crowd_mpm.trained import LATENT
from simcore.models.model import PERSON_MASS, GroupSettings, Model, Stage
from simcore.people.chance import normal_lots
from simcore.people.crowd import Bound, Crowd, Outside, People
from simcore.people.materials import Materials
from simcore.people.motion import move_within_walls
from simcore.space.cells import CellSorter
from simcore.space.floor import Floor
from simcore.space.walls import WallSearch


class Searches:
    """Finds nodes, walls and neighbours on a floor, for one run or for several side by side."""

    def __init__(self, floor: Floor, parameters: MpmParameters, runs: int = 1) -> None:
        (left, bottom, right, top), touching = floor.area.bounds, 2 * (parameters.core_radius + parameters.comfort_zone)
        reach = max(FARTHEST_NODE * parameters.cell_size, touching, networks.REACH)
        self.walls, self.apart = WallSearch(floor, reach).index, right - left + 4 * reach
        self.sorter = CellSorter((left, bottom, right + (runs - 1) * self.apart, top), touching)
        self.nodes = Nodes(parameters.cell_size, self.walls)
        self.touching, self.felt = (Neighbours(self.sorter, self.walls, each) for each in (touching, networks.REACH))


def draws_for(seed: int, ids: Ints, ages: Ints, time_step: float, count: int) -> Floats:
    """So many numbers of the standard normal distribution to each person, which change at every `INTERVAL`."""
    occasions = ages // round(networks.INTERVAL / time_step)
    return normal_lots(seed, ids[:, None], occasions[:, None], np.arange(count)).astype(np.float32)


class CrowdMpm(Model[MpmParameters]):
    def __init__(self, stage: Stage, crowd: Crowd, parameters: MpmParameters) -> None:
        super().__init__(stage, crowd, parameters.in_effect())
        for columns in (Points, Bound):
            crowd.add_columns(columns)
        self.time_step, self._searches = self.parameters.time_step, Searches(stage.floor, self.parameters)
        self._steps_per_choice, self._steps = round(networks.INTERVAL / self.time_step), 0

    def tune(
        self, parameters: MpmParameters, groups: Sequence[GroupSettings[MpmParameters]], materials: Materials
    ) -> None:
        self.parameters = p = parameters.in_effect()
        self._laws, self._habits = laws_of(p), habits_of(groups or [GroupSettings(parameters, None)])
        stiffest = self._habits.modulus.max(), self._habits.repulsion.max()
        longest = stable_step(p, *((networks.MOST_MODULUS, networks.MOST_REPULSION) if p.trained else stiffest))
        self.substeps = math.ceil(self.time_step / longest - 1e-6)
        self._diffusions = np.array([0, p.bulk_diffusion, p.shear_diffusion, p.streamwise_diffusion], np.float32)

    def sense(self) -> None:
        people, searches = self.crowd.people, self._searches
        self.crowd.reorder(searches.sorter.sort(people.x, people.y))
        people, points, work = self._arrays()
        self.stencils = searches.nodes.find(people.x, people.y)
        self.grid = np.zeros((searches.nodes.count + 1, 3), np.float32)
        transfers.weigh_nodes(self.stencils, self.grid)
        transfers.feel_density(self.stencils, self.grid, points, work, self._laws, lane_count())
        self._touching = np.zeros((len(people.x), 0), np.int32)
        if self._habits.solid.any():
            self._touching = searches.touching.table(people.x, people.y, self.stencils.away[:, 2])

    def step(self) -> None:
        if self.crowd.count:
            self._choose_material()
            for substep in range(self.substeps):
                if substep:
                    self.sense()
                self._advance(f32(self.time_step / self.substeps))
            self.crowd.columns(Points).age[:] += 1
        self._steps += 1

    def channel(self, name: str) -> Floats:
        people, points, work = self._arrays()
        if name == "density":
            return work.density
        forces.repel(people, points, work, self._laws, self._habits, self._touching, self.stencils.away, lane_count())
        return PERSON_MASS * work.density * (points.modulus * np.maximum(1 - points.volume, 0) + work.virial)

    def _advance(self, dt: float) -> None:
        (people, points, work), laws, habits, lanes = self._arrays(), self._laws, self._habits, lane_count()
        forces.repel(people, points, work, laws, habits, self._touching, self.stencils.away, lanes)
        forces.add_own_forces(people, points, work, laws, habits, self.crowd.columns(Bound).to_go)
        if self.crowd.has(Outside):
            for acceleration, force in zip((work.ax, work.ay), self.crowd.columns(Outside), strict=True):
                acceleration += force / PERSON_MASS
        transfers.to_grid(people, points, work, laws, self.stencils, self.grid, dt)
        transfers.from_grid(people, points, work, laws, self.stencils, self.grid, dt, lanes)
        move_within_walls(people, work.core_x, work.core_y, habits.top_speed, self._searches.walls, dt, lanes)

    def _choose_material(self) -> None:
        points, due = self.crowd.columns(Points), self._steps % self._steps_per_choice == 0
        if due or not points.age.all() or (self._diffusions.any() and not self.parameters.trained):
            with np.errstate(invalid="ignore"):  # the engine reports a run that has blown up
                chosen = self._learned() if self.parameters.trained else self._of_sliders()
            points.modulus[:], points.repulsion[:], points.alignment[:] = chosen[:3]
            points.active_x[:], points.active_y[:] = chosen.active.T

    def _of_sliders(self) -> Material:
        people, p, habits = self.crowd.people, self.parameters, self._habits
        active, solid = p.noise * self._draws(2), habits.solid[people.group]
        if self._diffusions.any():
            terms = toner_tu_terms(self._nodes(), np.column_stack([people.vx, people.vy]))
            active += np.einsum("t,ntc->nc", self._diffusions, terms)
        return Material(
            habits.modulus[people.group], habits.repulsion[people.group], p.alignment * solid, active * solid[:, None]
        )

    def _learned(self) -> Material:
        (people, _, work), room, material = self._arrays(), self.stencils.away[:, 2], self.parameters.material
        assert material is not None
        pairs = (people.x, people.y), (people.vx, people.vy), (people.way_x, people.way_y)
        positions, velocities, ways = map(np.column_stack, pairs)
        senses = Senses(
            positions, velocities, ways, work.density, room, self._searches.felt.table(people.x, people.y, room)
        )
        return Networks(material.layers, self._nodes(), senses).material(self._draws(LATENT))

    def _nodes(self) -> Grid:
        nodes = self._searches.nodes
        return Grid(Algebra(), nodes.cell, self.stencils.nodes, self.stencils.weights, nodes.around())

    def _draws(self, count: int) -> Floats:
        return draws_for(self.stage.seed, self.crowd.people.id, self.crowd.columns(Points).age, self.time_step, count)

    def _arrays(self) -> tuple[People, Points, Work]:
        return self.crowd.people, self.crowd.columns(Points), self.crowd.scratch(Work)


def lone_model(floor: Floor, parameters: MpmParameters, positions: Array, velocities: Array, seed: int) -> CrowdMpm:
    """With no engine round it. Its ways are the caller's to set, and it is stepped within `threads_for`."""
    crowd, radius, (x, y), (vx, vy) = Crowd(), parameters.body_size().radius, positions.T, velocities.T
    model = CrowdMpm(Stage(floor, seed, (radius, radius), None, lambda: np.zeros(0, np.int32)), crowd, parameters)
    model.tune(parameters, [], Materials())
    crowd.add(len(x), id=np.arange(len(x)), x=x, y=y, vx=vx, vy=vy)
    return model
