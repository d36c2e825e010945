"""The step of `lookahead`."""

import numpy as np

from simcore.frame import LookaheadDiagnostics
from simcore.jit import chunk_count, f32, kernel
from simcore.models.lookahead import blending, curtailing, discrete, tree
from simcore.models.lookahead.clusters import Bands, find_threats
from simcore.models.lookahead.density_lookahead import DensityLookaheadModel
from simcore.models.lookahead.orca import neighbouring_directions
from simcore.models.lookahead.parameters import LookaheadParameters
from simcore.models.lookahead.state import Scratch
from simcore.models.model import ModelContext
from simcore.people.crowd import ColumnTable, People
from simcore.space.walls import WallSearch

_GIVING_WAY = 0.5  # s: a force from outside adds the velocity that it would in this time
_EASING = 0.25  # s in which the continuum's velocity is taken up; at once, its noise would read as chaos
_BETWEEN_LOOKS = 0.3  # s


class Lookahead(DensityLookaheadModel[LookaheadParameters]):
    """Long-range collision avoidance, discrete, continuum or hybrid (Golas 2015, chapter 3)."""

    _wall_reach = 0.0

    def __init__(self, context: ModelContext, crowd: ColumnTable, parameters: LookaheadParameters) -> None:
        super().__init__(context, crowd, parameters)
        self._tree, self._thread_scratch = tree.tree_for(0), discrete.allocate_thread_scratch(0, 0)
        self._steps = 0

    def index_walls(self) -> None:
        super().index_walls()
        self._onward = neighbouring_directions(self.context.floor)
        self._walls = WallSearch(self.context.floor, self._wall_reach)

    def step(self) -> None:
        (people, state, scratch), dt = self._arrays(), f32(self.time_step)
        self._update_preferred_velocities()
        _add_heading_noise(people, scratch, f32(self.parameters.waver), self.context.seed, self._steps * self.time_step)
        in_continuum = scratch.continuum.any()
        if in_continuum or people.push.any():
            self._separate()
        if in_continuum:
            self._avoid_congestion()
            _ease(people, scratch, f32(min(dt / _EASING, 1)))
        if scratch.continuum.min(initial=1) < 1:
            self._avoid_each_other()
        _accelerate_to_chosen(people, scratch, dt)
        self._yield_to_forces(_GIVING_WAY / dt)
        self._move()
        curtailing.remember(people, state, scratch, dt)
        self._steps += 1

    def diagnose_lookahead(self, row: int) -> LookaheadDiagnostics:
        seen, (people, state, scratch) = super().diagnose_lookahead(row), self._arrays()
        if scratch.continuum[row] >= 1:
            return seen
        self._grow_tree()
        stack, threats = self._thread_scratch.stack[0], self._thread_scratch.threats[0]
        count = (
            find_threats(people, state, scratch, row, self._bands, self._tree, stack, threats) if len(seen.times) else 0
        )
        found = threats[:count].astype(float)
        found[:, 5] = self._pyramid.times[found[:, 5].astype(int)]
        return seen._replace(bands=self._bands.far[: len(seen.times) + 1].astype(float), clusters=found)

    def _set_own_parameters(self, parameters: LookaheadParameters) -> None:
        p, times, top = parameters, self._pyramid.times, float(self._group_params.max_speed.max())
        self._params = discrete.KernelParameters(
            f32(p.sight),
            p.neighbours,
            f32(p.time_horizon),
            f32(p.wall_horizon),
            f32(p.time_step),
            max(1, round(_BETWEEN_LOOKS / p.time_step)),
            0,
        )
        shrink = np.float32(p.blur) ** -np.arange(len(times), dtype=np.float32)
        sizes = (p.cluster_size * times / p.first_horizon).astype(np.float32)
        self._bands = Bands(
            p.sight + 2 * top * times, times + p.time_horizon, shrink, sizes, f32(p.cluster_gap), f32(p.keep_right)
        )
        self._blend = blending.Blend(*(f32(getattr(p, name)) for name in blending.Blend._fields))
        if (reach := p.wall_horizon * top + self.context.radii[1]) > self._wall_reach:
            self._wall_reach, self._walls = reach, WallSearch(self.context.floor, reach)

    def _weigh(self) -> None:
        (people, _, scratch), method = self._arrays(), self.parameters.method
        if method == "hybrid":
            blending.weigh(self._grids, self._pyramid.counts, self._sums, self._blend, people, scratch)
        else:
            scratch.continuum[:] = method == "continuum"

    def _grow_tree(self) -> None:
        if len(self._tree.who) < self.crowd.count or len(self._thread_scratch.planes) != chunk_count():
            room = self.crowd.count * 5 // 4
            self._tree, self._thread_scratch = (
                tree.tree_for(room),
                discrete.allocate_thread_scratch(chunk_count(), room),
            )
        nodes = tree.grow(self._tree, self.crowd.people)
        if self.parameters.depth:
            tree.describe_clusters(self._tree, nodes, *self._arrays())

    def _avoid_each_other(self) -> None:
        self._grow_tree()
        settings = self._group_params, self._params._replace(step=self._steps), self._bands
        discrete.choose_velocities(
            *self._arrays(), *settings, self._tree, self._walls.index, self._onward, self._thread_scratch
        )


@kernel
def _add_heading_noise(people: People, scratch: Scratch, most: float, seed: int, time: float) -> None:
    """Each one's angle swings to and fro, in a phase of their own."""
    for i in range(len(people.x)):
        phase = (people.id[i] + seed) * 0.618034 + time / 7
        angle = most * f32(4 * abs(phase - int(phase) - 0.5) - 1)
        x, y, cosine = scratch.preferred_x[i], scratch.preferred_y[i], f32(1) - angle * angle / f32(2)
        scratch.preferred_x[i], scratch.preferred_y[i] = cosine * x - angle * y, cosine * y + angle * x


@kernel
def _ease(people: People, scratch: Scratch, share: float) -> None:
    for i in range(len(people.x)):
        scratch.free_x[i] = people.vx[i] + share * (scratch.free_x[i] + scratch.apart_x[i] - people.vx[i])
        scratch.free_y[i] = people.vy[i] + share * (scratch.free_y[i] + scratch.apart_y[i] - people.vy[i])


@kernel
def _accelerate_to_chosen(people: People, scratch: Scratch, dt: float) -> None:
    """The accelerations that give the chosen velocities in one step. Someone who pushes heeds nobody."""
    for i in range(len(people.x)):
        vx, vy, push = scratch.free_x[i], scratch.free_y[i], people.push[i]
        if push > 0:
            vx, vy = (
                push * scratch.preferred_x[i] + scratch.apart_x[i],
                push * scratch.preferred_y[i] + scratch.apart_y[i],
            )
        scratch.ax[i], scratch.ay[i] = (vx - people.vx[i]) / dt, (vy - people.vy[i]) / dt
