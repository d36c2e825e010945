"""Each person's acceleration (Eqs. 4.6 and 4.7)."""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import kernel
from simcore.models.lookahead.state import Scratch
from simcore.people.crowd import People
from simcore.space.node_grids import NodeGrids, find_slopes, locate_point, per_floor, select_grid, value_at


class StepVelocities(NamedTuple):
    """Velocities within a step."""

    start_x: Floats
    start_y: Floats
    end_x: Floats
    """At its end, were the acceleration not bounded."""
    end_y: Floats


@kernel
def drive(
    grids: NodeGrids,
    pressures: Floats,
    spare: Floats,
    people: People,
    scratch: Scratch,
    velocities: StepVelocities,
    tau: float,
    dt: float,
) -> None:
    """Accelerate people towards the collision-free velocity and away from discomfort, unless they push.

    Discomfort is spread as the density was, so that its force does the work that it stores, and no more.
    """
    grid, spread, slope_x, slope_y = select_grid(grids, 0), spare[0], spare[1], spare[2]
    for node in range(len(pressures)):
        spread[node] = pressures[node] * grids.floor[node]
    per_floor(grids, grid, spread, slope_x, spread)
    find_slopes(grid, spread, slope_x, slope_y)
    for i in range(len(people.x)):
        spot, push = locate_point(grid, people.x[i], people.y[i]), people.push[i]
        if push > 0:
            ax, ay = (
                push * (scratch.preferred_x[i] - people.vx[i]) / tau,
                push * (scratch.preferred_y[i] - people.vy[i]) / tau,
            )
        else:
            ax = (scratch.free_x[i] + scratch.apart_x[i] - people.vx[i]) / tau - value_at(
                slope_x, spot
            ) / scratch.density[i]
            ay = (scratch.free_y[i] + scratch.apart_y[i] - people.vy[i]) / tau - value_at(
                slope_y, spot
            ) / scratch.density[i]
        velocities.end_x[i], velocities.end_y[i] = velocities.start_x[i] + dt * ax, velocities.start_y[i] + dt * ay


@kernel
def bound(scratch: Scratch, velocities: StepVelocities, most: float, dt: float) -> None:
    """Limit each person's acceleration to `most`, in m/s²."""
    for i in range(len(scratch.ax)):
        ax, ay = (velocities.end_x[i] - velocities.start_x[i]) / dt, (velocities.end_y[i] - velocities.start_y[i]) / dt
        scale = most / math.sqrt(max(ax * ax + ay * ay, most * most))
        scratch.ax[i], scratch.ay[i] = ax * scale, ay * scale
