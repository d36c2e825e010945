"""The forces on each person, per unit of mass."""

import math

from simcore.arrays import Floats, Ints
from simcore.jit import f32, inline, kernel, lane_range, parallel, prange, unsigned
from simcore.models.crowd_mpm.state import Habits, Laws, Points, Work
from simcore.people.crowd import People

KNEE = 0.1  # of the comfort distance, below which the logarithm goes on as its tangent
CORE_STIFFNESS = 100.0  # 1/s²
_LEAST_RADIUS = 0.5  # m of a circle
_MOST_BRAKING = 10.0  # 1/s of saturation, which a step could otherwise overshoot


@inline
def resistance(gap: float) -> float:
    """-log d, where d is the gap between two cores over the comfort distance (He et al. 2025, Eq. 10)."""
    return -math.log(min(max(gap, f32(KNEE)), f32(1))) + max(f32(KNEE) - gap, f32(0)) / f32(KNEE)


@kernel
def _repel_range(
    people: People,
    points: Points,
    work: Work,
    laws: Laws,
    habits: Habits,
    table: Ints,
    away: Floats,
    first: int,
    last: int,
) -> None:
    for i in range(first, last):
        solid = habits.solid[people.group[i]]
        from_wall = solid * f32(CORE_STIFFNESS) * max(laws.core - away[i, 2], f32(0))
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
            gap = distance - f32(2) * laws.core
            soft = (points.repulsion[i] + points.repulsion[j]) * f32(0.5) * resistance(gap / (f32(2) * laws.comfort))
            hard = f32(CORE_STIFFNESS) * max(-gap, f32(0)) * solid * habits.solid[people.group[j]]
            ex, ey = dx / distance, dy / distance
            ax, ay, core_x, core_y = ax + soft * ex, ay + soft * ey, core_x + hard * ex, core_y + hard * ey
            virial += (soft + hard) * distance / f32(4)
        work.ax[i], work.ay[i], work.core_x[i], work.core_y[i], work.virial[i] = ax, ay, core_x, core_y, virial


@parallel
def repel(
    people: People, points: Points, work: Work, laws: Laws, habits: Habits, table: Ints, away: Floats, lanes: int
) -> None:
    """Eq. 11 but for its first term. A pair takes the mean of their two k, so that momentum is conserved."""
    for lane in prange(lanes):
        first, last = lane_range(len(people.x), lane, lanes)
        _repel_range(people, points, work, laws, habits, table, away, first, last)


@kernel
def add_own_forces(people: People, points: Points, work: Work, laws: Laws, habits: Habits, to_go: Floats) -> None:
    """The goal and circling forces (section 3.5), and the active force (Eq. 13)."""
    for i in range(len(people.x)):
        group, vx, vy, way_x, way_y = people.group[i], people.vx[i], people.vy[i], people.way_x[i], people.way_y[i]
        speed, round_it = habits.speed[group], habits.circling[group]
        if people.push[i] > 0:
            speed, round_it = people.push[i] * max(speed, f32(1)), f32(0)
        onward = math.sqrt(f32(1) - round_it * round_it)
        ax = (speed * (onward * way_x + round_it * way_y) - vx) / laws.relaxation_time
        ay = (speed * (onward * way_y - round_it * way_x) - vy) / laws.relaxation_time
        if round_it != 0:
            length = math.sqrt(way_x * way_x + way_y * way_y) + f32(1e-6)
            inward = ((vx * way_y - vy * way_x) / length) ** 2 / (max(to_go[i], f32(_LEAST_RADIUS)) * length)
            ax, ay = ax + inward * way_x, ay + inward * way_y
        rate = points.alignment[i] - habits.solid[group] * min(
            laws.saturation * (vx * vx + vy * vy), f32(_MOST_BRAKING)
        )
        work.ax[i] += ax + rate * vx + points.active_x[i]
        work.ay[i] += ay + rate * vy + points.active_y[i]
