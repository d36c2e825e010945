"""The step of `macro_sph`. Each row of the crowd is a parcel, whose mass is the people that it stands for."""

import math
from collections.abc import Sequence

import numpy as np

from simcore.arrays import Floats
from simcore.jit import chunk_count, f32, kernel
from simcore.models.declaration import FundamentalDiagram
from simcore.models.macro import sums
from simcore.models.macro.equations import bent, speed_factor_at
from simcore.models.macro.parameters import MacroSphParameters
from simcore.models.macro.state import AgentState, KernelParameters, Scratch, kernel_parameters
from simcore.models.model import CONTINUUM_STEP, PERSON_MASS, GroupSettings, Model, ModelContext
from simcore.people.crowd import ColumnTable, ExternalForce, People
from simcore.people.materials import Materials
from simcore.people.motion import move_within_walls
from simcore.space.cells import CellSorter
from simcore.space.walls import WallSearch

_EDGE = 3.0  # times the summed density that a newcomer's can be: at a block's corner most of the kernel is empty


def stable_step(p: MacroSphParameters) -> float:
    """Viscosity spreads momentum over a kernel, and pressure and the diagram's waves cross a spacing."""
    h, flow_fields = p.smoothing * p.spacing, math.sqrt(p.pressure) + abs(p.diagram().wave_speed) + 1e-9
    return min(p.time_step, 0.8 * h / (p.viscosity * (p.sound_speed + 10) + 1e-9), 0.3 * p.spacing / flow_fields)


class MacroSph(Model[MacroSphParameters]):
    """A macroscopic crowd model, solved by smoothed particle hydrodynamics."""

    STATE = ("_sorter",)

    def __init__(self, context: ModelContext, crowd: ColumnTable, parameters: MacroSphParameters) -> None:
        super().__init__(context, crowd, parameters)
        crowd.add_columns(AgentState)
        self.time_step, self._reach = CONTINUUM_STEP, 2 * parameters.smoothing * parameters.spacing
        self._sorter = CellSorter(context.floor.area.bounds, self._reach / 2)
        self.index_walls()

    def index_walls(self) -> None:
        floor = self.context.floor
        self._far_walls, self._near_walls = WallSearch(floor, self._reach), WallSearch(floor, 0)

    def set_parameters(
        self, parameters: MacroSphParameters, groups: Sequence[GroupSettings[MacroSphParameters]], materials: Materials
    ) -> None:
        self.parameters, self._params = parameters, kernel_parameters(parameters)
        self._diagram = FundamentalDiagram(*map(f32, parameters.diagram()))
        speeds = [parameters.walking_speed if speed is None else speed for _, speed in groups]
        self._speeds = np.array(speeds, np.float32)
        self._uncapped = np.full(len(speeds), np.inf, np.float32)
        self._substeps = math.ceil(self.time_step / stable_step(parameters) - 1e-6)

    def update_neighbours(self) -> None:
        people = self.crowd.people
        self.crowd.reorder(self._sorter.sort(people.x, people.y))
        self._sum_up()
        people, state, scratch = self._arrays()
        if (new := state.density == 0).any():
            state.density[new] = np.minimum(
                people.weight[new] / self.parameters.spacing**2, _EDGE * scratch.summed[new]
            )
            self._sum_up()

    def step(self) -> None:
        """Advance by leapfrog: a kick from the forces at the present positions, and then a drift."""
        dt = f32(self.time_step / self._substeps)
        for substep in range(self._substeps):
            if substep:
                self.update_neighbours()
            people, state, scratch = self._arrays()
            if self.crowd.has(ExternalForce):
                for own, external in zip(
                    (scratch.force_x, scratch.force_y), self.crowd.columns(ExternalForce), strict=True
                ):
                    own += external / PERSON_MASS
            _kick(people, state, scratch, self._params, self._diagram, self._speeds, dt)
            move_within_walls(people, scratch.ax, scratch.ay, self._uncapped, self._near_walls.index, dt, chunk_count())

    def channel(self, name: str) -> Floats:
        _, state, scratch = self._arrays()
        return state.density if name == "density" else scratch.density_ahead

    def _arrays(self) -> tuple[People, AgentState, Scratch]:
        return self.crowd.people, self.crowd.columns(AgentState), self.crowd.scratch(Scratch)

    def _sum_up(self) -> None:
        nearby = self._sorter.nearby(self._reach, sums.QUANTITIES)
        sums.sum_up(*self._arrays(), self._params, self._speeds, self._sorter.cells, nearby, *self._far_walls.parts())


@kernel
def _kick(
    people: People,
    state: AgentState,
    scratch: Scratch,
    params: KernelParameters,
    diagram: FundamentalDiagram,
    speeds: Floats,
    dt: float,
) -> None:
    """The relaxation is integrated exactly, so that its time may be far shorter than the step.

    The continuity equation cannot know of parcels that a source adds, so no density stays below the summed one.
    Where a crowd is denser than the jam density, only how much thinner it is ahead counts, or it would never move.
    """
    tau, share = params.relaxation_time, f32(-math.expm1(-np.float64(dt) / params.relaxation_time))
    for i in range(len(people.x)):
        speed, push = speeds[people.group[i]], people.push[i]
        free_x, free_y, vx, vy = speed * people.desired_x[i], speed * people.desired_y[i], people.vx[i], people.vy[i]
        free = math.sqrt(free_x * free_x + free_y * free_y)
        x, y = bent(free_x, free_y, scratch.slope_x[i], scratch.slope_y[i], params.dispersion)  # Eq. 30
        ahead = scratch.density_ahead[i] * min(diagram.jam / scratch.summed[i], f32(1))
        wanted = free * (push if push > 0 else speed_factor_at(diagram, ahead))  # Eq. 29
        x, y = (
            vx + share * (wanted * x + tau * scratch.force_x[i] - vx),
            vy + share * (wanted * y + tau * scratch.force_y[i] - vy),
        )
        cut = min(max(speed, free) / (math.sqrt(x * x + y * y) + f32(1e-12)), f32(1))  # Eq. 3
        scratch.ax[i], scratch.ay[i] = (cut * x - vx) / dt, (cut * y - vy) / dt
        state.density[i] = max(state.density[i] + dt * scratch.compression[i], scratch.summed[i])
