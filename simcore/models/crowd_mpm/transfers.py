"""From people to the grid and back, by the affine particle-in-cell method (He et al. 2025, Eqs. 2 to 9).

Everyone has a mass of 1. The share of it that would go to a hidden node stays with them, and the stress that would
act on that node is borne by the wall.
"""

import math

from simcore.arrays import Floats
from simcore.jit import chunk_range, f32, inline, kernel, parallel, prange, subroutine, unsigned
from simcore.models.crowd_mpm.state import KernelParameters, Points, Scratch
from simcore.models.crowd_mpm.stencils import Stencils
from simcore.people.crowd import People

VOLUMES = 0.05, 1.5  # the least and the most J
LEAST_SEEN = 0.05  # of a person's weights
LEAST_MASS = 1e-9  # of a node
MASS, X, Y = range(3)
"""The columns of the grid: its mass and momentum."""


@inline
def _volume_at(density: float, params: KernelParameters) -> float:
    return params.rest_density / max(density, params.rest_density / f32(VOLUMES[1]))


@inline
def _to_first_node(people: People, stencils: Stencils, params: KernelParameters, i: int) -> tuple[float, float]:
    return f32(stencils.corner[i, 0]) * params.cell - people.x[i], f32(stencils.corner[i, 1]) * params.cell - people.y[
        i
    ]


@kernel
def weigh_nodes(stencils: Stencils, grid: Floats) -> None:
    """Add each person's share of mass to the nodes of their stencil."""
    for i in range(len(stencils.nodes)):
        for k in range(9):
            grid[unsigned(max(stencils.nodes[i, k], 0)), MASS] += stencils.weights[i, k]


@subroutine
def _feel_range(
    stencils: Stencils, grid: Floats, points: Points, scratch: Scratch, params: KernelParameters, first: int, last: int
) -> None:
    for i in range(unsigned(first), unsigned(last)):
        mass, seen = f32(0), f32(0)
        for k in range(9):
            mass += stencils.weights[i, k] * grid[unsigned(max(stencils.nodes[i, k], 0)), MASS]
            seen += stencils.weights[i, k]
        scratch.density[i] = mass / (max(seen, f32(LEAST_SEEN)) * params.cell * params.cell)
        if points.volume[i] == 0:
            points.volume[i] = _volume_at(scratch.density[i], params)


@parallel
def feel_density(
    stencils: Stencils, grid: Floats, points: Points, scratch: Scratch, params: KernelParameters, chunks: int
) -> None:
    """Newcomers take the volume that it gives them."""
    for chunk in prange(chunks):
        first, last = chunk_range(len(stencils.nodes), chunk, chunks)
        _feel_range(stencils, grid, points, scratch, params, first, last)


@kernel
def to_grid(
    people: People,
    points: Points,
    scratch: Scratch,
    params: KernelParameters,
    stencils: Stencils,
    grid: Floats,
    dt: float,
) -> None:
    """The momentum at the end of the step. There is no tension."""
    for i in range(len(people.x)):
        push = dt * f32(4) / (params.cell * params.cell) * points.modulus[i] * max(f32(1) - points.volume[i], f32(0))
        xx, xy, yx, yy = points.cxx[i] + push, points.cxy[i], points.cyx[i], points.cyy[i] + push
        vx, vy = people.vx[i] + dt * scratch.ax[i], people.vy[i] + dt * scratch.ay[i]
        left, below = _to_first_node(people, stencils, params, i)
        for k in range(9):
            dx, dy = left + f32(k % 3) * params.cell, below + f32(k // 3) * params.cell
            node, weight = unsigned(max(stencils.nodes[i, k], 0)), stencils.weights[i, k]
            grid[node, X] += weight * (vx + xx * dx + xy * dy)
            grid[node, Y] += weight * (vy + yx * dx + yy * dy)


@inline
def _damped(vx: float, vy: float, stencils: Stencils, params: KernelParameters, i: int) -> tuple[float, float]:
    """Eq. 4, for as far as someone is into a wall: from half their comfort zone to their core."""
    nx, ny, distance = stencils.away[i, 0], stencils.away[i, 1], stencils.away[i, 2]
    touch = min(max(f32(1) - (distance - params.core) * f32(2) / params.comfort, f32(0)), f32(1))
    lost = params.wall_damping * touch * min(vx * nx + vy * ny, f32(0))
    return vx - lost * nx, vy - lost * ny


@subroutine
def _from_grid_range(
    people: People,
    points: Points,
    scratch: Scratch,
    params: KernelParameters,
    stencils: Stencils,
    grid: Floats,
    dt: float,
    first: int,
    last: int,
) -> None:
    scale, drawn = f32(4) / (params.cell * params.cell), f32(1 - math.exp(-dt / params.volume_memory))
    for i in range(first, last):
        own_x, own_y = people.vx[i] + dt * scratch.ax[i], people.vy[i] + dt * scratch.ay[i]
        left, below = _to_first_node(people, stencils, params, i)
        vx, vy, xx, xy, yx, yy = own_x, own_y, f32(0), f32(0), f32(0), f32(0)
        for k in range(9):
            dx, dy = left + f32(k % 3) * params.cell, below + f32(k // 3) * params.cell
            node, weight = unsigned(max(stencils.nodes[i, k], 0)), stencils.weights[i, k]
            per_mass = f32(1) / (grid[node, MASS] + f32(LEAST_MASS))
            ux, uy = weight * (grid[node, X] * per_mass - own_x), weight * (grid[node, Y] * per_mass - own_y)
            vx, vy, xx, xy, yx, yy = vx + ux, vy + uy, xx + ux * dx, xy + ux * dy, yx + uy * dx, yy + uy * dy
        people.vx[i], people.vy[i] = _damped(vx, vy, stencils, params, i)
        xx, xy, yx, yy = scale * xx, scale * xy, scale * yx, scale * yy
        points.cxx[i], points.cxy[i], points.cyx[i], points.cyy[i] = xx, xy, yx, yy
        volume = points.volume[i] * ((f32(1) + dt * xx) * (f32(1) + dt * yy) - dt * dt * xy * yx)
        volume += drawn * (_volume_at(scratch.density[i], params) - volume)
        points.volume[i] = min(max(volume, f32(VOLUMES[0])), f32(VOLUMES[1]))


@parallel
def from_grid(
    people: People,
    points: Points,
    scratch: Scratch,
    params: KernelParameters,
    stencils: Stencils,
    grid: Floats,
    dt: float,
    chunks: int,
) -> None:
    """Velocity, its gradient, and volume. One point to a cell is too few to keep J true, so it follows the density."""
    for chunk in prange(chunks):
        first, last = chunk_range(len(people.x), chunk, chunks)
        _from_grid_range(people, points, scratch, params, stencils, grid, dt, first, last)
