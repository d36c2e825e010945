"""Each person's acceleration (Eqs. 4.6 and 4.7)."""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import kernel
from simcore.models.lookahead.state import Work
from simcore.people.crowd import People
from simcore.space.nets import Nets, find_slopes, net_of, per_floor, spot_of, value_at


class Course(NamedTuple):
    """Velocities within a step."""

    start_x: Floats
    start_y: Floats
    end_x: Floats
    """At its end, were the acceleration not bounded."""
    end_y: Floats


@kernel
def drive(
    nets: Nets, pressures: Floats, spare: Floats, people: People, work: Work, course: Course, tau: float, dt: float
) -> None:
    """Towards the collision-free velocity, and down the slope of discomfort. Someone who pushes heeds neither.

    Discomfort is spread as the density was, so that its force does the work that it stores, and no more.
    """
    net, spread, slope_x, slope_y = net_of(nets, 0), spare[0], spare[1], spare[2]
    for node in range(len(pressures)):
        spread[node] = pressures[node] * nets.floor[node]
    per_floor(nets, net, spread, slope_x, spread)
    find_slopes(net, spread, slope_x, slope_y)
    for i in range(len(people.x)):
        spot, push = spot_of(net, people.x[i], people.y[i]), people.push[i]
        if push > 0:
            ax, ay = push * (work.wish_x[i] - people.vx[i]) / tau, push * (work.wish_y[i] - people.vy[i]) / tau
        else:
            ax = (work.free_x[i] + work.apart_x[i] - people.vx[i]) / tau - value_at(slope_x, spot) / work.density[i]
            ay = (work.free_y[i] + work.apart_y[i] - people.vy[i]) / tau - value_at(slope_y, spot) / work.density[i]
        course.end_x[i], course.end_y[i] = course.start_x[i] + dt * ax, course.start_y[i] + dt * ay


@kernel
def bound(work: Work, course: Course, most: float, dt: float) -> None:
    for i in range(len(work.ax)):
        ax, ay = (course.end_x[i] - course.start_x[i]) / dt, (course.end_y[i] - course.start_y[i]) / dt
        scale = most / math.sqrt(max(ax * ax + ay * ay, most * most))
        work.ax[i], work.ay[i] = ax * scale, ay * scale
