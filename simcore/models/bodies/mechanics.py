"""Contact forces and Newton's laws (Dufour et al., appendix A)."""

import math

import numpy as np

from simcore.arrays import Doubles, Ints
from simcore.jit import chunk_range, inline, kernel, parallel, prange, signed, subroutine, unsigned
from simcore.models.bodies.shortlist import FIRST, LAW, SECOND, Shortlist
from simcore.models.bodies.state import (
    FORCE_X,
    FORCE_Y,
    GAINED,
    KEPT,
    PRESSED,
    REACH,
    SPIN_GAINED,
    SPIN_KEPT,
    TORQUE,
    TRAVELLED,
    Generation,
    Motion,
)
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
    SIN,
    SPIN,
    VX,
    VY,
    X,
    Y,
    disk_overlap,
    on_floor,
    velocity_at,
    wall_overlap,
)
from simcore.space.index import Index
from simcore.space.plane import cross
from simcore.space.walls import slide

TOP_SPEED = 7.0  # m/s, their v_max
_TOP_SPIN = 100.0  # rad/s
_BATCH = 512  # entries of the shortlist that are sifted at once


@inline
def normal_force(laws: Doubles, law: int, overlap: float, parting_speed: float) -> float:
    """Spring and dashpot in parallel, in newtons (Eq. A.7)."""
    return laws[law, NORMAL_STIFFNESS] * overlap - laws[law, NORMAL_DAMPING] * parting_speed


@inline
def tangential_force(laws: Doubles, law: int, stretch: float, shear_speed: float, normal: float) -> tuple[float, float]:
    """Spring and dashpot in series with a slider (Eq. A.2): the force, and the stretch that is left after slipping."""
    sticking = -laws[law, TANGENTIAL_STIFFNESS] * stretch - laws[law, TANGENTIAL_DAMPING] * shear_speed
    limit = laws[law, FRICTION] * abs(normal)
    force = min(max(sticking, -limit), limit)
    slips = np.float64(force != sticking)  # not a branch: in a large crowd the processor could not foresee it
    return force, stretch - slips * (stretch + force / laws[law, TANGENTIAL_STIFFNESS])


@inline
def _touch(poses: Doubles, short: Shortlist, borders: Doubles, entry: int) -> tuple[float, float, float, float, float]:
    """The overlap, the normal towards the first disk, and the point halfway through the overlap."""
    i, j, radius = unsigned(short.who[entry, FIRST]), short.who[entry, SECOND], np.float64(short.disks[entry, 2])
    x, y = on_floor(poses, i, short.disks[entry, 0], short.disks[entry, 1])
    if j >= 0:
        other_x, other_y = on_floor(poses, unsigned(j), short.disks[entry, 3], short.disks[entry, 4])
        overlap, nx, ny = disk_overlap(x - other_x, y - other_y, radius + short.disks[entry, 5])
    else:
        overlap, nx, ny = wall_overlap(borders, ~j, x, y, radius, poses[i, X], poses[i, Y])
    return overlap, nx, ny, x - (radius - overlap / 2) * nx, y - (radius - overlap / 2) * ny


@inline
def _sift(poses: Doubles, short: Shortlist, begin: int, end: int, touching: Ints, chunk: int) -> int:
    """Note which entries touch or are with a wall, and return how many.

    It has no branch: which ones touch is more than a processor can learn to foresee in a large crowd.
    """
    count = 0
    for entry in range(unsigned(begin), unsigned(end)):
        j = short.who[entry, SECOND]
        x, y = on_floor(poses, unsigned(short.who[entry, FIRST]), short.disks[entry, 0], short.disks[entry, 1])
        other_x, other_y = on_floor(poses, unsigned(max(j, 0)), short.disks[entry, 3], short.disks[entry, 4])
        reach = np.float64(short.disks[entry, 2]) + short.disks[entry, 5] + 1e-9
        touching[unsigned(chunk), unsigned(count)] = entry
        count += (j < 0) | ((x - other_x) ** 2 + (y - other_y) ** 2 < reach * reach)
    return count


