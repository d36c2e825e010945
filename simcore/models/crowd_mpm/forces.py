"""The forces on each person, per unit of mass."""

import math

from simcore.arrays import Floats, Ints
from simcore.jit import chunk_range, f32, inline, kernel, parallel, prange, subroutine, unsigned
from simcore.models.crowd_mpm.state import GroupParameters, KernelParameters, Points, Scratch
from simcore.people.crowd import People

KNEE = 0.1  # of the comfort distance, below which the logarithm goes on as its tangent
CORE_STIFFNESS = 100.0  # 1/s²
_LEAST_RADIUS = 0.5  # m of a circle
_MOST_BRAKING = 10.0  # 1/s of saturation, which a step could otherwise overshoot


@inline
def resistance(gap: float) -> float:
    """-log d, where d is the gap between two cores over the comfort distance (He et al. 2025, Eq. 10)."""
    return -math.log(min(max(gap, f32(KNEE)), f32(1))) + max(f32(KNEE) - gap, f32(0)) / f32(KNEE)


@subroutine
def _repel_range(
    people: People,
    points: Points,
    scratch: Scratch,
    params: KernelParameters,
    group_params: GroupParameters,
    table: Ints,
    away: Floats,
    first: int,
    last: int,
) -> None:
    for i in range(first, last):
        solid = group_params.solid[people.group[i]]
        from_wall = solid * f32(CORE_STIFFNESS) * max(params.core - away[i, 2], f32(0))
        ax, ay, core_x, core_y, virial = f32(0), f32(0), from_wall * away[i, 0], from_wall * away[i, 1], f32(0)
        for k in range(table.shape[1]):
            if table[i, k] < 0:
                break
            j = unsigned(table[i, k])
            dx, dy = people.x[i] - people.x[j], people.y[i] - people.y[j]
            if dx == 0 and dy == 0:  # any direction will do, if the two agree on it
                angle, side = f32((i + table[i, k]) % 1000) * f32(2.4), f32(1e-6) if i < table[i, k] else f32(-1e-6)
                dx, dy = side * math.cos(angle), side * math.sin(angle)
            distance = math.sqrt(dx * dx + dy * dy)
            gap = distance - f32(2) * params.core
            soft = (points.repulsion[i] + points.repulsion[j]) * f32(0.5) * resistance(gap / (f32(2) * params.comfort))
            hard = f32(CORE_STIFFNESS) * max(-gap, f32(0)) * solid * group_params.solid[people.group[j]]
            ex, ey = dx / distance, dy / distance
            ax, ay, core_x, core_y = ax + soft * ex, ay + soft * ey, core_x + hard * ex, core_y + hard * ey
            virial += (soft + hard) * distance / f32(4)
        scratch.ax[i], scratch.ay[i], scratch.core_x[i], scratch.core_y[i], scratch.virial[i] = (
            ax,
            ay,
            core_x,
            core_y,
            virial,
        )


@parallel
def repel(
    people: People,
    points: Points,
    scratch: Scratch,
    params: KernelParameters,
    group_params: GroupParameters,
    table: Ints,
    away: Floats,
    chunks: int,
) -> None:
    """Apply Eq. 11 without its first term. A pair takes the mean of their two k, so that momentum is conserved."""
    for chunk in prange(chunks):
        first, last = chunk_range(len(people.x), chunk, chunks)
        _repel_range(people, points, scratch, params, group_params, table, away, first, last)


@kernel
def add_own_forces(
    people: People,
    points: Points,
    scratch: Scratch,
    params: KernelParameters,
    group_params: GroupParameters,
    remaining_distance: Floats,
) -> None:
    """The goal and circling forces (section 3.5), and the active force (Eq. 13)."""
    for i in range(len(people.x)):
        group, vx, vy, desired_x, desired_y = (
            people.group[i],
            people.vx[i],
            people.vy[i],
            people.desired_x[i],
            people.desired_y[i],
        )
        speed, round_it = group_params.speed[group], group_params.circling[group]
        if people.push[i] > 0:
            speed, round_it = people.push[i] * max(speed, f32(1)), f32(0)
        onward = math.sqrt(f32(1) - round_it * round_it)
        ax = (speed * (onward * desired_x + round_it * desired_y) - vx) / params.relaxation_time
        ay = (speed * (onward * desired_y - round_it * desired_x) - vy) / params.relaxation_time
        if round_it != 0:
            length = math.sqrt(desired_x * desired_x + desired_y * desired_y) + f32(1e-6)
            inward = ((vx * desired_y - vy * desired_x) / length) ** 2 / (
                max(remaining_distance[i], f32(_LEAST_RADIUS)) * length
            )
            ax, ay = ax + inward * desired_x, ay + inward * desired_y
        rate = points.alignment[i] - group_params.solid[group] * min(
            params.saturation * (vx * vx + vy * vy), f32(_MOST_BRAKING)
        )
        scratch.ax[i] += ax + rate * vx + points.active_x[i]
        scratch.ay[i] += ay + rate * vy + points.active_y[i]
