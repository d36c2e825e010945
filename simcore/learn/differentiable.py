"""CrowdMPM in PyTorch, for several runs at once. It takes the same step as `simcore.models.crowd_mpm`.

Who is near whom, which nodes are hidden, and the way to the exit are looked up by the same kernels, and carry
no gradient.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from simcore.arrays import Flags, Floats, Ints
from simcore.jit import chunk_count, f32
from simcore.learn.fields import node_places, spline_weights
from simcore.models.crowd_mpm import networks
from simcore.models.crowd_mpm.algebra import Algebra
from simcore.models.crowd_mpm.forces import CORE_STIFFNESS, KNEE
from simcore.models.crowd_mpm.model import Searches, draws_for
from simcore.models.crowd_mpm.networks import Features, MaterialProperties, Networks
from simcore.models.crowd_mpm.parameters import MpmParameters
from simcore.models.crowd_mpm.toner_tu import NodeDifferences
from simcore.models.crowd_mpm.trained import LATENT
from simcore.models.crowd_mpm.transfers import LEAST_MASS, LEAST_SEEN, VOLUMES
from simcore.people.crowd import ColumnTable
from simcore.people.motion import move_within_walls
from simcore.space.floor import Floor


class TorchAlgebra(Algebra):
    """The array operations of the shared step, implemented in PyTorch."""

    xp = torch

    def __init__(self, dtype: torch.dtype = torch.float32) -> None:
        self.dtype = dtype

    def constant(self, values: Any) -> Tensor:
        return torch.tensor(np.asarray(values), dtype=self.dtype)

    def plain(self, values: Tensor) -> Any:
        return values.detach().numpy()

    def take(self, table: Ints, values: Tensor) -> Tensor:
        padded = torch.nn.functional.pad(values, (0, 0, 1, 0))
        return padded.index_select(0, torch.from_numpy(table.ravel() + np.int64(1))).view(*table.shape, values.shape[1])

    def gather(self, table: Ints, weights: Tensor, values: Tensor) -> Tensor:
        rows = self.take(table, values)
        return weights @ rows if weights.shape[1] > 1 else (weights.mT * rows).sum(1, keepdim=True)

    def scatter(self, table: Ints, weights: Tensor, values: Tensor, count: int) -> Tensor:
        return self.add_up(table, weights[:, :, None] * values[:, None], count)

    def add_up(self, table: Ints, amounts: Tensor, count: int) -> Tensor:
        """(n, k) and (n, k, c) to (count, c)."""
        sums = amounts.new_zeros(count + 1, amounts.shape[2])
        return sums.index_add(0, torch.from_numpy(table.ravel() + np.int64(1)), amounts.flatten(0, 1))[1:]

    def dense(self, inputs: Tensor, layer: Tensor) -> Tensor:
        return torch.addmm(layer[-1], inputs, layer[:-1])


class Learnable(NamedTuple):
    """The weights and parameters that training changes."""

    layers: Mapping[str, Tensor]
    walking_speed: Tensor
    relaxation_time: Tensor


class _Sensed(NamedTuple):
    nodes: Ints
    weights: Tensor
    offsets: Tensor
    """(n, 9, 2): to each node."""
    mass: Tensor
    density: Tensor
    normal: Tensor
    room: Tensor
    order: Ints


class Runs:
    """`layers` says which run each person is in. Call its methods within `threads_for`."""

    def __init__(
        self,
        floor: Floor,
        parameters: MpmParameters,
        learnable: Learnable,
        people: tuple[Floats, Floats, Ints],
        seed: int,
        dtype: torch.dtype = torch.float32,
    ) -> None:
        """`people` are positions, velocities and layers. `parameters` gives all that is not learnable."""
        self.algebra = algebra = TorchAlgebra(dtype)
        self._p, self._learnable, self._seed, self.steps = parameters, learnable, seed, 0
        self.positions, self.velocities, self.layers = (
            algebra.constant(people[0]),
            algebra.constant(people[1]),
            people[2],
        )
        self.ids, self._searches = (
            np.arange(len(self.layers), dtype=np.int32),
            Searches(floor, parameters, int(self.layers.max()) + 1),
        )
        self._walls, self._solid = algebra.constant(self._searches.walls.corners), "repulsion.1" in learnable.layers
        self._gradient, self.ways = self.positions.new_zeros(len(self.ids), 2, 2), torch.zeros_like(self.positions)
        self._volume: Tensor | None = None
        self.material: MaterialProperties | None = None
        self.networks: Networks | None = None
        """Those that chose the material."""

    def steer(self, ways: Floats, there: Flags) -> None:
        self.ways = self.algebra.constant(ways)
        if not there.all():
            rows = torch.from_numpy(np.flatnonzero(there))
            self.ids, self.layers = self.ids[there], self.layers[there]
            self.positions, self.velocities, self.ways, self._gradient = (
                each[rows] for each in (self.positions, self.velocities, self.ways, self._gradient)
            )
            if self._volume is not None and self.material is not None:
                self._volume, self.material = (
                    self._volume[rows],
                    MaterialProperties(*(each[rows] for each in self.material)),
                )

    def step(self) -> None:
        if len(self.ids):
            sensed, p = self._sense(), self._p
            roomy = p.rest_density / sensed.density.clamp(min=p.rest_density / VOLUMES[1])
            volume = roomy if self._volume is None else self._volume
            if self.material is None or self.steps % round(networks.INTERVAL / p.time_step) == 0:
                self.material = self._choose_material(sensed)
            soft, hard = self._repel(sensed, self.material.repulsion)
            own = self.velocities + p.time_step * (soft + self._own_forces(self.material))
            velocities, self._gradient = self._through_grid(
                sensed, own, self.material.modulus * (1 - volume).clamp(min=0)
            )
            self._volume = self._strained(volume, roomy)
            self._move(self._damped(velocities, sensed) + p.time_step * hard)
        self.steps += 1

    def _coordinates(self) -> Floats:
        return np.ascontiguousarray(self.algebra.plain(self.positions).T, np.float32)

    def _sense(self) -> _Sensed:
        algebra, searches, cell, (x, y) = self.algebra, self._searches, self._p.cell_size, self._coordinates()
        order = searches.sorter.sort(x + (searches.apart * self.layers).astype(np.float32), y)
        found = searches.nodes.find(x, y, self.layers)
        across = self.positions / cell - algebra.constant(found.corner)
        weights = spline_weights(algebra, across) * algebra.constant(found.nodes >= 0)
        offsets = (algebra.constant(node_places(0 * found.corner[:1])) - across[:, None]) * cell
        mass = algebra.add_up(found.nodes, weights[:, :, None], searches.nodes.count)
        felt = algebra.take(found.nodes, mass)[:, :, 0]
        density = (weights * felt).sum(1) / (weights.sum(1).clamp(min=LEAST_SEEN) * cell**2)
        start, end = self._walls[torch.from_numpy(found.wall.astype(np.int64))].unbind(1)
        along, past = end - start, self.positions - start
        away = past - ((past * along).sum(1) / (along * along).sum(1)).clamp(0, 1)[:, None] * along
        room = ((away * away).sum(1) + 1e-12).sqrt() + algebra.constant(1e3 * (found.wall < 0))
        return _Sensed(found.nodes, weights, offsets, felt, density, away / room[:, None], room, order)

    def _near(self, search: Any, sensed: _Sensed) -> Ints:
        return search.table(*self._coordinates(), self.algebra.plain(sensed.room).astype(np.float32), sensed.order)

    def _choose_material(self, sensed: _Sensed) -> MaterialProperties:
        p, neighbours = self._p, self._near(self._searches.felt, sensed)
        grid = NodeDifferences(self.algebra, p.cell_size, sensed.nodes, sensed.weights, self._searches.nodes.around())
        senses = Features(self.positions, self.velocities, self.ways, sensed.density, sensed.room, neighbours)
        self.networks = Networks(self._learnable.layers, grid, senses)
        latent = draws_for(self._seed, self.ids, np.full_like(self.ids, self.steps), p.time_step, LATENT)
        return self.networks.material(self.algebra.constant(latent))

    def _repel(self, sensed: _Sensed, repulsion: Tensor) -> tuple[Tensor, Tensor]:
        """Eq. 10, and what touching cores add."""
        if not self._solid:
            return torch.zeros_like(self.positions), torch.zeros_like(self.positions)
        p, table = self._p, self._near(self._searches.touching, sensed)
        others = self.algebra.take(table, torch.cat([self.positions, repulsion[:, None]], 1))
        apart = self.positions[:, None] - others[:, :, :2]
        distance = ((apart * apart).sum(2) + 1e-12).sqrt()
        gap, per_length = distance - 2 * p.core_radius, self.algebra.constant(table >= 0) / distance
        share = gap / (2 * p.comfort_zone)
        soft = (repulsion[:, None] + others[:, :, 2]) / 2 * ((1 - share / KNEE).relu() - share.clamp(KNEE, 1).log())
        from_wall = (p.core_radius - sensed.room).relu()[:, None] * sensed.normal
        hard = (((-gap).relu() * per_length)[:, :, None] * apart).sum(1) + from_wall
        return ((soft * per_length)[:, :, None] * apart).sum(1), CORE_STIFFNESS * hard

    def _own_forces(self, material: MaterialProperties) -> Tensor:
        _, speed, relaxation_time = self._learnable
        goal = (speed * self.ways - self.velocities) / relaxation_time
        return goal + material.alignment[:, None] * self.velocities + material.active

    def _through_grid(self, sensed: _Sensed, own: Tensor, pressure: Tensor) -> tuple[Tensor, Tensor]:
        """Eqs. 2, 3, 5 and 6: everyone's new velocity, and its gradient."""
        scale, weights = 4 / self._p.cell_size**2, sensed.weights[:, :, None]
        affine = self._gradient + (self._p.time_step * scale * pressure)[:, None, None] * torch.eye(2)
        given = weights * (own[:, None] + sensed.offsets @ affine.mT)
        momentum = self.algebra.add_up(sensed.nodes, given, self._searches.nodes.count)
        at_nodes = self.algebra.take(sensed.nodes, momentum) / (sensed.mass[:, :, None] + LEAST_MASS)
        gained = weights * (at_nodes - own[:, None])
        return own + gained.sum(1), scale * gained.mT @ sensed.offsets

    def _strained(self, volume: Tensor, roomy: Tensor) -> Tensor:
        """Eq. 7."""
        xx, xy, yx, yy = (self._p.time_step * self._gradient).reshape(-1, 4).unbind(1)
        volume = volume * ((1 + xx) * (1 + yy) - xy * yx)
        return (volume + (1 - math.exp(-self._p.time_step / self._p.volume_memory)) * (roomy - volume)).clamp(*VOLUMES)

    def _damped(self, velocities: Tensor, sensed: _Sensed) -> Tensor:
        """Eq. 4."""
        p = self._p
        touch = (1 - (sensed.room - p.core_radius) * 2 / p.comfort_zone).clamp(0, 1)
        return (
            velocities
            - (p.wall_damping * touch * (velocities * sensed.normal).sum(1).clamp(max=0))[:, None] * sensed.normal
        )

    def _move(self, velocities: Tensor) -> None:
        """The top speed and the walls' last stop seldom act, and what they change carries no gradient."""
        crowd, wanted, (x, y) = ColumnTable(), self.algebra.plain(velocities).astype(np.float32), self._coordinates()
        crowd.add(len(x), x=x, y=y, vx=wanted[:, 0], vy=wanted[:, 1])
        none, top = (
            np.zeros_like(x),
            np.array([max(self._p.max_speed, self._learnable.walking_speed.item())], np.float32),
        )
        move_within_walls(crowd.people, none, none, top, self._searches.walls, f32(self._p.time_step), chunk_count())
        self.velocities = velocities + self.algebra.constant(
            np.column_stack([crowd.people.vx, crowd.people.vy]) - wanted
        )
        self.positions = self.positions + self._p.time_step * self.velocities