@inline
def _forces(
    now: Generation,
    short: Shortlist,
    laws: Doubles,
    entry: int,
    touch: tuple[float, float, float, float, float],
    dt: float,
) -> tuple[float, float, float]:
    """The normal and the tangential force on the first disk, and the stretch."""
    (overlap, nx, ny, x, y), j, law = touch, short.who[entry, SECOND], unsigned(short.who[entry, LAW])
    vx, vy = velocity_at(now.poses, unsigned(short.who[entry, FIRST]), x, y)
    if j >= 0:
        other_vx, other_vy = velocity_at(now.poses, unsigned(j), x, y)
        vx, vy = vx - other_vx, vy - other_vy
    normal, shear_speed = normal_force(laws, law, overlap, vx * nx + vy * ny), cross(nx, ny, vx, vy)
    tangential, stretch = tangential_force(laws, law, now.stretches[entry] + shear_speed * dt, shear_speed, normal)
    return normal, tangential, stretch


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
    drive, sums = motion.drive, motion.sums
    vx = drive[i, KEPT] * now[i, VX] + drive[i, GAINED] * (drive[i, FORCE_X] + sums[i, FORCE_X])
    vy = drive[i, KEPT] * now[i, VY] + drive[i, GAINED] * (drive[i, FORCE_Y] + sums[i, FORCE_Y])
    spin = drive[i, SPIN_KEPT] * now[i, SPIN] + drive[i, SPIN_GAINED] * (drive[i, TORQUE] + sums[i, TORQUE])
    sums[i, FORCE_X] = sums[i, FORCE_Y] = sums[i, TORQUE] = 0.0
    speed = math.sqrt(vx * vx + vy * vy)
    if speed > TOP_SPEED:
        vx, vy, speed = vx * TOP_SPEED / speed, vy * TOP_SPEED / speed, TOP_SPEED
    spin = min(max(spin, -_TOP_SPIN), _TOP_SPIN)
    then[i, X], then[i, Y], then[i, VX], then[i, VY] = now[i, X] + vx * dt, now[i, Y] + vy * dt, vx, vy
    turn = spin * dt
    cos, sin = 1 - turn * turn / 2, turn - turn * turn * turn / 6  # taken afresh from the heading in every step
    then[i, COS], then[i, SIN] = now[i, COS] * cos - now[i, SIN] * sin, now[i, SIN] * cos + now[i, COS] * sin
    then[i, SPIN], then[i, HEADING] = spin, now[i, HEADING] + turn
    sums[i, TRAVELLED] += speed * dt + drive[i, REACH] * abs(turn)


@subroutine
def _substep(
    now: Generation,
    then: Generation,
    short: Shortlist,
    borders: Doubles,
    walls: Index,
    laws: Doubles,
    motion: Motion,
    dt: float,
    leeway: float,
    touching: Ints,
    chunk: int,
) -> bool:
    """Moves one chunk's bodies, and says whether one has used up the shortlist's leeway.

    A contact between two chunks is worked out by both, so each body sums its own forces in one fixed order.
    """
    first, last = chunk_range(len(now.poses), chunk, len(touching))
    own_from, end = unsigned(short.start[first]), short.start[last]
    for entry in range(own_from, unsigned(end)):
        then.stretches[entry] = 0.0
    for begin in range(short.start[short.earliest[first]], end, _BATCH):
        for found in range(_sift(now.poses, short, begin, min(begin + _BATCH, end), touching, chunk)):
            entry = unsigned(touching[chunk, found])
            overlap, nx, ny, x, y = touch = _touch(now.poses, short, borders, entry)
            if overlap > 0:
                normal, tangential, stretch = _forces(now, short, laws, entry, touch, dt)
                fx, fy = normal * nx - tangential * ny, normal * ny + tangential * nx
                if entry >= own_from:
                    then.stretches[entry] = stretch
                    _apply(now.poses, motion.sums, unsigned(short.who[entry, FIRST]), x, y, fx, fy, normal)
                if first <= short.who[entry, SECOND] < last:
                    _apply(now.poses, motion.sums, unsigned(short.who[entry, SECOND]), x, y, -fx, -fy, normal)
    stale = False
    for i in range(unsigned(first), unsigned(last)):
        _move(now.poses, then.poses, motion, i, dt)
        if motion.by_wall[i]:
            x, y = now.poses[i, X], now.poses[i, Y]
            to_x, to_y, stopped = slide(walls, x, y, then.poses[i, X] - x, then.poses[i, Y] - y)
            if stopped:
                then.poses[i, X], then.poses[i, Y], then.poses[i, VX], then.poses[i, VY] = to_x, to_y, 0.0, 0.0
        stale |= motion.sums[i, TRAVELLED] > leeway
    return stale


@parallel
def advance(
    one: Generation,
    other: Generation,
    short: Shortlist,
    borders: Doubles,
    walls: Index,
    laws: Doubles,
    motion: Motion,
    dt: float,
    leeway: float,
    substeps: int,
    stale: Ints,
) -> int:
    """Steps from one generation to the other and back. Returns how often, which is less once a chunk is `stale`."""
    chunks, touching = len(stale), np.empty((len(stale), _BATCH), np.int32)
    for done in range(substeps):
        for chunk in prange(chunks):
            now, then = (one, other) if done % 2 == 0 else (other, one)
            stale[chunk] = _substep(now, then, short, borders, walls, laws, motion, dt, leeway, touching, signed(chunk))
        for chunk in range(chunks):
            if stale[chunk]:
                return done + 1
    return substeps


@kernel
def list_contacts(now: Generation, short: Shortlist, borders: Doubles, laws: Doubles, found: Doubles) -> None:
    """A row to each entry: the overlap, the normal, the point, and the two forces."""
    for entry in range(len(found)):
        touch = _touch(now.poses, short, borders, entry)
        normal, tangential, _ = _forces(now, short, laws, entry, touch, 0.0)
        for column in range(5):
            found[entry, column] = touch[column]
        found[entry, 5], found[entry, 6] = normal, tangential
