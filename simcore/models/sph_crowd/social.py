"""Social forces (section 5.3.1, after Helbing and Molnár 1995)."""

import math

from simcore.jit import chunk_range, decay, f32, inline, parallel, prange, signed, subroutine
from simcore.models.sph_crowd.state import SOCIAL, GroupParameters, KernelParameters, Scratch, weight
from simcore.people.crowd import People
from simcore.space.cells import Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.walls import Faces, gather_faces, mark_seen, wall_weight

QUANTITIES = 5
_EDGE_OF_VIEW = math.cos(math.radians(100))


@inline
def _heed(vx: float, vy: float, speed: float, to_x: float, to_y: float, distance: float) -> float:
    """Half for what lies more than 100° from the direction of movement."""
    return f32(0.5) if vx * to_x + vy * to_y < f32(_EDGE_OF_VIEW) * speed * distance else f32(1)


@inline
def _from_person(params: KernelParameters, dx: float, dy: float, r: float, ux: float, uy: float) -> tuple[float, float]:
    """Eq. 18, for relative position d of length r and relative velocity u."""
    later_x, later_y = dx + ux * params.social_foresight, dy + uy * params.social_foresight
    later = math.sqrt(later_x * later_x + later_y * later_y + f32(1e-4))
    # b² = ((r + later)² - |uT|²) / 4, rearranged so that large numbers do not cancel
    b = math.sqrt(max((r * later + dx * later_x + dy * later_y) / f32(2), f32(1e-8)))
    size = params.social_strength / params.social_range * decay(b / params.social_range)
    size *= (r + later) / (f32(4) * b * r * later)
    return size * (dx * later + later_x * r), size * (dy * later + later_y * r)


@inline
def _from_walls(
    params: KernelParameters, faces: Faces, chunk: int, count: int, vx: float, vy: float
) -> tuple[float, float]:
    """Eq. 19."""
    x, y, speed = 0.0, 0.0, math.sqrt(vx * vx + vy * vy)
    for face in range(count):
        nx, ny = faces.near_x[chunk, face], faces.near_y[chunk, face]
        distance = max(math.sqrt(nx * nx + ny * ny), 1e-9)
        if distance < 15 * params.wall_avoidance_range:
            size = wall_weight(faces, chunk, count, face) * params.wall_avoidance / params.wall_avoidance_range
            size *= math.exp(-distance / params.wall_avoidance_range) * _heed(vx, vy, speed, nx, ny, distance)
            x -= size * nx / distance
            y -= size * ny / distance
    return f32(x), f32(y)


@subroutine
def _avoid_chunk(
    people: People,
    scratch: Scratch,
    params: KernelParameters,
    group_params: GroupParameters,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    chunk: int,
) -> None:
    first, last = chunk_range(len(people.x), chunk, len(nearby.values))
    previous = -1
    while first < last:
        _, shift = find_nearby(cells, first, nearby, chunk, previous)
        xs, ys = gather_positions(people.x, people.y, nearby, chunk)
        vxs, vys = gather(people.vx, nearby, chunk, 2), gather(people.vy, nearby, chunk, 3)
        seen = spare_row(nearby, chunk, 4, len(xs))
        previous, first = first, min(cells.next_cell[first], last)
        for i in range(previous, first):
            share = weight(group_params, people.group[i], scratch.density[i], SOCIAL)
            if share == 0 or people.push[i] > 0:
                continue
            x, y, vx, vy = xs[i + shift], ys[i + shift], people.vx[i], people.vy[i]
            speed = math.sqrt(vx * vx + vy * vy)
            walls_near = gather_faces(walls, people.x[i], people.y[i], params.sight, faces, chunk)
            mark_seen(faces, chunk, walls_near, x, y, xs, ys, seen)
            seen[i + shift] = 0
            total_x, total_y = _from_walls(params, faces, chunk, walls_near, vx, vy)
            for k in range(len(xs)):
                dx, dy = x - xs[k], y - ys[k]
                r = math.sqrt(dx * dx + dy * dy + f32(1e-12))
                force_x, force_y = _from_person(params, dx, dy, r, vx - vxs[k], vy - vys[k])
                heed = seen[k] * _heed(vx, vy, speed, -dx, -dy, r) * f32(r < params.sight)
                total_x += heed * force_x
                total_y += heed * force_y
            scratch.ax[i] += share * total_x / scratch.mass[i]
            scratch.ay[i] += share * total_y / scratch.mass[i]


@parallel
def add_social_forces(
    people: People,
    scratch: Scratch,
    params: KernelParameters,
    group_params: GroupParameters,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
) -> None:
    """Add the avoidance of neighbours and walls to each person's acceleration."""
    for chunk in prange(len(nearby.values)):
        _avoid_chunk(people, scratch, params, group_params, cells, nearby, walls, faces, signed(chunk))
