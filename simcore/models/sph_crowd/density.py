"""Density with walls, the personal rest density, and pressure (sections 4.2 and 4.3)."""

import math

from simcore.jit import chunk_range, f32, inline, kernel, parallel, prange, signed, subroutine
from simcore.models.sph_crowd.state import AgentState, GroupParameters, KernelParameters, Scratch
from simcore.people.crowd import People
from simcore.space.cells import Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.walls import Faces, gather_faces, hidden_area, mark_seen

QUANTITIES = 4


@inline
def poly6_scale(h: float) -> float:
    """Return the factor by which (h² - r²)³ is multiplied in Eq. 13."""
    return f32(4 / math.pi) / (h * h * h * h * h * h * h * h)


@inline
def spiky_scale(h: float) -> float:
    """Return the factor of the spiky kernel's gradient. The size of Eq. 14 is this times (h - r)²."""
    return f32(30 / math.pi) / (h * h * h * h * h)


@inline
def _wall_terms(faces: Faces, chunk: int, count: int, h: float) -> tuple[float, float, float]:
    """The walls' density for a rest density of 1 (Eq. 10), and their force for a pressure of 1 (Eq. 12)."""
    share, force_x, force_y = 0.0, 0.0, 0.0
    for face in range(count):
        nx, ny = faces.near_x[chunk, face], faces.near_y[chunk, face]
        nearest = max(math.sqrt(nx * nx + ny * ny), 1e-9)
        r = (nearest + h) / 2
        area = hidden_area(faces, chunk, count, face, h)
        share += area * poly6_scale(h) * (h * h - r * r) ** 3
        push = area * spiky_scale(h) * (h - r) ** 2 / nearest
        force_x -= push * nx
        force_y -= push * ny
    return f32(share), f32(force_x), f32(force_y)


@inline
def _rest_density(group_params: GroupParameters, group: int, mean_density: float) -> float:
    return min(max(mean_density, group_params.min_rest_density[group]), group_params.max_rest_density[group])


@subroutine
def _measure_chunk(
    people: People,
    state: AgentState,
    scratch: Scratch,
    params: KernelParameters,
    group_params: GroupParameters,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    chunk: int,
) -> None:
    h = params.kernel_radius
    first, last = chunk_range(len(people.x), chunk, len(nearby.values))
    previous = -1
    while first < last:
        _, shift = find_nearby(cells, first, nearby, chunk, previous)
        xs, ys = gather_positions(people.x, people.y, nearby, chunk)
        masses = gather(scratch.mass, nearby, chunk, 2)
        seen = spare_row(nearby, chunk, 3, len(xs))
        previous, first = first, min(cells.next_cell[first], last)
        for i in range(previous, first):
            x, y = xs[i + shift], ys[i + shift]
            walls_near = gather_faces(walls, people.x[i], people.y[i], h, faces, chunk)
            wall_share, scratch.wall_x[i], scratch.wall_y[i] = _wall_terms(faces, chunk, walls_near, h)
            mark_seen(faces, chunk, walls_near, x, y, xs, ys, seen)
            total = f32(0)
            for k in range(len(xs)):
                dx, dy = x - xs[k], y - ys[k]
                q = max(h * h - dx * dx - dy * dy, f32(0))
                total += seen[k] * masses[k] * q * q * q
            total *= poly6_scale(h)
            if state.mean_density[i] == 0:  # a newcomer is used to the density that they find
                state.mean_density[i] = total / max(f32(1) - wall_share, f32(0.2))
            scratch.density[i] = total + wall_share * _rest_density(
                group_params, people.group[i], state.mean_density[i]
            )


@kernel
def weigh(people: People, scratch: Scratch, params: KernelParameters) -> None:
    """Mass goes with the disc's area, and is 1 at the mean radius (section 5.6)."""
    for i in range(len(people.x)):
        ratio = people.radius[i] / params.body_radius
        scratch.mass[i] = ratio * ratio


@parallel
def measure_density(
    people: People,
    state: AgentState,
    scratch: Scratch,
    params: KernelParameters,
    group_params: GroupParameters,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
) -> None:
    """Compute Eq. 9 over each person and those in their sight, in people per m²."""
    for chunk in prange(len(nearby.values)):
        _measure_chunk(people, state, scratch, params, group_params, cells, nearby, walls, faces, signed(chunk))


@kernel
def adapt_rest_density(
    people: People,
    state: AgentState,
    scratch: Scratch,
    params: KernelParameters,
    group_params: GroupParameters,
    dt: float,
) -> None:
    """Let the rest density follow the density (Eq. 8) for a time, and find the pressure (Eq. 5)."""
    rate = min(dt / params.density_memory, f32(1))
    for i in range(len(people.x)):
        group, density = people.group[i], scratch.density[i]
        state.mean_density[i] += rate * (density - state.mean_density[i])
        excess = density - _rest_density(group_params, group, state.mean_density[i])
        scratch.pressure[i] = group_params.gas_constant[group] * max(excess, f32(0))
        scratch.volume[i] = scratch.mass[i] / density
