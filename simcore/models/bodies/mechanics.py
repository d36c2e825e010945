"""Contact forces and Newton's laws (Dufour et al., appendix A)."""

import math

from simcore.arrays import Doubles, Ints
from simcore.jit import inline, kernel, lane_range, parallel, prange, unsigned
from simcore.models.bodies.state import FORCE_X, FORCE_Y, PRESSED, TORQUE, Generation, Motion
from simcore.people.materials import (
    FRICTION,
    NORMAL_DAMPING,
    NORMAL_STIFFNESS,
    TANGENTIAL_DAMPING,
    TANGENTIAL_STIFFNESS,
)
from simcore.people.touching import (
    COS,
    HEADING,
    RADIUS,
    SIN,
    SPIN,
    VX,
    VY,
    Pairs,
    Parts,
    X,
    Y,
    drift,
    overlap_of,
    place_disks,
)
from simcore.space.index import Index
from simcore.space.plane import cross
from simcore.space.walls import slide

TOP_SPEED = 7.0  # m/s, their v_max
_TOP_SPIN = 100.0  # rad/s
SKIN = 0.04  # m


@inline
def normal_force(laws: Doubles, law: int, overlap: float, parting_speed: float) -> float:
    """Spring and dashpot in parallel, in newtons (Eq. A.7)."""
    return laws[law, NORMAL_STIFFNESS] * overlap - laws[law, NORMAL_DAMPING] * parting_speed


@inline
def tangential_force(laws: Doubles, law: int, stretch: float, shear_speed: float, normal: float) -> tuple[float, float]:
    """Spring and dashpot in series with a slider (Eq. A.2): the force, and the stretch that is left after slipping."""
    sticking = -laws[law, TANGENTIAL_STIFFNESS] * stretch - laws[law, TANGENTIAL_DAMPING] * shear_speed
    limit = laws[law, FRICTION] * abs(normal)
    if abs(sticking) <= limit:
        return sticking, stretch
    force = math.copysign(limit, sticking)
    return force, -force / laws[law, TANGENTIAL_STIFFNESS]


@inline
def _velocity_at(poses: Doubles, i: int, x: float, y: float) -> tuple[float, float]:
    return poses[i, VX] - poses[i, SPIN] * (y - poses[i, Y]), poses[i, VY] + poses[i, SPIN] * (x - poses[i, X])


@inline
def _contact(
    now: Generation,
    parts: Parts,
    pairs: Pairs,
    laws: Doubles,
    law_of: Ints,
    pair: int,
    overlap: float,
    nx: float,
    ny: float,
    dt: float,
) -> tuple[float, float, float, float, float]:
    """The point halfway through the overlap, the normal and the tangential force on the first disk, and the stretch."""
    a, b, law = unsigned(pairs.first[pair]), pairs.second[pair], unsigned(law_of[pair])
    arm = now.spots[a, RADIUS] - overlap / 2
    x, y = now.spots[a, X] - arm * nx, now.spots[a, Y] - arm * ny
    vx, vy = _velocity_at(now.poses, unsigned(parts.owner[a]), x, y)
    if b >= 0:
        other_vx, other_vy = _velocity_at(now.poses, unsigned(parts.owner[unsigned(b)]), x, y)
        vx, vy = vx - other_vx, vy - other_vy
    normal, shear_speed = normal_force(laws, law, overlap, vx * nx + vy * ny), cross(nx, ny, vx, vy)
    tangential, stretch = tangential_force(laws, law, now.stretches[pair] + shear_speed * dt, shear_speed, normal)
    return x, y, normal, tangential, stretch


@inline
def _apply(poses: Doubles, sums: Doubles, i: int, x: float, y: float, fx: float, fy: float, normal: float) -> None:
    """A force at a point, and its torque (Eq. A.3)."""
    sums[i, FORCE_X] += fx
    sums[i, FORCE_Y] += fy
    sums[i, TORQUE] += cross(x - poses[i, X], y - poses[i, Y], fx, fy)
    sums[i, PRESSED] += normal


