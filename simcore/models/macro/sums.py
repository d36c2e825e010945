"""The sums over neighbours of section 4, with the seepage force of section 5.3."""

import math

from simcore.arrays import Floats
from simcore.jit import chunk_range, f32, parallel, prange, signed, subroutine
from simcore.models.macro.boundary import density_of_walls, facing, wall_sums
from simcore.models.macro.equations import bent, spline
from simcore.models.macro.state import AgentState, KernelParameters, Scratch
from simcore.people.crowd import People
from simcore.space.cells import Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.walls import Faces, gather_faces, mark_seen

QUANTITIES = 9
_STILL = 0.1  # m/s along their way that decide where people look while they stand
_SOFTENING = 0.1  # of h: the viscosity's φ


@subroutine
def _sum_chunk(
    people: People,
    state: AgentState,
    scratch: Scratch,
    params: KernelParameters,
    speeds: Floats,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    chunk: int,
) -> None:
    h, previous = params.h, -1
    first, last = chunk_range(len(people.x), chunk, len(nearby.values))
    while first < last:
        _, shift = find_nearby(cells, first, nearby, chunk, previous)
        xs, ys = gather_positions(people.x, people.y, nearby, chunk)
        vxs, vys = gather(people.vx, nearby, chunk, 2), gather(people.vy, nearby, chunk, 3)
        ways_x, ways_y = gather(people.desired_x, nearby, chunk, 4), gather(people.desired_y, nearby, chunk, 5)
        masses, densities = gather(people.weight, nearby, chunk, 6), gather(state.density, nearby, chunk, 7)
        seen = spare_row(nearby, chunk, 8, len(xs))
        previous, first = first, min(cells.next_cell[first], last)
        for i in range(previous, first):
            x, y, vx, vy, desired_x, desired_y = (
                xs[i + shift],
                ys[i + shift],
                people.vx[i],
                people.vy[i],
                people.desired_x[i],
                people.desired_y[i],
            )
            own, speed = max(state.density[i], f32(1e-3)), speeds[people.group[i]]
            ahead_x, ahead_y = bent(vx + f32(_STILL) * desired_x, vy + f32(_STILL) * desired_y, f32(0), f32(0), f32(0))
            count = gather_faces(walls, people.x[i], people.y[i], f32(2) * h, faces, chunk)
            mark_seen(faces, chunk, count, x, y, xs, ys, seen)
            summed = ahead = compression = slope_x = slope_y = force_x = force_y = f32(0)
            pores = against_x = against_y = f32(0)
            for k in range(len(xs)):
                dx, dy, mass, other = x - xs[k], y - ys[k], seen[k] * masses[k], max(densities[k], f32(1e-3))
                distance2 = dx * dx + dy * dy + f32(1e-16)
                value, rate = spline(math.sqrt(distance2), h)
                value, rate, parting = mass * value, mass * rate, (vx - vxs[k]) * dx + (vy - vys[k]) * dy
                summed += value
                ahead += value * facing(params, -dx * ahead_x - dy * ahead_y)  # Eq. 31
                compression += rate * parting  # Eq. 20
                slope_x += rate * dx
                slope_y += rate * dy
                closing = h * min(parting, f32(0)) / (distance2 + f32(_SOFTENING**2) * h * h)
                viscous = params.viscosity * closing * (closing - params.sound_speed) * f32(2) / (own + other)
                stress = params.pressure / own + params.pressure / other + viscous  # Eq. 26
                force_x -= stress * rate * dx
                force_y -= stress * rate * dy
                opposed = f32(1) if desired_x * ways_x[k] + desired_y * ways_y[k] < 0 else f32(0)
                pores += opposed * value / other
                against_x += opposed * rate * dx
                against_y += opposed * rate * dy
            wall = wall_sums(params, faces, chunk, count, ahead_x, ahead_y)
            seep_x, seep_y = bent(
                speed * desired_x, speed * desired_y, against_x, against_y, params.seepage_dispersion
            )  # Eq. 37
            seepage, mirrored = params.seepage * pores / own, f32(2) * params.pressure / own  # Eq. 36
            solid = density_of_walls(params, summed, wall.density, f32(math.inf))
            scratch.summed[i] = summed + solid * wall.density
            scratch.density_ahead[i] = (
                ahead + density_of_walls(params, ahead, wall.ahead, params.fullest_wall) * wall.ahead
            )
            scratch.compression[i] = compression + solid * (vx * wall.slope_x + vy * wall.slope_y)
            scratch.slope_x[i], scratch.slope_y[i] = slope_x + solid * wall.slope_x, slope_y + solid * wall.slope_y
            scratch.force_x[i] = force_x + wall.push_x - mirrored * solid * wall.slope_x + seepage * seep_x
            scratch.force_y[i] = force_y + wall.push_y - mirrored * solid * wall.slope_y + seepage * seep_y


@parallel
def sum_up(
    people: People,
    state: AgentState,
    scratch: Scratch,
    params: KernelParameters,
    speeds: Floats,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
) -> None:
    """Compute the SPH sums over each parcel's neighbours and walls."""
    for chunk in prange(len(nearby.values)):
        _sum_chunk(people, state, scratch, params, speeds, cells, nearby, walls, faces, signed(chunk))
