"""Reciprocal velocity obstacles by sampling (section 5.3.2, after van den Berg, Lin and Manocha 2008)."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.jit import chunk_range, f32, inline, parallel, prange, signed, subroutine, unsigned
from simcore.models.sph_crowd.state import RVO, AgentState, GroupParameters, KernelParameters, Scratch, weight
from simcore.people.crowd import People
from simcore.space.cells import PADDING, Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.walls import Faces, face_ends, gather_faces, mark_seen

QUANTITIES = 6
_POOL = 8192
_FAR_OFF = 20.0  # s: a collision later than this is no reason to give up the preferred velocity
_DENSITY_AHEAD = 0.5  # /m²: someone this near to a stage with RVO decides, in case they enter it


class Trials(NamedTuple):
    """The candidate velocities: each decision takes a stretch of a pool of random points in the unit disc."""

    pool_x: Floats
    pool_y: Floats
    scratch: Floats
    """(chunks, 3, samples and padding)"""
    samples: int
    decision: int
    interval: float


def make_pool(seed: int) -> tuple[Floats, Floats]:
    """Uniform in distance and not in area, as the authors' framework samples: small changes are tried most."""
    rng = np.random.default_rng([seed, 0x52564F])
    radius, angle = rng.random(2 * _POOL), rng.uniform(0, 2 * np.pi, 2 * _POOL)
    return (radius * np.cos(angle)).astype(np.float32), (radius * np.sin(angle)).astype(np.float32)


@inline
def _stretch_of_pool(person: int, decision: int) -> int:
    mixed = (unsigned(person) * unsigned(0x9E3779B1) + unsigned(decision)) * unsigned(0x2545F4914F6CDD1D)
    mixed = (mixed ^ (mixed >> unsigned(32))) * unsigned(0x2545F4914F6CDD1D)
    return signed(mixed >> unsigned(40)) % _POOL


@inline
def _meet_disc(
    ux: Floats, uy: Floats, urgency: Floats, dx: float, dy: float, vx: float, vy: float, reach: float
) -> None:
    """Raise each trial's 1 / time to collision for a disc at d that moves at v."""
    gap = dx * dx + dy * dy - reach * reach
    if gap <= 0:  # already touching: that is for the contact force
        return
    per_gap = f32(1) / gap
    for s in range(len(ux)):
        wx, wy = ux[s] - vx, uy[s] - vy
        closing = dx * wx + dy * wy
        discriminant = closing * closing - (wx * wx + wy * wy) * gap
        inverse_time = (closing + math.sqrt(max(discriminant, f32(0)))) * per_gap
        urgency[s] = max(urgency[s], inverse_time if discriminant > 0 else f32(0))


@inline
def _meet_wall(ux: Floats, uy: Floats, urgency: Floats, wall: tuple[float, ...], radius: float) -> None:
    """The same for a wall, relative to the person: its two ends, and its face moved out by the radius."""
    ax, ay, bx, by = f32(wall[0]), f32(wall[1]), f32(wall[2]), f32(wall[3])
    _meet_disc(ux, uy, urgency, ax, ay, f32(0), f32(0), radius)
    _meet_disc(ux, uy, urgency, bx, by, f32(0), f32(0), radius)
    length = max(math.sqrt((bx - ax) * (bx - ax) + (by - ay) * (by - ay)), f32(1e-9))
    tx, ty = (bx - ax) / length, (by - ay) / length
    gap, start = ax * ty - ay * tx - radius, ax * tx + ay * ty
    if gap <= 0:
        return
    for s in range(len(ux)):
        inverse_time, along = (ux[s] * ty - uy[s] * tx) / gap, ux[s] * tx + uy[s] * ty
        hits = (along >= start * inverse_time) & (along <= (start + length) * inverse_time)
        urgency[s] = max(urgency[s], inverse_time if hits else f32(0))


