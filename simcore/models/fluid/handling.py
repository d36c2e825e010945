"""Impulses from outside: vortex rings, and a hand that stirs. Each is points at cells' centres, and what they get."""

import math

import numpy as np

from simcore.arrays import Doubles, Floats
from simcore.models.fluid.setup import RingImpulse
from simcore.models.fluid.vortices import Flow, magnitudes
from simcore.space.lattice import Lattice

_GRIP = 0.05  # s in which the fluid in the middle of a hand takes on its speed


def centres_near(lattice: Lattice, place: Doubles, radius: float) -> tuple[Floats, Floats]:
    """Return the centres of the cells within a radius of a place, and the offset to each."""
    points = lattice.shared(lattice.round(np.array([place - radius, place + radius]))).centres()
    ways = (points - place).astype(np.float32)
    near = magnitudes(ways) <= radius
    return points[near], ways[near]


def ring_impulses(ring: RingImpulse, lattice: Lattice) -> tuple[Floats, Floats, Floats]:
    """Return the impulses that start a smoke ring.

    A ring is what a blow on its disc leaves behind. Its vorticity falls as exp(-(distance / core)²).

    The third array holds the centres of the cells in its core.
    """
    from scipy.special import erfc

    points, ways = centres_near(lattice, ring.centre, ring.radius + 4 * ring.core)
    along = ways @ ring.axis
    out = (np.sqrt(np.maximum(magnitudes(ways) ** 2 - along**2, 0)) - ring.radius) / ring.core
    disc = erfc(out) / 2
    weights = disc * np.exp(-((along / ring.core) ** 2)) / (math.sqrt(math.pi) * ring.core)
    felt = weights > 1e-4 * weights.max(initial=0)
    impulses = ring.circulation * lattice.cell**lattice.dimensions * weights[felt, None] * ring.axis
    return points[felt], impulses.astype(np.float32), points[np.hypot(out, along / ring.core) < 1.3]


def stirring(
    lattice: Lattice, place: Doubles, radius: float, velocity: Doubles, dt: float, flow: Flow
) -> tuple[Floats, Floats]:
    points, ways = centres_near(lattice, place, radius)
    weights = (1 - (magnitudes(ways) / radius) ** 2) ** 2 * -math.expm1(-dt / _GRIP)
    return points, ((velocity - flow(points)) * (weights[:, None] * lattice.cell**lattice.dimensions)).astype(
        np.float32
    )
