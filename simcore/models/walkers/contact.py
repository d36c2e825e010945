"""Soft contact between the disks of bodies, and Newton's laws."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Ints
from simcore.jit import chunk_count, chunk_range, f32, inline, kernel, parallel, prange, signed, subroutine, unsigned
from simcore.models.walkers.state import INERTIA, MASS, RELAXATION, TURNING, AgentState
from simcore.people.crowd import BodyState, People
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
    compute_overlap,
    place_disks,
    velocity_at,
)
from simcore.space.index import Index, bucket
from simcore.space.plane import cross
from simcore.space.walls import slide

FORCE_X, FORCE_Y, TORQUE, PRESSED, STIFFNESS = range(5)  # the columns of `sums`

_HARDENING = 0.02  # m of overlap with which the spring is twice as stiff
_DAMPING = 0.6  # s/m: the share of the spring's force that is added for each m/s of approach
_STICKING = 0.1  # m/s of sliding from which friction is at its limit
_MOST_DRAG = 1500.0  # N·s/m: under a heavy load that slide is faster, or the steps would have to be tiny
_WALL = 2.0  # times as stiff as two bodies, which both give
_TOP_SPEED = 7.0  # m/s
_TOP_SPIN = 12.0  # rad/s
_MOST_ERROR = 1.0  # rad: people turn no harder for being farther round
_FEWEST_SUBSTEPS, _MOST_SUBSTEPS = 4, 400


class ContactLaw(NamedTuple):
    """The stiffness and the friction of contact between bodies."""

    stiffness: float
    friction: float


class Touching(NamedTuple):
    """Arrays for one step, in the order of the crowd."""

    poses: Doubles
    spots: Doubles
    borders: Doubles
    sums: Doubles
    traits: Doubles


@inline
def normal_force(stiffness: float, overlap: float, parting_speed: float) -> float:
    """Return a spring that hardens, as clothes and then flesh do, damped in proportion to its force (Hunt and
    Crossley).
    """
    return stiffness * overlap * (1 + overlap / _HARDENING) * min(max(1 - _DAMPING * parting_speed, 0.0), 2.0)


@inline
def friction_force(friction: float, normal: float, shear_speed: float) -> float:
    """Coulomb's, but viscous below a slow slide: people shift their weight, so nothing sticks for good."""
    return -friction * normal * shear_speed / max(abs(shear_speed), _STICKING, friction * normal / _MOST_DRAG)


@inline
def _forces(
    now: Touching, parts: Parts, law: ContactLaw, first: int, second: int, overlap: float, nx: float, ny: float
) -> tuple[float, float, float, float]:
    """The point of contact, and the normal and the tangential force on the first disk."""
    a = unsigned(first)
    depth = now.spots[a, RADIUS] - overlap / 2
    x, y = now.spots[a, X] - depth * nx, now.spots[a, Y] - depth * ny
    vx, vy = velocity_at(now.poses, unsigned(parts.owner[a]), x, y)
    if second >= 0:
        other_vx, other_vy = velocity_at(now.poses, unsigned(parts.owner[unsigned(second)]), x, y)
        vx, vy = vx - other_vx, vy - other_vy
    normal = normal_force(law.stiffness * (_WALL if second < 0 else 1.0), overlap, vx * nx + vy * ny)
    return x, y, normal, friction_force(law.friction, normal, cross(nx, ny, vx, vy))


@inline
def _apply(now: Touching, i: int, x: float, y: float, fx: float, fy: float, normal: float, stiffness: float) -> None:
    sums = now.sums
    sums[i, FORCE_X] += fx
    sums[i, FORCE_Y] += fy
    sums[i, TORQUE] += cross(x - now.poses[i, X], y - now.poses[i, Y], fx, fy)
    sums[i, PRESSED] += normal
    sums[i, STIFFNESS] += stiffness


@subroutine
def _sum_forces(now: Touching, parts: Parts, pairs: Pairs, law: ContactLaw, paired: Ints) -> None:
    for i in paired:
        for k in range(now.sums.shape[1]):
            now.sums[i, k] = 0
    for pair in range(len(pairs.first)):
        first, second = pairs.first[pair], pairs.second[pair]
        overlap, nx, ny = compute_overlap(now.poses, parts, now.spots, now.borders, first, second)
        if overlap > 0:
            x, y, normal, tangential = _forces(now, parts, law, first, second, overlap, nx, ny)
            fx, fy = normal * nx - tangential * ny, normal * ny + tangential * nx
            stiffness = law.stiffness * (1 + 2 * overlap / _HARDENING)
            _apply(now, unsigned(parts.owner[unsigned(first)]), x, y, fx, fy, normal, stiffness)
            if second >= 0:
                _apply(now, unsigned(parts.owner[unsigned(second)]), x, y, -fx, -fy, normal, stiffness)


