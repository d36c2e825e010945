"""The hybrid: where the continuum's velocity counts, and where the discrete one does (section 3.5)."""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel
from simcore.models.lookahead.state import Scratch
from simcore.people.crowd import People
from simcore.space.node_grids import NodeGrids, add_at, clear, locate_point, select_grid, value_at


class Blend(NamedTuple):
    """The thresholds between which the continuum takes over from discrete avoidance."""

    blend_from: float
    blend_to: float
    ordered_spread: float
    disordered_spread: float


@inline
def _ramp(value: float, width: float) -> float:
    return min(max(value / max(width, f32(1e-6)), f32(0)), f32(1))


@inline
def continuum_weight(blend: Blend, density: float, speed: float, spread: float) -> float:
    """Return the weight of Eqs. 3.12 and 3.13, from the local mean speed and the standard deviation about it."""
    dense = _ramp(density - blend.blend_from, blend.blend_to - blend.blend_from)
    return dense * _ramp(
        blend.disordered_spread * speed - spread, (blend.disordered_spread - blend.ordered_spread) * speed
    )


@kernel
def weigh(grids: NodeGrids, counts: Floats, sums: Floats, blend: Blend, people: People, scratch: Scratch) -> None:
    """Set the weight that each person gives to the continuum's velocity."""
    grid, of_x, of_y, of_squares = select_grid(grids, 0), sums[0], sums[1], sums[2]
    for values in (of_x, of_y, of_squares):
        clear(values, grid)
    for i in range(len(people.x)):
        spot, vx, vy = locate_point(grid, people.x[i], people.y[i]), people.vx[i], people.vy[i]
        add_at(of_x, spot, vx)
        add_at(of_y, spot, vy)
        add_at(of_squares, spot, vx * vx + vy * vy)
    for i in range(len(people.x)):
        spot = locate_point(grid, people.x[i], people.y[i])
        count = value_at(counts, spot)
        speed2 = (value_at(of_x, spot) ** 2 + value_at(of_y, spot) ** 2) / (count * count)
        spread = math.sqrt(max(value_at(of_squares, spot) / count - speed2, f32(0)))
        scratch.continuum[i] = continuum_weight(blend, scratch.density[i], math.sqrt(speed2), spread)
