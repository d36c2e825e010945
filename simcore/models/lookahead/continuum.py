"""Avoiding congestion on a pyramid of density fields, each of a later time and a coarser grid (section 3.3.1)."""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel, parallel, prange, signed, subroutine, unsigned
from simcore.models.lookahead.state import AgentState, Scratch
from simcore.people.crowd import People
from simcore.space.node_grids import (
    GridPoint,
    NodeGrid,
    NodeGrids,
    add_at,
    clear,
    find_slopes,
    locate_point,
    per_floor,
    select_grid,
    value_at,
)

CREEP = 0.01  # m/s at which people go on in a jam (section 4.3.3)
_BATCH = 256  # people; fixed, so that the same ones fall to a vector loop's tail with any number of threads
_ASCENTS = 8
_STRIDE = 0.7


class Pyramid(NamedTuple):
    """The predicted density fields and their gradients, one for each time ahead."""

    times: Floats
    """Seconds ahead, by level. Level 0 is the present."""
    counts: Floats
    densities: Floats
    slope_x: Floats
    slope_y: Floats
    spare: Floats
    planning_horizon: float
    jam_density: float


@inline
def foreseen_spot(grid: NodeGrid, pyramid: Pyramid, people: People, state: AgentState, i: int, level: int) -> GridPoint:
    """Return the point of the grid that a person will have reached at one level's time."""
    ahead = pyramid.times[level]
    return locate_point(grid, people.x[i] + ahead * state.drift_x[i], people.y[i] + ahead * state.drift_y[i])


@subroutine
def _fill_level(
    grids: NodeGrids, pyramid: Pyramid, people: People, state: AgentState, scratch: Scratch, level: int
) -> None:
    """Whoever cannot be foreseen so far stays where they last could be."""
    grid = select_grid(grids, level)
    clear(pyramid.counts, grid)
    for i in range(len(people.x)):
        last = min(level, int(scratch.depth[i])) if level else 0
        add_at(pyramid.counts, foreseen_spot(grid, pyramid, people, state, i, last), f32(1))
    per_floor(grids, grid, pyramid.counts, pyramid.spare, pyramid.densities)
    find_slopes(grid, pyramid.densities, pyramid.slope_x, pyramid.slope_y)


@kernel
def fill_present(grids: NodeGrids, pyramid: Pyramid, people: People, state: AgentState, scratch: Scratch) -> None:
    """Compute the density field of the present moment."""
    _fill_level(grids, pyramid, people, state, scratch, signed(0))
    grid = select_grid(grids, 0)
    for i in range(len(people.x)):
        scratch.density[i] = value_at(pyramid.densities, locate_point(grid, people.x[i], people.y[i]))


@parallel
def fill_future(grids: NodeGrids, pyramid: Pyramid, people: People, state: AgentState, scratch: Scratch) -> None:
    """Compute the predicted density fields of the later times."""
    for level in prange(len(pyramid.times) - 1):
        _fill_level(grids, pyramid, people, state, scratch, signed(level) + 1)


@kernel
def foreseen_density(
    grids: NodeGrids, pyramid: Pyramid, people: People, state: AgentState, i: int, level: int
) -> float:
    return value_at(pyramid.densities, foreseen_spot(select_grid(grids, level), pyramid, people, state, i, level))


@inline
def best_heading(px: float, py: float, gx: float, gy: float, now_x: float, now_y: float) -> tuple[float, float]:
    """Return the unit vector v with the most progress (p·v)(1 + g·v), by projected gradient ascent (Eq. 3.2).

    It starts between p and the present velocity, so that whoever has begun to go round a crowd keeps to that side.
    1 + g·v is the mean speed on the way over the present one. It cannot be negative, so g is cut to length 1.
    """
    cut = f32(1) / math.sqrt(max(gx * gx + gy * gy, f32(1)))
    gx, gy, vx, vy = gx * cut, gy * cut, px + now_x, py + now_y
    for _ in range(_ASCENTS):
        pace, progress = f32(1) + gx * vx + gy * vy, px * vx + py * vy
        vx, vy = vx + f32(_STRIDE) * (pace * px + progress * gx), vy + f32(_STRIDE) * (pace * py + progress * gy)
        scale = f32(1) / math.sqrt(vx * vx + vy * vy + f32(1e-12))
        vx, vy = vx * scale, vy * scale
    return vx, vy


@subroutine
def _steer_range(
    grids: NodeGrids, pyramid: Pyramid, people: People, state: AgentState, scratch: Scratch, first: int, last: int
) -> None:
    for i in range(first, last):
        speed = math.sqrt(scratch.preferred_x[i] ** 2 + scratch.preferred_y[i] ** 2) + f32(1e-12)
        scratch.free_x[i], scratch.free_y[i] = scratch.preferred_x[i] / speed, scratch.preferred_y[i] / speed
    for level in range(len(pyramid.times) - 1, -1, -1):
        grid, horizon = select_grid(grids, level), pyramid.times[level] if level else pyramid.planning_horizon
        for i in range(first, last):
            scratch.ax[i] = scratch.ay[i] = 0
            if scratch.depth[i] >= level and scratch.continuum[i] > 0:
                spot = foreseen_spot(grid, pyramid, people, state, i, level)
                scratch.ax[i], scratch.ay[i] = value_at(pyramid.slope_x, spot), value_at(pyramid.slope_y, spot)
        _turn(scratch, state, -horizon / (f32(2) * pyramid.jam_density), first, last)
    grid = select_grid(grids, 0)
    for i in range(first, last):
        speed = math.sqrt(scratch.preferred_x[i] ** 2 + scratch.preferred_y[i] ** 2)
        own = value_at(grids.per_area, locate_point(grid, people.x[i], people.y[i])) / f32(4)  # the most that they add
        density = max(scratch.density[i] - own, f32(0))
        speed = max(speed * (f32(1) - density / pyramid.jam_density), min(speed, f32(CREEP)))
        scratch.free_x[i] *= speed
        scratch.free_y[i] *= speed


@inline
def _turn(scratch: Scratch, state: AgentState, scale: float, first: int, last: int) -> None:
    """By the slopes of density that `scratch` holds in place of accelerations."""
    for i in range(unsigned(first), unsigned(last)):
        speed = math.sqrt(
            scratch.preferred_x[i] * scratch.preferred_x[i] + scratch.preferred_y[i] * scratch.preferred_y[i]
        )
        loss, keep = scale * speed, f32(0.5) / max(speed, f32(0.5))  # f' Δt / 2
        scratch.free_x[i], scratch.free_y[i] = best_heading(
            scratch.free_x[i],
            scratch.free_y[i],
            loss * scratch.ax[i],
            loss * scratch.ay[i],
            keep * state.drift_x[i],
            keep * state.drift_y[i],
        )


@parallel
def steer(grids: NodeGrids, pyramid: Pyramid, people: People, state: AgentState, scratch: Scratch, chunks: int) -> None:
    """Set the collision-free velocities. From the top down, each level's heading is the next one's preference."""
    for chunk in prange(chunks):
        for first in range(signed(chunk) * _BATCH, len(people.x), chunks * _BATCH):
            _steer_range(grids, pyramid, people, state, scratch, first, min(first + _BATCH, len(people.x)))