@inline
def _move(now: Doubles, then: Doubles, motion: Motion, i: int, dt: float) -> None:
    """Verlet's scheme in its leapfrog form: velocities lie half a step behind positions (Eqs. A.6 and A.11)."""
    vx = motion.kicks[i, 0] * now[i, VX] + motion.kicks[i, 1] * motion.sums[i, FORCE_X]
    vy = motion.kicks[i, 0] * now[i, VY] + motion.kicks[i, 1] * motion.sums[i, FORCE_Y]
    spin = motion.kicks[i, 2] * now[i, SPIN] + motion.kicks[i, 3] * motion.sums[i, TORQUE]
    if vx * vx + vy * vy > TOP_SPEED**2:
        slowing = TOP_SPEED / math.sqrt(vx * vx + vy * vy)
        vx, vy = vx * slowing, vy * slowing
    spin = min(max(spin, -_TOP_SPIN), _TOP_SPIN)
    then[i, X], then[i, Y], then[i, VX], then[i, VY] = now[i, X] + vx * dt, now[i, Y] + vy * dt, vx, vy
    turn = spin * dt
    cos, sin = 1 - turn * turn / 2, turn - turn * turn * turn / 6  # taken afresh from the heading in every step
    then[i, COS], then[i, SIN] = now[i, COS] * cos - now[i, SIN] * sin, now[i, SIN] * cos + now[i, COS] * sin
    then[i, SPIN], then[i, HEADING] = spin, now[i, HEADING] + turn


@kernel
def _substep(
    now: Generation,
    then: Generation,
    parts: Parts,
    pairs: Pairs,
    borders: Doubles,
    walls: Index,
    laws: Doubles,
    law_of: Ints,
    motion: Motion,
    dt: float,
    first: int,
    last: int,
) -> bool:
    """Moves a range of bodies, and says whether the pairs need listing again.

    A contact between two lanes is worked out by both, so each body sums its own forces in one fixed order.
    """
    for i in range(unsigned(first), unsigned(last)):
        for k in range(3):
            motion.sums[i, k] = motion.drive[i, k]
    own_from = unsigned(pairs.start[first])
    for pair in range(unsigned(pairs.start[pairs.earliest[first]]), unsigned(pairs.start[last])):
        a, b, stretch = pairs.first[pair], pairs.second[pair], 0.0
        overlap, nx, ny = overlap_of(now.poses, parts, now.spots, borders, a, b)
        if overlap > 0:
            x, y, normal, tangential, stretch = _contact(now, parts, pairs, laws, law_of, pair, overlap, nx, ny, dt)
            fx, fy = normal * nx - tangential * ny, normal * ny + tangential * nx
            if pair >= own_from:
                _apply(now.poses, motion.sums, unsigned(parts.owner[unsigned(a)]), x, y, fx, fy, normal)
            if b >= 0 and first <= parts.owner[unsigned(b)] < last:
                _apply(now.poses, motion.sums, unsigned(parts.owner[unsigned(b)]), x, y, -fx, -fy, normal)
        if pair >= own_from:
            then.stretches[pair] = stretch
    stale = False
    for i in range(first, last):
        _move(now.poses, then.poses, motion, unsigned(i), dt)
        if pairs.start[i + 1] > pairs.start[i] and pairs.second[pairs.start[i + 1] - 1] < 0:  # a wall is near
            x, y = now.poses[i, X], now.poses[i, Y]
            to_x, to_y, stopped = slide(walls, x, y, then.poses[i, X] - x, then.poses[i, Y] - y)
            if stopped:
                then.poses[i, X], then.poses[i, Y], then.poses[i, VX], then.poses[i, VY] = to_x, to_y, 0.0, 0.0
        place_disks(then.poses, parts, then.spots, i, 1.0)
        stale |= drift(then.poses, motion.anchors, parts, i) > SKIN / 2
    return stale


@parallel
def advance(
    one: Generation,
    other: Generation,
    parts: Parts,
    pairs: Pairs,
    borders: Doubles,
    walls: Index,
    laws: Doubles,
    law_of: Ints,
    motion: Motion,
    dt: float,
    substeps: int,
    stale: Ints,
) -> int:
    """Steps from one generation to the other and back. Returns how often, which is less once a lane is `stale`."""
    lanes, count = len(stale), len(one.poses)
    for done in range(substeps):
        for lane in prange(lanes):
            first, last = lane_range(count, lane, lanes)
            now, then = (one, other) if done % 2 == 0 else (other, one)
            stale[lane] = _substep(now, then, parts, pairs, borders, walls, laws, law_of, motion, dt, first, last)
        for lane in range(lanes):
            if stale[lane]:
                return done + 1
    return substeps


@kernel
def list_contacts(
    now: Generation, parts: Parts, pairs: Pairs, borders: Doubles, laws: Doubles, law_of: Ints, found: Doubles
) -> None:
    """A row a pair: its overlap and, if that is positive, the point, the normal, and the two forces."""
    for pair in range(len(pairs.first)):
        overlap, nx, ny = overlap_of(now.poses, parts, now.spots, borders, pairs.first[pair], pairs.second[pair])
        found[pair, 0] = overlap
        if overlap > 0:
            x, y, normal, tangential, _ = _contact(now, parts, pairs, laws, law_of, pair, overlap, nx, ny, 0.0)
            for column, value in enumerate((x, y, nx, ny, normal, tangential)):
                found[pair, column + 1] = value
