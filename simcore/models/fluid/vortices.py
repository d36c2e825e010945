"""Vortex particles: convection, stretching, viscosity, merging and culling (Golas 2015, section 2.3.1)."""

import math
from collections.abc import Callable

import numpy as np

from simcore.arrays import Flags, Floats
from simcore.jit import f32
from simcore.models.fluid.gathering import merged, shared_out
from simcore.models.fluid.summation import VortexTree, build_blob
from simcore.state import Stateful

_WIDEST = 0.42  # the most variance, in spacings², that one sharing out may add
_EDDIES = 0.7  # the variance that a stretch by the whole length adds
_FAINT = 2.0  # times the least strength
_MOST_STRAIN = 2.0  # their mean vorticity × time, after which they are shared out anew
_INHERITING = 1.5  # radii

Flow = Callable[[Floats], Floats]
"""The velocities at some points."""


def magnitudes(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


class Vortices(Stateful):
    """`radius` is that of their kernel, and also how far apart they are made."""

    STATE = ("points", "strengths", "_tree")

    def __init__(self, radius: float, dimensions: int, *, sharp: bool) -> None:
        self.radius, self.dimensions, self._blob = radius, dimensions, build_blob(radius, dimensions, sharp=sharp)
        self.fastest = 0.0
        self._tree: VortexTree | None = None
        self._variance = self._strain = 0.0
        self.place(*np.zeros((2, 0, 3), np.float32))

    def __len__(self) -> int:
        return len(self.points)

    @property
    def nbytes(self) -> int:
        return self.points.nbytes + self.strengths.nbytes + (self._tree.nbytes if self._tree else 0)

    @property
    def tree(self) -> VortexTree:
        self._tree = self._tree or VortexTree(self.points, self._blob).weigh(self.strengths)
        return self._tree

    def place(self, points: Floats, strengths: Floats) -> None:
        """A strength is vorticity times volume; in two dimensions, a circulation about z."""
        self.points, self.strengths = points, strengths
        self._tree = None

    def add(self, points: Floats, strengths: Floats) -> None:
        self.place(np.concatenate([self.points, points]), np.concatenate([self.strengths, strengths]))

    def keep(self, chosen: Flags) -> None:
        if not chosen.all():
            self.place(self.points.compress(chosen, axis=0), self.strengths.compress(chosen, axis=0))

    def impel(self, points: Floats, impulses: Floats) -> None:
        """What a force leaves behind is its curl."""
        self.add(*shared_out(points, impulses, self.radius, self.dimensions, curl=True))

    def convect(self, dt: float, flow: Flow) -> None:
        """Move the particles by the midpoint rule. `flow` must read them as they stand when it is called."""
        points, strengths = self.points, self.strengths
        for share in (f32(dt / 2), f32(dt)):
            velocities, stretching = self._rates(flow)
            self.place(points + share * velocities, strengths + share * stretching)
        self.fastest = float(np.abs(velocities).max(initial=0))
        sizes = magnitudes(strengths).astype(float) + 1e-30
        self._strain += dt * (sizes**2).sum() / (sizes.sum() + 1e-30) / self.radius**self.dimensions
        self._stretched = (dt * magnitudes(stretching) / sizes).astype(np.float32)

    def diffuse(self, dt: float, viscosity: float, least: float, *, always: bool) -> None:
        """Viscosity spreads vorticity by a variance of 2 × viscosity × time: sharing it out adds just that.

        That is done in good time before shear tears gaps between the particles. What has just been stretched is
        spread as much more as keeps it a spacing thick: thinner vortices would grow without bound. What is nearly as
        faint as the `least` that is kept is spread too, or culling would sharpen its ripples into new vortices.
        """
        self._variance += 2 * viscosity * dt / self.radius**2
        if always or self.dimensions == 3 or self._strain > _MOST_STRAIN or self._variance > _WIDEST / 2:
            passes = max(math.ceil(self._variance / _WIDEST), 1)
            faint = np.minimum(_FAINT * least / (magnitudes(self.strengths) + 1e-30), 1) ** 2 / 4
            for eddies in (_EDDIES * self._stretched + faint, *[0.0] * (passes - 1)):
                variances = np.minimum(self._variance / passes + eddies, _WIDEST)
                self.place(*shared_out(self.points, self.strengths, self.radius, self.dimensions, variances))
            self._variance = self._strain = 0.0

    def merge(self, share: float) -> None:
        self.place(*merged(self.points, self.strengths, share * self.radius, self.dimensions))

    def cull(self, least: float, most: int) -> None:
        """A faint particle leaves its strength to a neighbour, if it has one. Beyond `most`, the weakest are lost.

        Those may not be faint, and handing them on step after step would draw each vortex together.
        """
        sizes = magnitudes(self.strengths)
        if np.count_nonzero(sizes > least) > most:
            self.keep(sizes > np.partition(sizes, -most - 1)[-most - 1])
            return
        strong = sizes > least
        if strong.all() or not strong.any():
            self.keep(strong)
            return
        order, hosts = np.argsort(~strong, kind="stable"), np.count_nonzero(strong)
        arrays = self.points.take(order, axis=0), self.strengths.take(order, axis=0)
        self.place(*merged(*arrays, _INHERITING * self.radius, self.dimensions, int(hosts)))

    def _rates(self, flow: Flow) -> tuple[Floats, Floats]:
        """In three dimensions a particle is a short piece of a vortex line, which the flow draws out by its ends."""
        if self.dimensions == 2:
            return flow(self.points), np.zeros_like(self.strengths)
        sizes = magnitudes(self.strengths)[:, None]
        half = self.strengths * (f32(self.radius / 2) / (sizes + f32(1e-30)))
        ahead, behind = np.split(flow(np.concatenate([self.points + half, self.points - half])), 2)
        return (ahead + behind) / 2, (ahead - behind) * (sizes / f32(self.radius))
