"""Kernels over the faces of a staggered grid: walls, pressure and friction. Flat arrays come with their strides."""

import numpy as np

from simcore.arrays import Floats
from simcore.jit import f32, kernel, unsigned
from simcore.models.fluid.cells import FLUID, INFLOW, OPEN
from simcore.space.lattice import Triple

SURFACE = 0.5
"""The share of a cell's surroundings that liquid fills where its surface is."""
_NEAREST_SURFACE = 0.15  # cells from a centre; nearer, the pressure equation grows stiff


@kernel
def open_faces(kinds: np.ndarray, fill: Floats, strides: Triple, gains: Floats) -> None:
    """1 where fluid can pass and else 0; more at a surface that is nearer than the next centre (the ghost fluid)."""
    for c in range(len(gains)):
        for cell in range(strides[c], len(kinds)):
            n, m = unsigned(cell), unsigned(cell - strides[c])
            gains[c, n] = kinds[n] + kinds[m] <= OPEN
        for cell in range(strides[c], len(fill)):
            n, m = unsigned(cell), unsigned(cell - strides[c])
            if kinds[n] + kinds[m] == OPEN:
                wet, dry = (fill[n], fill[m]) if kinds[n] == FLUID else (fill[m], fill[n])
                if dry < SURFACE:
                    gains[c, n] = f32(1) / max(
                        (min(wet, f32(1)) - f32(SURFACE)) / (min(wet, f32(1)) - dry), f32(_NEAREST_SURFACE)
                    )


@kernel
def impose_walls(kinds: np.ndarray, motion: Floats, strides: Triple, velocity: Floats) -> None:
    """Give each face of a solid or an inflow that body's velocity."""
    for c in range(len(velocity)):
        for cell in range(len(kinds)):
            n, m = unsigned(cell), unsigned(max(cell - strides[c], 0))
            wall = motion[c, n] if kinds[n] >= kinds[m] else motion[c, m]
            velocity[c, n] = wall if max(kinds[n], kinds[m]) >= INFLOW else velocity[c, n]


@kernel
def impose_outside(kinds: np.ndarray, wind: Floats, strides: Triple, velocity: Floats) -> None:
    """Set the faces on the open sides of the grid to the wind's velocity."""
    for c in range(len(velocity)):
        for cell in range(len(kinds)):
            n, m = unsigned(cell), unsigned(max(cell - strides[c], 0))
            velocity[c, n] = wind[c] if (kinds[n] == OPEN) & (kinds[m] == OPEN) else velocity[c, n]


@kernel
def push(pressure: Floats, gains: Floats, factor: float, strides: Triple, velocity: Floats) -> None:
    """Subtract the pressure gradient from the velocity on each face."""
    for c in range(len(velocity)):
        for cell in range(strides[c], len(pressure)):
            n, m = unsigned(cell), unsigned(cell - strides[c])
            velocity[c, n] -= factor * gains[c, n] * (pressure[n] - pressure[m])


@kernel
def add_inflow(velocity: Floats, strides: Triple, out: Floats) -> None:
    for c in range(len(velocity)):
        for cell in range(len(out) - strides[c]):
            out[unsigned(cell)] += velocity[c, unsigned(cell)] - velocity[c, unsigned(cell + strides[c])]


@kernel
def rub(
    kinds: np.ndarray, before: Floats, c: int, diffusion: float, drag: float, strides: Triple, after: Floats
) -> None:
    """One explicit step of viscosity on component c. It sticks to walls, and feels nothing of what is open.

    `diffusion` is viscosity × step / cell², and `drag` the coefficient of a wall's friction × step / cell.
    """
    along, reach = strides[c], max(strides)
    for axis in range(3 if strides[2] else 2):
        stride, crosswise = strides[axis], axis != c
        for way in (-stride, stride):
            for cell in range(2 * reach, len(kinds) - reach):
                n, m = unsigned(cell), unsigned(cell - along)
                a, b = kinds[unsigned(cell + way)], kinds[unsigned(cell - along + way)]
                difference = before[unsigned(cell + way)] - before[n]
                wall = crosswise & (a >= INFLOW) & (b >= INFLOW)
                rate = f32(2) * diffusion + min(drag * abs(difference), f32(0.1)) if wall else diffusion
                felt = (kinds[n] + kinds[m] <= OPEN) & ((a != OPEN) | (b != OPEN))
                after[n] += rate * difference if felt else f32(0)
