"""FLIP: between a liquid's particles and its grid (Zhu and Bridson 2005)."""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.jit import chunk_range, f32, inline, parallel, prange, signed, subroutine, unsigned
from simcore.models.fluid.cells import GIVEN, INFLOW, RING, SOLID
from simcore.space.staggered import Vector, bracket, in_cells, nearest, value_at, velocity_at

_SPRAY = 0.3  # the fill below which a particle flies freely
_CLUMPED = 1.5  # the fill above which particles are shaken apart
_SHAKING = 0.6  # cells: the range of that
_RESCUE = 3  # cells within which one that a solid has run over is put back


class LiquidParticles(NamedTuple):
    """The positions in metres and velocities in m/s of a liquid's particles, and the number of each one's dye."""

    points: Floats
    velocities: Floats
    dyes: np.ndarray


class Step(NamedTuple):
    """The grid, as particles need it after the pressure solve."""

    mapping: Floats
    kinds: np.ndarray
    fill: Floats
    """(1, z, y, x)."""
    velocity: Floats
    change: Floats
    """Of the velocity, since it was taken from the particles."""
    swelling: Floats
    """Cells by which to move, to even out the particles."""
    dt: float
    fall: float
    """The speed that gravity adds in the step."""
    flip: float


@subroutine
def _gather_one(drops: LiquidParticles, mapping: Floats, c: int, sums: Floats, weights: Floats) -> None:
    """Component c; or, for the one after the last, only the weights at the cells' centres."""
    count, nz, ny, nx = sums.shape
    half, moving = f32(0.5), c < count
    for p in range(len(drops.points)):
        x, y, z = in_cells(mapping, drops.points[p, 0], drops.points[p, 1], drops.points[p, 2])
        (i, s), (j, t) = bracket(x + half * f32(c == 0), nx), bracket(y + half * f32(c == 1), ny)
        (k, r), speed = bracket(z + half * f32(c == 2), nz), drops.velocities[p, min(c, 2)]
        for layer in range(count - 1):
            for row in range(2):
                share = (r if layer else f32(1) - r) * (t if row else f32(1) - t)
                for column in range(2):
                    at = unsigned(c), k + unsigned(layer), j + unsigned(row), i + unsigned(column)
                    weight = share * (s if column else f32(1) - s)
                    weights[at] += weight
                    if moving:
                        sums[at] += weight * speed


@parallel
def gather(drops: LiquidParticles, mapping: Floats, sums: Floats, weights: Floats) -> None:
    """Add the particles' velocities to the grid. Each thread takes whole components, so none collide."""
    for c in prange(len(weights)):
        _gather_one(drops, mapping, signed(c), sums, weights)


@inline
def _kind_at(kinds: np.ndarray, x: float, y: float, z: float) -> int:
    nz, ny, nx = kinds.shape
    return kinds[nearest(z, nz), nearest(y, ny), nearest(x, nx)]


@inline
def _slid(kinds: np.ndarray, place: Vector, way: Vector) -> Vector:
    """Axis by axis and less than a cell at a time, stopping short of solids: nothing passes even a corner."""
    (x, y, z), pieces = place, int(min(max(abs(way[0]), abs(way[1]), abs(way[2])), f32(50))) + 1
    dx, dy, dz, gap = way[0] / f32(pieces), way[1] / f32(pieces), way[2] / f32(pieces), f32(0.45)
    for _ in range(pieces):
        x = x + dx if _kind_at(kinds, x + dx, y, z) != SOLID else np.floor(x + f32(0.5)) + gap * np.sign(dx)
        y = y + dy if _kind_at(kinds, x, y + dy, z) != SOLID else np.floor(y + f32(0.5)) + gap * np.sign(dy)
        z = z + dz if _kind_at(kinds, x, y, z + dz) != SOLID else np.floor(z + f32(0.5)) + gap * np.sign(dz)
    return x, y, z


@inline
def _rescued(kinds: np.ndarray, x: float, y: float, z: float) -> Vector:
    """The nearest place outside a solid, if there is one near."""
    best, least, deep, gap = (x, y, z), f32(1e9), _RESCUE * (kinds.shape[0] > 1), f32(0.4)
    for k in range(-deep, deep + 1):
        for j in range(-_RESCUE, _RESCUE + 1):
            for i in range(-_RESCUE, _RESCUE + 1):
                a, b, c = np.floor(x + f32(i + 0.5)), np.floor(y + f32(j + 0.5)), np.floor(z + f32(k + 0.5))
                if _kind_at(kinds, a, b, c) < INFLOW:
                    a, b, c = (
                        min(max(x, a - gap), a + gap),
                        min(max(y, b - gap), b + gap),
                        min(max(z, c - gap), c + gap),
                    )
                    square = (a - x) * (a - x) + (b - y) * (b - y) + (c - z) * (c - z)
                    if square < least:
                        best, least = (a, b, c), square
    return best


@inline
def _shaken(particle: int, axis: int, along: float) -> float:
    """A shift that looks random. Particles that a solid has swept onto one spot would otherwise stay there."""
    phase = (particle * (0.7549, 0.5698, 0.4142)[axis] + 37.0 * along) % 1
    return f32(_SHAKING * (phase - 0.5))


@subroutine
def _carry_range(drops: LiquidParticles, step: Step, first: int, last: int) -> None:
    mapping, own, up = step.mapping, drops.velocities, len(step.velocity) - 1
    ratio, ceiling = step.dt * mapping[3], f32(step.kinds.shape[2 - up] - RING - 0.55)
    for p in range(first, last):
        x, y, z = in_cells(mapping, drops.points[p, 0], drops.points[p, 1], drops.points[p, 2])
        z = z if up == 2 else f32(0)
        if _kind_at(step.kinds, x, y, z) == SOLID:
            x, y, z = _rescued(step.kinds, x, y, z)
        fill = value_at(step.fill, 0, x, y, z)
        spray = fill < _SPRAY
        if spray:
            own[p, up] -= step.fall
            way = ratio * own[p, 0], ratio * own[p, 1], ratio * own[p, 2]
        else:
            now, change = velocity_at(step.velocity, x, y, z), velocity_at(step.change, x, y, z)
            flip, half = step.flip * f32(_kind_at(step.kinds, x, y, z) != GIVEN), f32(0.5) * ratio
            for axis in range(3):
                own[p, axis] = now[axis] + flip * (own[p, axis] + change[axis] - now[axis])
            u, v, w = velocity_at(step.velocity, x + half * now[0], y + half * now[1], z + half * now[2])
            a, b, c = velocity_at(step.swelling, x, y, z)
            if fill > _CLUMPED:
                a, b, c = a + _shaken(p, 0, y), b + _shaken(p, 1, x), c + _shaken(p, 2, x) * f32(up == 2)
            way = ratio * u + a, ratio * v + b, ratio * w + c
        start, end = (x, y, z), _slid(step.kinds, (x, y, z), way)
        for axis in range(up + 1):
            reached = min(end[axis], ceiling) if axis == up else end[axis]
            if reached < end[axis] or (spray and abs(reached - start[axis] - way[axis]) > f32(1e-2)):
                own[p, axis] = 0
            drops.points[p, axis] = mapping[axis] + reached / mapping[3]


@parallel
def carry(drops: LiquidParticles, step: Step, chunks: int) -> None:
    """Give the particles their new velocities, and move them."""
    for chunk in prange(chunks):
        first, last = chunk_range(len(drops.points), chunk, chunks)
        _carry_range(drops, step, first, last)
