"""Density with walls, the personal rest density, and pressure (sections 4.2 and 4.3)."""

import math

from simcore.jit import f32, inline, kernel, lane_range, parallel, prange, signed
from simcore.models.sph_crowd.state import Habits, Laws, Memory, Work
from simcore.people.crowd import People
from simcore.space.cells import Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.walls import Faces, gather_faces, hidden_area, mark_seen

QUANTITIES = 4


@inline
def poly6_scale(h: float) -> float:
    """Eq. 13 is this times (h² - r²)³."""
    return f32(4 / math.pi) / (h * h * h * h * h * h * h * h)


@inline
def spiky_scale(h: float) -> float:
    """The size of Eq. 14 is this times (h - r)²."""
    return f32(30 / math.pi) / (h * h * h * h * h)


@inline
def _wall_terms(faces: Faces, lane: int, count: int, h: float) -> tuple[float, float, float]:
    """The walls' density for a rest density of 1 (Eq. 10), and their force for a pressure of 1 (Eq. 12)."""
    share, force_x, force_y = 0.0, 0.0, 0.0
    for face in range(count):
        nx, ny = faces.near_x[lane, face], faces.near_y[lane, face]
        nearest = max(math.sqrt(nx * nx + ny * ny), 1e-9)
        r = (nearest + h) / 2
        area = hidden_area(faces, lane, count, face, h)
        share += area * poly6_scale(h) * (h * h - r * r) ** 3
        push = area * spiky_scale(h) * (h - r) ** 2 / nearest
        force_x -= push * nx
        force_y -= push * ny
    return f32(share), f32(force_x), f32(force_y)


@inline
def _rest_density(habits: Habits, group: int, mean_density: float) -> float:
    return min(max(mean_density, habits.min_rest_density[group]), habits.max_rest_density[group])


@kernel
def _measure_lane(
    people: People,
    memory: Memory,
    work: Work,
    laws: Laws,
    habits: Habits,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    lane: int,
) -> None:
    h = laws.kernel_radius
    first, last = lane_range(len(people.x), lane, len(nearby.values))
    previous = -1
    while first < last:
        _, shift = find_nearby(cells, first, nearby, lane, previous)
        xs, ys = gather_positions(people.x, people.y, nearby, lane)
        masses = gather(work.mass, nearby, lane, 2)
        seen = spare_row(nearby, lane, 3, len(xs))
        previous, first = first, min(cells.next_cell[first], last)
        for i in range(previous, first):
            x, y = xs[i + shift], ys[i + shift]
            walls_near = gather_faces(walls, people.x[i], people.y[i], h, faces, lane)
            wall_share, work.wall_x[i], work.wall_y[i] = _wall_terms(faces, lane, walls_near, h)
            mark_seen(faces, lane, walls_near, x, y, xs, ys, seen)
            total = f32(0)
            for k in range(len(xs)):
                dx, dy = x - xs[k], y - ys[k]
                q = max(h * h - dx * dx - dy * dy, f32(0))
                total += seen[k] * masses[k] * q * q * q
            total *= poly6_scale(h)
            if memory.mean_density[i] == 0:  # a newcomer is used to the density that they find
                memory.mean_density[i] = total / max(f32(1) - wall_share, f32(0.2))
            work.density[i] = total + wall_share * _rest_density(habits, people.group[i], memory.mean_density[i])


@kernel
def weigh(people: People, work: Work, laws: Laws) -> None:
    """Mass goes with the disc's area, and is 1 at the mean radius (section 5.6)."""
    for i in range(len(people.x)):
        ratio = people.radius[i] / laws.body_radius
        work.mass[i] = ratio * ratio


@parallel
def measure_density(
    people: People,
    memory: Memory,
    work: Work,
    laws: Laws,
    habits: Habits,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
) -> None:
    """Eq. 9, over the people in sight and the person themself."""
    for lane in prange(len(nearby.values)):
        _measure_lane(people, memory, work, laws, habits, cells, nearby, walls, faces, signed(lane))


@kernel
def adapt_rest_density(people: People, memory: Memory, work: Work, laws: Laws, habits: Habits, dt: float) -> None:
    """Let the rest density follow the density (Eq. 8) for a time, and find the pressure (Eq. 5)."""
    rate = min(dt / laws.density_memory, f32(1))
    for i in range(len(people.x)):
        group, density = people.group[i], work.density[i]
        memory.mean_density[i] += rate * (density - memory.mean_density[i])
        excess = density - _rest_density(habits, group, memory.mean_density[i])
        work.pressure[i] = habits.gas_constant[group] * max(excess, f32(0))
        work.volume[i] = work.mass[i] / density