@inline
def _substeps_for(now: Touching, body_state: BodyState, law: ContactLaw, paired: Ints, dt: float) -> int:
    """So many that the body which can ring or be damped fastest is still followed stably."""
    fastest = 0.0
    for i in paired:
        mobility = 2 / now.traits[body_state.body[i], MASS]
        ringing = math.sqrt(mobility * (now.sums[i, STIFFNESS] + 10 * law.stiffness))
        drag = min(now.sums[i, PRESSED] * law.friction / _STICKING, 8 * _MOST_DRAG)
        fastest = max(fastest, ringing, mobility * (now.sums[i, PRESSED] * _DAMPING + drag))
    return max(int(min(fastest * dt, _MOST_SUBSTEPS)) + 1, _FEWEST_SUBSTEPS)


@kernel
def propel(body_state: BodyState, state: AgentState, traits: Doubles) -> None:
    """Everyone's own force and torque. With the floor's damping they lead to the velocity and heading wanted."""
    for i in range(len(body_state.body)):
        effort, inertia = traits[body_state.body[i], MASS] / RELAXATION, traits[body_state.body[i], INERTIA]
        error = (state.facing[i] - body_state.heading[i] + math.pi) % (2 * math.pi) - math.pi
        state.drive_x[i], state.drive_y[i] = effort * state.want_x[i], effort * state.want_y[i]
        state.drive_torque[i] = inertia * TURNING**2 * min(max(error, -_MOST_ERROR), _MOST_ERROR)


@inline
def _move(now: Touching, i: int, body: int, fx: float, fy: float, torque: float, braced: float, dt: float) -> None:
    """Velocity first and then position, with the floor's damping taken implicitly."""
    poses, gain, kept = now.poses, dt / now.traits[body, MASS], 1 / (1 + (1 + braced) * dt / RELAXATION)
    vx = (poses[i, VX] + gain * (fx + now.sums[i, FORCE_X])) * kept
    vy = (poses[i, VY] + gain * (fy + now.sums[i, FORCE_Y])) * kept
    spin = (poses[i, SPIN] + dt / now.traits[body, INERTIA] * (torque + now.sums[i, TORQUE])) / (1 + 2 * TURNING * dt)
    if vx * vx + vy * vy > _TOP_SPEED**2:
        scale = _TOP_SPEED / math.sqrt(vx * vx + vy * vy)
        vx, vy = vx * scale, vy * scale
    poses[i, VX], poses[i, VY], poses[i, SPIN] = vx, vy, min(max(spin, -_TOP_SPIN), _TOP_SPIN)
    turn = poses[i, SPIN] * dt
    cos, sin = 1 - turn * turn / 2, turn - turn * turn * turn / 6
    poses[i, X], poses[i, Y], poses[i, HEADING] = poses[i, X] + vx * dt, poses[i, Y] + vy * dt, poses[i, HEADING] + turn
    poses[i, COS], poses[i, SIN] = poses[i, COS] * cos - poses[i, SIN] * sin, poses[i, SIN] * cos + poses[i, COS] * sin


@inline
def _compression(now: Touching, i: int) -> float:
    """What each of two jaws would press a body with. A force from one side alone moves it, and does not count."""
    sums = now.sums
    return max(sums[i, PRESSED] - math.sqrt(sums[i, FORCE_X] ** 2 + sums[i, FORCE_Y] ** 2), 0.0) / 2


@kernel
def load_poses(people: People, body_state: BodyState, poses: Doubles) -> None:
    """Copy everyone's position, heading and velocity into the table of poses."""
    for i in range(len(poses)):
        poses[i, X], poses[i, Y], poses[i, HEADING] = people.x[i], people.y[i], body_state.heading[i]
        poses[i, VX], poses[i, VY], poses[i, SPIN] = people.vx[i], people.vy[i], body_state.spin[i]


@inline
def _substep(body_state: BodyState, state: AgentState, external: Doubles, now: Touching, i: int, dt: float) -> None:
    fx, fy = state.drive_x[i] + external[0, i], state.drive_y[i] + external[1, i]
    _move(now, i, unsigned(body_state.body[i]), fx, fy, state.drive_torque[i], state.braced[i], dt)


@kernel
def _list_paired(parts: Parts, pairs: Pairs, is_paired: np.ndarray, paired: Ints) -> int:
    for pair in range(len(pairs.first)):
        is_paired[parts.owner[pairs.first[pair]]] = True
        if pairs.second[pair] >= 0:
            is_paired[parts.owner[pairs.second[pair]]] = True
    count = 0
    for i in range(len(is_paired)):
        paired[count] = i
        count += is_paired[i]
    return count


