"""The velocity nearest to a preferred one within some half-planes and a top speed (van den Berg et al. 2011).

A half-plane is a row of its unit normal n and an offset c, and allows the velocities with n·v ≥ c.
"""

import math

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel, unsigned

_PARALLEL = 1e-5


@inline
def put(planes: Floats, row: int, nx: float, ny: float, offset: float) -> None:
    """Store a half-plane of allowed velocities by its normal and offset."""
    at = unsigned(row)
    planes[at, 0], planes[at, 1], planes[at, 2] = nx, ny, offset


@inline
def violation(planes: Floats, row: int, vx: float, vy: float) -> float:
    """Return how far a velocity lies outside a half-plane, in m/s. It is negative inside."""
    at = unsigned(row)
    return planes[at, 2] - planes[at, 0] * vx - planes[at, 1] * vy


@inline
def best_on_edge(
    planes: Floats, row: int, top: float, preferred_x: float, preferred_y: float
) -> tuple[float, float, bool]:
    """Return the best velocity on one half-plane's edge and within all earlier ones, and whether there is any."""
    nx, ny, offset = planes[unsigned(row), 0], planes[unsigned(row), 1], planes[unsigned(row), 2]
    possible = offset * offset <= top * top
    high = math.sqrt(max(top * top - offset * offset, f32(0)))
    low = -high
    for other in range(unsigned(row)):
        rate = planes[other, 1] * nx - planes[other, 0] * ny
        lack = violation(planes, other, offset * nx, offset * ny)
        low = max(low, lack / rate) if rate > f32(_PARALLEL) else low
        high = min(high, lack / rate) if rate < -f32(_PARALLEL) else high
        possible &= (abs(rate) > f32(_PARALLEL)) | (lack <= 0)
    along = min(max(preferred_y * nx - preferred_x * ny, low), high)
    return offset * nx - along * ny, offset * ny + along * nx, possible & (low <= high)


@inline
def nearest_allowed(
    planes: Floats, count: int, top: float, preferred_x: float, preferred_y: float
) -> tuple[float, float, int]:
    """Return the allowed velocity nearest to the preferred one, and how many half-planes could be met."""
    scale = top / max(math.sqrt(preferred_x * preferred_x + preferred_y * preferred_y), top)
    vx, vy = preferred_x * scale, preferred_y * scale
    for row in range(count):
        if violation(planes, row, vx, vy) > 0:
            x, y, possible = best_on_edge(planes, row, top, preferred_x, preferred_y)
            if not possible:
                return vx, vy, row
            vx, vy = x, y
    return vx, vy, count


@kernel
def least_violating(
    planes: Floats, hard: int, met: int, count: int, top: float, vx: float, vy: float, spare: Floats
) -> tuple[float, float]:
    """Return the velocity within the `hard` half-planes whose worst violation of the others is least."""
    worst = f32(0)
    for row in range(met, count):
        if violation(planes, row, vx, vy) <= worst:
            continue
        nx, ny, offset, rivals = planes[row, 0], planes[row, 1], planes[row, 2], 0
        for other in range(max(row, hard)):
            mine = f32(other >= hard)  # a soft one must be violated no more than this one
            dx, dy = planes[other, 0] - mine * nx, planes[other, 1] - mine * ny
            length = math.sqrt(dx * dx + dy * dy)
            if length > f32(_PARALLEL):
                put(spare, rivals, dx / length, dy / length, (planes[other, 2] - mine * offset) / length)
                rivals += 1
        x, y, reached = nearest_allowed(spare, rivals, top, nx * f32(1e7), ny * f32(1e7))
        if reached == rivals:
            vx, vy = x, y
        worst = violation(planes, row, vx, vy)
    return vx, vy
