"""From people to the grid and back, by the affine particle-in-cell method (He et al. 2025, Eqs. 2 to 9).

Everyone has a mass of 1. The share of it that would go to a hidden node stays with them, and the stress that would
act on that node is borne by the wall.
"""

import math

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel, lane_range, parallel, prange, unsigned
from simcore.models.crowd_mpm.state import Laws, Points, Work
from simcore.models.crowd_mpm.stencils import Stencils
from simcore.people.crowd import People

VOLUMES = 0.05, 1.5  # the least and the most J
LEAST_SEEN = 0.05  # of a person's weights
LEAST_MASS = 1e-9  # of a node
MASS, X, Y = range(3)
"""The columns of the grid: its mass and momentum."""


@inline
def _volume_at(density: float, laws: Laws) -> float:
    return laws.rest_density / max(density, laws.rest_density / f32(VOLUMES[1]))


@inline
def _to_first_node(people: People, stencils: Stencils, laws: Laws, i: int) -> tuple[float, float]:
    return f32(stencils.corner[i, 0]) * laws.cell - people.x[i], f32(stencils.corner[i, 1]) * laws.cell - people.y[i]


@kernel
def weigh_nodes(stencils: Stencils, grid: Floats) -> None:
    for i in range(len(stencils.nodes)):
        for k in range(9):
            grid[unsigned(max(stencils.nodes[i, k], 0)), MASS] += stencils.weights[i, k]


@kernel
def _feel_range(
    stencils: Stencils, grid: Floats, points: Points, work: Work, laws: Laws, first: int, last: int
) -> None:
    for i in range(unsigned(first), unsigned(last)):
        mass, seen = f32(0), f32(0)
        for k in range(9):
            mass += stencils.weights[i, k] * grid[unsigned(max(stencils.nodes[i, k], 0)), MASS]
            seen += stencils.weights[i, k]
        work.density[i] = mass / (max(seen, f32(LEAST_SEEN)) * laws.cell * laws.cell)
        if points.volume[i] == 0:
            points.volume[i] = _volume_at(work.density[i], laws)


@parallel
def feel_density(stencils: Stencils, grid: Floats, points: Points, work: Work, laws: Laws, lanes: int) -> None:
    """Newcomers take the volume that it gives them."""
    for lane in prange(lanes):
        first, last = lane_range(len(stencils.nodes), lane, lanes)
        _feel_range(stencils, grid, points, work, laws, first, last)


@kernel
def to_grid(
    people: People, points: Points, work: Work, laws: Laws, stencils: Stencils, grid: Floats, dt: float
) -> None:
    """The momentum at the end of the step. There is no tension."""
    for i in range(len(people.x)):
        push = dt * f32(4) / (laws.cell * laws.cell) * points.modulus[i] * max(f32(1) - points.volume[i], f32(0))
        xx, xy, yx, yy = points.cxx[i] + push, points.cxy[i], points.cyx[i], points.cyy[i] + push
        vx, vy = people.vx[i] + dt * work.ax[i], people.vy[i] + dt * work.ay[i]
        left, below = _to_first_node(people, stencils, laws, i)
        for k in range(9):
            dx, dy = left + f32(k % 3) * laws.cell, below + f32(k // 3) * laws.cell
            node, weight = unsigned(max(stencils.nodes[i, k], 0)), stencils.weights[i, k]
            grid[node, X] += weight * (vx + xx * dx + xy * dy)
            grid[node, Y] += weight * (vy + yx * dx + yy * dy)


@inline
def _damped(vx: float, vy: float, stencils: Stencils, laws: Laws, i: int) -> tuple[float, float]:
    """Eq. 4, for as far as someone is into a wall: from half their comfort zone to their core."""
    nx, ny, distance = stencils.away[i, 0], stencils.away[i, 1], stencils.away[i, 2]
    touch = min(max(f32(1) - (distance - laws.core) * f32(2) / laws.comfort, f32(0)), f32(1))
    lost = laws.wall_damping * touch * min(vx * nx + vy * ny, f32(0))
    return vx - lost * nx, vy - lost * ny


@kernel
def _from_grid_range(
    people: People,
    points: Points,
    work: Work,
    laws: Laws,
    stencils: Stencils,
    grid: Floats,
    dt: float,
    first: int,
    last: int,
) -> None:
    scale, drawn = f32(4) / (laws.cell * laws.cell), f32(1 - math.exp(-dt / laws.volume_memory))
    for i in range(first, last):
        own_x, own_y = people.vx[i] + dt * work.ax[i], people.vy[i] + dt * work.ay[i]
        left, below = _to_first_node(people, stencils, laws, i)
        vx, vy, xx, xy, yx, yy = own_x, own_y, f32(0), f32(0), f32(0), f32(0)
        for k in range(9):
            dx, dy = left + f32(k % 3) * laws.cell, below + f32(k // 3) * laws.cell
            node, weight = unsigned(max(stencils.nodes[i, k], 0)), stencils.weights[i, k]
            per_mass = f32(1) / (grid[node, MASS] + f32(LEAST_MASS))
            ux, uy = weight * (grid[node, X] * per_mass - own_x), weight * (grid[node, Y] * per_mass - own_y)
            vx, vy, xx, xy, yx, yy = vx + ux, vy + uy, xx + ux * dx, xy + ux * dy, yx + uy * dx, yy + uy * dy
        people.vx[i], people.vy[i] = _damped(vx, vy, stencils, laws, i)
        xx, xy, yx, yy = scale * xx, scale * xy, scale * yx, scale * yy
        points.cxx[i], points.cxy[i], points.cyx[i], points.cyy[i] = xx, xy, yx, yy
        volume = points.volume[i] * ((f32(1) + dt * xx) * (f32(1) + dt * yy) - dt * dt * xy * yx)
        volume += drawn * (_volume_at(work.density[i], laws) - volume)
        points.volume[i] = min(max(volume, f32(VOLUMES[0])), f32(VOLUMES[1]))


@parallel
def from_grid(
    people: People, points: Points, work: Work, laws: Laws, stencils: Stencils, grid: Floats, dt: float, lanes: int
) -> None:
    """Velocity, its gradient, and volume. One point to a cell is too few to keep J true, so it follows the density."""
    for lane in prange(lanes):
        first, last = lane_range(len(people.x), lane, lanes)
        _from_grid_range(people, points, work, laws, stencils, grid, dt, first, last)
