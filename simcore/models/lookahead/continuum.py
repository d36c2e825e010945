"""Avoiding congestion on a pyramid of density fields, each of a later time and a wider net (section 3.3.1)."""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel, parallel, prange, signed, unsigned
from simcore.models.lookahead.state import Memory, Work
from simcore.people.crowd import People
from simcore.space.nets import (
    Net,
    Nets,
    Spot,
    add_at,
    clear,
    find_slopes,
    net_of,
    per_floor,
    spot_of,
    value_at,
)

CREEP = 0.01  # m/s at which people go on in a jam (section 4.3.3)
_BATCH = 256  # people; fixed, so that the same ones fall to a vector loop's tail with any number of threads
_ASCENTS = 8
_STRIDE = 0.7


class Pyramid(NamedTuple):
    times: Floats
    """Seconds ahead, by level. Level 0 is the present."""
    counts: Floats
    densities: Floats
    slope_x: Floats
    slope_y: Floats
    spare: Floats
    first_horizon: float
    jam_density: float


@inline
def foreseen_spot(net: Net, pyramid: Pyramid, people: People, memory: Memory, i: int, level: int) -> Spot:
    ahead = pyramid.times[level]
    return spot_of(net, people.x[i] + ahead * memory.drift_x[i], people.y[i] + ahead * memory.drift_y[i])


@kernel
def _fill_level(nets: Nets, pyramid: Pyramid, people: People, memory: Memory, work: Work, level: int) -> None:
    """Whoever cannot be foreseen so far stays where they last could be."""
    net = net_of(nets, level)
    clear(pyramid.counts, net)
    for i in range(len(people.x)):
        last = min(level, int(work.depth[i])) if level else 0
        add_at(pyramid.counts, foreseen_spot(net, pyramid, people, memory, i, last), f32(1))
    per_floor(nets, net, pyramid.counts, pyramid.spare, pyramid.densities)
    find_slopes(net, pyramid.densities, pyramid.slope_x, pyramid.slope_y)


@kernel
def fill_present(nets: Nets, pyramid: Pyramid, people: People, memory: Memory, work: Work) -> None:
    _fill_level(nets, pyramid, people, memory, work, signed(0))
    net = net_of(nets, 0)
    for i in range(len(people.x)):
        work.density[i] = value_at(pyramid.densities, spot_of(net, people.x[i], people.y[i]))


@parallel
def fill_future(nets: Nets, pyramid: Pyramid, people: People, memory: Memory, work: Work) -> None:
    for level in prange(len(pyramid.times) - 1):
        _fill_level(nets, pyramid, people, memory, work, signed(level) + 1)


@kernel
def foreseen_density(nets: Nets, pyramid: Pyramid, people: People, memory: Memory, i: int, level: int) -> float:
    return value_at(pyramid.densities, foreseen_spot(net_of(nets, level), pyramid, people, memory, i, level))


@inline
def best_heading(px: float, py: float, gx: float, gy: float, now_x: float, now_y: float) -> tuple[float, float]:
    """The unit vector v with the most progress (p·v)(1 + g·v), by projected gradient ascent (Eq. 3.2).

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


@kernel
def _steer_range(
    nets: Nets, pyramid: Pyramid, people: People, memory: Memory, work: Work, first: int, last: int
) -> None:
    for i in range(first, last):
        speed = math.sqrt(work.wish_x[i] ** 2 + work.wish_y[i] ** 2) + f32(1e-12)
        work.free_x[i], work.free_y[i] = work.wish_x[i] / speed, work.wish_y[i] / speed
    for level in range(len(pyramid.times) - 1, -1, -1):
        net, horizon = net_of(nets, level), pyramid.times[level] if level else pyramid.first_horizon
        for i in range(first, last):
            work.ax[i] = work.ay[i] = 0
            if work.depth[i] >= level and work.continuum[i] > 0:
                spot = foreseen_spot(net, pyramid, people, memory, i, level)
                work.ax[i], work.ay[i] = value_at(pyramid.slope_x, spot), value_at(pyramid.slope_y, spot)
        _turn(work, memory, -horizon / (f32(2) * pyramid.jam_density), first, last)
    net = net_of(nets, 0)
    for i in range(first, last):
        speed = math.sqrt(work.wish_x[i] ** 2 + work.wish_y[i] ** 2)
        own = value_at(nets.per_area, spot_of(net, people.x[i], people.y[i])) / f32(4)  # the most that they add
        density = max(work.density[i] - own, f32(0))
        speed = max(speed * (f32(1) - density / pyramid.jam_density), min(speed, f32(CREEP)))
        work.free_x[i] *= speed
        work.free_y[i] *= speed


@inline
def _turn(work: Work, memory: Memory, scale: float, first: int, last: int) -> None:
    """By the slopes of density that `work` holds in place of accelerations."""
    for i in range(unsigned(first), unsigned(last)):
        speed = math.sqrt(work.wish_x[i] * work.wish_x[i] + work.wish_y[i] * work.wish_y[i])
        loss, keep = scale * speed, f32(0.5) / max(speed, f32(0.5))  # f' Δt / 2
        work.free_x[i], work.free_y[i] = best_heading(
            work.free_x[i],
            work.free_y[i],
            loss * work.ax[i],
            loss * work.ay[i],
            keep * memory.drift_x[i],
            keep * memory.drift_y[i],
        )


@parallel
def steer(nets: Nets, pyramid: Pyramid, people: People, memory: Memory, work: Work, lanes: int) -> None:
    """Set the collision-free velocities. From the top down, each level's heading is the next one's preference."""
    for lane in prange(lanes):
        for first in range(signed(lane) * _BATCH, len(people.x), lanes * _BATCH):
            _steer_range(nets, pyramid, people, memory, work, first, min(first + _BATCH, len(people.x)))
