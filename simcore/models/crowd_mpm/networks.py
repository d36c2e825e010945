"""The networks of a trained material (He et al. 2025, supplement 1.3 and 1.4), for playing and for training.

They see everything from a person's own way, and nobody's place, so a material can be used on another floor.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simcore.arrays import Ints
from simcore.models.crowd_mpm.algebra import Algebra, Array
from simcore.models.crowd_mpm.toner_tu import NodeDifferences, presence, toner_tu_terms
from simcore.models.crowd_mpm.trained import DECODERS

INTERVAL = 0.2  # s for which their answers, and a draw of noise, hold
REACH = 0.8  # m of a continuous convolution, and within which a wall is felt
MOST_MODULUS, MOST_REPULSION = 14.0, 4.0  # together they are stable at the usual step
ALIGNMENTS = -14.0, 1.0  # 1/s
MOST_RANDOM = 3.0  # m/s²
_USUAL_DENSITY = 5.0
_RINGS = np.array([[0, 0, 0, 0, 4, 0, 0, 0, 0], [0, 1, 0, 1, 0, 1, 0, 1, 0], [1, 0, 1, 0, 0, 0, 1, 0, 1]]) / 4


class Features(NamedTuple):
    """What the networks are told of each person."""

    positions: Array
    velocities: Array
    ways: Array
    density: Array
    room: Array
    """The distance from a wall."""
    neighbours: Ints
    """Within `REACH`."""


class MaterialProperties(NamedTuple):
    """What the networks predict for each person."""

    modulus: Array
    repulsion: Array
    alignment: Array
    active: Array


class Networks:
    """Evaluates the networks for one moment."""

    def __init__(self, layers: Mapping[str, Array], grid: NodeDifferences, features: Features) -> None:
        self._layers, self._grid, self._senses = layers, grid, features
        self._algebra: Algebra = grid.algebra
        xp, ways = grid.algebra.xp, features.ways
        length = xp.sqrt((ways * ways).sum(1))[:, None]
        self._ahead = xp.where(length > 1e-6, ways / length.clip(min=1e-6), grid.algebra.constant([1, 0]))
        by_wall = (1 - features.room[:, None] / REACH).clip(min=0)
        self._own = xp.concatenate(
            [self.seen(features.velocities), features.density[:, None] / _USUAL_DENSITY - 1, by_wall, length], axis=1
        )

    def material(self, latent: Array) -> MaterialProperties:
        """`latent` is a draw of the standard normal distribution for each person."""
        nothing, (low, high) = 0 * self._senses.density, ALIGNMENTS
        filters, motions = self._surroundings()
        return MaterialProperties(
            MOST_MODULUS * self._share(self._convolved("modulus", filters, motions)),
            MOST_REPULSION * self._share(self._convolved("repulsion", filters, motions))
            if "repulsion.1" in self._layers
            else nothing,
            low + (high - low) * self._share(self._aligned()) if "alignment.1" in self._layers else nothing,
            self.unseen(self.decoded(self.condition(), latent))
            if "random.embed" in self._layers
            else 0 * self._senses.velocities,
        )

    def seen(self, vectors: Array) -> Array:
        """(n, ..., 2) as ahead and to the left."""
        return self._turned(vectors, -1)

    def unseen(self, vectors: Array) -> Array:
        return self._turned(vectors, 1)

    def condition(self) -> Array:
        """Return the embedding of the four terms of Eq. 14."""
        xp, terms = self._algebra.xp, self.seen(toner_tu_terms(self._grid, self._senses.velocities))
        return xp.tanh(self._dense("random.embed", xp.arcsinh(terms.reshape(-1, 8))))

    def decoded(self, condition: Array, latent: Array) -> Array:
        """Return the random active force, as `seen`: a weighted sum of several decoders."""
        xp = self._algebra.xp
        inputs, votes = (
            xp.concatenate([condition, latent], axis=1),
            xp.exp(self._dense("random.mix", condition).clip(-20, 20)),
        )
        total = sum(
            votes[:, n : n + 1] * self._dense(f"random.out{n}", xp.tanh(self._dense(f"random.hidden{n}", inputs)))
            for n in range(DECODERS)
        )
        return MOST_RANDOM * xp.tanh(total / (MOST_RANDOM * votes.sum(1)[:, None]))

    def _turned(self, vectors: Array, sense: int) -> Array:
        ahead = self._ahead.reshape(len(vectors), *[1] * (vectors.ndim - 2), 2)
        cos, sin, x, y = ahead[..., 0], sense * ahead[..., 1], vectors[..., 0], vectors[..., 1]
        return self._algebra.xp.stack([cos * x - sin * y, sin * x + cos * y], axis=-1)

    def _dense(self, name: str, inputs: Array) -> Array:
        return self._algebra.dense(inputs, self._layers[name])

    def _share(self, values: Array) -> Array:
        return (1 + self._algebra.xp.tanh(values[:, 0] / 2)) / 2

    def _surroundings(self) -> tuple[Array, Array]:
        """The weight of each neighbour in a 3 × 3 filter (Ummenhofer et al. 2019), and the first layer's inputs."""
        algebra, xp, (positions, velocities, *_, table) = self._algebra, self._algebra.xp, self._senses
        states = xp.concatenate([positions, velocities], axis=1)
        relative = self.seen((algebra.take(table, states) - states[:, None]).reshape(*table.shape, 2, 2))
        offsets, motions = relative[:, :, 0] / REACH, relative[:, :, 1]
        window = algebra.constant(table >= 0) * (1 - (offsets * offsets).sum(2)).clip(min=0) ** 3
        hats = (1 - xp.abs(offsets[:, None] - algebra.constant([-1, 0, 1])[:, None, None])).clip(min=0)
        filters = (hats[:, :, None, :, 0] * (window[:, None] * hats[..., 1])[:, None]).reshape(len(table), 9, -1)
        felt = filters @ xp.concatenate([xp.ones_like(motions[..., :1]), motions], axis=2)
        return filters, xp.concatenate([self._own, felt.reshape(len(table), 27)], axis=1)

    def _convolved(self, part: str, filters: Array, inputs: Array) -> Array:
        """Each layer adds a continuous convolution over the neighbours to a dense layer of the person's own."""
        values = self._dense(f"{part}.1", inputs)
        for layer in "23":
            values = values.clip(min=0)
            felt = self._algebra.gather(self._senses.neighbours, filters, values).reshape(len(values), -1)
            values = self._dense(f"{part}.{layer}", self._algebra.xp.concatenate([values, felt], axis=1))
        return values

    def _aligned(self) -> Array:
        """A network of 3 × 3 convolutions on the grid. Its filters are the same when turned or mirrored."""
        algebra, grid, own = self._algebra, self._grid, self._own
        mass, means = grid.means(algebra.xp.concatenate([self._senses.velocities, own[:, :1], own[:, 3:]], axis=1))
        crowding = mass / (_USUAL_DENSITY * grid.cell**2) - 1
        squared = (means[:, :2] ** 2).sum(1)[:, None]
        values = algebra.xp.concatenate([crowding, squared, means[:, 2:]], axis=1)
        there, rings = presence(mass), algebra.constant(np.broadcast_to(_RINGS, (len(mass), 3, 9)))
        for layer in "1234":
            inputs = there * (values if layer == "1" else algebra.xp.tanh(values))
            values = self._dense(
                f"alignment.{layer}", algebra.gather(grid.around, rings, inputs).reshape(len(mass), 3 * inputs.shape[1])
            )
        return grid.at_people(values)