@subroutine
def _decide_chunk(
    people: People,
    state: AgentState,
    work: Scratch,
    params: KernelParameters,
    group_params: GroupParameters,
    trials: Trials,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
    chunk: int,
) -> None:
    all_x, all_y, all_urgency = trials.scratch[chunk, 0], trials.scratch[chunk, 1], trials.scratch[chunk, 2]
    first, last = chunk_range(len(people.x), chunk, len(nearby.values))
    previous = -1
    while first < last:
        count, shift = find_nearby(cells, first, nearby, chunk, previous)
        xs, ys = gather_positions(people.x, people.y, nearby, chunk)
        vxs, vys = gather(people.vx, nearby, chunk, 2), gather(people.vy, nearby, chunk, 3)
        radii = gather(people.radius, nearby, chunk, 4)
        seen = spare_row(nearby, chunk, 5, len(xs))
        previous, first = first, min(cells.next_cell[first], last)
        for i in range(previous, first):
            group, density, ahead = people.group[i], work.density[i], f32(_DENSITY_AHEAD)
            state.rvo_ax[i] = state.rvo_ay[i] = 0
            thinner, denser = (
                weight(group_params, group, density - ahead, RVO),
                weight(group_params, group, density + ahead, RVO),
            )
            if thinner + weight(group_params, group, density, RVO) + denser == 0:
                continue
            x, y, vx, vy, radius = xs[i + shift], ys[i + shift], people.vx[i], people.vy[i], people.radius[i]
            preferred_x, preferred_y = (
                group_params.speed[group] * people.desired_x[i],
                group_params.speed[group] * people.desired_y[i],
            )

            # Candidates v' lie round the present velocity, far enough out to turn right about. Each is
            # tried as u = 2v' - v, since the other person takes half of the avoiding.
            offset, top = _stretch_of_pool(people.id[i], trials.decision), group_params.max_speed[group]
            all_x[0], all_y[0], all_urgency[0] = f32(2) * preferred_x - vx, f32(2) * preferred_y - vy, 0
            tried = 1
            for s in range(trials.samples):
                new_x = vx + f32(2) * top * trials.pool_x[offset + s]
                new_y = vy + f32(2) * top * trials.pool_y[offset + s]
                if new_x * new_x + new_y * new_y <= top * top:
                    all_x[tried], all_y[tried], all_urgency[tried] = (
                        f32(2) * new_x - vx,
                        f32(2) * new_y - vy,
                        0,
                    )
                    tried += 1
            padded = (tried + PADDING - 1) // PADDING * PADDING  # what lies past `tried` is never chosen
            ux, uy, urgency = all_x[:padded], all_y[:padded], all_urgency[:padded]

            walls_near = gather_faces(walls, people.x[i], people.y[i], params.sight, faces, chunk)
            mark_seen(faces, chunk, walls_near, x, y, xs, ys, seen)
            for face in range(walls_near):
                _meet_wall(ux, uy, urgency, face_ends(faces, chunk, face), radius)
            for k in range(count):
                dx, dy = xs[k] - x, ys[k] - y
                if k != i + shift and seen[k] > 0 and dx * dx + dy * dy < params.sight * params.sight:
                    _meet_disc(ux, uy, urgency, dx, dy, vxs[k], vys[k], radius + radii[k])

            # The wish itself stands only if nothing is in its way. It is then the minimum, and someone
            # on open ground does not totter from one random sample to the next.
            least = f32(math.inf)
            for s in range(1 if urgency[0] * _FAR_OFF > 1 else 0, tried):
                new_x, new_y = (ux[s] + vx) / f32(2), (uy[s] + vy) / f32(2)
                detour = math.sqrt(
                    (new_x - preferred_x) * (new_x - preferred_x) + (new_y - preferred_y) * (new_y - preferred_y)
                )
                cost = detour + params.rvo_caution * urgency[s]  # Eq. 20
                if cost < least:
                    least = cost
                    state.rvo_ax[i] = (new_x - vx) / trials.interval  # Eq. 21
                    state.rvo_ay[i] = (new_y - vy) / trials.interval


@parallel
def choose_velocities(
    people: People,
    state: AgentState,
    work: Scratch,
    params: KernelParameters,
    group_params: GroupParameters,
    trials: Trials,
    cells: Cells,
    nearby: Nearby,
    walls: Index,
    faces: Faces,
) -> None:
    """Give each person the sampled velocity that has the lowest RVO cost."""
    for chunk in prange(len(nearby.values)):
        _decide_chunk(people, state, work, params, group_params, trials, cells, nearby, walls, faces, signed(chunk))
