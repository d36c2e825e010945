"""The step of `macro_sph`. Each row of the crowd is a parcel, whose mass is the people that it stands for."""

import math
from collections.abc import Sequence

import numpy as np

from simcore.arrays import Floats
from simcore.jit import f32, kernel, lane_count
from simcore.models.declaration import Diagram
from simcore.models.macro import sums
from simcore.models.macro.laws import bent, pace_at
from simcore.models.macro.parameters import MacroSphParameters
from simcore.models.macro.state import Laws, Memory, Work, laws_of
from simcore.models.model import CONTINUUM_STEP, PERSON_MASS, GroupSettings, Model, Stage
from simcore.people.crowd import Crowd, Outside, People
from simcore.people.materials import Materials
from simcore.people.motion import move_within_walls
from simcore.space.cells import CellSorter
from simcore.space.walls import WallSearch

_EDGE = 3.0  # times the summed density that a newcomer's can be: at a block's corner most of the kernel is empty


def stable_step(p: MacroSphParameters) -> float:
    """Viscosity spreads momentum over a kernel, and pressure and the diagram's waves cross a spacing."""
    h, waves = p.smoothing * p.spacing, math.sqrt(p.pressure) + abs(p.diagram().wave_speed) + 1e-9
    return min(p.time_step, 0.8 * h / (p.viscosity * (p.sound_speed + 10) + 1e-9), 0.3 * p.spacing / waves)


class MacroSph(Model[MacroSphParameters]):
    def __init__(self, stage: Stage, crowd: Crowd, parameters: MacroSphParameters) -> None:
        super().__init__(stage, crowd, parameters)
        crowd.add_columns(Memory)
        self.time_step, self._reach = CONTINUUM_STEP, 2 * parameters.smoothing * parameters.spacing
        self._sorter = CellSorter(stage.floor.area.bounds, self._reach / 2)
        self._far_walls, self._near_walls = WallSearch(stage.floor, self._reach), WallSearch(stage.floor, 0)

    def tune(
        self, parameters: MacroSphParameters, groups: Sequence[GroupSettings[MacroSphParameters]], materials: Materials
    ) -> None:
        self.parameters, self._laws = parameters, laws_of(parameters)
        self._diagram = Diagram(*map(f32, parameters.diagram()))
        speeds = [parameters.walking_speed if speed is None else speed for _, speed in groups]
        self._speeds = np.array(speeds, np.float32)
        self._uncapped = np.full(len(speeds), np.inf, np.float32)
        self._substeps = math.ceil(self.time_step / stable_step(parameters) - 1e-6)

    def sense(self) -> None:
        people = self.crowd.people
        self.crowd.reorder(self._sorter.sort(people.x, people.y))
        self._sum_up()
        people, memory, work = self._arrays()
        if (new := memory.density == 0).any():
            memory.density[new] = np.minimum(people.share[new] / self.parameters.spacing**2, _EDGE * work.summed[new])
            self._sum_up()

    def step(self) -> None:
        """By leapfrog: a kick from the forces at the present places, and a drift."""
        dt = f32(self.time_step / self._substeps)
        for substep in range(self._substeps):
            if substep:
                self.sense()
            people, memory, work = self._arrays()
            if self.crowd.has(Outside):
                for own, outside in zip((work.force_x, work.force_y), self.crowd.columns(Outside), strict=True):
                    own += outside / PERSON_MASS
            _kick(people, memory, work, self._laws, self._diagram, self._speeds, dt)
            move_within_walls(people, work.ax, work.ay, self._uncapped, self._near_walls.index, dt, lane_count())

    def channel(self, name: str) -> Floats:
        _, memory, work = self._arrays()
        return memory.density if name == "density" else work.density_ahead

    def _arrays(self) -> tuple[People, Memory, Work]:
        return self.crowd.people, self.crowd.columns(Memory), self.crowd.scratch(Work)

    def _sum_up(self) -> None:
        nearby = self._sorter.nearby(self._reach, sums.QUANTITIES)
        sums.sum_up(*self._arrays(), self._laws, self._speeds, self._sorter.cells, nearby, *self._far_walls.parts())


@kernel
def _kick(people: People, memory: Memory, work: Work, laws: Laws, diagram: Diagram, speeds: Floats, dt: float) -> None:
    """The relaxation is integrated exactly, so that its time may be far shorter than the step.

    The continuity equation cannot know of parcels that a source adds, so no density stays below the summed one.
    Where a crowd is denser than the jam density, only how much thinner it is ahead counts, or it would never move.
    """
    tau, share = laws.relaxation_time, f32(-math.expm1(-np.float64(dt) / laws.relaxation_time))
    for i in range(len(people.x)):
        speed, push = speeds[people.group[i]], people.push[i]
        free_x, free_y, vx, vy = speed * people.way_x[i], speed * people.way_y[i], people.vx[i], people.vy[i]
        free = math.sqrt(free_x * free_x + free_y * free_y)
        x, y = bent(free_x, free_y, work.slope_x[i], work.slope_y[i], laws.dispersion)  # Eq. 30
        ahead = work.density_ahead[i] * min(diagram.jam / work.summed[i], f32(1))
        pace = free * (push if push > 0 else pace_at(diagram, ahead))  # Eq. 29
        x, y = (
            vx + share * (pace * x + tau * work.force_x[i] - vx),
            vy + share * (pace * y + tau * work.force_y[i] - vy),
        )
        cut = min(max(speed, free) / (math.sqrt(x * x + y * y) + f32(1e-12)), f32(1))  # Eq. 3
        work.ax[i], work.ay[i] = (cut * x - vx) / dt, (cut * y - vy) / dt
        memory.density[i] = max(memory.density[i] + dt * work.compression[i], work.summed[i])
