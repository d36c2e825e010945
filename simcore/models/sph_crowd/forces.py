"""The short-range accelerations: goal, pressure, viscosity and contact (sections 4.1, 5.2 and 5.4)."""

import math

from simcore.jit import chunk_range, f32, inline, parallel, prange, signed, subroutine
from simcore.models.sph_crowd.density import spiky_scale
from simcore.models.sph_crowd.state import (
    GOAL,
    RVO,
    SPH,
    AgentState,
    GroupParameters,
    KernelParameters,
    Scratch,
    weight,
)
from simcore.people.crowd import People
from simcore.space.cells import Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.walls import Faces, gather_faces, mark_seen, wall_weight

QUANTITIES = 8


@inline
def _viscosity_scale(h: float) -> float:
    """Eq. 15 is this times (h - r)."""
    return f32(360 / (29 * math.pi)) / (h * h * h * h * h)


@inline
def _wall_overlap(faces: Faces, chunk: int, count: int, radius: float) -> tuple[float, float]:
    """The contact force of the walls for a stiffness of 1 (Eq. 23)."""
    x, y = 0.0, 0.0
    for face in range(count):
        nx, ny = faces.near_x[chunk, face], faces.near_y[chunk, face]
        distance = max(math.sqrt(nx * nx + ny * ny), 1e-9)
        if distance < radius:
            overlap = wall_weight(faces, chunk, count, face) * (radius - distance)
            x -= overlap * nx / distance
            y -= overlap * ny / distance
    return f32(x), f32(y)


@inline
def _goal_force(
    people: People, params: KernelParameters, group_params: GroupParameters, i: int, strength: float
) -> tuple[float, float]:
    """Eq. 17."""
    speed, rate = group_params.speed[people.group[i]], strength / params.relaxation_time
    return rate * (speed * people.desired_x[i] - people.vx[i]), rate * (speed * people.desired_y[i] - people.vy[i])


@subroutine
def _accelerate_chunk(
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
    previous, viscous = -1, False
    for group in range(len(group_params.viscosity)):
        viscous |= group_params.viscosity[group] > 0
    while first < last:
        _, shift = find_nearby(cells, first, nearby, chunk, previous)
        xs, ys = gather_positions(people.x, people.y, nearby, chunk)
        vxs, vys = spare_row(nearby, chunk, 2, len(xs)), spare_row(nearby, chunk, 3, len(xs))
        if viscous:
            vxs, vys = gather(people.vx, nearby, chunk, 2), gather(people.vy, nearby, chunk, 3)
        radii = gather(people.radius, nearby, chunk, 4)
        volumes = gather(scratch.volume, nearby, chunk, 5)
        pressures = gather(scratch.pressure, nearby, chunk, 6)
        seen = spare_row(nearby, chunk, 7, len(xs))
        previous, first = first, min(cells.next_cell[first], last)
        for i in range(previous, first):
            group, mass, density, pressure = people.group[i], scratch.mass[i], scratch.density[i], scratch.pressure[i]
            if people.push[i] > 0:  # someone who pushes heeds nothing else (section 6.3)
                goal_x, goal_y = _goal_force(people, params, group_params, i, people.push[i])
                scratch.ax[i], scratch.ay[i] = goal_x / mass, goal_y / mass
                continue
            sph = weight(group_params, group, density, SPH)
            stiffness = sph * params.sph_contact_stiffness + (f32(1) - sph) * params.contact_stiffness
            wall_stiffness = sph * params.sph_wall_stiffness + (f32(1) - sph) * params.wall_stiffness
            per_overlap = stiffness / mass
            per_pressure = sph * spiky_scale(h) / (f32(2) * density) if pressure > 0 else f32(0)
            per_slip = sph * group_params.viscosity[group] * _viscosity_scale(h) / density

            x, y, vx, vy, radius = xs[i + shift], ys[i + shift], people.vx[i], people.vy[i], people.radius[i]
            walls_near = gather_faces(walls, people.x[i], people.y[i], cells.size, faces, chunk)
            mark_seen(faces, chunk, walls_near, x, y, xs, ys, seen)
            ax, ay = f32(0), f32(0)
            for k in range(len(xs)):
                dx, dy = x - xs[k], y - ys[k]
                r2 = dx * dx + dy * dy + f32(1e-16)
                inverse = f32(1) / math.sqrt(r2)
                r = r2 * inverse
                q = max(h - r, f32(0))
                contact = per_overlap * max(radius + radii[k] - r, f32(0))  # Eq. 22
                squeeze = per_pressure * volumes[k] * (pressure + pressures[k]) * q * q  # Eq. 6
                apart = seen[k] * (contact + squeeze) * inverse
                ax += apart * dx
                ay += apart * dy
                if viscous:
                    drag = seen[k] * per_slip * volumes[k] * q  # Eq. 7
                    ax += drag * (vxs[k] - vx)
                    ay += drag * (vys[k] - vy)

            eagerness = weight(group_params, group, density, GOAL) * group_params.goal_strength[group]
            goal_x, goal_y = _goal_force(people, params, group_params, i, eagerness)
            touch_x, touch_y = _wall_overlap(faces, chunk, walls_near, radius)
            mirrored, rvo = sph * pressure / density, weight(group_params, group, density, RVO)
            ax += (goal_x + wall_stiffness * touch_x) / mass + mirrored * scratch.wall_x[i]
            ay += (goal_y + wall_stiffness * touch_y) / mass + mirrored * scratch.wall_y[i]
            scratch.ax[i], scratch.ay[i] = ax + rvo * state.rvo_ax[i], ay + rvo * state.rvo_ay[i]


@parallel
def accelerate(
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
    """Set each person's acceleration to every term but the social forces."""
    for chunk in prange(len(nearby.values)):
        _accelerate_chunk(people, state, scratch, params, group_params, cells, nearby, walls, faces, signed(chunk))