@kernel
def _advance_paired(
    body_state: BodyState,
    state: AgentState,
    external: Doubles,
    now: Touching,
    parts: Parts,
    pairs: Pairs,
    law: ContactLaw,
    paired: Ints,
    dt: float,
) -> int:
    """Move those who may touch something, in as many substeps as the hardest pressed needs, and return that count."""
    _sum_forces(now, parts, pairs, law, paired)
    substeps = _substeps_for(now, body_state, law, paired, dt)
    for substep in range(substeps):
        if substep:
            _sum_forces(now, parts, pairs, law, paired)
        for row in paired:
            i = unsigned(row)
            _substep(body_state, state, external, now, i, dt / substeps)
            place_disks(now.poses, parts, now.spots, row, 1.0)
            state.compression[i] = (state.compression[i] if substep else 0) + _compression(now, i) / substeps
    return substeps


@inline
def _store_pose(people: People, body_state: BodyState, poses: Doubles, walls: Index, i: int, dt: float) -> None:
    x, y, to_x, to_y = people.x[i], people.y[i], f32(poses[i, X]), f32(poses[i, Y])
    people.vx[i], people.vy[i] = poses[i, VX], poses[i, VY]
    if not abs(to_x) + abs(to_y) + abs(poses[i, HEADING]) < 1e30:  # the engine will see this and stop
        people.vx[i] = people.vy[i] = math.nan
        return
    first, last = bucket(walls, x, y)
    if first < last:
        to_x, to_y, stopped = slide(walls, x, y, poses[i, X] - x, poses[i, Y] - y)
        if stopped:
            people.vx[i], people.vy[i] = (to_x - x) / dt, (to_y - y) / dt
    people.x[i], people.y[i] = to_x, to_y
    body_state.heading[i], body_state.spin[i] = poses[i, HEADING], poses[i, SPIN]


@subroutine
def _finish_range(
    people: People,
    body_state: BodyState,
    state: AgentState,
    external: Doubles,
    now: Touching,
    walls: Index,
    is_paired: np.ndarray,
    substeps: int,
    dt: float,
    first: int,
    last: int,
) -> None:
    for i in range(unsigned(first), unsigned(last)):
        if not is_paired[i]:
            now.sums[i, FORCE_X] = now.sums[i, FORCE_Y] = now.sums[i, TORQUE] = state.compression[i] = 0
            for _ in range(substeps):
                _substep(body_state, state, external, now, i, dt / substeps)
        _store_pose(people, body_state, now.poses, walls, i, dt)


@parallel
def _finish(
    people: People,
    body_state: BodyState,
    state: AgentState,
    external: Doubles,
    now: Touching,
    walls: Index,
    is_paired: np.ndarray,
    substeps: int,
    dt: float,
    chunks: int,
) -> None:
    """Move those who touch nothing, and store everyone's new pose."""
    for chunk in prange(chunks):
        first, last = chunk_range(len(people.x), signed(chunk), chunks)
        _finish_range(people, body_state, state, external, now, walls, is_paired, substeps, dt, first, last)


def advance(
    people: People,
    body_state: BodyState,
    state: AgentState,
    external: Doubles,
    now: Touching,
    parts: Parts,
    pairs: Pairs,
    walls: Index,
    law: ContactLaw,
    dt: float,
) -> None:
    """Move everyone for one step under their own drive and the contact forces."""
    is_paired, paired = np.zeros(len(people.x), bool), np.empty(len(people.x), np.int32)
    paired = paired[: _list_paired(parts, pairs, is_paired, paired)]
    substeps = _advance_paired(body_state, state, external, now, parts, pairs, law, paired, dt)
    _finish(people, body_state, state, external, now, walls, is_paired, substeps, dt, chunk_count())


@kernel
def list_contacts(now: Touching, parts: Parts, pairs: Pairs, law: ContactLaw, found: Doubles) -> None:
    """A row to each pair: the overlap, the normal, the point, and the two forces."""
    for pair in range(len(found)):
        first, second = pairs.first[pair], pairs.second[pair]
        overlap, nx, ny = compute_overlap(now.poses, parts, now.spots, now.borders, first, second)
        found[pair, 0], found[pair, 1], found[pair, 2] = overlap, nx, ny
        found[pair, 3], found[pair, 4], found[pair, 5], found[pair, 6] = _forces(
            now, parts, law, first, second, overlap, nx, ny
        )
