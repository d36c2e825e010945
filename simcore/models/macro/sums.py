"""The sums over neighbours of section 4, with the seepage force of section 5.3."""

import math

from simcore.arrays import Floats
from simcore.jit import f32, kernel, lane_range, parallel, prange, signed
from simcore.models.macro.boundary import density_of_walls, facing, wall_sums
from simcore.models.macro.laws import bent, spline
from simcore.models.macro.state import Laws, Memory, Work
from simcore.people.crowd import People
from simcore.space.cells import Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.walls import Faces, gather_faces, mark_seen

QUANTITIES = 9
_STILL = 0.1  # m/s along their way that decide where people look while they stand
_SOFTENING = 0.1  # of h: the viscosity's φ


@kernel
def _sum_lane(
    people: People,
    memory: Memory,
    work: Work,
    laws: Laws,
    speeds: Floats,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    lane: int,
) -> None:
    h, previous = laws.h, -1
    first, last = lane_range(len(people.x), lane, len(nearby.values))
    while first < last:
        _, shift = find_nearby(cells, first, nearby, lane, previous)
        xs, ys = gather_positions(people.x, people.y, nearby, lane)
        vxs, vys = gather(people.vx, nearby, lane, 2), gather(people.vy, nearby, lane, 3)
        ways_x, ways_y = gather(people.way_x, nearby, lane, 4), gather(people.way_y, nearby, lane, 5)
        masses, densities = gather(people.share, nearby, lane, 6), gather(memory.density, nearby, lane, 7)
        seen = spare_row(nearby, lane, 8, len(xs))
        previous, first = first, min(cells.next_cell[first], last)
        for i in range(previous, first):
            x, y, vx, vy, way_x, way_y = (
                xs[i + shift],
                ys[i + shift],
                people.vx[i],
                people.vy[i],
                people.way_x[i],
                people.way_y[i],
            )
            own, speed = max(memory.density[i], f32(1e-3)), speeds[people.group[i]]
            ahead_x, ahead_y = bent(vx + f32(_STILL) * way_x, vy + f32(_STILL) * way_y, f32(0), f32(0), f32(0))
            count = gather_faces(walls, people.x[i], people.y[i], f32(2) * h, faces, lane)
            mark_seen(faces, lane, count, x, y, xs, ys, seen)
            summed = ahead = compression = slope_x = slope_y = force_x = force_y = f32(0)
            pores = against_x = against_y = f32(0)
            for k in range(len(xs)):
                dx, dy, mass, other = x - xs[k], y - ys[k], seen[k] * masses[k], max(densities[k], f32(1e-3))
                distance2 = dx * dx + dy * dy + f32(1e-16)
                value, rate = spline(math.sqrt(distance2), h)
                value, rate, parting = mass * value, mass * rate, (vx - vxs[k]) * dx + (vy - vys[k]) * dy
                summed += value
                ahead += value * facing(laws, -dx * ahead_x - dy * ahead_y)  # Eq. 31
                compression += rate * parting  # Eq. 20
                slope_x += rate * dx
                slope_y += rate * dy
                closing = h * min(parting, f32(0)) / (distance2 + f32(_SOFTENING**2) * h * h)
                viscous = laws.viscosity * closing * (closing - laws.sound_speed) * f32(2) / (own + other)
                stress = laws.pressure / own + laws.pressure / other + viscous  # Eq. 26
                force_x -= stress * rate * dx
                force_y -= stress * rate * dy
                opposed = f32(1) if way_x * ways_x[k] + way_y * ways_y[k] < 0 else f32(0)
                pores += opposed * value / other
                against_x += opposed * rate * dx
                against_y += opposed * rate * dy
            wall = wall_sums(laws, faces, lane, count, ahead_x, ahead_y)
            seep_x, seep_y = bent(speed * way_x, speed * way_y, against_x, against_y, laws.seepage_dispersion)  # Eq. 37
            seepage, mirrored = laws.seepage * pores / own, f32(2) * laws.pressure / own  # Eq. 36
            solid = density_of_walls(laws, summed, wall.density, f32(math.inf))
            work.summed[i] = summed + solid * wall.density
            work.density_ahead[i] = ahead + density_of_walls(laws, ahead, wall.ahead, laws.fullest_wall) * wall.ahead
            work.compression[i] = compression + solid * (vx * wall.slope_x + vy * wall.slope_y)
            work.slope_x[i], work.slope_y[i] = slope_x + solid * wall.slope_x, slope_y + solid * wall.slope_y
            work.force_x[i] = force_x + wall.push_x - mirrored * solid * wall.slope_x + seepage * seep_x
            work.force_y[i] = force_y + wall.push_y - mirrored * solid * wall.slope_y + seepage * seep_y


@parallel
def sum_up(
    people: People,
    memory: Memory,
    work: Work,
    laws: Laws,
    speeds: Floats,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
) -> None:
    for lane in prange(len(nearby.values)):
        _sum_lane(people, memory, work, laws, speeds, cells, nearby, walls, faces, signed(lane))
